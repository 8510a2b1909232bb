"""Read a file's sheets with what the user has said of them: meanings for labels and cells, and values for cells."""

from collections.abc import Mapping
from typing import NamedTuple

from ..core.names import fold
from ..errors import UsageError
from ..records import Content, Finding
from .assemble.book import read_book
from .files.sheet import Sheet
from .ledger.retyped import VALUE_QUESTION, Retyped
from .ledger.sweep import CELLS_QUESTION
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


def bears_on_reading(question: str) -> bool:
    kinds = HEADER_QUESTION, CELLS_QUESTION, VALUE_QUESTION
    return question.startswith(kinds) or ("!" in question and bool(marked_range(question)))


def _is_meaning(answer: str) -> bool:
    try:
        return bool(parse_meaning(answer))
    except UsageError:
        return False


def _marks(sheets: list[Sheet], told: Told, file_name: str) -> dict[str, tuple[str, str, str]]:
    """The answered questions that are ranges of this file, each with its sheet's name, its range and its first cell."""
    names = {fold(sheet.name): sheet.name for sheet in sheets}
    ranges = {q: found for q in told.answers if (found := marked_range(q, file_name)) and fold(found[1]) in names}
    return {q: (names[fold(found[1])], found[0], found[2].upper() + found[3]) for q, found in ranges.items()}


def _mark_doubted(content: Content, answers: dict[str, str], used: dict[str, str], columns: dict[str, str]) -> bool:
    """Give the cells in doubt the meanings that were answered for them. Says whether any was new."""
    settled = [doubt for doubt in content.doubts if doubt.area and doubt.question in answers.keys() - used.keys()]
    for doubt in settled:
        used[doubt.question] = answers[doubt.question]
        columns |= {f"{doubt.sheet}!{cell}": answers[doubt.question] for cell in doubt.area.split()}
    return bool(settled)


def read_sheets(sheets: list[Sheet], told: Told, file_name: str = "") -> Content:
    """An answer about a label is a meaning for that label. One about cells is known only once they are in doubt."""
    answers = {question: answer for question, answer in told.answers.items() if _is_meaning(answer)}
    labels = {q.removeprefix(HEADER_QUESTION): answer for q, answer in answers.items() if q.startswith(HEADER_QUESTION)}
    marks = _marks(sheets, told, file_name)
    used = {question: answers[question] for question in marks if question in answers}
    columns = labels | {marks[question][1]: answer for question, answer in used.items()} | dict(told.columns)
    retyped = Retyped(sheets, file_name, told.answers)
    for _ in range(_MOST_ROUNDS):
        lexicon = Lexicon(columns)
        content = read_book(sheets, file_name, lexicon, overridden_roles(told.overridden), told.power_given)
        marked = _mark_doubted(content, answers, used, columns)
        if not (retyped.put_answers(content) or marked):
            break
    met = {HEADER_QUESTION + label: answer for label, answer in labels.items() if label_key(label) in lexicon.used}
    content.answers = sorted((q, str(answer)) for q, answer in (used | met | retyped.ask(content)).items())
    for question in sorted(marks.keys() - used.keys()):
        sheet, _area, cell = marks[question]
        message = "These cells are marked, but with no meaning that is known."
        content.findings.append(Finding("error", "bad-value", message, sheet, cell, question=question))
    return content
