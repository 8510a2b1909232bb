"""The way to read rows as a table with its labels at the left, and a line in each column."""

from ...core.names import fold
from ..words.keys import key_kind
from ..words.lexicon import Lexicon
from ..words.looks import is_figure, is_prose, is_unit, look, weight
from ..words.vocabulary import QUANTITIES
from .grid import Row, titles_above
from .pairs import PLAIN_HEAD, Pair, heads_of, heads_statistics, is_header, name_of, restates, split_row, with_units
from .tables import TRANSPOSED, Series, Table, make_series

_MOST_NAMES = 25  # rows before a transposed table's first quantity


def transposed_table(rows: list[Row], start: int, sheet_name: str, lexicon: Lexicon) -> tuple[Table, int] | None:
    """The table that starts here, and the index of the first row that is no part of it."""
    if heads_statistics(rows[start]):
        return None
    titles, found, lines, end = titles_above(rows, start, sheet_name), list[Series](), list[int](), start
    context, names, next_row = titles, set[tuple[str, ...]](), rows[start].number
    for at in range(start, len(rows)):
        if rows[at].lone and found and at - end < 2 and not is_prose(rows[at].cells[0].text):
            context = (rows[at].cells[0].text, *titles)
            continue
        for row in (rows[at], *rows[at].followers):
            series = _row_series(row, found, lines, context, lexicon)
            if not series or _starts_anew(series, names, lines, apart=at > end or row.number > next_row):
                return _finished(found, lines, titles, end)
            found.append(series)
            names.add(name_of(series))
            if len(found) == _MOST_NAMES and not any(one.role in QUANTITIES and one.sizes(1) for one in found):
                return None
            lines, next_row = sorted({*lines, *_lines_of(series, lines)}), row.number + 1
        end = at + 1
    return _finished(found, lines, titles, end)


def _row_series(
    row: Row, above: list[Series], lines: list[int], context: tuple[str, ...], lexicon: Lexicon
) -> Series | None:
    pair = _line_values(row, lines, first=not above)
    if not pair or restates(pair.values):
        return None
    heads = heads_of(pair.stubs, tuple(head.cell for head in above[-1].heads) if above else (), row)
    values = dict(zip(pair.values, with_units(pair.values), strict=True))
    cells = {col: values[cell] for col, cell in row.at.items() if cell in values}
    return make_series(heads, cells, row.number, context, lexicon) if heads or not above else None


def _lines_of(series: Series, lines: list[int]) -> list[int]:
    """A merge fills the lines that there are, but opens only one."""
    return [col for col, cell in series.cells.items() if col == cell.col or col in lines]


def _starts_anew(series: Series, names: set[tuple[str, ...]], lines: list[int], apart: bool) -> bool:
    """Its label is written again, or it stands after a gap or a heading and is no quantity in several lines."""
    again = name_of(series) in names and any(head.cell.row == series.place for head in series.heads)
    return again or (apart and (len(_lines_of(series, lines)) < 2 or series.role not in QUANTITIES | {"ignore"}))


def _line_names(row: Row) -> Pair | None:
    """Names over the lines, with or without a label of their own."""
    names = [cell for cell in row.cells if not PLAIN_HEAD.fullmatch(fold(cell.text)) and not is_unit(cell)]
    stubs = row.cells[:1] if not key_kind(row.cells[0].text) or (len(names) > 2 and row.cells[0].col == 0) else []
    if stubs and len(row.cells) > 3 and weight(row.cells[1]) and all(key_kind(cell.text) for cell in row.cells[2:]):
        stubs = row.cells[:2]  # a wider label, and then the row's own
    pair = Pair(stubs, [cell for cell in names if cell not in stubs])
    return pair if len(pair.values) > 1 and not any(weight(cell) == 2 for cell in pair.values) else None


def _line_values(row: Row, lines: list[int], first: bool) -> Pair | None:
    """A row's labels, and its values in the table's lines."""
    if first and not row.figures:
        return _line_names(row)
    pairs = split_row(row)
    if len(pairs) != 1 or is_header(row) or (first and len(pairs[0].values) < 2):
        return None
    if lines and (not row.figures or any(cell.col in lines and look(cell).dimensions for cell in pairs[0].stubs)):
        pairs = [Pair([c for c in row.cells if c.col < lines[0]], [c for c in row.cells if c.col >= lines[0]])]
    return pairs[0] if pairs[0].values and (first or any(cell.col in lines for cell in pairs[0].values)) else None


def _finished(series: list[Series], lines: list[int], titles: tuple[str, ...], end: int) -> tuple[Table, int] | None:
    for one in series:
        one.cells = {line: cell for line, cell in one.cells.items() if line in lines}
    used = [line for line in lines if any(line in one.cells for one in series[1:])]
    if len(series) < 2 or len(used) < 2:
        return None
    series[0].cells = {line: cell for line, cell in series[0].cells.items() if line in used or is_figure(cell)}
    lines = sorted({*used, *series[0].cells})
    return Table(TRANSPOSED, [one for one in series if one.cells or one.heads], lines, titles), end
