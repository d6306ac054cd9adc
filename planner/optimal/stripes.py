"""Demands that are far apart in time share no resource, so they can be worked on at the same moment."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Ints
from ...graph.problem import Problem
from ..cores import on_all_cores
from ..kernels.pool import Matrix

ENTRIES_FOR_THREADS = 200_000  # A smaller programme is swept before a thread has started.


def find_stripes(problem: Problem) -> list[list[Ints]]:
    """The demands in turns. No two of the stripes of one turn share a resource.

    A stripe's demands start in a stretch of cycles, and end no later than in the next. So stripes take turns.
    """
    width = max(int((problem.demands.last_cycle - problem.first_cycle).max()), 1)
    if problem.periodic:  # the last stripe reaches into the first
        stripes = problem.cycles // width // 2 * 2
        stripe = problem.first_cycle * stripes // problem.cycles
    else:
        stripe = problem.first_cycle // width
    if problem.batteries.usable_j.any():  # which join all cycles
        stripe = np.zeros_like(stripe)
    used = np.unique(stripe)
    turns = [[np.flatnonzero(stripe == number) for number in used[used % 2 == turn]] for turn in (0, 1)]
    return [stripes for stripes in turns if stripes]


def shuffle_stripes(turns: list[list[Ints]], random: np.random.Generator) -> list[list[Ints]]:
    """Each stripe keeps its demands, in another order."""
    return [[random.permutation(stripe) for stripe in stripes] for stripes in turns]


def sweep_stripes(sweep: Callable[[Ints], None], turns: list[list[Ints]], matrix: Matrix) -> None:
    """Hands all demands to `sweep`, turn by turn. With a large `matrix`, a turn's stripes share the cores."""
    for stripes in turns:
        if len(matrix.row) > ENTRIES_FOR_THREADS:
            on_all_cores(sweep, stripes)
        else:
            sweep(np.concatenate(stripes))
