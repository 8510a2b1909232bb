"""The role that a set of labels gives to the values under it. Worked out once for the set, and blind to the layout."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ...core.names import fold
from ...core.units import dimension
from ..files.sheet import Cell
from .keys import POSITION, key_kind, scope_in
from .labels import VAGUE, Label, agrees, parse, role_of
from .lexicon import Given, Lexicon
from .looks import DASH, FIGURE, look, weight
from .vocabulary import CHOICES, NAMES, POWERS, QUANTITIES, RESULTS

# How a label reaches its values: as their own, merged over several series, or standing over a neighbour's.
OWN, MERGED, SPREAD = range(3)
# What a meaning rests on.
GIVEN, LABEL, CONTEXT, UNIT, EVIDENCE = "given", "label", "title", "unit", "evidence"

# A label with one of these roles needs none above it.
_FIRM = NAMES | {"frequency", "tolerance", "duty", "loss", "distance", "gain", "eirp", "erp", "ignore", "note"}
_FIRM |= RESULTS - {"result", "limit"}
_OVERRULING = frozenset(("safe", "allowed", "limit", "threshold", "irrelevant", "receive"))
_FROM_CONTEXT = (POWERS - VAGUE) | {"gain", "limit", "density", "sar", "safe_distance", "allowed_gain", "ratio", "sum"}
_SHARED = frozenset(("tuneup", "combined", "time_averaged", "max", "measured", "per_antenna"))  # from a label above
_NAMED_LEVELS = (POWERS - VAGUE) | {"gain"}

Texts = Sequence[tuple[str, int]]  # of labels, outermost first, each with its reach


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
    if all(re.search(r"\d ?v ?[ad]c\b|\b[ad]c ?\d+ ?v\b|w, [\d.]+ a$|^poe\b", fold(text)) for text in texts):
        return Sample(False, True, "", "supply")
    radios = 2 * sum(key_kind(text) in ("band", "mode", "channel") for text in texts) >= len(texts)
    also = next((kind for kind in ("power", "gain") if all(kind in found.dimensions for _, found in seen)), "")
    return Sample(False, True, carried, "mode" * radios, also)


def _unit_for(role: str, units: Iterable[str]) -> str:
    """The first that the role can have."""
    return next((unit for unit in units if unit and agrees(role, dimension(unit))), "")


def _as_one(heads: Texts) -> Label:
    return parse(" ".join(text for text, _ in heads))


def given_meaning(given: Given, label: Label) -> Meaning:
    return Meaning(given.role, given.label.unit or _unit_for(given.role, [label.unit]), given.label, GIVEN)


def meaning_of(heads: Sequence[Head], context: tuple[str, ...], sample: Sample, lexicon: Lexicon) -> Meaning:
    """`heads` are the labels, outermost first. `context` is what stands around them, nearest first."""
    texts = tuple((head.cell.text, head.reach) for head in heads)
    whole = " ".join(text for text, _ in texts)
    worded = " ".join(text for text, _ in texts if not key_kind(text))
    for text in (whole, worded, *(text for text, _ in reversed(texts))):
        if given := lexicon.of_label(text):
            return given_meaning(given, parse(whole))
    return _meaning(_with_units_set_off(texts), context, sample)


def _with_units_set_off(heads: tuple[tuple[str, int], ...]) -> tuple[tuple[str, int], ...]:
    """ "Ant 2" beside "dBi" is no gain of 2 dBi."""
    later = (
        (f"({text})" if before[-1:].isdigit() and text.isalpha() and parse(text).is_unit else text, reach)
        for (before, _), (text, reach) in pairwise(heads)
    )
    return (*heads[:1], *later)


@lru_cache(maxsize=8192)
def _meaning(heads: Texts, context: tuple[str, ...], sample: Sample) -> Meaning:
    label = _as_one(heads)
    naming = {sample.also, "eirp", "erp", "antenna" * (sample.also == "gain" and sample.carried == "length")}
    if sample.also and label.tags & naming and role_of(label, sample.also) in _NAMED_LEVELS:
        sample = sample._replace(carried=sample.also, names="")
    found = _from_labels(heads, sample)
    if found.role in POWERS and heads and all(_quotes_a_power(text) for text, _ in heads):
        return Meaning(label=found.label._replace(unit=""))
    if _is_uncertainty(found, context, sample):
        return Meaning("ignore", found.unit, found.label._replace(tags=found.tags | {"uncertainty"}), EVIDENCE)
    if sample.words:
        return _of_words(found, heads, sample)
    if sample.names == "tolerance" and found.role in ("", "tuneup_or_target", "tuneup", "target", "unnamed_power"):
        return found._replace(role="tolerance", unit="dB", basis=UNIT)
    if _is_a_statistic(found) and any(parse(text).tags & {"irrelevant", "receive"} for text in context[:-1][:1]):
        return _from_context(found, context, sample) or found
    return _of_vague(found, heads, context, sample) if found.role in VAGUE else found


def _quotes_a_power(text: str) -> bool:
    """It is a name or a value, and no label: "Americas (4 W EIRP maximum)", "1-25 W: 11 A max"."""
    cell = Cell(text, 0, 0)
    return "power" in look(cell).dimensions and not weight(cell) and (parse(text).head_unknown or text[0].isdigit())


def _of_vague(found: Meaning, heads: Texts, context: tuple[str, ...], sample: Sample) -> Meaning:
    """Labels that name no quantity take a title's, unless they have a strange word. Under a key, the unit decides."""
    kinds, label = {key_kind(text) for text, _ in heads} - {""}, found.label
    # A bare number does not make a strange word a key's label.
    is_variant = kinds - {"number"} or "state" in label.tags or label.chains or label.gain_dbi > -inf
    if heads and (is_variant or not label.unknown) and (subject := _from_context(found, context, sample)):
        return subject
    if kinds and found.role == "unnamed_power":
        return found._replace(role="power", basis=UNIT)
    if kinds and not found.role and sample.carried == "frequency":
        return found._replace(role="frequency", basis=UNIT)
    return found._replace(basis=UNIT) if found.role else found


def _is_a_statistic(found: Meaning) -> bool:
    """Min, Typ or Max in dBm is a power only if its section is about nothing else."""
    return found.role == "power" and found.tags - {"filler", "bandwidth"} <= {"low", "typical", "max", "high"}


def _names_the_keys(role: str, heads: Texts, sample: Sample) -> bool:
    """ "Channel" over 1, 6 and 11 says what those are, and nothing of the figures below them."""
    kind = key_kind(heads[-1][0])
    if role == "frequency":
        return kind in ("number", "frequency") and sample.carried != "frequency"
    return bool(kind) and role in NAMES | {"antennas", "region"} and not sample.words


def _from_keys(everything: Label, carried: str) -> Meaning:
    """For labels that are all keys, such as "2412 MHz" or "Ant 1"."""
    unit = everything.unit if dimension(everything.unit) != "frequency" else ""
    label = Label(chains=everything.chains, summed=everything.summed, unit=unit)
    tuned = carried == "frequency" == role_of(everything, carried)
    return Meaning("frequency" if tuned else role_of(label, carried), "", label)


def _from_words(words: Texts, own: Label, whole: Label, sample: Sample) -> tuple[str, Label]:
    """Its own label decides if that is firm, and if no label merged over it overrules it."""
    over = parse(" ".join(text for text, reach in words[:-1] if reach == MERGED))
    role, nested = role_of(own, sample.carried), len(words) > 1
    is_variant = nested and sample.figures and (own.unknown or "state" in own.tags)  # "2 channel mode"
    role = "" if role == "mode" and is_variant else role
    overruled = over.tags & _OVERRULING and role in QUANTITIES
    if role not in _FIRM or not own.tags or overruled or own.chains:
        return role_of(whole, sample.carried) or role_of(over, sample.carried) or role, whole
    shared = own._replace(tags=own.tags | whole.tags & _SHARED, chains=whole.chains, summed=whole.summed)
    return role, shared._replace(at_cm=whole.at_cm) if nested else whole


def _from_labels(heads: Texts, sample: Sample) -> Meaning:
    words, everything = [head for head in heads if not key_kind(head[0])], _as_one(heads)
    if not words:
        return _from_keys(everything, sample.carried)
    if sample.figures and len(heads) > 1 and role_of(parse(heads[-2][0])) == "region":
        return _from_labels((*heads[:-2], heads[-1]), sample)  # "Domain" says only what "Americas" is
    whole = _as_one(words)
    whole = whole._replace(chains=everything.chains, summed=everything.summed) if everything.chains else whole
    own = parse(" ".join(text for text, reach in words if reach == OWN) or words[-1][0])
    role, label = _from_words(words, own, whole._replace(head=whole.head | own.head), sample)
    if _names_the_keys(role, heads, sample):
        if "power" in label.tags and len(words) == 1:
            return Meaning("power", "", label)
        return _from_labels(tuple(head for head in heads if head is not words[-1]), sample)
    if role == "frequency" and POSITION.fullmatch(fold(heads[-1][0])):
        label = label._replace(tags=everything.tags)
    return Meaning(role, _unit_for(role, own.units + whole.units) if role in QUANTITIES else label.unit, label)


def _is_uncertainty(found: Meaning, context: tuple[str, ...], sample: Sample) -> bool:
    """Under a title about uncertainty, "Conducted power: 0.6 dB" is no power."""
    absolute = (sample.carried or dimension(found.unit)) in ("power", "gain", "frequency", "length", "field")
    titled = any("uncertainty" in parse(text).tags for text in context[:1])
    return titled and (not absolute or sample.names == "tolerance") and found.role not in NAMES


def _of_words(found: Meaning, heads: Texts, sample: Sample) -> Meaning:
    """Words are names, unless they hold figures of the kind that the label asks for."""
    named = role_of(found.label)
    if sample.names == "supply" and not found.tags & {"output", "transmit", "conducted_only"}:
        return found._replace(role="ignore", label=found.label._replace(tags=found.tags | {"supply"}))
    names_bands = not named and (sample.names, found.role) == ("mode", "frequency")  # "WLAN 2.4 GHz"
    if found.role in QUANTITIES - VAGUE and sample.carried and not names_bands:
        return found
    if sample.carried == "power" and not named and any(scope_in(text) != scope_in("") for text, _ in heads):
        return found._replace(role="power", basis=UNIT)
    strange_limit = named == "limit" and found.label.head_unknown  # "Permitted position"
    found = found._replace(role=named if named not in VAGUE and not strange_limit else "")
    if sample.names == "tier" and found.role in ("", "density", "category", "body", "mode", "limit"):
        return found._replace(role="tier")
    if sample.names == "mode" and (found.role in ("", "gain", *POWERS) or "number" in found.tags):
        return found._replace(role="mode", basis=UNIT)
    return found


def _from_context(found: Meaning, context: tuple[str, ...], sample: Sample) -> Meaning | None:
    carried = sample.carried or dimension(found.label.unit)
    for title in (title for title in map(parse, context) if title.tags != {"output", "bandwidth"}):  # "RF bandwidth"
        both = title._replace(head_unknown=False, head=title.head | found.label.head & {"max", "total"})
        role = role_of(both._replace(unit=title.unit if dimension(title.unit) != "frequency" else ""), carried)
        role = "gain" if role in ("antenna", "antennas") and carried in ("", "gain") else role
        if role in _FROM_CONTEXT or (role == "ignore" and title.tags & {"irrelevant", "receive"}):
            label = found.label._replace(tags=found.tags | title.tags, tolerance_db=title.tolerance_db)
            return Meaning(role, _unit_for(role, (found.label.unit, *title.units)), label, CONTEXT)
    return None


def choice_in(text: str, name: str) -> str:
    """A tier, body, correlation or role, from any of its spellings."""
    return next((value for value, pattern in CHOICES[name].items() if pattern.search(fold(text))), "")
