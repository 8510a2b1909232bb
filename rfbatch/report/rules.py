"""The Rules sheet: every default used, the rules with their citations and marks, and then their tables."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from ..rules import METHOD, caps
from ..rules.base import MARKS, Market, Rule, Table
from . import phrases
from .data import DeviceData, rules_of
from .grid import NUMBER, fixed_line
from .market_lines import Lines
from .page import Col, Page, wrapped_lines
from .rulebook import describe

_UNITS = {
    "distance": "cm",
    "loss": "dB",
    "tolerance": "dB",
    "gain": "dBi",
    "power": "dBm",
    "frequency": "MHz (its low edge)",
}
_MARKS_EXPLAINED = "; ".join(f"[{mark}]: {meaning}" for mark, meaning in MARKS.items()) + "."
_LONG_CELL_LETTERS = 20


@lru_cache(maxsize=256)
def _table_rows(
    table: Table, span: int, styles: tuple[int, int], rooms: tuple[tuple[float, float], ...]
) -> list[tuple[str, int]]:
    """Each row's cells and its lines of text. `styles` and each of `rooms` are the header's, then the body's."""
    return [
        (
            fixed_line(texts, span, styles[row > 0]),
            max(wrapped_lines(text, room[row > 0]) for text, room in zip(texts, rooms, strict=True)),
        )
        for row, texts in enumerate((table.header, *table.rows))
    ]


@lru_cache(maxsize=256)
def _span(table: Table, sheet_columns: int) -> int:
    """How many of the sheet's columns each of the table's takes."""
    long = any(len(cell) > _LONG_CELL_LETTERS for row in table.rows for cell in row)
    return max(min(sheet_columns // len(table.header), 4 if long else 2), 1)


def write_limit_table(page: Page, table: Table, label: str = "") -> None:
    """`label` goes before its title."""
    page.heading(label + table.title, "caption")
    span = _span(table, len(page.widths))
    styles, cols = (page.book.style("group"), page.book.style("centre")), span * len(table.header)
    rooms = tuple((page.room(col, span, True), page.room(col, span)) for col in range(0, cols, span))
    first, rows = page.row, _table_rows(table, span, styles, rooms)
    for _, lines in rows:
        for col in range(0, cols, span) if span > 1 else ():
            page.sheet.put_merge(page.row, col, page.row, col + span - 1)
        page.advance(lines)
    page.sheet.put_lines(first, cols, (xml.replace(NUMBER, str(row)) for row, (xml, _) in enumerate(rows, first + 1)))


def _shown(name: str, value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value * 100:g} %" if name == "duty" else f"{value:g} {_UNITS[name]}"


def _write_defaults(page: Page, data: DeviceData) -> None:
    page.heading("Values that the rows did not give")
    rows = [[used.name, _shown(used.name, used.value), used.source, used.rows] for used in data.rows("defaults")]
    if rows:
        page.table(
            [Col("Quantity", span=2), Col("Value used", span=2), Col("Taken from", span=2), Col("Rows", "number")], rows
        )
    else:
        page.paragraph("None.")


def _write_facts(page: Page, facts: Iterable[object]) -> None:
    for text in map(str, facts):
        page.paragraph(text, "caution" if "[unchecked]" in text else "text")


def _write_rule(page: Page, rule: Rule) -> None:
    page.paragraph(f"{rule.title}: {describe(rule)}", "strong")
    _write_facts(page, rule.facts)


def _write_method(page: Page) -> None:
    page.heading("For every market")
    _write_facts(page, METHOD)
    page.paragraph(_MARKS_EXPLAINED, "quiet")


def _write_market(page: Page, market: Market) -> None:
    page.heading(phrases.market_name(market), "subheading")
    measured = [rule for rule in rules_of(market) if rule not in market.rules]
    mobile = ", ".join(rule.title for rule in (market.limit, *market.mobile_exemptions))
    portable = ", ".join(rule.title for rule in (*market.portable_exemptions, *measured))
    _write_facts(page, (f"Mobile: {mobile}. Portable: {portable or 'no rule here, so NEEDS TEST'}.", *market.facts))


def _write_tables(page: Page, market: Market, used: tuple[Rule, ...], relied_on: tuple[Rule, ...]) -> None:
    for rule in used:
        page.heading(f"{market.name}: {rule.title}", "subheading")
        if rule not in relied_on:
            _write_rule(page, rule)
        for table in rule.tables:
            write_limit_table(page, table)
    for rule in (rule for rule in market.rules if rule not in used):
        page.heading(f"{market.name}: {rule.title}", "subheading")
        page.paragraph(f"It applies to no row of this device. It is for {rule.scope} ({rule.citation}).")


def _relied_on(lines: Lines) -> tuple[Rule, ...]:
    """Those that may give a row its verdict, its margin or its ratio in a sum."""
    portable, deciders = any(case.portable for case in lines.cases), set(lines.deciders)
    return tuple(rule for rule in lines.results if portable or rule.is_limit or rule in deciders)


def write_rules(page: Page, data: DeviceData, lines: dict[str, Lines]) -> None:
    page.set_widths([12] * 11)
    page.title("Rules and defaults")
    _write_defaults(page, data)
    _write_method(page)
    page.heading("The rules that this device is judged by")
    for own in lines.values():
        _write_market(page, own.market)
        for rule in _relied_on(own):
            _write_rule(page, rule)
    page.sheet.print_area(0, 0, page.row - 1, len(page.widths) - 1)
    page.break_pages()
    page.heading("Limit tables, and the other rules (not printed)")
    for own in lines.values():
        _write_tables(page, own.market, tuple(own.results), _relied_on(own))


def write_gain_rules(page: Page, used: Mapping[Market, Iterable[Rule]]) -> None:
    """The Rules sheet of a most-gain workbook."""
    page.set_widths([11] * 12)
    page.title("Rules")
    page.heading("The most gain that a module may use")
    _write_facts(page, caps.METHOD)
    for regulator, region in {market.regulator: market.region for market in used}.items():
        if regulator in caps.CAPS:
            page.heading(f"Power caps in the {region}", "subheading")
            _write_facts(page, caps.FACTS)
            write_limit_table(page, caps.cap_table(caps.CAPS[regulator]))
    _write_method(page)
    for market, rules in used.items():
        _write_market(page, market)
        for rule in rules:
            _write_rule(page, rule)
            for table in rule.tables:
                write_limit_table(page, table)
    page.break_pages()
