"""How much of each resource a plan occupies, for storing and reporting."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from ..core.arrays import Floats
from ..scenario.mission import Mission
from .plan import Plan
from .timegraph import GROUND, TimeGraph


@dataclass(frozen=True, eq=False)
class Usage:
    link_mb: Floats  # (links,)
    memory_mb: Floats  # (satellites, cycles), as are the next three
    process_mb: Floats
    process_j: Floats
    transmit_j: Floats
    ground_mb: Floats  # (cycles,): raw Mb that land, and are processed on the ground

    @property
    def energy_j(self) -> Floats:
        return self.process_j + self.transmit_j


def measure_usage(graph: TimeGraph, plan: Plan) -> Usage:
    """The plan must be one that passes the verifier."""
    cycles, groups = graph.cycles, graph.groups
    steps = [step for route in plan.routes for step in route.steps]
    at, source, target = (np.fromiter(map(attrgetter(name), steps), np.int64) for name in ("cycle", "node", "to"))
    by_route = np.array([(route.group, route.count, len(route.steps)) for route in plan.routes], np.int64)
    group, count, length = by_route.reshape(-1, 3).T
    group, count, first = (np.repeat(column, length) for column in (group, count, np.cumsum(length) - length))
    arrived = np.where(np.arange(len(steps)) == first, groups.cycle[group], np.roll(at, 1))
    sent = source != target
    jobs_before = np.cumsum(~sent) - ~sent
    is_raw = jobs_before == jobs_before[first]
    load_mb = count * np.where(is_raw, groups.raw_mb[group], groups.processed_mb[group])

    memory_mb, process_mb, transmit_j = np.zeros((3, *graph.memory_mb.shape))
    for waited in range(int((at - arrived).max(initial=0))):
        held = arrived + waited < at
        np.add.at(memory_mb, (source[held], (arrived[held] + waited) % cycles), load_mb[held])
    np.add.at(process_mb, (source[~sent], at[~sent] % cycles), load_mb[~sent])
    link_mb, ground_mb = np.zeros(len(graph.links)), np.zeros(cycles)
    np.add.at(link_mb, graph.find_links(at[sent], source[sent], target[sent]), load_mb[sent])
    np.add.at(transmit_j, (graph.links.source, graph.links.cycle), link_mb * graph.links.energy_j_per_mb)
    landed_raw = (target == GROUND) & is_raw
    np.add.at(ground_mb, at[landed_raw] % cycles, load_mb[landed_raw])
    return Usage(link_mb, memory_mb, process_mb, process_mb * graph.process_j_per_mb, transmit_j, ground_mb)


def measure_timeline(mission: Mission, graph: TimeGraph, plan: Plan) -> Usage:
    """A step is shared among its cycles in proportion to time. Memory is what is on board as each cycle ends."""
    cycles, cycle_s, groups = graph.cycles, graph.cycle_s, graph.groups
    memory_mb, process_mb, transmit_j = np.zeros((3, *graph.memory_mb.shape))
    ground_mb, sent = np.zeros(cycles), []
    for route in plan.routes:
        since, raw = int(groups.cycle[route.group]), True
        load_mb = route.count * float(groups.raw_mb[route.group])
        for (first, action, node, to), timing in zip(route.steps, route.times, strict=True):
            start_s, end_s, last = timing.start_s, timing.end_s, max(first, timing.last_cycle(cycle_s))
            np.add.at(memory_mb[node], np.arange(since, last) % cycles, load_mb)
            for cycle in range(first, last + 1):
                inside_s = (end_s if cycle == last else (cycle + 1) * cycle_s) - max(start_s, cycle * cycle_s)
                part_mb = load_mb if first == last else load_mb * inside_s / (end_s - start_s)
                if action == "process":
                    process_mb[node, cycle % cycles] += part_mb
                    continue
                sent.append((cycle, node, to, part_mb))
                transmit_j[node, cycle % cycles] += inside_s * mission.satellites[node].tx_power_w
                ground_mb[cycle % cycles] += part_mb if raw and to == GROUND else 0.0
            since = last if action == "process" else first
            if action == "process":
                load_mb, raw = route.count * float(groups.processed_mb[route.group]), False
    table, link_mb = np.array(sent, dtype=np.float64).reshape(-1, 4), np.zeros(len(graph.links) + 1)
    np.add.at(link_mb, graph.find_links(*table[:, :3].astype(np.int64).T), table[:, 3])
    return Usage(link_mb[:-1], memory_mb, process_mb, process_mb * graph.process_j_per_mb, transmit_j, ground_mb)
