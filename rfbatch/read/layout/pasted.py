"""What a table brings along from a printed page: bullets, dot leaders, footnote marks, footers, Mathcad's symbols."""

import re
from functools import lru_cache

from ...core.names import fold
from ...core.units import UNIT
from ..files.sheet import Cell
from ..words.keys import key_kind
from ..words.looks import DASH, FIGURE, as_ticked, is_unit, look, weight
from ..words.vocabulary import cue

Place = tuple[int, int]
_MOST_IN_A_FOOTER, _MOST_FOOTNOTES = 4, 10
_FOOTNOTE, _MARKED = re.compile(r"(?:note ?|\()(\d)[:).]"), re.compile(r"([-+]?[\d.,]+)\((\d)\)")
# A line break within a value: before its unit, beside a sign, in a bracket, or before a last word such as "max".
_WRAPPED = re.compile(
    rf"(?i)(?<=\d)\s*\n\s*(?={UNIT.pattern}(?!\d| ?[:=]))"
    r"|(?:(?<=[±/=@~～;,(（])|(?<= [-+–x×])|(?<= to)|(?<=\.\.\.)) *\n\s*"
    r"| *\n *(?=[±/=@~～※]|\.\.\.|[-+–x×] \d|\+/-|[^(（\n]*[)）]|(?:typ(?:ical)?|max(?:imum)?|nominal)\.?(?: ※\d)?$)"
)
_PLAIN = re.compile(r"(?:[a-zA-Z\d ()/+-]|\.(?!\.))*", re.ASCII)
_LEADER = re.compile(r"(?<=[^\s.…:]):? ?(?:\.{4,}|…{2,})[.… ]*")
_BULLET = re.compile(r"(?m)^ *[•▪·・]\s*(?=\S)")
_ASSIGNED = re.compile(r"\w{1,8} ?:= ?([-+]?[\d.]+)$")
_LEGEND = re.compile(r" ?\([^()]*=[^()]*\)")  # (1=100%)
_DITTO = frozenset(('"', "”", "〃", "''", "ditto", "same as above", "同上"))


def tidy_row(cells: dict[int, Cell], above: dict[int, Cell]) -> dict[Place, Place]:
    """In place. Returns where each label stood that has joined its value, and where that stands."""
    moved = {}
    for col, cell in list(cells.items()):
        if isinstance(cell.value, str) and not _is_plain(cell.value) and col in cells:
            folded = fold(cell.value)
            if not (assigned := ":=" in folded and _ASSIGNED.match(folded)):
                cells[col] = _as_meant(cell, folded, above)
            elif label := next(
                filter(_labels_a_symbol, (cells.get(col - 1), above.get(col), cells.get(col + 1))), None
            ):
                cells[col] = cell._replace(value=f"{_LEGEND.sub('', label.text)}: {assigned[1]}")
                if label.row == cell.row:
                    moved[label.row, label.col] = cell.row, col
                    del cells[label.col]
    return moved


@lru_cache(maxsize=16384)
def _is_plain(text: str) -> bool:
    """As most cells are: there is nothing to tidy."""
    return bool(_PLAIN.fullmatch(text)) and fold(text) not in _DITTO


def _labels_a_symbol(cell: Cell | None) -> bool:
    """Mathcad has "Power in Watts" before "W := 45", over it or after it."""
    if not cell or weight(cell) < 2 or is_unit(cell):
        return False
    return not re.search("[:=]", _LEGEND.sub("", cell.text))


def _as_meant(cell: Cell, folded: str, above: dict[int, Cell]) -> Cell:
    """Without ditto marks, bullets, dot leaders, options that are not ticked, or a line break within a value."""
    if folded in _DITTO and cell.col in above:
        return above[cell.col]._replace(row=cell.row)
    if "..." in folded or "~~" in folded:
        cell = cell._replace(value=_LEADER.sub(": ", str(cell.value)).strip())
    if len(folded) > 2 and _BULLET.search(folded):
        cell = cell._replace(value=_BULLET.sub("", str(cell.value)))
    if folded.startswith((": ", "= ")):
        cell = cell._replace(value=str(cell.value).lstrip(" :：=\xa0"))
    if "\n" in folded:
        joined = cell._replace(value=cell.text)
        cell = joined if look(joined).kind == DASH else cell._replace(value=_WRAPPED.sub(" ", str(cell.value)))
    ticked = ("☐" in folded or "□" in folded) and as_ticked(str(cell.value)).strip()
    return cell._replace(value=ticked) if ticked else cell


def drop_footnote_marks(rows: dict[int, dict[int, Cell]]) -> None:
    """17(1) is 17 where the sheet ends with a note 1, which is heard like any other."""
    firsts = (cells[min(cells)].text for cells in list(rows.values())[-_MOST_FOOTNOTES:] if cells)
    marks = {found[1] for text in firsts if (found := _FOOTNOTE.match(fold(text)))}
    for cells in rows.values() if marks else ():
        for col, cell in cells.items():
            if isinstance(cell.value, str) and (found := _MARKED.fullmatch(cell.value)) and found[2] in marks:
                cells[col] = cell._replace(value=found[1])


def is_a_footer(cells: list[Cell]) -> bool:
    """A row that says so, and has no label, no radio and no figure but its page's number."""
    texts = (cell.value for cell in cells if isinstance(cell.value, str))
    if not 1 < len(cells) <= _MOST_IN_A_FOOTER or not any(cue("page_footer").search(fold(t[:100])) for t in texts):
        return False
    figures = [cell for cell in cells if look(cell).kind == FIGURE and look(cell).dimensions != ("other",)]
    measured = any(set(look(cell).dimensions) - {"other"} or weight(cell) == 2 for cell in cells)
    return not measured and len(figures) < 2 and not any(key_kind(cell.text) in ("band", "mode") for cell in cells)
