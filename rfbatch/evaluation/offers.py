"""Where a row lacks a value, offer those that its file mentions anywhere. None is made up."""

from functools import cache
from typing import Any

import pandas as pd

from ..core.addresses import position
from ..core.bands import WIDE_WLAN, WLAN, technologies
from ..core.copies import STRUCK, unpack
from ..errors import UsageError
from ..read.files.sheet import Cell
from ..read.ledger.retyped import AS_ABOVE, NOT_USED, VALUE_QUESTION, digest_of, value_question
from ..read.options import parse_options
from ..read.roster import File
from ..read.words.looks import quantities
from ..read.words.sentences import sentences

_DIMENSIONS = {"frequency": "frequency", "gain": "gain", "distance": "length", "tolerance": "decibel"}
_ALWAYS = {"distance": ("20 cm",), "tolerance": ("0 dB",)}
LACKING = ("missing-value", "missing-gain")  # findings' codes
_MOST_OFFERED, _MOST_ROWS = 6, 2000
_NARROWEST_BAND_MHZ = 200  # a lone figure below it is likelier a bandwidth or a clock, and comes last


def _mentioned(file: File, kind: str) -> list[str]:
    rows = (cells for copy in unpack(file.content.copies) for _, cells in copy.rows[:_MOST_ROWS])
    texts = (" ".join(f"{c[1]:g}" if isinstance(c[1], float) else c[1] for c in cells) for cells in rows)
    found = (
        q.text for text in texts for s in sentences(text) for q in quantities(s) if q.dimension == _DIMENSIONS[kind]
    )
    values: dict[tuple[object, ...], tuple[bool, str]] = {}
    for text in dict.fromkeys(found):
        try:
            value = parse_options({kind: text}, "")
        except UsageError:
            continue
        minor = float(value.get("high_mhz", _NARROWEST_BAND_MHZ)) < _NARROWEST_BAND_MHZ
        values.setdefault(tuple(value.values()), (minor, _as_spelt(text)))
    return [text for _, text in sorted(values.values(), key=lambda offer: offer[0])][:_MOST_OFFERED]


def _as_spelt(folded: str) -> str:
    for unit in ("MHz", "GHz", "kHz", "dBi", "dBd", "dB"):
        folded = folded.replace(unit.lower(), unit)
    return folded


def with_offers(findings: pd.DataFrame, files: list[File]) -> pd.DataFrame:
    @cache
    def mentioned(file: int, kind: str) -> list[str]:
        return _mentioned(files[file], kind)

    def offered(file: int, question: str, choices: tuple[str, ...]) -> tuple[str, ...]:
        kind = question.partition(":")[0]
        if kind not in _DIMENSIONS:
            return choices
        of_wlan = kind == "frequency" and WLAN in technologies(question.rpartition(":")[2])
        bands = [band.name for band in WIDE_WLAN if of_wlan]
        return tuple(dict.fromkeys((*mentioned(file, kind), *bands, *choices, *_ALWAYS.get(kind, ()))))

    @cache
    def filled(file: int, sheet: str) -> dict[tuple[int, int], bool]:
        """Whether each of its cells is a label."""
        copy = next((copy for copy in unpack(files[file].content.copies) if copy.name == sheet), None)
        return {(row, cell[0]): not cell[4] for row, cells in copy.rows for cell in cells} if copy else {}

    @cache
    def names_in(file: int, sheet: str) -> str:
        rows = (cells for copy in unpack(files[file].content.copies) if copy.name == sheet for _, cells in copy.rows)
        return digest_of(next((cell[1] for cell in cells if cell[4] != STRUCK), None) for cells in rows)

    def asked(found: Any) -> tuple[str, tuple[str, ...]]:
        """A blank under a value has often lost its merge, which one answer mends for the whole column."""
        if found.severity != "error":
            return found.question, found.choices
        if found.code in LACKING and found.cell and not found.question.startswith(VALUE_QUESTION):
            (row, col), cells = position(found.cell), filled(found.file, found.sheet)
            above = next(
                (cells[at, col] for at in range(row - 1, max(row - _MOST_ROWS, -1), -1) if (at, col) in cells), True
            )
            if (row, col) not in cells and cells and not (above and found.question):
                choices = (AS_ABOVE,) * (not above) + (NOT_USED,) * (not found.question)
                name, around = files[found.file].path.name, [names_in(found.file, found.sheet)]
                return value_question(name, found.sheet, Cell("", row, col), [*around]), choices
        return found.question, offered(found.file, found.question, found.choices)

    if "error" not in findings["severity"].to_numpy():
        return findings
    questions, choices = zip(*map(asked, findings.itertuples()), strict=True)
    return findings.assign(question=questions, choices=pd.Series(choices, index=findings.index, dtype=object))
