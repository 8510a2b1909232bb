"""The role that a set of labels gives to the values under it. Worked out once for the set, and blind to the layout."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from ...core.names import fold
from ...core.units import dimension
from ..files.sheet import Cell
from .keys import POSITION, key_kind, scope_in
from .labels import Label, agrees, parse, role_of
from .lexicon import Given, Lexicon
from .looks import DASH, FIGURE, look
from .vocabulary import CHOICES, NAMES, POWERS, QUANTITIES, RESULTS

# How a label reaches its values: as their own, merged over several series, or standing over a neighbour's.
OWN, MERGED, SPREAD = range(3)
# What a meaning rests on.
GIVEN, LABEL, CONTEXT, UNIT, EVIDENCE = "given", "label", "title", "unit", "evidence"

# A label with one of these roles needs none above it.
_FIRM = NAMES | {"frequency", "tolerance", "duty", "loss", "distance", "gain", "eirp", "erp", "ignore", "note"}
_FIRM |= RESULTS - {"result", "limit"}
_OVERRULING = frozenset(("safe", "allowed", "limit", "threshold", "irrelevant", "receive"))
_FROM_CONTEXT = POWERS | {"gain", "limit", "density", "sar", "safe_distance", "allowed_gain", "ratio", "sum"}
_SHARED = frozenset(("tuneup", "combined", "time_averaged", "max", "measured", "per_antenna"))  # from a label above
_NAMED_LEVELS = POWERS - {"unnamed_power"} | {"gain"}
_VAGUE = ("", "unnamed_power", "unnamed_length")


class Head(NamedTuple):
    cell: Cell
    reach: int = OWN


class Meaning(NamedTuple):
    role: str = ""
    unit: str = ""
    label: Label = Label()
    basis: str = LABEL

    @property
    def tags(self) -> frozenset[str]:
        return self.label.tags


class Sample(NamedTuple):
    """What most of a series' cells are like."""

    figures: bool = False
    words: bool = False
    carried: str = ""  # the dimension of their own units
    names: str = ""  # the role that their words point to
    also: str = ""  # a power or a gain that follows another figure: "2.4 GHz: 20 dBm"


def sample_of(cells: Sequence[Cell]) -> Sample:
    seen = [(cell, found) for cell in cells[:20] if (found := look(cell)).kind != DASH]
    if not seen:
        return Sample()
    figures = 2 * sum(found.kind == FIGURE for _, found in seen) >= len(seen)
    carried = Counter(next(iter(found.dimensions), "") for _, found in seen).most_common(1)[0][0]
    if figures:
        signed = all(re.match(r"±|\+/?-", fold(cell.text)) for cell, _ in seen)
        return Sample(True, False, carried, "tolerance" * signed)
    texts = [cell.text for cell, _ in seen]
    if all(re.search("occupational|controlled|general p", fold(text)) for text in texts):
        return Sample(False, True, "", "tier")
    if all(re.search(r"\d ?v ?[ad]c\b|\b[ad]c ?\d+ ?v\b|w, [\d.]+ a$", fold(text)) for text in texts):
        return Sample(False, True, "", "supply")
    radios = 2 * sum(key_kind(text) in ("band", "mode", "channel") for text in texts) >= len(texts)
    also = next((kind for kind in ("power", "gain") if all(kind in found.dimensions for _, found in seen)), "")
    return Sample(False, True, carried, "mode" * radios, also)


def given_meaning(given: Given, label: Label) -> Meaning:
    unit = given.label.unit or (label.unit if agrees(given.role, dimension(label.unit)) else "")
    return Meaning(given.role, unit, given.label, GIVEN)


def meaning_of(heads: Sequence[Head], context: tuple[str, ...], sample: Sample, lexicon: Lexicon) -> Meaning:
    """`heads` are the labels, outermost first. `context` is what stands around them, nearest first."""
    texts = tuple((head.cell.text, head.reach) for head in heads)
    whole = " ".join(text for text, _ in texts)
    worded = " ".join(text for text, _ in texts if not key_kind(text))
    for text in (whole, worded, *(text for text, _ in reversed(texts))):
        if given := lexicon.of_label(text):
            return given_meaning(given, parse(whole))
    return _meaning(texts, context, sample)


@lru_cache(maxsize=8192)
def _meaning(heads: tuple[tuple[str, int], ...], context: tuple[str, ...], sample: Sample) -> Meaning:
    label = parse(" ".join(text for text, _ in heads))
    if sample.also and label.tags & {sample.also, "eirp", "erp"} and role_of(label, sample.also) in _NAMED_LEVELS:
        sample = sample._replace(carried=sample.also, names="")
    found = _from_labels(heads, sample)
    if _is_uncertainty(found, context, sample):
        return Meaning("ignore", found.unit, found.label._replace(tags=found.tags | {"uncertainty"}), EVIDENCE)
    if sample.words:
        return _of_words(found, heads, sample)
    if sample.names == "tolerance" and found.role in ("", "tuneup_or_target", "tuneup", "target", "unnamed_power"):
        return found._replace(role="tolerance", unit="dB", basis=UNIT)
    if _is_a_statistic(found) and any(parse(text).tags & {"irrelevant", "receive"} for text in context[:-1][:1]):
        return _from_context(found, context, sample) or found
    if found.role not in _VAGUE:
        return found
    kinds = {key_kind(text) for text, _ in heads} - {""}
    keyed, named = bool(kinds), bool(kinds - {"number"})  # a bare number does not make a strange word a key's label
    plain = (
        not found.label.unknown or named or "state" in found.tags or found.label.chains or found.label.gain_dbi > -inf
    )
    if plain and heads and (subject := _from_context(found, context, sample)):
        return subject
    if keyed and found.role == "unnamed_power":
        return found._replace(role="power", basis=UNIT)
    if not found.role and sample.carried == "frequency" and keyed:
        return found._replace(role="frequency", basis=UNIT)
    return found._replace(basis=UNIT) if found.role else found


def _is_a_statistic(found: Meaning) -> bool:
    """Min, Typ or Max in dBm is a power only if its section is about nothing else."""
    return found.role == "power" and found.tags - {"filler", "bandwidth"} <= {"low", "typical", "max", "high"}


def _names_the_keys(role: str, heads: tuple[tuple[str, int], ...], sample: Sample) -> bool:
    """ "Channel" over 1, 6 and 11 says what those are, and nothing of the figures below them."""
    kind = key_kind(heads[-1][0])
    if role == "frequency":
        return kind in ("number", "frequency") and sample.carried != "frequency"
    return bool(kind) and role in NAMES | {"antennas"} and not sample.words


def _from_keys(everything: Label, carried: str) -> Meaning:
    """For labels that are all keys, such as "2412 MHz" or "Ant 1"."""
    unit = everything.unit if dimension(everything.unit) != "frequency" else ""
    label = Label(chains=everything.chains, summed=everything.summed, unit=unit)
    tuned = carried == "frequency" == role_of(everything, carried)
    return Meaning("frequency" if tuned else role_of(label, carried), "", label)


def _from_words(words: list[tuple[str, int]], own: Label, whole: Label, sample: Sample) -> tuple[str, Label]:
    """Its own label decides if that is firm, and if no label merged over it overrules it."""
    over = parse(" ".join(text for text, reach in words[:-1] if reach == MERGED))
    role, nested = role_of(own, sample.carried), len(words) > 1
    is_variant = nested and sample.figures and (own.unknown or "state" in own.tags)  # "2 channel mode"
    role = "" if role == "mode" and is_variant else role
    overruled = over.tags & _OVERRULING and role in QUANTITIES
    if role not in _FIRM or not own.tags or overruled or own.chains:
        return role_of(whole, sample.carried) or role_of(over, sample.carried) or role, whole
    tags = own.tags | whole.tags & _SHARED
    return role, own._replace(
        tags=tags, chains=whole.chains, summed=whole.summed, at_cm=whole.at_cm
    ) if nested else whole


def _from_labels(heads: tuple[tuple[str, int], ...], sample: Sample) -> Meaning:
    words = [head for head in heads if not key_kind(head[0])]
    everything = parse(" ".join(text for text, _ in heads))
    if not words:
        return _from_keys(everything, sample.carried)
    whole = parse(" ".join(text for text, _ in words))
    whole = whole._replace(chains=everything.chains, summed=everything.summed) if everything.chains else whole
    own = parse(" ".join(text for text, reach in words if reach == OWN) or words[-1][0])
    role, label = _from_words(words, own, whole._replace(head=whole.head | own.head), sample)
    if _names_the_keys(role, heads, sample):
        if "power" in label.tags and len(words) == 1:
            return Meaning("power", "", label)
        return _from_labels(tuple(head for head in heads if head is not words[-1]), sample)
    if role == "frequency" and POSITION.fullmatch(fold(heads[-1][0])):
        label = label._replace(tags=everything.tags)
    units = (unit for unit in (*own.units, *whole.units) if agrees(role, dimension(unit)))
    return Meaning(role, next(units, "") if role in QUANTITIES else label.unit, label)


def _is_uncertainty(found: Meaning, context: tuple[str, ...], sample: Sample) -> bool:
    """Under a title about uncertainty, "Conducted power: 0.6 dB" is no power."""
    absolute = (sample.carried or dimension(found.unit)) in ("power", "gain", "frequency", "length", "field")
    titled = any("uncertainty" in parse(text).tags for text in context[:1])
    return titled and (not absolute or sample.names == "tolerance") and found.role not in NAMES


def _of_words(found: Meaning, heads: tuple[tuple[str, int], ...], sample: Sample) -> Meaning:
    """Words are names, unless they hold figures of the kind that the label asks for."""
    named = role_of(found.label)
    if sample.names == "supply" and not found.tags & {"output", "transmit", "conducted_only"}:
        return found._replace(role="ignore", label=found.label._replace(tags=found.tags | {"supply"}))
    names_bands = not named and (sample.names, found.role) == ("mode", "frequency")  # "WLAN 2.4 GHz"
    if found.role in QUANTITIES - {"unnamed_power", "unnamed_length"} and sample.carried and not names_bands:
        return found
    if sample.carried == "power" and not named and any(scope_in(text) != scope_in("") for text, _ in heads):
        return found._replace(role="power", basis=UNIT)
    found = found._replace(role=named if named not in _VAGUE else "")
    if sample.names == "tier" and found.role in ("", "density", "category", "body", "mode", "limit"):
        return found._replace(role="tier")
    if sample.names == "mode" and (found.role in ("", "gain", *POWERS) or "number" in found.tags):
        return found._replace(role="mode", basis=UNIT)
    return found


def _from_context(found: Meaning, context: tuple[str, ...], sample: Sample) -> Meaning | None:
    carried = sample.carried or dimension(found.label.unit)
    for title in map(parse, context):
        both = title._replace(head_unknown=False, head=title.head | found.label.head & {"max", "total"})
        role = role_of(both._replace(unit=title.unit if dimension(title.unit) != "frequency" else ""), carried)
        role = "gain" if role in ("antenna", "antennas") and carried in ("", "gain") else role
        if role in _FROM_CONTEXT - {"unnamed_power"} or (role == "ignore" and title.tags & {"irrelevant", "receive"}):
            unit = next(
                (unit for unit in (found.label.unit, *title.units) if unit and agrees(role, dimension(unit))), ""
            )
            label = found.label._replace(tags=found.tags | title.tags, tolerance_db=title.tolerance_db)
            return Meaning(role, unit, label, CONTEXT)
    return None


def choice_in(text: str, name: str) -> str:
    """A tier, body, correlation or role, from any of its spellings."""
    return next((value for value, pattern in CHOICES[name].items() if pattern.search(fold(text))), "")
