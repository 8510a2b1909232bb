"""Radios that transmit together: each member's worst row, its share, and the sum."""

from math import isnan
from typing import Any

from ..records import PASS
from ..rules.physics import MOBILE_CM
from . import phrases
from .data import DeviceData, Row
from .market_lines import Lines
from .page import Col, Link, Page
from .phrases import down, up
from .styles import MARGIN, RATIO
from .worksheet import Formula

_ADVICE = (
    "No group is declared, so this sum of all the radios is advice, and is no part of the verdict. "
    "Declare the real groups in a Simultaneous table."
)
_COLUMNS = (
    *map(Col, ("Market", "Group", "Radio", "Its worst row", "By rule")),
    Col("Ratio", "number", RATIO),
    Col("Margin (dB)", "number", MARGIN),
    Col("Verdict", "verdict"),
    Col("Passes from (cm)", "number", "0.0"),
    Col("Remarks"),
)
_TOTALS = [col._replace(style={"number": "total", "cell": "label"}.get(col.style, col.style)) for col in _COLUMNS]


def _outcome(group: Row) -> str:
    if group.declared:
        return str(group.verdict)
    if group.verdict == PASS:
        return "advice: within"
    return "advice: over" if group.total_ratio > 1 else "advice: open"


def _member_cells(lines: Lines, member: Row) -> list[Any]:
    """Its name, its worst row, what its ratio is taken to, and the ratio."""
    if member.case < 0:
        return [member.member, "No such radio", "", member.share]
    line = lines.line_of(member.case)
    rule = lines.data.ratio_rule(lines.market, member)
    basis = rule.title if rule else "It has no ratio" if isnan(member.share) else "Estimated SAR"
    return [member.member, Link(phrases.row_name(lines.cases[line]), lines.target(member.case)), basis, member.share]


def _sum_cells(group: Row, body: range) -> list[Any]:
    total = None if isnan(group.total_ratio) else Formula(f"SUM(F{body.start + 1}:F{body.stop})", group.total_ratio)
    remarks = "Its margin is to the 1 mW exemption for a group. " * group.by_total_power
    return [
        *("Sum", None, None, total),
        down(group.margin_db) if group.declared else None,
        _outcome(group),
        up(max(group.min_distance_cm, MOBILE_CM)),
        remarks + "Rests on an [unchecked] figure." * group.unchecked,
    ]


def _write_sum(page: Page, lines: Lines, group: Row, members: list[Row]) -> None:
    names = [lines.market.name, phrases.listed(group.group, group.antenna_set)]
    body = page.table(_COLUMNS, [[*names, *_member_cells(lines, one), *[None] * 4] for one in members], header="")
    page.table(_TOTALS, [[*names, *_sum_cells(group, body)]], header="")
    page.watch(body.start, 5, body.stop - 1, 5, [(at, 5, one.share) for at, one in zip(body, members, strict=True)])


def write_simultaneous(page: Page, data: DeviceData, lines: dict[str, Lines]) -> None:
    page.set_widths([12, 25, 17, 38, 21, 9, 9, 15, 12.5, 32])
    page.title(f"{data.name}: radios that transmit together", "These sums are out of date.")
    page.strike_when_edited()
    declared = any(group.declared for group in data.rows("groups"))
    if not declared:  # no part of what is signed, so not printed; the Summary gives the sums
        page.sheet.hide()
    page.paragraph(
        "Each radio adds the ratio of its worst row to its limit. A sum of 1 or less passes." if declared else _ADVICE,
        "quiet",
    )
    first = page.table(_COLUMNS, [], header="list header").start
    for own in lines.values():
        for group, members in data.sums(own.market):
            _write_sum(page, own, group, members)
    page.as_list(range(first, page.row), len(_COLUMNS) - 1)
    page.colour_margins(range(first, page.row), [6])
    page.colour_verdicts(range(first, page.row), [7])
