"""The text of an .ods: its paragraphs, what its styles strike through, and the text outside its cells."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from .asides import FOOTER, HEADER, TEXT_BOX, add_comment, add_page_text, add_picture, add_text
from .package import child_text, local
from .sheet import Run, Sheet

OFFICE, TABLE, TEXT, STYLE, DRAW = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style", "drawing")
)
PARAGRAPH = f"{TEXT}p"
_SPACING = {f"{TEXT}s": " ", f"{TEXT}tab": " ", f"{TEXT}line-break": "\n"}
_FIELDS = ("sheet-name", "page-number", "page-count", "date", "time", "title", "file-name")
_PAGE_SPACING = _SPACING | {TEXT + name: "" for name in _FIELDS}
_PICTURES = {DRAW + name for name in ("image", "object", "object-ole", "plugin")}


def text_of(element: Element, stand_ins: dict[str, str] = _SPACING) -> str:
    text = element.text or ""
    for child in element:
        text += (stand_ins[child.tag] if child.tag in stand_ins else text_of(child, stand_ins)) + (child.tail or "")
    return text


def _paragraphs(element: Element, stand_ins: dict[str, str] = _SPACING) -> str:
    return "\n".join(text_of(paragraph, stand_ins) for paragraph in element.iter(PARAGRAPH))


class Styles:
    """The styles of both parts of the file, as far as they have been read."""

    def __init__(self) -> None:
        self.strikes: dict[str | None, bool] = {}  # of the styles that say either way
        self.parents: dict[str | None, str | None] = {}
        self.hidden: set[str | None] = set()
        self.page_names: dict[str | None, str] = {}
        self.pages: dict[str | None, Element] = {}

    def add(self, style: Element) -> None:
        name, family = style.get(f"{STYLE}name"), style.get(f"{STYLE}family")
        if any(part.get(f"{TABLE}display") == "false" for part in style):
            self.hidden.add(name)
        if page := style.get(f"{STYLE}master-page-name"):
            self.page_names[name] = page
        if family in ("table-cell", "text", "paragraph"):
            self.parents[name] = style.get(f"{STYLE}parent-style-name")
            for part in style:
                # LibreOffice writes either of the two, or both.
                if lines := {part.get(f"{STYLE}text-line-through-{aspect}") for aspect in ("style", "type")} - {None}:
                    self.strikes[name] = "none" not in lines

    def add_named(self, root: Element) -> None:
        for style in root.iterfind(f"{OFFICE}styles/{STYLE}style"):
            self.add(style)
        self.pages = {page.get(f"{STYLE}name"): page for page in root.iter(f"{STYLE}master-page")}

    def struck(self, name: str | None, otherwise: bool = False) -> bool:
        for _ in self.parents:  # no more steps than there are styles, should they form a ring
            if name is None or name in self.strikes:
                break
            name = self.parents.get(name)
        return self.strikes.get(name, otherwise)

    def runs(self, element: Element, struck: bool) -> Iterator[Run]:
        struck = self.struck(element.get(f"{TEXT}style-name"), struck)
        yield Run(_SPACING.get(element.tag, element.text or ""), struck)
        for child in element:
            yield from self.runs(child, struck)
            yield Run(child.tail or "", struck)


def read_page(sheet: Sheet, styles: Styles, table_style: str | None) -> None:
    for part in styles.pages.get(styles.page_names.get(table_style, "Default"), ()):
        kind = {"header": HEADER, "footer": FOOTER}.get(local(part.tag).partition("-")[0])
        if kind and part.get(f"{STYLE}display") != "false":
            add_page_text(sheet, kind, _paragraphs(part, _PAGE_SPACING))


def read_attachments(holder: Element, sheet: Sheet, row: int = 0, col: int = 0) -> None:
    """Add the comment, shapes and pictures in a cell, in a group, or on the page."""
    for item in holder:
        if item.tag == f"{OFFICE}annotation":
            add_comment(sheet, _paragraphs(item), row, col, [child_text(item, "creator")])
        elif item.tag in (f"{DRAW}g", f"{DRAW}a"):
            read_attachments(item, sheet, row, col)
        elif item.tag.startswith(DRAW):
            add_text(sheet, TEXT_BOX, _paragraphs(item), row, col)
            if any(part.tag in _PICTURES for part in item):
                add_picture(sheet, row, col)
