"""The four tables as JSON, written piece by piece so that a large run stays small in memory."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import FileError
from ..evaluation import Evaluated, tables
from . import storage

Tables = Mapping[str, Iterable[pd.DataFrame]]  # each in its parts
_ROWS_AT_ONCE = 10_000


def _records(parts: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    separator = b""
    for part in parts:
        columns = []
        for name in part:
            values = part[name].to_numpy()
            columns.append(
                (np.where(np.isfinite(values), values, np.array(None)) if values.dtype == float else values).tolist()
            )
        names = list(part)
        if len(part):
            yield (
                separator
                + json.dumps([dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)])[1:-1].encode()
            )
            separator = b",\n"


def result_tables(found: Evaluated) -> Tables:
    results = (
        tables.results(found, slice(start, start + _ROWS_AT_ONCE))
        for start in range(0, len(found.results), _ROWS_AT_ONCE)
    )
    return {
        "verdicts": [tables.verdicts(found)],
        "results": results,
        "simultaneous": [tables.simultaneous(found)],
        "findings": [tables.findings(found)],
    }


def _chunks(parts: Tables) -> Iterator[bytes]:
    for number, (name, frames) in enumerate(parts.items()):
        yield f'{"," if number else "{"}\n"{name}": ['.encode()
        yield from _records(frames)
        yield b"]"
    yield b"\n}\n"


def write_json(target: Path, parts: Tables) -> list[str]:
    """To standard output if the target is -. Returns what went wrong, if anything."""
    if str(target) == "-":
        sys.stdout.buffer.writelines(_chunks(parts))
        sys.stdout.flush()
        return []
    try:
        storage.write_whole(target, _chunks(parts))
    except FileError as error:
        return [str(error)]
    return []
