"""The list of findings, for one device or for all."""

from collections.abc import Sequence
from typing import Any

from .page import Col, Page, fitted


def write_findings(page: Page, title: str, headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Each row is a severity, the values under `headers`, and a message."""
    texts = [[getattr(row[col], "text", row[col]) for row in rows] for col in range(1, len(headers) + 1)]
    page.set_widths([11, *(fitted(column, 12, 30) for column in texts), 90])
    page.title(title)
    page.paragraph(
        "An error keeps a device from passing. A warning wants your judgement. A note is for information.", "quiet"
    )
    body = page.table([Col("Severity", "centre"), *map(Col, headers), Col("What was found, and what to do")], rows)
    page.as_list(body, len(headers) + 1)
    page.colour_verdicts(body, [0])
    if not rows:
        page.paragraph("Nothing was found.")
