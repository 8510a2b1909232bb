"""The parts of WordprocessingML that python-docx does not offer: fields, equations and numbering."""

import re
from typing import Any
from xml.sax.saxutils import escape

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart

from .formulas import Term

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NAMESPACES = nsdecls("w", "m")
_SHAPES = {
    "fraction": "<m:f><m:num>{}</m:num><m:den>{}</m:den></m:f>",
    "power": "<m:sSup><m:e>{}</m:e><m:sup>{}</m:sup></m:sSup>",
    "index": "<m:sSub><m:e>{}</m:e><m:sub>{}</m:sub></m:sSub>",
    "root": '<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{}</m:e></m:rad>',
    "brackets": "<m:d><m:e>{}</m:e></m:d>",
    "sum": '<m:nary><m:naryPr><m:chr m:val="∑"/><m:limLoc m:val="undOvr"/><m:supHide m:val="1"/></m:naryPr>'
    "<m:sub>{}</m:sub><m:sup/><m:e>{}</m:e></m:nary>",
}
_MATH_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


def element(xml: str) -> Any:
    """Never with a user's text in it."""
    return parse_xml(re.sub(r"^<[\w:]+", lambda tag: f"{tag[0]} {_NAMESPACES}", xml))


def storable(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)


def add_field(paragraph: Any, code: str, shown: str) -> None:
    field = f'<w:fldSimple w:instr=" {code} "><w:r><w:t>{shown}</w:t></w:r></w:fldSimple>'
    paragraph._p.append(element(field))


def set_header_look(table: Any, headed: bool) -> None:
    """Whether the table's style sets off its first row."""
    look = element(f'<w:tblLook w:val="{"0620" if headed else "0600"}" w:firstRow="{headed:d}"/>')
    properties = table._tbl.tblPr
    properties.replace(properties.find(qn("w:tblLook")), look)


def _math(term: Term | str, upright: bool = False) -> str:
    if isinstance(term, str):
        style, space = "<m:rPr><m:nor/></m:rPr>" * upright, "\u2009" * upright
        return f'<m:r>{style}{_MATH_FONT}<m:t xml:space="preserve">{space}{escape(term)}{space}</m:t></m:r>'
    parts = [_math(part, term.shape == "upright") for part in term.parts]
    return _SHAPES[term.shape].format(*parts) if term.shape in _SHAPES else "".join(parts)


def add_equation(paragraph: Any, formula: Term) -> None:
    paragraph._p.append(element(f"<m:oMathPara><m:oMath>{_math(formula)}</m:oMath></m:oMathPara>"))


def _numbering(document: Any) -> Any:
    try:
        return document.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING).element
    except KeyError:
        name, kind = PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING
        part = NumberingPart(name, kind, element("<w:numbering/>"), document.part.package)
        document.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        return part.element


def number_headings(document: Any, styles: list[Any]) -> None:
    """Have Word number these styles 1, 1.1 and so on."""
    numbering = _numbering(document)
    taken = numbering.findall(qn("w:abstractNum"))
    own = max((int(one.get(qn("w:abstractNumId"))) for one in taken), default=0) + 1
    scheme = element(f'<w:abstractNum w:abstractNumId="{own}"><w:multiLevelType w:val="multilevel"/></w:abstractNum>')
    numbering.insert_element_before(scheme, "w:num", "w:numIdMacAtCleanup")
    number = numbering.add_num(own).numId
    for level, style in enumerate(styles):
        pattern = ".".join(f"%{depth + 1}" for depth in range(level + 1))
        entry = element(
            f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="decimal"/><w:pStyle/>'
            f'<w:lvlText w:val="{pattern}"/><w:lvlJc w:val="left"/>'
            '<w:pPr><w:ind w:left="567" w:hanging="567"/></w:pPr></w:lvl>'
        )
        entry.find(qn("w:pStyle")).set(qn("w:val"), style.style_id)
        scheme.append(entry)
        link = style.element.get_or_add_pPr().get_or_add_numPr()
        link.get_or_add_ilvl().val, link.get_or_add_numId().val = level, number
