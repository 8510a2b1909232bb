"""What a note says that could raise exposure, and the values that a plain sentence states."""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import inf, log10, nan
from typing import NamedTuple

from ...core.bands import CELLULAR
from ...core.radios import Scope
from ...core.units import DIPOLE_DBI, MOBILE_CM, UNITS, from_decibels, to_decibels
from ...records import HAS_ROW, WITHOUT
from .keys import radios_named, scope_in
from .labels import VAGUE, parse, role_of
from .looks import Quantity, as_ticked, quantities
from .numbers import scan_text
from .spelled import in_figures, value_of
from .vocabulary import POWERS, cue

WORN_CM = 0.5
USUAL_CHAINS = 4  # the worst reading of "per chain", where nothing says how many
UNBOUNDED = "unbounded"
_CLASS_DBM = {"power_class_2": 26, "power_class_1_5": 29}
_LOWEST_SAR_W_KG, _SAR_LIMITS_W_KG = 1.6, (2, 4, 8, 10, 20)  # a note that gives one of these quotes a rule
_SITE_RANGES = ("3 m", "3m", "10 m", "10m", "30 m", "30m")
_SHORT_WORDS, _LONG_WORDS = 9, 22
_SENTENCE_END = re.compile(r"(?<!\b[a-z])(?<!\bmin)(?<!\bmax)(?<!\bno)(?<!approx)\.(?: |$)|[;。\n!]")
_ARRAY = re.compile(
    r"(?<![\d.x])(?<![a-z]{2}(?<!mimo))([2-8]) ?(?:[x*] ?[2-8](?![\d.]| ?(?:x|[mc]m|db|m?w))|t[2-8]r\b|tx\b(?! ?slot))"
)
_CHAINS = re.compile(r"\b([2-8]) (?:tx |transmit |rf )?(?:chains|ports|antennas|streams)")
_BY = r"(?: ?\(?[lwhd]\)?)? ?[x*] ?"  # between the sides of a box
_TUNED_TO = re.compile(r"(?:operat|transmit|work)\w* (?:at|in|on|from|within) (?:the )?$|(?:dbm|mw)\)? at $")
_STATED = (POWERS - VAGUE) | {"distance", "tolerance", "gain", "duty", "frequency", "field_distance"}
# The tags of the words that say what a figure is.
_NAMING = frozenset(("power", "conducted_only", "tuneup", "eirp", "erp", "gain", "tolerance", "duty", "frequency"))
_NAMING |= {"distance", "separation", "to_user"}


class Claim(NamedTuple):
    name: str  # of a Change
    value: float
    scope: Scope = Scope()
    role: str = ""  # where the sentence plainly states it
    figure: str = ""


@lru_cache(maxsize=64)
def sentences(text: str) -> list[str]:
    """Folded, with figures for numbers that are spelled out, and without the options that are not ticked."""
    return [sentence.strip() for sentence in _SENTENCE_END.split(in_figures(as_ticked(text))) if sentence.strip()]


def _last(name: str, before: str) -> int:
    """Where the nearest such cue ends, or -1."""
    return max((match.end() for match in cue(name).finditer(before)), default=-1)


def _words(sentence: str) -> float:
    return len(sentence.split()) if sentence.isascii() else max(len(sentence.split()), len(sentence) / 8)


def quotes_a_rule(sentence: str) -> bool:
    legal = _words(sentence) > _LONG_WORDS and cue("legal").search(sentence)
    return bool(legal or cue("definition").search(sentence)) and not cue("this_product").search(sentence)


def _is_a_rules(quantity: Quantity, sentence: str) -> bool:
    before, after = sentence[: quantity.start], sentence[quantity.end :]
    if _last("raised", before) > _last("rule", before) and not quotes_a_rule(sentence):
        return False
    bound = cue("bound_before").search(before) and (quantity.dimension == "power" or cue("rule").search(sentence))
    return bool(_last("rule", before) >= 0 or bound or cue("bound_after").match(after) or quotes_a_rule(sentence))


def _is_about(other: str, quantity: Quantity, sentence: str, own: str) -> bool:
    """Whether the nearest cue says that the figure is about something else."""
    before, after = sentence[: quantity.start], re.split(r"[,(]| and ", sentence[quantity.end :])[0][:22]
    ours = max((match.end() for match in re.finditer(own, before)), default=-1)
    if re.match(rf" ?(?:{own})", after):
        return False
    theirs = _last(other, before[-70:])
    is_nearer = theirs >= 0 and theirs + len(before[:-70]) > ours
    return is_nearer or (ours < 0 and bool(cue(other).search(after)))


def _level(quantity: Quantity) -> tuple[float, float]:
    """The least and the most that it says, in the package's unit; the most with any tolerance."""
    found = scan_text(re.sub(r"(?<=\d)-(?=[a-z])", " ", quantity.text))
    signed = re.search("[±+]", found.shape[1:]) and len(found.numbers) > 1
    numbers = found.numbers[:1] if signed else found.numbers
    unit = next((number.unit for number in (*reversed(numbers), *found.numbers) if number.unit), "")
    if not unit:
        return inf, -inf
    values = [n.grouped if n.grouped and n.mark == "," and unit == "mW" else n.value for n in numbers]
    if UNITS[unit].dimension in ("length", "percent"):
        return min(map(abs, values)) * UNITS[unit].scale, max(values) * UNITS[unit].scale
    levels = [to_decibels(value, number.unit or unit) for value, number in zip(values, numbers, strict=True)]
    return min(levels), max(levels) + (abs(found.numbers[1].value) if signed and "%" not in quantity.text else 0)


def _stated_role(quantity: Quantity, sentence: str, start: int) -> str:
    """For "the separation distance is 5 mm" and "at 20 cm separation"."""
    before, after = re.split(r",(?! ?$)", sentence[start : quantity.start])[-1], sentence[quantity.end :]
    if cue("conditional").search(sentence) or cue("raised").search(before) or quotes_a_rule(sentence):
        return ""
    if cue("bound_before").search(before) and not re.search(r"[>≥]|more|greater|大于", before[-14:]):
        return ""
    if quantity.dimension == "frequency" and _TUNED_TO.search(sentence[: quantity.start]):
        return "frequency"
    at_site_range = quantity.text in _SITE_RANGES
    if at_site_range and (cue("test_site").search(sentence) or cue("other_distance_credit").search(before)):
        return "field_distance"
    if quantity.dimension == "length" and cue("at_least").search(before) and cue("from_people").match(after):
        return "distance"
    return _named_role(quantity.dimension, before, after)


def _named_role(dimension: str, before: str, rest: str) -> str:
    """By the words before a figure, else those after it. After a bracket or a dash, those after it come first."""
    after = " ".join(re.split(r"[,(]", rest)[0].split()[:3])
    named = " ".join(before.split()[-7:]), after
    set_off = before.rstrip().endswith(("(", " -")) and parse(after).tags & _NAMING
    for label in map(parse, named[::-1] if set_off else named):
        label = label._replace(head=label.tags - {"paperwork", "note", "number", "supply"}, unit="", head_unknown=False)
        role = role_of(label, dimension)
        if role in POWERS and (radiated := re.match(r" ?\(?e\.?(i?)\.?r\.?p", rest)):
            return "eirp" if radiated[1] else "erp"
        if role not in _STATED | VAGUE:
            return ""
        of_an_antenna = role == "gain" and label.tags & {"antenna", "antennas"}
        if label.tags & _NAMING or of_an_antenna or (role == "power" and after.startswith("transmitter")):
            fits = role in ("tolerance", "duty") or dimension != "decibel"
            return role if role in _STATED and fits else ""
    return ""


def _of_quantity(quantity: Quantity, sentence: str, role: str) -> tuple[str, float] | None:
    least, most = _level(quantity)
    before, after = sentence[: quantity.start], sentence[quantity.end :]
    if most == -inf or (_is_a_rules(quantity, sentence) and role != "distance"):
        return None
    match quantity.dimension:
        case "power" if not _is_about("other_power", quantity, sentence, cue("own_power").pattern):
            radiated = re.search(r"e\.?(i?)\.?r\.?p\b|radiated|pire", f"{after[:12]} {before[-40:]}")
            return ("eirp", most + DIPOLE_DBI * (radiated[1] == "")) if radiated else ("power", most)
        case "sar" if from_decibels(most) > _LOWEST_SAR_W_KG + 1e-9:
            return None if round(from_decibels(most), 6) in _SAR_LIMITS_W_KG else (UNBOUNDED, inf)
        case "gain":
            return "gain", most
        case "percent" if cue("about_duty").search(sentence):
            return "duty", min(most, 1)
        case "percent" if 0 < most < 1 and re.match(r" ?(?:of )?(?:\w+ )?(?:power|output)", after):
            return "added", -10 * log10(most)
        case "decibel" if most > 0 and most != DIPOLE_DBI:
            return _of_decibels(quantity, sentence, most)
        case "length":
            return _of_length(quantity, sentence, least, role == "distance")
    return None


def _of_length(quantity: Quantity, sentence: str, least_cm: float, stated: bool) -> tuple[str, float] | None:
    before, after = sentence[: quantity.start], sentence[quantity.end :]
    if re.search(rf"\d ?(?:[mc]m|in)?{_BY}$|[øφ⌀] ?$", before) or re.match(rf"{_BY}\d", after):
        return None  # a size
    of_person = cue("to_person").search(sentence)
    if not of_person and _is_about("other_length", quantity, sentence, r"separation|gap|test distance"):
        return None
    nearer = least_cm == MOBILE_CM and re.search(r"(?:<|less than|within|closer than|小于) ?$", before)
    if nearer and not cue("negation").search(sentence) and not cue("conditional").search(sentence):
        return "worn", WORN_CM
    return ("distance", least_cm) if least_cm < MOBILE_CM or stated or of_person else None


def _of_decibels(quantity: Quantity, sentence: str, most: float) -> tuple[str, float] | None:
    tags = parse(sentence[max(quantity.start - 80, 0) : quantity.end + 30]).tags
    left_out = cue("not_included").search(sentence)
    if re.match(rf" {cue('antenna_type').pattern}\b", sentence[quantity.end :]):
        return "gain", most
    other = _is_about("other_decibels", quantity, sentence, cue("raised").pattern + "|tolerance")
    to_be_added = left_out and not tags & {"loss", "uncertainty"}
    if re.search(r"- ?$", sentence[: quantity.start]) or (other and not to_be_added):
        return None
    if cue("included").search(sentence) and not left_out:
        return None
    if "tolerance" in tags or quantity.text.startswith(("±", "+/", "+-")):
        return "tolerance on top" if left_out else "tolerance", most
    plain_gain = tags >= {"antenna", "gain"} and not tags & {"beamforming", "array_gain", "amplifier"}
    return ("gain", most) if plain_gain and not cue("raised").search(sentence) else ("added", most)


def _of_words(sentence: str) -> Iterator[tuple[str, float]]:
    """What needs no figure."""
    denied = cue("negation").search(sentence)
    general = quotes_a_rule(sentence) or (_words(sentence) > _SHORT_WORDS and cue("rule").search(sentence))
    if general and not cue("this_product").search(sentence):
        return
    yield from _of_chains(sentence, bool(denied))
    if (always := cue("continuous").search(sentence)) and not cue("negation").search(sentence.replace(always[0], "")):
        yield "duty", 1.0
    if cue("consumer").search(sentence) and not denied:
        yield WITHOUT["tier"], nan
    if cue("no_loss").search(sentence):
        yield WITHOUT["loss"], nan
    if denied:
        return
    yield from (("power class", dbm) for name, dbm in _CLASS_DBM.items() if cue(name).search(sentence))
    if re.search(r"mobile\W+(?:and|or|device)\b.*portable|portable\W+(?:and|or|device)\b.*mobile", sentence):
        return
    measured = {quantity.dimension for quantity in quantities(sentence)}
    if cue("worn").search(sentence):
        yield "worn", WORN_CM
    elif cue("near").search(sentence) and "length" not in measured:
        yield "assumed distance", WORN_CM
    yield from _of_more_power(sentence, measured - {"decibel" * bool(cue("other_decibels").search(sentence))})


def _of_chains(sentence: str, denied: bool) -> Iterator[tuple[str, float]]:
    array, counted = _ARRAY.search(sentence), _CHAINS.search(sentence)
    chains = int(array[1]) if array else int(counted[1]) if counted else 0
    if cue("per_chain").search(sentence) and not re.search(r"\bsum|total|not per|(?:between|from) each", sentence):
        yield "chains", chains or USUAL_CHAINS
    elif times := re.search(r"… ?\(x ?([2-8])\)", sentence.replace("~", "…")):  # after a value: 24 (x4)
        yield "chains", int(times[1])
    elif not denied and (several := cue("one_of_several").search(sentence)) and _counts_radios(sentence):
        number = several[1] or several[2] or str(USUAL_CHAINS)
        yield "chains", float(number) if number.isdigit() else value_of(number)
    elif array and not denied:
        yield "array", chains


def _counts_radios(sentence: str) -> bool:
    """And not samples that were tested, or screws."""
    return bool(re.search(r"port|chain|path|stream|antenna|sector|radio|module|card|transmitter|driven", sentence))


def _of_more_power(sentence: str, measured: set[str]) -> Iterator[tuple[str, float]]:
    """By a factor, or by no figure at all."""
    times = cue("about_power").search(sentence) and cue("times").search(sentence)
    factor = float((times[1] or times[2]).replace(",", ".")) if times else 0
    has_figure = measured & {"power", "gain", "decibel"}
    if factor > 1 and not re.search("below|lower|less|margin", sentence):
        yield "added", 10 * log10(factor)
    elif cue("higher").search(sentence) and not has_figure and "if" not in sentence.split():
        yield UNBOUNDED, inf


def _of_other_radios(sentence: str) -> list[Claim]:
    """A radio that the product is said to have needs a row."""
    if not (cue("has_radio").search(sentence) or cue("another_radio").search(sentence)):
        return []
    if cue("negation").search(sentence) or re.search(r"\b(?:if|future|previous\w*|host)\b", sentence):
        return []
    if quotes_a_rule(sentence) or cue("test_gear").search(sentence):
        return []
    if named := radios_named(sentence):
        return [Claim(HAS_ROW, -inf, scope) for scope in named]
    is_heading = len(sentence.split()) < 3 and sentence.isascii()
    return [Claim(UNBOUNDED, inf)] if cue("another_radio").search(sentence) and not is_heading else []


@lru_cache(maxsize=16384)
def claims(text: str) -> tuple[Claim, ...]:
    found: list[Claim] = []
    for sentence in sentences(text):
        figures, worded = quantities(sentence), list(_of_words(sentence))
        whole, start = scope_in(sentence) if figures or worded else Scope(), 0
        for quantity in figures:
            near = scope_in(sentence[start : quantity.start])
            several = sum(other.dimension == quantity.dimension for other in figures) > 1
            scope = near if several and near.technologies else whole
            role = _stated_role(quantity, sentence, start)
            if said := _of_quantity(quantity, sentence, role):
                found.append(Claim(*said, scope, role, quantity.text))
            elif role in ("frequency", "field_distance") and not _is_a_rules(quantity, sentence):
                found.append(Claim("", 0, Scope(whole.technologies), role, quantity.text))
            start = quantity.end
        found += _of_other_radios(sentence)
        for name, value in worded:
            cellular = whole._replace(technologies=whole.technologies or frozenset(CELLULAR))
            found.append(Claim(name, value, cellular if name == "power class" else whole))
    return tuple(found)
