"""The three ways in which a function of this package is compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar

from numba import njit
from numba.extending import register_jitable

from ...core.digests import digest_of_files
from ...graph import battery, problem

P = ParamSpec("P")
T = TypeVar("T")

# All that compiled code can call or read. numba's cache only notices changes to a function's own file.
SOURCES = (*sorted(Path(__file__).parent.glob("*.py")), Path(battery.__file__), Path(problem.__file__))
_DIGEST = digest_of_files(SOURCES)


def kernel(function: Callable[P, T]) -> Callable[P, T]:
    """For an entry point. Python calls it, and it is cached on disk. `warmup.py` must call it too."""
    function.__qualname__ += f"_{_DIGEST}"  # which names its files in the cache
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # there is no folder that it may write to, so every run compiles
        return njit(nogil=True, error_model="numpy")(function)


def helper(function: Callable[P, T]) -> Callable[P, T]:
    """For a function that kernels call. Called from Python, it runs as Python."""
    return register_jitable(error_model="numpy")(function)


def inlined(function: Callable[P, T]) -> Callable[P, T]:
    """For a helper in an inner loop.

    numba counts a reference to every array that a function is passed, which can cost more than the work. It drops
    the counting if the function has one way out, and touches no array in only one arm of its last branch.
    """
    return register_jitable(error_model="numpy", forceinline=True)(function)
