"""Capacities cut down to what whole services can use. No plan is lost by it, and the relaxation gets much tighter."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints, totals
from ...graph.battery import room
from ...graph.problem import LAND, NO_BATTERY, PROCESS, STORE, TRANSMIT, Problem
from ..kernels.descent import Carries
from ..tolerance import ROUNDING
from .tallies import list_tallies

MOST_LOADS = 10_000


@dataclass(frozen=True, eq=False)
class Limits:
    """What the relaxation allows. A battery carries energy from one resource, `giver`, to the next, `taker`."""

    room: Floats  # by resource; with a battery, what is earned or there from the start
    giver: Ints
    taker: Ints
    most_carried_j: Floats

    def overload(self, load: Floats, carried_j: Floats) -> Floats:
        """By resource; negative where there is room."""
        load = load.copy()
        load[self.giver] += carried_j
        load[self.taker] -= carried_j
        return load - self.room

    def carries(self, rows: Ints, scale: Floats, carried_j: Floats) -> Carries:
        """For a kernel whose rows are these resources, each with its own scale."""
        giver, taker = rows.searchsorted(self.giver), rows.searchsorted(self.taker)
        return Carries(giver, taker, scale[giver], scale[taker], self.most_carried_j, carried_j)


def build_limits(problem: Problem, whole: Floats) -> Limits:
    """`whole` is what `whole_room` gives."""
    earned = problem.resources.capacity - problem.resources.used
    limit = np.where(problem.battery_of == NO_BATTERY, whole, earned)
    batteries = problem.batteries.select(problem.batteries.usable_j > 0)
    giver = batteries.resources.T  # by cycle and battery
    taker = np.roll(giver, -1, axis=0)
    if not problem.periodic:
        limit[giver[0]] += batteries.start_j
        giver, taker = giver[:-1], taker[:-1]
    return Limits(limit, giver.ravel(), taker.ravel(), np.tile(batteries.usable_j, len(giver)))


def whole_room(problem: Problem) -> Floats:
    """By resource: the room in it that whole services can use."""
    limit, loads_mb = np.maximum(room(problem), 0.0), problem.demands.load_mb
    if problem.largest_mb is not None:  # a fluid can use it all
        return limit
    processors = problem.owned_by(PROCESS)
    # A processor is also held to what its energy can pay for.
    paid_for_mb = totals(problem.own_resource, problem.largest_loads_mb(limit), len(limit))
    limit[processors] = np.minimum(limit, paid_for_mb)[processors]
    for kinds in [PROCESS], [LAND, TRANSMIT, STORE]:
        owned = problem.owned_by(*kinds)
        limit[owned] = whole_loads(limit[owned], loads_mb[:, :, kinds])
    if problem.tallies:
        tallies, their_processors = list_tallies(problem)
        limit[tallies] = whole_loads(
            np.minimum(limit[tallies], limit[their_processors]), np.array([problem.tallies.job_mb])
        )
    return limit


def whole_loads(limit_mb: Floats, sizes_mb: Floats) -> Floats:
    """The largest sum of sizes, with repeats, within each limit.

    Where too many sums lie below a limit, it is only cut to a multiple of the sizes' common divisor.
    """
    sizes_mb = np.unique(sizes_mb[sizes_mb > 0])
    reach_mb = limit_mb * (1 + ROUNDING)
    loads_mb = np.zeros(1)
    known_mb = float(reach_mb[np.isfinite(reach_mb)].max(initial=0.0))  # `loads_mb` lists every sum up to this
    for size_mb in sizes_mb.tolist():
        while size_mb <= known_mb:  # doubling the size reaches all of its multiples
            loads_mb = np.union1d(loads_mb, loads_mb + size_mb)
            loads_mb = loads_mb[loads_mb <= known_mb][:MOST_LOADS]
            if len(loads_mb) == MOST_LOADS:
                known_mb = float(loads_mb[-1])
            size_mb *= 2
    below_mb = loads_mb[np.searchsorted(loads_mb, reach_mb, side="right") - 1]
    beyond_mb = limit_mb
    sizes_kb = np.round(sizes_mb * 1000)
    if len(sizes_mb) and np.array_equal(sizes_kb / 1000, sizes_mb):
        divisor_mb = np.gcd.reduce(sizes_kb.astype(np.int64)) / 1000
        beyond_mb = np.floor(reach_mb / divisor_mb) * divisor_mb
    return np.minimum(np.where(reach_mb <= known_mb, below_mb, beyond_mb), limit_mb)


def largest_charges(problem: Problem) -> Floats:
    """By resource: the most that one step of one service takes from it, or 1 if that is nothing."""
    uses = problem.uses
    largest_mb = problem.demands.load_mb.max(axis=(0, 1))
    largest = np.zeros(len(problem.resources))
    np.maximum.at(largest, uses.resource, largest_mb[problem.arcs.kind[uses.arc]] * uses.per_mb)
    largest[list_tallies(problem)[0]] = largest_mb[PROCESS]
    return np.where(largest > 0, largest, 1.0)
