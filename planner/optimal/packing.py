"""Packs whole services of several sizes tightly, by letting them bargain for room.

Cutting each path to whole services leaves every resource a little unused, and in none enough for a large job. Here
the services are whole from the start and may overload a resource. The fines for that rise until nearly all fit.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.battery import next_level_j
from ...graph.problem import PROCESS
from ..budget import Budget
from ..kernels.packing import TRACE, Terms, move_energy, move_services
from .columns import Columns, to_sparse
from .first_order import Pace
from .master import LEAST_GAIN, Master
from .relaxed import Relaxed
from .room import Limits, largest_charges
from .stripes import find_stripes, shuffle_stripes, sweep_stripes
from .tallies import list_tallies, usual_job_mb
from .weights import Weights

SHARING_ROUNDS = 4
SHARING_PACE = Pace(stiffness=0.5, sweeps=30)
ROUNDS = 40  # in which prices still move
LAST_ROUNDS = 5  # in which they stand still, and only the fines rise
SWEEPS = 6  # in a round
# In the first round and after ROUNDS, as multiples of a resource's price, or of 1 if that is more.
STIFFNESS = (0.2, 1.0)
FINE = (0.1, 1.0)
LAST_FINE = 32.0
PRICE_STEP = 0.15  # of the way to the price at the present load, after each sweep
# A resource's own fine is multiplied by this after each sweep that leaves it overloaded.
GRUDGE = 1.2
MOST_GRUDGE = 1000.0
MOST_PRICED_GRUDGE = 10.0
NEW_PATHS = 8  # for each demand in a round
IDLE_ROUNDS = 4
NEARLY_FULL = 3  # services; a resource with room for more is left out of a round


class Packing:
    """Starts from a solution that splits services, with the prices that go with it."""

    def __init__(self, relaxed: Relaxed, master: Master, weights: Weights, seed: int) -> None:
        columns, limits = relaxed.columns, master.limits
        self._pricer = master.pricer
        self._weights = weights
        self._random = np.random.default_rng(seed)
        self._turns = find_stripes(columns.problem)
        self._unit = largest_charges(columns.problem)
        self._price = relaxed.price * self._unit
        self._limits = limits
        self._grudge = np.ones(len(limits.room))
        self._carried_j = _carry_leftovers(columns, limits)
        self._columns = columns.carrying(_round_keeping_sums(columns.services))  # and so each demand's count

    def run(self, budget: Budget) -> Columns:
        """Returns whole services, which may still overload a few resources. A time limit makes it skip rounds."""
        rounds = ROUNDS + LAST_ROUNDS
        number = 0
        while number < rounds and not budget.spent:
            stiffness = _between(*STIFFNESS, min(number / ROUNDS, 1.0))
            if number < ROUNDS:
                self.bargain(stiffness, _between(*FINE, number / ROUNDS), PRICE_STEP)
            else:
                self.bargain(stiffness, _between(FINE[1], LAST_FINE, (number + 1 - ROUNDS) / LAST_ROUNDS), 0.0)
            number = max(number + 1, math.ceil(rounds * budget.share_spent))
        return self._columns

    def bargain(self, stiffness: float, fine: float, price_step: float) -> None:
        """One round: some sweeps, and then new paths."""
        columns, limits = self._columns, self._limits
        overload = limits.overload(columns.loads(), self._carried_j) / self._unit
        is_tight = np.isfinite(overload) & ((overload > -NEARLY_FULL) | (self._price > 0))
        rows = np.union1d(np.flatnonzero(is_tight), [limits.giver, limits.taker])
        scale = 1 / self._unit[rows]
        taken = columns.matrix(rows, scale)
        carries = limits.carries(rows, scale, self._carried_j)
        earns = self._weights.earnings(columns)
        services = columns.services.astype(np.int64)
        overload, price, grudge = overload[rows], self._price[rows], self._grudge[rows]
        level = np.maximum(price, 1.0)
        for _ in range(SWEEPS):
            terms = Terms(overload, price, stiffness * level, fine * level * grudge)
            move = partial(move_services, columns.first_column, earns, taken, services, terms)
            sweep_stripes(move, shuffle_stripes(self._turns, self._random), taken)
            move_energy(carries, terms)
            price = np.maximum(price + price_step * terms.stiffness * overload, 0.0)
            grudge = np.where(overload > TRACE, np.minimum(grudge * GRUDGE, MOST_GRUDGE), grudge)
        self._price[rows], self._grudge[rows] = price, grudge

        fined = np.where(overload > TRACE, fine * level * np.minimum(grudge, MOST_PRICED_GRUDGE), 0.0)
        asked = np.maximum(price + stiffness * level * overload, 0.0) + fined
        self._columns = columns.carrying(services.astype(np.float64))
        self._add_paths(rows, asked, earns - to_sparse(taken, len(rows)) @ asked)

    def _add_paths(self, rows: Ints, asked: Floats, net: Floats) -> None:
        """`asked` is the price of each of these resources, and `net` what each column earns at those prices."""
        columns = self._columns
        price = np.zeros(len(self._price))
        price[rows] = asked / self._unit[rows]
        to_beat = np.maximum.reduceat(net, columns.first_column[:-1]) + LEAST_GAIN
        new = self._pricer.paths(price, self._weights.per_merit, to_beat, np.full(len(to_beat), NEW_PATHS))
        aged = columns.aged(columns.services > 0)
        self._columns = aged.keep(aged.age < IDLE_ROUNDS).add(new)


def share_out_large_jobs(master: Master, weights: Weights, budget: Budget) -> Relaxed | None:
    """A solution in which most processors have a whole number of large jobs. `master` is left as it is.

    What one cycle is rounded up by, the satellite's next is rounded down by, since sending can shift between them.
    """
    problem = master.columns.problem
    job_mb = usual_job_mb(problem)
    counted = list_tallies(problem)[0] if problem.tallies else np.flatnonzero(problem.owned_by(PROCESS))
    counted = counted[np.lexsort((problem.resources.cycle[counted], problem.resources.owner[counted]))]
    jobs = _round_keeping_sums(master.columns.loads()[counted] / job_mb)
    room = master.limits.room.copy()
    room[counted] = np.minimum(room[counted], jobs * job_mb)
    master = master.branch()
    master.limits = replace(master.limits, room=room)
    for _ in range(SHARING_ROUNDS):
        if (relaxed := master.solve(weights, budget, SHARING_PACE)) is not None:
            master.add_paths(weights, relaxed)
    return master.solve(weights, budget, SHARING_PACE)


def _carry_leftovers(columns: Columns, limits: Limits) -> Floats:
    """What the batteries carry if each cycle passes on all that it can."""
    unspent_j = limits.room - columns.loads()
    found_j = np.zeros(len(unspent_j))
    carried_j = np.zeros(len(limits.giver))
    cycle = columns.problem.resources.cycle[limits.giver]
    lap = np.split(np.arange(len(cycle)), np.flatnonzero(np.diff(cycle)) + 1)
    for carries in lap * (2 if columns.problem.periodic else 1):
        giver = limits.giver[carries]
        level_j = next_level_j(found_j[giver], unspent_j[giver], limits.most_carried_j[carries])
        carried_j[carries] = found_j[limits.taker[carries]] = np.maximum(level_j, 0.0)
    return carried_j


def _round_keeping_sums(amounts: Floats) -> Floats:
    """Whole numbers, of which every run adds up to within 1 of what the same run of `amounts` does."""
    summed = np.cumsum(np.maximum(amounts, 0.0))  # the simplex may leave a trace below 0
    return np.diff(np.round(summed), prepend=0.0)


def _between(first: float, last: float, share: float) -> float:
    """On a scale of ratios."""
    return float(first * (last / first) ** share)
