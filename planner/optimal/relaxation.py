"""Column generation: solve the master, price new paths at its duals, and repeat until the bound meets it."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...graph.timegraph import TimeGraph
from ..budget import Budget
from ..network import Path, flatten
from .bounds import Bounds
from .limits import Limits, build_limits, whole_capacities, whole_loads
from .master import Objective, Relaxed, solve_master
from .pool import Pool
from .pooled import pooled_prices
from .pricing import LEAST_GAIN, Pricer

MOST_ROUNDS = 60
CLOSE_ENOUGH = 5e-5  # between the master and its bound, for each service: 0.005 points
IDLE_LOSS = 0.05  # an unused column that would lose this much is dropped
DIVES = 6
FEW_SPLIT = 5e-4  # processors, for each service; rounding them down costs less than 0.05 points


class Relaxation:
    def __init__(
        self, graph: TimeGraph, seed: Iterable[tuple[int, Path, int]], bounds: Bounds, report: Callable[[], None]
    ) -> None:
        self._groups, self._net, self._bounds, self._report = graph.groups, flatten(graph), bounds, report
        self._limits = build_limits(graph)
        self._pricer = Pricer(graph, whole_capacities(graph))
        self.pool = Pool(graph)
        self.pool.add((group, path) for group, path, _ in seed)
        # Memory is most of the matrix and seldom binds, so its rows join only once they are nearly full.
        self._watched = np.isfinite(self._limits.room)
        self._watched[self._net.memory : self._net.process] = False
        processors_mb = self._limits.room[self._net.process : self._net.energy]
        usual_mb = np.median(processors_mb[processors_mb > 0]) if processors_mb.any() else np.inf
        # Enough new paths in a round to move half of a group to other processors.
        self._wanted = 2 + np.minimum(self._groups.count * self._groups.raw_mb / usual_mb / 2, 200).astype(np.int64)

    def bound_quickly(self, graph: TimeGraph, objective: Objective) -> Floats:
        """Learn the bound of the pooled problem, and return its prices."""
        price = pooled_prices(graph, self._limits.room, self._bounds.unit_mb)
        self._bounds.learn(objective, price, self._limits, self._pricer.best_values(price, objective.reward))
        self._report()
        return price

    def branch(self) -> "Relaxation":
        """A copy whose columns come and go without touching these."""
        other = copy(self)
        other.pool = self.pool.copy()
        return other

    def converge(self, objective: Objective, budget: Budget) -> Relaxed | None:
        """The last master solution, over the pool as it then stands. None if there was no time for one."""
        relaxed, bound = None, np.inf
        for number in range(1, MOST_ROUNDS + 1):
            if (latest := self._solve(objective, self._limits, budget)) is None:
                break
            relaxed, overloaded = latest
            best = self._pricer.best_values(relaxed.price, objective.reward)
            bound = min(bound, self._bounds.learn(objective, relaxed.price, self._limits, best))
            self._report()
            if budget.spent or (not overloaded and bound - relaxed.value <= CLOSE_ENOUGH * self._groups.services):
                break
            if number % 4 == 0:
                relaxed = self._drop_idle(objective, relaxed)
            if not self._add_paths(objective, relaxed, best) and not overloaded:
                break
        return relaxed and self._padded(relaxed)

    def dive(self, objective: Objective, relaxed: Relaxed, budget: Budget) -> Relaxed:
        """Move towards whole services at every processor.

        Where energy is short, a processor gives up part of a service in order to transmit. Taking the rest of
        that service away frees energy there, and the traffic that moves in lets others finish theirs.
        """
        limits, processors = (
            replace(self._limits, room=self._limits.room.copy()),
            slice(self._net.process, self._net.energy),
        )
        for left in range(DIVES, 0, -1):
            load_mb = (self.pool.charges @ relaxed.services)[processors]
            whole_mb = whole_loads(load_mb + 1e-5, self._groups.raw_mb)
            split = np.flatnonzero(load_mb - whole_mb > 1e-5)
            if len(split) <= FEW_SPLIT * self._groups.services:
                break
            cheapest = split[np.argsort((load_mb - whole_mb)[split], kind="stable")[: -(-len(split) // (left + 1))]]
            limits.room[processors][cheapest] = whole_mb[cheapest]
            if (latest := self._solve(objective, limits, budget)) is None or latest[
                0
            ].rejected > relaxed.rejected + 0.5:
                break
            self._add_paths(objective, latest[0], self._pricer.best_values(latest[0].price, objective.reward))
            relaxed = self._padded(latest[0])
        return relaxed

    def _solve(self, objective: Objective, limits: Limits, budget: Budget) -> tuple[Relaxed, bool] | None:
        """Also says whether the solution overloads a resource that was left out."""
        counts, limit = self._groups.count, limits.room
        at_most = self.pool.charges @ counts[self.pool.group].astype(np.float64)
        at_most[limits.giver] = at_most[limits.taker] = np.inf
        rows = np.flatnonzero(self._watched & (at_most > limit))
        if (relaxed := solve_master(self.pool, counts, limits, rows, objective, budget)) is None:
            return None
        load = self.pool.charges @ relaxed.services
        overloaded = bool((~self._watched & (load > limit + 1e-6)).any())
        self._watched |= load > 0.5 * limit
        return relaxed, overloaded

    def _add_paths(self, objective: Objective, relaxed: Relaxed, best: Floats) -> bool:
        before, wanted = len(self.pool), np.where(best > relaxed.group_value + LEAST_GAIN, self._wanted, 0)
        self.pool.add(self._pricer.paths(relaxed.price, objective.reward, relaxed.group_value, wanted))
        return len(self.pool) > before

    def _drop_idle(self, objective: Objective, relaxed: Relaxed) -> Relaxed:
        pool = self.pool
        earned = objective.reward[pool.group] * pool.in_orbit - pool.charges.T @ relaxed.price
        kept = (relaxed.services > 0) | (earned > relaxed.group_value[pool.group] - IDLE_LOSS)
        pool.keep(kept)
        return replace(relaxed, services=relaxed.services[kept])

    def _padded(self, relaxed: Relaxed) -> Relaxed:
        return replace(relaxed, services=np.pad(relaxed.services, (0, len(self.pool) - len(relaxed.services))))
