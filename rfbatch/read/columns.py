"""Make a column from its header cells, telling what it holds from the band, channel or mode that it is for."""

import re

from ..core.bands import bands_in, technologies
from ..core.names import fold
from ..core.units import dimension
from .files.sheet import Cell
from .headers import NAMES, POWERS, RESULTS, Header, Lexicon, parse
from .looks import CHANNEL, FREQUENCY, heading_kind
from .numbers import scan
from .tables import Column

_STANDS_ALONE = NAMES | RESULTS | {"frequency", "tolerance", "duty", "loss", "distance", "gain", "eirp", "erp"}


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
