"""Column generation that ends sooner, for those who lose more in what they make of its solution than it could gain."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from ...graph.paths import Booking
from ...graph.problem import Problem
from ..budget import Budget
from ..solution import Solution
from .bounds import Bounds
from .columns import Columns
from .first_order import Pace
from .master import Master
from .relaxation import MOST_ROUNDS, STIFFNESSES, Relaxation, has_stalled
from .relaxed import Relaxed
from .rounding import round_services
from .weights import Weights

SWEEPS = 40
COLUMNS_FOR_A_GAP = 20_000  # With so many, the master and its bound may end a gap apart.
COLUMNS_FOR_POLISH = 10_000


class RoughRelaxation(Relaxation):
    def _converge(self, master: Master, weights: Weights, budget: Budget) -> Relaxed | None:
        """Only the stiff rounds are asked for a bound."""
        if master.is_exact:
            return super()._converge(master, weights, budget)
        relaxed = None
        bound = np.inf
        distances: list[float] = []
        for stiffness in islice(cycle(STIFFNESSES), MOST_ROUNDS):
            if (latest := master.solve(weights, budget, Pace(stiffness, SWEEPS))) is None:
                break
            relaxed = latest
            if stiffness == max(STIFFNESSES) or budget.spent:
                bound = min(bound, self._learn_from(weights, relaxed))
            distances.append(abs(bound - relaxed.earned) + relaxed.error)
            gap, columns = self._gap(budget), len(master.columns)
            is_close = distances[-1] <= gap * columns / COLUMNS_FOR_A_GAP
            if is_close or budget.spent or has_stalled(distances, gap, columns):
                break
            master.add_paths(weights, relaxed)
        if len(master.columns) > COLUMNS_FOR_POLISH:
            return relaxed
        return self._polish(master, weights, budget) or relaxed

    def _learn_from(self, weights: Weights, relaxed: Relaxed) -> float:
        """One processor that is too cheap counts against every demand that can reach it. Raising its price is less."""
        bound = self._learn(weights, relaxed.price)
        if not weights.merit:
            return bound
        raised = self._pricer.raise_prices(relaxed.price, weights.per_merit, relaxed.best_net)
        return min(bound, self._learn(weights, raised))


def plan_roughly(problem: Problem, seed: Sequence[Booking], budget: Budget) -> Solution:
    """A plan that is no worse than the `seed`, from one rounding of a rough solution."""
    has_window = np.flatnonzero(problem.demands.last_cycle >= problem.first_cycle)
    if not len(has_window):
        return Solution(seed)
    problem = problem.with_demands(has_window)
    best = Columns.of(problem, [each._replace(demand=int(has_window.searchsorted(each.demand))) for each in seed])
    bounds = Bounds(problem.objective)
    relaxation = RoughRelaxation(best, bounds, lambda: None)
    relaxation.bound_quickly()
    if relaxed := relaxation.solve(budget.share(0.6)):
        best = max(best, round_services(relaxed.columns, budget), key=lambda columns: columns.score)
    bookings = [each._replace(demand=int(has_window[each.demand])) for each in best.bookings()]
    return Solution(bookings, bounds.bound_for(best.score))
