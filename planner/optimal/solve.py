"""The `optimal` planner: a plan of whole services, with a proof of how far from the best it can be."""

import math
import threading
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...core.progress import Progress
from ...core.wording import figure_text
from ...graph.objective import Score
from ...graph.paths import Booking
from ...graph.plan import Stop
from ...graph.problem import Problem
from ..budget import Budget
from ..catalog import GSESH, Planner
from ..cores import on_all_cores, usable_cores
from ..heuristics.gsesh import plan_gsesh
from ..ilp.solve import close_gap
from ..solution import Solution, merge_bookings, score_of
from .bounds import add_bounds, is_within_gap
from .columns import Columns
from .parts import split
from .search import Search
from .shadow_prices import name_prices
from .tallies import fold_prices, with_tallies

SEARCHING = 0.9  # of the time limit; the rest is for tidying


def plan_optimal(problem: Problem, planner: Planner, budget: Budget, progress: Progress) -> Solution:
    """The best plan that is found within the budget. It is never worse than that of `gsesh`."""
    fleet = _Fleet(problem, budget, progress)
    fleet.search(budget.share(SEARCHING))
    if not fleet.has_gained:
        fleet.search(budget)
    progress.stage("Shortening routes")
    on_all_cores(lambda search: search.tidy(budget), fleet.searches)
    solution = fleet.solution()
    if not solution.proven and not budget.spent:
        solution = close_gap(problem, solution, budget) or solution
    return replace(solution, stopped=fleet.why_it_stopped(solution, budget))


class _Fleet:
    """A search for each independent part, from GSESH's plan."""

    def __init__(self, problem: Problem, budget: Budget, progress: Progress) -> None:
        self._problem = problem
        self._progress = progress
        self._lock = threading.Lock()
        seed = plan_gsesh(problem, GSESH, budget, progress).bookings
        # gsesh may book one path in many short runs. Merging them changes the routes, so the paper's model is left be.
        if problem.demands.have_own_stages or problem.objective.burden:
            seed = merge_bookings(seed)
        progress.stage("Searching for better routes")
        by_demand = defaultdict(list)
        for booking in seed:
            by_demand[booking.demand].append(booking)
        self._parts = split(problem)
        self.searches = []
        for part in self._parts:
            bookings = [part.from_whole(booking) for demand in part.demands.tolist() for booking in by_demand[demand]]
            self.searches.append(Search(Columns.of(with_tallies(part.problem), bookings), self._report))
        self._seed_score = self._score()

    @property
    def has_gained(self) -> bool:
        return self._score() > self._seed_score

    def search(self, budget: Budget) -> None:
        """Under a time limit each part gets its share. What some leave over goes to those that ran out."""
        while waiting := [search for search in self.searches if not search.finished]:
            waiting.sort(key=lambda search: -len(search.best))
            sizes = np.array([len(search.best) for search in waiting])
            shares = np.minimum(1.0, usable_cores() * sizes / np.cumsum(sizes[::-1])[::-1]).tolist()
            on_all_cores(lambda turn: turn[0].run(budget.share(turn[1])), zip(waiting, shares, strict=True))
            if budget.spent:
                return

    def solution(self) -> Solution:
        bookings: list[Booking] = []
        price = np.zeros(len(self._problem.resources))
        for part, search in zip(self._parts, self.searches, strict=True):
            bookings += map(part.to_whole, search.best.bookings())
            price[part.resources] = fold_prices(search.best.problem, search.price)
        score, bound = self._score(), self._bound()
        proven = score.value == bound.value and math.isclose(bound.merit, score.merit, rel_tol=1e-10)
        return Solution(bookings, bound, proven, name_prices(self._problem, price, score))

    def why_it_stopped(self, solution: Solution, budget: Budget) -> Stop:
        if solution.proven:
            return "optimal"
        if not all(search.finished for search in self.searches):
            return budget.why_spent
        assert solution.bound is not None
        score = score_of(self._problem, solution.bookings)
        return "gap" if is_within_gap(self._problem.objective, score, solution.bound, budget.gap_pct) else "stalled"

    def _score(self) -> Score:
        scores = [search.best.score for search in self.searches]
        return Score(sum(score.value for score in scores), math.fsum(score.merit for score in scores))

    def _bound(self) -> Score:
        return add_bounds([search.bounds for search in self.searches], self._score())

    def _report(self) -> None:
        if not self._lock.acquire(blocking=False):  # another part is reporting
            return
        try:
            objective = self._problem.objective
            rejected = sum(search.best.rejected for search in self.searches)
            remark = f", {rejected:,} rejected" if rejected else ""
            plan, bound = (figure_text(objective.name, objective.figure(s)) for s in (self._score(), self._bound()))
            self._progress.update(detail=f"plan {plan}{remark}, bound {bound}")
        finally:
            self._lock.release()
