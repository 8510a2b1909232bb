"""Read one cell as a power, a gain, a frequency and so on. Each function gives a value or raises CellError."""

import re
from collections.abc import Iterable
from math import inf, isnan, log10, nan
from typing import NamedTuple

from ...core.names import fold
from ...core.units import UNITS, dimension, to_decibels
from ...errors import CellError, UnitError
from ..files.sheet import Cell, Odd
from .meanings import choice_in
from .numbers import Number, Scan, scan, scan_text, settle
from .vocabulary import CHOICES, HARMLESS_WORDS, cue

LIMITS_DB = {"power": (-200, 100), "gain": (-100, 80), "field": (-100, 250)}
LIMITS_DB["power in dBW"] = -200, 130  # an earth station's EIRP
DEVICE_ROLES = frozenset(("distance", "fcc_id", "ic_id", "category", "class", "antenna_spacing", *CHOICES))
DEVICE_ROLES |= {"product", "applicant", "manufacturer", "report_number", "prepared_by", "reviewed_by"}
_WITH_FOOTNOTE_LETTER = re.compile(r"(?!802\.|11[a-d])([-+]?\d+(?:[.,]\d+)?)[a-d]")  # once a superscript
_INCH_MARK = re.compile(r"(?<=\d) ?(?:[\"”]|′′|'')")
_NAMES = {"power": "a power", "gain": "a gain", "field": "a field strength"}
_USUAL_UNITS = {"power": ("dBm", "mW", "W"), "gain": ("dBi", "numeric")}
LARGEST_TOLERANCE_DB = 15
RESTATED_DB = 0.3  # figures closer than this are one level, written in two units
LOWEST_MHZ, HIGHEST_MHZ = 0.003, 300_000


class Level(NamedTuple):
    """A figure in decibels, with the least and the most that would be printed the same."""

    db: float
    low_db: float
    high_db: float
    unit: str
    tolerance_db: float = nan

    @property
    def linear(self) -> bool:
        return not (self.unit and UNITS[self.unit].decibels)

    @property
    def top_db(self) -> float:
        return self.db if isnan(self.tolerance_db) else self.db + self.tolerance_db

    def shifted(self, by_db: float) -> "Level":
        return Level(self.db + by_db, self.low_db + by_db, self.high_db + by_db, self.unit, self.tolerance_db)

    def could_be(self, level_db: float) -> bool:
        """Whether it is that level, rounded."""
        return self.low_db - 0.011 <= level_db <= self.high_db + 0.011


def sum_db(levels_db: Iterable[float]) -> float:
    return 10 * log10(sum(10 ** (level_db / 10) for level_db in levels_db))


def highest(levels: list[Level]) -> Level:
    """The highest, passing over a figure in a linear unit that only restates one in decibels."""
    exact = [level for level in levels if not level.linear]
    others = [
        level
        for level in levels
        if level.linear and not any(level.could_be(other.db) or level.could_be(other.top_db) for other in exact)
    ]
    return max(exact + others, key=lambda level: level.top_db)


def _level(value: float, reach: float, unit: str) -> Level:
    return Level(to_decibels(value, unit), to_decibels(value - reach, unit), to_decibels(value + reach, unit), unit)


def level_of(number: Number, unit: str, mark: str) -> Level:
    value = settle(number, unit, mark)
    half = number.step / 2 * (1000 if value != number.value else 1)
    if unit and UNITS[unit].decibels:
        half = min(half, 0.05)  # 20 dBm is a setting, not 19.5 rounded
    return _level(value, half, unit)


def _scan(cell: Cell, what: str) -> Scan:
    marked = isinstance(cell.value, str) and _WITH_FOOTNOTE_LETTER.fullmatch(cell.text)
    found = scan_text(marked[1]) if marked else scan(cell)
    if not found.numbers or not HARMLESS_WORDS.issuperset(found.words):
        raise _unreadable(cell, what)
    if isinstance(cell.value, str) and re.fullmatch(r"\([\d.,]+\)", fold(cell.value)):
        raise CellError(f"holds {cell.text}, and brackets may mean a negative number: type it without them")
    return found


def _unreadable(cell: Cell, what: str) -> CellError:
    return CellError(f"holds “{cell.text[:60]}”, which cannot be read as {what}: type one value there")


def _units(numbers: tuple[Number, ...], default: str, kind: str, cell: Cell, what: str) -> list[str]:
    """Each number's unit: its own, else the next one in the cell, else the header's."""
    units, unit = [], default if dimension(default) == kind else ""
    for number in reversed(numbers):
        if number.unit and dimension(number.unit) != kind:
            raise _unreadable(cell, what)
        unit = number.unit or unit
        units.append(unit)
    return units[::-1]


def _with_implied_unit(numbers: tuple[Number, ...], kind: str, unit: str) -> tuple[Number, ...]:
    """Of "40 (16 dBi)": the bare figure has the unit in which it agrees with the other, else that of its label."""
    first, second = numbers
    unit = unit if dimension(unit) == kind else ""
    other, bare = (second, first) if second.unit else (first._replace(unit=first.unit or unit), second)
    if bare.unit or not other.unit:
        return numbers
    level_db = to_decibels(other.value, other.unit)
    units = (name for name in (unit, *_USUAL_UNITS.get(kind, ())) if name and name != other.unit)
    misses_db = {name: abs(to_decibels(bare.value, name) - level_db) for name in units}
    agreeing = (name for most_db in (RESTATED_DB, 2) for name, miss_db in misses_db.items() if miss_db < most_db)
    return bare._replace(unit=next(agreeing, unit or other.unit)), other


def _without_tolerance(found: Scan) -> tuple[str, tuple[Number, ...], Number | None]:
    """The shape and the numbers that are left, and the upper tolerance."""
    shape, numbers = found.shape, found.numbers
    if (
        sign := re.fullmatch(r"(N|N=?N|N~N(?:N~N)?)/?(?:±(N)|\+(N)(?:[/~,]?-?N)?|-?N[/~]\+(N))", shape)
    ) and sign.lastindex:
        return sign[1], numbers[: sign[1].count("N")], numbers[shape[: sign.end(sign.lastindex)].count("N") - 1]
    return ("NN", numbers[::2], numbers[1]) if shape == "N±NN" else (shape, numbers, None)  # 8±1 (7.94 mW)


def _stands_for_one(shape: str, units: list[str], words: tuple[str, ...]) -> bool:
    """Whether the highest of its figures says all: of a range, of low and high, or of levels in two units each."""
    restated = len(set(units)) > 1 and re.fullmatch(r"N[=/]?N|N~N/?N~N|NN(?:/NN)+", shape)
    ranked = {"hi", "high", "peak"} & set(words) or len({"min", "typ", "max"} & {word[:3] for word in words}) > 1
    return bool(restated or shape in ("N~N", "N-N") or (len(units) > 1 and ranked))


def levels(cell: Cell, kind: str, unit: str, mark: str) -> list[Level]:
    """A power, field strength or gain. Several come back only from a list, such as "17/18"."""
    what = _NAMES[kind]
    found = _scan(cell, what)
    shape, numbers, tolerance = _without_tolerance(found)
    if kind == "gain":
        spelt = {"dB": "dBi", "": "numeric" * ("numeric" in found.words)}
        numbers = tuple(number._replace(unit=spelt.get(number.unit, number.unit)) for number in numbers)
    if tolerance and dimension(tolerance.unit) == kind and UNITS[tolerance.unit].decibels:
        unit = tolerance.unit
    if shape in ("NN", "N=N"):
        numbers = _with_implied_unit(numbers, kind, unit)
    units = _units(numbers, unit, kind, cell, what)
    if not all(units):
        raise UnitError(f"holds {cell.text[:60]}, and neither it nor its header gives a unit")
    read = [level_of(number, own, mark) for number, own in zip(numbers, units, strict=True)]
    low_db, high_db = LIMITS_DB["power in dBW" if "dBW" in units else kind]
    if not all(low_db <= level.db <= high_db for level in read):
        raise CellError(f"holds {cell.text[:60]}, which is not possible for {what} in {units[0]}: check value and unit")
    if _stands_for_one(shape, units, found.words) or (shape == "NN" and read[0].db == read[1].db):
        read = [highest(read)]
    elif not re.fullmatch(r"N(?:/N)*", shape):
        raise _unreadable(cell, what)
    if tolerance:
        read = [read[0]._replace(tolerance_db=_tolerance_db(tolerance, units[0], read[0].db, cell))]
    return read


def _tolerance_db(number: Number, default_unit: str, of_db: float, cell: Cell) -> float:
    unit, value = number.unit or default_unit or "dB", abs(number.value)
    if unit == "%":
        value = 10 * log10(1 + value / 100)
    elif dimension(unit) == "power" and not UNITS[unit].decibels and not isnan(of_db):
        value = sum_db([of_db, to_decibels(value, unit)]) - of_db
    elif not UNITS[unit].decibels:
        raise _unreadable(cell, "a tolerance in dB")
    if value > LARGEST_TOLERANCE_DB:
        raise CellError(f"holds {cell.text[:60]}, which is too large for a tolerance: check it")
    return value


def tolerance_db(cell: Cell, unit: str = "", of_db: float = nan) -> float:
    """The upper tolerance, from ±1, 1.5, +1/-3 or -3~+1."""
    found = _scan(cell, "a tolerance")
    first, last = found.numbers[0], found.numbers[-1]
    if found.shape in ("N", "±N"):
        return _tolerance_db(first, unit, of_db, cell)
    if re.fullmatch(r"N[/~,-]?\+?N", found.shape):
        second = -last.value if found.shape == "N-N" and first.value >= 0 else last.value
        upper = Number(max(first.value, second, 0), first.step, first.unit or last.unit)
        return _tolerance_db(upper, unit, of_db, cell)
    raise _unreadable(cell, "a tolerance")


def decibels(cell: Cell, what: str) -> float:
    """A loss or an added gain. Of a range, the smaller."""
    found = _scan(cell, what)
    if found.shape not in ("N", "N~N", "N-N") or any(n.unit not in ("", "dB", "dBm", "dBi") for n in found.numbers):
        raise _unreadable(cell, f"{what} in dB")
    value = min(number.value for number in found.numbers)
    if not 0 <= value <= 100:
        raise CellError(f"holds {cell.text[:60]}, but {what} is from 0 to 100 dB: type it as a positive number")
    return value


def distance_cm(cell: Cell, unit: str, mark: str = "") -> float:
    """Of a range or a list, the nearest."""
    written = isinstance(cell.value, str) and _INCH_MARK.sub(" inch", fold(cell.value))
    found = scan_text(re.sub(r"^(?:>=?|≥|≧)", "", written)) if written else scan(cell)
    if not re.fullmatch(r"N(?:[/~=-]?N)*", found.shape) or not HARMLESS_WORDS.issuperset(found.words):
        raise _unreadable(cell, "a distance")
    numbers = _with_implied_unit(found.numbers, "length", unit) if found.shape == "NN" else found.numbers
    units = _units(numbers, unit, "length", cell, "a distance")
    if not all(units) and any(number.value for number in numbers):
        raise UnitError(f"holds {cell.text[:60]}, and neither it nor its header gives a unit")
    pairs = list(zip(numbers, units, strict=True))
    if found.shape in ("NN", "N=N") and units[0] != units[1] and {"in", "ft"} & set(units):  # 20 cm (7.8 in)
        pairs = [pair for pair in pairs if pair[1] not in ("in", "ft")] or pairs
    value_cm = round(min(settle(number, own, mark) * UNITS[own or "cm"].scale for number, own in pairs), 9)
    if not 0 <= value_cm <= 1e7:
        raise CellError(f"holds {cell.text[:60]}, which is not possible for a distance: type 0 or more")
    if value_cm > 0.5 and fold(cell.text).startswith(("<", "≤", "≦")):
        raise CellError(f"holds {cell.text[:60]}, which leaves open how near it is: type the least distance")
    return value_cm


def _ratio(found: Scan, text: str) -> float | None:
    """Of 1:8 or 2/8."""
    first, last = found.numbers[0], found.numbers[-1]
    one_in = found.shape == "NN" and ":" in text and first.value == 1 and last.value >= 1
    fraction = found.shape == "N/N" and not first.unit and last.value > 0
    return first.value / last.value if (one_in or fraction) and not last.unit else None


def duty(cell: Cell, unit: str) -> tuple[float, str]:
    """The duty as a fraction, and what is doubtful about it."""
    if cue("continuous").match(fold(cell.text)):
        return 1.0, ""
    found = _scan(cell, "a duty cycle")
    first, last, doubt = found.numbers[0], found.numbers[-1], ""
    if (ratio := _ratio(found, cell.text)) is not None:
        value = ratio
    elif found.shape in ("N/NN", "N/N=N") and last.unit == "%" and found.numbers[1].value > 0:  # 4/24 (16.7 %)
        value = max(first.value / found.numbers[1].value, last.value / 100)
    elif found.shape not in ("N", "N~N", "N-N") or last.unit not in ("", "%", "dB"):
        raise _unreadable(cell, "a duty cycle")
    elif (last.unit or unit) == "dB":
        value = 10 ** (min(max(first.value, last.value), 1) / 10)
    else:
        value = max(first.value, last.value)
        if last.unit == "%" or value > 1:
            if not (last.unit or unit) and value < 10:
                raise UnitError(f"holds {cell.text}, which could be {value:g} % or one in {value:g}")
            value /= 100
        elif unit == "%" and value > 0:
            doubt = f"holds {value:g} under a header in %: read as {value * 100:g} %. If it is {value:g} %, type the %"
    if not 0 < value <= 1 + 1e-12:
        raise CellError(f"holds {cell.text[:60]}, but a duty cycle is above 0 and at most 100 %: correct it")
    return min(value, 1.0), doubt


def spans_mhz(cell: Cell, unit: str, mark: str = "") -> list[tuple[float, float]]:
    """Frequencies and ranges: 2437, 902-928, 2412/2437/2462."""
    if isinstance(cell.value, str) and re.fullmatch(r"(\d)\d{3}(?:,\1\d{3})+", fold(cell.value)):
        cell = cell._replace(value=cell.value.replace(",", "/"))
    found = _scan(cell, "a frequency")
    if found.shape == "N±N":  # its tolerance makes no difference
        found = Scan("N", (found.numbers[0]._replace(unit=found.numbers[0].unit or found.numbers[1].unit),))
    if not re.fullmatch(r"N(?:[~-]N)?(?:/?N(?:[~-]N)?)*", found.shape):
        raise _unreadable(cell, "a frequency")
    values_mhz = []
    for number, own in zip(found.numbers, _units(found.numbers, unit, "frequency", cell, "a frequency"), strict=True):
        value = settle(number, own or "MHz", mark)
        own = own or ("GHz" if 2.4 <= value < 2.5 or 5.15 <= value < 5.9 else "")  # the stricter, and the likelier
        if not own and not 30 <= value <= 7125:
            raise UnitError(f"holds {cell.text[:60]}, and neither it nor its header gives a unit")
        values_mhz.append(round(value * UNITS[own or "MHz"].scale, 9))
        if not LOWEST_MHZ <= values_mhz[-1] <= HIGHEST_MHZ:
            raise CellError(f"holds {cell.text[:60]}, which in {own} is outside 3 kHz to 300 GHz: check value and unit")
    spans, values = [], iter(values_mhz)
    for part in re.findall(r"N(?:[~-]N)?", found.shape):
        ends = [next(values) for _ in range(part.count("N"))]
        if ends[-1] < ends[0] / 2:
            raise _unreadable(cell, "a frequency range")
        spans.append((min(ends), max(ends)))
    return spans


def count(cell: Cell) -> float:
    """A number of antennas or streams: 2, 2Tx, 2x2, 2T2R."""
    found = re.fullmatch(r"(\d{1,4})(?:\.0+)? ?(?:tx|t ?\d+r|x ?\d+|ss|ant\w*|chains?)?(?: ?mimo)?", fold(cell.text))
    if not found or not int(found[1]):
        raise CellError(cell.value.problem) if isinstance(cell.value, Odd) else _unreadable(cell, "a count")
    return float(found[1])


def choice(cell: Cell, name: str) -> str:
    """A tier, body, correlation or role, from any of its spellings. The vocabulary lists the strictest first."""
    if value := choice_in(cell.text, name):
        return value
    raise CellError(f"holds “{cell.text[:60]}”, which is no {name}: type one of {', '.join(CHOICES[name])}")


def setting(name: str, cell: Cell, unit: str, mark: str = "") -> float | str:
    """A value that holds for a whole device or run."""
    match name:
        case "distance" | "antenna_spacing":
            return distance_cm(cell, unit, mark)
        case "gain":
            return highest(levels(cell, "gain", "dBi" if unit in ("", "dB") else unit, mark)).top_db
        case "tolerance":
            return tolerance_db(cell, unit)
        case "duty":
            return duty(cell, unit)[0]
        case "loss":
            return decibels(cell, "a loss")
    return choice(cell, name) if name in CHOICES else cell.text


def figure(cell: Cell, unit: str, mark: str) -> Level | None:
    """A result that the lab printed, or None. Its full rounding interval is kept, in decibels too."""
    found = None if isinstance(cell.value, Odd) else scan(cell)
    if not found or found.shape != "N" or found.words or re.match(r"[<≤≦]", cell.text):
        return None
    number = found.numbers[0]
    unit = number.unit or unit
    try:
        value = settle(number, unit, mark)
    except CellError:
        return None
    reach = number.step * (1 if abs(value) >= 100 * number.step else 0.5)  # a long figure may have been cut off
    level = _level(value, reach, unit)
    return level if -inf < level.high_db < 300 else None
