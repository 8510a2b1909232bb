"""What the cells of an .xlsx refer to by number: its styles and its shared strings."""

from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from .number_formats import BUILT_IN_FORMATS, is_date
from .package import child_text, children, local, unescaped
from .sheet import Run

Text = str | list[Run]


class Style(NamedTuple):
    number_format: str = ""
    is_date: bool = False
    bold: bool = False
    struck: bool = False


def _has(font: Element, feature: str) -> bool:
    return any(part.get("val") not in ("0", "false") for part in children(font, feature))


def _number(element: Element, attribute: str) -> int:
    """One that is missing or is no number stands for the first entry of its list."""
    text = element.get(attribute, "").strip()
    return int(text) if text.isdecimal() else 0


def read_styles(root: Element) -> list[Style]:
    codes = BUILT_IN_FORMATS | {
        _number(code, "numFmtId"): code.get("formatCode", "") for code in children(root, "numFmts", "numFmt")
    }
    fonts = dict(enumerate((_has(font, "b"), _has(font, "strike")) for font in children(root, "fonts", "font")))
    styles = []
    for style in children(root, "cellXfs", "xf"):
        code = codes.get(_number(style, "numFmtId"), "")
        font = fonts.get(_number(style, "fontId"), (False, False))
        styles.append(Style("" if code == "General" else code, is_date(code), *font))
    return styles


def read_text(item: Element) -> Text:
    """A shared or inline string, without its phonetic guide."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return unescaped(item[0].text or "")
    runs = [Run(unescaped(child_text(item, "t")), None)]
    for run in children(item, "r"):
        font = next(children(run, "rPr"), None)
        runs.append(Run(unescaped(child_text(run, "t")), None if font is None else _has(font, "strike")))
    return runs


def read_strings(stream: IO[bytes]) -> list[Text]:
    strings = []
    for _, element in iterparse(stream):
        if local(element.tag) == "si":
            strings.append(read_text(element))
            element.clear()
    return strings
