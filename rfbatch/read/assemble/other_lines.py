"""The lines of a power table that give no transmitter of their own: unused ones, sums and repeats."""

import re
from math import isclose, isnan, nan

from ...core.bands import Band, technologies
from ...core.names import fold
from ...records import ALL_TOGETHER, PASSED_OVER, Change, needs_row
from ..layout.tables import PAIRS, TRANSPOSED
from ..ledger.account import Fate
from ..ledger.retyped import NOT_USED
from ..words.labels import parse
from ..words.looks import DASH, look, weight
from ..words.vocabulary import POWERS, RESULTS
from .join import Record
from .page import Entry
from .power import Power
from .related_rows import highest_known
from .spectrum import Spectrum, edges_mhz

_MOST_CHANNELS, _KILOWATT_DBM = 200, 60
_OF_A_RADIO = frozenset(("transmit", "output", "conducted_only", "antenna"))
_SUMMARY = re.compile(
    r"(?:(total|sum|combined|[σ∑].*|合计|合計|합계|summe)|max(?:imum)?|worst(?:[ -]case)?|peak|highest|average|最大值?)"
    r"\.?:?(?: \w+){0,2}"
)


def pass_over(record: Record, reason: str) -> None:
    """Of pairs, only the powers. A distance may hold for other lines, and so is left to the second check."""
    roles = POWERS if record.table.way == PAIRS else record.own.keys() - {"distance"}
    for entry in record.own_of(*(role for role in record.own if role in roles)):
        if entry.series.cells.get(record.line):
            record.page.account.put(entry.cell, Fate(PASSED_OVER, reason))


def leave_out(record: Record) -> None:
    """A channel may be unused. A whole radio that has no power anywhere is a doubt."""
    where = next(record.where(series) for series in record.table.having(*POWERS) if record.line in series.cells)
    record.warn("not-used", where, "This line has dashes for its powers, and is taken as not used.")
    if named := technologies(f"{record.text('radio')} {record.text('mode')}"):
        record.doubt("no-power", where, f"{named[0]} has dashes for its power.", needs_row(named))
    pass_over(record, "a line with no power")


def is_unused(record: Record) -> bool:
    """A dash for every power says that the device does not transmit there."""
    if not POWERS.isdisjoint(record.own):
        return False
    cells = [cell for series in record.table.having(*POWERS) if (cell := series.cells.get(record.line))]
    has_results = record.own.keys() & RESULTS - {"verdict", "result", "limit"}
    said_so = all(fold(cell.text) == NOT_USED for cell in cells)
    return bool(cells) and all(look(cell).kind == DASH for cell in cells) and (said_so or not has_results)


def _first_name(record: Record) -> str:
    for role in ("radio", "mode", "band", "antenna", "channel", ""):
        if role in record.own and role not in record.inherited:
            return record.own[role][0].cell.text
    return ""


def repeats(record: Record, power: Power, bands: tuple[Band, ...], first: int) -> str:
    """Why the record gives no transmitter of its own; or nothing. `first` is the index of its table's first."""
    if record.table.way == PAIRS:
        if _says_a_power_again(record, power, first):
            return "only repeats a power of the tables"
        return "may be an electrical rating" * _may_be_a_rating(record, power, bands, first)
    if not bands and _adds_up_the_others(record):
        message = f"{power.fields['cell']} is the sum of the powers beside it, which so may be on together."
        record.doubt("unnamed-sum", power.fields["cell"], message, ALL_TOGETHER)
        return "adds up the other lines"
    return "sums up the lines above" * _sums_up(record, power, bands, first)


def _level_dbm(power: Power) -> float:
    return max((level for name, level in power.fields.items() if name.endswith("_dbm")), default=nan)


def _says_a_power_again(record: Record, power: Power, first: int) -> bool:
    """Without saying whose."""
    levels_dbm = (
        highest_known(r.maximum_dbm, r.nominal_dbm + max(0, r.tolerance_db), r.measured_dbm, r.radiated_dbm)
        for r in record.page.account.content.transmitters[:first]
    )
    own = record.own.keys() & {"frequency", "band", "gain", *RESULTS}
    return not own and any(dbm >= _level_dbm(power) - 0.1 for dbm in levels_dbm)


def _is_bare_watts(record: Record, powers: list[Entry]) -> bool:
    """Only a plain "Power" in W or kW, with no frequency, gain or result beside it."""
    plain = all(e.series.role == "power" and e.series.unit() in ("W", "kW") and not e.series.given for e in powers)
    return bool(powers) and plain and not record.own.keys() & {"frequency", "gain", *RESULTS}


def _may_be_a_rating(record: Record, power: Power, bands: tuple[Band, ...], first: int) -> bool:
    """On a cover, watts with nothing of a radio about them. They are a doubt about the tables' rows."""
    entries = record.own_of(*POWERS)
    if not first or record.broken or not _is_bare_watts(record, entries):
        return False
    of_a_radio = bands or any(entry.label.tags & _OF_A_RADIO for entry in entries)
    if of_a_radio and _level_dbm(power) < _KILOWATT_DBM:
        return False
    message = f"“{entries[0].series.label}” ({entries[0].cell.text}) names no radio, and may be an electrical rating."
    change, choices = Change("power", _level_dbm(power)), ("it is RF power", "it is not RF power")
    record.doubt("rating", power.fields["cell"], message, change, choices)
    return True


def _adds_up_the_others(record: Record) -> bool:
    """A column of totals, in watts, before the columns of its radios."""
    unlike_the_others = record.table.having("frequency") and record.own.keys().isdisjoint(("frequency", "gain"))
    if record.table.way != TRANSPOSED or not unlike_the_others or not (entries := record.own_of(*POWERS)):
        return False
    series = entries[0].series
    sizes, own = series.sizes(), look(entries[0].cell).size
    return series.unit() in ("W", "mW") and len(sizes) > 2 and isclose(2 * own, sum(sizes), rel_tol=0.005)


def _sums_up(record: Record, power: Power, bands: tuple[Band, ...], first: int) -> bool:
    """A line such as "Max" or "Total", with no frequency of its own. Its power is a doubt about the lines above."""
    rows, name = record.page.account.content.transmitters, _first_name(record)
    if len(rows) == first or not (said := _SUMMARY.fullmatch(fold(name))):
        return False
    tuned, is_total = [look(entry.cell).size for entry in record.own.get("frequency", ())], bool(said[1])
    if is_total and len(rows) > first + 1 and tuned == [sum(row.low_mhz for row in rows[first:])]:
        return True  # a row of totals, which adds up even the frequencies
    if tuned or "channel" in record.own or (is_total and bands):
        return False
    if not isnan(level_dbm := _level_dbm(power)):
        radiated = power.fields["cell"] == power.fields.get("radiated_cell")
        change = Change("eirp" if radiated else "power", level_dbm, tuple(range(first, len(rows))))
        message = f"The line “{name}” gives {level_dbm:.2f} dBm, and no frequency."
        record.doubt("summary-line", power.fields["cell"], message, change)
    return True


def of_lines_above(record: Record, first: int) -> Spectrum | None:
    """A line named "Tune-up limit" is for the channels that stand above it."""
    rows = record.page.account.content.transmitters
    names = record.own.get("frequency") or record.own_of("mode", "channel")
    if len(rows) == first or not any(weight(e.cell) == 2 and "tuneup" in parse(e.cell.text).tags for e in names):
        return None
    alike = [row for row in rows[max(first, len(rows) - _MOST_CHANNELS) :] if row.radio == rows[-1].radio]
    found = Spectrum(rows[-1].technology, (Band.of(rows[-1].band, *edges_mhz(alike)),), rows[-1].frequency_cell)
    record.scope = found.scope
    return found
