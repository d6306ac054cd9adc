"""The two ways in which loops are compiled, and the heap that the searches share."""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from ..core.arrays import Ints

P = ParamSpec("P")
T = TypeVar("T")

_SHARED = ("compiled", "network", "ledger", "charges", "search")
_unregistered: list[Callable[..., Any]] = []
_registering = threading.Lock()  # a Dask worker plans in several threads


@cache
def digest_of_shared_loops() -> str:
    sources = (Path(__file__).with_name(f"{name}.py").read_bytes() for name in _SHARED)
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]


def compiled(function: Callable[P, T]) -> Callable[P, T]:
    """An entry point, called from Python and cached on disk."""
    from numba import njit

    register_inner_loops()
    # numba only notices changes to the function's own file, so the cache is also named after those that it calls into.
    function.__qualname__ += f"_{digest_of_shared_loops()}"
    return njit(cache=True, nogil=True)(function)


def inner(function: Callable[P, T]) -> Callable[P, T]:
    """A function for compiled callers. It may not allocate: counting references would cost most of the run time."""
    _unregistered.append(function)
    if "numba" in sys.modules:  # which a run of `native.bind` alone does without
        register_inner_loops()
    return function


def register_inner_loops() -> None:
    from numba.extending import register_jitable

    with _registering:
        while _unregistered:
            register_jitable(_nrt=False, forceinline=True, error_model="numpy")(_unregistered.pop())


@inner
def heap_push(heap: Ints, size: int, key: int) -> int:
    """Returns the new size. numba's own heapq needs a list, which allocates."""
    at = size
    while at and heap[(at - 1) // 2] > key:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = key
    return size + 1


@inner
def heap_drop_least(heap: Ints, size: int) -> int:
    """Removes heap[0], and returns the new size."""
    size -= 1
    key, at = heap[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if key <= heap[child]:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = key
    return size
