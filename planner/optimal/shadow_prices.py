"""The master's dual prices, as a designer reads them: what more of each resource would be worth."""

import numpy as np

from ...core.arrays import Floats
from ...graph.battery import room
from ...graph.objective import Score
from ...graph.plan import RESOURCES, Price
from ...graph.problem import PROCESS, Problem
from ...graph.timegraph import NO_STATION

NOISE = 1e-6


def name_prices(problem: Problem, merit_per_unit: Floats, score: Score) -> tuple[Price, ...]:
    """The prices above 0, of those given by resource, in the order that `Plan` asks for. `score` is the plan's."""
    price = _blame_the_tightest(problem, merit_per_unit)
    objective, resources = problem.objective, problem.resources
    least = NOISE * price.max(initial=0.0) if objective.burden else NOISE
    order = np.lexsort((resources.station, resources.to, resources.owner, resources.cycle, resources.kind))
    priced = order[price[order] > least]
    if objective.burden:
        price = price * objective.figure(score._replace(merit=1.0))
    return tuple(
        Price(RESOURCES[row.kind], row.cycle, row.owner, row.to, float(f"{worth:.6g}"), _or_none(row.station))
        for row, worth in zip(resources.select(priced).rows(), price[priced].tolist(), strict=True)
    )


def _or_none(station: int) -> int | None:
    return None if station == NO_STATION else station


def _blame_the_tightest(problem: Problem, price: Floats) -> Floats:
    """A processor that is held back by its energy needs more power, not more cores. So its price moves there."""
    uses, left = problem.uses, room(problem)
    binds = problem.affordable_mb(left) == problem.largest_loads_mb(left)[uses.arc]
    binding = np.flatnonzero(binds & (problem.arcs.kind[uses.arc] == PROCESS))
    own, first = np.unique(problem.own_resource[uses.arc[binding]], return_index=True)
    tightest = uses.select(binding[first])
    starved = (tightest.resource != own) & (tightest.per_mb > 0)
    moved = price.copy()
    np.add.at(moved, tightest.resource[starved], price[own[starved]] / tightest.per_mb[starved])
    moved[own[starved]] = 0.0
    return moved
