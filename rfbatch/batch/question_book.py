"""Keep the output folder's questions.xlsx up to date, without ever losing what the user has put in it."""

import hashlib
from pathlib import Path

from ..core.addresses import position
from ..errors import FileError
from ..read.content import load
from ..read.files import output_mark
from ..records import BAD_ANSWER
from ..report.data import Row
from ..report.questions import (
    ANSWERED,
    FIRST_ROW,
    NOT_USED,
    NOT_VALID,
    QUESTIONS_FILE,
    SHEET,
    STATUSES,
    Question,
    questions_workbook,
)
from . import storage
from .answers import Stored, read_stored
from .cache import fingerprint
from .shelf import Shelf
from .written import Written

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
        rows = {row: Question(*fields) for row, fields in record["rows"]}
        return Stored(rows, record["answer_col"]), record["sha256"]
    except (TypeError, KeyError, ValueError):
        return Stored(), ""


def _renewed(old: Question, asked: Question | None, used: set[str], refused: dict[str, str]) -> Question:
    """A row that holds something of the user's, as this run finds it."""
    if asked:
        new = asked._replace(answer=old.answer, remark=old.remark)
    else:
        new = old._replace(status=ANSWERED if old.id in used and old.answer else NOT_USED)
    return new._replace(status=NOT_VALID) if old.id in refused else new


def _merged(asked: list[Question], stored: Stored, used: set[str], refused: dict[str, str]) -> list[Question]:
    """Those that block come first. `refused` has the cell of each answer that is not valid, which stays where it is."""
    by_id = {question.id: question for question in asked}
    by_row = {row: _renewed(old, by_id.get(old.id), used, refused) for row, old in stored.rows.items()}
    kept = {question.id for question in by_row.values()}
    pinned = {position(cell)[0] for cell in refused.values()} & {row for row in stored.rows if row >= FIRST_ROW}
    free = [*(row for number, row in by_row.items() if number not in pinned), *(q for q in asked if q.id not in kept)]
    free.sort(key=lambda question: STATUSES.index(question.status))
    for number in sorted(pinned):
        free += [Question()] * (number - FIRST_ROW - len(free))
        free.insert(number - FIRST_ROW, by_row[number])
    return free


def _write(folder: Path, questions: list[Question], stored: Stored, force: bool) -> None:
    """Raises FileError if it cannot be replaced, as when it is open in Excel."""
    path, made_from = folder / QUESTIONS_FILE, fingerprint(questions)
    stale = force or not (path.exists() and output_mark(load(path)).endswith(made_from))
    workbook = questions_workbook(questions, made_from) if stale else b""
    unanswered = "" if stored.rows else hashlib.sha256(workbook).hexdigest() if stale else _spare(folder)[1]
    spare = {"rows": list(stored.rows.items()), "answer_col": stored.answer_col, "sha256": unanswered}
    storage.save(folder / storage.STATE_FOLDER / _SPARE, spare)
    if stale:
        storage.write_whole(path, [workbook])


def update(folder: Path, asked: list[Question], used: set[str], findings: list[Row], written: Written) -> None:
    """It is read again just before it is replaced, since the user may have saved it during the run."""
    written.questions, (stored, fault) = asked, stored_in(folder)
    if not (asked or (folder / QUESTIONS_FILE).exists() or any(finding.severity == "error" for finding in findings)):
        return
    refused = {f.question: f.cell for f in findings if f.code == BAD_ANSWER and f.sheet == SHEET}
    if fault:
        written.failures.append(f"{fault} The answers that it last held are used: check them.")
    loses_some = bool(fault or stored.has_more)
    try:
        if loses_some:
            kept = Shelf(folder).keep_copy(QUESTIONS_FILE, "DAMAGED" if fault else "EDITED")
            written.notify(f"{QUESTIONS_FILE} is written anew, and the old one is kept as {kept}.")
        _write(folder, _merged(asked, stored, used, refused), stored, force=loses_some)
    except FileError as error:
        written.notify(f"{error} Your answers were read, but its questions are those of an earlier run.")
