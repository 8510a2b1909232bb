"""Radios that a text says transmit together, or never do."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from ...core.bands import bands_in, technologies
from ...core.names import fold
from .keys import MODEM
from .sentences import quotes_a_rule, sentences
from .vocabulary import cue

_COMBINATION = re.compile(r"\b(?:dc|ca)[_ ]((?:n?\d{1,3}[a-m](?:[-_]|\b))+)|\b([bn]\d{1,3}(?: ?\+ ?[bn]\d{1,3})+)\b")
_OTHERS = re.compile(r"other|\bif\b")  # "must not be co-located with any other transmitter"
_NEXT_CLAUSE = re.compile(r"\b(?:and (?:the|is|does)|so|therefore|thus|hence)\b")
_BETWEEN = re.compile(r"[+&,、/:()]|\b(?:and|with|or|while|plus|und|mit|et|avec)\b|[和与與及と와과및]|以及")


class Together(NamedTuple):
    members: tuple[str, ...]  # fewer than two, where the text does not say which
    ruled_out: bool = False
    certain: bool = True  # else it only may mean that


def split_members(text: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in re.split(r"[+＋&;\n]|,(?!\d ?G)|\b(?:and|with)\b", text) if part.strip())


@lru_cache(maxsize=4096)
def combinations(text: str) -> tuple[tuple[str, ...], ...]:
    """DC_2A_n5A, CA_2A-12A and B2 + n5, each as its bands."""
    found = []
    for match in _COMBINATION.finditer(fold(text[:2000])):
        bands = re.findall(r"(n?)(\d+)", match[1] or match[2])
        found.append(tuple(dict.fromkeys(f"NR n{number}" if nr else f"LTE B{number}" for nr, number in bands)))
    return tuple(members for members in found if len(members) > 1)


def members_in(sentence: str, radios: tuple[str, ...]) -> tuple[str, ...]:
    """`radios` are the names that the file gives its radios, which beat technologies."""
    members = []
    for phrase in _BETWEEN.split(sentence):
        named = [
            name
            for name in radios
            if len(name) > 1 and re.search(rf"(?<![a-z\d]){re.escape(fold(name))}(?![a-z\d.])", phrase)
        ]
        kinds, bands = technologies(phrase), bands_in(phrase) or ()
        if named:
            members.append(max(named, key=len))
        elif MODEM.search(phrase):
            members.append("WWAN")
        elif len(kinds) > 1 or not bands:
            members += kinds
        else:
            members += [f"{' '.join(kinds)} {band.name}".strip() for band in bands]
    return tuple(dict.fromkeys(members))


def named_twice(text: str) -> list[str]:
    """In "2.4G + 5G low + 5G high", the band that two of the radios share."""
    added = (set(sentence.split("+")) for sentence in sentences(text) if cue("together").search(sentence))
    counts = (Counter(member for part in parts for member in members_in(part, ())) for parts in added)
    return [member for counted in counts for member, times in counted.items() if times > 1 and "GHz" in member]


def together_in(text: str, radios: tuple[str, ...], about_sums: bool) -> list[Together]:
    """`about_sums` says that the text stands in a table, or under a title, about radios that are on together."""
    found = []
    for sentence in sentences(text):
        spoken = cue("together").search(sentence)
        members = members_in(sentence, radios) if spoken or "+" in sentence else ()
        if spoken and cue("negation").search(_up_to_next_clause(sentence, spoken.start())):
            found += _denied(sentence, members)
        elif len(members) > 1:
            meant = spoken or about_sums or cue("summed").search(sentence)
            found.append(Together(members, certain=bool(meant) and not re.search(r"\b(?:or|if)\b", sentence)))
        elif spoken and _is_a_statement(sentence):
            found.append(Together(members, certain=False))
    return found


def _up_to_next_clause(sentence: str, start: int) -> str:
    return sentence[:start] + _NEXT_CLAUSE.split(sentence[start:])[0]


def _denied(sentence: str, members: tuple[str, ...]) -> list[Together]:
    """A denial rules out the radios that it names, or all if it names none. Denying that they are apart does not."""
    of_product = not quotes_a_rule(sentence) and not _OTHERS.search(sentence)
    if cue("not_apart").search(sentence):
        return [Together(members, certain=False)] * of_product
    return [Together(members, ruled_out=True)] * (len(members) > 1 or (of_product and not members))


def _is_a_statement(sentence: str) -> bool:
    """And no rule, condition or heading."""
    if quotes_a_rule(sentence) or re.search(r"\b(?:if|when|where|for)\b", sentence):
        return False
    affirmed = re.search(r"supported|\byes$|^(?:r?sdb|dbdc)$", sentence)
    return len(sentence.split()) > 3 or not sentence.isascii() or bool(affirmed)
