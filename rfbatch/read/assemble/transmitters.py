"""Read a table of powers into transmitters."""

import re
from math import inf, isnan, log10, nan
from typing import Any

from ...core.bands import Band, technologies
from ...core.names import MIMO, fold
from ...core.radios import Scope
from ...core.regions import region_in
from ...core.units import dimension
from ...errors import CellError
from ...records import PASSED_OVER, Change, Transmitter
from ..layout.tables import PAIRS, UPRIGHT, Table
from ..ledger.account import Fate
from ..words import figures
from ..words.labels import parse
from ..words.looks import DASH, look, weight
from ..words.meanings import choice_in
from ..words.vocabulary import CHOICES, DISTANCES, POWERS, RESULTS, SAR_ROLES
from .gains import antennas_used, row_gain
from .groups import groups_in_line
from .join import Record, records
from .page import Page
from .power import Power, read_power
from .printed import keep_printed
from .regions import regions_by_title, regions_of
from .related_rows import highest_known
from .sar import is_sar_alone, keep_sar, position_of
from .spectrum import Spectrum, radio_name, spectrum

_MOST_CHANNELS = 200
NOWHERE = Band.of("", nan, nan)
_PORTABLE = re.compile(r"\bsar\b|\bportable\b|body[ -]worn")
_SUMMARY = re.compile(
    r"(?:(total|sum|σ|合计|合計|합계|summe)|max(?:imum)?|worst(?:[ -]case)?|peak|highest|average|最大值?)"
    r"\.?:?(?: \w+){0,2}"
)


def portable_hint(table: Table) -> str:
    """Why the table seems to be about a portable device."""
    for series in table.series:
        index_limit = series.role == "limit" and not series.meaning.unit and set(series.sizes()) & {3, 7.5}
        threshold = dimension(series.meaning.unit) != "density" and re.search(r"exclusion|pth|p_th", fold(series.label))
        if series.sizes(1) and (
            series.role in ("sar", "index", *SAR_ROLES) or "sar" in series.tags or index_limit or threshold
        ):
            return f"the table has a SAR column, “{series.label}”"
    titles = [t for t in table.titles if _PORTABLE.search(fold(t)) and not re.search("mpe|mobile", fold(t))]
    return f"the table is headed “{titles[0][:60]}”" if titles and not table.having("density") else ""


def _labelled_distance_cm(table: Table) -> float:
    """From a result's label or a title that says "at 35 cm"."""
    stated = [series.meaning.label.at_cm for series in table.having(*RESULTS - {"safe_distance"})]
    titled = [
        parse(title).at_cm
        for title in table.titles
        if re.search(r"\bat \d|@", fold(title)) and not table.having("field")
    ]
    return min([cm for cm in stated if not isnan(cm)] or [cm for cm in titled if not isnan(cm)], default=nan)


def read_power_table(page: Page, table: Table, subjects: frozenset[str] = POWERS) -> None:
    for series in table.having("members", "group"):
        if not re.search("simultan|concurrent|together|co-?locat", fold(series.label)):
            series.mean("" if series.sizes(1) and series.role == "members" else "mode")
    named = {region_in(title) for title in table.titles[:-1]} - {""} or {region_in(table.titles[-1])}
    titled = regions_by_title(page, table)
    shared = {
        "regulator": named.pop() if len(named) == 1 else "",
        "regions": " ".join(titled),
        "region_by_title": bool(titled),
        "from_sar_table": any(series.sizes(1) for series in table.having(*SAR_ROLES)),
        "portable_hint": portable_hint(table),
        "confirmed": table.confirmed,
        "guessed": any(series.sizes(1) for series in table.having("", "doubtful_distance")),
    }
    rows, at_cm = page.account.content.transmitters, _labelled_distance_cm(table)
    first, suspicions = len(rows), dict[tuple[str, str, str, str], list[Change]]()
    for record in records(page, table, subjects, ("device", "model", "radio", "mode", "band")):
        start = len(rows)
        _read_record(record, dict(shared), at_cm, first)
        made = tuple(range(start, len(rows)))
        page.lines.setdefault((table, record.line), []).extend(made)
        for code, cell, message, change in record.suspicions:
            suspicions.setdefault((code, cell, message, record.device), []).append(change._replace(rows=made))
        if made:
            groups_in_line(record, rows[-1])
    for (code, cell, message, device), changes in suspicions.items():
        page.account.doubt(code, cell, message, *changes, device=device)
    if table.having("distance") and any(row.distance_cm < 20 for row in rows[first:]):
        rows[first:] = [row._replace(portable_hint="other rows of its column are under 20 cm") for row in rows[first:]]


def _pass_over(record: Record, reason: str) -> None:
    for entry in (entry for found in record.own.values() for entry in found if entry.series.cells.get(record.line)):
        record.page.account.put(entry.cell, Fate(PASSED_OVER, reason))


def _leave_out(record: Record) -> None:
    """A channel may be unused. A whole radio that has no power anywhere is a doubt."""
    where = next(record.where(series) for series in record.table.having(*POWERS) if record.line in series.cells)
    message = "This line has dashes for its powers, and is taken as not used."
    record.warn("not-used", where, message)
    if named := technologies(f"{record.text('radio')} {record.text('mode')}"):
        nothing = Change("power", -inf, (), named)
        record.page.account.doubt(
            "no-power", where, f"{named[0]} has dashes for its power.", nothing, device=record.device
        )
    _pass_over(record, "a line with no power")


def _changes_the_unit(record: Record) -> bool:
    label = parse(record.section)
    units = {series.meaning.unit for series in record.table.having(*POWERS)} if label.unit else set()
    return dimension(label.unit) == "power" and "power" in label.tags and not units & {label.unit, ""}


def _is_unused(record: Record) -> bool:
    """A dash for every power says that the device does not transmit there."""
    if not POWERS.isdisjoint(record.own):
        return False
    cells = [cell for series in record.table.having(*POWERS) if (cell := series.cells.get(record.line))]
    return (
        bool(cells)
        and all(look(cell).kind == DASH for cell in cells)
        and not record.own.keys() & RESULTS - {"verdict", "result", "limit"}
    )


def _first_name(record: Record) -> str:
    for role in ("radio", "mode", "band", "antenna", "channel", ""):
        if role in record.own and role not in record.inherited:
            return record.own[role][0].cell.text
    return ""


def _repeats(record: Record, power: Power, bands: tuple[Band, ...], first: int) -> str:
    """Why the record only sums up the table's other lines, or says a power again without saying whose; or nothing."""
    if record.table.way != PAIRS and not _SUMMARY.fullmatch(fold(_first_name(record))):
        return ""
    rows = record.page.account.content.transmitters
    level_dbm = max((v for k, v in power.fields.items() if k.endswith("_dbm")), default=nan)
    if record.table.way == PAIRS:
        own = "frequency" in record.own or "band" in record.own or "gain" in record.own or record.own.keys() & RESULTS
        levels_dbm = (
            highest_known(r.maximum_dbm, r.nominal_dbm + max(0, r.tolerance_db), r.measured_dbm, r.radiated_dbm)
            for r in rows[:first]
        )
        return "only repeats a power of the tables" * (not own and any(dbm >= level_dbm - 0.1 for dbm in levels_dbm))
    said = _SUMMARY.fullmatch(fold(_first_name(record)))
    tuned = [look(entry.cell).size for entry in record.own.get("frequency", ())]
    added_up = said and said[1] and len(rows) > first + 1 and tuned == [sum(row.low_mhz for row in rows[first:])]
    if (
        not said
        or len(rows) == first
        or not (added_up or not (tuned or "channel" in record.own or (said[1] and bands)))
    ):
        return ""
    if not isnan(level_dbm) and not added_up:
        name = "eirp" if "radiated_dbm" in power.fields and len(power.fields) < 7 else "power"
        message = f"The line “{_first_name(record)}” gives {level_dbm:.2f} dBm, and no frequency."
        record.page.account.doubt(
            "summary-line",
            power.fields["cell"],
            message,
            Change(name, level_dbm, tuple(range(first, len(rows)))),
            device=record.device,
        )
    return "sums up the lines above"


def _of_lines_above(record: Record, first: int) -> Spectrum | None:
    """A line named "Tune-up limit" is for the channels that stand above it."""
    rows = record.page.account.content.transmitters
    names = record.own.get("frequency") or [*record.own.get("mode", ()), *record.own.get("channel", ())]
    if len(rows) == first or not any(weight(e.cell) == 2 and "tuneup" in parse(e.cell.text).tags for e in names):
        return None
    alike = [row for row in rows[max(first, len(rows) - _MOST_CHANNELS) :] if row.radio == rows[-1].radio]
    span = Band.of(rows[-1].band, min(row.low_mhz for row in alike), max(row.high_mhz for row in alike))
    record.scope = Scope(frozenset(filter(None, [rows[-1].technology])), (span[1:3],))
    return Spectrum(rows[-1].technology, (span,), rows[-1].frequency_cell)


def _read_record(record: Record, fields: dict[str, Any], at_cm: float, first: int) -> None:
    page, table = record.page, record.table
    own_name = record.text("device") or record.text("model")
    own_name = own_name if own_name and table.way != PAIRS and table.having(*POWERS) else ""
    if record.section and "power" not in page.overridden and _changes_the_unit(record):
        where = table.sections[record.line].address
        record.fail(
            where, f"“{record.section}” gives another unit than the table's header: repeat the header under it."
        )
    record.device = own_name or page.device_at(table.top)
    radio, mode, band = record.text("radio"), record.text("mode"), record.text("band")
    if fields["from_sar_table"] and is_sar_alone(record):
        return keep_sar(record, spectrum(record, band, mode, radio))
    if "power" not in page.overridden and _is_unused(record):
        return _leave_out(record)
    before = len(page.account.content.findings)
    found = _of_lines_above(record, first) or spectrum(record, band, mode, radio)
    fields |= _antennas(record)
    power = read_power(record, len(found.bands), fields.get("chains", nan))
    if reason := _repeats(record, power, found.bands, first):
        del page.account.content.findings[before:]
        record.suspicions.clear()
        return _pass_over(record, reason)
    labelled = [entry.label.gain_dbi for role in POWERS & record.own.keys() for entry in record.own[role]]
    gain = row_gain(record, len(found.bands), max((dbi for dbi in labelled if not isnan(dbi)), default=nan))
    fields |= power.fields | _conditions(record, at_cm)
    if fields["from_sar_table"]:
        position, said_cm = position_of(record)
        fields |= {"body": position.replace("head", "body")} if position else {}
        fields |= {"distance_cm": said_cm} if said_cm >= 0 and "distance" not in record.own else {}
    if marked := regions_of(record):
        fields |= {"regions": "", "region_by_title": False} | marked
    if power.chain_names and (not fields.get("antennas") or fields.get("antennas_loose")):
        fields |= {"antennas": "+".join(power.chain_names), "antennas_loose": True}
    if power.chains > 1 or power.chain_names:
        fields["chains"] = max(float(power.chains), fields.get("chains", 0))
    chains_dbi, names = dict(gain.chains_dbi), fields.get("antennas", "").split("+")
    if all(name in chains_dbi for name in names):
        chains_dbi = {name: chains_dbi[name] for name in names}
    if "cell" not in fields:
        own = [series for role in record.series if role in POWERS for series in record.series[role]]
        fields["cell"] = record.where((own or table.having(*POWERS) or record.series.get("gain") or table.series)[0])
    row = record.line + 1 if table.way == UPRIGHT else int(re.sub(r"\D", "", fields["cell"]))
    mode = mode or record.section
    if fields.get("antennas_loose") and not power.chain_names and not re.search(MIMO, mode):
        mode += " MIMO" * any(re.search(f"{MIMO}|chain", text) for text in (record.section, *table.titles))
    sheet = page.account.sheet
    for span in found.bands or (NOWHERE,):
        if not record.own.keys().isdisjoint(SAR_ROLES):
            keep_sar(record, found._replace(bands=(span,) * bool(found.bands)), len(page.account.content.transmitters))
        keep_printed(record, power.derived, gain.restated, len(found.bands) > 1)
        page.account.content.transmitters.append(
            Transmitter(
                device=record.device,
                sheet=sheet.name,
                row=row,
                hidden=sheet.hidden or row - 1 in sheet.hidden_rows,
                broken=record.broken,
                radio=radio or radio_name(found.technology, span),
                radio_named=bool(radio),
                technology=found.technology,
                mode=mode,
                band=band if band and len(found.bands) < 2 else span.name,
                channel=record.text("channel"),
                low_mhz=span.low_mhz,
                high_mhz=span.high_mhz,
                base_low_mhz=span.base_low_mhz,
                base_high_mhz=span.base_high_mhz,
                frequency_cell=found.cell,
                gain_dbi=gain.gain_dbi,
                gain_combined=gain.combined,
                gain_cell=gain.cell,
                chain_gains_dbi=tuple(chains_dbi.values()),
                antenna_set=record.text("antenna_set"),
                **fields,
            )
        )
    return None


def _antennas(record: Record) -> dict[str, Any]:
    """Those that the line names, else those of its section or title."""
    fields: dict[str, Any] = {}
    for role in (
        ("antenna", "antennas") if record.page.statements or record.own.keys() & {"antenna", "antennas"} else ()
    ):
        counting = [entry for entry in record.entries(role) if role == "antennas" and look(entry.cell).size > 0]
        for entry in (record.own.get(role, []) if record.table.way != PAIRS else []) or counting:
            counted = role == "antennas" and not re.search(r"\bports?\b(?<!of ports)", fold(entry.series.label))
            keys, number = record.parse(entry, antennas_used, counted) or ((), nan)
            if keys or "antennas" not in fields:
                fields |= {"antennas": "+".join(keys), "antennas_cell": entry.cell.address}
            if number > fields.get("chains", 0):
                fields["chains"] = number
    titled = (label.chains for label in map(parse, (record.section, *record.table.titles)) if label.chains)
    if not fields and (chains := next(titled, ())) and chains[0][-1].isdigit():
        fields = {"antennas": "+".join(chains), "antennas_loose": True, "chains": float(len(chains))}
    return fields


_DECIBELS = (
    ("loss", "loss_db", lambda cell, _: figures.decibels(cell, "a loss"), min),
    ("array_gain", "array_gain_db", lambda cell, _: figures.decibels(cell, "an array gain"), max),
    ("chain_sum", "chain_sum_db", lambda cell, _: figures.decibels(cell, "a sum over chains"), max),
    ("amplifier_gain", "added_db", lambda cell, _: figures.decibels(cell, "an amplifier's gain"), sum),
)


_CONDITIONS = frozenset((*(role for role, *_ in _DECIBELS), *CHOICES, "streams", "carriers", "duty", *DISTANCES))


def _conditions(record: Record, at_cm: float) -> dict[str, Any]:
    """Loss, duty, distance and the like. Where two values disagree, the stricter holds."""
    if not record.page.statements and _CONDITIONS.isdisjoint(record.series):
        return {"distance_cm": at_cm}
    fields: dict[str, Any] = {}
    mark = record.page.mark
    for role, field, parser, strictest in _DECIBELS:
        if found := record.parsed(role, parser):
            fields[field] = strictest(found)
    if streams := _counts(record, "streams"):
        fields["streams"] = min(streams)
    if "carriers" in record.own and any("per_carrier" in series.tags for series in record.table.series):
        fields["added_db"] = fields.get("added_db", 0) + 10 * log10(max(_counts(record, "carriers"), default=1))
    for entry in record.entries("duty"):
        duty, doubt = record.parse(entry, figures.duty, entry.unit) or (1.0, "")
        fields["duty"] = max(duty, fields.get("duty", 0))
        if doubt:
            fields["guessed"] = True
            record.warn("doubtful-duty", entry.cell.address, f"“{entry.series.label}” {doubt}.")
    for role in CHOICES:
        for entry in record.entries(role):
            strict = record.table.way != PAIRS and fold(entry.series.label) in ("role", "tier", "correlation")
            fields[role] = (
                record.parse(entry, figures.choice, role) if strict else choice_in(entry.cell.text, role)
            ) or ""
    entries = record.own.get("distance") or (record.entries("distance") if isnan(at_cm) else [])
    stated = [cm for entry in entries if (cm := record.parse(entry, figures.distance_cm, entry.unit, mark)) is not None]
    fields["distance_cm"] = min(stated, default=nan if entries else at_cm)
    for series in record.series.get("distance", ()):
        fields["distance_cell"] = record.where(series)
    for entry in record.own.get("doubtful_distance", ()) if "distance" not in record.page.overridden else ():
        record.page.used.add((entry.cell.row, entry.cell.col))
        try:
            doubtful_cm = figures.distance_cm(entry.cell, entry.unit, mark)
        except CellError:
            continue
        if isnan(fields["distance_cm"]) and not doubtful_cm >= fields.get("doubtful_cm", nan):
            fields |= {
                "doubtful_cm": doubtful_cm,
                "doubtful_header": entry.series.label,
                "distance_cell": entry.cell.address,
            }
    return fields


def _counts(record: Record, role: str) -> list[float]:
    return record.parsed(role, _count)


def _count(cell: Any, _: str) -> float:
    return figures.count(cell)
