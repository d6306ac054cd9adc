"""Work on all cores. Compiled loops and solvers let go of Python's lock, so threads are enough."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_thread = threading.local()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[T], R], pieces: Iterable[T]) -> list[R]:
    """The results, in order. No piece may depend on another, so that they are the same on any number of cores."""
    pieces = list(pieces)
    workers = min(usable_cores(), len(pieces))
    if workers < 2 or getattr(_thread, "is_worker", False):  # the cores are then busy already
        return [work(piece) for piece in pieces]
    pool = ThreadPoolExecutor(workers, initializer=setattr, initargs=(_thread, "is_worker", True))
    try:
        return list(pool.map(work, pieces))
    finally:
        pool.shutdown(cancel_futures=True)
