"""A file's content with its records turned into columns, as it is cached and handed between processes.

Most columns hold one value throughout. That is kept once, which saves most of the time and the memory.
"""

from collections.abc import Iterable, Sequence
from itertools import repeat
from operator import is_
from typing import Any

from ..records import Change, Content, Doubt, Finding, Gain, Group, Printed, Sar, Setting, Transmitter, Understood

Columns = dict[str, Any]  # the fields of a Content; each list of records is its length and its columns
_KINDS: dict[str, Any] = {
    "transmitters": Transmitter,
    "gains": Gain,
    "one_per_gain": Transmitter,
    "sars": Sar,
    "groups": Group,
    "settings": Setting,
    "printed": Printed,
    "findings": Finding,
    "understood": Understood,
    "doubts": Doubt,
}


def _shortened(column: Sequence[Any]) -> Sequence[Any]:
    """By identity, since 1, 1.0 and True are equal, and NaN is not."""
    return column[:1] if all(map(is_, column, repeat(column[0]))) else column


def to_columns(content: Content) -> Columns:
    fields = vars(content)
    return fields | {
        name: (len(fields[name]), list(map(_shortened, zip(*fields[name], strict=True)))) for name in _KINDS
    }


def _frozen(value: Any) -> Any:
    """JSON has lists where the records had tuples."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _in_full(column: Sequence[Any], length: int) -> Iterable[Any]:
    if len(column) == 1:
        return repeat(_frozen(column[0]), length)
    return map(_frozen, column) if isinstance(column[0], list) else column


def _records(kind: Any, length: int, columns: list[Sequence[Any]]) -> list[Any]:
    return list(map(kind._make, zip(*[_in_full(column, length) for column in columns], strict=True)))


def from_columns(columns: Columns) -> Content:
    """Raises LookupError, TypeError or ValueError for what `to_columns` has not made."""
    fields: Columns = columns | {name: _records(kind, *columns[name]) for name, kind in _KINDS.items()}
    content = Content(**fields)
    content.answers = list(map(_frozen, content.answers))
    content.doubts = [doubt._replace(changes=tuple(map(Change._make, doubt.changes))) for doubt in content.doubts]
    return content
