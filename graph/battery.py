"""Batteries under a plan: level(t) = min(capacity, level(t−1) + earned(t) − used(t)).

A periodic horizon is in its steady state: it begins at the highest level that it can also end with.
"""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from .timegraph import Batteries, TimeGraph


@dataclass(frozen=True, eq=False)
class Charge:
    """The first axis is the satellite. One without a battery has zeros."""

    level_j: Floats  # (satellites, cycles), at each cycle's end
    depth_pct: Floats  # of the deepest discharge, as a share of the capacity
    full_cycles: Floats  # all falls in the level together, in capacities


def measure_charge(graph: TimeGraph, used_j: Floats) -> Charge | None:
    if graph.batteries is None:
        return None
    capacity_j, level_j = graph.batteries.capacity_j, _levels_j(graph, graph.batteries, graph.energy_j - used_j)
    per_j = np.divide(1.0, capacity_j, out=np.zeros_like(capacity_j), where=capacity_j > 0)
    level_j = np.maximum(level_j, graph.batteries.reserve_j[:, None])  # only rounding can take a valid plan lower
    fallen_j = np.maximum(-np.diff(level_j), 0.0).sum(axis=1)
    return Charge(level_j[:, 1:], 100 * (capacity_j - level_j.min(axis=1)) * per_j, fallen_j * per_j)


def spendable_j(graph: TimeGraph, used_j: Floats | float = 0.0) -> Floats:
    """By slot: how much more could be spent there alone, with enough left for all that is used later."""
    net_j = graph.energy_j - used_j
    if graph.batteries is None:
        return net_j
    before_j = _levels_j(graph, graph.batteries, net_j)[:, :-1] - graph.batteries.reserve_j[:, None]
    spare_j, needed_j = np.empty_like(net_j), np.zeros(len(net_j))
    for _ in range(2 if graph.periodic else 1):
        for cycle in reversed(range(graph.cycles)):
            spare_j[:, cycle] = before_j[:, cycle] + net_j[:, cycle] - needed_j
            needed_j = np.maximum(needed_j - net_j[:, cycle], 0.0)
    return np.minimum(spare_j, net_j.sum(axis=1, keepdims=True)) if graph.periodic else spare_j


def _levels_j(graph: TimeGraph, batteries: Batteries, net_j: Floats) -> Floats:
    """(satellites, cycles + 1): at the start, then at each cycle's end."""
    level_j = np.empty((len(net_j), graph.cycles + 1))
    level_j[:, -1] = batteries.capacity_j if graph.periodic else batteries.start_j
    for _ in range(2 if graph.periodic else 1):  # one lap from full finds the steady state
        level_j[:, 0] = level_j[:, -1]
        for cycle in range(graph.cycles):
            level_j[:, cycle + 1] = np.minimum(batteries.capacity_j, level_j[:, cycle] + net_j[:, cycle])
    return level_j
