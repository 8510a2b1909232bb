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
_QUEUED_PER_WORKER = 4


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


def _after_collecting(function: Callable[[T], R], task: T) -> R:
    garbage.collect_recent()
    return function(task)


def _import(module: str) -> None:
    import_module(module)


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
            self._submit(_import, module)

    def _submit(self, function: Callable[[T], R], task: T) -> "Future[R]":
        if not self._executor:
            self._executor = ProcessPoolExecutor(self.jobs, multiprocessing.get_context("spawn"), _start_worker)
        try:
            return self._executor.submit(_after_collecting, function, task)
        except BrokenProcessPool as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def run(
        self, function: Callable[[T], R], tasks: Iterable[T], parallel: bool, meanwhile: Callable[[], object] = bool
    ) -> Iterator[tuple[int, R | None]]:
        """Each task's number and result, as they finish; None where the task killed its worker.

        `meanwhile` is called while the workers are busy, and must be cheap from its second time.
        """
        numbered = enumerate(tasks)
        if not parallel or self.jobs < 2:
            for number, task in numbered:
                yield number, _after_collecting(function, task) if number else function(task)
            return
        running: dict[Future[R], tuple[int, T]] = {}
        while True:
            for number, task in islice(numbered, self.jobs * _QUEUED_PER_WORKER - len(running)):
                running[self._submit(function, task)] = number, task
            if not running:
                return
            meanwhile()
            done = wait(running, return_when=FIRST_COMPLETED).done
            if any(isinstance(future.exception(), BrokenProcessPool) for future in done):
                self.close()
                yield from self._retry_singly(function, running)
                running = {}
            else:
                yield from ((running.pop(future)[0], future.result()) for future in done)

    def _retry_singly(
        self, function: Callable[[T], R], tasks: "dict[Future[R], tuple[int, T]]"
    ) -> Iterator[tuple[int, R | None]]:
        """A dead worker takes all unfinished tasks with it; running them one at a time shows which was to blame."""
        for future, (number, task) in tasks.items():
            finished = future.done() and not future.cancelled() and not future.exception()
            try:
                yield number, (future if finished else self._submit(function, task)).result()
            except BrokenProcessPool:
                self.close()
                yield number, None
