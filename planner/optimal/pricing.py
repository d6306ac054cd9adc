"""Pricing: the cheapest paths at the resources' prices. They give the bound, and new columns for the master."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.paths import Path
from ...graph.problem import Problem
from ..kernels.network import Demand, list_demands, most_rows, network_of, uses_of
from ..kernels.offers import Ask, offer_paths
from ..kernels.trees import Costs, grow_back, list_neighbours, new_tree
from ..tolerance import ROUNDING

NUDGE = 1e-7  # added to each hop and wait, so that free detours are not taken


class Pricer:
    """Searches the problem's arcs, on which a service fits only if it fits into `room` by itself."""

    def __init__(self, problem: Problem, room: Floats) -> None:
        self._problem = problem
        self._net = network_of(problem)
        self._uses = uses_of(problem)
        self._demands = list_demands(problem)
        self._alike = _find_alike(problem, self._demands)
        self._source_row = problem.demands.slot - problem.first_slot[problem.first_cycle]
        self._outward = list_neighbours(problem, inward=False)
        self._inward = list_neighbours(problem, inward=True)
        self._largest_mb = problem.largest_loads_mb(room) * (1 + ROUNDING)
        self._unlimited = np.full(len(room), np.inf)  # what steps take together is left to the master
        self._forward = new_tree(problem, most_rows(problem))
        self._back = new_tree(problem, most_rows(problem))

    def best_values(self, price: Floats, reward: Floats) -> Floats:
        """For each demand, the most that any path earns: its rewards for processing, less what it pays.

        `price` is by resource, and `reward` by demand and stage.
        """
        costs = self._costs(price, 0.0)
        best = np.empty(len(self._demands))
        for alike in self._alike:
            demand = self._demands[alike[0]]
            self._grow_back(costs, demand, reward[alike[0]])
            best[alike] = -self._back.cost[demand.stage, self._source_row[alike]]
        return best

    def paths(self, price: Floats, reward: Floats, to_beat: Floats, wanted: Ints) -> Iterator[tuple[int, Path]]:
        """For each demand, up to `wanted` paths, through different processors, that earn more than `to_beat`."""
        costs = self._costs(price, NUDGE)
        offers = np.zeros(len(self._problem.slots))
        for alike in self._alike:
            asking = [number for number in alike if wanted[number]]
            if asking:
                demand = self._demands[asking[0]]
                self._grow_back(costs, demand._replace(stage=demand.stage + 1), reward[asking[0]])
            for number in asking:
                demand = self._demands[number]
                ask = Ask(float(reward[number, demand.stage]), float(to_beat[number]), int(wanted[number]))
                paths = offer_paths(self._net, self._outward, costs, demand, ask, self._forward, self._back, offers)
                for arcs in paths:
                    yield number, arcs.tobytes()

    def _costs(self, price: Floats, nudge: float) -> Costs:
        return Costs(np.full(len(self._largest_mb), nudge), self._problem.paid_per_mb(price), self._largest_mb)

    def _grow_back(self, costs: Costs, demand: Demand, reward: Floats) -> None:
        grow_back(self._net, self._uses, self._inward, costs, self._unlimited, demand, reward, self._back)


def _find_alike(problem: Problem, demands: list[Demand]) -> list[list[int]]:
    """Sets of demands that differ only in where they start, and so share their way to the ground."""
    alike = defaultdict(list)
    for number, demand in enumerate(demands):
        window = demand.first_cycle, demand.last_cycle
        stages = demand.stage, demand.last_stage
        alike[window, stages, demand.load_mb.tobytes(), problem.objective.gain_mb[number].tobytes()].append(number)
    return list(alike.values())
