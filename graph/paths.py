"""Paths on the problem's arcs, and the way between them and a plan's routes.

A path lists every arc from a demand's slot to the ground. A route leaves out the storing, and names places.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Bools, Floats, Ints, count_before, find_rows, spread
from ..core.table import Table
from .plan import Route, Step, action_of
from .problem import LAND, NO_ARC, PROCESS, STORE, Problem
from .timegraph import GROUND, NO_STATION

ArcList: TypeAlias = NDArray[np.int32]
# The bytes of an ArcList. They can be a key, in a sixth of the memory that a tuple would take.
Path: TypeAlias = bytes


def to_path(arcs: ArrayLike) -> Path:
    return np.asarray(arcs, np.int32).tobytes()


def arcs_of(path: Path) -> ArcList:
    return np.frombuffer(path, np.int32).copy()  # compiled loops take a read-only array for another type


class Booking(NamedTuple):
    """Services of one demand that follow one path."""

    demand: int
    path: Path
    services: int


@dataclass(frozen=True, eq=False)
class Crossings(Table):
    """One row for each arc of each path."""

    path: Ints  # its position in the list that was given
    arc: Ints
    stage: Ints  # on entering the arc
    load_mb: Floats  # of one service


def cross_paths(problem: Problem, demands: Ints, paths: Sequence[Path]) -> Crossings:
    """The crossings of paths, in order. `demands` has one entry for each path."""
    path, arc = _lay_out(paths)
    stage = _stages(problem, demands, path, arc)
    return _crossings(problem, demands, path, arc, stage)


def to_routes(problem: Problem, bookings: Sequence[Booking]) -> list[Route]:
    """One route for each booking."""
    arcs, slots = problem.arcs, problem.slots
    path, arc = _lay_out([booking.path for booking in bookings])
    lap = count_before(arcs.head[arc] >= len(slots), path)
    is_step = arcs.kind[arc] != STORE
    landing = arc[arcs.kind[arc] == LAND]

    arc, lap = arc[is_step], lap[is_step]
    tail = arcs.tail[arc]
    steps = make_steps(slots.cycle[tail] + lap * problem.cycles, slots.satellite[tail], arcs.to[arc])

    first_step = np.searchsorted(path[is_step], np.arange(len(bookings) + 1)).tolist()
    stations = [None if station == NO_STATION else station for station in arcs.station[landing].tolist()]
    return [
        Route(booking.demand, booking.services, steps[first:stop], station=station)
        for booking, (first, stop), station in zip(bookings, pairwise(first_step), stations, strict=True)
    ]


def make_steps(cycle: Ints, node: Ints, to: Ints) -> tuple[Step, ...]:
    """Routes share most of their steps, so each is made once."""
    columns = cycle, node, to - GROUND
    shape = [int(column.max(initial=0)) + 1 for column in columns]
    distinct, which = np.unique(np.ravel_multi_index(columns, shape), return_inverse=True)
    cycles, nodes, targets = np.unravel_index(distinct, shape)
    rows = zip(cycles.tolist(), nodes.tolist(), (targets + GROUND).tolist(), strict=True)
    made = (Step(at, action_of(here, there), here, there) for at, here, there in rows)
    return tuple(np.fromiter(made, object, len(distinct))[which].tolist())


def cross_routes(problem: Problem, routes: Sequence[Route]) -> Crossings:
    """The crossings of routes that pass the verifier: all their steps in order, and then all their storing."""
    steps = [step for route in routes for step in route.steps]
    cycle, node, to = (np.fromiter(map(attrgetter(name), steps), np.int64) for name in ("cycle", "node", "to"))
    demands = np.array([route.group for route in routes], np.int64)
    route = np.repeat(np.arange(len(routes)), [len(route.steps) for route in routes])
    station = np.array([NO_STATION if route.station is None else route.station for route in routes], np.int64)
    arc = find_steps(problem, cycle, node, to, station[route])
    stage = _stages(problem, demands, route, arc)

    # The data waits from the step before, or from its start.
    is_first = np.diff(route, prepend=-1) > 0
    arrived = np.where(is_first, problem.first_cycle[demands[route]], np.roll(cycle, 1))
    before, waiting_cycle = spread(arrived, cycle)
    storing = find_stores(problem, waiting_cycle, node[before])

    route = np.concatenate([route, route[before]])
    stage = np.concatenate([stage, stage[before]])
    return _crossings(problem, demands, route, np.concatenate([arc, storing]), stage)


def find_steps(problem: Problem, cycle: Ints, node: Ints, to: Ints, station: Ints) -> Ints:
    """The arc of each step, or NO_ARC. Cycles past the horizon wrap. Only a landing's `station` counts."""
    station = np.where((to == GROUND) & problem.tells_stations_apart, station, NO_STATION)
    return _find_arcs(problem, problem.arcs.kind != STORE, cycle, node, to, station)


def find_stores(problem: Problem, cycle: Ints, node: Ints) -> Ints:
    """The arc that carries each satellite's data out of each cycle."""
    among = (problem.arcs.kind == STORE) & problem.ends_cycle
    return _find_arcs(problem, among, cycle, node, node, np.full(len(node), NO_STATION))


def _find_arcs(problem: Problem, among: Bools, cycle: Ints, node: Ints, to: Ints, station: Ints) -> Ints:
    arcs = np.flatnonzero(among)
    tail = problem.arcs.tail[arcs]
    known = problem.slots.cycle[tail], problem.slots.satellite[tail], problem.arcs.to[arcs], problem.arcs.station[arcs]
    rows = find_rows(known, (cycle % problem.cycles, node, to, station))
    return np.append(arcs, NO_ARC)[rows]


def _lay_out(paths: Sequence[Path]) -> tuple[Ints, Ints]:
    """The path and the arc of every crossing."""
    arc = arcs_of(b"".join(paths))
    lengths = np.array([len(path) for path in paths], np.int64) // arc.itemsize
    return np.repeat(np.arange(len(paths)), lengths), arc.astype(np.int64)


def _stages(problem: Problem, demands: Ints, path: Ints, arc: Ints) -> Ints:
    return problem.demands.stage[demands[path]] + count_before(problem.arcs.kind[arc] == PROCESS, path)


def _crossings(problem: Problem, demands: Ints, path: Ints, arc: Ints, stage: Ints) -> Crossings:
    load_mb = problem.demands.load_mb[demands[path], stage, problem.arcs.kind[arc]]
    return Crossings(path, arc, stage, load_mb)
