"""The `optimal` planner: a plan of whole services, with a proof of how far from the best it can be."""

import math
from dataclasses import replace

import numpy as np

from ...core.progress import QUIET, Progress
from ...graph.plan import Plan, Price, Route
from ...graph.timegraph import TimeGraph
from ..bookings import Bookings
from ..budget import Budget
from ..gsesh import book_in_order
from ..network import assemble
from .bounds import Bounds
from .master import Objective, Relaxed
from .prices import name_prices
from .relaxation import Relaxation
from .repair import repair
from .rounding import round_services, tidy

PENALTIES = (4.0, 32.0, 256.0, 2048.0)  # for a rejection, in services saved; raised until delivery comes first
# A master programme of this many columns takes minutes, which so small a gap is not worth.
MANY_ROUTES, SMALL_GAP_PCT = 40_000, 0.1


def plan_optimal(graph: TimeGraph, budget: Budget, progress: Progress = QUIET) -> Plan:
    search = _Search(graph, progress)
    if search.best.rejected or search.best.saved_mb < graph.groups.offered_mb:
        search.improve(budget)
    progress.stage("Shortening routes")
    tidy(search.best, budget)
    plan = search.plan()
    if plan.status != "optimal" and not budget.spent:
        from ..ilp.solve import close_gap

        plan = close_gap(graph, plan, budget) or plan
    return plan


def rough_routes(graph: TimeGraph, budget: Budget, progress: Progress) -> tuple[Route, ...]:
    """The search alone, without tidying or the exact solver."""
    search = _Search(graph, progress)
    search.improve(budget)
    return search.plan().routes


class _Search:
    """Starts from GSESH's plan, and only ever replaces it by a better one."""

    def __init__(self, graph: TimeGraph, progress: Progress) -> None:
        self._graph, self._progress = graph, progress
        self._bounds = Bounds(graph.groups)
        self._prices: tuple[Price, ...] = ()
        self.best = Bookings(graph)
        for booking in book_in_order(graph, "gsesh", progress):
            self.best.take(*booking)

    def improve(self, budget: Budget) -> None:
        graph, bounds = self._graph, self._bounds
        self._progress.stage("Searching for better routes")
        relaxation = Relaxation(graph, self.best, bounds, self._report)
        price = relaxation.bound_quickly(graph, Objective(graph.groups.raw_mb / bounds.unit_mb, 0.0))
        gap_pct = self._percent(bounds.most_saved_mb(self.best.rejected) - self.best.saved_mb)
        if (
            len(relaxation.pool) > MANY_ROUTES
            and gap_pct < SMALL_GAP_PCT
            and self.best.rejected == bounds.least_rejected
        ):
            self._prices = name_prices(graph, price * bounds.unit_mb)
            return
        if len(relaxation.pool) > MANY_ROUTES and math.isinf(budget.left_s):
            self._progress.note("At this size the search can take hours. Ctrl-C ends it with the best plan so far.")
        # Under a time limit, the later stages must get their share.
        if (found := self._relax(relaxation, budget.share(0.6))) is None:
            return
        objective, relaxed = found
        self._prices = name_prices(graph, relaxed.price * bounds.unit_mb)
        self._progress.stage("Rounding to whole services")
        self._report()
        relaxed = relaxation.dive(objective, relaxed, budget.share(0.4))
        rounded = round_services(graph, relaxation.pool, relaxed.services)
        repair(rounded, relaxation.pool, max(bounds.least_rejected, math.ceil(relaxed.rejected - 1e-3)), budget)
        self.best = max(self.best, rounded, key=lambda bookings: bookings.score)
        self._report()
        if self.best.rejected > relaxed.rejected + 1e-3:
            # Each rejection that the relaxation avoids loosens the bound by the penalty, so try it with none.
            relaxation.converge(replace(objective, penalty=0.0), budget.share(0.5))

    def _relax(self, relaxation: Relaxation, budget: Budget) -> tuple[Objective, Relaxed] | None:
        reward, fewest, found = self._graph.groups.raw_mb / self._bounds.unit_mb, None, None
        for penalty in PENALTIES:
            objective = Objective(reward, penalty)
            if (relaxed := relaxation.converge(objective, budget)) is None:
                break
            found = objective, relaxed
            if fewest is None and relaxed.rejected > self._bounds.least_rejected + 1e-3:
                # On a copy, so that `relaxed` still fits the pool if time runs out.
                delivering = relaxation.branch().converge(Objective(np.zeros_like(reward), 1.0), budget)
                fewest = delivering.rejected if delivering else 0.0
            if relaxed.rejected <= max(fewest or 0.0, self._bounds.least_rejected) + 1e-3:
                break
        return found

    def _percent(self, saved_mb: float) -> float:
        offered_mb = self._graph.groups.offered_mb
        return 100 * saved_mb / offered_mb if offered_mb else 0.0

    def _report(self) -> None:
        best = self.best
        rejected = f", {best.rejected:,} rejected" if best.rejected else ""
        bound_pct = self._percent(self._bounds.most_saved_mb(best.rejected))
        self._progress.update(detail=f"plan {self._percent(best.saved_mb):.2f}%{rejected}, bound {bound_pct:.2f}%")

    def plan(self) -> Plan:
        best, bounds = self.best, self._bounds
        most_mb = bounds.most_saved_mb(best.rejected)
        meets_bound = math.isclose(most_mb, best.saved_mb, rel_tol=1e-10, abs_tol=1e-9)
        return replace(
            assemble(self._graph, "optimal", best),
            status="optimal" if meets_bound and best.rejected == bounds.least_rejected else "feasible",
            saving_bound_pct=self._percent(most_mb),
            delivered_bound=self._graph.groups.services - bounds.least_rejected,
            prices=self._prices,
        )
