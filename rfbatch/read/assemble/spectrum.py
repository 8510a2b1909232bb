"""A record's technology, band and frequencies, from whatever it says of them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...core import bands as plan
from ...core.bands import Band
from ...core.names import fold
from ...core.radios import Scope
from ...core.units import dimension
from ...errors import CellError
from ...records import Transmitter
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

    @property
    def scope(self) -> Scope:
        return Scope(frozenset(filter(None, [self.technology])), tuple(span[1:3] for span in self.bands))


def edges_mhz(spans: Sequence[Band | Transmitter]) -> tuple[float, float]:
    return min(span.low_mhz for span in spans), max(span.high_mhz for span in spans)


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
        if found != ():
            return found
        if not plan.technologies(band) and re.search(r"\d", band):
            return None
    for texts in ((band, *own), [text for text in around if set(plan.technologies(text)) <= {technology}]):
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
        wanted = f"{technology} frequency in {unit or 'MHz'}"
        raise CellError(f"holds {cell.text}, which is no {wanted}: check value and unit")
    return [Band.of("", low, high) for low, high in spans]


def _is_bandwidth(entry: Entry) -> bool:
    """Among the words of a cell, a small figure in MHz or kHz says how wide a channel is."""
    small = bool(entry.words) and not scope_in(entry.cell.text).spans_mhz
    return small or bool(re.search("spac|step|separ|width|bw", entry.words))


def _are_edges(entries: list[Entry], tuned: list[Entry]) -> bool:
    """Of one range: two cells under one label, or cells under "Low" and "High"."""
    first, last = entries[0].series, entries[-1].series
    named = (e.label.tags & {"low", "high"} or fold(e.series.cell.text) in ("from", "to") for e in tuned if not e.keys)
    return (len(entries) == 2 and first is not last and first.heads == last.heads) or any(named)


def _between_edges(record: Record, entries: list[Entry], edges: list[Band]) -> Band:
    if (blank := record.blank("frequency")) and all("low" in entry.label.tags for entry in entries):
        record.warn("one-edge", record.where(blank[0]), "The range has no upper edge: its lower one is judged alone.")
    return Band.of("", *edges_mhz(edges))


def _lies_within(band: Band, others: list[Band]) -> bool:
    return any(other[1:3] != band[1:3] and other.holds(*band[1:3]) for other in others)


def _from_entries(record: Record, entries: list[Entry], technology: str) -> list[Band]:
    """What it transmits on. Frequencies that it receives on are a base station's."""
    up, down = list[Band](), list[Band]()
    tuned = [entry for entry in entries if not _is_bandwidth(entry)] or entries
    for entry in tuned:
        tags = entry.label.tags
        found = record.parse(entry, stated_bands, entry.unit, record.page.mark, technology, "channel" in tags) or []
        (down if "receive" in tags and "transmit" not in tags else up).extend(found)
    if up and _are_edges(entries, tuned):
        up = [_between_edges(record, entries, up)]
    elif len(entries) > 1:
        up = [band for band in up if not _lies_within(band, up)]
    if len(up) == 1 and down:
        low_mhz, high_mhz = edges_mhz(down)
        return [up[0]._replace(base_low_mhz=low_mhz, base_high_mhz=high_mhz)]
    return list(dict.fromkeys(up or down))


@lru_cache(maxsize=4096)
def _frequency_in(text: str, unit: str, role: str, technology: str, mark: str) -> list[Band]:
    """A frequency under Band, Channel or Mode: "902-928", "CH6 (2437 MHz)"."""
    unit = unit if dimension(unit) == "frequency" else ""
    if role == "band" and unit:
        text = re.sub(r"(?<=\d) ?\([a-z].*\)$", "", text)  # "3.6 (CBRS, 10 MHz)"
        if unit == "GHz" and _WIDE_NAME.fullmatch(f"{text}g"):
            return list(plan.bands_in(f"{text} GHz", technology) or ())
    written = _written_frequencies(text, role == "band")
    if _is_only_a_name(text, written, unit, role, technology):
        return []
    try:
        found = stated_bands(Cell("/".join(written) or text, 0, 0), unit, mark, technology, role == "channel")
    except CellError:
        return []
    is_range = role == "band" and "-" in text
    return found if written or unit or is_range or edges_mhz(found)[0] >= 300 else []


def _is_only_a_name(text: str, written: list[str], unit: str, role: str, technology: str) -> bool:
    """Of a band, a channel or a mode. `written` has its frequencies that carry a unit."""
    if technology in plan.CELLULAR and not unit and not re.search(r"[-~]|mhz", text):
        return True  # GSM 900 is a band, and 1312 a channel
    if role == "band" and plan.bands_in(text, technology, True):
        return not (written and re.search("[-~]", written[0]))
    return not written and (role == "mode" or not is_bare(text))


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


def _frequency_of(entry: Entry, technology: str, mark: str) -> list[Band]:
    return _frequency_in(_lines(entry.cell), entry.unit, entry.series.role, technology, mark)


def _channels(text: str, modes: tuple[str, ...]) -> list[tuple[int, int]]:
    text = re.sub(r"ch(?:annel|an)?s?[ .#:]*|\(?(?:low|mid|middle|high)\)?", "", fold(text)).strip()
    if re.fullmatch(r"\d{1,3}(?: ?(?:[-~/,]|to) ?\d{1,3})*", text):
        return [(int(a), int(b or a)) for a, b in re.findall(r"(\d+)(?: ?(?:[-~]|to) ?(\d+))?", text)]
    return [(int(n), int(n)) for mode in modes for n in CHANNEL.findall(fold(mode))] if not text else []


def spectrum(record: Record, band: str, mode: str, radio: str) -> Spectrum:
    """Also settles which radio the record is about, which its other look-ups go by."""
    found = _spectrum(record, band, mode, radio)
    record.scope = found.scope
    return found


def _spectrum(record: Record, band: str, mode: str, radio: str) -> Spectrum:
    """A stated frequency beats a channel, a channel beats its band, and a band beats what the product's table says."""
    around, own = (record.section, *context(record.table)), (mode, radio)
    fresh = [text for role, text in (("mode", mode), ("band", band), ("radio", radio)) if role not in record.inherited]
    technology = _technology(tuple(fresh), (band, mode, radio, *around))
    if mode and record.inherited & {"band", "mode"} == {"band"} and not _fits(band, mode, technology):
        band = ""  # a band that fills down yields to the line's own words
    named = _bands(band, own, around, technology)
    stated, cell = _stated_on_line(record, technology)
    if cell:
        return Spectrum(technology, _labelled(stated, named), cell)
    for entry in record.own_of("band") if band else ():
        named = tuple(_frequency_of(entry, technology, record.page.mark)) or named
    cell = record.cell_of("frequency", "channel", "band", "mode")
    if named == ():
        named = _stated_elsewhere(record, technology, (*own, *around))
    if named is not None:
        return Spectrum(technology, _on_channels(record, own, technology, named, cell), cell)
    if "frequency" not in record.page.overridden:
        where = record.own["band"][0].cell.address if "band" in record.own else cell
        message = f"“{band or mode}” names a band that is not in the band plan: give its frequencies."
        record.fail(where, message, "unknown-band")
    return Spectrum(technology, (), cell)


def _stated_on_line(record: Record, technology: str) -> tuple[list[Band], str]:
    """The frequencies under Frequency, else under Channel or Mode, and their cell. No cell if there are none."""
    if entries := [entry for entry in record.own_of("frequency") if not POSITION.fullmatch(fold(entry.cell.text))]:
        return _from_entries(record, entries, technology), entries[0].cell.address
    for entry in record.own_of("channel", "mode"):
        if found := _frequency_of(entry, technology, record.page.mark):
            return found, entry.cell.address
    return [], ""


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
        return tuple(_from_entries(record, entries, technology))
    mark, bands = record.page.mark, list[Band]()
    for entry in record.entries("band"):
        bands += _frequency_of(entry, technology, mark) or plan.bands_in(_lines(entry.cell), technology, True) or ()
    titled = (found for text in texts if (found := _frequency_in(fold(text), "", "mode", technology, mark)))
    return tuple(bands or next(titled, ()))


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
