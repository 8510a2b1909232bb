"""What the cells of an .xlsx refer to by number: its styles and its shared strings."""

import re
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from .package import child_text, children, local
from .sheet import Run

# ECMA-376 part 1, 18.8.30. A file lists only the other formats.
_BUILT_IN_FORMATS = {
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    5: '"$"#,##0_);("$"#,##0)',
    6: '"$"#,##0_);[Red]("$"#,##0)',
    7: '"$"#,##0.00_);("$"#,##0.00)',
    8: '"$"#,##0.00_);[Red]("$"#,##0.00)',
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    12: "# ?/?",
    13: "# ??/??",
    14: "mm-dd-yy",
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    20: "h:mm",
    21: "h:mm:ss",
    22: "m/d/yy h:mm",
    37: "#,##0_);(#,##0)",
    38: "#,##0_);[Red](#,##0)",
    39: "#,##0.00_);(#,##0.00)",
    40: "#,##0.00_);[Red](#,##0.00)",
    41: r'_(* #,##0_);_(* \(#,##0\);_(* "-"_);_(@_)',
    42: r'_("$"* #,##0_);_("$"* \(#,##0\);_("$"* "-"_);_(@_)',
    43: r'_(* #,##0.00_);_(* \(#,##0.00\);_(* "-"??_);_(@_)',
    44: r'_("$"* #,##0.00_)_("$"* \(#,##0.00\)_("$"* "-"??_)_(@_)',
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mmss.0",
    48: "##0.0E+0",
    49: "@",
}
_NOT_A_DATE_CODE = re.compile(r'".*?"|\[(?!hh?\]|mm?\]|ss?\])[^\]]*\]|[_\\].')  # literals, colours and locales

Text = str | list[Run]


class Style(NamedTuple):
    number_format: str = ""
    is_date: bool = False
    bold: bool = False
    struck: bool = False


def _is_date(number_format: str) -> bool:
    return bool(re.search("[dmhysDMHYS]", _NOT_A_DATE_CODE.sub("", number_format.partition(";")[0])))


def _has(font: Element, feature: str) -> bool:
    return any(part.get("val") not in ("0", "false") for part in children(font, feature))


def read_styles(root: Element) -> list[Style]:
    codes = _BUILT_IN_FORMATS | {
        int(code.attrib["numFmtId"]): code.get("formatCode", "") for code in children(root, "numFmts", "numFmt")
    }
    fonts = dict(enumerate((_has(font, "b"), _has(font, "strike")) for font in children(root, "fonts", "font")))
    styles = []
    for style in children(root, "cellXfs", "xf"):
        code = codes.get(int(style.get("numFmtId", 0)), "")
        font = fonts.get(int(style.get("fontId", 0)), (False, False))
        styles.append(Style("" if code == "General" else code, _is_date(code), *font))
    return styles


def _unescaped(text: str | None) -> str:
    return text.replace("_x005F_", "_") if text else ""


def read_text(item: Element) -> Text:
    """A shared or inline string, without its phonetic guide."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return _unescaped(item[0].text)
    runs = [Run(_unescaped(child_text(item, "t")), None)]
    for run in children(item, "r"):
        font = next(children(run, "rPr"), None)
        runs.append(Run(_unescaped(child_text(run, "t")), None if font is None else _has(font, "strike")))
    return runs


def read_strings(stream: IO[bytes]) -> list[Text]:
    strings = []
    for _, element in iterparse(stream):
        if local(element.tag) == "si":
            strings.append(read_text(element))
            element.clear()
    return strings
