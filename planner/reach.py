"""How soon each demand could land, if it had the network to itself."""

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..graph.battery import room
from ..graph.problem import STORE, Problem
from .kernels.network import Demand, most_rows, network_of, uses_of
from .kernels.trees import Costs, grow_back, list_neighbours, new_tree

NEVER = np.iinfo(np.int64).max


def find_reachable(problem: Problem) -> Bools:
    """Which demands have a chain of contacts to a station within their window, whatever the capacities."""
    if not len(problem.demands):
        return np.zeros(0, np.bool_)
    exists = (problem.arcs.kind == STORE) | (problem.resources.capacity[problem.own_resource] > 0)
    largest_mb = np.where(exists, np.inf, -np.inf)
    last_cycle = max(problem.demands.last_cycle.max(), problem.first_cycle.max())
    search = _Search(problem, largest_mb, np.full(len(problem.resources), np.inf), last_cycle)
    weightless_mb = np.zeros_like(problem.demands.load_mb[0])
    landing = search.landings(np.arange(len(problem.demands)), weightless_mb, last_stage=len(weightless_mb) - 1)
    reachable: Bools = landing <= problem.demands.last_cycle
    return reachable


def earliest_landing(problem: Problem, allowance: float) -> Ints:
    """For each demand, the first cycle in which one service could land, deadline aside; or NEVER.

    Every limit is widened by the share `allowance`. A periodic horizon is followed for one period beyond the
    last deadline.
    """
    demands = problem.demands
    landing = np.full(len(demands), NEVER)
    if not len(demands):
        return landing
    last_cycle = demands.last_cycle.max() + problem.cycles if problem.periodic else problem.cycles - 1
    widened = room(problem) * (1 + allowance)
    search = _Search(problem, problem.largest_loads_mb(widened), widened, last_cycle)
    by_size = np.lexsort(demands.load_mb.reshape(len(demands), -1).T[::-1])
    for last_stage in np.unique(demands.last_stage).tolist():
        pending = [by_size[demands.last_stage[by_size] == last_stage]]
        while pending:
            # A larger load never lands sooner, so the two extremes settle most demands, however many sizes there are.
            rows = pending.pop()
            least_mb = demands.load_mb[rows].min(axis=0)
            most_mb = demands.load_mb[rows].max(axis=0)
            landing[rows] = search.landings(rows, most_mb, last_stage)
            if not np.array_equal(least_mb, most_mb):
                unsettled = rows[search.landings(rows, least_mb, last_stage) != landing[rows]]
                pending += [half for half in np.array_split(unsettled, 2) if len(half)]
    return landing


class _Search:
    """One tree over the whole horizon, in which the only cost is 1 for each cycle of waiting."""

    def __init__(self, problem: Problem, largest_mb: Floats, joint_room: Floats, last_cycle: int) -> None:
        self._problem = problem
        self._last_cycle = int(last_cycle)
        free = np.zeros(len(problem.arcs))
        costs = Costs(problem.ends_cycle.astype(np.float64), free, largest_mb, free, 0.0)
        inward = list_neighbours(problem, inward=True)
        self._given = network_of(problem), uses_of(problem), inward, costs, joint_room
        self._tree = new_tree(problem, most_rows(problem, self._last_cycle + 1))

    def landings(self, rows: Ints, load_mb: Floats, last_stage: int) -> Ints:
        """Of these demands, if they had this load."""
        problem = self._problem
        stage = problem.demands.stage[rows]
        window = 0, self._last_cycle, np.inf
        anywhere = Demand(0, int(stage.min()), last_stage, *window, load_mb, np.zeros(len(load_mb)), 0.0)
        grow_back(*self._given, anywhere, np.zeros(len(load_mb)), self._tree)
        waited = self._tree.cost[stage, problem.demands.slot[rows]]
        lands = np.isfinite(waited)
        landing = np.full(len(rows), NEVER)
        landing[lands] = problem.first_cycle[rows[lands]] + waited[lands].astype(np.int64)
        return landing
