"""The words in a table, which are notes like any other text."""

import re
from collections.abc import Iterator

from ..files.sheet import Cell
from ..layout.tables import PAIRS, Series, Table
from ..ledger.notes import LABEL, Note
from ..roles.topics import LIMITS, TEST_GEAR
from ..words.labels import DIMENSIONS
from ..words.looks import WORDS, as_ticked, is_bare, look, parts
from ..words.sentences import claims
from ..words.vocabulary import INPUTS, POWERS, RESULTS
from .page import Page

_NAMES_WITH_FIGURES = ("device", "model", "applicant", "manufacturer", "report_number")  # which are no values
_FREE_TEXT = ("mode", "note", "antenna_model", "category")  # where a figure with a unit is a note
_BARE_NUMBER = re.compile(r"(?<![\w.,#/-])(?<!note )(\d+(?:\.\d+)?)(?= (?:with|w/|for|in|at|when|if|max|boost)|\)$)")


def notes_in(page: Page, table: Table) -> Iterator[Note]:
    """The words of its cells and labels, each with the transmitters that it stands beside."""
    if table.topic in (LIMITS, TEST_GEAR):
        return
    labels = (series.label for series in table.series[:20])
    context = page.name if table.way == PAIRS else " ".join((*labels, *table.titles))
    device = page.device_at(table.top)
    everything = tuple(index for line in table.lines for index in page.transmitters_of(table, line))
    for series in table.series:
        if series.heads and not series.given and _label_may_say_more(series):
            yield Note(series.label, series.cell.address, LABEL, everything, context, device, series.role != "sum")
        if not _says_nothing_more(page, series, table):
            yield from _cell_notes(page, table, series, context, device)


def _cell_notes(page: Page, table: Table, series: Series, context: str, device: str) -> Iterator[Note]:
    """One for all the cells that say the same."""
    alike: dict[str, tuple[Cell, list[int]]] = {}
    for line, cell in series.cells.items():
        if isinstance(cell.value, str) and (text := _words_of(series, cell, table.way == PAIRS)):
            rows = page.transmitters_of(table, line) if table.way != PAIRS or series.role in POWERS else ()
            alike.setdefault(text, (cell, []))[1].extend(rows)
    for text, (cell, beside) in alike.items():
        text = re.sub(r"\d", "", text) if series.role in _NAMES_WITH_FIGURES else text
        is_name = bool(beside) and series.role in ("mode", "band", "radio", "antenna", "antenna_model")
        devices = {page.account.content.transmitters[row].device for row in beside}
        owner = devices.pop() if len(devices) == 1 else device
        yield Note(
            text, cell.address, "This cell", tuple(beside), context, owner, is_name, series.role in INPUTS | {"tier"}
        )


def _says_nothing_more(page: Page, series: Series, table: Table) -> bool:
    if series.role == "ignore" and not series.given and series.tags & {"irrelevant", "supply", "receive"}:
        return "receive" in series.tags or not any(_gives_a_gain(cell.text) for cell in series.filled())
    if series.role == "members":
        return table.way != PAIRS and (bool(table.having(*POWERS)) or table in page.listing)
    if series.role == "ignore":
        return series.given
    return series.role in (RESULTS | {"region"}) - {"verdict", "result", "sum"}


def _label_may_say_more(series: Series) -> bool:
    """A sentence or a row's own figures may have been taken for a label: "16 to 39 watts | 60 cm"."""
    if series.role in POWERS | {"sum"}:  # unless its chains are read as such already
        return "per_antenna" not in series.tags and (series.role == "sum" or not series.meaning.label.chains)
    if series.role in INPUTS - {"gain"}:
        return any({"power", "gain"} & set(look(head.cell).dimensions) for head in series.heads)
    return series.role not in RESULTS | {"ignore"} or _gives_a_gain(series.label)


def _gives_a_gain(text: str) -> bool:
    """Nothing but an antenna has a figure in dBi, whatever the label says."""
    return any(claim.name == "gain" for claim in claims(text))


def _words_of(series: Series, cell: Cell, with_label: bool) -> str:
    """What a cell says beyond the value that was read from it."""
    text = str(cell.value)
    if series.role in INPUTS:
        if is_bare(text):
            return ""
        words = as_ticked(text)
        for part in parts(text, DIMENSIONS[series.role]):
            words = words.replace(part.figure.strip(), "…", 1)
        return _with_unit(words, series.meaning.unit) if series.role in POWERS | {"gain"} else words
    if look(cell).kind != WORDS and not (series.role in _FREE_TEXT and look(cell).dimensions):
        return ""
    labelled = with_label and series.role not in ("mode", "device", "product", "model")
    return f"{series.label.rstrip(': ')}: {text}" if labelled else text


def _with_unit(words: str, unit: str) -> str:
    """In "22 (30 with PA)", 30 has the unit of its label."""
    return _BARE_NUMBER.sub(rf"\1 {unit}", words) if unit and re.search("[a-z]", words) else words
