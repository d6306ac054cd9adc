"""Column generation: solve the master, price new paths at its duals, and repeat until the bound meets it."""

import math
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...graph.paths import Booking
from ...graph.problem import PROCESS, STORE, Problem
from ..budget import Budget
from ..kernels.offers import LEAST_GAIN
from .bounds import Bounds
from .columns import Columns
from .master import Relaxed, Weights, solve_master
from .pricing import Pricer
from .quick_bound import quick_prices
from .room import Limits, build_limits, whole_loads, whole_room

MOST_ROUNDS = 60
CLOSE_ENOUGH = 5e-5  # between the master and its bound, for each service: 0.005 points
IDLE_LOSS = 0.05  # an unused column that would lose this much is dropped
DIVES = 6
FEW_SPLIT = 5e-4  # processors, for each service; rounding them down costs less than 0.05 points


class Relaxation:
    """The problem with services that may be split.

    Args:
        problem: What is planned.
        seed: Bookings whose paths are the first columns.
        bounds: Told of every bound that is found.
        report: Called after each, to show progress.
    """

    def __init__(self, problem: Problem, seed: Iterable[Booking], bounds: Bounds, report: Callable[[], None]) -> None:
        self._problem = problem
        self._objective = problem.objective
        self._services = int(problem.demands.count.sum())
        self._bounds = bounds
        self._report = report
        room = whole_room(problem)
        self.limits = build_limits(problem, room)
        self._pricer = Pricer(problem, room)
        self.columns = Columns(problem)
        self.columns.add((booking.demand, booking.path) for booking in seed)
        # Memory is most of the matrix and seldom binds, so its rows join only once they are half full.
        self._watched = np.isfinite(self.limits.room) & ~problem.owned_by(STORE)
        self._processors = np.flatnonzero(problem.owned_by(PROCESS))
        self._jobs_mb = problem.demands.load_mb[:, :, PROCESS]
        processors_mb = room[self._processors]
        usual_mb = np.median(processors_mb[processors_mb > 0]) if processors_mb.any() else np.inf
        # Enough new paths in a round to move half of a demand to other processors.
        processors_filled = problem.demands.count * self._jobs_mb.sum(axis=1) / usual_mb
        self._wanted = 2 + np.minimum(processors_filled / 2, 200).astype(np.int64)

    def bound_quickly(self, weights: Weights) -> Floats:
        """Learns the bound that `quick_prices` prove, and returns them."""
        price = quick_prices(self._problem, self.limits.room, weights.unit_mb)
        self._bounds.learn(weights, price, self.limits, self._best_values(weights, price))
        self._report()
        return price

    def branch(self) -> "Relaxation":
        """A copy whose columns come and go without touching these."""
        other = copy(self)
        other.columns = self.columns.copy()
        return other

    def converge(self, weights: Weights, budget: Budget) -> Relaxed | None:
        """The last master solution, over the columns as they then stand. None if there was no time for one."""
        relaxed = None
        bound = np.inf
        for number in range(1, MOST_ROUNDS + 1):
            latest = self._solve(weights, self.limits, budget)
            if latest is None:
                break
            relaxed, overloaded = latest
            best = self._best_values(weights, relaxed.price)
            bound = min(bound, self._bounds.learn(weights, relaxed.price, self.limits, best))
            self._report()
            is_close = bound - relaxed.earned <= CLOSE_ENOUGH * self._services
            if budget.spent or (is_close and not overloaded):
                break
            if number % 4 == 0:
                relaxed = self._drop_idle(weights, relaxed)
            if not self._add_paths(weights, relaxed, best) and not overloaded:
                break
        return relaxed and self._padded(relaxed)

    def dive(self, weights: Weights, relaxed: Relaxed, budget: Budget) -> Relaxed:
        """Moves towards whole services at every processor.

        Where energy is short, a processor gives up part of a service in order to transmit. Taking the rest of
        that service away frees energy there, and the traffic that moves in lets others finish theirs.
        """
        limits = replace(self.limits, room=self.limits.room.copy())
        for dives_left in range(DIVES, 0, -1):
            load_mb = (self.columns.charges @ relaxed.services)[self._processors]
            whole_mb = whole_loads(load_mb + 1e-5, self._jobs_mb)
            part_mb = load_mb - whole_mb
            split = np.flatnonzero(part_mb > 1e-5)
            if len(split) <= FEW_SPLIT * self._services:
                break
            cheapest_first = split[np.argsort(part_mb[split], kind="stable")]
            cut = cheapest_first[: math.ceil(len(split) / (dives_left + 1))]
            limits.room[self._processors[cut]] = whole_mb[cut]
            latest = self._solve(weights, limits, budget)
            if latest is None:
                break
            deeper, _ = latest
            if deeper.lost > relaxed.lost + 0.5:
                break
            self._add_paths(weights, deeper, self._best_values(weights, deeper.price))
            relaxed = self._padded(deeper)
        return relaxed

    def _solve(self, weights: Weights, limits: Limits, budget: Budget) -> tuple[Relaxed, bool] | None:
        """Also says whether the solution overloads a resource that was left out."""
        columns = self.columns
        at_most = columns.charges @ self._objective.count[columns.demand].astype(np.float64)
        at_most[limits.giver] = np.inf
        at_most[limits.taker] = np.inf
        rows = np.flatnonzero(self._watched & (at_most > limits.room))
        relaxed = solve_master(columns, self._objective, limits, rows, weights, budget)
        if relaxed is None:
            return None
        load = columns.charges @ relaxed.services
        overloaded = bool((~self._watched & (load > limits.room + 1e-6)).any())
        self._watched |= load > 0.5 * limits.room
        return relaxed, overloaded

    def _best_values(self, weights: Weights, price: Floats) -> Floats:
        return self._pricer.best_values(price, weights.reward(self._objective.gain_mb))

    def _add_paths(self, weights: Weights, relaxed: Relaxed, best: Floats) -> bool:
        """Says whether there were any new ones."""
        before = len(self.columns)
        wanted = np.where(best > relaxed.demand_price + LEAST_GAIN, self._wanted, 0)
        reward = weights.reward(self._objective.gain_mb)
        self.columns.add(self._pricer.paths(relaxed.price, reward, relaxed.demand_price, wanted))
        return len(self.columns) > before

    def _drop_idle(self, weights: Weights, relaxed: Relaxed) -> Relaxed:
        columns = self.columns
        earned = weights.reward(columns.saved_mb) - columns.charges.T @ relaxed.price
        kept = (relaxed.services > 0) | (earned > relaxed.demand_price[columns.demand] - IDLE_LOSS)
        columns.keep(kept)
        return replace(relaxed, services=relaxed.services[kept])

    def _padded(self, relaxed: Relaxed) -> Relaxed:
        """With no services on the columns that have been added since."""
        added = len(self.columns) - len(relaxed.services)
        return replace(relaxed, services=np.pad(relaxed.services, (0, added)))
