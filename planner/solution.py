"""What every planner answers with, and the plan that is made of it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..graph.figures import as_value
from ..graph.objective import Objective, Score
from ..graph.paths import Booking, Path, cross_paths, to_routes
from ..graph.plan import NO_CAPACITY, NO_CONTACT, Plan, Price, Rejection, Stop
from ..graph.problem import LAND, Problem
from .reach import find_reachable


@dataclass(frozen=True)
class Solution:
    bookings: Sequence[Booking]
    # No plan delivers more value. None that delivers as much as these bookings, or more, has more merit.
    bound: Score | None = None
    proven: bool = False  # whether the bookings meet the bound
    prices: tuple[Price, ...] = ()
    stopped: Stop | None = None


def score_of(problem: Problem, bookings: Sequence[Booking]) -> Score:
    demands = np.array([booking.demand for booking in bookings], np.int64)
    crossings = cross_paths(problem, demands, [booking.path for booking in bookings])
    landings = crossings.select(problem.arcs.kind[crossings.arc] == LAND)
    waited = np.bincount(crossings.path[problem.ends_cycle[crossings.arc]], minlength=len(bookings))
    merit = problem.objective.merit(demands, landings.stage, landings.arc, waited)
    return problem.objective.score(demands, merit, [booking.services for booking in bookings])


def to_plan(problem: Problem, planner: str, solution: Solution) -> Plan:
    """The plan of a solution. Whatever its bookings leave out is rejected."""
    bookings = merge_bookings(solution.bookings)
    left = problem.demands.count.tolist()
    for booking in bookings:
        left[booking.demand] -= booking.services
    return Plan(
        planner,
        tuple(to_routes(problem, bookings)),
        list_rejections(problem, enumerate(left)),
        status="optimal" if solution.proven else "feasible",
        prices=solution.prices,
        stopped=solution.stopped,
        **bound_fields(problem.objective, solution.bound),
    )


def bound_fields(objective: Objective, bound: Score | None) -> dict[str, Any]:
    """As the fields of a plan. A mean is taken over the most value, which keeps it a bound."""
    if bound is None:
        return {}
    counts_services = objective.value_unit == 1 and bool((objective.value == 1).all())
    return {
        "delivered_bound": objective.most_services(bound.value),
        "value_bound": None if counts_services else as_value(bound.value * objective.value_unit),
        "objective_bound" if objective.burden else "saving_bound_pct": objective.figure(bound),
    }


def merge_bookings(bookings: Iterable[Booking]) -> list[Booking]:
    """One booking for each demand and path, in order of demand."""
    counts: Counter[tuple[int, Path]] = Counter()
    for demand, path, services in bookings:
        counts[demand, path] += services
    merged = [Booking(demand, path, services) for (demand, path), services in counts.items() if services]
    return sorted(merged, key=lambda booking: booking.demand)


def list_rejections(problem: Problem, left_out: Iterable[tuple[int, int]]) -> tuple[Rejection, ...]:
    """`left_out` gives demands, each with some services that are not delivered."""
    left_out = [(demand, count) for demand, count in left_out if count]
    if not left_out:
        return ()
    causes = np.where(find_reachable(problem), NO_CAPACITY, NO_CONTACT).tolist()
    return tuple(Rejection(demand, count, causes[demand]) for demand, count in left_out)
