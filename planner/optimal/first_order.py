"""The master programme by a first-order method. It is never exact, but each round goes on from the one before."""

from copy import deepcopy
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Floats
from ...graph.problem import PROCESS, Problem
from ..budget import Budget
from ..kernels.descent import Carries, Point, Programme, end_sweep, sweep
from .columns import Columns, to_sparse
from .relaxed import Relaxed
from .room import Limits, largest_charges
from .stripes import find_stripes, shuffle_stripes, sweep_stripes
from .weights import Weights

SWEEPS_FOR_IDLE = 5  # Idle columns are looked at only once in so many sweeps.
_LEAST_STIFFNESS = 1e-8  # so that a column without rows moves by a finite amount
NEARLY_FULL = 0.9  # Most links and memories never fill, so a resource gets its row only at this load.


class Pace(NamedTuple):
    stiffness: float  # what one sweep adds to a resource's price for one service, if it holds twice its room
    sweeps: int


class FirstOrder:
    """Keeps the prices, and what the batteries carry, from one call to the next."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._random = np.random.default_rng(0)
        self._turns = find_stripes(problem)
        self._price = np.zeros(len(limits.room))
        self._carried_j = np.zeros(len(limits.giver))
        self._has_row = problem.owned_by(PROCESS) & np.isfinite(limits.room)
        self._has_row[limits.giver] = True
        self._has_row[limits.taker] = True
        self._unit = largest_charges(problem)
        size = limits.room.copy()
        for resources in problem.batteries.resources[problem.batteries.usable_j > 0]:
            size[resources] = size[resources].mean()  # a battery evens out day and night
        self._size = np.maximum(size, self._unit)

    def resume(self, price: Floats, carried_j: Floats) -> None:
        """Goes on from the prices of a similar problem, and from what its batteries carried."""
        self._price = price.copy()
        self._carried_j = carried_j.copy()
        self._has_row |= price > 0

    @property
    def carried_j(self) -> Floats:
        return self._carried_j

    def branch(self, price_factor: float) -> Self:
        other = deepcopy(self)
        other._price *= price_factor
        return other

    def improve(self, columns: Columns, weights: Weights, limits: Limits, pace: Pace, budget: Budget) -> Relaxed:
        """One round, from the services that the columns have."""
        overload = limits.overload(columns.loads(), self._carried_j)
        self._has_row |= overload > (NEARLY_FULL - 1) * limits.room
        rows = np.flatnonzero(self._has_row)
        # A price has to move further where it is high, as it is when it decides on a rejection.
        level = np.maximum(self._price * self._unit, 1.0)
        scale = np.sqrt(pace.stiffness * level / (self._unit * self._size))[rows]

        matrix = columns.matrix(rows, scale)
        earns = weights.earnings(columns)
        charges = to_sparse(matrix, len(rows))
        softness = 1 / (
            to_sparse(matrix._replace(amount=matrix.amount**2), len(rows)) @ np.ones(len(rows)) + _LEAST_STIFFNESS
        )
        carries = limits.carries(rows, scale, self._carried_j)
        multiplier = self._price[rows] / scale
        pressure = multiplier + overload[rows] * scale
        point = Point(columns.services.copy(), np.arange(len(columns)), columns.first_column[1:].copy(), pressure)
        programme = Programme(columns.first_column, earns, softness, matrix)
        mean = self._descend(programme, point, carries, multiplier, pace.sweeps, budget)
        self._price[rows] = multiplier * scale

        price = np.zeros(len(self._price))
        price[rows] = mean * scale
        columns = columns.carrying(point.services)
        excess = np.maximum(limits.overload(columns.loads(), self._carried_j), 0.0)
        earned = float((earns * point.services).sum() - (excess * price).sum())
        error = float((excess * np.maximum(price, 1 / self._unit)).sum())
        return Relaxed(columns, price, earns - charges @ mean, earned, error)

    def _descend(
        self, programme: Programme, point: Point, carries: Carries, multiplier: Floats, most_sweeps: int, budget: Budget
    ) -> Floats:
        """Returns the mean of the multipliers over all sweeps, which is steadier than the last."""
        summed = np.zeros(len(multiplier))
        sweeps = 0
        while sweeps < most_sweeps and not (sweeps and budget.spent):
            with_idle = sweeps % SWEEPS_FOR_IDLE == 0
            if with_idle:
                turns = shuffle_stripes(self._turns, self._random)
            sweep_stripes(partial(sweep, programme, point, with_idle=with_idle), turns, programme.matrix)
            end_sweep(carries, point.pressure, multiplier, summed)
            sweeps += 1
        return summed / sweeps
