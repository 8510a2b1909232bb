"""A market's sheet: one line per transmitter and antenna set, with the arithmetic in live formulas."""

from collections.abc import Iterator
from itertools import groupby, repeat
from math import isnan
from typing import Any

from ..core.addresses import column_letters
from ..records import INPUT_ERROR, PASS
from ..rules import fcc_v06
from ..rules.physics import MOBILE_CM
from . import phrases
from .grid import write_grid
from .lab_sheets import LabSheets
from .market_columns import ROW, Column, columns_for, is_magnetic
from .market_formulas import formulas, key
from .market_lines import FIRST_ROW, Lines, pluck
from .page import EDITED, Page, wrapped_lines
from .worksheet import Formula

_POSSIBLE = {
    "dbm": (-200, 100, "Type a possible value in dBm."),
    "duty": (1e-9, 1, "Type a possible value in %."),
    "loss": (0, 100, "Type a possible value in dB."),
    "dbi": (-100, 80, "Type a possible value in dBi."),
    "cm": (MOBILE_CM, 1e6, f"Under {MOBILE_CM:g} cm other rules apply: change the input, and run again."),
}


def write_market(page: Page, lines: Lines, labs: LabSheets) -> None:
    links = [labs.of_cases[decision.case] for decision in lines.decisions]
    columns = columns_for(lines, [link.text for link in links])
    page.widths = [column.width for column in columns]
    page.sheet.put_folded(tuple(page.widths), sum(column.shown for column in columns))
    _write_title(page, lines)
    _write_headers(page, columns)
    cells = {column.name: (column.values, page.book.style(column.style, column.number_format)) for column in columns}
    live = frozenset(column.name for column in columns if column.live)
    _set_heights(page, columns)
    write_grid(page, FIRST_ROW, cells, live, formulas, _shapes(lines, "uplift" in cells))
    source = list(cells).index("source")
    for row, link in enumerate(links, FIRST_ROW):
        page.link(row, source, link)
    _watch(page, columns)
    _format(page, columns, lines)


def _write_title(page: Page, lines: Lines) -> None:
    data, market = lines.data, lines.market
    page.title(f"{data.name}: {market.name}", "Only the rows that you changed here follow.")
    overall = f"The whole device: {data.verdict(market).verdict}."
    if any(group.declared and group.verdict != PASS for group, _ in data.sums(market)):
        overall += " Each row here is judged alone, and a group does not pass: see Simultaneous."
    if others := len(data.rows("cases")) - len(lines.cases):
        overall += f" Left out, as another region's: {phrases.count(others, 'row')}."
    overall += " The + above the last column unfolds every rule's figures."
    page.put(page.row, 0, Formula(f'IF(Edited,"","{overall}")', overall), page.book.style("plain"))
    page.advance()


def _write_headers(page: Page, columns: list[Column]) -> None:
    col, height = 0, 1
    for (group, _), members in groupby(columns, lambda column: (column.group, column.shown)):
        span = len(list(members))
        page.spread(col, span, group, page.book.style("group"))
        col, height = col + span, max(height, page.lines(group, col, span, True))
    page.advance(height)
    style = page.book.style("list header")
    page.sheet.put_row(page.row, 0, [(column.header, style) for column in columns])
    needed = max(page.lines(column.header, col, 1, True) for col, column in enumerate(columns))
    page.advance(needed + 1)  # and the filter buttons


def _shapes(lines: Lines, has_uplift: bool) -> Iterator[tuple[Any, ...]]:
    """The fields of each line's `Shape`."""
    rules = tuple(lines.results)
    rounding = next((results for rule, results in lines.results.items() if rule.cutoff), lines.nothing)
    marks = [pluck(results, "unchecked", None) for results in lines.results.values()]
    figures = zip(*marks, strict=True) if rules else repeat((), len(lines.cases))
    for case, decision, found, decider, sar, rounded in zip(
        lines.cases, lines.decisions, figures, lines.deciders, lines.sars, rounding, strict=True
    ):
        rounds = rounded and not isnan(rounded.cutoff)
        yield (
            lines.market,
            rules,
            found,
            decider,
            decision.verdict == INPUT_ERROR,
            decision.verdict if sar else "",
            case.portable,
            is_magnetic(case),
            decision.never_clears,
            not isnan(case.gain_dbi),
            has_uplift,
            ("rounded" if case.low_mhz >= fcc_v06.LOW_MHZ else "cutoff") if rounds else "",
        )


def _set_heights(page: Page, columns: list[Column]) -> None:
    heights = [1] * len(columns[0].values)
    for col, column in enumerate(columns):
        if column.style in ("cell", "link") and column.shown and column.width >= 26:
            room = page.room(col)
            heights = [max(most, wrapped_lines(text, room)) for most, text in zip(heights, column.values, strict=True)]
    for height in heights:
        page.advance(height)


def _watch(page: Page, columns: list[Column]) -> None:
    """Each run of columns that hold plain numbers."""
    runs = groupby(enumerate(columns), lambda item: item[1].style in ("number", "input") and not item[1].live)
    for run in (list(members) for constant, members in runs if constant):
        numbers = (cell for col, column in run for cell in zip(range(FIRST_ROW, page.row), repeat(col), column.values))
        page.watch(FIRST_ROW, run[0][0], page.row - 1, run[-1][0], numbers)


def _format(page: Page, columns: list[Column], lines: Lines) -> None:
    body, at = range(FIRST_ROW, page.row), {column.name: col for col, column in enumerate(columns)}
    page.as_list(body, len(columns) - 1, sum(column.group == ROW for column in columns) + 1, header_rows=2)
    page.sheet.print_area(0, 0, page.row - 1, sum(column.shown for column in columns) - 1)
    if not body:
        return

    def strike(test: str, *names: str) -> None:
        if cols := [at[name] for name in names if name in at]:
            page.when((body[0], cols[0], body[-1], cols[0]), test, "stale", also=cols[1:])

    verdict, evaluated_cm = (f"${column_letters(at[name])}{FIRST_ROW + 1}" for name in ("verdict", "as_cm"))
    figures = [column.name for column in columns if column.live and column.name != "verdict"]
    strike(f'{verdict}="{EDITED}"', *figures)
    strike('$A$2<>""', "remark")
    if any(case.portable for case in lines.cases):
        portable = f"{evaluated_cm}<{MOBILE_CM:g}"
        strike(f'AND($A$2<>"",{portable})', "least_cm", "most_dbi", "most_dbm")  # there these are not formulas
        page.when((body[0], at["cm"], body[-1], at["cm"]), portable, "fixed")
    if lines.sar_rule:
        measured = f"ISNUMBER(${column_letters(at[key(lines.sar_rule, 'value')])}{FIRST_ROW + 1})"
        page.when((body[0], at["dbm"], body[-1], at["cm"]), measured, "fixed")
    page.colour_margins(body, [col for name, col in at.items() if name.endswith("margin")])
    page.colour_verdicts(body, [at["verdict"]])
    for name, (low, high, message) in _POSSIBLE.items():
        rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high, "error_message": message}
        page.sheet.data_validation(body[0], at[name], body[-1], at[name], rule)
