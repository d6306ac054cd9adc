"""How much of each resource a plan occupies, for storing and reporting."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints, totals
from ..scenario.mission import Mission
from .paths import cross_routes, find_steps, find_stores
from .plan import Route, Step, Timing
from .problem import ENERGY, LAND, LINK, MEMORY, NO_ARC, PROCESS, PROCESSOR, STORE, Problem


@dataclass(frozen=True, eq=False)
class Usage:
    problem: Problem
    arc_mb: Floats  # by arc
    for_processing: Floats  # by resource, as is the next
    for_moving: Floats  # for landing, transmitting and storing
    ground_mb: Floats  # by cycle: what lands still to be processed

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


def measure_usage(problem: Problem, routes: Sequence[Route]) -> Usage:
    """What routes by cycles occupy. They must be ones that pass the verifier."""
    crossings = cross_routes(problem, routes)
    count = np.array([route.count for route in routes], np.int64)[crossings.path]
    demand = np.array([route.group for route in routes], np.int64)[crossings.path]
    arc_mb = totals(crossings.arc, count * crossings.load_mb, len(problem.arcs))

    lands = problem.arcs.kind[crossings.arc] == LAND
    left_mb = count[lands] * problem.objective.ground_mb[demand[lands], crossings.stage[lands]]
    cycle = problem.slots.cycle[problem.arcs.tail[crossings.arc[lands]]]
    return _usage(problem, arc_mb, totals(cycle, left_mb, problem.cycles))


def _usage(problem: Problem, arc_mb: Floats, ground_mb: Floats) -> Usage:
    processes = problem.arcs.kind == PROCESS
    return Usage(
        problem,
        arc_mb,
        for_processing=problem.taken_by(np.where(processes, arc_mb, 0.0)),
        for_moving=problem.taken_by(np.where(processes, 0.0, arc_mb)),
        ground_mb=ground_mb,
    )


def measure_timeline(mission: Mission, problem: Problem, routes: Sequence[Route]) -> Usage:
    """What the routes of a timeline occupy.

    A step is shared among its cycles in proportion to time. Memory is what is on board as each cycle ends.
    A radio draws its power for the true seconds of sending, where a plan by cycles takes the link's mean rate.
    """
    cycles = problem.cycles
    ground_mb = np.zeros(cycles)
    transmit_j = np.zeros((problem.satellites, cycles))
    parts: list[tuple[float, ...]] = []  # of the steps: cycle, node, to, station, Mb
    held: list[tuple[int, int, float]] = []  # cycle, node, Mb
    for route in routes:
        since = int(problem.first_cycle[route.group])
        stage = int(problem.demands.stage[route.group])
        for step, timing in zip(route.steps, route.times, strict=True):
            load_mb = route.count * problem.demands.load_mb[route.group, stage]
            kind = step.arc_kind
            shares = list(_share_among_cycles(step, timing, mission.horizon.cycle_s))
            last = shares[-1][0]
            held += [(cycle, step.node, load_mb[STORE]) for cycle in range(since, last)]
            for cycle, inside_s, share in shares:
                parts.append((cycle, step.node, step.to, timing.station or 0, share * load_mb[kind]))
                if kind != PROCESS:
                    transmit_j[step.node, cycle % cycles] += inside_s * mission.satellites[step.node].tx_power_w
                if kind == LAND:
                    ground_mb[cycle % cycles] += share * route.count * problem.objective.ground_mb[route.group, stage]
            since = step.cycle  # a receiver holds the data from the first bit
            if kind == PROCESS:
                since = last
                stage += 1

    arc_mb = _add_up(problem, find_steps, parts) + _add_up(problem, find_stores, held)
    usage = _usage(problem, arc_mb, ground_mb)
    energy = problem.resources.are(ENERGY)
    usage.for_moving[energy] = transmit_j[problem.resources.owner[energy], problem.resources.cycle[energy]]
    return usage


def _share_among_cycles(step: Step, timing: Timing, cycle_s: float) -> Iterator[tuple[int, float, float]]:
    """Each cycle that the step is in, with its seconds and its share of the step."""
    last = max(step.cycle, timing.last_cycle(cycle_s))
    for cycle in range(step.cycle, last + 1):
        end_s = timing.end_s if cycle == last else (cycle + 1) * cycle_s
        inside_s = end_s - max(timing.start_s, cycle * cycle_s)
        share = 1.0 if step.cycle == last else inside_s / (timing.end_s - timing.start_s)
        yield cycle, inside_s, share


def _add_up(problem: Problem, find: Callable[..., Ints], rows: Sequence[tuple[float, ...]]) -> Floats:
    """By arc, the Mb in `rows`. Each row has the arguments with which to `find` its arc, and then its Mb."""
    if not rows:
        return np.zeros(len(problem.arcs))
    table = np.array(rows, np.float64)
    arc = find(problem, *table[:, :-1].T.astype(np.int64))
    found = arc != NO_ARC  # rounding can push a sliver of a step into a cycle without its link
    return totals(arc[found], table[found, -1], len(problem.arcs))
