"""The four tables as JSON, written piece by piece so that a large run stays small in memory."""

import json
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ..evaluation import Evaluated, tables

_ROWS_AT_ONCE = 10_000


def json_records(parts: Iterable[pd.DataFrame]) -> Iterator[bytes]:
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


def json_chunks(found: Evaluated) -> Iterator[bytes]:
    results = (
        tables.results(found, slice(start, start + _ROWS_AT_ONCE))
        for start in range(0, len(found.results), _ROWS_AT_ONCE)
    )
    parts = {
        "verdicts": [tables.verdicts(found)],
        "results": results,
        "simultaneous": [tables.simultaneous(found)],
        "findings": [tables.findings(found)],
    }
    for number, (name, frames) in enumerate(parts.items()):
        yield f'{"," if number else "{"}\n"{name}": ['.encode()
        yield from json_records(frames)
        yield b"]"
    yield b"\n}\n"
