"""Read a table of powers into transmitters."""

import re
from math import nan
from typing import Any

from ...core.addresses import position
from ...core.bands import Band
from ...core.names import MIMO, fold
from ...core.regions import region_in
from ...core.units import MOBILE_CM, dimension
from ...records import Change, Transmitter
from ..layout.tables import PAIRS, UPRIGHT, Table
from ..words.labels import parse
from ..words.vocabulary import POWERS, SAR_ROLES, cue
from .conditions import antennas_of, conditions_of, labelled_distance_cm, portable_hint
from .gains import RowGain, row_gain
from .groups import groups_in_line
from .join import Record, records
from .other_lines import is_unused, leave_out, of_lines_above, pass_over, repeats
from .page import Page
from .power import Power, read_power
from .printed import keep_printed
from .regions import regions_by_title, regions_of
from .sar import has_sar, is_sar_alone, keep_sar, position_of
from .spectrum import Spectrum, radio_name, spectrum

NOWHERE = Band.of("", nan, nan)


def read_power_table(page: Page, table: Table, subjects: frozenset[str] = POWERS) -> None:
    for series in table.having("members", "group"):
        if not cue("together").search(fold(series.label)):
            series.mean("" if series.sizes(1) and series.role == "members" else "mode")
    rows, shared, at_cm = page.account.content.transmitters, _shared_fields(page, table), labelled_distance_cm(table)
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
    if table.having("distance") and any(row.distance_cm < MOBILE_CM for row in rows[first:]):
        rows[first:] = [row._replace(portable_hint="other rows of its column are under 20 cm") for row in rows[first:]]


def _shared_fields(page: Page, table: Table) -> dict[str, Any]:
    """What holds for every transmitter of a table."""
    named = {region_in(title) for title in table.titles[:-1]} - {""} or {region_in(table.titles[-1])}
    titled = regions_by_title(page, table)
    return {
        "regulator": named.pop() if len(named) == 1 else "",
        "regions": " ".join(titled),
        "region_by_title": bool(titled),
        "from_sar_table": has_sar(table),
        "portable_hint": portable_hint(table),
        "confirmed": table.confirmed,
        "guessed": any(series.sizes(1) for series in table.having("", "doubtful_distance")),
    }


def _changes_the_unit(record: Record) -> bool:
    label = parse(record.section)
    units = {series.meaning.unit for series in record.table.having(*POWERS)} if label.unit else set()
    return dimension(label.unit) == "power" and "power" in label.tags and not units & {label.unit, ""}


def _read_record(record: Record, fields: dict[str, Any], at_cm: float, first: int) -> None:
    page, table = record.page, record.table
    own_name = record.text("device") or record.text("model")
    if record.section and "power" not in page.overridden and _changes_the_unit(record):
        message = f"“{record.section}” gives another unit than the table's header: repeat the header under it."
        record.fail(table.sections[record.line].address, message)
    record.device = own_name if own_name and table.way != PAIRS and table.having(*POWERS) else page.device_at(table.top)
    names = record.text("band"), record.text("mode"), record.text("radio")
    if fields["from_sar_table"] and is_sar_alone(record):
        return keep_sar(record, spectrum(record, *names))
    if "power" not in page.overridden and is_unused(record):
        return leave_out(record)
    before = len(page.account.content.findings)
    found = of_lines_above(record, first) or spectrum(record, *names)
    fields |= antennas_of(record)
    power = read_power(record, len(found.bands), fields.get("chains", nan))
    if reason := repeats(record, power, found.bands, first):
        del page.account.content.findings[before:]
        record.suspicions.clear()
        return pass_over(record, reason)
    gain = row_gain(record, len(found.bands))
    fields |= power.fields | conditions_of(record, at_cm)
    if fields["from_sar_table"]:
        fields |= _tested_at(record)
    if marked := regions_of(record):
        fields |= {"regions": "", "region_by_title": False} | marked
    _add_chains(fields, power, gain)
    fields["mode"] = _mode(record, names[1], bool(fields.get("antennas_loose")) and not power.chain_names)
    return _add_rows(record, names, found, power, gain, fields)


def _tested_at(record: Record) -> dict[str, Any]:
    part, said_cm = position_of(record)
    fields: dict[str, Any] = {"body": part.replace("head", "body")} if part else {}
    return fields | {"distance_cm": said_cm} if said_cm >= 0 and "distance" not in record.own else fields


def _add_chains(fields: dict[str, Any], power: Power, gain: RowGain) -> None:
    """The antennas that its powers' labels name, and the gains of those that it uses."""
    if power.chain_names and (not fields.get("antennas") or fields.get("antennas_loose")):
        fields |= {"antennas": "+".join(power.chain_names), "antennas_loose": True}
    if power.chains > 1 or power.chain_names:
        fields["chains"] = max(float(power.chains), fields.get("chains", 0))
    if gains_dbi := dict(gain.chains_dbi):
        used = dict.fromkeys(fields.get("antennas", "").split("+"))
        fields["chain_gains_dbi"] = tuple(map(gains_dbi.get, used if used.keys() <= gains_dbi.keys() else gains_dbi))


def _mode(record: Record, own: str, antenna_by_title: bool) -> str:
    """A table for one antenna is part of a MIMO mode if its title says so."""
    mode, titles = own or record.section, record.headings
    implied = antenna_by_title and not re.search(MIMO, mode) and any(re.search(f"{MIMO}|chain", t) for t in titles)
    return f"{mode} MIMO" if implied else mode


def _power_cell(record: Record) -> str:
    """Where its power would stand, if it had one."""
    own = [series for role in record.series if role in POWERS for series in record.series[role]]
    return record.where((own or record.table.having(*POWERS) or record.series.get("gain") or record.table.series)[0])


def _add_rows(
    record: Record, names: tuple[str, str, str], found: Spectrum, power: Power, gain: RowGain, fields: dict[str, Any]
) -> None:
    """One for each of its bands."""
    (band, _, radio), sheet, rows = names, record.page.account.sheet, record.page.account.content.transmitters
    cell = fields.pop("cell", "") or _power_cell(record)
    row = (record.line if record.table.way == UPRIGHT else position(cell)[0]) + 1
    for span in found.bands or (NOWHERE,):
        if not record.own.keys().isdisjoint(SAR_ROLES):
            keep_sar(record, found._replace(bands=(span,) * bool(found.bands)), len(rows))
        keep_printed(record, power.derived, gain.restated, len(found.bands) > 1)
        rows.append(
            Transmitter(
                device=record.device,
                sheet=sheet.name,
                row=row,
                cell=cell,
                hidden=sheet.hidden or row - 1 in sheet.hidden_rows,
                broken=record.broken,
                radio=radio or radio_name(found.technology, span),
                radio_named=bool(radio),
                technology=found.technology,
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
                antenna_set=record.text("antenna_set"),
                **fields,
            )
        )
