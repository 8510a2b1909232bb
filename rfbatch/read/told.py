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


def read_sheets(sheets: list[Sheet], told: Told, file_name: str = "") -> Content:
    """An answer about a label is a meaning for that label. One about cells is known only once they are in doubt."""
    answers = {question: answer for question, answer in told.answers.items() if _is_meaning(answer)}
    labels = {q.removeprefix(HEADER_QUESTION): answer for q, answer in answers.items() if q.startswith(HEADER_QUESTION)}
    names = {fold(sheet.name): sheet.name for sheet in sheets}
    marks = {q: found for q in told.answers if (found := marked_range(q, file_name)) and fold(found[1]) in names}
    used = {question: answers[question] for question in marks if question in answers}
    columns = labels | {marks[question][0]: answer for question, answer in used.items()} | dict(told.columns)
    retyped = Retyped(sheets, file_name, told.answers)
    for _ in range(_MOST_ROUNDS):
        lexicon = Lexicon(columns)
        content = read_book(sheets, file_name, lexicon, overridden_roles(told.overridden), told.power_given)
        settled = [doubt for doubt in content.doubts if doubt.area and doubt.question in answers.keys() - used.keys()]
        if not (retyped.put_answers(content) or settled):
            break
        used |= {doubt.question: answers[doubt.question] for doubt in settled}
        columns |= {f"{d.sheet}!{cell}": answers[d.question] for d in settled for cell in d.area.split()}
    met = {HEADER_QUESTION + label: answer for label, answer in labels.items() if label_key(label) in lexicon.used}
    content.answers = sorted((q, str(answer)) for q, answer in (used | met | retyped.ask(content)).items())
    for question in sorted(marks.keys() - used.keys()):
        sheet, cell = names[fold(marks[question][1])], f"{marks[question][2].upper()}{marks[question][3]}"
        message = "These cells are marked, but with no meaning that is known."
        content.findings.append(Finding("error", "bad-value", message, sheet, cell, question=question))
    return content
