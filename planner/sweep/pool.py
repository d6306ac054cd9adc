"""Runs tasks in worker processes on this machine.

The standard pools either hang or fail every pending task when a worker dies. Here each worker has one task and a
pipe of its own, so a death costs that task alone.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import Connection, wait
from types import ModuleType
from typing import Any, TypeVar

from .task import Answer, Failure, Task, answer_to, describe, run_task

T = TypeVar("T")
R = TypeVar("R")

POLL_S = 0.05  # between two looks at whether to give up


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking is unsafe beside the progress display's thread
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with _ignoring_interrupt(), _without_main_module():
            self.process.start()
        far_end.close()
        self.is_busy = False
        self.task: Any = None

    def give(self, function: Callable[[T], object], task: T) -> None:
        self.is_busy, self.task = True, task
        with suppress(OSError):  # `take` reports a dead worker
            self.pipe.send((function, task))

    def take(self) -> tuple[Any, Any]:
        """The task in hand, and its result or a Failure."""
        task, self.task, self.is_busy = self.task, None, False
        try:
            return task, self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            cause = f"The worker process died (exit code {self.process.exitcode})."
            return task, Failure(f"{cause} If it ran out of memory, lower --jobs.", died=True)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    """Up to `jobs` workers, which start when they are needed and stay until `close`."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: list[_Worker] = []

    def run(
        self, function: Callable[[T], R], tasks: Iterable[T], give_up: Callable[[], bool] = lambda: False
    ) -> Iterator[tuple[T, R | Failure]]:
        """Each task with its result, as they are ready. Once `give_up` says so, the rest are dropped."""
        for task in tasks:
            self._free_worker().give(function, task)
            yield from self._ready(0)
            while len(self._busy()) >= self._jobs and not give_up():
                yield from self._ready(POLL_S)
            if give_up():
                break
        while self._busy() and not give_up():
            yield from self._ready(POLL_S)
        self._stop(self._busy())

    def close(self) -> None:
        self._stop(self._workers.copy())

    def _busy(self) -> list[_Worker]:
        return [worker for worker in self._workers if worker.is_busy]

    def _free_worker(self) -> _Worker:
        self._stop([worker for worker in self._workers if not worker.is_busy and not worker.process.is_alive()])
        if all(worker.is_busy for worker in self._workers):
            self._workers.append(_Worker())
        return next(worker for worker in self._workers if not worker.is_busy)

    def _ready(self, timeout_s: float) -> list[tuple[Any, Any]]:
        busy = self._busy()
        ready = wait([worker.pipe for worker in busy], timeout_s)
        return [worker.take() for worker in busy if worker.pipe in ready]

    def _stop(self, workers: list[_Worker]) -> None:
        for worker in workers:
            worker.stop()
            self._workers.remove(worker)


def run_locally(tasks: Iterable[Task], jobs: int) -> Generator[Answer, None, None]:
    """A sweep's answers, as they are ready. Closing the generator ends the workers."""
    with closing(Pool(jobs)) as pool:
        for task, result in pool.run(run_task, tasks):
            yield answer_to(task, result)


@contextmanager
def _ignoring_interrupt() -> Iterator[None]:
    """A new process inherits this, so Ctrl-C cannot kill it while it is still importing."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or usual is None:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _without_main_module() -> Iterator[None]:
    """A new process would run the caller's script again. Workers need nothing of it, and it may have no guard."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a plan cut short by Ctrl-C must not pass for a finished one
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, task = pipe.recv()
            try:
                result = function(task)
            except Exception as error:
                result = Failure(describe(error))
            pipe.send(result)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
