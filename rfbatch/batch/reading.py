"""Read the run's files: from the cache where nothing has changed, else on every core."""

import hashlib
import json
import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import FileError
from ..read.content import load, read_file, unreadable
from ..read.options import parse_options
from ..read.roster import File
from ..read.unread import warning_of
from ..records import Change, Content, Doubt, Finding, Gain, Group, Printed, Sar, Setting, Transmitter, Understood
from ..version import __version__
from . import storage
from .discover import Source
from .pool import Pool

Progress = Callable[[str, int, int], None]  # a stage, how much is done, and of how much
_POOL_FROM_FILES, _POOL_FROM_BYTES = 12, 1_000_000  # below both, starting processes costs more than it saves
_APART_FROM_BYTES = 3_000_000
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


@cache
def build() -> str:
    """Changes with any change to the package, also within one version number."""
    digest = hashlib.sha256(__version__.encode())
    for path in sorted(Path(__file__).parent.parent.rglob("*.*")):
        if path.suffix in (".py", ".toml", ".csv"):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps([build(), *parts]).encode()).hexdigest()[:40]


def _entry(folder: Path, source: Source, sha256: str) -> Path:
    told = source.options.told
    return folder / fingerprint(
        sha256,
        source.path.name,
        list(told.columns.items()),
        sorted(told.overridden),
        sorted(told.answers.items()),
        told.power_given,
    )


def _sha256(source: Source) -> str:
    return hashlib.sha256(load(source.path)).hexdigest()


def _frozen(value: Any) -> Any:
    """JSON has lists where the records had tuples."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _cached(entry: Path) -> Content | None:
    record, copies = storage.load(entry)
    try:
        if record["entry"] != entry.name:
            return None
        records: dict[str, Any] = {name: list(map(kind._make, record[name])) for name, kind in _KINDS.items()}
        content = Content(
            **records,
            copies=copies,
            sha256=record["sha256"],
            about=record["about"],
            answers=list(_frozen(record["answers"])),
        )
    except (TypeError, KeyError):
        return None
    content.groups = [group._replace(members=tuple(group.members)) for group in content.groups]
    content.doubts = [
        doubt._replace(changes=tuple(map(Change._make, _frozen(doubt.changes)))) for doubt in content.doubts
    ]
    return content


def _read(task: tuple[Source, Path | None]) -> Content:
    source, folder = task
    content = read_file(source.path, source.options.told)
    if folder and content.sha256 and not content.unreadable:
        entry = _entry(folder, source, content.sha256)
        record = {name: getattr(content, name) for name in (*_KINDS, "sha256", "about", "answers")} | {
            "entry": entry.name
        }
        storage.save(entry, record, content.copies)
    return content


def _read_packed(task: tuple[Source, Path | None]) -> bytes:
    return zlib.compress(pickle.dumps(_read(task)), 1)


def _read_apart(tasks: list[tuple[Source, Path | None]], pool: Pool) -> Iterator[tuple[int, Content | None]]:
    """Large files are read by processes that end before their results are unpacked, and so give their memory back."""
    if pool.jobs < 2:
        yield from pool.run(_read, tasks, False)
        return
    packed = list(pool.run(_read_packed, tasks, True))
    pool.close()
    yield from ((index, pickle.loads(zlib.decompress(found)) if found else None) for index, found in packed)


def as_file(source: Source, content: Content) -> File:
    options = source.options
    return File(
        source.path,
        source.label,
        warning_of(source.unread) if source.unread else content,
        parse_options(options.set, "--set"),
        parse_options(options.default, "--default"),
        options.answer,
        source.unread,
    )


def read_sources(
    sources: list[Source], pool: Pool, progress: Progress, folder: Path | None = None, force: bool = False
) -> list[Content]:
    """`folder` is the cache's, if there is to be one."""
    contents = {number: Content() for number, source in enumerate(sources) if source.unread}
    for number, source in enumerate(sources) if folder and folder.is_dir() and not force else ():
        with suppress(FileError):
            assert folder
            if not source.unread and (content := _cached(_entry(folder, source, _sha256(source)))):
                contents[number] = content
    left = [number for number in range(len(sources)) if number not in contents]
    size = sum(
        sources[number].path.stat().st_size for number in left[:_POOL_FROM_FILES] if sources[number].path.is_file()
    )
    parallel = len(left) >= _POOL_FROM_FILES or (
        sum(not source.unread for source in sources) > 1 and size >= _POOL_FROM_BYTES
    )
    tasks, meanwhile = [(sources[number], folder) for number in left], lambda: import_module("pandas")
    apart = size >= _APART_FROM_BYTES and len(left) < _POOL_FROM_FILES
    for index, found in _read_apart(tasks, pool) if apart else pool.run(_read, tasks, parallel, meanwhile):
        contents[left[index]] = found or unreadable(
            "ended the process that was reading it: open it in Excel and save it again as .xlsx"
        )
        progress("Reading", len(contents), len(sources))
    if folder and folder.is_dir():
        current = {_entry(folder, source, contents[number].sha256).name for number, source in enumerate(sources)}
        for entry in folder.iterdir():
            if entry.name not in current:
                with suppress(OSError):
                    entry.unlink()
    return [contents[number] for number in range(len(sources))]
