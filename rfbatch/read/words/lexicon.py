"""What the user says that labels and cells mean: --column, and the answers to questions about a layout."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ...core.addresses import position
from ...core.names import fold
from ...errors import UsageError
from ..files.sheet import Cell
from .labels import VAGUE, Label, label_key, parse, role_of
from .vocabulary import DESCRIPTIONS

HEADER_QUESTION = "header:"
_RANGE = re.compile(r"'?(.+?)'?!\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})(?::\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6}))?")


class Given(NamedTuple):
    role: str
    label: Label


def parse_meaning(meaning: str) -> Given:
    """The right-hand side of --column: a role's name or a plain header, with a unit."""
    label, first = parse(meaning), fold(meaning).split(" ")[0].replace("-", "_")
    role = role_of(label)
    role = "ignore" if first == "skip" else first if first in DESCRIPTIONS and not role else role
    if role in VAGUE or (label.unknown and first not in (role, "skip")):
        raise UsageError(
            f"“{meaning}” is no meaning for a column. Use one such as: power dBm, target dBm, tune-up max mW, "
            "power dBm chain 1, EIRP dBm, gain dBi, frequency MHz, distance mm, safe distance cm, mode, ignore."
        )
    return Given(role, label._replace(unknown=()))


def marked_range(question: str, file_name: str = "") -> re.Match[str] | None:
    """For an id such as Sheet!C5:E40, or [file.xlsx]Sheet!C5:E40 if that is this file or no file is given."""
    named = re.fullmatch(r"('?)\[(.+)\]([^\[\]]+)", question.strip())
    if named and file_name and fold(named[2]) != fold(file_name):
        return None
    return (
        None if re.match("[a-z-]+:", question) else _RANGE.fullmatch(named[1] + named[3] if named else question.strip())
    )


def header_question(label: str) -> str:
    """Known by its label alone, so that the answer serves the lab's next file."""
    return HEADER_QUESTION + label_key(label)


class Lexicon:
    def __init__(self, columns: Mapping[str, str]) -> None:
        self._labels: dict[str, Given] = {}
        self._ranges: list[tuple[str, tuple[int, int], tuple[int, int], Given]] = []
        self.used: set[str] = set()  # the keys of the labels that were met
        for name, meaning in columns.items():
            self._labels[label_key(name)] = given = parse_meaning(meaning)
            if found := _RANGE.fullmatch(name.strip()):
                first = position(found[2].upper() + found[3])
                last = position(found[4].upper() + found[5]) if found[4] else first
                rows, cols = zip(first, last, strict=True)
                self._ranges.append((fold(found[1]), (min(rows), max(rows)), (min(cols), max(cols)), given))

    def of_label(self, text: str) -> Given | None:
        given = self._labels.get(label_key(text)) if self._labels else None
        if given:
            self.used.add(label_key(text))
        return given

    def marks(self, sheet: str) -> bool:
        return any(name == fold(sheet) for name, *_ in self._ranges)

    def of_cell(self, sheet: str, cell: Cell) -> Given | None:
        """Of two ranges that hold it, the later wins."""
        holding = (
            given
            for name, (top, bottom), (left, right), given in reversed(self._ranges)
            if top <= cell.row <= bottom and left <= cell.col <= right and name == fold(sheet)
        )
        return next(holding, None)
