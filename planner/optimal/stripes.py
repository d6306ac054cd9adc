"""Demands that are far apart in time share no resource, so they can be worked on at the same moment."""

import numpy as np

from ...core.arrays import Ints
from ...graph.problem import Problem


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
