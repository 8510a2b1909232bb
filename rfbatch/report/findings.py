"""The list of findings, a line per cause, for one device or for all."""

from collections.abc import Callable, Sequence

from .causes import Cause
from .page import Col, Link, Page, fitted

Column = Callable[[Cause], str | Link]
_SEVERITIES = "An error keeps a device from passing. A warning wants your judgement. A note is for information."


def write_findings(page: Page, title: str, causes: Sequence[Cause], columns: dict[str, Column], more: str = "") -> None:
    """`columns` say where a cause is, and stand between its code and its count. `more` ends the introduction."""
    places = [[column(cause) for column in columns.values()] for cause in causes]
    texts = [[str(getattr(row[col], "text", row[col])) for row in places] for col in range(len(columns))]
    page.set_widths([11, fitted((c.first.code for c in causes), 12, 26), *(fitted(t, 12, 30) for t in texts), 8, 80])
    page.title(title)
    page.paragraph(f"{_SEVERITIES} {more}".strip(), "quiet")
    rows = [
        [cause.first.severity, cause.first.code, *place, len(cause.places), cause.message + _hint(cause)]
        for cause, place in zip(causes, places, strict=True)
    ]
    headers = [Col("Severity", "centre"), Col("Code"), *map(Col, columns), Col("Count", "centre")]
    body = page.table([*headers, Col("What was found, and what to do")], rows)
    page.as_list(body, len(headers))
    page.colour_verdicts(body, [0])
    if not rows:
        page.paragraph("Nothing was found.")


def _hint(cause: Cause) -> str:
    asked = cause.first.question  # missing, in the public table, where there is none
    return " You can settle it in questions.xlsx." * (isinstance(asked, str) and bool(asked))
