"""Read a tune-up table into transmitters, keeping the lab's own results for the audit."""

import re
from math import isnan, log10, nan
from typing import Any

from ..core.bands import Band
from ..core.names import fold
from ..core.units import dimension
from ..records import Group, Printed, Transmitter
from . import values
from .files.sheet import Cell
from .gains import antennas_used, row_gain
from .groups import split_members
from .headers import POWERS, RESULTS, parse, regulator_in
from .looks import NO, is_tick
from .power import Derived, read_power
from .record import Page, Record, records
from .related_rows import add_chain_totals
from .spectrum import radio_name, spectrum
from .tables import Table

NOWHERE = Band.of("", nan, nan)
_PORTABLE = re.compile(r"\bsar\b|\bportable\b|body[ -]worn")
_CHOICES = ("tier", "body", "correlation", "role")


def portable_hint(table: Table) -> str:
    """Why the table seems to be about a portable device."""
    for column in table.columns:
        threshold = "threshold" in column.header.tags and dimension(column.header.unit) != "density"
        index_limit = column.field == "limit" and {cell.text for cell in table.cells(column)} & {"3", "3.0", "7.5"}
        if column.field in ("sar", "index") or "sar" in column.header.tags or (index_limit and not column.header.unit):
            return f"the table has a SAR column, “{column.label}”"
        if threshold and re.search(r"exclusion|pth|p_th", fold(column.label)):
            return f"the table has a SAR column, “{column.label}”"
    titles = [
        title for title in table.titles if _PORTABLE.search(fold(title)) and not re.search("mpe|mobile", fold(title))
    ]
    return f"the table is headed “{titles[0][:60]}”" if titles and not table.having("density") else ""


def _header_distance_cm(table: Table) -> float:
    """From a result header or a title that says "at 35 cm"."""
    headers = [column.header for column in table.columns if column.field in RESULTS - {"safe_distance"}]
    titles = [parse(title) for title in table.titles if re.search(r"\bat \d|@", fold(title))]
    stated = [header.at_cm for header in headers if not isnan(header.at_cm)]
    return min(stated or [h.at_cm for h in titles if not isnan(h.at_cm) and not table.having("field")], default=nan)


def read_tune_up_table(page: Page, table: Table) -> None:
    for column in table.having("members", "group"):
        if not re.search("simultan|concurrent|together|co-?locat", fold(column.label)):
            column.mean("mode")
    hint, at_cm = portable_hint(table) or page.portable_hint, _header_distance_cm(table)
    named = {regulator_in(title) for title in table.titles[:-1]} - {""} or {regulator_in(table.titles[-1])}
    regulator = named.pop() if len(named) == 1 else ""
    transmitters = page.content.transmitters
    first, groups = len(transmitters), dict[tuple[str, str], Group]()
    for record in records(page, table, POWERS, ("device", "model", "radio", "mode", "band")):
        _read_record(record, {"regulator": regulator, "portable_hint": hint}, at_cm)
        for _, cell in record.own("members") + record.own("group"):
            _note_group(groups, transmitters[-1], cell)
    page.content.groups += groups.values()
    if table.having("antenna", "antennas"):
        add_chain_totals(page.content, first)
    if table.having("distance") and any(row.distance_cm < 20 for row in transmitters[first:]):
        hint = "other rows of its column are under 20 cm"
        transmitters[first:] = [row._replace(portable_hint=hint) for row in transmitters[first:]]


def _note_group(groups: dict[tuple[str, str], Group], row: Transmitter, cell: Cell) -> None:
    """From a column such as "Simultaneous with": other radios' names, or a mark that several rows share."""
    if fold(cell.text) in NO:
        return
    others = split_members(cell.text)
    marked = is_tick(cell) or re.fullmatch(r"(?:group ?|g)?\d+|group ?[a-z]", fold(cell.text))
    name = f"Together ({cell.text})" if marked else " + ".join(sorted({row.radio, *others}))
    group = groups.get((row.device, name), Group(row.device, row.sheet, cell.address, name, () if marked else others))
    groups[row.device, name] = group._replace(members=tuple(dict.fromkeys((*group.members, row.radio))))


def _read_record(record: Record, fields: dict[str, Any], at_cm: float) -> None:
    record.device = record.text("device") or record.text("model")
    radio, mode, band = record.text("radio"), record.text("mode"), record.text("band")
    found = spectrum(record, band, mode, radio)
    fields |= _antennas(record)
    power = read_power(record, len(found.bands), fields.get("chains", nan))
    gain = row_gain(record, len(found.bands))
    fields |= power.fields | _conditions(record, at_cm)
    chains_dbi = dict(gain.chains_dbi)
    if power.chain_names and not fields.get("antennas"):
        fields |= {"antennas": "+".join(power.chain_names), "antennas_loose": True}
    if power.chains > 1 or power.chain_names:
        fields["chains"] = max(float(power.chains), fields.get("chains", 0) if fields.get("chains", 0) > 0 else 0)
    names = fields.get("antennas", "").split("+")
    if all(name in chains_dbi for name in names):
        chains_dbi = {name: chains_dbi[name] for name in names}
    if "cell" not in fields:
        columns = [column for column in record.table.columns if column.field in POWERS]
        own = [column for column in columns if column in record.columns.get(column.field, ())]
        fields["cell"] = record.where((own or columns)[0])
    row = int(re.sub(r"\D", "", fields["cell"])) if record.table.transposed else record.line.number + 1
    channel, antenna_set = record.text("channel"), record.text("antenna_set")
    page = record.page
    hidden = page.sheet.hidden or row - 1 in page.sheet.hidden_rows
    for span in found.bands or (NOWHERE,):
        if record.columns.keys() & RESULTS or power.derived or gain.restated:
            gains = [("gain", cell, level, basis_db) for cell, level, basis_db in gain.restated]
            _keep_printed(record, power.derived, gains, len(found.bands) > 1)
        page.content.transmitters.append(
            Transmitter(
                device=record.device,
                sheet=page.sheet.name,
                row=row,
                hidden=hidden,
                broken=record.broken,
                radio=radio or radio_name(found.technology, span),
                radio_named=bool(radio),
                technology=found.technology,
                mode=mode or record.line.section,
                band=band if band and len(found.bands) < 2 else span.name,
                channel=channel,
                low_mhz=span.low_mhz,
                high_mhz=span.high_mhz,
                base_low_mhz=span.base_low_mhz,
                base_high_mhz=span.base_high_mhz,
                frequency_cell=found.cell,
                gain_dbi=gain.gain_dbi,
                gain_combined=gain.combined,
                gain_cell=gain.cell,
                chain_gains_dbi=tuple(chains_dbi.values()),
                antenna_set=antenna_set,
                **fields,
            )
        )


def _antennas(record: Record) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name in ("antenna", "antennas"):
        for entry in record.entries(name):
            counted = name == "antennas" and not re.search(r"\bports?\b(?<!of ports)", fold(entry[0].label))
            keys, number = record.parse(entry, antennas_used, counted) or ((), nan)
            if keys or "antennas" not in fields:
                fields |= {"antennas": "+".join(keys), "antennas_cell": entry[1].address}
            if number > fields.get("chains", 0):
                fields["chains"] = number
    return fields


def _conditions(record: Record, at_cm: float) -> dict[str, Any]:
    """Loss, duty, distance and the like. Where two columns disagree, the stricter holds."""
    fields: dict[str, Any] = {}
    mark = record.page.mark
    for name, field, parser, strictest in (
        ("loss", "loss_db", lambda cell, _: values.decibels(cell, "a loss"), min),
        ("array_gain", "array_gain_db", lambda cell, _: values.decibels(cell, "an array gain"), max),
        ("chain_sum", "chain_sum_db", lambda cell, _: values.decibels(cell, "a sum over chains"), max),
        ("streams", "streams", lambda cell, _: values.count(cell), min),
    ):
        if found := record.parsed(name, parser):
            fields[field] = strictest(found)
    added_db = record.parsed("amplifier_gain", lambda cell, _: values.decibels(cell, "an amplifier's gain"))
    if any("per_carrier" in column.header.tags for column in record.table.columns):
        added_db += [10 * log10(number) for number in record.parsed("carriers", lambda cell, _: values.count(cell))]
    fields["added_db"] = float(sum(added_db))
    for entry in record.entries("duty"):
        duty, doubt = record.parse(entry, values.duty, entry[0].header.unit) or (1.0, "")
        fields["duty"] = max(duty, fields.get("duty", 0))
        if doubt:
            record.warn("doubtful-duty", entry[1].address, f"“{entry[0].label}” {doubt}.")
    for name in _CHOICES:
        for entry in record.entries(name):
            fields[name] = record.parse(entry, values.choice, name) or ""
    stated = record.parsed("distance", lambda cell, unit: values.distance_cm(cell, unit, mark))
    if not record.own("distance") and not isnan(at_cm):
        stated.append(at_cm)
    fields["distance_cm"] = min(stated, default=nan)
    for column in record.columns.get("distance", ()):
        fields["distance_cell"] = record.where(column)
    for entry in record.own("doubtful_distance") if not stated and "distance" not in record.page.overridden else ():
        doubtful_cm = record.parse(entry, values.distance_cm, entry[0].header.unit, mark)
        if doubtful_cm is not None and not doubtful_cm >= fields.get("doubtful_cm", nan):
            fields |= {"doubtful_cm": doubtful_cm, "doubtful_header": entry[0].label, "distance_cell": entry[1].address}
    return fields


def _keep_printed(record: Record, derived: list[Derived], gains: list[Any], several_bands: bool) -> None:
    content = record.page.content
    index = len(content.transmitters)
    figures = [(figure.quantity, figure.reading.cell, figure.reading.level, figure.basis_db) for figure in derived]
    for quantity, cell, level, basis_db in figures + gains:
        content.printed.append(
            Printed(
                index, quantity, cell.address, cell.text, level.unit, level.db, level.low_db, level.high_db, basis_db
            )
        )
    if several_bands:
        return  # there is no telling which band the results are for
    for name in (name for name in record.columns if name in RESULTS and name != "sar"):
        for column, cell in record.own(name):
            said = (nan, regulator_in(column.label), column.header.at_cm)
            unit = column.header.unit or ("dB" if name == "margin" else "dBi" if name == "allowed_gain" else "")
            if name in ("verdict", "result") and (verdict := _verdict(cell.text, column.label)):
                content.printed.append(
                    Printed(index, "verdict", cell.address, cell.text, verdict, nan, nan, nan, *said)
                )
            elif (
                name != "verdict"
                and (level := values.figure(cell, unit, record.page.mark))
                and dimension(level.unit) not in ("field", "sar", "magnetic")
            ):
                by_unit = {"density": "density", "percent": "ratio"}.get(dimension(level.unit), name)
                quantity = by_unit if name == "result" or (name == "limit" and by_unit == "ratio") else name
                content.printed.append(Printed(index, quantity, cell.address, cell.text, level.unit, *level[:3], *said))


def _verdict(text: str, label: str) -> str:
    text = fold(text)
    if re.match(r"fail|no[nt][- ]?(?:compl|exempt)|exceed|ng$", text):
        return "fail"
    says_yes = text == "yes" and re.search("compl|exempt|exclu|pass", fold(label))
    return "pass" if says_yes or re.match(r"pass|compl|compil|exempt|exclu|ok$|conform", text) else ""
