"""Text in a form that can be compared."""

import re
import unicodedata
from functools import lru_cache

PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?")  # most cells of a CSV file: worth a short cut
MIMO = r"(?i)(?<!non-)mimo|\bcdd\b|\b[2-8] ?(?:tx(?! ?slot)|x[2-8]|t[2-8]r)\b"
_FOOTNOTE = re.compile(r"(?<![mM])[¹²³⁴⁵⁶⁷⁸⁹]+[)⁾]?")
_SQUARED = re.compile(r"(?<=[a-z])(?<!db[mi])\*\*2")
_DOTTED_RANGE = re.compile(r"(?<=[\dwmz]) ?(?<!\.)\.{2,3} ?(?=[-+]?\d)")  # 1 W...10 W
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("〜∼", "~") | dict.fromkeys("\u200b\ufeff\u200e\u200f\xad", "")
) | str.maketrans({"μ": "u", "×": "x", "⁄": "/", "∕": "/", "、": ",", "【": "[", "】": "]", "…": "~", "’": "'"})


@lru_cache(maxsize=65536)
def fold(text: str) -> str:
    """Lower case, plain spaces and dashes, no footnote marks; line breaks are kept."""
    if PLAIN_NUMBER.fullmatch(text):
        return text
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", text).replace("…", "~")).lower().translate(_LOOK_ALIKES)
    text = _SQUARED.sub("^2", text) if "**" in text else text
    text = _DOTTED_RANGE.sub("~", text) if ".." in text else text
    return "\n".join(" ".join(line.split()) for line in text.replace("_x000d_", "").splitlines() if line.strip())


@lru_cache(maxsize=16384)
def name_key(name: str) -> str:
    """For telling whether two names are one, whatever their case, spaces and dashes. X1-1 is not X11."""
    return re.sub(r"(?<=\D) | (?=\D)", "", " ".join(re.split(r"[\s_-]+", fold(name))).strip())


@lru_cache(maxsize=4096)
def antenna_keys(text: str) -> tuple[str, ...]:
    """Names in a form that can be compared: "ANT 0+1", "Antenna0 & Antenna1" and "0+1" all give ant0, ant1."""
    keys, word = [], "ant"
    for part in filter(None, (name_key(part).strip(".") for part in re.split(r"[+&,/;\n]|\band\b", fold(text)))):
        part = re.sub(r"^(?:antenna|antenne|ant\.?|天线)#?", "ant", part)
        part = re.sub(r"(?<=[a-z]{3})ant(?:enna)?$", "", part)
        if numbered := re.fullmatch(r"([a-z]*)(\d+)", part):
            word = numbered[1] or word
            part = f"{word}{int(numbered[2])}"
        keys.append(f"ant{part}" if re.fullmatch("[a-d]", part) else part)
    return tuple(dict.fromkeys(keys))
