"""The master programme: the paths so far, the method that shares the services among them, and the next paths."""

from copy import copy
from typing import Self

import numpy as np

from ...graph.problem import PROCESS
from ..budget import Budget
from .columns import Columns
from .first_order import FirstOrder, Pace
from .pricing import Pricer
from .relaxed import Relaxed
from .room import Limits
from .simplex import solve_by_simplex
from .weights import Weights

MOST_FOR_SIMPLEX = 300  # first columns
MOST_FOR_POLISH = 20_000  # columns, above which one solve by the simplex takes seconds
IDLE_REGRET = 0.005  # an unused column that earns this much less than its demand's best is of no use
IDLE_ROUNDS = 5  # Dropped any sooner, it is missed when the prices swing back, and they swing the more.
LEAST_GAIN = 1e-4  # of a new path, that the first-order master can tell from its noise


class Master:
    def __init__(self, seed: Columns, limits: Limits, pricer: Pricer) -> None:
        problem = seed.problem
        self.columns = seed
        self.limits = limits
        self.is_exact = len(seed) <= MOST_FOR_SIMPLEX
        self.pricer = pricer
        self.first_order = FirstOrder(problem, limits)
        processors_mb = limits.room[problem.owned_by(PROCESS)]
        usual_mb = np.median(processors_mb[processors_mb > 0]) if processors_mb.any() else np.inf
        # Enough new paths in a round to move half of a demand to other processors.
        processors_filled = problem.demands.count * problem.demands.load_mb[:, :, PROCESS].sum(axis=1) / usual_mb
        self._wanted = 2 + np.minimum(processors_filled / 2, 200).astype(np.int64)

    def branch(self, price_factor: float = 1.0) -> Self:
        """A copy that goes on without touching this one, from prices that are so many times as high."""
        other = copy(self)
        other.first_order = self.first_order.branch(price_factor)
        return other

    def solve(self, weights: Weights, budget: Budget, pace: Pace) -> Relaxed | None:
        """One round, at this pace unless the programme is small. None if there was no time for it."""
        if self.is_exact or budget.spent:
            return self.solve_exactly(weights, budget)
        relaxed = self.first_order.improve(self.columns, weights, self.limits, pace, budget)
        self.columns = relaxed.columns
        return relaxed

    def solve_exactly(self, weights: Weights, budget: Budget) -> Relaxed | None:
        relaxed = None if budget.spent else solve_by_simplex(self.columns, weights, self.limits, budget)
        if relaxed is not None:
            self.columns = relaxed.columns
        return relaxed

    def add_paths(self, weights: Weights, relaxed: Relaxed) -> bool:
        """Those that would gain at the prices of the latest solution. Says whether there were any."""
        to_beat = relaxed.best_net + (0.0 if self.is_exact else LEAST_GAIN)
        new = self.pricer.paths(relaxed.price, weights.per_merit, to_beat, self._wanted)
        is_useful = (relaxed.columns.services > 0) | (relaxed.regret < IDLE_REGRET)
        aged = relaxed.columns.aged(is_useful)
        # The simplex's prices leap about, so it keeps all its columns.
        kept = aged if self.is_exact else aged.keep(aged.age < IDLE_ROUNDS)
        self.columns = kept.add(new)
        self.is_exact &= len(self.columns) <= MOST_FOR_POLISH
        return len(self.columns) > len(kept)
