"""What a transmitter is used with: its antennas, losses, duty cycle and distance."""

import re
from math import isclose, isnan, log10, nan
from typing import Any

from ...core.names import fold
from ...core.units import dimension
from ...errors import CellError
from ..layout.tables import PAIRS, Series, Table
from ..words import figures
from ..words.labels import parse
from ..words.looks import look
from ..words.meanings import choice_in
from ..words.vocabulary import CHOICES, DISTANCES, RESULTS, SAR_ROLES
from .gains import antennas_used, titled_chains
from .join import Record
from .page import Entry

_PORTABLE = re.compile(r"\bsar\b|\bportable\b|body[ -]worn")
_PORTS = re.compile(r"\bports?\b(?<!of ports)")
_DECIBELS = (
    ("loss", "loss_db", "a loss", min),
    ("array_gain", "array_gain_db", "an array gain", max),
    ("chain_sum", "chain_sum_db", "a sum over chains", max),
    ("amplifier_gain", "added_db", "an amplifier's gain", sum),
)
_STRICTEST_FIRST = {  # a cell that names none leaves the default
    "tier": ("general", "", "occupational"),
    "body": ("implant", "body", "", "extremity"),
    "correlation": ("correlated", "beamforming", "cdd", "", "uncorrelated"),
    "role": ("base", "device", ""),
}
_CONDITIONS = frozenset((*(role for role, *_ in _DECIBELS), *CHOICES, "streams", "carriers", "duty", *DISTANCES))


def _is_about_sar(series: Series) -> bool:
    index_limit = series.role == "limit" and not series.meaning.unit and set(series.sizes()) & {3, 7.5}
    threshold = dimension(series.meaning.unit) != "density" and re.search(r"exclusion|pth|p_th", fold(series.label))
    return series.role in ("sar", "index", *SAR_ROLES) or "sar" in series.tags or bool(index_limit or threshold)


def portable_hint(table: Table) -> str:
    """Why the table seems to be about a portable device."""
    for series in table.series:
        if _is_about_sar(series) and series.sizes(1):
            return f"the table has a SAR column, “{series.label}”"
    titles = [t for t in table.titles if _PORTABLE.search(fold(t)) and not re.search("mpe|mobile", fold(t))]
    return f"the table is headed “{titles[0][:60]}”" if titles and not table.having("density") else ""


def labelled_distance_cm(table: Table) -> float:
    """From a result's label or a title that says "at 35 cm"."""
    stated = [series.meaning.label.at_cm for series in table.having(*RESULTS - {"safe_distance"})]
    titles = () if table.having("field") else table.titles
    titled = [parse(title).at_cm for title in titles if re.search(r"\bat \d|@", fold(title))]
    return min([cm for cm in stated if not isnan(cm)] or [cm for cm in titled if not isnan(cm)], default=nan)


def _antenna_entries(record: Record) -> list[Entry]:
    """Those of its line. Pairs and statements can give only a number of antennas."""
    own = {} if record.table.way == PAIRS else record.own
    several = own.get("antennas") or [entry for entry in record.entries("antennas") if look(entry.cell).size > 0]
    return [*own.get("antenna", ()), *several]


def _names_ports(table: Table, series: Series) -> bool:
    """Under "Ports", 4 is the fourth, unless the powers are per port."""
    plain = _PORTS.search(fold(series.label)) and len(series.meaning.label.unknown) < 2 and "level" not in series.tags
    return bool(plain) and not any("per_antenna" in other.tags for other in table.series)


def antennas_of(record: Record) -> dict[str, Any]:
    """Those that the line names, else those of its section or title."""
    fields: dict[str, Any] = {}
    for entry in _antenna_entries(record):
        counted = entry.series.role == "antennas" and not _names_ports(record.table, entry.series)
        keys, number = record.parse(entry, antennas_used, counted) or ((), nan)
        if keys or "antennas" not in fields:
            fields |= {"antennas": "+".join(keys), "antennas_cell": entry.cell.address}
        if number > fields.get("chains", 0):
            fields["chains"] = number
    if not fields and (chains := titled_chains(record)) and (chains[0][-1].isdigit() or chains[0].startswith("chain")):
        fields = {"antennas": "+".join(chains), "antennas_loose": True, "chains": float(len(chains))}
    return fields


def conditions_of(record: Record, at_cm: float) -> dict[str, Any]:
    """Loss, duty, distance and the like. Where two values disagree, the stricter holds."""
    if not record.page.statements and _CONDITIONS.isdisjoint(record.series):
        return {"distance_cm": at_cm}
    fields: dict[str, Any] = {}
    for role, field, what, strictest in _DECIBELS:
        if found := record.parsed(role, figures.decibels, what):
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
        if entries := record.entries(role):
            fields[role] = _choice(record, role, entries)
    return fields | _distance(record, at_cm)


def _choice(record: Record, role: str, entries: list[Entry]) -> str:
    """Of those that are given, the strictest."""
    said = []
    for entry in entries:
        strict = record.table.way != PAIRS and fold(entry.series.label) in ("role", "tier", "correlation")
        said.append(record.parse(entry, figures.choice, role) if strict else choice_in(entry.cell.text, role))
    return next((value for value in _STRICTEST_FIRST[role] if value in said), "")


def _without_conversions(read: list[tuple[str, float]]) -> list[float]:
    """7.87 inches beside 20 cm is no nearer."""
    metric_cm = [cm for unit, cm in read if unit not in ("in", "ft")]
    return metric_cm + [cm for _, cm in read if not any(isclose(cm, other, rel_tol=0.02) for other in metric_cm)]


def _distance(record: Record, at_cm: float) -> dict[str, Any]:
    """Its own, else that of its results' labels, else a statement's. Failing all, one that is in doubt is kept."""
    mark = record.page.mark
    entries = record.own.get("distance") or (record.entries("distance") if isnan(at_cm) else [])
    read = [(entry.unit, record.parse(entry, figures.distance_cm, entry.unit, mark)) for entry in entries]
    stated = _without_conversions([(unit, cm) for unit, cm in read if cm is not None])
    fields: dict[str, Any] = {"distance_cm": min(stated, default=nan if entries else at_cm)}
    for series in record.series.get("distance", ()):
        fields["distance_cell"] = record.where(series)
    for entry in record.own.get("doubtful_distance", ()) if "distance" not in record.page.overridden else ():
        record.page.used.add((entry.cell.row, entry.cell.col))
        try:
            doubtful_cm = figures.distance_cm(entry.cell, entry.unit, mark)
        except CellError:
            continue
        if isnan(fields["distance_cm"]) and not doubtful_cm >= fields.get("doubtful_cm", nan):
            fields |= {"doubtful_cm": doubtful_cm, "doubtful_header": entry.series.label}
            fields["distance_cell"] = entry.cell.address
    return fields


def _counts(record: Record, role: str) -> list[float]:
    return [count for entry in record.entries(role) if (count := record.parse(entry, figures.count))]
