"""Problems written straight into the tables, in shapes that no scenario gives yet."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from oecplan.graph.objective import Objective
from oecplan.graph.paths import to_path
from oecplan.graph.problem import (
    ARC_KINDS,
    ENERGY,
    LAND,
    LINK,
    MEMORY,
    PROCESS,
    PROCESSOR,
    STORE,
    TRANSMIT,
    Batteries,
    Demands,
    Problem,
    Slots,
)
from oecplan.graph.tabulate import Tables
from oecplan.graph.timegraph import GROUND

CYCLE_S = 600.0
OWN_KIND = {LAND: LINK, TRANSMIT: LINK, STORE: MEMORY, PROCESS: PROCESSOR}


class Arc(NamedTuple):
    kind: int
    tail: int  # a slot
    head: int
    capacity_mb: float = math.inf
    uses: tuple[tuple[str, float], ...] = ()  # (limit, amount for one Mb)


class Demand(NamedTuple):
    slot: int
    count: int
    sizes_mb: tuple[float, ...]  # at each stage
    work_mb: tuple[float, ...] = ()  # of each stage but the last
    value: int = 1
    stage: int = 0


@dataclass
class Sketch:
    """An open horizon, in which every service may land until the end."""

    slots: list[tuple[int, float]]  # satellite and start in seconds, in order of start
    arcs: list[Arc]
    demands: list[Demand]
    limits: dict[str, float] = field(default_factory=dict)  # that several arcs share
    used: dict[str, float] = field(default_factory=dict)  # of those, before the plan

    def problem(self):
        satellite = np.array([satellite for satellite, _ in self.slots])
        start_s = np.array([start_s for _, start_s in self.slots], float)
        cycle = (start_s // CYCLE_S).astype(int)
        tables = Tables()
        energy = tables.add_resources(ENERGY, satellite, cycle, math.inf)
        shared = {name: tables.add_resources(ENERGY, 0, 0, float(limit)) for name, limit in self.limits.items()}
        for kind, tail, head, capacity_mb, uses in self.arcs:
            to = GROUND if kind == LAND else satellite[head]
            own = tables.add_resources(OWN_KIND[kind], satellite[tail], cycle[tail], float(capacity_mb), to)
            arc = tables.add_arcs(kind, tail, head, to, own)
            for name, per_mb in uses:
                tables.add_uses(arc, shared[name], float(per_mb))
        resources, arcs, uses = tables.finish()
        used = np.zeros(len(resources))
        for name, amount in self.used.items():
            used[shared[name]] = amount

        cycles = int(cycle.max()) + 1
        end_s = np.array([self._end_s(*slot, cycles * CYCLE_S) for slot in self.slots], float)
        slots = Slots(satellite, cycle, start_s, end_s, energy)
        no_batteries = Batteries(np.zeros((0, cycles), int), np.zeros(0), np.zeros(0))
        resources = replace(resources, used=used)
        return Problem(cycles, False, slots, resources, no_batteries, arcs, uses, *self._demands(cycles))

    def _end_s(self, satellite, start_s, horizon_s):
        return min((at_s for other, at_s in self.slots if other == satellite and at_s > start_s), default=horizon_s)

    def _demands(self, cycles):
        stages = max(len(demand.sizes_mb) for demand in self.demands)
        load_mb = np.zeros((len(self.demands), stages, ARC_KINDS))
        gain_mb = np.zeros((len(self.demands), stages))
        for number, demand in enumerate(self.demands):
            for stage in range(demand.stage, len(demand.sizes_mb)):
                load_mb[number, stage, [LAND, TRANSMIT, STORE]] = demand.sizes_mb[stage]
            for stage in range(demand.stage, len(demand.work_mb)):
                load_mb[number, stage, PROCESS] = gain_mb[number, stage] = demand.work_mb[stage]

        def column(name):
            return np.array([getattr(demand, name) for demand in self.demands])

        last_stage = np.array([len(demand.work_mb) for demand in self.demands])
        last_cycle = np.full(len(self.demands), cycles - 1)
        demands = Demands(column("slot"), column("stage"), last_stage, last_cycle, column("count"), load_mb)
        return demands, Objective(column("count"), column("value"), gain_mb)

    def optimum(self):
        """The value and the saving of the best plan, by trying every path for every service."""
        services = [demand for demand in self.demands for _ in range(demand.count)]
        room = {name: limit - self.used.get(name, 0) for name, limit in self.limits.items()}
        room |= {number: arc.capacity_mb for number, arc in enumerate(self.arcs)}

        def best(place, room):
            if place == len(services):
                return 0, 0
            demand = services[place]
            found = best(place + 1, room)
            for left, saved_mb in self._walk(demand, [(demand.slot, demand.stage)], room):
                later = best(place + 1, left)
                found = max(found, (later[0] + demand.value, later[1] + saved_mb))
            return found

        return best(0, room)

    def _walk(self, demand, visited, room):
        """For each way on to the ground that fits: the room that it leaves, and its saving."""
        slot, stage = visited[-1]
        for number, arc in enumerate(self.arcs):
            if arc.tail != slot or (arc.kind == PROCESS and stage == len(demand.work_mb)):
                continue
            load_mb = demand.work_mb[stage] if arc.kind == PROCESS else demand.sizes_mb[stage]
            left = room | {name: room[name] - load_mb * per_mb for name, per_mb in ((number, 1), *arc.uses)}
            after = arc.head, stage + (arc.kind == PROCESS)
            if min(left.values()) < 0:
                continue
            if arc.kind == LAND:
                yield left, sum(demand.work_mb[demand.stage : stage])
            elif after not in visited:
                yield from self._walk(demand, [*visited, after], left)


def path_of(problem, demand, *steps):
    """The path that makes these steps, each (cycle, node, to), and stores in between. One slot to a cycle."""
    arcs = problem.arcs
    slot = problem.demands.slot[demand]
    path = []
    for cycle, _, to in steps:
        while problem.slots.cycle[slot] < cycle:
            path.append(problem.first_arc[slot, STORE])
            slot = arcs.head[path[-1]]
        (arc,) = np.flatnonzero((arcs.tail == slot) & (arcs.to == to) & (arcs.kind != STORE))
        path.append(arc)
        slot = arcs.head[arc]
    return to_path(path)
