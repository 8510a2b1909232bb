"""Measured SAR: each figure with what it was measured on."""

import re
from math import nan

from ...core.names import MIMO, fold
from ...errors import CellError
from ...records import RESULT, Sar
from ..files.sheet import Cell
from ..layout.tables import Series, Table
from ..ledger.account import Fate
from ..words import figures
from ..words.labels import parse
from ..words.looks import quantities
from ..words.meanings import CONTEXT, Meaning
from ..words.numbers import scan
from ..words.vocabulary import POWERS, SAR_ROLES
from .gains import antennas_used
from .join import Record, grouped, records
from .page import Entry, Page
from .spectrum import Spectrum, radio_name, spectrum

_TOUCHING = re.compile(r"cheek|tilt|touch")
_GAP = re.compile(r"test|gap")  # in the label of a statement that gives the distance of a test
_IN_MM = re.compile(r"\d{1,3}(?:\.\d)? ?[mc]m")
_POSITIONS = {
    "head": re.compile(r"\bhead\b|cheek|tilt|\bface\b|mouth|\bear\b"),
    "extremity": re.compile(r"extremit|limb|product specific|wrist|ankle|\bhands?\b(?![ -]?held)"),
    "body": re.compile(r"\bbody|trunk|torso|hotspot"),
}
_MOST_W_KG = 1000
_TESTED = frozenset(("measured", "reported"))


def settle_sar(table: Table, may_be_estimated: bool) -> None:
    """Only a SAR that was measured is an input. An estimate, a threshold and a term of a sum stay the lab's results."""
    _name_by_title(table)
    around = {tag for title in table.titles for tag in parse(title).tags}
    found = _candidates(table, around)
    tested = "reported" in around or any(series.tags & _TESTED for series in (*found, *table.having("measured")))
    for series in found:
        if role := _sar_role(series, tested, "reported" in around, may_be_estimated):
            series.mean(role, "W/kg")
    for series in table.unsettled("duty", "ignore", "") if has_sar(table) else ():
        series.mean(_factor_role(series))


def has_sar(table: Table) -> bool:
    return any(series.sizes(1) for series in table.having(*SAR_ROLES))


def _sar_role(series: Series, table_tested: bool, titled_reported: bool, may_be_estimated: bool) -> str:
    """Nothing for one that stays a result."""
    in_w_kg = series.meaning.unit == "W/kg" or "sar" in series.carried()
    tested = series.tags & _TESTED or (in_w_kg and table_tested)
    if series.given or (tested and not may_be_estimated):
        reported = "reported" in series.tags or (titled_reported and "measured" not in series.tags)
        return "reported_sar" if reported else "measured_sar"
    return "unsure_sar" if (tested or in_w_kg) and series.sizes(1) else ""


def _name_by_title(table: Table) -> None:
    """Under "Reported SAR", figures with no label that we know are that."""
    named = map(parse, (*table.titles[:1], table.series[0].label))
    label = next((one for one in named if "sar" in one.tags and one.tags & _TESTED), None)
    if label and not table.having("sar"):
        for series in (series for series in table.having("") if series.sizes(1)):
            series.meaning = Meaning("sar", "W/kg", label, CONTEXT)


def _candidates(table: Table, around: set[str]) -> list[Series]:
    found = [series for series in table.having("sar") if "estimated" not in series.tags]
    if table.having("index") or around & {"estimated", "radios"}:
        return [series for series in found if series.given]
    return [s for s in found if s.given or (s.tags & _TESTED and not s.keys)] if table.having("sum") else found


def _factor_role(series: Series) -> str:
    """What a SAR is scaled by."""
    label = fold(series.label)
    if "crest" in label:
        return "crest_factor"
    if re.search(r"scal\w+|factor", label) and min(series.sizes(), default=0) >= 1 and "%" not in label:
        return "duty_factor" if "duty" in label else "power_factor" if re.search("scal|tune", label) else series.role
    return "tested_duty" if series.role == "duty" else series.role


def read_sar_table(page: Page, table: Table) -> None:
    """One that gives no powers."""
    for record in records(page, table, frozenset(SAR_ROLES), ("device", "model", "radio", "mode", "band")):
        record.device = record.text("device") or page.device_at(table.top)
        keep_sar(record, spectrum(record, record.text("band"), record.text("mode"), record.text("radio")))


def is_sar_alone(record: Record) -> bool:
    return POWERS.isdisjoint(record.own) and bool(record.own_of(*SAR_ROLES))


def position_of(record: Record, label: str = "") -> tuple[str, float]:
    """The part of the body and the distance, each by the nearest words that give one. A cheek touches the device."""
    line = " ".join(record.text(role) for role in ("body", "mode", "category", ""))
    texts = [fold(text) for text in (line, label, *record.headings)]
    parts = (name for text in texts for name, pattern in _POSITIONS.items() if pattern.search(text))
    stated = (
        [figures.distance_cm(Cell(q.text, 0, 0), "") for q in quantities(text) if _IN_MM.fullmatch(q.text)]
        or [0.0] * bool(_TOUCHING.search(text))
        for text in texts
    )
    return next(parts, ""), max(next(filter(None, stated), [nan]))


def _w_kg(cell: Cell) -> tuple[float, float]:
    """The figure, and half a unit of its last printed place."""
    found = scan(cell)
    if found.shape != "N" or found.numbers[0].unit not in ("", "W/kg") or not 0 <= found.numbers[0].value < _MOST_W_KG:
        raise CellError(f"holds “{cell.text[:60]}”, which cannot be read as a SAR in W/kg: type one value there")
    return found.numbers[0].value, found.numbers[0].step / 2


def _factor(cell: Cell, _: str) -> float:
    found = scan(cell)
    if found.shape not in ("N", "NN") or not 1 <= found.numbers[-1].value <= _MOST_W_KG:  # 8.3, or 1:8.3
        raise CellError(f"holds “{cell.text[:60]}”, which is no factor of 1 or more: correct it")
    return found.numbers[-1].value


def _mass_g(entry: Entry, record: Record) -> float:
    labels = (entry.label, *map(parse, record.headings))
    return next((label.mass_g for label in labels if label.mass_g), 0)


def keep_sar(record: Record, found: Spectrum, transmitter: int = -1) -> None:
    """A Sar for each averaging mass on the line. `transmitter` is the index of the one that the line gave."""
    if "estimat" in fold(f"{record.text('note')} {record.text('mode')} {record.text('')}"):
        for entry in record.own_of(*SAR_ROLES):
            record.page.account.put(entry.cell, Fate(RESULT, "an estimated SAR", entry.series.label))
        return
    parsed = ((entry, record.parse(entry, _w_kg)) for entry in record.own_of(*SAR_ROLES))
    by_mass = grouped((_mass_g(entry, record), (entry, *figure)) for entry, figure in parsed if figure)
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
    (position, said_cm), mode = position_of(record, series.label), record.text("mode") or record.section
    tested = record.own.get("distance") or [e for e in record.entries("distance") if _GAP.search(fold(e.series.label))]
    stated = [record.parse(entry, figures.distance_cm, entry.unit, record.page.mark) for entry in tested]
    distances_cm = [cm for cm in stated if cm is not None] + [said_cm] * (said_cm > 0 and "distance" not in record.own)
    duties = [duty for duty, _ in record.parsed("tested_duty", figures.duty)]
    duties += [1 / factor for factor in record.parsed("crest_factor", _factor)]
    named = (record.parse(entry, antennas_used, False) for entry in record.own_of("antenna", "antennas"))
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
        distance_cm=max(distances_cm, default=said_cm),
        position=position,
        duty_factor=max(record.parsed("duty_factor", _factor), default=nan),
        power_factor=max(record.parsed("power_factor", _factor), default=nan),
        tested_duty=min(duties, default=nan),
        unsure=series.role == "unsure_sar",
    )
