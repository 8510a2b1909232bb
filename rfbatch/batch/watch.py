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
    done: Snapshot | None = None
    workbooks: set[Path] = set()
    complaints: list[str] = []
    retry_at = inf
    while folder.is_dir():
        try:
            plan = make_plan()
            now = _snapshot(plan)
            changed = now != done or not workbooks <= _workbooks(plan)
            if changed or time.monotonic() >= retry_at:
                time.sleep(QUIET_S)
                if _snapshot(make_plan()) == now:
                    options = plan.options if done is None else replace(plan.options, force=False)
                    outcome = run(plan._replace(options=options), progress, may_be_empty=True)
                    failures, done, workbooks = outcome.written.failures, now, _workbooks(plan)
                    retry_at = time.monotonic() + LOOK_AGAIN_S if failures else inf
                    if changed or failures != complaints:
                        yield outcome
                    complaints = failures
                    gc.collect()  # between runs it would hardly ever start by itself
                continue  # more may have come meanwhile
        except (RfbatchError, OSError) as error:
            if complaints != [str(error)]:
                yield RfbatchError(str(error))
            done, complaints = {}, [str(error)]
        if next(events, None) is None:
            return
    raise FileError(f"{folder} is gone, so there is nothing left to watch.")


def _workbooks(plan: Plan) -> set[Path]:
    return {path for pattern in ("[!~]*.xlsx", "[!~]*.docx") for path in plan.options.output.glob(pattern)}
