"""One sheet's ledger: what became of each cell, with the findings and doubts that arose."""

from collections.abc import Iterator
from typing import NamedTuple

from ...core.addresses import address
from ...core.units import MOBILE_CM
from ...records import UNEXPLAINED, Change, Content, Doubt, Finding, Understood
from ..files.sheet import Cell, Sheet

_MOST_LISTED, _LONGEST_TEXT = 200, 120


class Fate(NamedTuple):
    kind: str  # one of FATES
    meaning: str  # what it was read as, or why it was passed over
    label: str = ""
    unit: str = ""
    group: object = None  # cells of one fate and group are listed as one range
    weak: bool = False  # it keeps a figure from counting, and only a label says so


LABEL_FATE = "label"  # the meaning of a label's fate
NOT_EXPLAINED = Fate(UNEXPLAINED, "nothing says what it is")


class Account:
    def __init__(self, sheet: Sheet, content: Content) -> None:
        self.sheet, self.content = sheet, content
        self.fates: dict[tuple[int, int], Fate] = {}
        self.doubted: set[tuple[int, int]] = set()  # a doubt or an error speaks for these already
        self.remarks = 0  # how many have been pointed out
        self._reported: set[tuple[str, str, str]] = set()

    def put(self, cell: Cell, fate: Fate) -> None:
        """A cell has one fate: the first that it is given."""
        self.fates.setdefault((cell.row, cell.col), fate)

    def of(self, cell: Cell) -> Fate:
        return self.fates.get((cell.row, cell.col), NOT_EXPLAINED)

    def cells(self) -> Iterator[Cell]:
        return (cells[col] for _, cells in sorted(self.sheet.rows.items()) for col in sorted(cells))

    def farthest_cm(self) -> float:
        """No length from here up can bring a row of the file nearer."""
        return max([MOBILE_CM, *(row.distance_cm for row in self.content.transmitters if row.distance_cm > MOBILE_CM)])

    def report(
        self,
        severity: str,
        code: str,
        cell: str,
        message: str,
        device: str = "",
        *,
        cause: str = "",
        question: str = "",
        choices: tuple[str, ...] = (),
    ) -> None:
        if (code, cell, device) not in self._reported:
            self._reported.add((code, cell, device))
            found = Finding(severity, code, message, self.sheet.name, cell, device, "", cause, question, choices)
            self.content.findings.append(found)

    def doubt(
        self,
        code: str,
        cell: str,
        message: str,
        *changes: Change,
        device: str = "",
        question: str = "",
        choices: tuple[str, ...] = (),
        area: str = "",
    ) -> None:
        self.content.doubts.append(
            Doubt(code, message, self.sheet.name, cell, changes, device, question, choices, area)
        )

    def lines(self) -> list[Understood]:
        """The ledger as people read it: a line for each run of cells that share a fate."""
        runs: dict[object, tuple[Fate, list[Cell]]] = {}
        for cell in self.cells():
            fate = self.of(cell)
            runs.setdefault(fate if fate.group is not None else (fate, cell.row), (fate, []))[1].append(cell)
        lines, rest = list[Understood](), dict[str, list[Cell]]()
        for fate, cells in runs.values():
            if fate.group is None and len(lines) >= _MOST_LISTED:
                rest.setdefault(fate.kind, []).extend(cells)
            else:
                text = fate.label or " | ".join(cell.text[:_LONGEST_TEXT] for cell in cells[:8])
                text = text if len(text) < _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
                lines.append(Understood(self.sheet.name, area_of(cells), fate.kind, text, fate.meaning, fate.unit))
        more = (
            Understood(self.sheet.name, area_of(cells), kind, "", f"{len(cells)} more cells")
            for kind, cells in rest.items()
        )
        return [*lines, *more]


def area_of(cells: list[Cell]) -> str:
    rows, cols = [cell.row for cell in cells], [cell.col for cell in cells]
    return ":".join(dict.fromkeys((address(min(rows), min(cols)), address(max(rows), max(cols)))))
