"""What a header means, by its words and its unit."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from math import nan
from typing import NamedTuple

from ..core.names import PLAIN_NUMBER, fold
from ..core.units import UNIT, UNITS, dimension, unit_name
from ..errors import UsageError
from .vocabulary import DESCRIPTIONS, MEANINGS, PHRASES

CONDUCTED = frozenset(("tuneup", "tuneup_or_target", "target", "power", "unnamed_power", "measured"))
RADIATED = frozenset(("eirp", "erp", "field"))
POWERS = CONDUCTED | RADIATED
RESULTS = frozenset(
    ("density", "limit", "ratio", "index", "result", "safe_distance", "allowed_gain", "margin", "verdict", "sar")
)
NAMES = frozenset(("device", "model", "radio", "mode", "band", "channel", "antenna", "antenna_set", "antenna_model"))
QUANTITIES = POWERS | {"frequency", "gain", "tolerance", "loss", "duty", "distance", "density", "limit"}

LONGEST_HEADER = 160
_IDEOGRAPHS = "|".join(sorted((word for word in PHRASES if not word.isascii()), key=len, reverse=True))
_WORD = re.compile(rf"{_IDEOGRAPHS}|s11|erp20|\d+(?:[.,]\d+)*|[a-z]+|[/+#]|[^\W\d]")
_AT = re.compile(r"(?:\bat |@ ?|\b[rd] ?= ?|[(\[] ?|\bof |^| )(\d+(?:[.,]\d+)?) ?(mm|cm|m)\b(?!\^|/)")
_TOLERANCE = re.compile(r"(?:±|\+/?-) ?(\d+(?:[.,]\d+)?) ?(?:db\b)?")
_CHAIN_WORD = r"(?:ant(?:enna|enne)?|chain|port|path|core|tx|rf|j|天线)"
_CHAIN_ID = r"(?:\d{1,2}(?![\d.,]| ?(?:[mg]hz|g\b|tx|slot))|(?<=[ .-])[a-d](?![a-z]))"
_CHAIN = re.compile(
    rf"(?<![a-z])({_CHAIN_WORD})[ .#-]*({_CHAIN_ID})((?: ?[+&/] ?(?:{_CHAIN_WORD}[ .#-]*)?(?:{_CHAIN_ID}|[b-d]\b))*)"
    r"|\b(main|aux|auxiliary|primary|secondary|diversity)\b( ?\+ ?(?:aux|secondary|diversity)\w*)?"
)
_REGULATORS = {
    "fcc": r"\bfcc\b(?! id)|1\.13(?:10|07)|\bkdb\b|\busa?\b",
    "ised": r"\bised\b|\bic\b(?! ?(?:id|:))|\brss\b|canad",
    "eu": r"\beu\b|\bce\b|\ben ?(?:62|50)\d{3}|europe",
    "au": r"arpansa|australia",
    "jp": r"\bmic\b|japan",
}


class Header(NamedTuple):
    field: str = ""  # a key of the vocabulary's [fields], or empty
    unit: str = ""
    tags: frozenset[str] = frozenset()
    unknown: tuple[str, ...] = ()  # its words that the vocabulary lacks
    chains: tuple[str, ...] = ()  # the antennas or chains that it names
    summed: bool = False  # they are joined by +
    at_cm: float = nan
    tolerance_db: float = nan
    given: bool = False  # by --column


@lru_cache(maxsize=4096)
def regulator_in(text: str) -> str:
    """The one regulator that a title or header names, if it names just one."""
    named = [name for name, pattern in _REGULATORS.items() if re.search(pattern, fold(text[:300]))]
    return named[0] if len(named) == 1 else ""


def _plain(text: str) -> str:
    text = (
        fold(re.sub(r"(?<=[a-z]{2}|Tx)(?<![Mm]illi)(?=[A-Z][a-z]{2})", " ", text)).replace("\n", " ").replace("_", " ")
    )
    text = "".join(part for part in unicodedata.normalize("NFD", text) if not unicodedata.combining(part))
    text = re.sub(r".*[√].*|.*sqrt ?\(? ?f.*", "exclusion index", text) if len(text) > 2 else text
    text = re.sub(r"\berp ?20 ?(?:cm)?\b", "erp20", text)
    text = re.sub(r"\be\.? ?i\.? ?r\.? ?p\b\.?", "eirp", re.sub(r"\be\. ?r\. ?p\b\.?", "erp", text))
    return re.sub(r"\bp\]? ?[*x] ?\[?g\b", "pg", unicodedata.normalize("NFC", text))


def _chains(match: re.Match[str]) -> tuple[tuple[str, ...], bool]:
    if match[4]:
        return (match[4], *re.findall(r"[a-z]+", match[5] or "")), bool(match[5])
    word = "ant" if match[1].startswith(("ant", "天")) else match[1]
    others = re.findall(r"\d+|\b[a-d]\b", match[3])
    return tuple(word + number for number in (match[2], *others)), bool(others) and "/" not in match[3]


def _take_units(text: str) -> tuple[str, list[str]]:
    """The unit that says most about the column comes first: of "Power (GHz - dBm)", dBm; of "Linear (dBi)", dBi."""
    ranked, at = list[tuple[bool, bool, bool, int, str]](), 0
    while match := UNIT.search(text, at):
        at, before = match.end(), text[: match.start()]
        if before[-1:].isalpha() and before[-1:].isascii():
            at = match.start() + 1
            continue
        unit = unit_name(match)
        minor = dimension(unit) in ("frequency", "length", "decibel", "percent")
        ranked.append((minor, bool(re.search(r"\d ?$", before)), unit == "numeric", len(ranked), unit))
        text = before + " " * len(match[0]) + text[at:]
    return text, [unit for *_, unit in sorted(ranked)]


def _tags(text: str) -> tuple[set[str], list[str]]:
    words = [
        word[:-1] if word not in PHRASES and word[:-1] in PHRASES and len(word) > 4 and word[-1] == "s" else word
        for word in _WORD.findall(text)
    ]
    tags, unknown, at = set[str](), [], 0
    while at < len(words):
        size = next((size for size in (3, 2, 1) if " ".join(words[at : at + size]) in PHRASES), 0)
        if size:
            tags |= PHRASES[" ".join(words[at : at + size])]
        else:
            unknown.append(words[at])
        at += size or 1
    return tags, unknown


@lru_cache(maxsize=16384)
def parse(text: str) -> Header:
    """Never raises: a header that means nothing has no field."""
    if len(text) > LONGEST_HEADER or PLAIN_NUMBER.fullmatch(text):
        return Header()
    text, at_cm, tolerance_db, summed = _plain(text), nan, nan, False
    chains: tuple[str, ...] = ()
    if match := _AT.search(text):
        at_cm = float(match[1].replace(",", ".")) * UNITS[match[2]].scale
        text = text.replace(match[0], " ")
    if match := _TOLERANCE.search(text):
        tolerance_db, text = float(match[1].replace(",", ".")), text.replace(match[0], " ")
    if matches := list(_CHAIN.finditer(text)):
        chains, summed = _chains(matches[-1])
        text = _CHAIN.sub(" ", text)
    text, units = _take_units(re.sub(r"\bw/(?= |[a-ln-z]{3})", "with ", text))
    tags, unknown = _tags(text)
    if "setting" in tags and "power level" in text and units:
        tags = (tags - {"setting"}) | {"power"}
    if "duty" in tags and tags & {"power", "eirp", "erp"}:
        tags.add("time_averaged")
    if "gain" in tags and units[:1] == ["mW"] and not tags & {"power", "eirp", "erp"}:
        units = ["numeric"]
    unit = units[0] if units else ""
    for meaning in MEANINGS if tags or unit else ():
        if (
            meaning.all <= tags
            and (not meaning.any or meaning.any & tags)
            and not meaning.none & tags
            and (not meaning.units or (dimension(unit) or "-") in meaning.units)
            and not (meaning.alone and any(not word.isdigit() for word in unknown))
        ):
            return Header(meaning.field, unit, frozenset(tags), tuple(unknown), chains, summed, at_cm, tolerance_db)
    return Header("", unit, frozenset(tags), tuple(unknown), chains, summed, at_cm, tolerance_db)


def label_key(label: str) -> str:
    return "".join(fold(label).split()).rstrip(":")


def parse_meaning(meaning: str) -> Header:
    """The right-hand side of --column: a field's name or a plain header, with a unit."""
    header = parse(meaning)
    first = fold(meaning).split(" ")[0].replace("-", "_")
    field = first if first in DESCRIPTIONS and not header.field else "ignore" if first == "skip" else header.field
    if field in ("", "unnamed_power", "unnamed_length") or (header.unknown and field != first and first != "skip"):
        raise UsageError(
            f"“{meaning}” is no meaning for a column. Use one such as: power dBm, target dBm, tune-up max mW, "
            "power dBm chain 1, EIRP dBm, gain dBi, frequency MHz, distance mm, safe distance cm, mode, ignore."
        )
    return header._replace(field=field, unknown=(), given=True)


class Lexicon:
    """The vocabulary, with the user's --column lines in front of it."""

    def __init__(self, columns: Mapping[str, str]) -> None:
        self._given = {label_key(label): parse_meaning(meaning) for label, meaning in columns.items()}

    def __call__(self, label: str) -> Header:
        given = self._given.get(label_key(label)) if self._given else None
        return given._replace(unit=given.unit or parse(label).unit) if given else parse(label)


def column_hint(label: str, *meanings: str) -> str:
    """The line to add, for an error about a header."""
    flags = " or ".join(f'--column "{label}={meaning}"' for meaning in meanings)
    quoted = label.replace("\\", "\\\\").replace('"', '\\"')
    return f'Say what it is with {flags}; in rfbatch.toml that is "{quoted}" = "{meanings[0]}" under [column].'
