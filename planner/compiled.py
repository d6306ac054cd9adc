"""The two ways in which loops are compiled, and the heap that the searches share."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from numba import njit
from numba.extending import register_jitable

from ..scenario.mission import Ints

P = ParamSpec("P")
T = TypeVar("T")


def compiled(function: Callable[P, T]) -> Callable[P, T]:
    """An entry point, called from Python and cached on disk."""
    return njit(cache=True, nogil=True)(function)


def inner(function: Callable[P, T]) -> Callable[P, T]:
    """A function for compiled callers. It may not allocate: counting references would cost most of the run time."""
    return register_jitable(_nrt=False)(function)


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
