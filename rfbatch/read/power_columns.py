"""Tell the power columns apart by one another: inputs from results, and units that only a neighbour gives."""

import re
from itertools import pairwise

from ..core.names import fold
from .headers import CONDUCTED, POWERS, RADIATED, RESULTS
from .looks import is_value
from .tables import Column, Table


def _is_difference(table: Table, column: Column, powers: list[Column]) -> bool:
    """Whether the column's first value is what two of the powers differ by."""
    firsts = [value for power in powers for value in table.numbers(power)[:1]]
    return any(
        0 < value < 1 and abs(a - b - value) < 0.006
        for value in table.numbers(column)[:1]
        for a in firsts
        for b in firsts
    )


def _alike_dbm(table: Table, column: Column, other: Column) -> bool:
    """A power with no unit is in dBm if it stays within 3 of a column that is."""
    ours, theirs = table.numbers(column), table.numbers(other)
    return other.header.unit == "dBm" and bool(ours and theirs) and abs(max(ours) - max(theirs)) <= 3


def _about_antenna(table: Table) -> bool:
    """Whether it comes from an antenna's data sheet."""
    electrical = any(re.search("vswr|efficiency|impedance", fold(column.label)) for column in table.columns)
    return electrical and not table.having(*RESULTS, "distance")


def _of_conducted(table: Table, column: Column, named: list[Column]) -> str:
    header, tags, cells = column.header, column.header.tags, table.cells(column, 20)
    if cells and all(re.search(r"\d ?(?:v(?:[ad]c)?|m?a)\b", fold(cell.text)) for cell in cells):
        return "ignore"  # the supply
    if column.field == "power" and "calculated" in tags and "total" not in tags and header.unit in ("mW", "W"):
        return "result" if len(named) > 1 else "power"
    if column.field == "power" and "input" in tags and len(named) == 1 and _about_antenna(table):
        return "ignore"  # what the antenna can take
    if column.field == "unnamed_power" and tags and tags <= {"max", "high", "low", "middle"} and not header.unknown:
        return "power"
    if column.field == "target" and "typical" in tags and any("max" in other.header.tags for other in named):
        return "power"  # Min, Typ and Max
    if column.field == "tuneup_or_target" and header.unit == "dB" and len(table.having(*POWERS)) > 1:
        return "tolerance" if all(abs(value) <= 6 for value in table.numbers(column)) else column.field
    if not header.unit and cells and not any(map(is_value, cells)) and len(named) > 1:
        return "mode"  # "Power: high"
    return column.field


def _of_radiated(table: Table, column: Column, named: list[Column]) -> str:
    either = column.header.tags >= {"eirp", "erp"}
    if column.field == "field":
        is_result = column.header.unit in ("V/m", "") and named
        in_limits = column.header.unit == "V/m" and table.having("limit", "density")
        return "ignore" if is_result or in_limits else "field"
    if named and (either or re.search(r"higher|greater|larger|max ?\(p", fold(column.label))):
        return "result"
    return "erp" if either else column.field


def _of_other(table: Table, column: Column, named: list[Column]) -> str:
    tags = column.header.tags
    if column.field == "loss" and any("reading" in other.header.tags for other in named):
        return "amplifier_gain" if len(named) == 1 else "ignore"  # the test cable's, to add to the reading
    if column.field == "duty" and not column.header.unit and _is_difference(table, column, named):
        return "ignore"  # a correction in dB, which the total already holds
    if column.field == "tolerance" and "low" in tags and "high" not in tags and len(table.having("tolerance")) > 1:
        return "ignore"
    if column.field == "tolerance" and "tuneup" in tags and not table.having(*POWERS):
        return "tuneup_or_target" if any(map(is_value, table.cells(column, 20))) else "tolerance"
    if not column.field and tags == {"g"} and named:
        return "gain"
    return column.field


def settle_powers(table: Table) -> None:
    named = table.having(*CONDUCTED - {"unnamed_power"})
    for before, column in pairwise(table.columns):
        bare = not column.header.tags and not column.header.unknown and not column.header.chains
        if column.field == "unnamed_power" and bare and before.field in POWERS | {"limit"}:  # "Power (dBm)", "(mW)"
            column.header = before.header._replace(unit=column.header.unit)
            column.headings = column.headings or before.headings
        if column.field == before.field == "gain" and not column.header.unit and not column.header.chains:
            column.header = column.header._replace(unit="numeric" if before.header.unit == "dBi" else "")
    for column in table.columns:
        header = column.header
        if header.given:
            continue
        if not column.field and "max" in header.tags and not header.unknown and table.having("target"):
            column.header = header._replace(field="tuneup", unit=table.having("target")[0].header.unit)
        elif column.field in CONDUCTED and not header.unit and any(_alike_dbm(table, column, other) for other in named):
            column.header = header._replace(unit="dBm")
        else:
            decide = (
                _of_conducted if column.field in CONDUCTED else _of_radiated if column.field in RADIATED else _of_other
            )
            column.mean(decide(table, column, named))
