"""Enter a sheet's tables in its ledger, with a doubt for each series that is not understood."""

from itertools import pairwise

from ...core.addresses import address
from ...records import INPUT, KEY, PASSED_OVER, RESULT, UNEXPLAINED, Understood
from ..layout.tables import PAIRS, Series, Table
from ..ledger.account import LABEL_FATE, Fate
from ..words.looks import DASH, FIGURE, WORDS, look
from ..words.meanings import EVIDENCE, GIVEN
from ..words.vocabulary import CONDUCTED, DESCRIPTIONS, INPUTS, POWERS, RESULTS, SAR_FACTORS, SAR_ROLES
from .page import Page
from .strange import doubt_series

_SETTINGS = frozenset(
    ("antennas", "streams", "carriers", "tier", "body", "role", "correlation", "members", "antenna_spacing", "region")
)


_KINDS = dict.fromkeys((*INPUTS, *_SETTINGS, *SAR_ROLES, *SAR_FACTORS), INPUT) | dict.fromkeys(RESULTS, RESULT)
_KINDS |= {"": UNEXPLAINED, "ignore": PASSED_OVER, "note": PASSED_OVER}
_LOWEST_5_GHZ_CHANNEL = 36
_MISTAKABLE = ("ignore", "limit", "mode", "radio", "antenna", "region")  # what a misread power is taken for


def _fate(page: Page, table: Table, series: Series) -> Fate:
    role, meaning = series.role, series.meaning
    if table.topic or role in page.overridden:
        return Fate(PASSED_OVER, table.topic or "replaced by --set", series.label, meaning.unit, series)
    kind, details = _KINDS.get(role, KEY), [DESCRIPTIONS.get(role, "not understood")]
    if kind != PASSED_OVER:
        details += ["+".join(meaning.label.chains)] * bool(meaning.label.chains)
        details += [f"{key.role} {key.cell.text}" for key in series.keys if key.role != "part"] * (role in INPUTS)
        details += ["as you said"] * series.given + ["by the figures around it"] * (meaning.basis == EVIDENCE)
    kind = KEY if role == "region" and series.sizes(1) else kind  # so that the second check may doubt its figures
    weak = role in _MISTAKABLE and meaning.basis not in (GIVEN, EVIDENCE)
    return Fate(kind, ", ".join(details), series.label, meaning.unit if kind != KEY else "", series, weak)


def enter_table(page: Page, table: Table) -> None:
    """An input is one only if a record took it. What is left over stays unexplained, for the second check."""
    account = page.account
    top, left, bottom, right = table.extent
    if table.way != PAIRS:
        what = table.topic or f"{table.way}, {len(table.lines)} line{'s' * (len(table.lines) != 1)}"
        area = f"{address(top, left)}:{address(bottom, right)}"
        account.content.understood.append(
            Understood(page.name, area, "table", table.titles[0] * (len(table.titles) > 1), what)
        )
    for series in table.series:
        _enter_series(page, table, series)
        if not table.topic:
            doubt_series(page, table, series)
    keys = [key for s in table.series for key in s.keys if key.role != "part" and look(key.cell).kind == FIGURE]
    mistakable = () if _enumerate([look(key.cell).size for key in keys]) else _MISTAKABLE
    for key in keys:
        account.put(key.cell, Fate(KEY, key.role, "", "", (table, key.role), key.role in mistakable))
    label = (
        Fate(PASSED_OVER, table.topic, group=table) if table.topic else Fate(KEY, LABEL_FATE, group=table, weak=True)
    )
    for cell in table.labels():
        account.put(cell, label)


def _enumerate(sizes: list[float]) -> bool:
    """Channels, rates and widths rise from column to column, and over a wider span than a row's powers."""
    rising = len(sizes) > 2 and all(before < after for before, after in pairwise(sizes))
    return rising and (sizes[-1] >= 2 * sizes[0] or sizes[0] >= _LOWEST_5_GHZ_CHANNEL)


def _enter_series(page: Page, table: Table, series: Series) -> None:
    fate = _fate(page, table, series)
    must_be_taken = fate.kind == INPUT and series.role not in _SETTINGS
    for cell in series.cells.values():
        seen = look(cell).kind if isinstance(cell.value, str) else FIGURE
        if seen == DASH or (seen == WORDS and not series.role):
            page.account.put(cell, Fate(PASSED_OVER, "not used" if seen == DASH else "text", series.label, "", series))
        elif not must_be_taken or (cell.row, cell.col) in page.used or (cell.row, cell.col) in page.kept:
            page.account.put(cell, fate)


def set_strange_powers_aside(table: Table) -> None:
    """A figure in dBm under a label that we do not know is the power only if its table has no other. Beside a gain, a
    radiated power leaves room for it."""
    named = table.having(*(CONDUCTED if table.having("gain") else POWERS) - {"unnamed_power"})
    for series in table.having("unnamed_power"):
        if named or table.way == PAIRS or not table.having("frequency", "band", "channel", "mode", "radio", "gain"):
            series.mean("", series.meaning.unit or series.unit())
