"""Findings as people read them: one line for each cause."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..records import SEVERITIES
from .data import Row

_MOST_CELLS = 12
_STRICT, _LENIENT = " is strict", " is lenient"  # as the audit says it of a lab's figure


class Cause(NamedTuple):
    findings: list[Row]  # that share it

    @property
    def first(self) -> Row:
        return self.findings[0]

    @property
    def places(self) -> list[tuple[Any, str, str]]:
        return list(dict.fromkeys((finding.file, finding.sheet, finding.cell) for finding in self.findings))

    @property
    def cells(self) -> str:
        """ "Power!D3, D4; Gains!B5"."""
        sheets: dict[str, list[str]] = {}
        listed = list(dict.fromkeys((sheet, cell) for _, sheet, cell in self.places if cell))
        for sheet, cell in listed[:_MOST_CELLS]:
            sheets.setdefault(sheet, []).append(cell)
        named = "; ".join(f"{sheet}!{', '.join(cells)}" for sheet, cells in sheets.items())
        return named + ", …" * (len(listed) > _MOST_CELLS)

    @property
    def message(self) -> str:
        """Where the findings differ in their figures, the first is the example. A strict one hides no lenient one."""
        example, places = str(self.first.message), len(self.places)
        if places == 1 or all(finding.message == example for finding in self.findings):
            return example
        lenient = Cause([finding for finding in self.findings if _LENIENT in finding.message])
        others = f" On the lenient side: {lenient.cells}." if _STRICT in example and lenient.cells else ""
        return f"{example} These are the figures of the first of {places}.{others}"


def by_cause(findings: Iterable[Row]) -> list[Cause]:
    found: dict[tuple[str, str], list[Row]] = {}
    for finding in findings:
        found.setdefault((finding.severity, finding.cause), []).append(finding)
    return [Cause(shared) for _, shared in sorted(found.items(), key=lambda item: SEVERITIES.index(item[0][0]))]
