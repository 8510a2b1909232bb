"""The Summary's table and chart of the worst margin in each band."""

from collections.abc import Iterator
from math import isnan, nan
from typing import Any

from ..rules.base import Market
from . import phrases
from .charts import margin_chart
from .data import DeviceData
from .page import Col, Page
from .styles import MARGIN

_MOST_BANDS = 40


def _margins(data: DeviceData, market: Market, bands: list[str]) -> Iterator[tuple[str, float]]:
    """Of each case by its band, and of each declared group."""
    yield from zip(bands, (decision.margin_db for decision in data.decisions(market)), strict=True)
    yield from ((f"{group.group} (together)", group.margin_db) for group, _ in data.sums(market) if group.declared)


def _rows(data: DeviceData) -> list[list[Any]]:
    """Each band that has a margin: its name, then its worst in each market."""
    bands, markets = list(map(phrases.band, data.rows("cases"))), data.markets
    worst: dict[str, list[float]] = {}
    for index, market in enumerate(markets):
        for name, margin_db in _margins(data, market, bands):
            own = worst.get(name) or worst.setdefault(name, [nan] * len(markets))
            if isnan(own[index]) or margin_db < own[index]:
                own[index] = margin_db
    return [[name, *map(phrases.down, own)] for name, own in worst.items() if not all(map(isnan, own))]


def write_bands(page: Page, data: DeviceData) -> None:
    rows, names = _rows(data), [market.name for market in data.markets]
    if not rows:
        return
    if cut := len(rows) > _MOST_BANDS:
        rows = sorted(rows, key=lambda row: min(m for m in row[1:] if not isnan(m)))[:_MOST_BANDS]
    page.heading(f"Worst margin by band (dB){f': the lowest {_MOST_BANDS}' * cut}")
    body = page.table([Col("Band", span=2), *(Col(name, "number", MARGIN) for name in names)], rows)
    cols = range(2, 2 + len(names))
    page.colour_margins(body, cols)
    chart = margin_chart(page, body, 0, dict(zip(cols, names, strict=True)), rows)
    beside = len(names) <= 2
    chart.set_size({"width": 630 if beside else 1050, "height": 290})
    place = (body.start - 1, 4) if beside else (body.stop + 1, 0)
    page.sheet.insert_chart(*place, chart, {"x_offset": 12 * beside, "description": "Margin by band"})
