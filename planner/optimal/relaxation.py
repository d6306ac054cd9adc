"""Column generation: solve the master, price new paths, and repeat until the bound meets it or stops nearing it."""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ...core.arrays import Floats
from ..budget import Budget
from .bounds import Bounds
from .columns import Columns
from .first_order import Pace
from .master import MOST_FOR_POLISH, Master
from .pricing import Pricer
from .quick_bound import quick_prices
from .relaxed import Relaxed
from .room import build_limits, whole_room
from .weights import Weights

PENALTIES = (4.0, 32.0, 256.0, 2048.0)  # for a rejection, in services saved; raised until delivery comes first
MOST_PENALTY = 500  # for the first of them, however small the unit; the master's steps would drown in more
LEAST_CHANGE_OF_UNIT = 1.3
MOST_ROUNDS = 200
SWEEPS = 60  # of the first-order master in a round
STIFFNESSES = (0.3, 0.3, 1.2)  # in turn: a soft master moves services quickly, and a stiff one prices
PATIENCE = 5  # rounds
COLUMNS_FOR_A_GAP = 300_000  # With so many, those rounds must gain the whole gap that is asked for.
POLISHES = 2
# Distances between the master and its bound, as multiples of that gap.
CLOSE_ENOUGH = 0.005
WORTH_POLISHING = 0.05
FAR = 10  # Prices still swing, and so can seem to stall.
_NOISE = 1e-3  # in the value that a solution loses


class Relaxation:
    """The problem with services that may be split.

    Args:
        seed: The first columns.
        bounds: Told of every bound that is found.
        report: Called after each, to show progress.
    """

    def __init__(self, seed: Columns, bounds: Bounds, report: Callable[[], None]) -> None:
        problem = self._problem = seed.problem
        self._bounds = bounds
        self._report = report
        room = whole_room(problem)
        self._limits = build_limits(problem, room)
        self._pricer = Pricer(problem, room)
        self._least_lost: float | None = None  # of split services, once that has been looked for
        self.master = Master(seed, self._limits, self._pricer)
        self._penalties = [penalty / int(problem.objective.value.min()) for penalty in PENALTIES]
        self.weights = Weights(usual_merit(seed), merit=1.0, penalty=self._penalties[0])

    def bound_quickly(self) -> Floats:
        """Learns the bound that `quick_prices` prove, and returns them."""
        if self._problem.objective.burden:
            price = np.zeros(len(self._limits.room))
            self._learn(self.weights, price)
            return price
        price = quick_prices(self._problem, self._limits.room, self.weights.unit)
        self._learn(replace(self.weights, penalty=0.0), price)
        return price

    def solve(self, budget: Budget) -> Relaxed | None:
        """With the first penalty at which it loses as little as it can. It goes on from where it was cut short."""
        if self._problem.objective.burden and not self.master.is_exact:
            self._find_unit(budget)
        found = None
        for penalty in self._penalties[self._penalties.index(self.weights.penalty) :]:
            weights = replace(self.weights, penalty=penalty)
            relaxed = self._converge(self.master, weights, budget)
            if relaxed is None:
                break
            found, self.weights = relaxed, weights
            if self._loses_least(relaxed, budget):
                break
        return found

    def bound_with_rejections(self, budget: Budget) -> None:
        """Each rejection that a plan has beyond the relaxation's loosens its bound by the penalty. So try a lower."""
        factor = 0.0 if self.master.columns.lost < 1 and not self._problem.objective.burden else 1 / 8
        weights = replace(self.weights, penalty=factor * self.weights.penalty)
        self._converge(self.master.branch(factor or 1.0), weights, budget)

    def _find_unit(self, budget: Budget) -> None:
        """The seed's burden can be many times the best. The master is tuned for a service to count for about 1."""
        while True:
            before = self.weights
            for stiffness in STIFFNESSES:
                relaxed = self.master.solve(before, budget, Pace(stiffness, SWEEPS // 2))
                if relaxed is None:
                    return
                self.master.add_paths(before, relaxed)
            factor = before.unit / usual_merit(self.master.columns)
            if factor < LEAST_CHANGE_OF_UNIT or self._penalties[0] * factor > MOST_PENALTY:
                return
            self._penalties = [penalty * factor for penalty in self._penalties]
            self.weights = Weights(before.unit / factor, 1.0, before.penalty * factor)
            self.master = self.master.branch(factor)

    def _loses_least(self, relaxed: Relaxed, budget: Budget) -> bool:
        noise = _NOISE if self.master.is_exact else max(1.0, CLOSE_ENOUGH * 10 * self._gap(budget))
        lost = relaxed.columns.lost
        if lost <= self._bounds.least_lost + noise:
            return True
        if self._least_lost is None:
            delivery = replace(self.weights, merit=0.0, penalty=1.0)
            delivering = self._converge(self.master.branch(1 / self.weights.penalty), delivery, budget)
            if delivering is None or budget.spent:
                return False
            self._least_lost = -delivering.earned
        return lost <= max(self._least_lost, self._bounds.least_lost) + noise

    def _converge(self, master: Master, weights: Weights, budget: Budget) -> Relaxed | None:
        """The master's last solution. None if there was no time for one."""
        relaxed = None
        bound = np.inf
        distances: list[float] = []
        close_enough = min(0.5, CLOSE_ENOUGH * self._gap(budget))
        for stiffness in islice(cycle(STIFFNESSES), MOST_ROUNDS):
            latest = master.solve(weights, budget, Pace(stiffness, SWEEPS))
            if latest is None:
                break
            relaxed = latest
            bound = min(bound, self._learn(weights, relaxed.price))
            distances.append(abs(bound - relaxed.earned) + relaxed.error)
            if budget.spent or distances[-1] <= close_enough:
                return relaxed
            if not master.is_exact and has_stalled(distances, self._gap(budget), len(master.columns)):
                break
            if not master.add_paths(weights, relaxed) and master.is_exact:
                break
        is_near = min(distances, default=0.0) <= WORTH_POLISHING * self._gap(budget)
        if master.is_exact or is_near or len(master.columns) > MOST_FOR_POLISH:
            return relaxed
        return self._polish(master, weights, budget) or relaxed

    def _polish(self, master: Master, weights: Weights, budget: Budget) -> Relaxed | None:
        """The first-order method has found nearly all the paths, so the simplex needs few rounds."""
        relaxed = None
        for _ in range(POLISHES):
            if relaxed and not master.add_paths(weights, relaxed):
                break
            latest = master.solve_exactly(weights, budget)
            if latest is None:
                break
            relaxed = latest
            self._learn(weights, relaxed.price)
        return relaxed

    def _gap(self, budget: Budget) -> float:
        """In services."""
        return budget.aim_pct / 100 * int(self._problem.demands.count.sum())

    def _learn(self, weights: Weights, price: Floats) -> float:
        best = self._pricer.best_values(price, weights.per_merit)
        bound = self._bounds.learn(weights, price, self._limits, best)
        self._report()
        return bound


def usual_merit(seed: Columns) -> float:
    """The size of one service's merit."""
    objective = seed.problem.objective
    if objective.burden is None:
        return float(objective.saved_mb.max()) or 1.0
    if (total := float(seed.merit @ seed.services)) < 0:
        return -total / float(seed.services[~seed.rejects].sum())
    burden = objective.burden
    return float(burden.toll.max() * burden.landing.max() + burden.waiting.max()) or 1.0


def has_stalled(distances: list[float], gap: float, columns: int) -> bool:
    """Whether the last rounds brought the master and its bound too little closer, for the work that they took."""
    patience = PATIENCE if min(distances) < FAR * gap else 2 * PATIENCE
    if len(distances) <= patience:
        return False
    before, now = min(distances[:-patience]), min(distances[-patience:])
    return before - now < min(gap * columns / COLUMNS_FOR_A_GAP, before / 2)
