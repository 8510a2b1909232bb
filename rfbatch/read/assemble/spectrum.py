"""A record's technology, band and frequencies, from whatever it says of them."""

import re
from functools import lru_cache
from typing import NamedTuple

from ...core import bands as plan
from ...core.bands import Band
from ...core.names import fold
from ...core.radios import Scope
from ...core.units import dimension
from ...errors import CellError
from ..files.sheet import Cell
from ..layout.tables import Table
from ..words.figures import spans_mhz
from ..words.keys import CHANNEL, POSITION, scope_in
from ..words.looks import is_bare, quantities
from .join import Record
from .page import Entry

_ABOVE_100_MHZ = (plan.WLAN, plan.BLUETOOTH, plan.BLE, plan.LOW_RATE, *plan.CELLULAR)
_WIDE_NAME = re.compile(r"(?:2[.,]4|5|6|5[.,][123568]) ?g(?:hz)?(?: band)?")
_WIDEST_CHANNEL_MHZ = 330


class Spectrum(NamedTuple):
    technology: str
    bands: tuple[Band, ...]  # a record is judged once for each; none if it gives no frequency
    cell: str


@lru_cache(maxsize=256)
def context(table: Table) -> tuple[str, ...]:
    """What may name the technology or band of all its lines: labels such as "LTE band", and the titles."""
    labels = [
        series.label
        for series in table.having("", "mode", "band", "channel", "frequency")
        if not (series.keys and series.sizes(1))
    ]
    return (*(label for label in labels if plan.technologies(label) or plan.bands_in(label)), *table.titles)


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


def stated_bands(cell: Cell, unit: str, mark: str, technology: str, with_channel: bool) -> list[Band]:
    """From a frequency cell, which may hold a band's name, or a channel beside the frequency."""
    if isinstance(cell.value, str):
        text = fold(cell.value)
        if _WIDE_NAME.fullmatch(text) and (named := plan.bands_in(text, technology)):
            return list(named)
        if with_channel:
            text = re.sub(r"^\d{1,6} ?[/(\n](?= ?\d{3})|(?<=\d{4}) ?[/(] ?\d{1,3}\)?$", "", text)
        plain = re.sub(r"\((?![kmg]hz)[^\d()]+\)", "", CHANNEL.sub("", text)).strip(" /:,-") or text
        ranges = [] if is_bare(plain) else re.findall(r"(?<![\d.])\d{3,5}(?:\.\d+)? ?[-~] ?\d{3,5}(?:\.\d+)?", text)
        if not is_bare(plain) and not ranges and (named := plan.bands_in(text, technology, True)):
            return list(named)
        cell = cell._replace(value="/".join(ranges) or plain)
    spans = spans_mhz(cell, unit, mark)
    if technology in _ABOVE_100_MHZ and min(low for low, _ in spans) < 100:
        raise CellError(
            f"holds {cell.text}, which is no {technology} frequency in {unit or 'MHz'}: check value and unit"
        )
    return [Band.of("", low, high) for low, high in spans]


def _is_bandwidth(entry: Entry) -> bool:
    """Among the words of a cell, a small figure in MHz or kHz says how wide a channel is."""
    return (bool(entry.words) and not scope_in(entry.cell.text).spans_mhz) or bool(
        re.search("spac|step|separ|width|bw", entry.words)
    )


def _share_a_label(entries: list[Entry]) -> bool:
    """Two cells under one label are the edges of a range."""
    first, last = entries[0].series, entries[-1].series
    return len(entries) == 2 and first is not last and first.heads == last.heads


def _is_an_edge(entry: Entry) -> bool:
    named = entry.label.tags & {"low", "high"} or fold(entry.series.cell.text) in ("from", "to")
    return bool(named) and not entry.keys


def from_entries(record: Record, entries: list[Entry], technology: str) -> list[Band]:
    up, down = list[Band](), list[Band]()
    tuned = [entry for entry in entries if not _is_bandwidth(entry)] or entries
    for entry in tuned:
        tags = entry.label.tags
        found = record.parse(entry, stated_bands, entry.unit, record.page.mark, technology, "channel" in tags) or []
        (down if "receive" in tags and "transmit" not in tags else up).extend(found)
    if up and (_share_a_label(entries) or any(map(_is_an_edge, tuned))):
        if (blank := record.blank("frequency")) and all("low" in entry.label.tags for entry in entries):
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


@lru_cache(maxsize=4096)
def _frequency_in(text: str, unit: str, role: str, technology: str, mark: str) -> list[Band]:
    """A frequency under Band, Channel or Mode: "902-928", "CH6 (2437 MHz)"."""
    unit = unit if dimension(unit) == "frequency" else ""
    text = re.sub(r"(?<=\d) ?\([a-z].*\)$", "", text) if role == "band" and unit else text  # "3.6 (CBRS, 10 MHz)"
    if role == "band" and unit == "GHz" and _WIDE_NAME.fullmatch(f"{text}g"):
        return list(plan.bands_in(f"{text} GHz", technology) or ())
    named = role != "channel" and plan.bands_in(text, technology, role == "band")
    if technology in plan.CELLULAR and not re.search(r"[-~]|mhz", text) and not unit:
        return []  # GSM 900 is a band, and 1312 a channel
    written = _written_frequencies(text, role == "band")
    if written and not (named and role == "band" and not re.search("[-~]", written[0])):
        text = "/".join(written)
    elif role == "mode" or not is_bare(text) or named:
        return []
    try:
        found = stated_bands(Cell(text, 0, 0), unit, mark, technology, role == "channel")
    except CellError:
        return []
    is_range = role == "band" and "-" in text
    return found if written or unit or is_range or min(band.low_mhz for band in found) >= 300 else []


def _written_frequencies(text: str, under_band: bool) -> list[str]:
    """Those with a unit, but for a band's name and a channel's width."""
    found = (q.text for q in quantities(text) if q.dimension == "frequency" and not _WIDE_NAME.fullmatch(q.text))
    return [
        figure
        for figure in found
        if any(high >= _WIDEST_CHANNEL_MHZ or high > low or under_band for low, high in scope_in(figure).spans_mhz)
    ]


def _lines(cell: Cell) -> str:
    return fold(cell.value if isinstance(cell.value, str) else cell.text)


def _channels(text: str, modes: tuple[str, ...]) -> list[tuple[int, int]]:
    text = re.sub(r"ch(?:annel|an)?s?[ .#:]*|\(?(?:low|mid|middle|high)\)?", "", fold(text)).strip()
    if re.fullmatch(r"\d{1,3}(?: ?(?:[-~/,]|to) ?\d{1,3})*", text):
        return [(int(a), int(b or a)) for a, b in re.findall(r"(\d+)(?: ?(?:[-~]|to) ?(\d+))?", text)]
    return [(int(n), int(n)) for mode in modes for n in CHANNEL.findall(fold(mode))] if not text else []


def spectrum(record: Record, band: str, mode: str, radio: str) -> Spectrum:
    """Also settles which radio the record is about, which its other look-ups go by."""
    found = _spectrum(record, band, mode, radio)
    record.scope = Scope(frozenset(filter(None, [found.technology])), tuple(span[1:3] for span in found.bands))
    return found


def _spectrum(record: Record, band: str, mode: str, radio: str) -> Spectrum:
    """A stated frequency beats a channel, a channel beats its band, and a band beats what the product's table says."""
    around, own = (record.section, *context(record.table)), (mode, radio)
    fresh = [text for role, text in (("mode", mode), ("band", band), ("radio", radio)) if role not in record.inherited]
    technology = _technology(tuple(fresh), (band, mode, radio, *around))
    if "band" in record.inherited and mode and "mode" not in record.inherited and not _fits(band, mode, technology):
        band = ""  # a band that fills down yields to the line's own words
    named = _bands(band, own, around, technology)
    if entries := [entry for entry in record.own.get("frequency", ()) if not POSITION.fullmatch(fold(entry.cell.text))]:
        return Spectrum(
            technology, _labelled(from_entries(record, entries, technology), named), entries[0].cell.address
        )
    for role in ("channel", "mode", "band"):
        for entry in record.own.get(role, ()) if role != "band" or band else ():
            if found := _frequency_in(_lines(entry.cell), entry.unit, role, technology, record.page.mark):
                if role != "band":
                    return Spectrum(technology, _labelled(found, named), entry.cell.address)
                named = tuple(found)
    roles = ("frequency", "channel", "band", "mode")
    cell = next((record.where(series) for role in roles for series in record.series.get(role, ())), "")
    if named == ():
        named = _stated_elsewhere(record, technology, (*own, *around))
    if named is not None:
        return Spectrum(technology, _on_channels(record, own, technology, named, cell), cell)
    if "frequency" not in record.page.overridden:
        where = record.own["band"][0].cell.address if "band" in record.own else cell
        message = f"“{band or mode}” names a band that is not in the band plan: give its frequencies."
        record.fail(where, message, "unknown-band")
    return Spectrum(technology, (), cell)


def _on_channels(
    record: Record, own: tuple[str, ...], technology: str, named: tuple[Band, ...], cell: str
) -> tuple[Band, ...]:
    """The channels that it lists, or else the whole of its bands."""
    channel = record.text("channel")
    centres = [[plan.channel_mhz(number, technology, named) for number in ends] for ends in _channels(channel, own)]
    if centres and all(low and high for low, high in centres):
        return _labelled([Band.of("", low or 0, high or 0) for low, high in centres], named)
    if centres and technology == plan.WLAN and not named:
        record.fail(cell, f"Channel {channel or own[0]} is no Wi-Fi channel of its band: give the frequency.")
    return named


def _stated_elsewhere(record: Record, technology: str, texts: tuple[str, ...]) -> tuple[Band, ...]:
    """In a statement on its sheet; else in its mode, section or title, if that gives a range or a lone frequency."""
    record.scope = Scope(frozenset(filter(None, [technology])))
    if entries := record.entries("frequency"):
        return tuple(from_entries(record, entries, technology))
    bands = [b for entry in record.entries("band") for b in _named(entry, technology, record.page.mark)]
    titled = (found for text in texts if (found := _frequency_in(fold(text), "", "mode", technology, record.page.mark)))
    return tuple(bands or next(titled, ()))


def _named(entry: Entry, technology: str, mark: str) -> list[Band]:
    text = _lines(entry.cell)
    return _frequency_in(text, entry.unit, "band", technology, mark) or list(
        plan.bands_in(text, technology, True) or ()
    )


def _fits(band: str, mode: str, technology: str) -> bool:
    ours, theirs = _bands("", (mode,), (), technology) or (), plan.bands_in(band, technology, True) or ()
    overlap = any(a.low_mhz < b.high_mhz and b.low_mhz < a.high_mhz for a in ours for b in theirs)
    return set(plan.technologies(band)) <= {technology} and (not ours or not theirs or overlap)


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
