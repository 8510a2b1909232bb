"""The one model of every layout: series of values that share their labels, crossed by lines.

In an upright table a series is a column and a line is a row; in a transposed one it is the other way round. Labels
with a value each are a table of one line.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from ...core.addresses import address
from ...core.names import fold
from ...core.units import dimension
from ..files.sheet import Cell
from ..words.keys import POSITION, Key, key_kind, key_of, keys_within
from ..words.labels import Label, parse
from ..words.lexicon import Lexicon
from ..words.looks import DASH, FIGURE, look, own_unit, quantities, weight
from ..words.meanings import CONTEXT, GIVEN, Head, Meaning, meaning_of, sample_of
from ..words.numbers import scan
from ..words.vocabulary import NAMES, QUANTITIES

UPRIGHT, TRANSPOSED, PAIRS = "upright", "transposed", "pairs"


@dataclass(eq=False)
class Series:
    heads: tuple[Head, ...]  # outermost first
    cells: dict[int, Cell]  # by line
    place: int  # its column, or its row
    meaning: Meaning = field(default_factory=Meaning)
    keys: tuple[Key, ...] = ()  # what sets it apart from the other series of a matrix

    @property
    def role(self) -> str:
        return self.meaning.role

    @property
    def tags(self) -> frozenset[str]:
        return self.meaning.label.tags

    @property
    def given(self) -> bool:
        return self.meaning.basis == GIVEN

    @cached_property
    def label(self) -> str:
        return " ".join(head.cell.text for head in self.heads)

    @property
    def cell(self) -> Cell:
        """Where a finding about all of it belongs."""
        return self.heads[-1].cell if self.heads else next(iter(self.cells.values()))

    def filled(self, most: int = 200) -> list[Cell]:
        return list(islice((cell for cell in self.cells.values() if look(cell).kind != DASH), most))

    def sizes(self, most: int = 200) -> list[float]:
        """The first number in each of its figures."""
        return [seen.size for seen in map(look, self.filled(most)) if seen.kind == FIGURE and seen.size == seen.size]

    def widest(self) -> float:
        """The largest size of any number in its figures: of -1/+3, 3."""
        figures = (cell for cell in self.filled() if look(cell).size == look(cell).size)
        return max((abs(number.value) for cell in figures for number in scan(cell).numbers), default=0)

    def carried(self) -> set[str]:
        """The dimensions of the units that its first cells carry."""
        return {found for cell in self.filled(3) for found in look(cell).dimensions}

    def is_in_db(self) -> bool:
        return self.meaning.unit == "dB" or self.carried() == {"decibel"}

    def unit(self) -> str:
        """Its label's, else that of its first cells."""
        return self.meaning.unit or next(filter(None, map(own_unit, self.filled(3))), "")

    def mean(self, role: str, unit: str | None = None, basis: str | None = None) -> None:
        old = self.meaning
        self.meaning = old._replace(role=role, unit=old.unit if unit is None else unit, basis=basis or old.basis)

    def tag(self, tag: str) -> None:
        self.meaning = self.meaning._replace(label=self.meaning.label._replace(tags=self.tags | {tag}))


@dataclass(eq=False)
class Table:
    way: str
    series: list[Series]
    lines: list[int]
    titles: tuple[str, ...]  # nearest first; the sheet's name last
    sections: dict[int, Cell] = field(default_factory=dict)  # by line, the heading above it
    stubs: list[Cell] = field(default_factory=list)  # labels of its keys, such as "Channel" before 1, 6 and 11
    topic: str = ""  # what it is about, if that is not a radio
    confirmed: bool = False  # the lab's results follow from it as it is read
    borne_out: tuple[Series, ...] = ()  # the distances, duties and losses without which they would not

    def having(self, *roles: str) -> list[Series]:
        return [series for series in self.series if series.meaning.role in roles]

    def unsettled(self, *roles: str) -> list[Series]:
        """Those whose meaning the user has not given."""
        return [series for series in self.having(*roles) if not series.given]

    def labels(self) -> list[Cell]:
        return [*(head.cell for series in self.series for head in series.heads), *self.stubs]

    def everything(self) -> list[Cell]:
        return [*self.labels(), *(cell for series in self.series for cell in series.cells.values())]

    def where(self, series: Series, line: int) -> str:
        """The address of a series' cell on a line, filled or not."""
        if cell := series.cells.get(line):
            return cell.address
        if self.way == PAIRS:
            return series.cell.address
        return address(line, series.place) if self.way == UPRIGHT else address(series.place, line)

    @cached_property
    def top(self) -> int:
        return min((series.heads[0].cell if series.heads else series.cell).row for series in self.series)

    @property
    def extent(self) -> tuple[int, int, int, int]:
        """Top, left, bottom, right."""
        cells = [head.cell for series in self.series for head in series.heads]
        cells += [cell for s in self.series if s.cells for cell in (s.cells[min(s.cells)], s.cells[max(s.cells)])]
        cols = [cell.col for cell in cells]
        return self.top, min(cols), max(cell.row for cell in cells), max(cols)


def make_series(
    heads: tuple[Head, ...],
    cells: dict[int, Cell],
    place: int,
    context: tuple[str, ...],
    lexicon: Lexicon,
    hints: dict[int, Label] | None = None,
) -> Series:
    """With a first meaning, from its labels alone. `hints` has, by row, what the stub of a row of keys says."""
    meaning = meaning_of(heads, context, sample_of(list(islice(cells.values(), 20))), lexicon)
    series = Series(heads, cells, place, meaning)
    keys: list[Key] = []
    for at, (cell, _) in enumerate(heads):
        if lexicon.of_label(cell.text) and meaning.role in NAMES:
            continue
        if not key_kind(cell.text):
            keys += keys_within(cell) if meaning.role in QUANTITIES else ()
        elif not _is_part_of_label(cell, meaning):
            above = [parse(head.cell.text) for head in reversed(heads[:at]) if not key_kind(head.cell.text)]
            stub = [hints[cell.row]] if hints and cell.row in hints else []
            first = sorted([*stub, *above], key=lambda hint: "bandwidth" in hint.tags)  # a corner may be its column's
            keys.append(key_of(cell, [*first, *map(parse, context)]))
    series.keys = _one_frequency(keys, meaning.role)
    return _by_gain(series, context) if heads and series.filled(1) else series


def _by_gain(series: Series, context: tuple[str, ...]) -> Series:
    """Under "5 dBi" stand the distances to keep from such an antenna, if they are lengths or a title says so.

    They are separations only by that name, since they are as often the lab's safe distances.
    """
    gains = [found.text for found in quantities(fold(series.cell.text)) if found.dimension == "gain"]
    if not gains or weight(series.cell) or series.given:
        return series
    titles = list(map(parse, context))
    bare = series.role == "gain" and not series.carried()
    unit = next((title.unit for title in titles if bare and dimension(title.unit) == "length"), "")
    if unit or series.carried() == {"length"}:
        tags = {tag for title in titles for tag in title.tags}
        role = "safe_distance" if tags & {"safe", "calculated"} else "distance" * ("separation" in tags)
        series.meaning = Meaning(role or "doubtful_distance", unit, parse("separation distance"), CONTEXT)
        series.keys = (Key("gain", series.cell._replace(value=gains[-1])),)
    return series


def _is_part_of_label(cell: Cell, meaning: Meaning) -> bool:
    """ "Frequency" over "Low", and "Antenna" over 1."""
    if meaning.role == "frequency":
        return bool(POSITION.fullmatch(cell.text.lower()))
    return key_kind(cell.text) == "number" and any(name.endswith(cell.text) for name in meaning.label.chains)


def _one_frequency(keys: list[Key], role: str) -> tuple[Key, ...]:
    """Of two that look like frequencies, the upper is a cellular channel's number, or a band."""
    tuned = [key for key in keys if key.role == "frequency" and dimension(key.unit) in ("", "frequency")]
    upper = tuned if role == "frequency" else tuned[:-1]
    return tuple(
        key._replace(role="channel" if key.name.isdigit() else "band") if key in upper else key for key in keys
    )
