"""What an exhibit is made of, with no word on how it looks."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...rules import base
from .. import styles
from .formulas import Term


class Digits(NamedTuple):
    """One way to show a number, said for Excel and for text."""

    code: str
    text: Callable[[float], str]


def _by_size(small: float, large: float, *specs: str) -> Callable[[float], str]:
    return lambda value: format(value, specs[(value >= small) + (value >= large)])


PLAIN = Digits("General", "{:.9g}".format)
TENTHS = Digits("0.0", "{:.1f}".format)
HUNDREDTHS = Digits("0.00", "{:.2f}".format)
MARGIN = Digits(styles.MARGIN, lambda value: f"{value:+.2f}" if value else "0.00")
MILLIWATTS = Digits(styles.MILLIWATTS, _by_size(0.01, 10, ".2E", ".3f", ".2f"))
DENSITY = Digits("[<0.0001]0.00E+00;[<10]0.00000;0.000", _by_size(0.0001, 10, ".2E", ".5f", ".3f"))
THOUSANDTHS = Digits("0.000", "{:.3f}".format)
DRAFT_UNTIL = "DRAFT, until the following is settled in the input or in questions.xlsx:"


class Blank(NamedTuple):
    """A detail that was not given."""

    label: str

    def __str__(self) -> str:
        return f"[{self.label}: not given]"


class Verdict(NamedTuple):
    word: str

    def __str__(self) -> str:
        return self.word


Value = str | float | Blank | Verdict  # NaN is a figure that there is none of


class Column(NamedTuple):
    header: str
    digits: Digits | None = None
    width: int = 1  # in about the room for one figure
    kind: str = "figure"  # or text, or verdict


class Heading(NamedTuple):
    text: str
    level: int = 1


class Paragraph(NamedTuple):
    text: str
    kind: str = "text"  # or strong, note, caution, rule (a note with exponents), or statement
    language: str = ""
    with_next: bool = False  # no page ends between it and what follows


class Draft(NamedTuple):
    reasons: list[str]


class Details(NamedTuple):
    rows: list[tuple[str, Value]]


class Signatures(NamedTuple):
    rows: list[tuple[str, Value]]


class Table(NamedTuple):
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]


class Limits(NamedTuple):
    """A regulation's own table. Its cells are texts, with exponents."""

    table: base.Table


class Equation(NamedTuple):
    formula: Term
    legend: str


Block = Heading | Paragraph | Draft | Details | Signatures | Table | Limits | Equation


class Exhibit(NamedTuple):
    title: str
    subject: str  # the device and the market
    report_number: str
    draft: bool
    first_page: list[Block]
    body: list[Block]


def numbered(blocks: list[Block]) -> list[tuple[str, Block]]:
    """Each heading and table with its number."""
    found, section, subsection, table = [], 0, 0, 0
    for block in blocks:
        number = ""
        if isinstance(block, Heading):
            section, subsection = (section + 1, 0) if block.level == 1 else (section, subsection + 1)
            number = f"{section}.{subsection}" if subsection else str(section)
        elif isinstance(block, Table | Limits):
            table += 1
            number = str(table)
        found.append((number, block))
    return found
