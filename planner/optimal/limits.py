"""Capacities cut down to what whole services can use. No plan is lost by it, and the relaxation gets much tighter."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.battery import spendable_j
from ...graph.timegraph import TimeGraph
from ..network import ROUNDING, capacities, flatten

MOST_LOADS = 10_000


@dataclass(frozen=True, eq=False)
class Limits:
    """What the relaxation allows. A battery carries energy from one resource, `giver`, to the next, `taker`."""

    room: Floats  # by resource; for energy, what is earned or there from the start
    giver: Ints
    taker: Ints
    most_carried_j: Floats


def build_limits(graph: TimeGraph) -> Limits:
    net, room = flatten(graph), whole_capacities(graph)
    room[net.energy :] = graph.energy_j.T.ravel()
    if not net.periodic:
        room[net.energy : net.energy + net.satellites] += net.start_j
    slots = np.arange(graph.energy_j.size - (0 if net.periodic else net.satellites))
    slots = slots[net.usable_j[slots % net.satellites] > 0]
    following = (slots + net.satellites) % graph.energy_j.size
    return Limits(room, net.energy + slots, net.energy + following, net.usable_j[slots % net.satellites])


def whole_capacities(graph: TimeGraph) -> Floats:
    """By resource. A processor is also held to what its energy can pay for."""
    net, limit = flatten(graph), capacities(graph)
    groups, processors = graph.groups, slice(net.process, net.energy)
    limit[processors] = np.minimum(limit[processors], affordable_mb(graph))
    limit[processors] = whole_loads(limit[processors], groups.raw_mb)
    limit[: net.process] = whole_loads(limit[: net.process], np.concatenate([groups.raw_mb, groups.processed_mb]))
    return limit


def affordable_mb(graph: TimeGraph) -> Floats:
    """By slot: the raw Mb that its energy could process if it sent nothing."""
    energy_j, j_per_mb = spendable_j(graph).T.ravel(), graph.process_j_per_mb.T.ravel()
    most_mb = np.full(len(energy_j), np.inf)
    np.divide(energy_j, j_per_mb, out=most_mb, where=j_per_mb > 0)
    return most_mb


def whole_loads(limit_mb: Floats, sizes_mb: Floats) -> Floats:
    """The largest sum of sizes, with repeats, within each limit.

    Where too many sums lie below a limit, it is only cut to a multiple of the sizes' common divisor.
    """
    sizes_mb, reach_mb = np.unique(sizes_mb), limit_mb * (1 + ROUNDING)
    loads_mb, known_mb = np.zeros(1), float(reach_mb[np.isfinite(reach_mb)].max(initial=0.0))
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
