"""A cell that cannot be read is a question, and its answer is read in the cell's place. The file stays as it is."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping

from ...core.addresses import position
from ...core.names import fold
from ...records import Content, Finding
from ..files.sheet import Cell, Sheet
from ..words.looks import quantities, written_pair

VALUE_QUESTION, AS_ABOVE, NOT_USED = "value:", "as above", "not used"
_CODES = ("bad-value", "missing-value", "unknown-band")
_MOST_CHOICES = 6


def value_question(file_name: str, sheet: str, cell: Cell, around: list[object]) -> str:
    """`around` is what must stay the same for an answer to hold, so that it never moves to another radio."""
    said = file_name, sheet, cell.col, cell.text, around
    return VALUE_QUESTION + hashlib.sha256(repr(said).encode(errors="replace")).hexdigest()[:10]


def digest_of(first_values: Iterable[object]) -> str:
    """Of the names that a sheet's rows begin with."""
    names = [value for value in first_values if isinstance(value, str) and not value.startswith(("#", "("))]
    return hashlib.sha256(repr(names).encode(errors="replace")).hexdigest()


class Retyped:
    def __init__(self, sheets: list[Sheet], file_name: str, answers: Mapping[str, str]) -> None:
        self._sheets, self._file_name, self._answers = {sheet.name: sheet for sheet in sheets}, file_name, answers
        self._held: dict[tuple[str, str], Cell] = {}  # by sheet and address, what the replaced cells held
        self._asked: dict[tuple[str, str], str] = {}  # and their questions
        self._firsts: dict[str, list[object]] = {}

    def _cell(self, finding: Finding) -> Cell | None:
        """The one that an error is about, as the file has it."""
        if finding.severity != "error" or finding.question or finding.code not in _CODES or not finding.cell:
            return None
        row, col = position(finding.cell)
        now = self._sheets[finding.sheet].rows.get(row, {}).get(col, Cell("", row, col))
        return self._held.get((finding.sheet, finding.cell), now)

    def _question(self, sheet: str, cell: Cell) -> str:
        """A column's blanks share one, and so do its cells that spell out the same figures. Each TBD has its own."""
        rows, around = self._sheets[sheet].rows, list[object]()
        if not cell.text:
            around = self._first_cells(sheet)
        elif not re.search(r"\d", cell.text):
            around = [cell.row, *(other.text for col, other in rows[cell.row].items() if col != cell.col)]
        return self._asked.get((sheet, cell.address)) or value_question(self._file_name, sheet, cell, around)

    def _first_cells(self, sheet: str) -> list[object]:
        if sheet not in self._firsts:
            firsts = (cells[min(cells)].value for _, cells in sorted(self._sheets[sheet].rows.items()))
            self._firsts[sheet] = [digest_of(firsts)]
        return self._firsts[sheet]

    def _blanks(self, content: Content) -> Iterator[tuple[str, Cell]]:
        """Those that the transmitters have in place of an input. Only the evaluation can tell whether they matter."""
        for row in content.transmitters:
            for number, col in map(
                position, filter(None, (row.cell, row.frequency_cell, row.gain_cell, row.distance_cell))
            ):
                if col not in self._sheets[row.sheet].rows.get(number, ()):
                    yield row.sheet, Cell("", number, col)

    def put_answers(self, content: Content) -> bool:
        """Into the sheets. Says whether any was new."""
        if not any(question.startswith(VALUE_QUESTION) for question in self._answers):
            return False
        before = len(self._held)
        faulty = [(finding.sheet, cell) for finding in content.findings if (cell := self._cell(finding))]
        asked = [(name, cell, self._question(name, cell)) for name, cell in (*faulty, *self._blanks(content))]
        self._firsts.clear()
        for name, cell, question in asked:
            if answer := self._answers.get(question):
                self._asked[name, cell.address] = question
                self._held[name, cell.address], rows = cell, self._sheets[name].rows
                label = written_pair(cell.text)
                new = Cell(f"{label[0]}: {answer}" if label else str(answer), cell.row, cell.col)
                if fold(answer) == AS_ABOVE:
                    above = (
                        rows[row][cell.col] for row in range(cell.row - 1, -1, -1) if cell.col in rows.get(row, ())
                    )
                    new = next(above, new)._replace(row=cell.row)
                rows[cell.row] = dict(sorted((rows.get(cell.row, {}) | {cell.col: new}).items()))
        return len(self._held) > before

    def ask(self, content: Content) -> dict[str, str]:
        """Give the errors their questions, note each cell that was replaced, and return the answers that served."""
        for at, finding in enumerate(content.findings):
            if cell := self._cell(finding):
                question = self._question(finding.sheet, cell)
                content.findings[at] = finding._replace(
                    question=question, choices=finding.choices or _choices(cell, finding.message)
                )
        open_, used = {finding.question for finding in content.findings}, {}
        for (sheet, address), cell in self._held.items():
            if (question := self._question(sheet, cell)) not in open_:
                used[question] = self._answers[question]
                message = f"The file has “{cell.text[:60]}” here. Your answer, {used[question]}, is read in its place."
                cause = "Your answer is read in place of a cell."
                content.findings.append(Finding("note", "cell-answered", message, sheet, address, cause=cause))
        return used


def _choices(cell: Cell, message: str) -> tuple[str, ...]:
    """The figures that it holds."""
    text = fold(cell.text) if isinstance(cell.value, str) else ""
    if not cell.text:
        return AS_ABOVE, NOT_USED
    if "positive number" in message and fold(cell.text).startswith("-"):
        return fold(cell.text)[1:], NOT_USED
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}(?: ?[a-z]+)?", text):
        return text.replace(",", ""), text.replace(",", ".")
    figures = [found.text for found in quantities(text)] or re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?", text)
    return (*list(dict.fromkeys(figure for figure in figures if figure != text))[:_MOST_CHOICES], NOT_USED)
