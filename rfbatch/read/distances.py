"""Tell the separation from what is often headed the same: the lab's safe distance, and its test site's."""

import re
from math import isnan

from ..core.names import fold
from ..core.units import dimension
from .files.sheet import Cell
from .headers import RESULTS
from .numbers import scan
from .tables import Column, Table


def is_test_site_distance(column: Column, cells: list[Cell]) -> bool:
    """Beside a field strength, a distance of whole metres is where it was measured."""
    if (
        column.field != "distance"
        or column.header.given
        or re.search("separation|prediction|evaluation", fold(column.label))
    ):
        return False
    numbers = [number for cell in cells if isinstance(cell.value, float | str) for number in scan(cell).numbers]
    return bool(numbers) and all((number.unit or column.header.unit) == "m" and number.value >= 1 for number in numbers)


def _is_odd(values: list[float]) -> bool:
    """Nobody chooses a separation such as 35.52."""
    return any(round(value * 2, 6) % 1 for value in values)


def _meaning(table: Table, column: Column, bare_s: list[Column], at_header: bool) -> str:
    """`bare_s` are the columns headed S, which may be the result or the limit."""
    results = table.having("density", "limit", "ratio", "index", "result")
    computed = [result for result in results if result.field != "limit"]
    tags, values = column.header.tags, table.numbers(column)
    vague = not tags & {"distance", "separation"} or "low" in tags
    in_mm = column.header.unit == "mm" and not table.having("density")
    of_density = any(dimension(result.header.unit) == "density" for result in results)
    last = of_density and not in_mm and all(column.place > result.place for result in results)
    worked_out = len(set(values)) > 1 and _is_odd(values)
    nothing_else_computed = len(computed) == len(bare_s) and (vague or worked_out)
    given_elsewhere = (vague and (at_header or worked_out)) or column is not table.having(
        column.field, "distance", "safe_distance"
    )[0]
    if last and (nothing_else_computed or given_elsewhere):
        return "safe_distance"
    s_is_limit = bare_s and not table.having("limit") and all(s == round(s, 1) for s in table.numbers(bare_s[0]))
    if s_is_limit and vague and column.header.unit == "cm" and _is_odd(values):
        return "safe_distance"
    bare_d = "d" in tags and vague and not in_mm and (last or not computed)
    if column.field == "unnamed_length" or bare_d or (last and not computed and "separation" not in tags):
        return "doubtful_distance"
    return "distance"


def settle_distances(table: Table) -> None:
    for column in table.columns if any(map(table.cells, table.having("field"))) else ():
        if is_test_site_distance(column, table.cells(column)):
            column.mean("field_distance")
    bare_s = [column for column in table.having("density") if column.header.tags & {"s", "density"} == {"s"}]
    at_header = any(not isnan(column.header.at_cm) for column in table.having(*RESULTS - {"safe_distance"}))
    for column in table.having("distance", "unnamed_length"):
        if not column.header.given:
            column.mean(_meaning(table, column, bare_s, at_header))
    for column in table.having("field_distance") if not table.having("field") else ():
        column.mean("distance")
    if table.having("safe_distance") and not table.having("limit", "distance") and not at_header:
        for column in bare_s:
            column.mean("limit")  # the distance was worked out from it
