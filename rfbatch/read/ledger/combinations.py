"""The second check for groups. With no knowledge of tables, it finds radios that are listed as on together."""

from collections.abc import Iterator

from ...core.names import fold
from ...records import ALL_TOGETHER, Group
from ..files.sheet import Cell
from ..words.keys import key_kind, radios_named
from ..words.looks import FIGURE, NO, WORDS, look
from ..words.together import combinations
from ..words.vocabulary import cue
from .account import Account

_MOST_ROWS = 500


def _lists(account: Account) -> Iterator[tuple[str, list[Cell]]]:
    """Each row of radios with no figure and no "no", under the words that head it."""
    heading = account.sheet.name
    for _, cells in sorted(account.sheet.rows.items())[:_MOST_ROWS]:
        first, *others = cells.values()
        if any(look(cell).kind == FIGURE for cell in others):
            continue
        texts = [cell for cell in cells.values() if look(cell).kind == WORDS and len(cell.text) < 60]
        named = [cell for cell in texts if key_kind(cell.text) == "band" or radios_named(cell.text)]
        if texts and not others and not key_kind(first.text):
            heading = f"{account.sheet.name} {first.text}"
        elif len(named) > 1 and not any(fold(cell.text) in NO for cell in cells.values()):
            yield fold(heading), named


def sweep_groups(account: Account, device: str) -> None:
    """For a sheet from which no sum was read. Cellular bands make a group, and other radios a doubt."""
    groups, name = account.content.groups, account.sheet.name
    if any(group.sheet == name and (len(group.members) > 1 or group.ruled_out) for group in groups):
        return
    for heading, cells in _lists(account):
        text, together = " + ".join(cell.text for cell in cells), cue("together").search(heading)
        if cue("negation").search(heading) or cue("downlink").search(heading):
            continue
        if (together or cue("aggregated").search(heading)) and (bands := combinations(text)):
            groups.append(Group(device, name, cells[0].address, text, bands[0], spoken=True, optional=True))
        elif together:
            message = f"This row seems to list radios that are on together ({text[:80]}), but was not read as a group."
            account.doubt("unnamed-sum", cells[0].address, message, ALL_TOGETHER, device=device)
            return
