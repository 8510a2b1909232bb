"""Read one file, through all the stages."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..core.names import fold
from ..errors import FileError, UsageError
from ..records import Content, Finding
from .assemble.book import read_book
from .files import open_sheets, output_mark
from .files.sheet import MAX_FILE_BYTES, Sheet
from .options import overridden_roles
from .words.labels import label_key
from .words.lexicon import HEADER_QUESTION, Lexicon, marked_range, parse_meaning

_MOST_ROUNDS = 4  # marking some cells may show others that have an answer


class Told(NamedTuple):
    """What the user has said that bears on reading."""

    columns: Mapping[str, str] = {}
    overridden: frozenset[str] = frozenset()  # the names of --set
    answers: Mapping[str, str] = {}  # to questions about layouts, by id
    power_given: bool = False  # by --set or --default


def load(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise FileError("is not there, or is no ordinary file: check its name")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise FileError(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB: split it up")
        return path.read_bytes()
    except OSError as error:
        raise FileError(
            f"cannot be opened ({error.strerror}): close it in other programs, and check its permissions"
        ) from error


def unreadable(reason: str) -> Content:
    return Content(findings=[Finding("error", "unreadable-file", f"The file {reason}.")], unreadable=True)


def read_file(path: Path, told: Told) -> Content:
    """Never raises: whatever is wrong with the file is among its findings."""
    data = b""
    try:
        data = load(path)
        if output_mark(data):
            return Content(own_output=True)
        content = read_sheets(open_sheets(data, path.name), told, path.name)
    except FileError as error:
        content = unreadable(str(error))
    except Exception as error:  # a fault of ours must cost no more than this file
        content = unreadable(f"could not be read, through a fault in rfbatch ({error!r:.200}): please report it")
    content.sha256 = hashlib.sha256(data).hexdigest() if data else ""
    return content


def read_frame(frame: Any, told: Told) -> Content:
    from .files import frame as frames  # the one format that needs pandas

    try:
        return read_sheets(frames.read(frame), told)
    except FileError as error:
        return unreadable(str(error))


def _is_meaning(answer: str) -> bool:
    try:
        return bool(parse_meaning(answer))
    except UsageError:
        return False


def read_sheets(sheets: list[Sheet], told: Told, file_name: str = "") -> Content:
    """An answer about a label is a meaning for that label. One about cells is known only once they are in doubt."""
    answers = {question: answer for question, answer in told.answers.items() if _is_meaning(answer)}
    labels = {q.removeprefix(HEADER_QUESTION): answer for q, answer in answers.items() if q.startswith(HEADER_QUESTION)}
    names = {fold(sheet.name): sheet.name for sheet in sheets}
    marks = {q: found for q in told.answers if (found := marked_range(q, file_name)) and fold(found[1]) in names}
    used = {question: answers[question] for question in marks if question in answers}
    columns = labels | {marks[question][0]: answer for question, answer in used.items()} | dict(told.columns)
    for _ in range(_MOST_ROUNDS):
        lexicon = Lexicon(columns)
        content = read_book(sheets, file_name, lexicon, overridden_roles(told.overridden), told.power_given)
        settled = [doubt for doubt in content.doubts if doubt.area and doubt.question in answers.keys() - used.keys()]
        if not settled:
            break
        used |= {doubt.question: answers[doubt.question] for doubt in settled}
        columns |= {f"{d.sheet}!{cell}": answers[d.question] for d in settled for cell in d.area.split()}
    met = {HEADER_QUESTION + label: answer for label, answer in labels.items() if label_key(label) in lexicon.used}
    content.answers = sorted((question, str(answer)) for question, answer in (used | met).items())
    for question in sorted(marks.keys() - used.keys()):
        sheet, cell = names[fold(marks[question][1])], f"{marks[question][2].upper()}{marks[question][3]}"
        message = "These cells are marked, but with no meaning that is known."
        content.findings.append(Finding("error", "bad-value", message, sheet, cell, question=question))
    return content
