"""A chamber's export gives each frequency at thousands of angles. Only the extremes can matter."""

from collections.abc import Iterable
from dataclasses import replace

from ...core.addresses import address
from ...records import PASSED_OVER, Understood
from ..layout.tables import UPRIGHT, Table
from ..ledger.account import Account
from ..words.vocabulary import POWERS

_FROM_LINES = 2000


def _alike(account: Account, table: Table) -> Iterable[list[int]]:
    """The full lines of plain numbers, by all that they say but their angles and gains."""
    varying = [s.cells for s in table.series if s.role in ("gain", "ignore") or not (s.role or s.meaning.unit)]
    keys = [series.cells for series in table.series if not any(series.cells is cells for cells in varying)]
    full = set(table.lines).intersection(*(series.cells for series in table.series))
    alike: dict[tuple[object, ...], list[int]] = {}
    for line in full:
        if len(account.sheet.rows.get(line, ())) == len(table.series) and all(
            type(c[line].value) is float for c in varying
        ):
            said = ((cells[line].value, cells[line].number_format) for cells in keys)
            alike.setdefault((table.sections.get(line), *said), []).append(line)
    return alike.values()


def thin_sweep(account: Account, table: Table) -> None:
    """Take the lines of plain numbers that hold no highest or lowest gain out of the table, and out of the sheet."""
    gains = table.having("gain")
    if table.way != UPRIGHT or len(table.lines) < _FROM_LINES or not gains or table.having(*POWERS):
        return
    dropped: set[int] = set()
    for lines in _alike(account, table):
        sizes = [[(series.cells[line].value, line) for line in lines] for series in gains]
        dropped |= set(lines) - {pick(found)[1] for found in sizes for pick in (min, max)}  # the lowest may be a fault
    if not dropped:
        return
    _, left, bottom, right = table.extent
    area = f"{address(table.lines[0], left)}:{address(bottom, right)}"
    reason = f"{len(dropped)} of these lines, whose gain is below another's at the same frequency"
    account.content.understood.append(Understood(account.sheet.name, area, PASSED_OVER, gains[0].label, reason))
    table.lines = [line for line in table.lines if line not in dropped]
    for series in table.series:
        series.cells = {line: series.cells[line] for line in table.lines if line in series.cells}
    kept = {row: cells for row, cells in account.sheet.rows.items() if row not in dropped}
    account.sheet = replace(account.sheet, rows=kept)
