"""Runs tasks in worker processes on this machine.

The standard pools either hang or fail every pending task when a worker dies. Here each worker has one task and a
pipe of its own, so a death costs that task alone.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from .task import Answer, Task, run_task


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking is unsafe beside the progress display's thread
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()
        self.fingerprint: str | None = None  # of the task in hand

    def give(self, task: Task) -> None:
        self.fingerprint = task.fingerprint
        with suppress(OSError):  # `take` reports a dead worker
            self.pipe.send(task)

    def take(self) -> Answer:
        fingerprint, self.fingerprint = self.fingerprint, None
        assert fingerprint is not None
        try:
            answer: Answer = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            cause = f"The worker process died (exit code {self.process.exitcode})."
            return Answer(fingerprint, error=f"{cause} If it ran out of memory, lower --jobs.")
        return answer

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def run_locally(tasks: Iterable[Task], jobs: int) -> Generator[Answer, None, None]:
    """Answers come as they are ready. Closing the generator ends the workers."""
    workers: list[_Worker] = []
    try:
        for task in tasks:
            for dead in [each for each in workers if each.fingerprint is None and not each.process.is_alive()]:
                dead.stop()
                workers.remove(dead)
            if all(worker.fingerprint for worker in workers):
                workers.append(_Worker())
            next(worker for worker in workers if worker.fingerprint is None).give(task)
            full = sum(worker.fingerprint is not None for worker in workers) >= jobs
            yield from _ready(workers, None if full else 0)
        while any(worker.fingerprint for worker in workers):
            yield from _ready(workers, None)
    finally:
        for worker in workers:
            worker.stop()


def _ready(workers: list[_Worker], timeout_s: float | None) -> list[Answer]:
    busy = [worker for worker in workers if worker.fingerprint]
    ready = wait([worker.pipe for worker in busy], timeout_s)
    return [worker.take() for worker in busy if worker.pipe in ready]


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a plan cut short by Ctrl-C must not pass for a finished one
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_task(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
