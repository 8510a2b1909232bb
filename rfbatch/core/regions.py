"""The words by which labs mark a figure as one regulator's."""

import re
from functools import lru_cache

from .names import fold

_REGIONS = {
    "fcc": r"\bfcc\b(?! id)|1\.13(?:10|07)|\bkdb\b|\busa?\b|united states|美国|米国|미국",
    "ised": r"\bisedc?\b|\bic\b(?! ?(?:id|:))|\brss\b|canad|加拿大|カナダ|캐나다",
    "eu": r"\beu\b|\bce\b|\betsi\b|\ben ?(?:62|50)\d{3}|europ|欧[盟洲州]|유럽",
    "au": r"arpansa|australia|\bau\b|\bacma\b|\brcm\b|澳",
    "jp": r"\bmic\b|japan|\bjp\b|\btelec\b|日本|일본",
}

_NOT = re.compile(r"\b(?:non|not|except|excl(?:uding)?\.?|outside|other than|außer|hors|sauf)[ -]|非|以外|除了|제외")
_ORDINARY_WORD = re.compile(r"\b(?:[Mm]ic|[Uu]s|[Ii]c|[Cc]e|[Aa]u)\b")
_PART = re.compile(r"\b(?:radio|rf|wireless|driver|transceiver) m?ic\b")
REGION_BITS = {name: 1 << at for at, name in enumerate(_REGIONS)}


@lru_cache(maxsize=4096)
def regions_in(text: str) -> tuple[str, ...]:
    """None of "non-EU", and none of a word that only looks like one."""
    text = text[:300] if text.islower() or " " not in text.strip() else _ORDINARY_WORD.sub(" ", text[:300])
    folded = _PART.sub(" ", fold(text))
    return tuple(name for name, pattern in _REGIONS.items() if re.search(pattern, folded) and not _NOT.search(folded))


def region_in(text: str) -> str:
    """The one regulator that a text names, if it names just one."""
    named = regions_in(text)
    return named[0] if len(named) == 1 else ""


_IN_A_LIST = {"ca": ("ised",), "na": ("fcc", "ised"), "north america": ("fcc", "ised"), "americas": ("fcc", "ised")}
_EVERYWHERE = re.compile(r"all(?: markets| regions)?|any|world(?:wide)?|global|ww|row|rest of (?:the )?world|default")


@lru_cache(maxsize=4096)
def regions_listed(text: str) -> tuple[str, ...] | None:
    """Of a Region cell, such as "US/CA". Empty for all markets, and None if it names one that is not known."""
    names = [name.strip() for name in re.split(r"[/,&+;\n]|\band\b", fold(text)) if name.strip()]
    if _NOT.search(fold(text)):
        return None
    if any(map(_EVERYWHERE.fullmatch, names)):
        return ()
    found = [regions_in(name) or _IN_A_LIST.get(re.sub(r" ?\(.*", "", name)) for name in names]
    return None if None in found else tuple(sorted({region for named in found for region in named or ()}))
