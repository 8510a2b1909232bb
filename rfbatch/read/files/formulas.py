"""Formulas as Excel shows them: =MAX(C2,'Antenna gain'!$B$3)."""

import re

from ...core.addresses import column_letters, position

MAX_FORMULAS = 2_000  # kept of one sheet

_STRING = r'"[^"]*"'
_COLUMN, _ROW = r"\$?[A-Z]{1,3}", r"\$?\d+"
_REFERENCE = re.compile(
    rf"{_STRING}|'[^']*'|\[[^\]]*\]|(?<![\w.$])({_COLUMN}{_ROW}|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(!\[])"
)
_AXIS = re.compile(r"(\$?)([A-Z]+|\d+)")
_OPEN_TOKEN = re.compile(rf"{_STRING}|\[((?:'[^']*'|[^\]'])*)\]|;")
_OPEN_SHEET = re.compile(r"(^|:)\$?((?:'[^']*')+|[^.:']*)\.")


def moved(formula: str, down: int, across: int) -> str:
    """The formula as it reads when copied to another cell."""

    def axis(found: re.Match[str]) -> str:
        if found[1]:
            return found[0]
        if found[2].isdigit():
            return str(int(found[2]) + down)
        return column_letters(position(f"{found[2]}1")[1] + across)

    return _REFERENCE.sub(lambda found: _AXIS.sub(axis, found[1]) if found[1] else found[0], formula)


def from_open_formula(formula: str) -> str:
    """From OpenDocument's of:=MAX([.C2];[$'Antenna gain'.$B$3])."""

    def token(found: re.Match[str]) -> str:
        if found[1] is None:
            return "," if found[0] == ";" else found[0]
        return _OPEN_SHEET.sub(lambda end: end[1] + (f"{end[2]}!" if end[2] else ""), found[1])

    return "=" + _OPEN_TOKEN.sub(token, re.sub(r"^(\w+:)?=", "", formula))
