"""A table once it is found, and the meaning of its columns."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from math import isnan
from typing import NamedTuple

from .bands import bands_in, technologies
from .cells import Cell, fold
from .headers import CONDUCTED, NAMES, POWERS, RESULTS, Header, Lexicon, label_key, parse
from .looks import CHANNEL, FREQUENCY, heading_kind, is_dash, is_value, own_dimension
from .numbers import scan
from .units import dimension

_DIMENSIONS = dict.fromkeys(POWERS, ("power", "field")) | {"gain": ("gain",), "distance": ("length",)}
_DIMENSIONS |= {"frequency": ("frequency",)}
_STANDS_ALONE = NAMES | RESULTS | {"frequency", "tolerance", "duty", "loss", "distance", "gain", "eirp", "erp"}


@dataclass(eq=False)
class Column:
    place: int
    cell: Cell  # its header
    label: str
    header: Header
    headings: tuple["Column", ...] = ()  # in a matrix: the band, channel or mode that it is for
    constant: Cell | None = None  # for a heading or a pair: the value, the same on every line
    repeat: int = 0  # which of several like parts it is in

    @property
    def field(self) -> str:
        return self.header.field

    def mean(self, new_field: str) -> None:
        self.header = self.header._replace(field=new_field)

    @property
    def scope(self) -> frozenset[str]:
        """What sets it apart from the other columns of a matrix."""
        texts = {fold(heading.constant.text) for heading in self.headings if heading.constant}
        return frozenset(texts | {f"#{self.repeat}"} if self.repeat else texts)


class Line(NamedTuple):
    """A row of a table, or a column of a transposed one."""

    cells: dict[int, Cell]  # by the place of their column
    number: int
    section: str = ""  # the heading above it


@dataclass
class Table:
    columns: list[Column]
    titles: list[str]  # nearest first; the sheet's name last
    top: int
    lines: list[Line] = field(default_factory=list)
    transposed: bool = False
    pairs: list[Column] = field(default_factory=list)  # stand in where a line has no value of its own

    def having(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def cells(self, column: Column, most: int = 200) -> list[Cell]:
        found = (line.cells.get(column.place) for line in self.lines)
        return list(islice((cell for cell in found if cell and not is_dash(cell)), most))

    @cached_property
    def context(self) -> tuple[str, ...]:
        """What may name the technology or band of all its lines: headers such as "LTE band", and the titles."""
        labels = [column.label for column in self.having("mode", "band", "channel", "frequency")]
        return (*(label for label in labels if technologies(label)), *self.titles)

    @property
    def about_groups(self) -> bool:
        return bool(self.having("members", "group")) or any("radios" in parse(title).tags for title in self.titles)

    @property
    def kind(self) -> str:
        fields = {column.field for column in self.columns}
        if fields & POWERS:
            return "tune-up"
        if "gain" in fields and not fields & {"density", "ratio", "index"}:
            return "antenna gain"
        if self.about_groups and not fields & (RESULTS - {"verdict", "result"} | {"frequency"}):
            return "simultaneous"
        if fields & {"device", "model"} and fields & {"distance", "tier", "body", "role", "fcc_id", "ic_id"}:
            return "" if fields & {"frequency", "channel"} else "device"
        return ""

    def layouts(self, fields: frozenset[str]) -> list[list[Column]]:
        """The columns that make one record. A list has one such set; a matrix has one per band, channel or mode."""
        scopes = list(dict.fromkeys(column.scope for column in self.columns if column.field in fields))
        scopes = [scope for scope in scopes if not any(scope < other for other in scopes)]
        homeless = [column for column in self.columns if not any(column.scope <= scope for scope in scopes)]
        layouts = []
        for scope in scopes:
            own = [column for column in self.columns if column.scope <= scope]
            headings = {fold(h.constant.text): h for column in own for h in column.headings if h.constant}
            layouts.append([*own, *homeless, *headings.values()])
        return layouts


def _constant(cell: Cell, field_name: str, unit: str = "") -> Column:
    return Column(-1, cell, cell.text, Header(field_name, unit), constant=cell)


def _heading(cell: Cell, kind: str, hints: list[Header]) -> Column:
    """A bare number is a frequency or a channel only where something says so."""
    unit = next((hint.unit for hint in hints if dimension(hint.unit) == "frequency"), "")
    if kind == "number":
        tags = frozenset().union(*(hint.tags for hint in hints))
        kind = "channel" if "channel" in tags and scan(cell).numbers[0].value.is_integer() else "mode"
        kind = "frequency" if kind == "mode" and (unit or "frequency" in tags) and "bandwidth" not in tags else kind
        kind = "band" if kind == "mode" and "band" in tags else kind
    elif kind == "frequency" and re.fullmatch(r"(?:1\.4|3|5|10|15|20|40|80|160|320) ?mhz", fold(cell.text)):
        kind = "mode"  # a bandwidth
    return _constant(cell, kind, unit)


def _embedded_headings(cell: Cell) -> list[Column]:
    """From a header such as "Gain at 2450 MHz" or "WLAN 5 GHz power"."""
    text = fold(cell.text)
    if match := FREQUENCY.search(text) or CHANNEL.search(text):
        return [_constant(cell._replace(value=match[0]), "frequency" if "mhz" in match[0] else "channel")]
    named = bands_in(cell.text) or technologies(cell.text)
    words = [word for word in cell.text.split() if parse(word).unknown or re.search(r"\d|hz", fold(word))]
    return [_constant(cell._replace(value=" ".join(words)), "mode")] if named else []


def make_column(place: int, parts: list[Cell], spanning: set[Cell], hints: list[Header], lexicon: Lexicon) -> Column:
    """From a column's header cells, top first. Those in `spanning` stand over several columns."""
    whole = " ".join(part.text for part in parts)
    kinds = ["" if lexicon(part.text).given else heading_kind(part.text) for part in parts]
    words = [part for part, kind in zip(parts, kinds, strict=True) if not kind]
    label = " ".join(part.text for part in words)
    header = lexicon(label)
    if lexicon(whole).given or (parse(whole).chains and not header.chains and kinds[-1] == "number"):
        return Column(place, parts[-1], whole, lexicon(whole))
    lower = lexicon(" ".join(part.text for part in words if part not in spanning or part is words[-1]))
    stands_alone = lower.field in _STANDS_ALONE and not (lower.chains or header.tags & {"safe", "allowed"})
    if lower.given or (stands_alone and lower.tags and header.field != "tuneup") or lower.field == "tolerance":
        header = lower._replace(
            unit=lower.unit or header.unit,
            chains=header.chains,
            summed=header.summed,
            at_cm=header.at_cm,
            tags=header.tags,
        )
    if header.field == "frequency" and kinds[-1] == "channel" and not CHANNEL.search(fold(parts[-1].text)):
        return Column(place, parts[-1], whole, lexicon(whole))  # Frequency, over Low and High
    hints = [header, *hints]
    headings = [_heading(part, kind, hints) for part, kind in zip(parts, kinds, strict=True) if kind]
    for heading in [heading for heading in headings if heading.field == "frequency"][:-1]:
        heading.mean("channel" if heading.label.isdigit() else "band")  # a cellular channel number, over its frequency
    if header.field in POWERS or header.field in ("gain", "tolerance", "duty", "loss", "frequency", "distance"):
        headings += [heading for part in words if header.field != "frequency" for heading in _embedded_headings(part)]
    if kinds[-1] and (header.field in NAMES or header.field in ("frequency", "antennas")):
        header = header._replace(field="", unit="")  # "Channel" over 1, 6, 11 names the headings, not the cells
    return Column(place, parts[-1], whole, header, tuple(headings))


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
    """Settle what the headers alone leave open, from the titles, the other columns and the cells."""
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
    _settle_powers(table)
    _settle_distances(table)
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


def _numbers(table: Table, column: Column) -> list[float]:
    found = [scan(cell) for cell in table.cells(column) if isinstance(cell.value, float | str)]
    return [one.numbers[0].value for one in found if one.numbers]


def _is_difference(table: Table, column: Column, powers: list[Column]) -> bool:
    """Whether the column's first value is what two of the powers differ by."""
    firsts = [value for power in powers for value in _numbers(table, power)[:1]]
    return any(
        0 < value < 1 and abs(a - b - value) < 0.006
        for value in _numbers(table, column)[:1]
        for a in firsts
        for b in firsts
    )


def _alike_dbm(table: Table, column: Column, other: Column) -> bool:
    """A power with no unit is in dBm if it stays within 3 of a column that is."""
    ours, theirs = _numbers(table, column), _numbers(table, other)
    return other.header.unit == "dBm" and bool(ours and theirs) and 0 <= max(ours) - max(theirs) <= 3


def _about_antenna(table: Table) -> bool:
    """Whether it comes from an antenna's data sheet."""
    electrical = any(re.search("vswr|efficiency|impedance", fold(column.label)) for column in table.columns)
    return electrical and not table.having(*RESULTS, "distance")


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


def _settle_powers(table: Table) -> None:
    named = [column for column in table.columns if column.field in CONDUCTED - {"unnamed_power"}]
    for before, column in zip(table.columns, table.columns[1:], strict=False):
        bare = not column.header.tags and not column.header.unknown and not column.header.chains
        if column.field == "unnamed_power" and bare and before.field in POWERS | {"limit"}:  # "Power (dBm)", "(mW)"
            column.header = before.header._replace(unit=column.header.unit)
            column.headings = column.headings or before.headings
        if column.field == "gain" and not column.header.unit and before.field == "gain" and not column.header.chains:
            column.header = column.header._replace(unit="numeric" if before.header.unit == "dBi" else "")
    for column in [column for column in table.columns if not column.header.given]:
        tags = column.header.tags
        either = tags >= {"eirp", "erp"}
        if (
            column.field in ("eirp", "erp")
            and named
            and (either or re.search("higher|greater|larger|max ?\\(p", fold(column.label)))
        ) or (
            column.field == "power"
            and "calculated" in tags
            and "total" not in tags
            and column.header.unit in ("mW", "W")
            and len(named) > 1
        ):
            column.mean("result")
        elif (
            column.field == "unnamed_power"
            and tags
            and tags <= {"max", "high", "low", "typical", "target"}
            and not column.header.unknown
        ):
            column.mean("ignore" if "low" in tags else "power")
        elif (
            column.field == "tuneup_or_target"
            and column.header.unit == "dB"
            and len(table.having(*POWERS)) > 1
            and all(abs(value) <= 6 for value in _numbers(table, column))
        ):
            column.mean("tolerance")
        elif column.field == "loss" and any("reading" in other.header.tags for other in named):
            column.mean("amplifier_gain" if len(named) == 1 else "ignore")  # the test cable's, to add to the reading
        elif column.field == "duty" and not column.header.unit and _is_difference(table, column, named):
            column.mean("ignore")  # a correction in dB, which the total already holds
        elif not column.field and tags == {"g"} and named:
            column.mean("gain")
        elif (
            column.field in CONDUCTED
            and not column.header.unit
            and any(_alike_dbm(table, column, other) for other in named)
        ):
            column.header = column.header._replace(unit="dBm")
        elif column.field == "eirp" and either:
            column.mean("erp")
        elif column.field == "target" and "typical" in tags and any("max" in other.header.tags for other in named):
            column.mean("power")  # Min, Typ and Max
        elif column.field == "power" and "input" in tags and len(named) == 1 and _about_antenna(table):
            column.mean("ignore")  # what the antenna can take
    for column in table.having("tolerance"):
        cells = table.cells(column, 20)
        if not named and not table.having("eirp", "erp", "field", "unnamed_power") and "tuneup" in column.header.tags:
            column.mean("tuneup_or_target" if any(map(is_value, cells)) else "tolerance")
    for column in table.columns:
        if not column.field and "max" in column.header.tags and not column.header.unknown and table.having("target"):
            column.header = column.header._replace(field="tuneup", unit=table.having("target")[0].header.unit)
        unitless = not column.header.unit and not any(map(own_dimension, table.cells(column, 20)))
        if column.field == "field" and not column.header.given and (table.having("limit", "density") and not named):
            if column.header.unit == "V/m":  # a table of limits
                column.mean("ignore")
        elif column.field == "field" and named and column.header.unit in ("V/m", ""):
            column.mean("ignore")  # the lab's result
        elif (
            column.field in CONDUCTED
            and unitless
            and table.cells(column)
            and not any(map(is_value, table.cells(column)))
        ):
            column.mean("mode" if len(named) > 1 else column.field)  # "Power mode: high"


def _settle_distances(table: Table) -> None:
    """Tell the separation from the lab's safe distance, which is often headed the same."""
    for column in table.columns if any(map(table.cells, table.having("field"))) else ():
        if is_test_site_distance(column, table.cells(column)):
            column.mean("field_distance")
    results = table.having("density", "limit", "ratio", "index", "result")
    computed = table.having("density", "ratio", "index", "result")
    bare_s = [column for column in computed if "s" in column.header.tags and "density" not in column.header.tags]
    at_header = any(not isnan(column.header.at_cm) for column in results)
    distances = table.having("distance", "unnamed_length")
    for column in distances:
        tags = column.header.tags
        if column.header.given:
            continue
        in_mm = column.header.unit == "mm" and not table.having("density")
        last = bool(results) and not in_mm and all(column.place > result.place for result in results)
        last = last and any(dimension(result.header.unit) == "density" for result in results)
        values = [cell.value for cell in table.cells(column) if isinstance(cell.value, float)]
        worked_out = len(set(values)) > 1 and any(round(value * 2, 6) % 1 for value in values)
        vague = not tags & {"distance", "separation"} or "low" in tags
        uncomputed = len(computed) == len(bare_s) and (vague or worked_out)
        computed_elsewhere = (vague and (at_header or worked_out)) or column is not distances[0]
        bare_d = "d" in tags and vague and not in_mm and (last or not computed)
        # An odd distance beside a round S, and no limit: S is the limit, and the distance was worked out from it.
        odd = any(round(value * 2, 6) % 1 for value in _numbers(table, column)) and column.header.unit == "cm"
        from_limit = odd and vague and bool(bare_s) and not table.having("limit")
        if (last and (uncomputed or computed_elsewhere)) or (
            from_limit and all(v == round(v, 1) for v in _numbers(table, bare_s[0]))
        ):
            column.mean("safe_distance")
        elif column.field == "unnamed_length" or bare_d or (last and not computed and "separation" not in tags):
            column.mean("doubtful_distance")
    for column in table.having("field_distance") if not table.having("field") else ():
        column.mean("distance")
    if table.having("safe_distance") and not table.having("limit", "distance") and not at_header:
        for column in bare_s:
            column.mean("limit")  # the distance was worked out from it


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
