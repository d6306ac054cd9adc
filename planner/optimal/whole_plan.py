"""A plan of whole services on a pool of paths. It can be improved, and never exceeds a limit."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ..budget import Budget
from ..cores import on_all_cores
from ..kernels.chains import Crowd, Holdings, follow_chains, new_search, place, push_in
from ..kernels.layers import free_rules, new_labels
from ..kernels.ledger import new_ledger
from ..kernels.network import demands_of, network_of, uses_of
from ..kernels.pool import NO_ROW, Matrix, Pool
from ..kernels.tidying import reroute
from .columns import Columns, to_sparse
from .room import largest_charges
from .stripes import find_stripes

CROWDED = 3  # services; a resource with room for more is not looked at until a chain is made
AT_ONCE = 8  # demands, between which the budget is looked at


class WholePlan:
    """Begins with every service rejected."""

    def __init__(self, columns: Columns) -> None:
        problem = self._problem = columns.problem
        self._columns = columns
        self._ledger = new_ledger(problem)
        self._turns = find_stripes(problem)
        self._services = np.where(columns.rejects, problem.demands.count[columns.demand], 0)

    @property
    def columns(self) -> Columns:
        """With the plan's services."""
        return self._columns.carrying(self._services.astype(np.float64))

    def place(self, paths: Ints, most: Ints) -> None:
        """Books as many rejected services on each of these paths in turn as fit, up to `most`."""
        holdings, demand = self._holdings(), self._columns.demand[paths]

        def place_stripe(stripe: Ints) -> None:
            chosen = np.isin(demand, stripe)
            place(holdings, paths[chosen], most[chosen])

        for stripes in self._turns:
            on_all_cores(place_stripe, stripes)

    def follow_chains(self, worth: Floats, starts: Ints, budget: Budget) -> int:
        """Moves services off the paths in `starts`, and others out of their way. Returns how many gained."""
        starts = starts[self._services[starts] > 0]
        if not len(starts) or budget.spent:
            return 0
        holdings, crowd, demands = self._holdings(), self._crowd(), len(self._problem.demands)

        def follow_within(movable: Ints) -> int:
            search = new_search(demands, len(crowd.resource), movable)
            waiting = starts[np.isin(self._columns.demand[starts], movable)]
            chains = 0
            while len(waiting) and not budget.spent:
                made, done = follow_chains(holdings, crowd, worth, search, waiting)
                chains += made
                waiting = waiting[done:]
            return chains

        # Most chains are short, and stay within one stripe.
        chains = sum(sum(on_all_cores(follow_within, stripes)) for stripes in self._turns if len(stripes) > 1)
        return chains + follow_within(np.arange(demands))

    def push_in(self, demands: Ints, random: np.random.Generator) -> None:
        """Delivers one more service of each demand, on a path with few obstacles, and rejects those in its way."""
        columns, crowd = self._columns, self._crowd()
        obstacles = to_sparse(crowd.taken, len(crowd.resource)).copy()
        obstacles.data = (obstacles.data > self._ledger.left[crowd.resource][obstacles.indices]).astype(np.float64)
        trouble = np.where(columns.rejects, np.inf, obstacles.sum(axis=1) + 1.5 * random.random(len(columns)))
        paths = np.lexsort((trouble, columns.demand))[columns.first_column[demands]]
        push_in(self._holdings(), crowd, paths[~columns.rejects[paths]], random.random(len(columns)))

    def _crowd(self) -> Crowd:
        left, batteries = self._ledger.left, self._problem.batteries
        # Cycles in a row that have the same energy left draw on the same charge, and so count as one resource.
        stands_for = np.arange(len(left))
        for resources in batteries.resources[batteries.usable_j > 0]:
            begins = ~np.isclose(left[resources], np.roll(left[resources], 1), rtol=0, atol=1e-6)
            stands_for[resources] = resources[np.maximum.accumulate(begins * np.arange(len(resources)))]
        crowded = np.flatnonzero(left < CROWDED * largest_charges(self._problem))
        resource, row = np.unique(stands_for[crowded], return_inverse=True)
        taken = self._columns.matrix(crowded, np.ones(len(resource)), row)
        by_row = to_sparse(taken, len(resource)).tocsc()
        users = Matrix(by_row.indptr.astype(np.int64), by_row.indices.astype(np.int32), by_row.data)
        row_of = np.full(len(left), NO_ROW)
        row_of[crowded] = row
        return Crowd(row_of, resource, taken, users)

    def fill(self, budget: Budget) -> None:
        """Books the rejected services on whatever paths have room."""
        self._reroute(self.columns.rejections > 0, len(self._columns.pool.arcs) + 1, budget)

    def tidy(self, shortest: int, budget: Budget) -> bool:
        """Also moves the services on paths of at least so many arcs to better ones. Says whether any moved."""
        before = self._services.copy()
        self._reroute(np.ones(len(self._problem.demands), np.bool_), shortest, budget)
        return not np.array_equal(before, self._services)

    def _reroute(self, chosen: Bools, shortest: int, budget: Budget) -> None:
        problem, holdings = self._problem, self._holdings()
        rules = free_rules(problem)

        def reroute_stripe(stripe: Ints) -> list[tuple[Pool, Ints]]:
            demands = stripe[chosen[stripe]]
            demands = demands[np.argsort(-problem.objective.value[demands], kind="stable")]
            search = network_of(problem), holdings, new_labels(problem), rules
            lots = (demands[first : first + AT_ONCE] for first in range(0, len(demands), AT_ONCE))
            return [reroute(*search, lot, shortest) for lot in lots if not budget.spent]

        found = [lot for stripes in self._turns for lots in on_all_cores(reroute_stripe, stripes) for lot in lots]
        services = np.concatenate([np.zeros(0), *(services for _, services in found)], dtype=np.float64)
        self._columns = self.columns.add([pool for pool, _ in found], services)
        self._services = self._columns.services.astype(np.int64)

    def _holdings(self) -> Holdings:
        problem, columns = self._problem, self._columns
        tables = network_of(problem).kind, uses_of(problem), demands_of(problem)
        return Holdings(*tables, self._ledger, columns.pool, columns.first_column, self._services)
