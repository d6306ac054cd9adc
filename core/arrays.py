"""Names for the kinds of NumPy array, and a few operations that NumPy lacks."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.object_]


def spread(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """(row, value) for every value in each row's range(first, stop)."""
    length = np.maximum(stop - first, 0)
    row = np.repeat(np.arange(len(first)), length)
    return row, first[row] + np.arange(len(row)) - (np.cumsum(length) - length)[row]


def totals(rows: Ints, amounts: Floats, length: int) -> Floats:
    """For each row from 0 up to `length`, the sum of its amounts."""
    return np.bincount(rows, amounts, length).astype(np.float64, copy=False)  # it gives integers for no amounts


def find_rows(known: Sequence[Ints], wanted: Sequence[Ints]) -> Ints:
    """For each wanted row, the first known row that equals it, or -1. Both tables are given as their columns."""
    rows = len(known[0])
    keys = np.zeros(rows + len(wanted[0]), np.int64)
    for parts in zip(known, wanted, strict=True):
        column = np.concatenate(parts)
        column -= column.min(initial=0)
        keys = keys * (column.max(initial=0) + 1) + column
    order = np.argsort(keys[:rows], kind="stable")
    place = np.searchsorted(keys[order], keys[rows:])
    found = np.append(order, -1)[place]
    return np.where(keys[found] == keys[rows:], found, -1)


def pairs(first: NDArray[Any], second: Floats) -> NDArray[np.complex128]:
    """Pairs that NumPy can sort, search and compare, by `first` and then by `second`. The latter is their `imag`."""
    paired = first.astype(np.complex128)
    paired.imag = second
    return paired


def count_before(marked: Bools, run: Ints) -> Ints:
    """For each row, how many before it in its run are marked. Runs are numbered in order, from 0 or more."""
    before: Ints = np.cumsum(marked) - marked
    is_first = np.diff(run, prepend=-1) > 0
    counts: Ints = before - np.maximum.accumulate(before * is_first)
    return counts
