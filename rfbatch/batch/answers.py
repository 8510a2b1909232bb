"""Read the answers that a user has stored in a questions.xlsx.

It is a stored format. The sheet Questions has a row of headers with Id and Answer among them; nothing else is needed.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..core.addresses import address
from ..core.names import fold
from ..errors import FileError
from ..read.content import load
from ..read.files import open_sheets
from ..read.files.sheet import Cell, Sheet
from ..records import Answer
from ..report.questions import CHOICES_SHEET, COLUMNS, LEADS_TO, SHEET, Question

_FIELDS = {fold(header): name for name, (header, *_) in COLUMNS.items()}


class Stored(NamedTuple):
    """The rows that hold something of the user's, by their number."""

    rows: Mapping[int, Question] = {}
    answer_col: int = 0
    has_more: bool = False  # columns or sheets that the user has added

    def answers(self, label: str) -> dict[str, str]:
        """Two rows that answer one question differently give no valid answer."""
        said: dict[str, dict[str, int]] = {}
        for row, question in self.rows.items():
            if question.id and question.answer:
                said.setdefault(question.id, {})[question.answer.partition(LEADS_TO)[0].strip()] = row
        return {
            question: Answer.at(" ≠ ".join(rows), label, SHEET, address(max(rows.values()), self.answer_col))
            for question, rows in said.items()
        }


def read_stored(path: Path) -> Stored:
    """Raises FileError for a file that cannot be read, or that is no questions.xlsx."""
    sheets = {fold(sheet.name): sheet for sheet in open_sheets(load(path), path.name)}
    sheet, listed = sheets.pop(fold(SHEET), None), sheets.pop(fold(CHOICES_SHEET), None)
    for top, cells in sorted(sheet.rows.items()) if sheet else ():
        fields = {col: _FIELDS[fold(cell.text)] for col, cell in cells.items() if fold(cell.text) in _FIELDS}
        if sheet and {"id", "answer"} <= set(fields.values()):
            return _read_rows(sheet, top, fields, _choices(listed), any(other.rows for other in sheets.values()))
    raise FileError(f"has no sheet {SHEET} with the columns Id and Answer")


def _choices(sheet: Sheet | None) -> dict[str, tuple[str, ...]]:
    lines = ([cell.text for _, cell in sorted(cells.items())] for cells in (sheet.rows.values() if sheet else ()))
    return {question: tuple(choices) for question, *choices in lines}


def _shown(cell: Cell) -> str:
    return cell.value.strip() if isinstance(cell.value, str) else cell.text


def _read_rows(
    sheet: Sheet, top: int, fields: dict[int, str], choices: dict[str, tuple[str, ...]], has_more: bool
) -> Stored:
    rows, has_more = {}, has_more or bool(sheet.struck) or any(aside.kind == "comment" for aside in sheet.asides)
    for row, cells in sorted(sheet.rows.items()):
        texts = {fields[col]: _shown(cell) for col, cell in cells.items() if col in fields}
        has_more |= row >= top and len(texts) < len(cells)
        question = Question._make(texts.get(name, empty) for name, empty in Question._field_defaults.items())
        if row > top and (question.answer or question.remark):
            rows[row] = question._replace(choices=choices.get(question.id, ()))
    return Stored(rows, next(col for col, name in fields.items() if name == "answer"), has_more)
