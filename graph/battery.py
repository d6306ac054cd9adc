"""The battery rule: level(t) = min(capacity, level(t−1) + earned(t) − used(t)).

A periodic horizon is in its steady state: it begins at the highest level that it can also end with.

The first three functions take one battery in the planners' compiled loops, and all batteries at once here.
`resources[cycle]` is then one index of `unspent_j` or an array of them, and each figure is one number or an array.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.wording import energy_text
from .problem import Problem
from .timegraph import Batteries, TimeGraph


def next_level_j(level_j: Any, unspent_j: Any, capacity_j: Any) -> Any:
    """The level after a cycle that earns `unspent_j` more than it uses."""
    return np.minimum(capacity_j, level_j + unspent_j)


def wrap_around(unspent_j: Floats, resources: Ints, capacity_j: Any) -> tuple[Any, Any, Any]:
    """For a periodic horizon: its first level, what must be left at its end, and what it earns beyond its use."""
    level_j = capacity_j  # one lap from full finds the steady state
    needed_j = 0.0
    surplus_j = 0.0
    for cycle in range(len(resources)):
        level_j = next_level_j(level_j, unspent_j[resources[cycle]], capacity_j)
        needed_j = np.maximum(0.0, needed_j - unspent_j[resources[-1 - cycle]])
        surplus_j = surplus_j + unspent_j[resources[cycle]]
    return level_j, needed_j, surplus_j


def look_ahead(unspent_j: Floats, resources: Ints, usable_j: Any, start_j: Any, periodic: bool, left_j: Floats) -> None:
    """Writes into `left_j` what each cycle may still spend: what it finds and earns, less what later ones need."""
    level_j = start_j
    needed_j = 0.0
    surplus_j = np.inf
    if periodic:
        level_j, needed_j, surplus_j = wrap_around(unspent_j, resources, usable_j)
    for cycle in range(len(resources)):
        resource = resources[cycle]
        left_j[resource] = level_j + unspent_j[resource]
        level_j = next_level_j(level_j, unspent_j[resource], usable_j)
    for cycle in range(len(resources) - 1, -1, -1):
        resource = resources[cycle]
        left_j[resource] = np.minimum(left_j[resource] - needed_j, surplus_j)
        needed_j = np.maximum(0.0, needed_j - unspent_j[resource])


def room(problem: Problem, taken: Floats | float = 0.0) -> Floats:
    """By resource: how much more could be taken from it alone, once a plan has `taken` its part.

    The cycles of one battery share their charge. Each may spend its room, but not all of them together.
    """
    unspent = problem.resources.capacity - problem.resources.used - taken
    left = unspent.copy()
    batteries = problem.batteries
    if len(batteries):
        look_ahead(unspent, batteries.resources.T, batteries.usable_j, batteries.start_j, problem.periodic, left)
    return left


@dataclass(frozen=True, eq=False)
class Charge:
    """The first axis is the satellite. One without a battery has zeros."""

    level_j: Floats  # (satellites, cycles), at each cycle's end
    depth_pct: Floats  # of the deepest discharge, as a share of the capacity
    full_cycles: Floats  # all falls in the level together, in capacities


def measure_charge(graph: TimeGraph, used_j: Floats) -> Charge | None:
    """The batteries under a plan that uses `used_j` by satellite and cycle. None if there are no batteries."""
    if graph.batteries is None:
        return None
    capacity_j = graph.batteries.capacity_j
    # Only rounding can take a valid plan below the reserve.
    level_j = np.maximum(_levels_j(graph, graph.batteries, used_j), graph.batteries.reserve_j[:, None])
    per_j = np.divide(1.0, capacity_j, out=np.zeros_like(capacity_j), where=capacity_j > 0)
    depth_pct = 100 * (capacity_j - level_j.min(axis=1)) * per_j
    fallen_j = np.maximum(-np.diff(level_j), 0.0).sum(axis=1)
    return Charge(level_j[:, 1:], depth_pct, fallen_j * per_j)


def _levels_j(graph: TimeGraph, batteries: Batteries, used_j: Floats) -> Floats:
    """By satellite: at the start, and then as each cycle ends."""
    unspent_j = (graph.energy_j - used_j).T
    levels_j = [batteries.start_j]
    if graph.periodic:
        levels_j[0], _, _ = wrap_around(unspent_j, np.arange(graph.cycles), batteries.capacity_j)
    for change_j in unspent_j:
        levels_j.append(next_level_j(levels_j[-1], change_j, batteries.capacity_j))
    return np.column_stack(levels_j)


def find_idle_fault(graph: TimeGraph) -> str | None:
    """A sentence on the first satellite whose idle cores alone overdraw its energy, if there is one."""
    if graph.idle_j is None:
        return None
    batteries = graph.batteries or Batteries(*np.zeros((3, len(graph.satellites))))
    idle_j = graph.idle_j * (1 - 1e-12)  # a budget that is met exactly must not be lost to rounding
    for node, cycle in np.argwhere((idle_j > graph.energy_j) & (batteries.capacity_j == 0)[:, None])[:1]:
        return (
            f"the idle cores of {graph.satellites[node]!r} draw {idle_j[node, cycle]:,.6g} J in cycle {cycle}, "
            f"but it has only {graph.energy_j[node, cycle]:,.6g} J."
        )
    for node in np.flatnonzero(graph.periodic & (idle_j.sum(axis=1) > graph.energy_j.sum(axis=1)))[:1]:
        return (
            f"the idle cores of {graph.satellites[node]!r} draw {energy_text(idle_j[node].sum())} in a period, "
            f"but it earns only {energy_text(graph.energy_j[node].sum())}."
        )
    level_j = _levels_j(graph, batteries, idle_j)[:, 1:]
    for node, cycle in np.argwhere(level_j < batteries.reserve_j[:, None])[:1]:
        return (
            f"the idle cores of {graph.satellites[node]!r} alone take its battery to "
            f"{energy_text(level_j[node, cycle])} in cycle {cycle}, "
            f"below its reserve of {energy_text(batteries.reserve_j[node])}."
        )
    return None
