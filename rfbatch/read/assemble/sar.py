"""Measured SAR: each figure with what it was measured on."""

import re
from math import isnan, nan

from ...core.names import MIMO, fold
from ...errors import CellError
from ...records import Sar
from ..files.sheet import Cell
from ..layout.tables import Series, Table
from ..words import figures
from ..words.labels import parse
from ..words.looks import look
from ..words.meanings import choice_in
from ..words.numbers import scan
from ..words.vocabulary import POWERS, SAR_ROLES
from .gains import antennas_used
from .join import Record, records
from .page import Entry, Page
from .spectrum import Spectrum, radio_name, spectrum

_TOUCHING = re.compile(r"cheek|tilt|touch")
_OF_EXTREMITY = re.compile(r"extremit|limb|product specific")
_MOST_W_KG = 1000


def settle_sar(table: Table) -> None:
    """Only a SAR that was measured is an input. An estimate, a threshold and a term of a sum stay the lab's results."""
    found = [series for series in table.having("sar") if "estimated" not in series.tags]
    around = {tag for title in table.titles for tag in parse(title).tags}
    if table.having("sum", "index") or around & {"estimated", "radios"}:
        found = [series for series in found if series.given]
    tested = any(series.tags & {"measured", "reported"} for series in (*found, *table.having("measured")))
    for series in found:
        in_w_kg = series.meaning.unit == "W/kg" or any("sar" in look(cell).dimensions for cell in series.filled(3))
        if series.tags & {"measured", "reported"} or series.given or (in_w_kg and (tested or "reported" in around)):
            reported = "reported" in series.tags or ("reported" in around and "measured" not in series.tags)
            series.mean("reported_sar" if reported else "measured_sar", "W/kg")
        elif in_w_kg and series.sizes(1):
            series.mean("unsure_sar", "W/kg")
    if any(series.sizes(1) for series in table.having(*SAR_ROLES[:2])):
        for series in table.having("duty"):
            series.mean("tested_duty")


def read_sar_table(page: Page, table: Table) -> None:
    """One that gives no powers."""
    for record in records(page, table, frozenset(SAR_ROLES), ("device", "model", "radio", "mode", "band")):
        record.device = record.text("device") or page.device_at(table.top)
        keep_sar(record, spectrum(record, record.text("band"), record.text("mode"), record.text("radio")))


def is_sar_alone(record: Record) -> bool:
    return POWERS.isdisjoint(record.own) and any(role in record.own for role in SAR_ROLES)


def position_of(record: Record) -> dict[str, float | str]:
    """What the words for a test position say: a cheek touches the device, and a wrist is an extremity."""
    said = fold(f"{record.text('mode')} {record.text('body')} {record.section}")
    limb = choice_in(said, "body") == "extremity" or _OF_EXTREMITY.search(said)
    return {**({"distance_cm": 0.0} if _TOUCHING.search(said) else {}), **({"body": "extremity"} if limb else {})}


def _w_kg(cell: Cell) -> tuple[float, float]:
    """The figure, and half a unit of its last printed place."""
    found = scan(cell)
    if found.shape != "N" or found.numbers[0].unit not in ("", "W/kg") or not 0 <= found.numbers[0].value < _MOST_W_KG:
        raise CellError(f"holds “{cell.text[:60]}”, which cannot be read as a SAR in W/kg: type one value there")
    return found.numbers[0].value, found.numbers[0].step / 2


def _mass_g(entry: Entry, record: Record) -> float:
    labels = (entry.label, *map(parse, (record.section, *record.table.titles)))
    return next((label.mass_g for label in labels if label.mass_g), 0)


def keep_sar(record: Record, found: Spectrum, transmitter: int = -1) -> None:
    """A Sar for each averaging mass on the line. `transmitter` is the index of the one that the line gave."""
    by_mass: dict[float, list[tuple[Entry, float, float]]] = {}
    for entry in (entry for role in SAR_ROLES for entry in record.own.get(role, ())):
        if figure := record.parse(entry, _w_kg):
            by_mass.setdefault(_mass_g(entry, record), []).append((entry, *figure))
    if len(by_mass) == 2 and 0 in by_mass:  # "SAR 1 g" beside "Scaled SAR"
        by_mass[max(by_mass)] += by_mass.pop(0)
    for mass_g, read in by_mass.items():
        for span in found.bands or (None,):
            sar = _conditions(record, found, read[0][0].series)._replace(mass_g=mass_g, transmitter=transmitter)
            if span:
                radio = sar.radio or radio_name(found.technology, span)
                sar = sar._replace(radio=radio, band=span.name, low_mhz=span.low_mhz, high_mhz=span.high_mhz)
            for entry, w_kg, reach_w_kg in sorted(read, key=lambda figure: figure[1]):
                sar = sar._replace(cell=entry.cell.address, label=entry.series.label)
                if entry.series.role == "reported_sar":
                    sar = sar._replace(reported_w_kg=w_kg, reported_reach_w_kg=reach_w_kg, reported_cell=sar.cell)
                else:
                    sar = sar._replace(measured_w_kg=w_kg, measured_reach_w_kg=reach_w_kg)
            record.page.account.content.sars.append(sar)


def _conditions(record: Record, found: Spectrum, series: Series) -> Sar:
    position, mark, mode = position_of(record), record.page.mark, record.text("mode") or record.section
    distances_cm = record.parsed("distance", lambda cell, unit: figures.distance_cm(cell, unit, mark))
    stated_cm = max(distances_cm, default=series.meaning.label.at_cm)
    duties = [duty for duty, _ in record.parsed("tested_duty", figures.duty)]
    named = (
        record.parse(e, antennas_used, False) for role in ("antenna", "antennas") for e in record.own.get(role, ())
    )
    antennas = [key for keys, _ in filter(None, named) for key in keys] or series.meaning.label.chains
    return Sar(
        device=record.device,
        sheet=record.page.name,
        line=f"{record.table.top} {record.line} {record.text('band')} {mode} {series.meaning.label.chains}",
        radio=record.text("radio"),
        radio_named="radio" in record.own,
        technology=found.technology,
        mode=mode,
        antennas="+".join(antennas),
        antenna_set=record.text("antenna_set"),
        mimo=len(antennas) > 1 or bool(re.search(MIMO, mode)),
        distance_cm=float(position.get("distance_cm", nan)) if isnan(stated_cm) else stated_cm,
        extremity="body" in position or bool(_OF_EXTREMITY.search(fold(series.label))),
        tested_duty=min(duties, default=nan),
        unsure=series.role == "unsure_sar",
    )
