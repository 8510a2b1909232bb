"""What each file was found to say, kept between runs. It imports only the reader, so that a worker starts quickly."""

import hashlib
import json
import os
from collections.abc import Container
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..errors import FileError
from ..read.content import load, read_file
from ..read.told import Told
from ..records import Content
from ..version import __version__
from . import storage
from .columns import Columns, from_columns, to_columns


class Reading(NamedTuple):
    """One file to read."""

    path: Path
    told: Told
    folder: Path | None  # the cache's, if there is to be one

    def entry_name(self, sha256: str) -> str:
        told = self.told
        said = list(told.columns.items()), sorted(told.overridden), sorted(told.answers.items()), told.power_given
        return fingerprint(sha256, self.path.name, said)


@cache
def build() -> str:
    """Changes with any change to the package, also within one version number."""
    digest = hashlib.sha256(__version__.encode())
    for folder, _, names in sorted(os.walk(Path(__file__).parent.parent)):
        for name in sorted(name for name in names if name.endswith((".py", ".toml", ".csv", ".npz"))):
            digest.update(Path(folder, name).read_bytes())
    return digest.hexdigest()


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps([build(), *parts]).encode()).hexdigest()[:40]


def read_and_keep(reading: Reading) -> Columns:
    content = read_file(reading.path, reading.told)
    columns = to_columns(content)
    if reading.folder and content.sha256 and not content.unreadable:
        name = reading.entry_name(content.sha256)
        storage.save(reading.folder / name, [name, columns | {"copies": None}], content.copies)
    return columns


def recall(reading: Reading) -> Content | None:
    """None if the file is not the same as it was, or its entry is damaged."""
    if not (reading.folder and reading.folder.is_dir()):
        return None
    with suppress(FileError, LookupError, TypeError, ValueError):
        name = reading.entry_name(hashlib.sha256(load(reading.path)).hexdigest())
        (kept_as, columns), copies = storage.load(reading.folder / name)
        if kept_as == name:
            return from_columns(columns | {"copies": copies})
    return None


def forget_others(folder: Path, current: Container[str]) -> None:
    for entry in folder.glob("*"):
        if entry.name not in current:
            with suppress(OSError):
                entry.unlink()
