"""The problem's tables as the named tuples that compiled loops take, and a service's window in them.

A *window* is the slots from a service's first cycle to its last. Its *rows* number them from 0, and go on
counting where a periodic horizon wraps. Searches keep their labels by row.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.problem import LAND, Problem
from .compiling import inlined


class Network(NamedTuple):
    """The slots and arcs. The fields are those of `Problem`."""

    first_slot: Ints  # by cycle
    cycle: Ints  # by slot, as are the next four
    satellite: Ints
    energy: Ints
    offset_s: Floats
    first_arc: Ints
    kind: Ints  # by arc, as are the next three
    tail: Ints
    head: Ints
    toll: Floats  # of `Burden`, as are a demand's last two; zeros under saving


class UseTable(NamedTuple):
    first: Ints  # by arc
    resource: Ints
    per_mb: Floats
    tally: Ints  # by arc, as in `Tallies`
    job_mb: float


class DemandTable(NamedTuple):
    slot: Ints
    stage: Ints
    last_stage: Ints
    first_cycle: Ints
    last_cycle: Ints
    due_after_s: Floats
    load_mb: Floats
    landing: Floats
    waiting: Floats


class Demand(NamedTuple):
    """One row of a DemandTable."""

    slot: int
    stage: int
    last_stage: int
    first_cycle: int
    last_cycle: int
    due_after_s: float
    load_mb: Floats  # (stages, kinds of arc)
    landing: Floats  # by stage
    waiting: float


class Stretch(NamedTuple):
    """One cycle of a window."""

    first: int  # slot
    stop: int
    shift: int  # a slot's row is its number plus this
    waited: int  # the cycles of the window before it


def network_of(problem: Problem) -> Network:
    slots, arcs = problem.slots, problem.arcs
    by_slot = slots.cycle, slots.satellite, slots.energy, problem.offset_s, problem.first_arc
    return Network(*plain(problem.first_slot, *by_slot, arcs.kind, arcs.tail, arcs.head, problem.burden.toll))


def uses_of(problem: Problem) -> UseTable:
    first, resource, per_mb, tally = plain(
        problem.first_use, problem.uses.resource, problem.uses.per_mb, problem.tally_of
    )
    return UseTable(first, resource, per_mb, tally, problem.tallies.job_mb if problem.tallies else 1.0)


def demands_of(problem: Problem) -> DemandTable:
    demands = problem.demands
    window = problem.first_cycle, demands.last_cycle, demands.due_after_s
    burden = problem.burden.landing, problem.burden.waiting
    return DemandTable(*plain(demands.slot, demands.stage, demands.last_stage, *window, demands.load_mb, *burden))


def plain(*arrays: Any) -> list[Any]:
    """Contiguous and writable. numba would compile anew for every other layout."""
    return [np.require(array, requirements=["C", "W"]) for array in arrays]


@inlined
def demand_at(demands: DemandTable, number: int) -> Demand:
    return Demand(
        demands.slot[number],
        demands.stage[number],
        demands.last_stage[number],
        demands.first_cycle[number],
        demands.last_cycle[number],
        demands.due_after_s[number],
        demands.load_mb[number],
        demands.landing[number],
        demands.waiting[number],
    )


@inlined
def landings_stop(net: Network, demand: Demand, slot: int, cycle: int) -> int:
    """Where the slot's arcs end by which the demand may land. If the slot is too late, that is where they begin."""
    is_in_time = (cycle < demand.last_cycle) | (net.offset_s[slot] < demand.due_after_s)
    return int(net.first_arc[slot, LAND + is_in_time])


@inlined
def burden_of(net: Network, demand: Demand, arc: int, stage: int, waited: int) -> float:
    """Of one service that lands by `arc`."""
    return float(net.toll[arc] * demand.landing[stage] + demand.waiting * waited)


@inlined
def tallied_mb(uses: UseTable, load_mb: float) -> float:
    """What a job takes from its processor's tally."""
    return float(np.floor(load_mb / uses.job_mb) * uses.job_mb)


@inlined
def stretch_of(first_slot: Ints, first_cycle: int, cycle: int) -> Stretch:
    """Of the window that begins in `first_cycle`."""
    laps, within = divmod(cycle, len(first_slot) - 1)
    shift = laps * first_slot[-1] - first_slot[first_cycle]
    return Stretch(first_slot[within], first_slot[within + 1], shift, cycle - first_cycle)


def most_rows(problem: Problem, cycles: int | None = None) -> int:
    """Enough rows for a window of so many cycles, or for any demand's, and for the cycle that storing leads into."""
    if cycles is None:
        cycles = int((problem.demands.last_cycle - problem.first_cycle).max(initial=0)) + 1
    return (cycles + 1) * most_slots(problem)


def most_slots(problem: Problem) -> int:
    """In any one cycle."""
    return int(np.diff(problem.first_slot).max())


@inlined
def ring_place(queue: Ints, place: int) -> int:
    """A place in a queue that goes round, for one that is less than a lap past its end. A division is slower."""
    return place if place < len(queue) else place - len(queue)
