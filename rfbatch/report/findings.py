"""The list of findings, a line per cause, for one device or for all."""

from collections.abc import Callable, Sequence

from .causes import Cause
from .page import Col, Link, Page, fitted

Column = Callable[[Cause], str | Link]
_SEVERITIES = "An error keeps a device from passing. A warning wants your judgement. A note is for information."
_NOTES = " Each cell has its own figures in a note on its Lab sheet."


def write_findings(
    page: Page, title: str, causes: Sequence[Cause], columns: dict[str, Column], *, has_lab_sheets: bool = False
) -> None:
    """`columns` say where a cause is, and stand between its code and its count. Where they link to a Lab sheet they
    give one cell, since LibreOffice cuts off a long link, and all the cells follow the count."""
    places = [[column(cause) for column in columns.values()] for cause in causes]
    texts = [[str(getattr(row[col], "text", row[col])) for row in places] for col in range(len(columns))]
    lists_cells = has_lab_sheets and any(len(cause.places) > 1 for cause in causes)
    code_width = fitted((cause.first.code for cause in causes), 12, 26)
    page.set_widths([11, code_width, *(fitted(own, 12, 30) for own in texts), 8, *[30] * lists_cells, 80])
    page.title(title)
    page.paragraph(_SEVERITIES + _NOTES * has_lab_sheets, "quiet")
    rows = [
        [cause.first.severity, cause.first.code, *place, len(cause.places), *[cause.cells] * lists_cells, _words(cause)]
        for cause, place in zip(causes, places, strict=True)
    ]
    headers = [Col("Severity", "centre"), Col("Code"), *map(Col, columns), Col("Count", "centre")]
    headers += [Col("All its cells")] * lists_cells
    body = page.table([*headers, Col("What was found, and what to do")], rows)
    page.as_list(body, len(headers))
    page.colour_verdicts(body, [0])
    if not rows:
        page.paragraph("Nothing was found.")


def _words(cause: Cause) -> str:
    asked = cause.first.question  # missing, in the public table, where there is none
    return cause.message + " You can settle it in questions.xlsx." * (isinstance(asked, str) and bool(asked))
