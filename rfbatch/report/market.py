"""A market's sheet: one line per transmitter and antenna set, with the arithmetic in live formulas."""

from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import Any

from ..core.addresses import column_letters
from ..records import NOT_APPLICABLE
from ..rules.base import Market
from . import phrases
from .data import DeviceData
from .lab_sheets import LabSheets
from .market_columns import ROW, Column, Line, columns_for, remark
from .page import Col, Page, fitted, wrapped_lines
from .worksheet import Formula, escape

FIRST_ROW = 5
_PAGE_PIXELS, _SMALLEST_SCALE = 890, 0.65  # across a landscape page, with room to spare


def _lines(data: DeviceData, market: Market) -> list[Line]:
    by_rule = {rule.id: data.results.get((market.id, rule.id), {}) for rule in market.rules}
    return [
        Line(
            case,
            decision,
            {
                rule: result
                for rule, found in by_rule.items()
                if (result := found.get(decision.case)) and result.status != NOT_APPLICABLE
            },
        )
        for case, decision in zip(data.rows("cases"), data.decisions(market), strict=True)
    ]


def _names(lines: list[Line]) -> list[Column]:
    columns = []
    for name, header in (
        ("radio", "Radio"),
        ("mode", "Mode") if any(line.case.mode for line in lines) else ("band", "Band"),
        ("antenna_set", "Antenna set"),
    ):
        texts = [getattr(line.case, name) for line in lines]
        if any(texts) or name == "radio":
            columns.append(Column(name, ROW, Col(header), attrgetter(f"case.{name}"), fitted(texts, 9, 26)))
    width = fitted((str(phrases.frequency(line.case)) for line in lines), 11.5, 20)
    return [
        *columns,
        Column("mhz", ROW, Col("Frequency (MHz)", "number"), lambda line: phrases.frequency(line.case), width),
    ]


def write_market(page: Page, data: DeviceData, market: Market, labs: LabSheets) -> None:
    lines = _lines(data, market)
    names = _names(lines)
    remarks = {line.decision.case: remark(market, data, line) for line in lines}
    columns = [*names, *columns_for(market, lines)]
    for name, usual in (("tier", "general"), ("body", "body")):
        if any(getattr(line.case, name) != usual for line in lines):
            columns.append(Column(name, "More", Col(name.capitalize()), attrgetter(f"case.{name}"), 13))
    width = fitted((line.case.sheet + "!AA1000" for line in lines), 12, 36)
    columns.append(
        Column(
            "source",
            "More",
            Col("Lab's cell", "link"),
            lambda line: labs.of_cases[line.decision.case],
            width,
        )
    )
    if any(remarks.values()):
        columns.append(
            Column(
                "remark",
                "More",
                Col("Remarks"),
                lambda line: remarks[line.decision.case],
                fitted(remarks.values(), 20, 44),
            )
        )
    page.set_widths([column.width for column in columns])
    page.title(f"{data.name}: {market.name}", "Only the rows that you changed here follow.")
    overall = f"The whole device: {data.rows('verdicts')[data.market_ids.index(market.id)].verdict}"
    page.put(page.row, 0, Formula(f'IF(Edited,"","{overall}")', overall), page.book.style("plain"))
    page.advance()
    _write_headers(page, columns)
    _write_lines(page, columns, lines)
    _format(page, columns, len(names))


def _write_headers(page: Page, columns: list[Column]) -> None:
    col, height = 0, 1
    for group, members in groupby(columns, lambda column: column.group):
        span = len(list(members))
        page.spread(col, span, group, page.book.style("group"))
        col, height = col + span, max(height, page.lines(group, col, span, True))
    page.advance(height)
    for col, column in enumerate(columns):
        page.put(page.row, col, column.look.header, page.book.style("list header"))
    page.advance(
        1 + max(page.lines(column.look.header, col, 1, True) for col, column in enumerate(columns))
    )  # and the filter buttons


def _write_lines(page: Page, columns: list[Column], lines: list[Line]) -> None:
    places = {column.name: f"{column_letters(col)}@" for col, column in enumerate(columns)}
    styles = [page.book.style(column.look.style, column.look.number_format) for column in columns]
    constants = [
        col
        for col, column in enumerate(columns)
        if column.look.style == "input" or column.name in ("mhz", "cm", "uplift") or column.name.endswith("_limit")
    ]
    texts = [
        (col, page.room(col))
        for col, column in enumerate(columns)
        if column.look.style == "cell" and column.width >= 26
    ]
    source = next(col for col, column in enumerate(columns) if column.name == "source")
    cells, placed = [column.cell for column in columns], cache(lambda text: escape(text.format_map(places)))
    kept: dict[int, list[tuple[int, int, Any]]] = {col: [] for col in constants}
    for line in lines:
        values = [cell(line) for cell in cells]
        values[source] = page.link(page.row, source, values[source])
        page.sheet.put_row(page.row, 0, zip(values, styles, strict=True), placed)
        for col in constants:
            kept[col].append((page.row, col, values[col]))
        page.advance(max([1, *(wrapped_lines(values[col], room) for col, room in texts)]))
    for _, run in groupby(enumerate(constants), lambda item: item[1] - item[0]):
        cols = [col for _, col in run]
        page.watch(FIRST_ROW, cols[0], page.row - 1, cols[-1], (number for col in cols for number in kept[col]))


def _print_in_two(page: Page, names: int, split: int) -> None:
    """Inputs and verdicts on one page, the rules' figures on a second, and the rows' names on both."""
    pixels = [7 * width + 5 for width in page.widths]
    if sum(pixels) > _PAGE_PIXELS / _SMALLEST_SCALE:
        widest = max(sum(pixels[:split]), sum(pixels[:names] + pixels[split:]))
        page.sheet.set_print_scale(max(min(int(100 * _PAGE_PIXELS / widest), 100), 10))
        page.sheet.set_v_pagebreaks([split])
        page.sheet.repeat_columns(0, names - 1)
        page.sheet.print_across()


def _format(page: Page, columns: list[Column], names: int) -> None:
    body, at = range(FIRST_ROW, page.row), {column.name: col for col, column in enumerate(columns)}
    page.as_list(body, len(columns) - 1, names + 1, header_rows=2)
    _print_in_two(page, names, at["eirp_mw"] + 1)
    if not body:
        return
    first, last = body.start, body.stop - 1
    fixed = [at[name] for name in ("least_cm", "most_dbi", "most_dbm")]
    page.when((first, at["rule"], last, at["rule"]), '$A$2<>""', "stale", also=[at["remark"]] if "remark" in at else [])
    portable = f'AND($A$2<>"",${column_letters(at["cm"])}{first + 1}<20)'  # there these are not formulas
    page.when((first, fixed[0], last, fixed[-1]), portable, "stale")
    page.colour_margins(body, [col for name, col in at.items() if name.endswith("margin")])
    page.colour_verdicts(
        body, [col for name, col in at.items() if name == "verdict" or (name.endswith("status") and col < fixed[0])]
    )
    for name, low, high, unit in (
        ("dbm", -200, 100, "dBm"),
        ("duty", 1e-9, 1, "%"),
        ("loss", 0, 100, "dB"),
        ("dbi", -100, 80, "dBi"),
    ):
        rule = {
            "validate": "decimal",
            "criteria": "between",
            "minimum": low,
            "maximum": high,
            "error_message": f"Type a possible value in {unit}.",
        }
        page.sheet.data_validation(first, at[name], last, at[name], rule)
