"""Radios that transmit together: each member's worst row, its share, and the sum."""

from math import isnan
from typing import Any

from ..rules import MARKETS
from ..rules.physics import MOBILE_CM
from . import phrases
from .data import DeviceData, Row
from .market import FIRST_ROW
from .page import Col, Link, Page, reference
from .phrases import down, up
from .styles import MARGIN, RATIO
from .worksheet import Formula

_ADVICE = (
    "No group is declared, so this sum of all the radios is advice, and is no part of the verdict. "
    "Declare the real groups in a Simultaneous table."
)


def sums(data: DeviceData) -> list[tuple[Row, list[Row]]]:
    """Each sum with its members, market by market."""
    members: dict[int, list[Row]] = {}
    for member in data.rows("members"):
        members.setdefault(member.sum - data.first_sum, []).append(member)
    found = [(group, members[number]) for number, group in enumerate(data.rows("groups"))]
    return sorted(found, key=lambda item: data.market_ids.index(item[0].market))


def outcome(group: Row) -> str:
    return (
        group.verdict
        if group.declared
        else f"advice: {'within' if group.verdict == 'PASS' else 'over' if group.total_ratio > 1 else 'open'}"
    )


def write_simultaneous(page: Page, data: DeviceData) -> None:
    page.set_widths([14, 28, 20, 50, 11, 10, 15, 13, 30])
    page.title(f"{data.name}: radios that transmit together", "These sums are out of date.")
    page.strike_when_edited()
    declared = any(group.declared for group in data.rows("groups"))
    page.paragraph(
        "Each radio adds the ratio of its worst row to its limit. A sum of 1 or less passes." if declared else _ADVICE,
        "quiet",
    )
    columns = [
        Col("Market"),
        Col("Group"),
        Col("Radio"),
        Col("Its worst row"),
        Col("Ratio", "number", RATIO),
        Col("Margin (dB)", "number", MARGIN),
    ]
    columns += [Col("Verdict", "verdict"), Col("Passes from (cm)", "number", "0.0"), Col("Remarks")]
    first = page.table(columns, [], header="list header").start
    totals = [
        column._replace(
            style="total" if column.style == "number" else "label" if column.style == "cell" else column.style
        )
        for column in columns
    ]
    for group, members in sums(data):
        market, name = MARKETS[group.market].name, phrases.listed(group.group, group.antenna_set)
        rows: list[list[Any]] = []
        for member in members:
            target = reference(market, f"A{FIRST_ROW + member.case - data.first_case + 1}")
            worst = Link(phrases.row_name(data.case(member.case)), target) if member.case >= 0 else "No such radio"
            rows.append(
                [
                    market,
                    name,
                    member.member,
                    worst,
                    member.share,
                    None,
                    None,
                    None,
                    "It has no ratio." * isnan(member.share),
                ]
            )
        body = page.table(columns, rows, header="")
        total = None if isnan(group.total_ratio) else Formula(f"SUM(E{body.start + 1}:E{body.stop})", group.total_ratio)
        remarks = (
            "The powers total 1 mW or less. " * group.by_total_power
            + "Rests on an [unchecked] figure." * group.unchecked
        )
        page.table(
            totals,
            [
                [
                    market,
                    name,
                    "Sum",
                    None,
                    total,
                    down(group.margin_db) if group.declared else None,
                    outcome(group),
                    up(max(group.min_distance_cm, MOBILE_CM)),
                    remarks,
                ]
            ],
            header="",
        )
        page.watch(
            body.start, 4, body.stop - 1, 4, [(at, 4, member.share) for at, member in zip(body, members, strict=True)]
        )
    page.as_list(range(first, page.row), len(columns) - 1)
    page.colour_margins(range(first, page.row), [5])
    page.colour_verdicts(range(first, page.row), [6])
