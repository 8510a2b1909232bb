"""Keep the output folder's questions.xlsx up to date, without ever losing what the user has put in it."""

import hashlib
from pathlib import Path

from ..core.addresses import position
from ..errors import FileError
from ..read.content import load
from ..read.files import output_mark
from ..report.questions import (
    ANSWERED,
    FIRST_ROW,
    NOT_USED,
    NOT_VALID,
    QUESTIONS_FILE,
    STATUSES,
    Question,
    questions_workbook,
)
from . import storage
from .answers import Stored, read_stored

_SPARE = "answers"  # in the state folder


def stored_in(folder: Path) -> tuple[Stored, str]:
    """What the user has stored there, and what is wrong with the file. A damaged one gives what it last held."""
    path = folder / QUESTIONS_FILE
    spare, unanswered = _spare(folder)
    try:
        if not path.exists() or hashlib.sha256(load(path)).hexdigest() == unanswered:
            return Stored(), ""
        return read_stored(path), ""
    except FileError as error:
        return spare, f"{path} {error}."


def _spare(folder: Path) -> tuple[Stored, str]:
    """The user's rows as they were last seen; and if there were none, the hash of the file as it was written."""
    record, _ = storage.load(folder / storage.STATE_FOLDER / _SPARE)
    try:
        return Stored({row: Question(*fields) for row, fields in record["rows"]}, record["answer_col"]), record[
            "sha256"
        ]
    except (TypeError, KeyError, ValueError):
        return Stored(), ""


def merged(asked: list[Question], stored: Stored, used: set[str], refused: dict[str, str]) -> list[Question]:
    """Those that block come first. `refused` has the cell of each answer that is not valid, which stays where it is."""
    open_, rows = {question.id: question for question in asked}, []
    for old in stored.rows.values():
        status = ANSWERED if old.id in used and old.answer else NOT_USED
        new = (
            open_[old.id]._replace(answer=old.answer, remark=old.remark)
            if old.id in open_
            else old._replace(status=status)
        )
        rows.append(new._replace(status=NOT_VALID) if old.id in refused else new)
    kept = {question.id for question in rows}
    pinned = {position(cell)[0] for cell in refused.values()} & {row for row in stored.rows if row >= FIRST_ROW}
    by_row = dict(zip(stored.rows, rows, strict=True))
    free = [*(row for number, row in by_row.items() if number not in pinned), *(q for q in asked if q.id not in kept)]
    free.sort(key=lambda question: STATUSES.index(question.status))
    for number in sorted(pinned):
        free += [Question()] * (number - FIRST_ROW - len(free))
        free.insert(number - FIRST_ROW, by_row[number])
    return free


def write(folder: Path, questions: list[Question], stored: Stored, made_from: str, force: bool) -> None:
    """Raises FileError if it cannot be replaced, as when it is open in Excel."""
    path = folder / QUESTIONS_FILE
    stale = force or not (path.exists() and output_mark(load(path)).endswith(made_from))
    workbook = questions_workbook(questions, made_from) if stale else b""
    unanswered = "" if stored.rows else hashlib.sha256(workbook).hexdigest() if stale else _spare(folder)[1]
    spare = {"rows": list(stored.rows.items()), "answer_col": stored.answer_col, "sha256": unanswered}
    storage.save(folder / storage.STATE_FOLDER / _SPARE, spare)
    if stale:
        storage.write_whole(path, [workbook])
