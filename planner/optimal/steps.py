"""Rounds a solution in steps, and solves for the rest after each.

Where jobs come in several sizes, the room that is too small for a large one can still take small ones. A solution for
the rest sees what room there is, and so sends the small jobs there.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats, Ints, totals
from ..budget import Budget
from ..kernels.pool import Pool, select
from ..tolerance import ROUNDING
from .columns import Columns, to_sparse
from .first_order import Pace
from .master import Master
from .room import largest_charges, whole_room
from .tallies import list_tallies
from .weights import Weights
from .whole_plan import NOISE, WholePlan

STEPS = 5
SHARE = 0.3  # of the services that are still split, which a step rounds up
ROUNDS = 3  # of new paths, after each step
PACE = Pace(stiffness=0.5, sweeps=30)


def round_in_steps(master: Master, weights: Weights, budget: Budget) -> Columns:
    """Returns a solution in which few services are still split. `master` is left as it is."""
    problem = master.columns.problem
    booked = Columns.of(problem, [])
    tallies, _ = list_tallies(problem)
    capacity = problem.resources.capacity.copy()
    capacity[tallies] = master.limits.room[tallies]  # as a dive has left them
    resources = replace(problem.resources, capacity=capacity)
    pools: list[Pool] = []
    counts: list[Floats] = []
    for _ in range(STEPS):
        if budget.spent:
            break
        columns = master.columns if pools else replace(master.columns, problem=replace(problem, resources=resources))
        whole = _book_some(columns)
        used = np.flatnonzero(whole)
        pools.append(select(columns.pool, used))
        counts.append(whole[used].astype(np.float64))
        master = master.going_on_with(_rest(columns, whole))
        for _ in range(ROUNDS):
            if (relaxed := master.solve(weights, budget, PACE)) is not None:
                master.add_paths(weights, relaxed)
        master.solve(weights, budget, PACE)
    rest = master.columns
    services = np.concatenate([*counts, rest.services[~rest.rejects]])
    return booked.carrying(rest.rejections).add([*pools, rest.paths()], services)


def _book_some(columns: Columns) -> Ints:
    """By column: its whole services, and one more for the largest parts that fit."""
    plan = WholePlan(columns)
    plan.place_whole_parts()
    part = np.where(columns.rejects, 0.0, columns.services - np.floor(columns.services + NOISE))
    largest = np.argsort(-part, kind="stable")[: int(SHARE * part.sum()) + 1]
    largest = largest[part[largest] > NOISE]
    plan.place(largest, np.ones_like(largest))
    return np.where(columns.rejects, 0, plan.columns.services).astype(np.int64)


def _rest(columns: Columns, whole: Ints) -> Columns:
    """The columns of the problem that is left once these services are booked."""
    problem = columns.problem
    demands = len(problem.demands)
    count = problem.demands.count - np.bincount(columns.demand, whole, demands).astype(np.int64)
    used = problem.resources.used + columns.loads(whole.astype(np.float64)) * (1 - ROUNDING)
    problem = replace(
        problem,
        resources=replace(problem.resources, used=used),
        demands=replace(problem.demands, count=count),
        objective=replace(problem.objective, count=count),
    )
    columns = replace(columns, problem=problem)
    is_open = _still_fit(columns) & (count[columns.demand] > 0)
    services = np.where(is_open, np.maximum(columns.services - whole, 0.0), 0.0)
    shared = totals(columns.demand, services, demands)
    services *= (count / np.maximum(shared, np.maximum(count, 1)))[columns.demand]
    services[columns.first_column[:-1]] += np.maximum(count - shared, 0.0)
    return columns.carrying(services).keep(is_open)


def _still_fit(columns: Columns) -> Bools:
    """Which columns have room for one service."""
    room = whole_room(columns.problem)
    tight = np.flatnonzero(room < 3 * largest_charges(columns.problem))
    lacking = to_sparse(columns.matrix(tight, np.ones(len(tight))), len(tight)).copy()
    lacking.data = (lacking.data > room[tight][lacking.indices] * (1 + ROUNDING)).astype(np.float64)
    fits: Bools = lacking.sum(axis=1) == 0
    return fits
