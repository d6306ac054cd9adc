"""The graph in the flat form that compiled loops take, and the way back from their paths to a plan.

Every limit is one *resource*: the links first, then memory, processing and energy for each slot.
A slot's number is cycle × satellites + satellite.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.arrays import Floats, Ints
from ..graph.battery import spendable_j
from ..graph.plan import NO_CAPACITY, NO_CONTACT, Plan, Rejection, Route, Step, action_of
from ..graph.reach import reachable_groups
from ..graph.timegraph import TimeGraph

# A limit that is met exactly must not be lost to rounding. The verifier allows ten times this.
ROUNDING = 1e-10

# (cycle, node, to) for each step, end to end. `to` is the node itself for processing.
Path: TypeAlias = tuple[int, ...]


class Network(NamedTuple):
    satellites: int
    cycles: int
    memory: int  # the first resource of each kind
    process: int
    energy: int
    link_start: Ints  # by slot
    link_target: Ints
    link_j_per_mb: Floats
    process_j_per_mb: Floats  # by slot
    periodic: bool
    usable_j: Floats  # by satellite: what its battery holds above the reserve, or 0
    start_j: Floats  # and how much of that an open horizon starts with


class Service(NamedTuple):
    """What the services of one group have in common."""

    source: int
    first_cycle: int
    last_cycle: int
    raw_mb: float
    processed_mb: float


def flatten(graph: TimeGraph) -> Network:
    links, slots = len(graph.links), graph.memory_mb.size
    usable_j = start_j = np.zeros(len(graph.satellites))
    if batteries := graph.batteries:
        usable_j, start_j = batteries.capacity_j - batteries.reserve_j, batteries.start_j - batteries.reserve_j
    return Network(
        len(graph.satellites),
        graph.cycles,
        links,
        links + slots,
        links + 2 * slots,
        graph.link_start,
        np.ascontiguousarray(graph.links.target),
        np.ascontiguousarray(graph.links.energy_j_per_mb),
        graph.process_j_per_mb.T.flatten(),
        bool(graph.periodic),
        usable_j * (1 + ROUNDING),
        start_j * (1 + ROUNDING),
    )


def capacities(graph: TimeGraph) -> Floats:
    """By resource, in Mb or joules. A battery's cycles share their energy: each may spend this much, but not all."""
    slots = (graph.memory_mb, graph.process_mb, spendable_j(graph))
    return np.concatenate([graph.links.capacity_mb, *(limit.T.ravel() for limit in slots)])


def services_of(graph: TimeGraph) -> list[Service]:
    groups = graph.groups
    columns = (groups.satellite, groups.cycle, graph.last_cycle, groups.raw_mb, groups.processed_mb)
    return [Service(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def assemble(graph: TimeGraph, planner: str, bookings: Iterable[tuple[int, Path, int]]) -> Plan:
    """The plan made of (group, path, count) bookings. Whatever they leave out is rejected."""
    counts: Counter[tuple[int, Path]] = Counter()
    left = graph.groups.count.tolist()
    for group, path, count in bookings:
        counts[group, path] += count
        left[group] -= count
    step = cache(_step)  # routes share most of their steps
    routes = [
        Route(group, count, tuple(map(step, zip(path[::3], path[1::3], path[2::3], strict=True))))
        for (group, path), count in counts.items()
        if count
    ]
    routes.sort(key=lambda route: route.group)
    return Plan(planner, tuple(routes), list_rejections(graph, left))


def list_rejections(graph: TimeGraph, left: list[int]) -> tuple[Rejection, ...]:
    """For the services that each group has left over."""
    if not any(left):
        return ()
    causes = np.where(reachable_groups(graph), NO_CAPACITY, NO_CONTACT).tolist()
    return tuple(Rejection(group, count, causes[group]) for group, count in enumerate(left) if count)


def _step(place: tuple[int, int, int]) -> Step:
    cycle, node, to = place
    return Step(cycle, action_of(node, to), node, to)
