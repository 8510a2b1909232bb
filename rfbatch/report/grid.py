"""Long tables, written a line at a time: lines of one shape share a template, which is made once in a process."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from math import isfinite
from typing import Any

from ..core.addresses import column_letters
from .packaging import escape, text_element
from .page import Page

_LINES_AT_ONCE = 2000
NUMBER = "\0"  # in a template, where the row's number goes
# From a line's shape, its formulas by column name. In a formula, `{name}` is the line's cell in that column.
Formulas = Callable[[Any], dict[str, str]]


@lru_cache(maxsize=2048)
def _template(
    names: tuple[str, ...], styles: tuple[int, ...], formulas: Formulas, shape: Hashable, kinds: tuple[type, ...]
) -> list[str]:
    """A line's cells, with a % field for each value, cut where the row's number goes."""
    places = {name: f"{column_letters(col)}{NUMBER}" for col, name in enumerate(names)}
    live, cells = formulas(shape), []
    for name, style, kind in zip(names, styles, kinds, strict=True):
        formula = ""
        if name in live and kind in (float, str):
            formula = f"<f>{escape(live[name].format_map(places)).replace('%', '%%')}</f>"
        if kind is float:
            rest = f">{formula}<v>%.15G</v></c>"
        elif kind is str:
            rest = f' t="str">{formula}<v>%s</v></c>' if formula else ' t="inlineStr"><is><t>%s</t></is></c>'
        else:
            rest = ' t="s"><v>%d</v></c>' if kind is int else "/>%.0s"
        cells.append(f'<c r="{places[name]}" s="{style}"{rest}')
    return "".join(cells).split(NUMBER)


def fixed_line(texts: Sequence[str], span: int, style: int) -> str:
    """The cells of a line that is the same in every workbook, each text over `span` columns."""
    cells = (
        (f' t="inlineStr"><is>{text_element(text)}</is></c>' if text and not part else "/>")
        for text in texts
        for part in range(span)
    )
    return "".join(f'<c r="{column_letters(col)}{NUMBER}" s="{style}"{rest}' for col, rest in enumerate(cells))


def _as_stored(values: Sequence[Any], text: Callable[[str], str | int | None]) -> Sequence[Any]:
    """Finite floats, None for a blank, and each distinct text through `text`."""
    kinds = set(map(type, values))
    if kinds == {float} and isfinite(sum(values)):
        return values
    texts = {value: text(value) for value in dict.fromkeys(values) if type(value) is str} if str in kinds else {}
    return [
        texts[value] if type(value) is str else float(value) if value is not None and isfinite(value) else None
        for value in values
    ]


def write_grid(
    page: Page,
    first: int,
    columns: dict[str, tuple[Sequence[Any], int]],
    computed: frozenset[str],
    formulas: Formulas,
    shapes: Iterable[Hashable],
) -> None:
    """From the row `first`. Each column has its values and its style; only `computed` ones may be formulas."""

    def shared(text: str) -> int | None:
        return page.sheet.shared(text) if text else None

    def stored() -> Iterator[tuple[Any, ...]]:
        for start in range(0, max(len(values) for values, _ in columns.values()), _LINES_AT_ONCE):
            parts = ((name, values[start : start + _LINES_AT_ONCE]) for name, (values, _) in columns.items())
            yield from zip(
                *(_as_stored(part, escape if name in computed else shared) for name, part in parts), strict=True
            )

    def lines() -> Iterator[str]:
        names, styles = tuple(columns), tuple(style for _, style in columns.values())
        for number, (shape, values) in enumerate(zip(shapes, stored(), strict=True), first + 1):
            yield str(number).join(_template(names, styles, formulas, shape, tuple(map(type, values)))) % values

    page.sheet.put_lines(first, len(columns), lines())
