"""Read the run's files: from the cache where nothing has changed, else on every core."""

from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path

from ..read.content import unreadable
from ..read.options import parse_options
from ..read.roster import File
from ..read.unread import warning_of
from ..records import Content
from . import cache
from .cache import Reading
from .columns import Columns, from_columns
from .discover import Source
from .pool import Pool

Progress = Callable[[str, int, int], None]  # a stage, how much is done, and of how much
_POOL_FROM_FILES, _POOL_FROM_BYTES = 12, 1_000_000  # below both, starting processes costs more than it saves
_APART_FROM_BYTES = 3_000_000
_QUICK_BELOW_BYTES = 100_000  # of the average file
_KILLED = "ended the process that was reading it: open it in Excel and save it again as .xlsx"


def no_progress(stage: str, done: int, total: int) -> None:
    """For callers with nowhere to show it."""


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


def _import_evaluation() -> None:
    import_module("..evaluation", __package__)


def _size_bytes(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:  # reading it will say what is wrong
        return 0


def _read(due: list[Reading], pool: Pool, *, several_in_run: bool) -> Iterable[tuple[int, Columns | None]]:
    size_bytes = sum(_size_bytes(reading.path) for reading in due)
    if len(due) >= _POOL_FROM_FILES:
        quick = len(due) if size_bytes < _QUICK_BELOW_BYTES * len(due) else 0
        return pool.run(cache.read_and_keep, due, True, _import_evaluation, quick)
    if size_bytes < _APART_FROM_BYTES:
        return pool.run(cache.read_and_keep, due, several_in_run and size_bytes >= _POOL_FROM_BYTES, _import_evaluation)
    with pool:  # its processes end before their results are unpacked, and so give their memory back
        return list(pool.run(cache.read_and_keep, due, True))


def read_sources(
    sources: list[Source], pool: Pool, progress: Progress = no_progress, folder: Path | None = None, force: bool = False
) -> list[Content]:
    """`folder` is the cache's, if there is to be one."""
    readings = {n: Reading(s.path, s.options.told, folder) for n, s in enumerate(sources) if not s.unread}
    contents = {number: Content() for number in range(len(sources)) if number not in readings}
    if not force:
        contents |= {number: found for number, reading in readings.items() if (found := cache.recall(reading))}
    left = [number for number in readings if number not in contents]
    for index, columns in _read([readings[number] for number in left], pool, several_in_run=len(readings) > 1):
        contents[left[index]] = from_columns(columns) if columns else unreadable(_KILLED)
        progress("Reading", len(contents), len(sources))
    if folder:
        cache.forget_others(folder, {reading.entry_name(contents[n].sha256) for n, reading in readings.items()})
    return [contents[number] for number in range(len(sources))]
