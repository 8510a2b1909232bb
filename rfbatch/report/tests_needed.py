"""The tests that are still needed, by radio and band, in a list that a lab can be given."""

from math import isnan
from typing import Any, NamedTuple

from ..core.bands import band_of
from ..records import NEEDS_TEST
from . import phrases
from .data import DeviceData, Row
from .market_lines import Lines
from .page import Col, Page
from .styles import DECIBELS

_COLUMNS = (
    Col("Radio"),
    Col("Band"),
    Col("Test"),
    Col("Frequencies (MHz)", span=2),
    Col("Modes and antennas", span=2),
    Col("Highest power (dBm)", "number", DECIBELS),
    Col("Nearest use"),
    Col("For"),
)


class Need(NamedTuple):
    cases: list[Row]
    markets: dict[str, None]


def _use(case: Row) -> str:
    return ", ".join(word for word in (case.body, case.tier) if word != "general")


def _of_rows(lines: dict[str, Lines]) -> list[list[Any]]:
    needs: dict[tuple[str, str, str, str], Need] = {}
    for own in lines.values():
        for case, decision in zip(own.cases, own.decisions, strict=True):
            if decision.verdict == NEEDS_TEST:
                band = case.band or band_of(case.low_mhz, case.high_mhz)
                need = needs.setdefault((case.radio, band, decision.test, _use(case)), Need([], {}))
                need.cases.append(case)
                need.markets[own.market.name] = None
    return [
        [
            radio,
            band,
            phrases.capital(test),
            phrases.range_mhz(cases),
            phrases.some(filter(None, (phrases.listed(case.mode, case.antenna_set) for case in cases))),
            max((case.power_dbm for case in cases if not isnan(case.power_dbm)), default=None),
            f"{phrases.nearest(min(case.distance_cm for case in cases))}, {use}",
            ", ".join(markets),
        ]
        for (radio, band, test, use), (cases, markets) in needs.items()
    ]


def _of_groups(data: DeviceData, lines: dict[str, Lines]) -> list[list[Any]]:
    markets: dict[str, dict[str, None]] = {}
    for group in data.rows("groups"):
        if group.declared and group.verdict == NEEDS_TEST:
            markets.setdefault(group.group, {})[lines[group.market].market.name] = None
    return [
        [name, "Transmitting together", "Combined exposure", *[None] * 4, ", ".join(own)]
        for name, own in markets.items()
    ]


def write_tests_needed(page: Page, data: DeviceData, lines: dict[str, Lines]) -> range:
    """Returns the rows of the list."""
    rows = _of_rows(lines) + _of_groups(data, lines)
    if not rows:
        return range(0)
    page.heading("Tests that are still needed")
    return page.table(_COLUMNS, rows)
