"""The empty document that an exhibit starts from: a company's letterhead, or a plain one, with the styles it needs."""

from collections.abc import Callable
from functools import lru_cache
from io import BytesIO
from typing import Any, NamedTuple

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from ..styles import GREY, LINE, NAVY
from . import word

TABLE_STYLE, RUNNING_STYLE = "Exhibit Table", "Exhibit Running"
LETTER_MM, A4_MM = (215.9, 279.4), (210, 297)
_MARGINS_MM = {"left_margin": 20, "right_margin": 20, "top_margin": 25, "bottom_margin": 22}


class Look(NamedTuple):
    points: float | None = None
    bold: bool | None = None
    colour: str = ""
    before: float = 0  # points of space
    after: float = 6
    with_next: bool | None = None
    centred: bool = False
    indent_mm: float = 0


_LOOKS = {
    "Title": Look(24, True, NAVY, 36, 4),
    "Subtitle": Look(14, False, GREY, 0, 18),
    "Heading 1": Look(14, True, NAVY, 16, 4, True),
    "Heading 2": Look(12, True, NAVY, 12, 4, True),
    "Caption": Look(10, True, NAVY, 10, 3, True),
    "Exhibit Text": Look(before=6),
    "Exhibit Strong": Look(bold=True, before=6),
    "Exhibit Note": Look(10, before=6),
    "Exhibit Statement": Look(indent_mm=10),
    "Exhibit Draft": Look(colour="#9C0006", after=4),
    "Exhibit Equation": Look(before=6, after=2, with_next=True, centred=True),
    "Exhibit Legend": Look(10, centred=True),
    "Exhibit Detail": Look(before=4, after=4),
    "Exhibit Cell": Look(9, before=2, after=2),
    "Exhibit Figure": Look(9, before=2, after=2, centred=True),
    RUNNING_STYLE: Look(8, colour=GREY, before=2, after=10),
}
_BORDERS = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="{LINE[1:]}"/>'
    for side in ("top", "left", "bottom", "right", "insideH", "insideV")
)
_TABLE = (
    f'<w:style w:type="table" w:customStyle="1" w:styleId="ExhibitTable"><w:name w:val="{TABLE_STYLE}"/>'
    f"<w:tblPr><w:tblBorders>{_BORDERS}</w:tblBorders>"
    '<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    '<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>'
    '<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="DDE5EF"/></w:tcPr></w:tblStylePr></w:style>'
)


def empty_document(letterhead: bytes, paper_mm: tuple[float, float]) -> Any:
    return docx.Document(BytesIO(_prepared(letterhead, paper_mm)))


@lru_cache(maxsize=2)
def _prepared(letterhead: bytes, paper_mm: tuple[float, float]) -> bytes:
    """A letterhead keeps its own paper, and each style that it has."""
    document = _emptied(docx.Document(BytesIO(letterhead))) if letterhead else _plain()
    _drop(document.part.package, lambda relation: relation.reltype == RELATIONSHIP_TYPE.THUMBNAIL)
    section, styles = document.sections[0], document.styles
    if not (letterhead and section.page_width):
        section.page_width, section.page_height = map(Mm, paper_mm)
    for side, margin_mm in _MARGINS_MM.items():
        if not letterhead or getattr(section, side) is None:
            setattr(section, side, Mm(margin_mm))
    for name, look in _LOOKS.items():
        if name not in styles:
            _add_style(styles, name, look)
    if TABLE_STYLE not in styles:
        styles.element.append(word.element(_TABLE))
    headings = [styles["Heading 1"], styles["Heading 2"]]
    if not headings[0].element.xpath("w:pPr/w:numPr/w:numId[@w:val != '0']"):
        word.number_headings(document, headings)
    stream = BytesIO()
    document.save(stream)
    return stream.getvalue()


def _plain() -> Any:
    """python-docx's own, without its many styles of 2010."""
    document = docx.Document()
    styles = document.styles
    for style in styles.element.xpath("w:style[not(@w:default)]"):
        styles.element.remove(style)
    for scheme in list(document.part.numbering_part.element):
        scheme.getparent().remove(scheme)
    _drop(document.part, lambda relation: relation.reltype.endswith(("stylesWithEffects", "customXml")))
    normal = styles["Normal"]
    normal.font.name, normal.font.size, normal.paragraph_format.line_spacing = "Calibri", Pt(11), 1
    for setting in document.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")
    return document


def _emptied(document: Any) -> Any:
    """With the page set-up, header and footer of its first section, and nothing of its text."""
    body, setup = document.element.body, document.sections[0]._sectPr
    dropped = set(body.xpath(".//@r:id | .//@r:embed")) - set(setup.xpath(".//@r:id"))
    body[:] = [setup]
    _drop(document.part, lambda relation: relation.rId in dropped or "comments" in relation.reltype)
    return document


def _drop(part: Any, unwanted: Callable[[Any], bool]) -> None:
    for relation in list(filter(unwanted, part.rels.values())):
        del part.rels[relation.rId]


def _add_style(styles: Any, name: str, look: Look) -> None:
    style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not name.startswith("Exhibit"))
    style.base_style, style.quick_style = styles.default(WD_STYLE_TYPE.PARAGRAPH), True
    font, spacing = style.font, style.paragraph_format
    font.size, font.bold = Pt(look.points) if look.points else None, look.bold
    if look.colour:
        font.color.rgb = RGBColor.from_string(look.colour[1:])
    spacing.space_before, spacing.space_after, spacing.keep_with_next = Pt(look.before), Pt(look.after), look.with_next
    spacing.keep_together = True
    spacing.alignment = WD_ALIGN_PARAGRAPH.CENTER if look.centred else WD_ALIGN_PARAGRAPH.LEFT
    if name.startswith("Heading"):
        style.element.pPr.append(word.element(f'<w:outlineLvl w:val="{int(name[-1]) - 1}"/>'))
    else:
        spacing.left_indent, spacing.first_line_indent, spacing.line_spacing = Mm(look.indent_mm), 0, 1
