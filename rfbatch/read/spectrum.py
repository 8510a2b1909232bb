"""A record's technology, band and frequencies, from whatever it says of them."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..core import bands as plan
from ..core.bands import Band
from ..core.names import fold
from ..core.units import dimension
from ..errors import CellError
from .files.sheet import Cell
from .looks import CHANNEL, FREQUENCY, POSITION, is_value
from .record import Entry, Record
from .values import spans_mhz

_ABOVE_100_MHZ = (plan.WLAN, plan.BLUETOOTH, plan.BLE, plan.LOW_RATE, *plan.CELLULAR)
_WIDE_NAME = re.compile(r"(?:2[.,]4|5|6|5[.,][123568]) ?g(?:hz)?(?: band)?")


class Spectrum(NamedTuple):
    technology: str
    bands: tuple[Band, ...]  # a record is judged once for each; none if it gives no frequency
    cell: str


@lru_cache(maxsize=4096)
def _technology(own: tuple[str, ...], around: tuple[str, ...]) -> str:
    """The record's own, else the one that its surroundings name alone."""
    named = [found[0] for text in own if (found := plan.technologies(text))]
    named = named or [found[0] for text in around if len(found := plan.technologies(text)) == 1]
    low_energy = named[:1] == [plan.BLUETOOTH] and any(re.search(r"\bb?le\b", fold(text)) for text in own)
    return plan.BLE if low_energy else named[0] if named else ""


@lru_cache(maxsize=4096)
def _bands(band: str, own: tuple[str, ...], around: tuple[str, ...], technology: str) -> tuple[Band, ...] | None:
    """The first that names any: the Band cell, the line's other names, then its headings and titles."""
    if band:
        found = plan.bands_in(band, technology, True)
        found = plan.bands_in(band, "", False) if found == () else found  # a title's technology may not be this row's
        if found == () and not plan.technologies(band) and re.search(r"\d", band):
            return None
        if found != ():
            return found
    for texts in ((band, *own), around):
        texts = tuple(text for text in texts if set(plan.technologies(text)) <= {technology} or texts is not around)
        for text in texts:
            if (found := plan.bands_in(text, technology)) != () and (found or text not in around):
                return found
        for text in texts:
            if found := tuple(b for name in plan.technologies(text) for b in plan.implied_bands(text, name)):
                return found
    return plan.implied_bands("", technology)


def _stated(cell: Cell, unit: str, mark: str, technology: str, with_channel: bool) -> list[Band]:
    """From a frequency cell, which may hold a band's name, or a channel beside the frequency."""
    if isinstance(cell.value, str):
        text = fold(cell.value)
        if _WIDE_NAME.fullmatch(text) and (named := plan.bands_in(text, technology)):
            return list(named)
        if with_channel:
            text = re.sub(r"^\d{1,6} ?[/(\n](?= ?\d{3})|(?<=\d{4}) ?[/(] ?\d{1,3}\)?$", "", text)
        plain = cell._replace(
            value=re.sub(r"\((?![kmg]hz)[^\d()]+\)", "", CHANNEL.sub("", text)).strip(" /:,-") or text
        )
        if is_value(plain):
            cell = plain
        elif ranges := FREQUENCY.findall(text) or re.findall(r"\(([\d.]{3,} ?[-~] ?[\d.]{3,})\)", text):
            cell = cell._replace(value="/".join(ranges))
        elif named := plan.bands_in(text, technology, True):
            return list(named)
    spans = spans_mhz(cell, unit, mark)
    if technology in _ABOVE_100_MHZ and min(low for low, _ in spans) < 100:
        raise CellError(
            f"holds {cell.text}, which is no {technology} frequency in {unit or 'MHz'}: check value and unit"
        )
    return [Band.of("", low, high) for low, high in spans]


def _from_frequency_columns(record: Record, entries: list[Entry], technology: str) -> list[Band]:
    up, down = list[Band](), list[Band]()
    entries = [entry for entry in entries if fold(entry[1].text) not in ("~", "to")]
    edges = len(entries) > 1 and len({column.cell for column, _ in entries}) == 1  # two cells under one header
    for entry in entries:
        header = entry[0].header
        found = record.parse(entry, _stated, header.unit, record.page.mark, technology, "channel" in header.tags) or []
        (down if "receive" in header.tags and "transmit" not in header.tags else up).extend(found)
        edges |= bool(header.tags & {"low", "high"})
    if edges and up:
        blank = [c for c in record.columns.get("frequency", ()) if c.place not in record.line.cells and not c.constant]
        if blank and all("low" in column.header.tags for column, _ in entries):
            record.warn(
                "one-edge", record.where(blank[0]), "The range has no upper edge: its lower one is judged alone."
            )
        up = [Band.of("", min(band.low_mhz for band in up), max(band.high_mhz for band in up))]
    if len(entries) > 1:
        up = [band for band in up if not any(o[1:3] != band[1:3] and o.holds(*band[1:3]) for o in up)]
    if len(up) == 1 and down:
        low_mhz, high_mhz = min(band.low_mhz for band in down), max(band.high_mhz for band in down)
        return [up[0]._replace(base_low_mhz=low_mhz, base_high_mhz=high_mhz)]
    return list(dict.fromkeys(up or down))


def _frequency_in(entry: Entry, name: str, technology: str, mark: str) -> list[Band]:
    """A frequency under Band, Channel or Mode: "902-928", "CH6 (2437 MHz)"."""
    column, cell = entry
    unit = column.header.unit if dimension(column.header.unit) == "frequency" else ""
    if name == "band" and unit == "GHz" and _WIDE_NAME.fullmatch(f"{cell.text}g"):
        return list(plan.bands_in(f"{cell.text} GHz", technology) or ())
    text = fold(cell.text)
    if technology in plan.CELLULAR and not re.search(r"[-~]|mhz", text) and not unit:
        return []  # GSM 900 is a band, and 1312 a channel
    if (match := FREQUENCY.search(text)) and not (name == "band" and is_value(cell) and re.search("[-~]", text)):
        point = not re.search("[-~]", match[0])
        if point and (float(match[0][:-3]) < 330 or (name == "band" and plan.bands_in(text, technology, True))):
            return []  # a bandwidth, or a band's name
        cell = cell._replace(value=match[0])
    elif name == "mode" or not is_value(cell) or (plan.bands_in(text, technology, True) and name == "band"):
        return []
    try:
        return _stated(cell, unit, mark, technology, name == "channel")
    except CellError:
        return []


def _channels(text: str, modes: tuple[str, ...]) -> list[tuple[int, int]]:
    text = re.sub(r"ch(?:annel|an)?s?[ .#:]*|\(?(?:low|mid|middle|high)\)?", "", fold(text)).strip()
    if re.fullmatch(r"\d{1,3}(?: ?(?:[-~/,]|to) ?\d{1,3})*", text):
        return [(int(a), int(b or a)) for a, b in re.findall(r"(\d+)(?: ?(?:[-~]|to) ?(\d+))?", text)]
    return [(int(n), int(n)) for mode in modes for n in CHANNEL.findall(fold(mode))] if not text else []


def spectrum(record: Record, band: str, mode: str, radio: str) -> Spectrum:
    """A stated frequency beats a channel, and a channel beats its band."""
    around = (record.line.section, *record.table.context)
    own = (mode, radio)
    fresh = [text for name, text in (("mode", mode), ("band", band), ("radio", radio)) if name not in record.inherited]
    technology = _technology(tuple(fresh), (band, mode, radio, *around))
    if "band" in record.inherited and record.own("mode"):  # a band that fills down yields to the line's own words
        conflict = set(plan.technologies(band)) - {technology}
        band = (
            ""
            if conflict or (_bands("", (mode,), (), technology) not in ((), None) and not _fits(band, mode, technology))
            else band
        )
    named = _bands(band, own, around, technology)
    if entries := [entry for entry in record.own("frequency") if not POSITION.fullmatch(fold(entry[1].text))]:
        return Spectrum(
            technology, _labelled(_from_frequency_columns(record, entries, technology), named), entries[0][1].address
        )
    for name in ("channel", "mode", "band"):
        for entry in record.names(name) if name != "band" or band else ():
            if found := _frequency_in(entry, name, technology, record.page.mark):
                if name != "band":
                    return Spectrum(technology, _labelled(found, named), entry[1].address)
                named = tuple(found)
    located = [
        record.where(c) for name in ("frequency", "channel", "band", "mode") for c in record.columns.get(name, ())
    ]
    cell = next(iter(located), "")
    if not named and (entries := record.entries("frequency")):
        named = tuple(_from_frequency_columns(record, entries, technology))
    if named is None:
        if "frequency" not in record.page.overridden:
            where = record.names("band")[0][1].address if record.names("band") else cell
            record.fail(
                where,
                f"“{band or mode}” names a band that is not in the band plan: give its frequencies.",
                "unknown-band",
            )
        return Spectrum(technology, (), cell)
    centres = [
        [plan.channel_mhz(number, technology, named) for number in ends]
        for ends in _channels(record.text("channel"), own)
    ]
    if centres and all(low and high for low, high in centres):
        return Spectrum(technology, _labelled([Band.of("", low or 0, high or 0) for low, high in centres], named), cell)
    if centres and technology == plan.WLAN:
        record.fail(
            cell, f"Channel {record.text('channel') or mode} is no Wi-Fi channel of its band: give the frequency."
        )
    return Spectrum(technology, named, cell)


def _fits(band: str, mode: str, technology: str) -> bool:
    ours, theirs = _bands("", (mode,), (), technology) or (), plan.bands_in(band, technology, True) or ()
    return not theirs or any(a.low_mhz < b.high_mhz and b.low_mhz < a.high_mhz for a in ours for b in theirs)


def _labelled(found: list[Band], named: tuple[Band, ...] | None) -> tuple[Band, ...]:
    """Stated frequencies take the name of the band that the record names."""
    if not named or len(named) > 1:
        return tuple(found)
    return tuple(band._replace(name=band.name or named[0].name) for band in found)


def radio_name(technology: str, band: Band) -> str:
    """For a row with no Radio cell: "WLAN 5 GHz", "LTE B12", "BLE"."""
    if technology in (plan.BLUETOOTH, plan.BLE, "NFC"):
        return technology
    if technology in plan.CELLULAR and band.name:
        return f"{technology} {band.name.replace('B', 'n') if technology == 'NR' else band.name}"
    if re.fullmatch(r"B\d+", band.name):
        return band.name
    return f"{technology} {plan.band_of(band.low_mhz, band.high_mhz) if band.low_mhz > 0 else ''}".strip()
