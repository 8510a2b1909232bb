"""HTML tables, which often call themselves .xls."""

import re
from html.parser import HTMLParser

from .asides import FOOTER, HEADER, add_comment, add_page_text, add_picture, without_page_codes
from .sheet import Run, Sheet

_STRIKING_TAGS = ("s", "strike", "del")
_EMPTY_TAGS = ("br", "img", "col", "hr", "input", "link", "meta", "wbr")
_TABLE_TAGS = ("table", "thead", "tbody", "tfoot")
_AROUND = {"tr": _TABLE_TAGS, "td": (*_TABLE_TAGS, "tr"), "th": (*_TABLE_TAGS, "tr")}
_SPACES = re.compile(r"\s+")
_LINE_THROUGH = re.compile(r"text-decoration[\w-]*\s*:[^;]*line-through|text-line-through\s*:\s*(?!\s|none)", re.I)
_PAGE_TEXT = re.compile(r'mso-(header|footer)-data\s*:\s*"((?:\\.|[^"\\])*)"')


def _unescaped(css: str) -> str:
    return re.sub(r"\\([0-9A-Fa-f]{4})|\\(.)", lambda found: found[2] or chr(int(found[1], 16)), css)


def _span(text: str | None) -> int:
    """Its leading digits, as browsers read it."""
    digits = re.match(r"\s*0*([1-9]\d{0,3})", text or "")
    return min(int(digits[1]), 1000) if digits else 1


class WebPage(HTMLParser):
    """Stacks the page's tables on one sheet, with the text between them as titles."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet, self.row, self.col, self.in_cell = sheet, -1, 0, False
        self.runs: list[Run] = []
        self.comment: str | None = None  # its text so far, while inside LibreOffice's <comment>
        self.spanned_to_row: dict[int, int] = {}
        self.struck_classes: set[str] = set()
        self.striking: list[str] = []  # the open tags, from the outermost that strikes through

    def _flush(self) -> None:
        if words := "".join([run.text for run in self.runs]).strip():
            if not self.in_cell:
                self.row, self.col = self.row + 1, 0
            if any(run.struck for run in self.runs):
                self.sheet.put_runs(self.row, self.col, self.runs)
            else:
                self.sheet.put(self.row, self.col, words)
        self.col += self.in_cell
        self.runs, self.in_cell, self.comment = [], False, None

    def _write(self, text: str) -> None:
        if self.comment is None:
            self.runs.append(Run(text, bool(self.striking)))
        else:
            self.comment += text

    def _strikes(self, attributes: dict[str, str | None]) -> bool:
        by_class = not self.struck_classes.isdisjoint((attributes.get("class") or "").split())
        return by_class or bool(_LINE_THROUGH.search(attributes.get("style") or ""))

    def _end_striking(self, tag: str) -> None:
        """At the edge of a cell or row, forget the tags that were left open in it."""
        while self.striking and self.striking[-1] not in _AROUND[tag]:
            self.striking.pop()

    def _read_style_sheet(self, css: str) -> None:
        for rule in css.split("}"):
            selectors, _, declarations = rule.rpartition("{")
            if _LINE_THROUGH.search(declarations):
                self.struck_classes.update(re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors))
        for kind, text in _PAGE_TEXT.findall(css):
            add_page_text(self.sheet, HEADER if kind == "header" else FOOTER, without_page_codes(_unescaped(text)))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag in ("table", "tr", "td", "th"):
            self._flush()
        if self.striking and tag in _AROUND:
            self._end_striking(tag)
        struck = self.striking or tag in _STRIKING_TAGS or (attrs and self._strikes(attributes))
        if struck and tag not in _EMPTY_TAGS:
            self.striking.append(tag)
        if tag in ("table", "tr"):
            self.row, self.col = self.row + 1, 0
        elif tag == "br":
            self._write("\n")
        elif tag == "img":
            add_picture(self.sheet, max(self.row, 0), self.col)
        elif tag == "comment":
            self.comment = ""
        elif tag in ("td", "th"):
            self._open_cell(attributes)

    def _open_cell(self, attributes: dict[str, str | None]) -> None:
        """In the next column that no cell from above reaches down into. Its own span stops short of such a cell."""
        while self.spanned_to_row.get(self.col, -1) >= self.row:
            self.col += 1
        down, across = (_span(attributes.get(way)) for way in ("rowspan", "colspan"))
        across = next((n for n in range(1, across) if self.spanned_to_row.get(self.col + n, -1) >= self.row), across)
        if down * across > 1:
            self.sheet.merges.append((self.row, self.col, self.row + down - 1, self.col + across - 1))
            self.spanned_to_row |= dict.fromkeys(range(self.col, self.col + across), self.row + down - 1)
        self.in_cell = True
        if title := attributes.get("title"):
            add_comment(self.sheet, title, self.row, self.col)

    def handle_endtag(self, tag: str) -> None:
        if tag == "comment" and self.comment is not None:
            add_comment(self.sheet, self.comment, max(self.row, 0), self.col)
            self.comment = None
        if tag in ("td", "th", "html"):
            self._flush()
        if tag in self.striking:
            while self.striking.pop() != tag:
                pass
        elif self.striking and tag in _AROUND:
            self._end_striking(tag)

    def handle_data(self, data: str) -> None:
        if self.cdata_elem is None:
            self._write(_SPACES.sub(" ", data))
        elif self.cdata_elem == "style":
            self._read_style_sheet(data)
