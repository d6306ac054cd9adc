"""Pricing: the cheapest paths at the resources' prices. They give the bound, and new columns for the master."""

from itertools import pairwise

import numpy as np

from ...core.arrays import Floats, Ints, totals
from ...graph.problem import Problem
from ..cores import on_all_cores
from ..kernels.network import demands_of, most_rows, network_of, plain, uses_of
from ..kernels.offers import Alike, Market, find_best_values, find_job_gains, offer_paths
from ..kernels.pool import Pool
from ..kernels.trees import Costs, Tree, list_neighbours, new_tree
from ..tolerance import ROUNDING

NUDGE = 1e-7  # added to each hop and wait, so that free detours are not taken
# The work is cut into pieces by its size, never by the number of cores, so that any machine finds the same paths.
MOST_PIECES = 16
ROWS_FOR_A_PIECE = 30_000


class Pricer:
    """Searches the problem's arcs, on which a service fits only if it fits into `room` by itself."""

    def __init__(self, problem: Problem, room: Floats) -> None:
        self._problem = problem
        self._tables = network_of(problem), uses_of(problem), demands_of(problem)
        self._neighbours = list_neighbours(problem, inward=True), list_neighbours(problem, inward=False)
        self._largest_mb = problem.largest_loads_mb(room) * (1 + ROUNDING)
        self._unlimited = np.full(len(room), np.inf)
        self._head_start = 0.0 if problem.objective.head_start is None else problem.objective.head_start
        self._rows = most_rows(problem)
        alike = _find_alike(problem)
        sets = len(alike.first) - 1
        pieces = min(MOST_PIECES, sets, 1 + sets * self._rows // ROWS_FOR_A_PIECE)
        cuts = np.linspace(0, sets, pieces + 1).astype(np.int64)
        self._pieces = [Alike(alike.first[first : last + 1], alike.member) for first, last in pairwise(cuts)]

    def best_values(self, price: Floats, per_merit: float) -> Floats:
        """For each demand, the most that any path earns: `per_merit` times its merit, less what it pays.

        `price` is by resource.
        """
        market = self._market(price, per_merit, 0.0)
        best = np.empty(len(self._problem.demands))
        on_all_cores(lambda alike: find_best_values(market, alike, self._tree(), best), self._pieces)
        return best + per_merit * self._head_start

    def paths(self, price: Floats, per_merit: float, to_beat: Floats, wanted: Ints) -> list[Pool]:
        """For each demand, up to `wanted` paths, through different processors, that earn more than `to_beat`."""
        market = self._market(price, per_merit, NUDGE)
        to_beat = to_beat - per_merit * self._head_start

        def offer(alike: Alike) -> Pool:
            return offer_paths(market, alike, to_beat, wanted, self._tree(), self._tree())

        return on_all_cores(offer, self._pieces)

    def raise_prices(self, price: Floats, per_merit: float, to_beat: Floats) -> Floats:
        """With each processor so much dearer that no job there makes a path earn more than `to_beat`."""
        problem, market = self._problem, self._market(price, per_merit, 0.0)
        to_beat = to_beat - per_merit * self._head_start

        def find(alike: Alike) -> Floats:
            gains = np.zeros(len(problem.arcs))
            find_job_gains(market, alike, to_beat, self._tree(), self._tree(), gains)
            return gains

        return price + totals(problem.own_resource, np.max(on_all_cores(find, self._pieces), axis=0), len(price))

    def _market(self, price: Floats, per_merit: float, nudge: float) -> Market:
        problem = self._problem
        per_tallied_mb = np.append(price, 0.0)[problem.tally_of]  # NO_TALLY is -1, so it finds the 0
        fixed = np.full(len(problem.arcs), nudge)
        costs = Costs(fixed, problem.paid_per_mb(price), self._largest_mb, per_tallied_mb, float(per_merit))
        reward = per_merit * problem.objective.processing_merit
        return Market(*self._tables, *self._neighbours, costs, self._unlimited, *plain(reward))

    def _tree(self) -> Tree:
        return new_tree(self._problem, self._rows)


def _find_alike(problem: Problem) -> Alike:
    """In order of their last cycle."""
    demands = problem.demands
    loads_mb = demands.load_mb.reshape(len(demands), -1)
    traits = [demands.last_cycle, demands.due_after_s, demands.stage, demands.last_stage, loads_mb]
    traits += [problem.objective.gain_mb, problem.burden.landing, problem.burden.waiting]
    distinct, which = np.unique(np.column_stack(traits), axis=0, return_inverse=True)
    member = np.lexsort((problem.first_cycle, which.ravel()))
    return Alike(np.searchsorted(which.ravel()[member], np.arange(len(distinct) + 1)), member)
