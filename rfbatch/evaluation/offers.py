"""Where a row lacks a value, offer those that its file mentions anywhere. None is made up."""

from functools import cache

import pandas as pd

from ..core.bands import WIDE_WLAN, WLAN, technologies
from ..core.copies import unpack
from ..errors import UsageError
from ..read.options import parse_options
from ..read.roster import File
from ..read.words.looks import quantities
from ..read.words.sentences import sentences

_DIMENSIONS = {"frequency": "frequency", "gain": "gain", "distance": "length", "tolerance": "decibel"}
_ALWAYS = {"distance": ("20 cm",), "tolerance": ("0 dB",)}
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

    listed = zip(*(findings[name] for name in ("severity", "file", "question", "choices")), strict=True)
    choices = [offered(*asked) if severity == "error" else asked[-1] for severity, *asked in listed]
    return findings.assign(choices=pd.Series(choices, index=findings.index, dtype=object))
