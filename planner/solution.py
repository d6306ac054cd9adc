"""What every planner answers with, and the plan that is made of it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..graph.objective import Score
from ..graph.paths import Booking, Path, cross_paths, to_routes
from ..graph.plan import NO_CAPACITY, NO_CONTACT, Plan, Price, Rejection, Stop
from ..graph.problem import LAND, Problem
from .reach import find_reachable


@dataclass(frozen=True)
class Solution:
    bookings: Sequence[Booking]
    # No plan delivers more value. None that delivers as much as these bookings, or more, saves more.
    bound: Score | None = None
    proven: bool = False  # whether the bookings meet the bound
    prices: tuple[Price, ...] = ()
    stopped: Stop | None = None


def score_of(problem: Problem, bookings: Sequence[Booking]) -> Score:
    demands = np.array([booking.demand for booking in bookings], np.int64)
    crossings = cross_paths(problem, demands, [booking.path for booking in bookings])
    landing_stage = crossings.stage[problem.arcs.kind[crossings.arc] == LAND]
    return problem.objective.score(demands, landing_stage, [booking.services for booking in bookings])


def to_plan(problem: Problem, planner: str, solution: Solution) -> Plan:
    """The plan of a solution. Whatever its bookings leave out is rejected."""
    bookings = _merged(solution.bookings)
    left = problem.demands.count.tolist()
    for booking in bookings:
        left[booking.demand] -= booking.services
    bound = solution.bound
    return Plan(
        planner,
        tuple(to_routes(problem, bookings)),
        list_rejections(problem, left),
        status="optimal" if solution.proven else "feasible",
        saving_bound_pct=None if bound is None else problem.objective.percent(bound.saved_mb),
        delivered_bound=None if bound is None else problem.objective.most_services(bound.value),
        prices=solution.prices,
        stopped=solution.stopped,
    )


def _merged(bookings: Iterable[Booking]) -> list[Booking]:
    """One booking for each demand and path, in order of demand."""
    counts: Counter[tuple[int, Path]] = Counter()
    for demand, path, services in bookings:
        counts[demand, path] += services
    merged = [Booking(demand, path, services) for (demand, path), services in counts.items() if services]
    return sorted(merged, key=lambda booking: booking.demand)


def list_rejections(problem: Problem, left: list[int]) -> tuple[Rejection, ...]:
    """For the services that each demand has left over."""
    if not any(left):
        return ()
    causes = np.where(find_reachable(problem), NO_CAPACITY, NO_CONTACT).tolist()
    return tuple(Rejection(demand, count, causes[demand]) for demand, count in enumerate(left) if count)
