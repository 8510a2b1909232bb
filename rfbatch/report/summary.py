"""The Summary: each market's verdict, what decides it, what would mend it, and margin by band."""

from collections.abc import Sequence
from math import isnan
from typing import Any

from ..core.addresses import address
from ..records import INPUT_ERROR, PASS
from ..rules.base import Rule
from ..rules.physics import MOBILE_CM
from . import phrases
from .bands import write_bands
from .causes import by_cause
from .data import DeviceData, Row
from .market_lines import FIRST_ROW, Lines
from .page import EDITED, Col, Link, Page
from .phrases import down, up
from .styles import MARGIN
from .tests_needed import write_tests_needed
from .worksheet import Formula

# Warnings that qualify a pass, and so stand on the Summary itself.
_CAUTIONS = (
    "radiated-only",
    "correlation-decides",
    "undeclared-simultaneous",
    "doubtful-distance",
    "rounding-decides",
    "radio-alone",
    "gain-shortfall",
    "mimo-one-antenna",
    "unknown-header",
    "struck-through",
    "region-missing",
    "unknown-region",
    "file-not-read",
)
_MOST_SHOWN, _MOST_TESTS_ON_A_PAGE = 5, 12
_UNCHECKED = " [unchecked]"
_COLUMNS = (
    Col("Market", "label"),
    Col("Verdict", "big"),
    Col("Worst margin (dB)", "big", MARGIN),
    Col("Margin to", span=2),
    Col("Decided by", span=2),
    Col("See"),
    Col("What would mend it", span=2),
)


def _group_name(group: Row) -> str:
    return phrases.listed(f"Group “{group.group}”, transmitting together", group.antenna_set)


def _sum_rule(group: Row) -> str:
    return phrases.sum_rule(group) + _UNCHECKED * group.unchecked


def _rule_name(lines: Lines, line: int, rule: Rule | None) -> str:
    result = rule and lines.result(rule, line)
    return rule.title + _UNCHECKED * result.unchecked if rule and result else ""


def _margin_rule(lines: Lines, verdict: Row) -> str:
    """The rule that the worst margin belongs to; with its row, where a graver verdict makes another row decide."""
    data = lines.data
    sums = [data.rows("groups")[verdict.sum - data.first_sum]] if verdict.sum >= 0 else []
    if sums and sums[0].margin_db == verdict.margin_db:
        return _sum_rule(sums[0])
    owners = [line for line, decision in enumerate(lines.decisions) if decision.margin_db == verdict.margin_db]
    if owners:
        line = next((line for line in owners if lines.decisions[line].case == verdict.case), owners[0])
        name = _rule_name(lines, line, lines.margin_rule(line))
        decides = lines.decisions[line].case == verdict.case and lines.decisions[line].verdict == verdict.verdict
        return name if decides else f"{name}: {phrases.row_name(lines.cases[line])}"
    sums = [group for group, _ in data.sums(lines.market) if group.declared]
    return next((f"{_sum_rule(group)}: {group.group}" for group in sums if group.margin_db == verdict.margin_db), "")


def _other_rule(lines: Lines, line: int) -> str:
    """Where the rule that decides a row is not the one that its margin belongs to."""
    rule, result = lines.deciders[line], lines.deciding[line]
    if not result or rule is lines.margin_rule(line):
        return ""
    return f"\n{_rule_name(lines, line, rule)}: {down(result.margin_db):+.2f} dB"


def _market_row(lines: Lines, verdict: Row) -> list[Any]:
    data, test, other, by_sar = lines.data, "", "", False
    decider, link = "An error in the input", Link("Findings", "Findings!A1")
    if verdict.sum >= 0:
        decider = _group_name(data.rows("groups")[verdict.sum - data.first_sum])
        link = Link("Simultaneous", "Simultaneous!A1")
    elif verdict.case >= 0 and lines.decisions[line := lines.line_of(verdict.case)].verdict == verdict.verdict:
        decider, test = phrases.row_name(lines.cases[line]) or decider, lines.decisions[line].test
        other, by_sar = _other_rule(lines, line), bool(lines.sars[line])
        link = Link(f"Row {FIRST_ROW + line + 1}", lines.target(verdict.case))
    if verdict.assumed_distance and verdict.verdict != INPUT_ERROR:
        decider += f", at an assumed {MOBILE_CM:g} cm"
    margin_db = down(verdict.margin_db)
    thin = verdict.verdict == PASS and margin_db < data.style.amber_db
    return [
        lines.market.name,
        Formula(f'IF(Edited,"{EDITED}","{verdict.verdict}")', verdict.verdict),
        None if isnan(margin_db) else Formula(f'IF(Edited,"",{margin_db})', margin_db),
        _margin_rule(lines, verdict),
        decider + other,
        link,
        phrases.remedy(verdict.verdict, test, verdict.room_db, verdict.min_distance_cm, by_sar)
        or ("Nothing, but the margin is thin." if thin else "Nothing."),
    ]


def _cautions(data: DeviceData) -> list[str]:
    findings = data.rows("findings")
    errors = [
        f"Error{f' at {cause.cells}' * bool(cause.cells)} in {data.file_of(cause.first)}: {cause.message}"
        for cause in by_cause(finding for finding in findings if finding.severity == "error")
    ]
    unchecked = [
        market.name for market, verdict in zip(data.markets, data.rows("verdicts"), strict=True) if verdict.unchecked
    ]
    lines = errors[:_MOST_SHOWN] + [f"And {len(errors) - _MOST_SHOWN} more errors."] * (len(errors) > _MOST_SHOWN)
    if unchecked:
        lines.append(
            f"{', '.join(unchecked)}: the verdict rests on a figure marked [unchecked]. "
            "Confirm it in the regulation before signing; see Rules."
        )
    first = {f.code: f.message for f in reversed(findings) if f.code in _CAUTIONS and f.severity == "warning"}
    lines += [first[code] for code in _CAUTIONS if code in first]
    if wrong := {(f.file, f.sheet, f.cell) for f in findings if f.code in ("lab-value-differs", "gain-differs")}:
        lines.append(
            f"The lab's figures do not follow from its own inputs in {phrases.count(len(wrong), 'cell')}: see Findings."
        )
    lines += [finding.message for finding in findings if finding.code == "assumed-distance"]
    if answers := data.rows("answers"):
        lines.append(f"The verdicts rest on {phrases.count(len(answers), 'answer')} of yours: see Inputs.")
    return lines


def _write_advice(page: Page, data: DeviceData) -> None:
    groups = data.rows("groups")
    if any(group.declared for group in groups) or all(isnan(group.total_ratio) for group in groups):
        return
    sums = []
    for market in data.markets:
        if totals := [group.total_ratio for group, _ in data.sums(market)]:
            sums.append(f"{market.name} {'unknown' if any(map(isnan, totals)) else format(up(max(totals), 3), '.3f')}")
    page.paragraph(
        f"As advice, the sum of ratios if all the radios transmitted together: {', '.join(sums)}. "
        "For its terms, unhide the Simultaneous sheet.",
        "quiet",
    )


def _size(data: DeviceData) -> str:
    cases = data.rows("cases")
    sets = {case.antenna_set for case in cases} - {""}
    size = phrases.count(len({(case.file, case.sheet, case.cell, case.low_mhz) for case in cases}), "row")
    size += f" and {phrases.count(len(sets), 'antenna set')}" * bool(sets)
    return f"{size}, from {', '.join(file.label for file in data.files.values() if file.sha256)}"


def colour_outcomes(page: Page, body: range, cols: Sequence[int], apart: int = 1) -> None:
    """Verdicts in `cols`, each with its worst margin so far to its right. Only a pass gets a green or amber margin."""
    margins = [col + apart for col in cols]
    verdict, margin = address(body.start, cols[0]), address(body.start, margins[0])
    cells = body.start, margins[0], body.stop - 1, margins[0]
    page.when(cells, f'AND({verdict}<>"{PASS}",N({margin})>=0)', "fixed", also=margins[1:])
    page.colour_margins(body, margins)
    page.colour_verdicts(body, cols)


def write_summary(page: Page, data: DeviceData, lines: dict[str, Lines]) -> None:
    page.set_widths([14, 17, 13, 12, 12, 16, 16, 14, 16, 16])
    page.title(f"{data.name}: RF exposure", "This Summary is out of date.")
    page.when((4, 1, 3 + len(data.markets), 1), '$A$2<>""', "red")
    page.when((4, 2, 60_000, 9), '$A$2<>""', "stale")
    page.paragraph(_size(data), "quiet")
    body = page.table(_COLUMNS, [_market_row(own, data.verdict(own.market)) for own in lines.values()], least_points=34)
    colour_outcomes(page, body, [1])
    page.heading("Findings")
    counts = phrases.finding_counts([cause.first.severity for cause in by_cause(data.rows("findings"))])
    page.spread(0, 4, Link(counts, "Findings!A1"), page.book.style("jump"))
    page.advance()
    for line in _cautions(data):
        page.paragraph(line, "caution")
    _write_advice(page, data)
    tests = write_tests_needed(page, data, lines)
    write_bands(page, data)
    page.sheet.fit_to_pages(1, 1 if len(tests) <= _MOST_TESTS_ON_A_PAGE else 0)
