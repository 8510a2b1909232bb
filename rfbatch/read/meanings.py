"""Settle what a table's headers alone leave open, from its titles, its other columns and its cells."""

import re
from collections import Counter

from ..core.names import fold
from ..core.units import dimension
from .distances import settle_distances
from .headers import CONDUCTED, NAMES, POWERS, RESULTS, Header, label_key, parse
from .looks import heading_kind, is_value, own_dimension
from .power_columns import settle_powers
from .tables import Column, Table

_DIMENSIONS = dict.fromkeys(POWERS, ("power", "field")) | {"gain": ("gain",), "distance": ("length",)}
_DIMENSIONS |= {"frequency": ("frequency",)}


def _subject(table: Table) -> Header | None:
    """What a matrix holds, from its corner or titles."""
    corner = table.columns[0]
    said = [corner.header] * (not corner.headings and not corner.header.chains) + list(map(parse, table.titles))
    found = next((header for header in said if header.field in POWERS or header.field in ("gain", "limit")), None)
    declared = table.having("tuneup", "tuneup_or_target")
    if found is None and declared and sum(bool(column.headings) for column in table.columns) > 1:
        return Header("measured", declared[0].header.unit)  # channels, then the tune-up limit for them all
    if found is None and any(header.tags & {"antenna", "antennas"} for header in said):
        return Header("gain")
    return found


def understand(table: Table) -> None:
    numeric = {column: any(map(is_value, table.cells(column, 20))) for column in table.columns}
    for column in table.columns:
        carried = Counter(map(own_dimension, table.cells(column, 20))).most_common(1)
        by_unit = {"power": "unnamed_power", "gain": "gain", "frequency": "frequency", "length": "unnamed_length"}
        misnamed = column.field in NAMES - {"mode"} and carried and carried[0][0] in ("power", "gain")
        if (not column.field or (misnamed and not column.header.given)) and carried and carried[0][0] in by_unit:
            column.mean(by_unit[carried[0][0]])
        elif (
            not column.field
            and numeric[column]
            and all(re.match(r"±|\+/-", cell.text) for cell in table.cells(column, 20))
        ):
            column.mean("tolerance")
    _fill_matrix(table, numeric)
    for column in table.columns:
        cells, header = table.cells(column, 20), column.header
        if header.given:
            continue
        vague = column.field in ("", "density", "category", "body") and not numeric[column] and cells
        if vague and all(re.search("occupational|controlled|general pop", fold(cell.text)) for cell in cells):
            column.mean("tier")
        if not column.field and not numeric[column] and cells:
            kinds = [heading_kind(cell.text) for cell in cells]
            if sum(kind in ("band", "mode", "channel") for kind in kinds) >= len(cells) / 2:
                column.mean("mode")
        if not header.unit and column.field in _DIMENSIONS:
            said = (parse(re.sub(r"\d[\d.,]* ?[a-zA-Z]+", " ", title)) for title in table.titles)
            units = (h.unit for h in said if dimension(h.unit) in _DIMENSIONS[column.field] and h.field not in RESULTS)
            column.header = column.header._replace(unit=next(units, ""))
        if column.field == "frequency" and "bandwidth" in header.tags:
            column.mean("mode")
        if column.field in CONDUCTED and dimension(column.header.unit) == "field":
            column.mean("field")
    settle_powers(table)
    settle_distances(table)
    _number_repeats(table)


def _fill_matrix(table: Table, numeric: dict[Column, bool]) -> None:
    vague = ("", "unnamed_power")
    open_columns = [
        column
        for column in table.columns
        if column.field in vague
        and (column.headings or column.header.chains or column.header.tags & {"total", "combined"})
    ]
    if not open_columns:
        return
    corner, subject = table.columns[0], _subject(table)
    for column in open_columns:
        if column.field == "unnamed_power" and (not subject or subject.field not in POWERS):
            column.mean("power")
        elif subject and (numeric[column] or not table.cells(column, 1)):
            unit = column.header.unit or (subject.unit if dimension(subject.unit) != "frequency" else "")
            if subject.field == "gain" and any(other.field in POWERS for other in table.columns):
                continue  # beside a power, a bare "ANT0" could be either
            column.header = column.header._replace(
                field="power" if subject.field == "unnamed_power" else subject.field,
                unit=unit,
                tags=column.header.tags | subject.tags,
                tolerance_db=subject.tolerance_db,
            )
    kinds = {heading.field for column in open_columns for heading in column.headings}
    taken = corner.field in kinds or "\\" in corner.label or (corner.field == "band" and "frequency" in kinds)
    unnamed = corner.field in POWERS or corner.field in ("", "gain") or taken
    if (
        subject
        and kinds
        and corner not in open_columns
        and unnamed
        and not table.transposed
        and not corner.header.given
    ):
        cells = table.cells(corner, 20)
        if all(heading_kind(cell.text) == "frequency" for cell in cells) and not kinds & {"frequency", "band"}:
            corner.header = Header("frequency", corner.header.unit if corner.field == "frequency" else "")
        elif "channel" in corner.header.tags and not kinds & {"channel", "frequency"}:
            corner.header = Header("channel")
        else:
            corner.header = Header("antenna" if subject.field == "gain" else "mode")


def _number_repeats(table: Table) -> None:
    """Frequency, Power, Frequency, Power: like parts side by side, with no gap between."""
    counts = Counter(label_key(column.label) for column in table.columns)
    repeated = [column for column in table.columns if counts[label_key(column.label)] > 1]
    fields = {column.field for column in repeated}
    if fields & {"frequency", "channel", "band", "mode"} and fields & (POWERS | {"gain"}):
        seen: Counter[str] = Counter()
        for column in repeated:
            seen[label_key(column.label)] += 1
            column.repeat = seen[label_key(column.label)]
