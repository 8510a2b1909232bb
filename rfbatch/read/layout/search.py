"""Find a sheet's tables: list the ways to read each stretch of rows, and keep the sequence that scores highest."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise, takewhile
from typing import NamedTuple

from ..words.keys import key_kind
from ..words.labels import parse, role_of
from ..words.lexicon import Lexicon
from ..words.looks import is_figure, weight
from ..words.meanings import UNIT
from .grid import Grid, Row, condense, titles_above
from .pairs import Above, heads_a_data_sheet, pair_series, pair_tables, restates
from .score import is_plain, series_score, table_score
from .tables import Series, Table
from .transposed import transposed_table
from .upright import Block, upright_blocks, upright_table

# Inside a table that reads well, no other is looked for beyond its first rows; inside any, not beyond the most.
_WELL_PER_ROW, _FIRST_ROWS, _MOST_ROWS = 3.5, 7, 40
_TRIED_ROWS = 40  # of two tables side by side
_LAST_COL = 16_383
_GAP_COSTS, _WASTED_LABEL = 0.5, 0.3


class Reading(NamedTuple):
    """One way to read the rows from `start` up to `end`: as tables, or one row as pairs or as mere text."""

    score: float
    start: int
    end: int
    tables: Callable[[], list[Table]] | None = None
    above: Above = Above()  # for pairs
    plain: bool = False  # it leaves nothing that another reading could do better


def _whole(blocks: list[Block], lexicon: Lexicon) -> list[Table]:
    return [upright_table(block, lexicon, whole=True) for block in blocks]


def _nested_readings(rows: list[Row], start: int, sheet_name: str, lexicon: Lexicon) -> Iterator[Reading]:
    """A table in one cell of a data sheet. That cell's label is merged down beside it, and is its title."""
    stubs = list(takewhile(lambda cell: all(cell in row.cells for row in rows[start : start + 3]), rows[start].cells))
    if not stubs or stubs[-1].row != rows[start].number or "power" not in parse(stubs[-1].text).tags:
        return
    inner = [
        row.between(stubs[-1].col + 1, _LAST_COL) for row in takewhile(lambda r: stubs[-1] in r.cells, rows[start:])
    ]
    for blocks, end in upright_blocks(inner, 0, sheet_name) if all(row.at for row in inner) else ():
        blocks = [block._replace(titles=(stubs[-1].text, *titles_above(rows, start, sheet_name))) for block in blocks]
        score = sum(table_score(upright_table(block, lexicon)) for block in blocks)
        yield Reading(score, start, start + end, partial(_whole, blocks, lexicon))


def _table_readings(rows: list[Row], start: int, above: Above, sheet_name: str, lexicon: Lexicon) -> list[Reading]:
    """A plain one stands alone."""
    if (above.heads or above.asides) and rows[start].figures:
        return []  # a row of a data sheet
    readings = []
    for blocks, end in upright_blocks(rows, start, sheet_name):
        tables = [upright_table(block, lexicon) for block in blocks]
        readings.append(Reading(sum(map(table_score, tables)), start, end, partial(_whole, blocks, lexicon)))
        if len(blocks) == 1 == len(blocks[0].header) and is_plain(tables[0]):
            return [readings[-1]._replace(plain=True)]
    readings += _nested_readings(rows, start, sheet_name, lexicon)
    if found := not above.heads and transposed_table(rows, start, sheet_name, lexicon):
        kept = {row.number for row in rows[start : found[1]]}
        seen = replace(found[0], series=[series for series in found[0].series if series.place in kept])
        readings.append(Reading(table_score(seen) - 0.1, start, found[1], partial(list, found[:1])))
    return readings


def _pairs_score(found: list[Series]) -> float:
    """A second value under one label counts for little, unless something tells it from the first."""
    score, seen = 0.0, set()
    values = [series.cells[0] for series in found]
    for series in found:
        name = (series.label, series.role)
        telling = (name not in seen or restates(values)) and (series.role, series.meaning.basis) != ("mode", UNIT)
        score += series_score(series) if telling else min(series_score(series), 0.3)
        seen.add(name)
    return score


def _may_start_table(row: Row, lexicon: Lexicon) -> bool:
    cells = row.filled
    if 2 * sum(cell.row < row.number for cell in cells) > len(cells) or heads_a_data_sheet(row):
        return False
    if len(cells) == 2 and cells[0].text.endswith(":") and not cells[1].text.endswith(":") and not weight(cells[1]):
        return False  # a label and its value
    return len(cells) > 2 or any(
        role_of(parse(cell.text)._replace(head_unknown=False)) or key_kind(cell.text) or lexicon.of_label(cell.text)
        for cell in cells
    )


def _inside(reading: Reading) -> range:
    """The rows at which no other table is looked for."""
    well = reading.score >= _WELL_PER_ROW * (reading.end - reading.start)
    return range(reading.start + (1 if reading.plain else _FIRST_ROWS if well else _MOST_ROWS), reading.end)


def _best_path(rows: list[Row], sheet_name: str, lexicon: Lexicon) -> tuple[float, list[Reading]]:
    best: dict[int, tuple[float, Reading | None]] = {0: (0.0, None)}
    above: dict[int, Above] = {}
    closed: set[int] = set()
    for start, row in enumerate(rows):
        if start not in best or start in closed:
            continue
        handed = above.get(start, Above())
        found, above[start + 1] = pair_series(row, handed, sheet_name, lexicon)
        score = _pairs_score(found) + 0.5 * len(above[start + 1].heads) * (above[start + 1].heads != handed.heads)
        wasted = 0.0 if found or row.lone else _WASTED_LABEL * sum(weight(cell) > 0 for cell in row.cells)
        readings = [Reading(score - wasted * (not score), start, start + 1, None, handed)]
        readings += [Reading(-_WASTED_LABEL, start, start + 1, list)] * bool(found)
        if _may_start_table(row, lexicon) and (tried := _table_readings(rows, start, handed, sheet_name, lexicon)):
            readings = tried if tried[0].plain else readings + tried
            closed.update(_inside(max(tried, key=lambda reading: reading.score)))
        for reading in readings:
            total = best[start][0] + reading.score
            if reading.end not in best or total > best[reading.end][0]:
                best[reading.end] = total, reading
        closed.discard(max(best))  # the search always goes on from somewhere
    path, at = [], len(rows)
    while last := best[at][1]:
        path.append(last)
        at = last.start
    return best[len(rows)][0], path[::-1]


def _tables(rows: list[Row], sheet_name: str, lexicon: Lexicon) -> list[Table]:
    tables: list[Table] = []
    pairs: list[list[Series]] = []
    first = 0
    for reading in _best_path(rows, sheet_name, lexicon)[1]:
        if reading.tables is None:
            handed = reading.above
            for row in (rows[reading.start], *rows[reading.start].followers):
                found, handed = pair_series(row, handed, sheet_name, lexicon)
                first = first if pairs else reading.start
                pairs += [found] * bool(found)
        elif found_tables := reading.tables():
            tables += [*pair_tables(pairs, titles_above(rows, first, sheet_name)), *found_tables]
            pairs = []
    return tables + pair_tables(pairs, titles_above(rows, first, sheet_name))


def _bands(rows: list[Row]) -> Iterator[list[Row]]:
    """Runs of rows. A gap ends one, unless figures follow it."""
    gaps = (at for at in range(1, len(rows)) if rows[at].number > rows[at - 1].number + 1)
    starts = [at for at in gaps if not any(map(is_figure, rows[at].at.values()))]
    return (rows[start:end] for start, end in pairwise([0, *starts, len(rows)]))


def _side_by_side(band: list[Row], sheet_name: str, lexicon: Lexicon) -> list[list[Row]]:
    """Cut at each empty column where the two sides read better apart."""

    def part(rows: list[Row], left: int, right: int) -> list[Row]:
        return [cut for row in rows if (cut := row.between(left, right)).at]

    def score(left: int, right: int) -> float:
        return _best_path(condense(part(band[:_TRIED_ROWS], left, right)), sheet_name, lexicon)[0]

    used: set[int] = set()
    for row in (row for row in band if len(row.at) > 1 and not used.issuperset(row.at)):
        used.update(() if len(row.at) < 30 and row.lone else row.at)
    cols = sorted(used)
    starts = [col for before, col in pairwise(cols) if col > before + 1]
    last = max(col for row in band for col in row.at) if starts else 0
    edges = [0]
    for start, end in pairwise([*starts, last + 1]):
        if score(edges[-1], start - 1) + score(start, end - 1) > score(edges[-1], end - 1) + _GAP_COSTS:
            edges.append(start)
    return [part(band, left, right - 1) for left, right in pairwise([*edges, last + 1])] if edges[1:] else [band]


def find_tables(grid: Grid, sheet_name: str, lexicon: Lexicon) -> list[Table]:
    """From the top. The tables at the left edge are searched as one, so that each sees what stands above it."""
    blocks: list[list[Row]] = [[]]
    for band in _bands(grid.rows) if grid.rows else ():
        left, *others = _side_by_side(band, sheet_name, lexicon)
        blocks[0] += left
        blocks += others
    tables = [table for rows in blocks if rows for table in _tables(condense(rows), sheet_name, lexicon)]
    return sorted(tables, key=lambda table: table.top)
