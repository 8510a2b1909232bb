"""Run tasks on every core, so that a worker that dies costs only the task that killed it."""

import atexit
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from itertools import islice
from typing import Any, Self, TypeVar

from . import garbage

T = TypeVar("T")
R = TypeVar("R")
Lot = dict[int, T]  # tasks that are handed to a worker together, by their numbers
_LOTS_PER_WORKER = 3  # that are out at one time
_MOST_IN_LOT = 4


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    garbage.collect_seldom()
    atexit.register(os._exit, 0)  # it has nothing to tidy up, and the parent waits for its end

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _work(function: Callable[[T], R], lot: Lot[T]) -> list[tuple[int, R]]:
    """In a worker. Each task is let go of once it is done."""
    results = [(number, function(lot.pop(number))) for number in list(lot)]
    garbage.collect_recent()
    return results


def _work_here(function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[tuple[int, R]]:
    for number, task in enumerate(tasks):
        if number:
            garbage.collect_recent()
        yield number, function(task)


def _import(module: str) -> None:
    import_module(module)


def _is_lost(future: "Future[Any]") -> bool:
    return not future.done() or future.cancelled() or isinstance(future.exception(), BrokenProcessPool)


class Pool:
    """Starts its processes when first needed, always by `spawn`, so that every system behaves as Windows does."""

    def __init__(self, jobs: int) -> None:
        self.jobs = min(jobs, 61)  # the most that Windows can wait on
        self._executor: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def started(self) -> bool:
        return self._executor is not None

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(cancel_futures=True)
            self._executor = None

    def prepare(self, module: str) -> None:
        """Have the workers, if there are any, import what their next tasks need while this process is busy."""
        for _ in range(self.jobs if self.started else 0):
            self._submit(_import, {0: module})

    def _submit(self, function: Callable[[T], R], lot: Lot[T]) -> "Future[list[tuple[int, R]]]":
        if not self._executor:
            self._executor = ProcessPoolExecutor(self.jobs, multiprocessing.get_context("spawn"), _start_worker)
        try:
            return self._executor.submit(_work, function, lot)
        except BrokenProcessPool as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def _lots(self, tasks: Iterable[T], quick: int) -> Iterator[Lot[T]]:
        """They shrink towards the end, so that all workers finish together."""
        numbered = enumerate(tasks)
        while lot := dict(islice(numbered, min(quick // (_MOST_IN_LOT * self.jobs) + 1, _MOST_IN_LOT))):
            quick = max(quick - len(lot), 0)
            yield lot

    def run(
        self,
        function: Callable[[T], R],
        tasks: Iterable[T],
        parallel: bool,
        meanwhile: Callable[[], object] = bool,
        quick: int = 0,
    ) -> Iterator[tuple[int, R | None]]:
        """Each task's number and result, as they finish; None where the task killed its worker.

        `meanwhile` is called while the workers are busy, and must be cheap from its second time.
        `quick` is the number of tasks, if they are so quick that several should be handed over at a time.
        """
        if not parallel or self.jobs < 2:
            yield from _work_here(function, tasks)
            return
        lots = self._lots(tasks, quick)
        running: dict[Future[list[tuple[int, R]]], Lot[T]] = {}
        while True:
            for lot in islice(lots, self.jobs * _LOTS_PER_WORKER - len(running)):
                running[self._submit(function, lot)] = lot
            if not running:
                return
            meanwhile()
            done = wait(running, return_when=FIRST_COMPLETED).done
            if any(isinstance(future.exception(), BrokenProcessPool) for future in done):
                self.close()
                done = set(running)
            for future in done:
                lot = running.pop(future)
                yield from self._retry_singly(function, lot) if _is_lost(future) else future.result()

    def _retry_singly(self, function: Callable[[T], R], lot: Lot[T]) -> Iterator[tuple[int, R | None]]:
        """A dead worker takes all unfinished tasks with it; running them one at a time shows which was to blame."""
        for number, task in lot.items():
            try:
                yield from self._submit(function, {number: task}).result()
            except BrokenProcessPool:
                self.close()
                yield number, None
