"""The three ways in which a function of this package is compiled."""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import ParamSpec, TypeVar

from numba import njit
from numba.extending import register_jitable

from ...core.digests import digest_of_files
from ...graph import battery, problem

P = ParamSpec("P")
T = TypeVar("T")


def sources_of(folder: Path) -> list[Path]:
    """All that a kernel in this folder can call or read. numba's cache only notices changes to its own file."""
    files = {*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")}
    return [*sorted(files), Path(battery.__file__), Path(problem.__file__)]


@cache
def _digest(folder: Path) -> str:
    return digest_of_files(sources_of(folder))


def kernel(function: Callable[P, T]) -> Callable[P, T]:
    """For an entry point. Python calls it, and it is cached on disk. `warmup.py` must call it too."""
    function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"  # which names its files in the cache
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
