"""What a label says: its tags, its unit, and the role that those give to the values under it."""

import re
import unicodedata
from functools import lru_cache
from math import isnan, nan
from typing import NamedTuple

from ...core.names import PLAIN_NUMBER, fold
from ...core.units import UNIT, UNITS, dimension, to_decibels, unit_name
from .vocabulary import ADDED, CONDUCTED, DISTANCES, OFTEN_MISSPELT, PHRASES, QUANTITIES, SENSES

LONGEST_LABEL = 200
VAGUE = frozenset(("", "unnamed_power", "unnamed_length"))  # the roles of labels that name no quantity
# The dimensions that a role's unit may have. Labs head a power "dB", and a loss "dBm".
DIMENSIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*CONDUCTED, "eirp", "erp"), ("power", "field", "decibel")),
    **dict.fromkeys((*DISTANCES, "safe_distance", "antenna_spacing"), ("length",)),
    **dict.fromkeys((*ADDED, "loss"), ("decibel", "power", "gain")),
    **dict.fromkeys(("gain", "allowed_gain"), ("gain", "decibel")),
    "field": ("field",),
    "frequency": ("frequency",),
    "tolerance": ("decibel", "power", "percent"),
    "duty": ("percent", "decibel"),
    "density": ("density", "power"),  # (mW), where the /cm² went astray
}
# Tags that count wherever they stand. The others count only before the first preposition.
_QUALIFIERS = frozenset(("including", "tolerance", "tuneup", "max", "eirp", "erp", "to_user", "required", "safe"))
_EMPTY = frozenset(("filler", "preposition", "over", "range"))

_IDEOGRAPHS = "|".join(sorted((word for word in PHRASES if not word.isascii()), key=len, reverse=True))
_WORD = re.compile(rf"{_IDEOGRAPHS}|s11|erp20|[io]?ip3|p1db|\d+(?:[.,]\d+)*|[a-z]+|[/+#@]|[^\W\d]")
_NOISE = re.compile(r"[\n_]|\.{3,}|[#*]\d\b|\(?\b(?:see )?notes? ?\d\)?|\(see notes?\)|^\d{1,2}(?:\.\d{1,2})*[.)] ")
_BROKEN_WORD = re.compile(r"([a-z]{2,})(?:- |-?\n)([a-z]+)")  # by the end of a line
_AT = re.compile(r"(?:\bat |@ ?|\b[rd] ?= ?|[(\[] ?|\bof |^| )(\d+(?:[.,]\d+)?) ?(mm|cm|m)\b(?!\^|/)")
_TOLERANCE = re.compile(r"(?:±|\+/?-) ?(\d+(?:[.,]\d+)?)(?![\d.,]| ?[km]hz) ?(?:db\b)?")
_MASS = re.compile(r"(?<![\d.])(10?)[ -]?g(?:rams?)?(?![a-z])")
_GAIN = re.compile(r"(?<![a-z\d.])(?<!\d,)(-?\d+(?:[.,]\d+)?)[ -]?(db[id])\b")
_OTHER_UNIT = re.compile(
    r"[(\[] ?(?:m?v|[mu]?a|v[ad]c|ppm|°c?|deg\w*|ohms?|ω|[mu]s|sec|db[rc]|km|kg|c?m\^?2)\.? ?[)\]]"
    r"|(?:^| )(?:ppm|db[rc]|°c|ohms?|v[ad]c)$|^(?:m?v|[mu]a|[mu]s(?:ec)?|km|c?m\^?2)$"
)
# With a factor or another reference, it is none of our units, and so has to be asked for.
_SCALED_UNIT = re.compile(
    r"(?:\bx ?10+|\b(?:10+s|tens|hundreds|thousands) of) ?m?w\b|\bm?w ?[x*/] ?10+\b(?! ?[a-z])"
    r"|\bdbm ?[-+] ?\d+(?=\))|\bdb (?:re|above|over) (?!1 ?mw)\d+ ?m?w\b"
)
_NO_LABEL = re.compile(
    r"(?!eirp|erp|power|gain)[a-z-]*\d[a-z\d-]*|(?:\W*[a-z]\b)+[^\w:=)\]]*|pass|fail|complie[sd]|compliant|compliance|exempt(?:ed)?|excluded"
)
_KIND_OF_ANTENNA = re.compile(
    r"\b(?:omni|uni|bi|non)[ -]?directional|(?<=external )directional(?! (?:antenna )?gain)|定向(?=板|天[线線](?!增益))"
    r"|directional(?= (?:panel|patch|yagi|dish|sector|horn|grid|antennas?$))"
)
_POWER_WITH_ASIDE = re.compile(r"^((?:tx |rf )?output power) ?\([a-z ]+ limits?\)")  # of the product, and no rule's
_CHAIN_WORD = r"(?:ant(?:enna|enne)?|chain|port|path|core|tx|rf|j|天线|天線|アンテナ|안테나)"
_CHAIN_ID = r"(?:\d{1,2}(?![\d.,]| ?(?:[mg]hz|g\b|tx|slot|db))|(?<=[ .-])[a-d](?![a-z]))"
_CHAIN = re.compile(
    rf"(?<![a-z])({_CHAIN_WORD})[ .#-]*({_CHAIN_ID})((?: ?[+&/] ?(?:{_CHAIN_WORD}[ .#-]*)?(?:{_CHAIN_ID}|[b-d]\b))*)"
    r"|\b(main|aux|auxiliary|primary|secondary|diversity)\b( ?\+ ?(?:aux|secondary|diversity)\w*)?"
)


class Label(NamedTuple):
    tags: frozenset[str] = frozenset()
    head: frozenset[str] = frozenset()  # the tags of what it is about, without the phrases that only qualify that
    unit: str = ""
    units: tuple[str, ...] = ()  # all that it names
    unknown: tuple[str, ...] = ()  # its words that the vocabulary lacks
    head_unknown: bool = False  # the head word is one of those: "gain flatness"
    chains: tuple[str, ...] = ()  # the antennas or chains that it names
    summed: bool = False  # they are joined by +
    at_cm: float = nan
    tolerance_db: float = nan
    gain_dbi: float = nan  # "with a 6 dBi antenna"
    mass_g: float = 0  # that a SAR is averaged over

    @property
    def is_unit(self) -> bool:
        return bool(self.unit) and not (self.tags - _EMPTY or self.unknown or self.chains)


def _plain(text: str) -> str:
    text = fold(re.sub(r"(?<=[a-z]{2}|Tx)(?<![Mm]illi)(?=[A-Z][a-z]{2})", " ", text))
    text = _NOISE.sub(" ", _BROKEN_WORD.sub(lambda w: w[1] + w[2] if w[1] + w[2] in PHRASES else w[0], text))
    text = "".join(part for part in unicodedata.normalize("NFD", text) if not "\u0300" <= part <= "\u036f")
    text = re.sub(r".*[√].*|.*sqrt ?\(? ?f.*", "exclusion index", text) if len(text) > 2 else text
    text = re.sub(r"^[gpsrd]\d+$|\b[a-z]\d[a-z]\b", "unnamed", text)  # G1 is a group, P1 a port, G1D an emission
    text = re.sub(r"^(?!tx|rf|ch)[a-z]{1,2}-\d\w*$", "unnamed", text)  # CM-700 and MW-20 are models
    text = re.sub(r"\(?\bdbm\)? per mhz", "dbm/mhz", re.sub(r"(?<=[(\[])\+ ?(?=db)", "", text))
    text = re.sub(r"\b(ei?rp(?=avg|max|pk|peak)|f(?=[gm]hz))", r"\1 ", re.sub(r"(?<=mcs\d) mm\b", "", text))
    text = re.sub(r"\d/\d ?λ", " ", re.sub(r"(?<=[/\d])ac\b", "acx", text) if "11" in text else text)
    text = _POWER_WITH_ASIDE.sub(r"\1", text)
    text = _KIND_OF_ANTENNA.sub("aimed", text)  # and so no directional gain
    text = re.sub(r"\bfc(?= ?[<>]? ?[-+±])", "mask", text)  # an offset from the carrier
    text = re.sub(r"0\.6834|\b60 ?/ ?f\b|\bf ?/ ?1500", " limit ", re.sub(r"\bp\.i\.r\.e\b\.?", "eirp", text))
    text = re.sub(r"\berp ?20 ?(?:cm)?\b", "erp20", re.sub(r"(?<=\d)(?:[ -]?g|[pdrsf])\b", " ", text))
    text = re.sub(r"\be\.? ?i\.? ?r\.? ?p\b\.?", "eirp", re.sub(r"\be\. ?r\. ?p\b\.?", "erp", text))
    text = re.sub(r"[a-z]{5,}", lambda word: _respelt(word[0]), text)
    text = re.sub(r"\bw/(?= (?!m\^?2|kg|sq)|[a-ln-z]{3})", "with ", text)
    return re.sub(r"\bp\]? ?[*x] ?\[?g\b", "pg", unicodedata.normalize("NFC", text)).strip()


@lru_cache(maxsize=4096)
def _respelt(word: str) -> str:
    def shortened(text: str) -> set[str]:
        return {text, *(text[:at] + text[at + 1 :] for at in range(len(text)))}

    if word in PHRASES:
        return word
    near = (known for known in OFTEN_MISSPELT if known[0] == word[0] and shortened(known) & shortened(word))
    return next(near, word)


def _chains(match: re.Match[str]) -> tuple[tuple[str, ...], bool]:
    if match[4]:
        return (match[4], *re.findall(r"[a-z]+", match[5] or "")), bool(match[5])
    word = "ant" if match[1].startswith("ant") or not match[1].isascii() else match[1]
    others = re.findall(r"\d+|\b[a-d]\b", match[3])
    return tuple(word + number for number in (match[2], *others)), bool(others) and "/" not in match[3]


def _take_units(text: str) -> tuple[str, list[str]]:
    """The unit that says most comes first: of "Power (GHz - dBm)", dBm. One that follows a number is that number's."""
    ranked, at = list[tuple[bool, bool, int, str]](), 0
    while match := UNIT.search(text, at):
        at, before = match.end(), text[: match.start()]
        if (before[-1:].isalpha() and before[-1:].isascii()) or (len(match[0]) == 1 and text[at : at + 2].isdigit()):
            at = match.start() + 1
            continue
        unit = unit_name(match)
        minor = dimension(unit) in ("frequency", "length", "decibel", "percent")
        if not re.search(r"(?<![a-z\d.,])\d[\d.,]*[ -]?$", before):
            ranked.append((minor, unit == "numeric", len(ranked), unit))
        text = before + " " * len(match[0]) + text[at:]
    return text, [unit for *_, unit in sorted(ranked)]


def _phrases(text: str) -> list[tuple[str, set[str]]]:
    """Each phrase with its tags. An unknown word has none."""
    words = [
        word[:-1] if word not in PHRASES and word[:-1] in PHRASES and len(word) > 4 and word[-1] == "s" else word
        for word in _WORD.findall(text.replace("@", " at "))
    ]
    found, at = [], 0
    while at < len(words):
        size = next((size for size in (4, 3, 2, 1) if " ".join(words[at : at + size]) in PHRASES), 1)
        phrase = " ".join(words[at : at + size])
        found.append((phrase, PHRASES.get(phrase, set())))
        at += size
    return found


def _head(phrases: list[tuple[str, set[str]]]) -> list[tuple[str, set[str]]]:
    """Those before the first preposition that follows a word of weight."""
    weighty = False
    for at, (_, tags) in enumerate(phrases):
        if "preposition" in tags and weighty:
            return phrases[:at]
        weighty |= bool(tags - _EMPTY - {"max", "high", "low", "conducted", "measured"})
    return phrases


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _take_figures(text: str) -> tuple[str, Label]:
    """The words that are left, and a label with the distance, tolerance, chains and gain that stood among them."""
    at_cm, tolerance_db, gain_dbi, chains, summed = nan, nan, nan, tuple[str, ...](), False
    if match := _AT.search(text):
        at_cm, text = _number(match[1]) * UNITS[match[2]].scale, text.replace(match[0], " ")
    if match := _TOLERANCE.search(text):
        tolerance_db, text = _number(match[1]), text.replace(match[0], " ")
    if matches := list(_CHAIN.finditer(text)):
        chains, summed = _chains(matches[-1])
        text = _CHAIN.sub(" ", text)
    if match := _GAIN.search(text):
        gain_dbi = to_decibels(_number(match[1]), "dBd" if match[2] == "dbd" else "dBi")
        text = text.replace(match[0], " ")
    return text, Label(chains=chains, summed=summed, at_cm=at_cm, tolerance_db=tolerance_db, gain_dbi=gain_dbi)


def _tags(text: str, phrases: list[tuple[str, set[str]]], gain_dbi: float) -> tuple[set[str], set[str]]:
    """All of them, and those of its head."""
    tags, head = ({tag for _, own in part for tag in own} for part in (phrases, _head(phrases)))
    head |= tags & _QUALIFIERS | (tags & {"limit", "exposure"} if head & {"distance", "gain"} else set())
    if not isnan(gain_dbi) and "power" in tags:  # it gives the gain that goes with the power
        tags, head = tags - {"gain"}, head - {"gain"}
    if "duty" in tags and head & {"power", "eirp", "erp"}:
        tags.add("time_averaged")
    return (tags | {"power"}, head | {"power"}) if "power level" in text else (tags, head)


def _has_unknown_head(text: str) -> bool:
    """The head word is the last of weight, outside brackets and before any comma or preposition."""
    spoken = _head(_phrases(re.sub(r"[(\[].*?[)\]]|,.*", " ", text)))
    worded = [own for phrase, own in spoken if not phrase[0].isdigit() and not (own and own <= _EMPTY)]
    return bool(worded) and not worded[-1]


@lru_cache(maxsize=16384)
def parse(text: str) -> Label:
    """Never raises: a label that means nothing has no tags."""
    if len(text) > LONGEST_LABEL or PLAIN_NUMBER.fullmatch(text):
        return Label()
    masses_g = set(_MASS.findall(fold(text)))
    text, label = _take_figures(_plain(text))
    text, others = _OTHER_UNIT.subn(" ", _SCALED_UNIT.sub(" ", text))
    text, units = _take_units(text)
    phrases = _phrases(text)
    tags, head = _tags(text, phrases, label.gain_dbi)
    if "gain" in tags and units[:1] == ["mW"] and not tags & {"power", "eirp", "erp"}:
        units = ["numeric"]
    return label._replace(
        tags=frozenset(tags),
        head=frozenset(head),
        unit=units[0] if units else "other" * bool(others),
        units=tuple(units),
        unknown=tuple(phrase for phrase, own in phrases if not own and not phrase[0].isdigit()),
        head_unknown=_has_unknown_head(text),
        mass_g=float(*masses_g) if len(masses_g) == 1 else 0,
    )


def agrees(role: str, unit_dimension: str) -> bool:
    return not unit_dimension or role not in DIMENSIONS or unit_dimension in DIMENSIONS[role]


@lru_cache(maxsize=16384)
def _role(tags: frozenset[str], unit_dimension: str, strange: bool) -> str:
    fitting = (
        sense.role
        for sense in SENSES
        if sense.all <= tags
        and (not sense.any or sense.any & tags)
        and not sense.none & tags
        and (not sense.units or (unit_dimension or "-") in sense.units)
        and not (sense.alone and strange)
        and agrees(sense.role, unit_dimension)
    )
    return next(fitting, "")


def role_of(label: Label, carried: str = "") -> str:
    """`carried` is the dimension of the units that the values carry themselves, which beats the label's."""
    stated = dimension(label.unit)
    unit_dimension = stated if carried in ("", "decibel") and stated else carried
    role = _role(label.head, unit_dimension, bool(label.unknown))
    if role in VAGUE:
        role = _role(label.tags, unit_dimension, bool(label.unknown))
    vouched_for = unit_dimension not in ("", "decibel") or not label.head_unknown or label.head >= {"antenna", "gain"}
    return role if vouched_for or role not in ("gain", "distance", *CONDUCTED) else ""


@lru_cache(maxsize=16384)
def label_weight(text: str) -> int:
    """How surely a text is a label and no name: 2 if it names a quantity, 1 if it names anything else, else 0."""
    label = parse(text)
    role = role_of(label)
    if not role or len(label.unknown) > (8 if label.unit else 2) or _NO_LABEL.fullmatch(fold(text)):
        return 0
    if role == "unnamed_length" and label.unknown and not re.search(r"[(\[]", text):
        return 0  # RP-SMA/m
    if role in QUANTITIES and (label.unit or not label.unknown):
        return 2
    return int(not label.unknown and not re.search(r"\d", text))


def label_key(text: str) -> str:
    return "".join(fold(text).split()).rstrip(":").replace("=", "")
