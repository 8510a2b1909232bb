"""Figures and units that a sentence spells out, rewritten as a table would give them."""

import re

_UNITS = (
    (re.compile(r"厘米|公分|センチ(?:メートル)?|센티(?:미터)?|[cz]ent[ií]m[eè]t(?:er|re|ro|ri)[ns]?"), "cm"),
    (re.compile(r"毫米|ミリ(?:メートル)?(?!ワ)|밀리(?:미터)?(?!와)|millim[eè]t(?:er|re)[ns]?"), "mm"),
    (re.compile(r"个db|分贝|デシベル|데시벨|de[cz]ibels?|décibels?"), "db"),
    (re.compile(r"毫瓦|ミリワット|밀리와트"), "mw"),
    (re.compile(r"千瓦|キロワット|킬로와트"), "kw"),
    (re.compile(r"(?<=[\d一二两三四五六七八九十百]) ?(?:瓦|ワット|와트)"), "w"),
    (re.compile(r"\btwice\b|\bdouble[ds]?\b"), "2 times"),
)
_COUNTING = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen",
    "一 二 三 四 五 六 七 八 九",
    "ein zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn sechzehn siebzehn",
    "un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize",
)
_TENS = (
    "twenty thirty forty fifty sixty seventy eighty ninety",
    "zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig",
    "vingt trente quarante cinquante soixante septante quatre-vingt",
)
_VALUES: dict[str, float] = {"einen": 1, "两": 2, "half": 0.5, "mezzo": 0.5, "quatre-vingts": 80}
_VALUES |= {word: value for words in _COUNTING for value, word in enumerate(words.split(), 1)}
_VALUES |= {word: 10 * tens for words in _TENS for tens, word in enumerate(words.split(), 2)}
_FACTORS = {"十": 10, "百": 100, "hundred": 100, "hundert": 100, "cent": 100, "cents": 100, "thousand": 1000}
_NUMERAL = "|".join(sorted(_VALUES | _FACTORS, key=len, reverse=True))
_NUMBER = re.compile(
    rf"(?<![a-z])(?:{_NUMERAL})(?:[ -]?(?:and |und|et )?(?:{_NUMERAL})){{0,5}}(?: an?)?"
    r"(?=[ -]?(?:[cm]m|db[mi]?|[km]?w|(?:kilo|milli)?watts?|inch\w*|times|倍|fois|chains|ports|antennas)(?![a-z]))"
)
_UNIT_FIRST = re.compile(r" ?[(\[](db[mid]|m?w|[mc]m)[)\]] ?[:=] ?([-+]?\d+(?:[.,]\d+)?)(?![\d.,]| ?[a-z])")  # P (W): 5
_INCHES = re.compile(r"(?:(\d)/([1-9])|(\d+(?:\.\d+)?)) ?(?:\"|inch(?:es)?)(?= (?:from|behind|away|of the))")


# A figure with no unit, that the words before or after it give one.
_BARE = r"(?<![\w.-])([-+]?\d{1,2}(?:\.\d+)?)"
_BECOMES = r"[a-z -]{0,25}?(?:from [\d.]+ )?(?:\bto |\bis |[:=] ?)"
_IMPLIED = (
    (re.compile(rf"(\b(?:gain|dish)\b{_BECOMES}){_BARE}(?=[,;)]|\.?$|\. )"), r"\1\2 dbi"),
    (
        re.compile(
            rf"(\b(?:power|tune-?up)\b(?! (?:set|class|level|ind|step|supp|mode)){_BECOMES}){_BARE}(?=[,;)]|\.?$|\. )"
        ),
        r"\1\2 dbm",
    ),
    (re.compile(rf"(?<=[,:] ){_BARE}(?= gain\b)"), r"\1 dbi"),
    (re.compile(rf"(?<=[,:] ){_BARE}(?= conducted\b)"), r"\1 dbm"),
)


def value_of(numerals: str) -> float:
    """A factor multiplies what stands before it; all else adds up."""
    total = pending = 0.0
    for word in re.findall(_NUMERAL, re.sub("(?<!h)und", " ", numerals)):
        if word in _FACTORS:
            total, pending = total + (pending or 1) * _FACTORS[word], 0
        else:
            pending += _VALUES[word]
    return total + pending


def in_figures(folded: str) -> str:
    for pattern, unit in _UNITS:
        folded = pattern.sub(unit, folded)
    folded = _NUMBER.sub(lambda found: f"{value_of(found[0]):g}", _UNIT_FIRST.sub(r": \2 \1", folded))
    for pattern, with_unit in _IMPLIED if re.search(r"\d", folded) else ():
        folded = pattern.sub(with_unit, folded)
    return _INCHES.sub(lambda found: f"{2.54 * (float(found[3] or found[1]) / int(found[2] or 1)):.2f} cm", folded)
