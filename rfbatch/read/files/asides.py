"""Text that stands in no cell, tidied in the same way for every format."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .package import unescaped
from .sheet import Aside, Sheet

COMMENT, TEXT_BOX, PICTURE, UNREADABLE = "comment", "text box", "picture", "unreadable part"
HEADER, FOOTER = "page header", "page footer"

_PAGE_CODE = re.compile(r'&(?:"[^"]*"|K(?:[0-9A-Fa-f]{6}|\d\d[+-]\d{3})|\d{1,3}|P[+-]\d+|\[\w+\]|[A-Za-z&])')
_PAGE_CODE_TEXT = {"&&": "&", "&L": "\n", "&C": "\n", "&R": "\n"}
# What is left of "Page 1 of 3" without its numbers, in the languages that programs write it in.
_PAGE_WORDS = re.compile(
    r"\b(?:page|seite|p[aá]gina|strona|sid[ae]|страница|of|von|de|di|sur|van)\b|ページ|페이지|[第页頁共]"
)


def add_text(sheet: Sheet, kind: str, text: str, row: int = 0, col: int = 0) -> None:
    """Store an aside unless it is blank."""
    if text := "\n".join(unescaped(text).strip().splitlines()):
        sheet.asides.append(Aside(kind, text, row, col))


def add_picture(sheet: Sheet, row: int, col: int) -> None:
    sheet.asides.append(Aside(PICTURE, "", row, col))


def add_comment(sheet: Sheet, text: str, row: int, col: int, authors: Iterable[str] = ()) -> None:
    """Store a comment without the line that names its author. A first line such as "Peak gain:" stays."""
    first, _, rest = text.lstrip().partition("\n")
    signed = first.strip() in {f"{author.strip()}:" for author in ("Author", *authors)}
    add_text(sheet, COMMENT, rest if signed else text, row, col)


def add_page_text(sheet: Sheet, kind: str, text: str) -> None:
    """Store the lines of a header or footer that say something, once however many kinds of page have them."""
    lines = [" ".join(line.split()) for line in text.splitlines()]
    text = "\n".join(line for line in lines if re.search(r"[^\W_]", _PAGE_WORDS.sub("", line.lower())))
    if Aside(kind, text) not in sheet.asides:
        add_text(sheet, kind, text)


def without_page_codes(text: str) -> str:
    """A header or footer without Excel's codes for fonts and fields, and with a line for each section."""
    return _PAGE_CODE.sub(lambda code: _PAGE_CODE_TEXT.get(code[0], ""), unescaped(text))


@contextmanager
def sparing_the_cells(sheet: Sheet, part: str) -> Iterator[None]:
    """Turn any failure to read a part into an aside that names it."""
    try:
        yield
    except Exception:  # a damaged part can raise anything at all
        sheet.asides.append(Aside(UNREADABLE, part))
