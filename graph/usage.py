"""How much of each resource a plan occupies, for storing and reporting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from operator import attrgetter

import numpy as np

from ..core.arrays import Bools, Floats, Ints, count_before, spread, totals
from ..core.table import Table
from ..scenario.mission import Mission
from .midway import Stays
from .past import Past, hardware_by_cycle
from .paths import cross_routes, find_steps, find_stores
from .plan import Route
from .problem import ENERGY, LAND, LINK, MEMORY, NO_ARC, PROCESS, PROCESSOR, STORE, TRANSMIT, Problem
from .timegraph import GROUND, NO_STATION


@dataclass(frozen=True, eq=False)
class Usage:
    problem: Problem
    arc_mb: Floats  # by arc
    for_processing: Floats  # by resource, as is the next
    for_moving: Floats  # for landing, transmitting and storing
    ground_mb: Floats  # by cycle: what lands still to be processed
    spared_mb: Floats  # by arc: how much larger the images that cross it would be if they were raw

    @cached_property
    def taken(self) -> Floats:
        """By resource."""
        return self.for_processing + self.for_moving

    @cached_property
    def load(self) -> Floats:
        """By resource: the same, with what is used whatever the plan does."""
        return self.taken + self.problem.resources.used

    @cached_property
    def link_mb(self) -> Floats:
        """By row of the graph's links."""
        return self.taken[self.problem.resources.are(LINK)]

    @cached_property
    def memory_mb(self) -> Floats:
        """By satellite and cycle, as are those below."""
        return self.problem.by_satellite(MEMORY, self.taken)

    @cached_property
    def process_mb(self) -> Floats:
        return self.problem.by_satellite(PROCESSOR, self.taken)

    @cached_property
    def process_j(self) -> Floats:
        return self.problem.by_satellite(ENERGY, self.for_processing)

    @cached_property
    def transmit_j(self) -> Floats:
        return self.problem.by_satellite(ENERGY, self.for_moving)

    @cached_property
    def idle_j(self) -> Floats:
        return self.problem.by_satellite(ENERGY, self.problem.resources.used)

    @cached_property
    def energy_j(self) -> Floats:
        return self.problem.by_satellite(ENERGY, self.load)

    @cached_property
    def spared_j(self) -> float:
        """How much more it would take to send the same images raw, over the same links."""
        sent_mb = np.where(np.isin(self.problem.arcs.kind, (LAND, TRANSMIT)), self.spared_mb, 0.0)
        return float(self.problem.taken_by(sent_mb)[self.problem.resources.are(ENERGY)].sum())

    def with_stays(self, stays: Stays, cycle_s: float) -> "Usage":
        """With data that is on board as some cycles end."""
        first = np.floor(stays.start_s / cycle_s + 1e-9).astype(np.int64)
        row, cycle = spread(first, np.ceil(stays.end_s / cycle_s - 1e-9).astype(np.int64) - 1)
        arc_mb = _by_arc(self.problem, find_stores(self.problem, cycle, stays.node[row]), stays.size_mb[row])
        return replace(self, arc_mb=self.arc_mb + arc_mb, for_moving=self.for_moving + self.problem.taken_by(arc_mb))


def measure_usage(problem: Problem, routes: Sequence[Route]) -> Usage:
    """What routes by cycles occupy. They must be ones that pass the verifier."""
    crossings = cross_routes(problem, routes)
    count = np.array([route.count for route in routes], np.int64)[crossings.path]
    demand = np.array([route.group for route in routes], np.int64)[crossings.path]
    arc_mb = totals(crossings.arc, count * crossings.load_mb, len(problem.arcs))

    lands = problem.arcs.kind[crossings.arc] == LAND
    left_mb = count[lands] * problem.objective.ground_mb[demand[lands], crossings.stage[lands]]
    cycle = problem.slots.cycle[problem.arcs.tail[crossings.arc[lands]]]
    spared_mb = totals(crossings.arc, count * _shrinkage_mb(problem, demand, crossings.stage), len(problem.arcs))
    return _usage(problem, arc_mb, totals(cycle, left_mb, problem.cycles), spared_mb)


def _shrinkage_mb(problem: Problem, demand: Ints, stage: Ints) -> Floats:
    """How much smaller than raw one service is at that stage."""
    size_mb = problem.demands.load_mb[:, :, TRANSMIT]
    shrinkage_mb: Floats = size_mb[demand, 0] - size_mb[demand, stage]
    return shrinkage_mb


def _usage(problem: Problem, arc_mb: Floats, ground_mb: Floats, spared_mb: Floats) -> Usage:
    processes = problem.arcs.kind == PROCESS
    return Usage(
        problem,
        arc_mb,
        for_processing=problem.taken_by(np.where(processes, arc_mb, 0.0)),
        for_moving=problem.taken_by(np.where(processes, 0.0, arc_mb)),
        ground_mb=ground_mb,
        spared_mb=spared_mb,
    )


def measure_timeline(mission: Mission, problem: Problem, routes: Sequence[Route], past: Past | None = None) -> Usage:
    """What the routes of a timeline occupy.

    A step is shared among its cycles in proportion to time. Memory is what is on board as each cycle ends.
    A radio draws its power for the true seconds of sending, where a plan by cycles takes the link's mean rate.
    """
    steps, cycle_s, cycles = _list_timed_steps(problem, routes), mission.horizon.cycle_s, problem.cycles
    last = np.maximum(steps.cycle, np.ceil(steps.end_s / cycle_s - 1e-9).astype(np.int64) - 1)  # as Timing.last_cycle

    # A receiver holds the data from the first bit.
    arrived = np.roll(np.where(steps.kind == PROCESS, last, steps.cycle), 1)
    row, cycle = spread(np.where(steps.is_first, problem.first_cycle[steps.demand], arrived), last)
    stored_mb = steps.count * problem.demands.load_mb[steps.demand, steps.stage, STORE]
    arc_mb = _by_arc(problem, find_stores(problem, cycle, steps.node[row]), stored_mb[row])

    row, cycle = spread(steps.cycle, last + 1)
    parts = steps.select(row)
    until_s = np.where(cycle == last[row], parts.end_s, (cycle + 1) * cycle_s)
    inside_s = until_s - np.maximum(parts.start_s, cycle * cycle_s)
    share = np.divide(inside_s, parts.end_s - parts.start_s, out=np.ones(len(row)), where=parts.cycle < last[row])
    services = share * parts.count
    arc = find_steps(problem, cycle, parts.node, parts.to, parts.station)
    arc_mb += _by_arc(problem, arc, services * problem.demands.load_mb[parts.demand, parts.stage, parts.kind])
    left_mb = services * problem.objective.ground_mb[parts.demand, parts.stage] * (parts.kind == LAND)
    spared_mb = _by_arc(problem, arc, services * _shrinkage_mb(problem, parts.demand, parts.stage))
    usage = _usage(problem, arc_mb, totals(cycle % cycles, left_mb, cycles), spared_mb)

    power_w = hardware_by_cycle(mission, past, "tx_power_w")
    sending_j = inside_s * power_w[parts.node, cycle % cycles] * (parts.kind != PROCESS)
    transmit_j = totals(parts.node * cycles + cycle % cycles, sending_j, problem.satellites * cycles).reshape(
        -1, cycles
    )
    energy = problem.resources.are(ENERGY)
    usage.for_moving[energy] = transmit_j[problem.resources.owner[energy], problem.resources.cycle[energy]]
    return usage


@dataclass(frozen=True, eq=False)
class _TimedSteps(Table):
    demand: Ints
    count: Ints
    is_first: Bools  # of its route
    stage: Ints  # as it begins
    kind: Ints  # of its arc
    cycle: Ints
    node: Ints
    to: Ints
    station: Ints  # where its route lands
    start_s: Floats
    end_s: Floats


def _list_timed_steps(problem: Problem, routes: Sequence[Route]) -> _TimedSteps:
    steps = list(chain.from_iterable(route.steps for route in routes))
    times = list(chain.from_iterable(route.times for route in routes))
    cycle, node, to = (np.fromiter(map(attrgetter(name), steps), np.int64) for name in ("cycle", "node", "to"))
    start_s, end_s = (np.fromiter(map(attrgetter(name), times), np.float64) for name in ("start_s", "end_s"))
    route = np.repeat(np.arange(len(routes)), np.array([len(route.steps) for route in routes], np.int64))
    demand, count = (np.fromiter(map(attrgetter(name), routes), np.int64)[route] for name in ("group", "count"))
    station = np.array([NO_STATION if each.lands_at is None else each.lands_at for each in routes], np.int64)[route]
    kind = np.select([to == GROUND, to == node], [LAND, PROCESS], TRANSMIT)
    stage = problem.demands.stage[demand] + count_before(kind == PROCESS, route)
    is_first = np.diff(route, prepend=-1) > 0
    return _TimedSteps(demand, count, is_first, stage, kind, cycle, node, to, station, start_s, end_s)


def _by_arc(problem: Problem, arc: Ints, load_mb: Floats) -> Floats:
    found = arc != NO_ARC  # rounding can push a sliver of a step into a cycle without its link
    return totals(arc[found], load_mb[found], len(problem.arcs))
