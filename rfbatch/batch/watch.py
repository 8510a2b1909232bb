"""The drop folder: run again whenever its files have changed and come to rest."""

import gc
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from pathlib import Path

from watchfiles import watch

from ..errors import FileError, RfbatchError
from ..read.files import output_mark
from .discover import Plan
from .reading import Progress
from .run import Outcome, run
from .shelf import PRODUCT_LINE

QUIET_S = 1.0  # a file that has not changed for this long has been copied in full
LOOK_AGAIN_S = 5.0  # network shares send no events, and a workbook that was open in Excel may have been closed
Snapshot = dict[Path, tuple[object, ...]]


def _snapshot(plan: Plan) -> Snapshot:
    found: Snapshot = {Path(): (plan.options, plan.fault)}
    if (letterhead := plan.options.letterhead) and letterhead.is_file():
        found[letterhead] = (letterhead.stat().st_mtime_ns,)
    for source in plan.sources:
        try:
            if source.path.name == PRODUCT_LINE and output_mark(source.path.read_bytes()):
                continue
            status = source.path.stat()
            source.path.open("rb").close()  # on Windows a copy has its full size at once, but is locked to its end
            found[source.path] = status.st_size, status.st_mtime_ns, status.st_ctime_ns, source.options
        except OSError as error:
            found[source.path] = (error.errno,)
    return found


def _workbooks(plan: Plan) -> set[Path]:
    return {path for pattern in ("[!~]*.xlsx", "[!~]*.docx") for path in plan.options.output.glob(pattern)}


class _Runs:
    """What the last run saw and said, which decides whether another is due and whether it is news."""

    def __init__(self, make_plan: Callable[[], Plan], progress: Progress) -> None:
        self.make_plan, self.progress = make_plan, progress
        self.seen: Snapshot | None = None
        self.workbooks: set[Path] = set()
        self.complaints: list[str] = []
        self.retry_at = inf

    def catch_up(self, folder: Path) -> Iterator[Outcome]:
        """Run until nothing more has come meanwhile."""
        while folder.is_dir():
            plan = self.make_plan()
            now = _snapshot(plan)
            changed = now != self.seen or not self.workbooks <= _workbooks(plan)
            if not changed and time.monotonic() < self.retry_at:
                return
            time.sleep(QUIET_S)
            if _snapshot(self.make_plan()) == now:
                outcome = self._run(plan, now)
                if self.is_news(outcome.written.failures) or changed:
                    yield outcome

    def _run(self, plan: Plan, now: Snapshot) -> Outcome:
        """Only the first is forced."""
        options = plan.options if self.seen is None else replace(plan.options, force=False)
        outcome = run(plan._replace(options=options), self.progress, may_be_empty=True)
        self.seen, self.workbooks = now, _workbooks(plan)
        self.retry_at = time.monotonic() + LOOK_AGAIN_S if outcome.written.failures else inf
        gc.collect()  # between runs it would hardly ever start by itself
        return outcome

    def is_news(self, complaints: list[str]) -> bool:
        """Whether they differ from the last, whose place they take."""
        earlier, self.complaints = self.complaints, complaints
        return complaints != earlier


def watch_folder(
    folder: Path, make_plan: Callable[[], Plan], progress: Progress, stop: threading.Event | None = None
) -> Iterator[Outcome | RfbatchError]:
    """Each run's outcome, or what kept it from running. Runs once at the start."""
    events = watch(
        folder,
        watch_filter=None,
        stop_event=stop,
        rust_timeout=int(LOOK_AGAIN_S * 1000),
        yield_on_timeout=True,
        ignore_permission_denied=True,
    )
    runs = _Runs(make_plan, progress)
    while folder.is_dir():
        try:
            yield from runs.catch_up(folder)
        except (RfbatchError, OSError) as error:
            runs.seen = {}
            if runs.is_news([str(error)]):
                yield RfbatchError(str(error))
        if folder.is_dir() and next(events, None) is None:
            return
    raise FileError(f"{folder} is gone, so there is nothing left to watch.")
