"""The drop folder: run again whenever its files have changed and come to rest."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from watchfiles import watch

from ..errors import RfbatchError
from ..read.formats import is_own_output
from .discover import Plan
from .options import Options
from .reading import Progress
from .run import Outcome, run
from .shelf import PRODUCT_LINE

QUIET_S = 1.0  # a file that has not changed for this long has been copied in full
LOOK_AGAIN_S = 5.0  # network shares send no events, and a workbook that was open in Excel may have been closed
Snapshot = dict[Path, tuple[object, ...]]


def _snapshot(plan: Plan) -> Snapshot:
    found: Snapshot = {Path(): (plan.options,)}
    for source in plan.sources:
        try:
            if source.path.name == PRODUCT_LINE and is_own_output(source.path.read_bytes()):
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
    done: Snapshot | None = None
    complaints: list[str] = []
    events = watch(
        folder,
        watch_filter=None,
        stop_event=stop,
        rust_timeout=int(LOOK_AGAIN_S * 1000),
        yield_on_timeout=True,
        ignore_permission_denied=True,
    )
    retry_at = float("inf")
    while True:
        try:
            plan = make_plan()
            now = _snapshot(plan)
            changed = now != done
            if changed or time.monotonic() >= retry_at:
                time.sleep(QUIET_S)
                if _snapshot(make_plan()) != now:
                    continue
                outcome = run(
                    plan if done is None else plan._replace(options=_unforced(plan)), progress, may_be_empty=True
                )
                done, retry_at = now, time.monotonic() + LOOK_AGAIN_S if outcome.written.failures else float("inf")
                if changed or outcome.written.failures != complaints:
                    yield outcome
                complaints = outcome.written.failures
                continue  # more may have come meanwhile
        except RfbatchError as error:
            if complaints != [str(error)]:
                yield error
            done, complaints = {}, [str(error)]
        if next(events, None) is None:
            return


def _unforced(plan: Plan) -> Options:
    """--force holds for the first run only."""
    return replace(plan.options, force=False)
