"""questions.xlsx: a row per question, with a cell for its answer. batch/answers.py reads it back."""

from typing import NamedTuple

from .page import Book, Col, Link, Page, area, fitted, reference

QUESTIONS_FILE, SHEET, CHOICES_SHEET = "questions.xlsx", "Questions", "Choices"
BLOCKS, NOT_VALID, OPTIONAL, ANSWERED, NOT_USED = STATUSES = ("blocks", "not valid", "optional", "answered", "not used")
LEADS_TO = " → "  # in a drop-down, between a choice and what it does
FIRST_ROW = 4  # counted from 0
_SPARE_ROWS = 3
# The header, style and width of each field of a Question that is shown.
COLUMNS = {
    "status": ("Status", "verdict", 11),
    "text": ("Question", "cell", 58),
    "answer": ("Answer", "answer", 36),
    "sample": ("The cells hold", "cell", 26),
    "place": ("Cell", "cell", 30),
    "devices": ("Devices", "cell", 20),
    "id": ("Id", "id", 24),
    "remark": ("Your remark", "answer", 20),
}


class Question(NamedTuple):
    id: str = ""
    status: str = ""
    text: str = ""
    answer: str = ""
    sample: str = ""
    place: str = ""
    devices: str = ""
    remark: str = ""
    choices: tuple[str, ...] = ()
    link: str = ""


def questions_workbook(questions: list[Question], made_from: str) -> bytes:
    book = Book("Questions", made_from=made_from)
    page, choices = book.page(SHEET), book.page(CHOICES_SHEET)
    widths: dict[str, float] = {name: width for name, (*_, width) in COLUMNS.items()}
    widths["place"] = fitted((question.place for question in questions), widths["place"], 50)  # a link may not wrap
    page.set_widths(list(widths.values()))
    page.title("Questions")
    page.paragraph(
        "Pick or type an answer in each yellow cell, save, and run rfbatch again. A question that blocks keeps its "
        "devices from passing; an optional one settles an assumption. Your answers are kept.",
        "quiet",
    )
    page.paragraph(
        "To mark up a table that was not found, use a spare row: its cells as the Id, such as Sheet1!C5:E40 or "
        "[lab.xlsx]Sheet1!C5:E40, and what they hold as the Answer, such as power dBm.",
        "quiet",
    )
    columns = [Col(header, style, "@" * (style != "verdict")) for header, style, _ in COLUMNS.values()]
    rows = (
        [Link(question.place, question.link) if name == "place" else getattr(question, name) for name in COLUMNS]
        for question in (*questions, *[Question()] * _SPARE_ROWS)
    )
    body = page.table(columns, rows, least_points=34)
    page.as_list(body, len(columns) - 1)
    for style, status in (("violet", BLOCKS), ("red", NOT_VALID), ("amber", OPTIONAL), ("green", ANSWERED)):
        page.when((body[0], 0, body[-1], 0), f'$A{body[0] + 1}="{status}"', style)
    _offer_choices(page, choices, list(zip(body, questions, strict=False)))
    return book.close()


def _offer_choices(page: Page, choices: Page, rows: list[tuple[int, Question]]) -> None:
    """They stand on a sheet of their own, since a list that is written into a drop-down may hold no comma."""
    col, plain = list(COLUMNS).index("answer"), page.book.style("plain")
    for row, question in rows:
        if question.choices:
            choices.sheet.put_row(choices.row, 0, [(text, plain) for text in (question.id, *question.choices)])
            source = reference(choices.name, area(choices.row, 1, choices.row, len(question.choices)))
            page.sheet.data_validation(
                row, col, row, col, {"validate": "list", "source": f"={source}", "show_error": False}
            )
            choices.row += 1
    choices.sheet.hide()
