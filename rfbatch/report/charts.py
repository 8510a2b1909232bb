"""The native Excel chart of margins."""

from collections.abc import Sequence
from math import isnan
from typing import Any

from .page import Page
from .styles import GREY, LINE, SERIES
from .worksheet import storable


def margin_chart(page: Page, body: range, names_col: int, series: dict[int, str], rows: Sequence[Sequence[Any]]) -> Any:
    """Columns from a table on the page. Each of `rows` is a name, then a margin per series."""
    chart = page.book.workbook.add_chart({"type": "column"})
    for index, (col, name) in enumerate(series.items()):
        chart.add_series(
            {
                "name": name,
                "categories": [page.name, body.start, names_col, body.stop - 1, names_col],
                "categories_data": [storable(row[0]) for row in rows],
                "values": [page.name, body.start, col, body.stop - 1, col],
                "values_data": [None if isnan(row[index + 1]) else row[index + 1] for row in rows],
                "fill": {"color": SERIES[index % len(SERIES)]},
                "gap": max(80, 400 // len(rows)),  # a few bands would make blocks of their columns
            }
        )
    font = {"size": 9, "color": GREY}
    chart.set_title({"none": True})
    chart.set_legend({"position": "top", "font": font})
    chart.set_x_axis(
        {"label_position": "low", "num_font": font, "line": {"color": "#9C0006", "width": 1.25}, "text_axis": True}
    )
    lowest = min((margin for row in rows for margin in row[1:] if not isnan(margin)), default=0)
    chart.set_y_axis(
        {
            "name": "Margin (dB); the limit is at 0",
            "name_font": font | {"bold": False},
            "num_font": font,
            "num_format": "General",
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": {"color": LINE}},
        }
        | ({"min": 0} if lowest >= 0 else {})
    )
    chart.set_chartarea({"border": {"color": LINE}})
    return chart
