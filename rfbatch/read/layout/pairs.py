"""The way to read a row as labels, each with its values to its right."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.names import fold
from ...core.units import dimension, to_decibels
from ..files.sheet import Cell
from ..words.figures import RESTATED_DB
from ..words.keys import Key, key_kind, keys_within
from ..words.labels import agrees, label_key, parse, role_of
from ..words.lexicon import Lexicon
from ..words.looks import DASH, FIGURE, WORDS, is_unit, look, weight, written_pair
from ..words.meanings import MERGED, Head
from ..words.numbers import scan_text
from ..words.vocabulary import INPUTS, POWERS, QUANTITIES
from .grid import Row
from .tables import PAIRS, Series, Table, make_series

# Over the values of a data sheet. The first kind says something of them; the second does not.
_STATISTIC = re.compile(r"(?:min|typ|nom|max|limit|lower|upper|最[小大]|典型|標準|최[소대])\w*\.?(?: ?[(\[].*)?")
PLAIN_HEAD = re.compile(
    r"(?:test )?(?:value|unit|symbol|formula|condition|note|remark|comment|spec|description|parameter)\w*\.?"
)

_ITEM = re.compile(r"(?:item|parameter|feature|characteristic)s?")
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

    def over(self, value: Cell) -> list[Head]:
        return [Head(cell) for cell in self.heads if cell.col == value.col]

    def without_asides(self, row: Row) -> Row:
        """Its units stay, and so does a row that would be left with no figure."""
        listed = Row(row.number, {col: c for col, c in row.at.items() if col not in self.asides or is_unit(c)})
        return listed if listed.figures else row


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


def _keys_a_power(cell: Cell, pair: Pair, rest: list[Cell]) -> bool:
    """ "2400-2483.5 MHz | 20 dBm"."""
    leads = not pair.stubs and look(cell).dimensions == ("frequency",)
    return leads and bool(rest) and "power" in look(rest[0]).dimensions


def _labels_from_behind(cell: Cell, pair: Pair, rest: list[Cell]) -> bool:
    """ "20 dBm | Output power", or "f = | 156 | frequency in MHz"."""
    label, carried = parse(cell.text), look(pair.values[-1]).dimensions
    if not pair.stubs:
        return not rest and weight(cell) == 2 and bool(label.unit or carried) and not cell.text[0].isdigit()
    lacks_unit = not carried and not parse(pair.stubs[-1].text).unit
    return lacks_unit and bool(label.unit) and pair.role in QUANTITIES and role_of(label) == pair.role


def _starts_pair(cell: Cell, pair: Pair, rest: list[Cell]) -> bool:
    if not rest or not (weight(cell) or cell.text.endswith(":")):
        return False
    if not pair.stubs:
        return bool(pair.values) and not weight(rest[0])
    return bool(pair.values) or (len(pair.stubs) == 2 and weight(pair.stubs[0]) == 1 and not weight(pair.stubs[1]))


def _pair_within(cell: Cell, pair: Pair, rest: list[Cell]) -> Pair | None:
    """ "Gain: 3 dBi", unless a label before it still waits for its value, or figures follow."""
    written = written_pair(cell.value) if isinstance(cell.value, str) and (pair.values or not pair.stubs) else None
    if not written or any(look(other).kind != WORDS for other in rest[:2]):
        return None
    return Pair([cell._replace(value=written[0])], [cell._replace(value=written[1])])


def split_row(row: Row) -> list[Pair]:
    pairs = [Pair()]
    for at, cell in enumerate(row.cells):
        rest, pair = row.cells[at + 1 :], pairs[-1]
        if within := _pair_within(cell, pair, rest):
            pairs += [within, Pair()]
        elif _starts_pair(cell, pair, rest):
            pairs.append(Pair([cell]))
        elif _keys_a_power(cell, pair, rest):
            pair.stubs.append(cell)
        elif _is_value(cell, pair, rest):
            pair.values.append(cell)
        elif not pair.values or _labels_from_behind(cell, pair, rest):
            pair.stubs.append(cell)
        elif not pair.stubs and rest:
            pairs.append(Pair([cell]))  # what came before was the row's number
    pairs = [pair for pair in map(_with_names_as_values, pairs) if pair.values]
    return [pair for pair in pairs if pair.stubs] or pairs


def _with_names_as_values(pair: Pair) -> Pair:
    """In a row of words alone, those after the label are its values."""
    if len(pair.stubs) < 2 or (pair.values and (pair.role in INPUTS or not _are_names(pair))):
        return pair
    keep = 1 + (len(pair.stubs) > 2 and weight(pair.stubs[1]) > 0 and not key_kind(pair.stubs[1].text))
    return Pair(pair.stubs[:keep], [*pair.stubs[keep:], *pair.values])


def _are_names(pair: Pair) -> bool:
    """ "Mode | 802.11b | 11 | -" has values only, though some look like figures."""
    return weight(pair.stubs[0]) == 1 and all(look(value).kind == DASH for value in pair.values)


def is_header(row: Row) -> bool:
    labels = [cell for cell in row.filled if weight(cell)]
    if row.figures or len(labels) < 2 or (row.filled[-1] not in labels and "power" in look(row.filled[-1]).dimensions):
        return False
    return weight(row.filled[-1]) == 2 or (len(row.filled) > 2 and 3 * len(labels) >= 2 * len(row.filled))


def value_heads(row: Row) -> tuple[Cell, ...] | None:
    """For a row such as "Parameter | Min | Typ | Max | Unit", those of its labels that say something."""
    rest = row.filled[1:] if len(row.filled) > 1 and not _STATISTIC.fullmatch(fold(row.filled[0].text)) else row.filled
    telling = tuple(cell for cell in rest if _STATISTIC.fullmatch(fold(cell.text)) or is_unit(cell))
    plain = [cell for cell in rest if PLAIN_HEAD.fullmatch(fold(cell.text))]
    if row.figures or len(row.filled) < 2 or 3 * len((*telling, *plain)) < 2 * len(rest):
        return None
    kinds = {dimension(parse(cell.text).unit) for cell in row.filled if is_unit(cell)}
    return telling if len(kinds) < 3 else None  # the units of many quantities head a table


def heads_statistics(row: Row) -> bool:
    """Min, Typ and Max are of one quantity, and so are no lines of a table."""
    return value_heads(row) is not None and any(_STATISTIC.fullmatch(fold(cell.text)) for cell in row.cells)


def heads_a_data_sheet(row: Row) -> bool:
    """Min, Typ, Max and Unit, or Item and Value: each row below has a quantity of its own."""
    texts = [fold(cell.text) for cell in row.filled]
    valued = sum(map(bool, map(_STATISTIC.fullmatch, texts))) > 1 or "value" in texts
    listed = not {"unit", "units"}.isdisjoint(texts) or texts[:2] == ["parameter", "value"]
    if len(texts) == 2 and _ITEM.fullmatch(texts[0]) and PLAIN_HEAD.fullmatch(texts[1]):
        return True
    return valued and listed and not any(weight(cell) == 2 for cell in row.filled)


def _is_factor_of(factor: float, level_db: float) -> bool:
    return 0 < factor < 1 and abs(to_decibels(factor, "numeric") - level_db) < RESTATED_DB


def with_units(values: list[Cell]) -> list[Cell]:
    """The unit at the end of a row serves all its figures."""
    last = next((cell for cell in reversed(values) if look(cell).kind == FIGURE), None)
    unit = re.fullmatch(r"[-+\d.,e ]+ (\D.*)", last.text) if last and look(last).dimensions else None
    if unit and unit[1] == "dB" and len(values) == 2 and _is_factor_of(*(look(cell).size for cell in values)):
        return values
    return [
        cell._replace(value=f"{cell.text} {unit[1]}", number_format="")
        if unit and look(cell).size == look(cell).size and not look(cell).dimensions
        else cell
        for cell in values
    ]


def heads_of(stubs: list[Cell], inherited: tuple[Cell, ...], row: Row) -> tuple[Head, ...]:
    """An indented row is under the outer labels of the row above; one with no label of its own, under all of them."""
    nested = len(inherited) > 1 or not any(weight(stub) == 2 for stub in stubs)
    nested &= not any(stub.row < row.number for stub in stubs)  # merges say what reaches down
    outer = [Head(stub, MERGED) for stub in inherited if stub.col < row.cells[0].col and nested]
    return (*outer, *(Head(stub, MERGED * (stub.row < row.number and stub is not stubs[-1])) for stub in stubs))


def _goes_on(row: Row, above: Above) -> bool:
    """One more value under the label above: "GSM 1800: 1 W", below "Power | GSM 900: 2 W"."""
    if not (above.stubs and row.number == above.last + 1 and (text := row.title)):
        return False
    return text.col > above.stubs[-1].col and bool(look(text).dimensions) and weight(text) < 2


def _as_heading(row: Row, above: Above) -> Above | None:
    """What the row hands down, if it only heads others."""
    if row.lone and not written_pair(row.lone.text):
        titled = weight(row.lone) == 2 and row.lone.text.endswith(":")
        return Above(row.title, above.heads, (row.lone,) * titled, row.number, above.asides)
    if topic := [cell for cell in row.cells if not row.figures and "uncertainty" in parse(cell.text).tags]:
        return Above(topic[0])
    return Above() if is_header(row) else None


def _over_values(row: Row, heads: tuple[Cell, ...], above: Above) -> Above:
    described = any(fold(cell.text) in ("description", "parameter") for cell in row.filled)
    asides = tuple(cell.col for cell in row.filled[not described :] if _ASIDE.fullmatch(fold(cell.text)))
    return Above(row.filled[0] if row.filled[0] not in heads else above.section, heads, asides=asides)


def _add_keys(found: list[Series], section: Cell | None, number: int) -> None:
    """Those of its section. A frequency with a power is a transmitter in one row, and so keeps to itself."""
    whole = {"frequency"} < {series.role for series in found} & (POWERS | {"frequency"})
    for series in found:
        if section and series.role in QUANTITIES and not series.keys:
            series.keys = tuple(key for key in keys_within(section) if key.role != "region")
        series.keys += (Key("part", Cell(f"row {number}", number, 0)),) * whole


def pair_series(row: Row, above: Above, sheet_name: str, lexicon: Lexicon) -> tuple[list[Series], Above]:
    """A series for each value of the row, and what the row hands down."""
    if (heads := value_heads(row)) is not None:
        return [], _over_values(row, heads, above)
    if _goes_on(row, above):
        row = Row(row.number, {stub.col: stub for stub in above.stubs} | row.at)
    elif heading := _as_heading(row, above):
        return [], heading
    found, inherited = list[Series](), above.stubs if row.number == above.last + 1 else ()
    context = (above.section.text, sheet_name) if above.section else (sheet_name,)
    for pair in split_row(above.without_asides(row) if above.asides else row):
        if own := heads_of(pair.stubs, inherited if not found else (), row):
            values = (cell for cell in with_units(pair.values) if look(cell).kind != DASH)
            made = [make_series((*own, *above.over(cell)), {0: cell}, row.number, context, lexicon) for cell in values]
            _add_keys(made, above.section, row.number)
            inherited = inherited if found else tuple(head.cell for head in own)
            found += made
    return found, above._replace(stubs=inherited, last=row.last)


def name_of(series: Series) -> tuple[str, ...]:
    """What makes it the same statement as another: its label, its unit and its keys."""
    unit = "".join(number.unit for cell in series.filled(1) for number in scan_text(cell.text).numbers[:1])
    return (label_key(series.label), unit, *(key.name for key in series.keys))


def _clash(series: Series, earlier: Series) -> bool:
    """Under one label, two values can share a table only if each has keys of its own."""
    return name_of(series) == name_of(earlier) or not (series.keys and earlier.keys)


def _fresh_starts(block: list[Series]) -> Iterator[int]:
    """Where a label comes again, and not only in another unit on the same or the next row."""
    seen: dict[str, Series] = {}
    for at, series in ((at, series) for at, series in enumerate(block) if series.role in INPUTS):
        earlier = seen.get(label_key(series.label))
        if earlier and (series.place > earlier.place + 1 or name_of(series) == name_of(earlier)):
            seen = {}
            yield at
        seen[label_key(series.label)] = series


def _cut(block: list[Series], after: int, row_number: int) -> int:
    """Where the next table starts, below the row `after`: at a gap, or sooner if a label from above comes again."""
    places = [*(series.place for series in block), row_number]
    gaps = [at for at in range(1, len(places)) if places[at] > places[at - 1] + 1 and places[at] > after]
    again = (at for at in _fresh_starts(block) if block[at].place > after)
    return min([*again, gaps[0] if gaps and gaps[-1] != len(block) else len(block)])


def pair_tables(rows: list[list[Series]], titles: tuple[str, ...]) -> list[Table]:
    """One table, until a label comes again."""
    blocks: list[list[Series]] = [[]]
    seen: dict[tuple[str, ...], dict[tuple[str, ...], Series]] = {}  # by label and unit, and then with the keys
    for row in rows:
        block = blocks[-1]
        telling = [series for series in row if series.role in INPUTS | {"model", "mode", "radio", "band"}]
        rivals = (old for new in telling for old in seen.get(name_of(new)[:2], {}).values() if _clash(new, old))
        if earlier := [rival.place for rival in rivals if rival.place != block[-1].place]:
            cut = _cut(block, max(earlier), row[0].place)
            blocks[-1:] = [block[:cut], block[cut:]]
            seen, telling = {}, [*blocks[-1], *telling]
        blocks[-1] += row
        for series in telling:
            seen.setdefault(name_of(series)[:2], {})[name_of(series)] = series
    return [Table(PAIRS, block, [0], titles) for block in blocks if block]


def restates(values: list[Cell]) -> bool:
    """Whether the second is the first in another unit."""
    numbers = [scan_text(cell.text).numbers for cell in values if look(cell).kind == FIGURE]
    if len(numbers) != 2 or not all(numbers):
        return False
    first, second = (found[0] for found in numbers)
    units = first.unit, second.unit or "numeric" * (dimension(first.unit) == "gain")
    same = all(units) and units[0] != units[1]
    return same and abs(to_decibels(first.value, units[0]) - to_decibels(second.value, units[1])) < RESTATED_DB
