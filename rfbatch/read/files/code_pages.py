"""Tell a text file's encoding.

A lab's table is ASCII but for a few names and signs, which is too little for the detectors that weigh whole prose.
Each code page's reading is judged by the words of the trade in it, and then by its share of everyday characters.
"""

import codecs
import re
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TELLTALES = re.compile(
    r"[\d\s(,;]±\s?\d|[µμ][VW]|m²|[（）～㎒㎽]|[频頻]率|功率|增益|[天无無][线線]|[蓝藍]牙|模[块組]|路由|网关|[备備][注註]"
    r"|周波数|電力|利得|ｱﾝﾃﾅ|주파수|출력|이득|안테나|무선"
)
_ACCENTED = r"(?<=[A-Za-z])[{0}]{{1,2}}(?![^\0-\x7f])|(?<![^\0-\x7f])[{0}](?=[A-Za-z]{{2}})"
_SIGN = r"(?<![^\0-\x7f])[±µ°ºª¹²³×÷€£´–—®™©§“”‘’•·…½¼¾\xa0](?![^\0-\x7f])"
_WESTERN = re.compile(_ACCENTED.format("À-ÏÑ-ÖØ-Üß-ïñ-öø-üœ") + "|" + _SIGN)
# In order of preference. For an alphabet, what its words look like. For the others, the ranges of two-byte codes that
# hold their signs and their everyday characters: level 1 of JIS X 0208, GB 2312 and Big5, and KS X 1001's syllables.
_EVERYDAY: dict[str, re.Pattern[str] | tuple[tuple[int, int], ...]] = {
    "cp1252": _WESTERN,
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "cp949": ((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
    "gb18030": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp950": ((0xA140, 0xA2CE), (0xA440, 0xC67E)),
    "cp1250": re.compile(_ACCENTED.format("À-ÖØ-öø-ž") + "|" + _SIGN),
    "cp1251": re.compile(rf"(?<![^\W\d])(?:[А-ЯЁ]?[а-яё]{{2,}}|[А-ЯЁ]{{2,}}|дБ[а-я]*|[кМГ]Гц|м?Вт)(?![^\W\d])|{_SIGN}"),
    "mac_roman": _WESTERN,
}
_ONLY_HIGH_BYTES = ("cp949", "gb18030")  # their everyday characters never end in a byte below 0xA1
_MOST_JUDGED = 20_000  # characters


def decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:2000]
    if head.count(0) > len(head) // 4:
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be")
    with suppress(UnicodeDecodeError):
        return data.decode()
    scores = {}
    for encoding in _EVERYDAY:
        with suppress(UnicodeDecodeError):
            scores[encoding] = _score(data.decode(encoding), encoding)
    return data.decode(max(scores, key=scores.__getitem__))


def _score(text: str, encoding: str) -> tuple[int, float]:
    text = "\n" + "\n".join(line for line in text.split("\n") if not line.isascii())[:_MOST_JUDGED]
    everyday, foreign = _EVERYDAY[encoding], _foreign(text)
    if isinstance(everyday, tuple):
        codes = [int.from_bytes(letter.encode(encoding, "replace")) for letter in foreign]
        codes = [code for code in codes if code & 0xFF > 0xA0 or encoding not in _ONLY_HIGH_BYTES]
        usual = sum(low <= code <= high for code in codes for low, high in everyday)
    else:
        usual = len(_foreign("".join(everyday.findall(text))))
    return len(_TELLTALES.findall(text)), usual / max(len(foreign), 1)


def _foreign(text: str) -> list[str]:
    return [letter for letter in text if not letter.isascii()]
