"""The search for the best plan of one part of a fleet."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ..budget import Budget
from .bounds import Bounds, is_within_gap
from .columns import Columns
from .dive import Dive
from .master import Master
from .relaxation import Relaxation
from .rounding import round_services, tidy
from .steps import round_in_steps
from .weights import Weights

MOST_ATTEMPTS = 20
PATIENCE = 2  # attempts in a row that gain too little
COLUMNS_FOR_A_GAP = 100_000  # With so many, an attempt must gain the whole gap that is asked for.
HOPED_FOR = 0.1  # of the gap that is left, from one more attempt


class _Shortfall(NamedTuple):
    """Of a plan from its bounds."""

    needless: int  # the value that it loses beyond the least
    gap_pct: float


class Search:
    """Starts from a plan, and only ever replaces it by a better one. `report` is called whenever there is news."""

    def __init__(self, seed: Columns, report: Callable[[], None]) -> None:
        self.best = seed
        self.bounds = Bounds(seed.problem.objective)
        self.price: Floats = np.zeros(len(seed.problem.resources))  # the merit of one more unit of each resource
        self.finished = seed.score >= seed.problem.objective.perfect
        self._seed = seed
        self._report = report
        self._relaxation: Relaxation | None = None

    def run(self, budget: Budget) -> None:
        """Searches until it has `finished`. If the budget ends first, it can be called again to go on."""
        if self._relaxation is None:
            self._relaxation = Relaxation(self._seed, self.bounds, self._report)
            self.price = self._relaxation.bound_quickly() * self._relaxation.weights.unit
        relaxation = self._relaxation
        # A small programme is solved all the same, for its prices.
        self.finished = self._is_good_enough(budget) and not relaxation.master.is_exact
        while not self.finished and not budget.spent:
            relaxing = budget.share(0.55)  # under a time limit, the later stages must get their share
            relaxed = relaxation.solve(relaxing)
            converged = not relaxing.spent
            if relaxed is not None:
                self.price = relaxed.price * relaxation.weights.unit
                self._make_whole(relaxation, budget, MOST_ATTEMPTS if converged else 1)
            self.finished = converged and not budget.spent

    def tidy(self, budget: Budget) -> None:
        self.best = tidy(self.best, budget)

    def _make_whole(self, relaxation: Relaxation, budget: Budget, attempts: int) -> None:
        """Dives and rounds, again and again while that gains enough for the work that it takes."""
        columns = relaxation.master.columns
        least_pct = budget.aim_pct * min(1.0, len(columns) / COLUMNS_FOR_A_GAP)
        dive = Dive(relaxation.master, relaxation.weights)
        has_tallies = columns.problem.tallies is not None
        is_large = len(columns) > COLUMNS_FOR_A_GAP
        if has_tallies and is_large:  # rounding in steps costs as much as the relaxation did
            attempts = 1
        failures = 0
        for _ in range(attempts):
            before = self._shortfall()
            self._round(dive.run(budget.share(0.5)), relaxation.weights, budget)
            needless, gap_pct = self._shortfall()
            has_gained = needless < 0.9 * before.needless or gap_pct < before.gap_pct - least_pct
            failures = 0 if has_gained else failures + 1
            has_little_left = not needless and gap_pct * HOPED_FOR < least_pct
            if self._is_good_enough(budget) or has_little_left or failures == PATIENCE or budget.spent:
                break
        if has_tallies and not is_large and not self._is_good_enough(budget) and not budget.spent:
            self._round(relaxation.master, relaxation.weights, budget)  # where jobs are few, a dive can cut too many
        if self.best is self._seed and not budget.spent:  # the new paths may yet improve it
            self._offer(round_services(self._seed.add([columns.paths()]), budget))
        # Even a part that is good enough needs this bound, since the other parts' rejections count against it too.
        if self.best.lost > columns.lost + 0.5 and self._rejections_matter(relaxation, budget):
            relaxation.bound_with_rejections(budget.share(0.5))

    def _round(self, master: Master, weights: Weights, budget: Budget) -> None:
        split = master.columns
        if split.problem.tallies:
            split = round_in_steps(master, weights, budget.share(0.5))
        self._offer(round_services(split, budget))

    def _rejections_matter(self, relaxation: Relaxation, budget: Budget) -> bool:
        """Whether the plan's needless rejections loosen its bound by a fair part of the gap."""
        needless, gap_pct = self._shortfall()
        loosening = needless * relaxation.weights.penalty / relaxation.weights.per_merit
        whole = self.best.problem.objective.whole_merit(self.best.score)
        return 100 * loosening > max(gap_pct / 4, HOPED_FOR * budget.aim_pct) * whole

    def _shortfall(self) -> _Shortfall:
        score = self.best.score
        bound = self.bounds.bound_for(score)
        return _Shortfall(bound.value - score.value, self.best.problem.objective.gap_pct(score, bound))

    def _offer(self, plan: Columns) -> None:
        if plan.score > self.best.score:
            self.best = plan
            self._report()

    def _is_good_enough(self, budget: Budget) -> bool:
        objective, score = self.best.problem.objective, self.best.score
        return is_within_gap(objective, score, self.bounds.bound_for(score), budget.gap_pct)
