"""The ways to read rows with their labels at the left: as pairs, or as a table with a line in each column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.names import fold
from ...core.units import dimension, to_decibels
from ..files.sheet import Cell
from ..words.keys import Key, key_kind, keys_within
from ..words.labels import agrees, label_key, parse, role_of
from ..words.lexicon import Lexicon
from ..words.looks import DASH, FIGURE, WORDS, is_prose, is_unit, look, weight, written_pair
from ..words.meanings import MERGED, Head
from ..words.numbers import scan_text
from ..words.vocabulary import INPUTS, POWERS, QUANTITIES
from .grid import Row, titles_above
from .tables import PAIRS, TRANSPOSED, Series, Table, make_series

# Over the values of a data sheet. The first kind says something of them; the second does not.
_STATISTIC = re.compile(r"(?:min|typ|nom|max|limit|最[小大]|典型|標準|최[소대])\w*\.?(?: ?[(\[].*)?")
_PLAIN_HEAD = re.compile(
    r"(?:test )?(?:value|unit|symbol|formula|condition|note|remark|comment|spec|description|parameter)\w*\.?"
)

_MOST_NAMES = 25  # rows before a transposed table's first quantity
_ASIDE = re.compile(r"(?:symbol|formula|unit)s?")


@dataclass
class Pair:
    stubs: list[Cell] = field(default_factory=list)
    values: list[Cell] = field(default_factory=list)

    @property
    def role(self) -> str:
        return role_of(parse(" ".join(stub.text for stub in self.stubs)))


class Above(NamedTuple):
    """What the rows above hand down to a row of pairs."""

    section: Cell | None = None
    heads: tuple[Cell, ...] = ()  # Min, Typ, Max, or units
    stubs: tuple[Cell, ...] = ()
    last: int = -2
    asides: tuple[int, ...] = ()  # the columns of symbols, formulas and units, which hold no values


def _is_value(cell: Cell, pair: Pair, rest: list[Cell]) -> bool:
    """A figure of another kind, before the value, is a condition: "Output power | 2440 MHz | 8 dBm"."""
    seen = look(cell)
    if seen.kind == DASH:
        return True
    role = pair.role
    fits = any(agrees(role, carried) for carried in seen.dimensions)
    if seen.kind == WORDS:
        return role in QUANTITIES and fits and not weight(cell)
    return fits or not seen.dimensions or bool(pair.values) or not any(look(other).kind == FIGURE for other in rest)


def _labels_what_precedes(cell: Cell, value: Cell) -> bool:
    """ "20 dBm | Output power"."""
    return weight(cell) == 2 and bool(parse(cell.text).unit or look(value).dimensions) and not cell.text[0].isdigit()


def _gives_unit(cell: Cell, pair: Pair) -> bool:
    """ "f = | 156 | frequency in MHz"."""
    label = parse(cell.text)
    return bool(label.unit) and pair.role in QUANTITIES and role_of(label) == pair.role


def _starts_pair(cell: Cell, pair: Pair, rest: list[Cell]) -> bool:
    if not rest or not (weight(cell) or cell.text.endswith(":")):
        return False
    return bool(pair.values) or (len(pair.stubs) == 2 and weight(pair.stubs[0]) == 1 and not weight(pair.stubs[1]))


def split_row(row: Row) -> list[Pair]:
    pairs = [Pair()]
    for at, cell in enumerate(row.cells):
        rest, pair = row.cells[at + 1 :], pairs[-1]
        written = written_pair(cell.value) if isinstance(cell.value, str) and (pair.values or not pair.stubs) else None
        if written and not any(look(other).kind != WORDS for other in rest[:2]):
            pairs += [Pair([cell._replace(value=written[0])], [cell._replace(value=written[1])]), Pair()]
        elif _starts_pair(cell, pair, rest) and (pair.stubs or not weight(rest[0])):
            pairs.append(Pair([cell]))
        elif (
            not pair.stubs and look(cell).dimensions == ("frequency",) and rest and "power" in look(rest[0]).dimensions
        ):
            pair.stubs.append(cell)  # "2400-2483.5 MHz | 20 dBm"
        elif _is_value(cell, pair, rest):
            pair.values.append(cell)
        elif (
            not pair.values
            or (not pair.stubs and not rest and _labels_what_precedes(cell, pair.values[-1]))
            or (
                pair.stubs
                and not look(pair.values[-1]).dimensions
                and not parse(pair.stubs[-1].text).unit
                and _gives_unit(cell, pair)
            )
        ):
            pair.stubs.append(cell)
        elif not pair.stubs and rest:
            pairs.append(Pair([cell]))  # what came before was the row's number
    for pair in pairs:
        if len(pair.stubs) > 1 and (not pair.values or (pair.role not in INPUTS and _are_names(pair))):
            keep = 1 + (len(pair.stubs) > 2 and weight(pair.stubs[1]) > 0 and not key_kind(pair.stubs[1].text))
            pair.stubs, pair.values = pair.stubs[:keep], [*pair.stubs[keep:], *pair.values]
    pairs = [pair for pair in pairs if pair.values]
    return [pair for pair in pairs if pair.stubs] or pairs


def _are_names(pair: Pair) -> bool:
    """ "Mode | 802.11b | 11 | -" has values only, though some look like figures."""
    return weight(pair.stubs[0]) == 1 and all(look(value).kind == DASH for value in pair.values)


def _is_header(row: Row) -> bool:
    labels = [cell for cell in row.filled if weight(cell)]
    if row.figures or len(labels) < 2:
        return False
    return weight(row.filled[-1]) == 2 or (len(row.filled) > 2 and 3 * len(labels) >= 2 * len(row.filled))


def _value_heads(row: Row) -> tuple[Cell, ...] | None:
    """For a row such as "Parameter | Min | Typ | Max | Unit", those of its labels that say something."""
    rest = row.filled[1:] if len(row.filled) > 1 and not _STATISTIC.fullmatch(fold(row.filled[0].text)) else row.filled
    telling = tuple(cell for cell in rest if _STATISTIC.fullmatch(fold(cell.text)) or is_unit(cell))
    plain = [cell for cell in rest if _PLAIN_HEAD.fullmatch(fold(cell.text))]
    if row.figures or len(row.filled) < 2 or 3 * len((*telling, *plain)) < 2 * len(rest):
        return None
    kinds = {dimension(parse(cell.text).unit) for cell in telling if is_unit(cell)}
    return telling if len(kinds) < 3 else None  # the units of many quantities head a table


def heads_a_data_sheet(row: Row) -> bool:
    """Min, Typ, Max and Unit: each row below has a quantity of its own."""
    texts = [fold(cell.text) for cell in row.filled]
    valued = sum(map(bool, map(_STATISTIC.fullmatch, texts))) > 1 or "value" in texts
    return (
        valued
        and any(text in ("unit", "units") for text in texts)
        and not any(weight(cell) == 2 for cell in row.filled)
    )


def _with_units(values: list[Cell]) -> list[Cell]:
    """The unit at the end of a row serves all its figures."""
    last = next((cell for cell in reversed(values) if look(cell).kind == FIGURE), None)
    unit = re.fullmatch(r"[-+\d.,e ]+ (\D.*)", last.text) if last and look(last).dimensions else None
    return [
        cell._replace(value=f"{cell.text} {unit[1]}", number_format="")
        if unit and look(cell).size == look(cell).size and not look(cell).dimensions
        else cell
        for cell in values
    ]


def _heads(stubs: list[Cell], inherited: tuple[Cell, ...], row: Row) -> tuple[Head, ...]:
    """An indented row is under the outer labels of the row above; one with no label of its own, under all of them."""
    nested = len(inherited) > 1 or not any(weight(stub) == 2 for stub in stubs)
    nested &= not any(stub.row < row.number for stub in stubs)  # merges say what reaches down
    outer = [Head(stub, MERGED) for stub in inherited if stub.col < row.cells[0].col and nested]
    return (*outer, *(Head(stub, MERGED * (stub.row < row.number and stub is not stubs[-1])) for stub in stubs))


def _goes_on(row: Row, above: Above) -> bool:
    """One more value under the label above: "GSM 1800: 1 W", below "Power | GSM 900: 2 W"."""
    if not (row.lone and above.stubs and row.number == above.last + 1) or is_prose(row.lone.text):
        return False
    return row.lone.col > above.stubs[-1].col and bool(look(row.lone).dimensions) and weight(row.lone) < 2


def pair_series(row: Row, above: Above, titles: tuple[str, ...], lexicon: Lexicon) -> tuple[list[Series], Above]:
    """A series for each value of the row, and what the row hands down."""
    if (heads := _value_heads(row)) is not None:
        described = any(fold(cell.text) in ("description", "parameter") for cell in row.filled)
        asides = tuple(cell.col for cell in row.filled[not described :] if _ASIDE.fullmatch(fold(cell.text)))
        return [], Above(row.filled[0] if row.filled[0] not in heads else above.section, heads, asides=asides)
    if _goes_on(row, above):
        row = Row(row.number, {stub.col: stub for stub in above.stubs} | row.at)
    elif row.lone and not written_pair(row.lone.text):
        titled = weight(row.lone) == 2 and row.lone.text.endswith(":")
        return [], Above(
            None if is_prose(row.lone.text) else row.lone, above.heads, (row.lone,) * titled, row.number, above.asides
        )
    if topic := [cell for cell in row.cells if not row.figures and "uncertainty" in parse(cell.text).tags]:
        return [], Above(topic[0])
    if _is_header(row):
        return [], Above()
    found, inherited = list[Series](), above.stubs if row.number == above.last + 1 else ()
    context = (*([above.section.text] if above.section else ()), *titles[-1:])
    listed = Row(row.number, {col: c for col, c in row.at.items() if col not in above.asides or is_unit(c)})
    for pair in split_row(listed if above.asides and listed.figures else row):
        own = _heads(pair.stubs, inherited if not found else (), row)
        if not own:
            continue
        start = len(found)
        for value in (cell for cell in _with_units(pair.values) if look(cell).kind != DASH):
            over = tuple(Head(cell) for cell in above.heads if cell.col == value.col)
            found.append(make_series((*own, *over), {0: value}, row.number, context, lexicon))
        for series in found[start:]:
            if above.section and series.role in QUANTITIES:
                series.keys = (
                    *(key for key in keys_within(above.section) if not series.keys and key.role != "region"),
                    *series.keys,
                )
            if {"frequency"} < {other.role for other in found[start:]} & (POWERS | {"frequency"}):
                series.keys += (Key("part", Cell(f"row {row.number}", row.number, 0)),)  # a transmitter in one row
        inherited = tuple(head.cell for head in own) if not start else inherited
    return found, above._replace(stubs=inherited, last=row.last)


def _name(series: Series) -> tuple[str, ...]:
    """What makes it the same statement as another."""
    units = [number.unit for cell in series.filled(1) for number in scan_text(cell.text).numbers[:1]]
    return (label_key(series.label), *units, *(key.name for key in series.keys))


def _again(block: list[Series], after: int) -> Iterator[int]:
    """Where, below a row, a label from above it comes again under another heading."""
    before = {label_key(series.label) for series in block if series.place <= after and series.role in INPUTS}
    return (at for at, series in enumerate(block) if series.place > after and label_key(series.label) in before)


def pair_tables(rows: list[list[Series]], titles: tuple[str, ...]) -> list[Table]:
    """One table, until a label comes again. The new one then starts after the last gap, if there was one since."""
    blocks: list[list[Series]] = [[]]
    seen: dict[tuple[str, ...], int] = {}
    for row in rows:
        block = blocks[-1]
        telling = [series for series in row if series.role in INPUTS | {"model", "mode", "radio", "band"}]
        earlier = [seen[name] for name in map(_name, telling) if name in seen and seen[name] != block[-1].place]
        if earlier:
            places = [*(series.place for series in block), row[0].place]
            gaps = [at for at in range(1, len(places)) if places[at] > places[at - 1] + 1 and places[at] > max(earlier)]
            cut = min([*_again(block, max(earlier)), gaps[0] if gaps and gaps[-1] != len(block) else len(block)])
            blocks[-1:] = [block[:cut], block[cut:]]
            seen = {_name(series): series.place for series in blocks[-1]}
        blocks[-1] += row
        seen |= {_name(series): series.place for series in telling}
    return [Table(PAIRS, block, [0], titles) for block in blocks if block]


def restates(values: list[Cell]) -> bool:
    """Whether the second is the first in another unit."""
    numbers = [scan_text(cell.text).numbers for cell in values if look(cell).kind == FIGURE]
    if len(numbers) != 2 or not all(numbers):
        return False
    first, second = (found[0] for found in numbers)
    units = first.unit, second.unit or "numeric" * (dimension(first.unit) == "gain")
    same = all(units) and units[0] != units[1]
    return same and abs(to_decibels(first.value, units[0]) - to_decibels(second.value, units[1])) < 0.3


def transposed_table(rows: list[Row], start: int, sheet_name: str, lexicon: Lexicon) -> tuple[Table, int] | None:
    """The table that starts here, and the index of the first row that is no part of it."""
    if _value_heads(rows[start]) is not None and any(
        map(_STATISTIC.fullmatch, (fold(c.text) for c in rows[start].cells))
    ):
        return None
    titles, found, lines, end = titles_above(rows, start, sheet_name), list[Series](), list[int](), start
    inherited: tuple[Cell, ...] = ()
    section: list[str] = []
    names: set[tuple[str, ...]] = set()
    for at in range(start, len(rows)):
        if rows[at].lone and found and at - end < 2 and not is_prose(rows[at].cells[0].text):
            section = [rows[at].cells[0].text]
            continue
        for row in (rows[at], *rows[at].followers):
            pair = _line_values(row, lines, first=not found)
            heads = _heads(pair.stubs, inherited, row) if pair else ()
            if not pair or (found and not heads) or restates(pair.values):
                return _finished(found, lines, titles, end)
            values = dict(zip(pair.values, _with_units(pair.values), strict=True))
            cells = {col: values[cell] for col, cell in row.at.items() if cell in values}
            own = {col for col, cell in cells.items() if col in (*lines, cell.col)}  # a merge opens one line
            series = make_series(heads, cells, row.number, (*section, *titles), lexicon)
            apart = found and (at > end or row.number > found[-1].place + 1)
            listed = all(stub.row < row.number for stub in pair.stubs)  # one more value under the label above
            if ((name := _name(series)) in names and not listed) or (
                apart and (len(own) < 2 or series.role not in QUANTITIES)
            ):
                return _finished(found, lines, titles, end)
            found.append(series)
            names.add(name)
            if len(found) == _MOST_NAMES and not any(one.role in QUANTITIES and one.sizes(1) for one in found):
                return None
            lines, inherited = sorted({*lines, *own}), tuple(head.cell for head in heads)
        end = at + 1
    return _finished(found, lines, titles, end)


def _line_values(row: Row, lines: list[int], first: bool) -> Pair | None:
    """A row's labels, and its values in the table's lines."""
    if first and not row.figures:  # names over the lines, with or without a label of their own
        names = [cell for cell in row.cells if not _PLAIN_HEAD.fullmatch(fold(cell.text)) and not is_unit(cell)]
        stubs = row.cells[:1] if not key_kind(row.cells[0].text) or (len(names) > 2 and row.cells[0].col == 0) else []
        pair = Pair(stubs, [cell for cell in names if cell not in stubs])
        return pair if len(pair.values) > 1 and not any(weight(cell) == 2 for cell in pair.values) else None
    pairs = split_row(row)
    if len(pairs) != 1 or _is_header(row) or (first and len(pairs[0].values) < 2):
        return None
    if lines and not row.figures:
        pairs = [Pair([c for c in row.cells if c.col < lines[0]], [c for c in row.cells if c.col >= lines[0]])]
    return pairs[0] if pairs[0].values and (first or any(cell.col in lines for cell in pairs[0].values)) else None


def _finished(series: list[Series], lines: list[int], titles: tuple[str, ...], end: int) -> tuple[Table, int] | None:
    for one in series:
        one.cells = {line: cell for line, cell in one.cells.items() if line in lines}
    used = [line for line in lines if any(line in one.cells for one in series[1:])]
    if len(series) < 2 or len(used) < 2:
        return None
    series[0].cells = {
        line: cell for line, cell in series[0].cells.items() if line in used or look(cell).kind == FIGURE
    }
    lines = sorted({*used, *series[0].cells})
    return Table(TRANSPOSED, [one for one in series if one.cells or one.heads], lines, titles), end
