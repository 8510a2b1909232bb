"""Excel's XML Spreadsheet 2003, which test systems still write, often under the name .xls."""

from collections.abc import Iterator
from io import StringIO
from xml.etree.ElementTree import Element, iterparse

from .asides import FOOTER, HEADER, add_comment, add_page_text, without_page_codes
from .number_formats import is_date
from .package import child_text, children, local
from .sheet import NO_RESULT, Run, Sheet, Value, date_value, error_value, truth_value
from .xlsx_tables import Style

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_NAMED_FORMATS = {"Percent": "0.00%", "Fixed": "0.00", "Standard": "#,##0.00", "Scientific": "0.00E+00"}
_NAMED_FORMATS |= dict.fromkeys(
    ("General", "General Number", "Currency", "Euro Currency", "Yes/No", "True/False", "On/Off"), ""
)
_POINTS_PER_LETTER = 5.6
_COLUMNS = 16_384


def _get(element: Element, name: str, otherwise: str = "") -> str:
    """Programs write attributes with and without their namespace."""
    return next((value for key, value in element.items() if local(key) == name), otherwise)


def _style(element: Element, styles: dict[str, Style]) -> Style:
    style = styles.get(_get(element, "Parent", "Default"), Style())
    for number_format in children(element, "NumberFormat"):
        code = _NAMED_FORMATS.get(name := _get(number_format, "Format"), name)
        style = style._replace(number_format="" if is_date(code) else code, is_date=is_date(code))
    for font in children(element, "Font"):
        style = style._replace(bold=_get(font, "Bold") == "1", struck=_get(font, "StrikeThrough") == "1")
    return style


def _runs(element: Element, struck: bool | None = None) -> Iterator[Run]:
    struck = True if local(element.tag) == "S" else struck
    yield Run(element.text or "", struck)
    for child in element:
        yield from _runs(child, struck)
        yield Run(child.tail or "", struck)


def _value(data: Element, style: Style) -> Value:
    kind, text = _get(data, "Type"), "".join(data.itertext())
    if kind == "DateTime":
        return date_value(text.replace("T", " ").removesuffix(".000").removesuffix(" 00:00:00"))
    if kind == "Boolean":
        return truth_value(text.strip() == "1")
    if kind == "Number":
        try:
            return date_value(f"day {float(text):g}") if style.is_date else float(text)
        except ValueError:
            return text
    return error_value(text) if kind == "Error" else text


class _Table:
    """Puts the columns and rows of one worksheet into a Sheet. Each may give its place, or else follows the last."""

    def __init__(self, name: str, styles: dict[str, Style]) -> None:
        self.sheet, self.styles = Sheet(name), styles
        self.next_row = self.next_col = 0
        self.column_styles: dict[int, str] = {}

    def read_column(self, element: Element) -> None:
        first = int(_get(element, "Index") or self.next_col + 1) - 1
        self.next_col = first + 1 + int(_get(element, "Span", "0"))
        for col in range(first, min(self.next_col, _COLUMNS)):
            self.column_styles[col] = _get(element, "StyleID")
            if width_points := _get(element, "Width"):
                self.sheet.widths[col] = float(width_points) / _POINTS_PER_LETTER

    def read_row(self, element: Element) -> None:
        row, col = int(_get(element, "Index") or self.next_row + 1) - 1, 0
        for cell in children(element, "Cell"):
            col = int(_get(cell, "Index") or col + 1) - 1
            name = _get(cell, "StyleID") or _get(element, "StyleID") or self.column_styles.get(col) or "Default"
            self._read_cell(cell, row, col, self.styles.get(name, Style()))
            down, across = int(_get(cell, "MergeDown", "0")), int(_get(cell, "MergeAcross", "0"))
            if down or across:
                self.sheet.merges.append((row, col, row + down, col + across))
            col += across + 1
        if _get(element, "Hidden") == "1" and row in self.sheet.rows:
            self.sheet.hidden_rows.add(row)
        self.next_row = row + 1 + int(_get(element, "Span", "0"))

    def _read_cell(self, cell: Element, row: int, col: int, style: Style) -> None:
        for comment in children(cell, "Comment"):
            add_comment(self.sheet, "".join(comment.itertext()), row, col, [_get(comment, "Author")])
        data = next(children(cell, "Data"), None)
        if data is None:
            self.sheet.put(row, col, NO_RESULT if _get(cell, "Formula") else None, struck=style.struck)
        elif len(data) and _get(data, "Type") == "String":
            self.sheet.put_runs(row, col, _runs(data), style.number_format, style.struck)
        else:
            self.sheet.put(row, col, _value(data, style), style.number_format, style.struck)
        if style.bold and data is not None:
            self.sheet.bold.add((row, col))

    def read_options(self, element: Element) -> None:
        self.sheet.hidden = "Hidden" in child_text(element, "Visible")
        for name, kind in (("Header", HEADER), ("Footer", FOOTER)):
            for part in children(element, "PageSetup", name):
                add_page_text(self.sheet, kind, without_page_codes(_get(part, "Data")))


def read(text: str) -> list[Sheet]:
    styles, tables = dict[str, Style](), list[_Table]()
    for event, element in iterparse(StringIO(text), ("start", "end")):
        name = local(element.tag)
        if event == "start":
            if name == "Worksheet":
                tables.append(_Table(_get(element, "Name", "Sheet"), styles))
        elif name == "WorksheetOptions":
            tables[-1].read_options(element)
        elif NAMESPACE not in element.tag:  # Excel's own namespace has a Row and a Column too, for page breaks
            continue
        elif name == "Style":
            styles[_get(element, "ID")] = _style(element, styles)
        elif name == "Column":
            tables[-1].read_column(element)
        elif name == "Row":
            tables[-1].read_row(element)
            element.clear()
    return [table.sheet for table in tables]
