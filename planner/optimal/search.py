"""The search for the best plan of one part of a fleet."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ..budget import Budget
from .bounds import Bounds, is_within_gap
from .columns import Columns
from .dive import Dive
from .packing import Packing, share_out_large_jobs
from .relaxation import Relaxation
from .relaxed import Relaxed
from .rounding import round_services, tidy

MOST_ATTEMPTS = 20
PATIENCE = 2  # attempts in a row that gain too little
COLUMNS_FOR_A_GAP = 100_000  # With so many, an attempt must gain the whole gap that is asked for.
COLUMNS_FOR_PACKINGS = 20_000  # A larger programme is packed only once: another try would end much the same.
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
                self._make_whole(relaxation, relaxed, budget, MOST_ATTEMPTS if converged else 1)
            self.finished = converged and not budget.spent

    def tidy(self, budget: Budget) -> None:
        self.best = tidy(self.best, budget)

    def _make_whole(self, relaxation: Relaxation, relaxed: Relaxed, budget: Budget, attempts: int) -> None:
        columns = relaxation.master.columns
        if columns.problem.tallies or columns.problem.objective.burden:
            plans = _packed_plans(relaxation, relaxed, budget, self.best.lost)
        else:
            plans = _dived_plans(relaxation, budget)
        self._take_while_gaining(islice(plans, attempts), budget, len(columns))
        if self.best is self._seed and not budget.spent:  # the new paths may yet improve it
            self._offer(round_services(self._seed.add([columns.paths()]), budget))
        # Even a part that is good enough needs this bound, since the other parts' rejections count against it too.
        if self.best.lost > columns.lost + 0.5 and self._rejections_matter(relaxation, budget):
            relaxation.bound_with_rejections(budget.share(0.5))

    def _take_while_gaining(self, plans: Iterator[Columns], budget: Budget, columns: int) -> None:
        """Asks for one plan after another, while that gains enough for the work that so many columns take."""
        least_pct = budget.aim_pct * min(1.0, columns / COLUMNS_FOR_A_GAP)
        failures = 0
        before = self._shortfall()
        for plan in plans:
            self._offer(plan)
            needless, gap_pct = now = self._shortfall()
            has_gained = needless < 0.9 * before.needless or gap_pct < before.gap_pct - least_pct
            failures = 0 if has_gained else failures + 1
            has_little_left = not needless and gap_pct * HOPED_FOR < least_pct
            if self._is_good_enough(budget) or has_little_left or failures == PATIENCE or budget.spent:
                return
            before = now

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


def _dived_plans(relaxation: Relaxation, budget: Budget) -> Iterator[Columns]:
    dive = Dive(relaxation.master, relaxation.weights)
    while True:
        yield round_services(dive.run(budget.share(0.5)), budget)


def _packed_plans(relaxation: Relaxation, relaxed: Relaxed, budget: Budget, most_lost: float) -> Iterator[Columns]:
    master, weights = relaxation.master, relaxation.weights
    start = share_out_large_jobs(master, weights, budget.share(0.2)) or relaxed
    for seed in range(1 + COLUMNS_FOR_PACKINGS // len(master.columns)):
        packed = Packing(start, master, weights, seed).run(budget.share(0.7))
        yield round_services(packed, budget, most_lost)
