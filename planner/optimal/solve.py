"""The `optimal` planner: a plan of whole services, with a proof of how far from the best it can be."""

import math
from dataclasses import replace

from ...core.progress import Progress
from ...graph.objective import Score
from ...graph.plan import Price
from ...graph.problem import Problem
from ..bookings import Bookings
from ..budget import Budget
from ..catalog import GSESH, Planner
from ..heuristics.gsesh import plan_gsesh
from ..ilp.solve import close_gap
from ..solution import Solution
from .bounds import Bounds
from .master import Relaxed, Weights
from .relaxation import Relaxation
from .repair import repair
from .rounding import round_services
from .shadow_prices import name_prices

PENALTIES = (4.0, 32.0, 256.0, 2048.0)  # for a rejection, in services saved; raised until delivery comes first
# A master programme of this many columns takes minutes, which so small a gap is not worth.
MANY_ROUTES = 40_000
SMALL_GAP_PCT = 0.1
_NOISE = 1e-3  # in the value that a relaxed solution loses


def plan_optimal(problem: Problem, planner: Planner, budget: Budget, progress: Progress) -> Solution:
    """The best plan that is found within the budget. It is never worse than that of `gsesh`."""
    search = _Search(problem, budget, progress)
    if search.best.lost or search.best.saved_mb < problem.objective.perfect.saved_mb:
        search.improve(budget)
    progress.stage("Shortening routes")
    search.best.tidy(budget)
    solution = search.solution()
    if solution.proven or budget.spent:
        return solution
    return close_gap(problem, solution, budget) or solution


def plan_roughly(problem: Problem, budget: Budget, progress: Progress) -> Solution:
    """The search alone, without tidying or the exact solver."""
    search = _Search(problem, budget, progress)
    search.improve(budget)
    return search.solution()


class _Search:
    """Starts from GSESH's plan, and only ever replaces it by a better one."""

    def __init__(self, problem: Problem, budget: Budget, progress: Progress) -> None:
        self._problem = problem
        self._progress = progress
        self._bounds = Bounds(problem.objective)
        self._unit_mb = float(problem.objective.saved_mb.max(initial=0.0)) or 1.0
        self._prices: tuple[Price, ...] = ()
        self.best = Bookings(problem)
        for booking in plan_gsesh(problem, GSESH, budget, progress).bookings:
            self.best.take(*booking)

    def improve(self, budget: Budget) -> None:
        problem, bounds = self._problem, self._bounds
        self._progress.stage("Searching for better routes")
        relaxation = Relaxation(problem, self.best, bounds, self._report)
        price = relaxation.bound_quickly(Weights(self._unit_mb, saving=1.0, penalty=0.0))
        if len(relaxation.columns) > MANY_ROUTES:
            gap_pct = problem.objective.percent(bounds.most_saved_mb(self.best.lost) - self.best.saved_mb)
            if gap_pct < SMALL_GAP_PCT and self.best.lost == bounds.least_lost:
                self._prices = name_prices(problem, price * self._unit_mb)
                return
            if math.isinf(budget.left_s):
                self._progress.note("At this size the search can take hours. Ctrl-C ends it with the best plan so far.")

        found = self._relax(relaxation, budget.share(0.6))  # under a time limit, the later stages must get their share
        if found is None:
            return
        weights, relaxed = found
        self._prices = name_prices(problem, relaxed.price * self._unit_mb)

        self._progress.stage("Rounding to whole services")
        self._report()
        relaxed = relaxation.dive(weights, relaxed, budget.share(0.4))
        rounded = round_services(problem, relaxation.columns, relaxed.services)
        repair(rounded, relaxation.columns, max(bounds.least_lost, math.ceil(relaxed.lost - _NOISE)), budget)
        self.best = max(self.best, rounded, key=lambda bookings: bookings.score)
        self._report()
        if self.best.lost > relaxed.lost + _NOISE:
            # Each rejection that the relaxation avoids loosens the bound by the penalty, so try it with none.
            relaxation.converge(replace(weights, penalty=0.0), budget.share(0.5))

    def _relax(self, relaxation: Relaxation, budget: Budget) -> tuple[Weights, Relaxed] | None:
        """Solves the relaxation with the first penalty at which it loses as little as it can."""
        least_lost = None
        found = None
        for penalty in PENALTIES:
            weights = Weights(self._unit_mb, saving=1.0, penalty=penalty)
            relaxed = relaxation.converge(weights, budget)
            if relaxed is None:
                break
            found = weights, relaxed
            if least_lost is None and relaxed.lost > self._bounds.least_lost + _NOISE:
                # On a copy, so that `relaxed` still fits the columns if time runs out.
                delivering = relaxation.branch().converge(replace(weights, saving=0.0, penalty=1.0), budget)
                least_lost = delivering.lost if delivering else 0.0
            if relaxed.lost <= max(least_lost or 0.0, self._bounds.least_lost) + _NOISE:
                break
        return found

    def _report(self) -> None:
        percent = self._problem.objective.percent
        rejected = sum(self.best.unplaced)
        remark = f", {rejected:,} rejected" if rejected else ""
        bound_pct = percent(self._bounds.most_saved_mb(self.best.lost))
        self._progress.update(detail=f"plan {percent(self.best.saved_mb):.2f}%{remark}, bound {bound_pct:.2f}%")

    def solution(self) -> Solution:
        best, bounds = self.best, self._bounds
        bound = Score(self._problem.objective.perfect.value - bounds.least_lost, bounds.most_saved_mb(best.lost))
        saves_most = math.isclose(bound.saved_mb, best.saved_mb, rel_tol=1e-10, abs_tol=1e-9)
        return Solution(list(best), bound, saves_most and best.lost == bounds.least_lost, self._prices)
