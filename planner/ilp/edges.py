"""The edges that each group can use. Each becomes one variable of the programme.

The in-processing layer is merged with the processed one: passing from one to the other is free and unlimited.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ...graph.timegraph import GROUND, TimeGraph
from ..network import ROUNDING, Network, Path, Service, capacities, flatten, services_of
from .battery import Battery, find_batteries

State: TypeAlias = tuple[int, int, bool]  # cycle, node, processed
LANDED: State = (-1, GROUND, False)


class Edge(NamedTuple):
    group: int
    tail: State
    head: State
    step: Path  # empty for storage
    uses: tuple[tuple[int, float], ...]  # (resource, Mb or joules) for one service
    most: int  # services that fit if nothing else is carried
    effort: int  # the third objective

    @property
    def processes(self) -> bool:
        return self.head[2] and not self.tail[2]


@dataclass(frozen=True)
class Problem:
    graph: TimeGraph
    net: Network
    room: list[float]  # by resource, with an allowance for rounding
    edges: list[Edge]
    sources: list[State]  # by group
    leaving: list[dict[State, list[int]]]  # by group: the edges out of each state
    batteries: dict[int, Battery]  # by resource, for the cycles that share their energy


def count_window_edges(graph: TimeGraph) -> int:
    """The edges in all groups' windows together: a quick upper bound on the number of variables."""
    by_cycle = 2 * np.bincount(graph.links.cycle, minlength=graph.cycles) + 3.0 * len(graph.satellites)
    before = np.concatenate([[0.0], np.cumsum(by_cycle)])
    laps, rest = np.divmod(graph.last_cycle + 1, graph.cycles)
    return int((laps * before[-1] + before[rest] - before[graph.groups.cycle]).sum())


def build_problem(graph: TimeGraph) -> Problem:
    net = flatten(graph)
    room = (capacities(graph) * (1 + 2 * ROUNDING)).tolist()  # whatever another planner books must fit
    problem = Problem(graph, net, room, [], [], [], {})
    for group, service in enumerate(services_of(graph)):
        source = (service.first_cycle, service.source, False)
        leaving: dict[State, list[int]] = {}
        for edge in _edges_on_paths(problem, group, service, source):
            leaving.setdefault(edge.tail, []).append(len(problem.edges))
            problem.edges.append(edge)
        problem.sources.append(source)
        problem.leaving.append(leaving)
    problem.batteries.update(find_batteries(graph, net, {used for edge in problem.edges for used, _ in edge.uses}))
    return problem


def _edges_on_paths(problem: Problem, group: int, service: Service, source: State) -> Iterator[Edge]:
    """Those that the source can reach, and from which the ground can be reached."""
    entering: defaultdict[State, list[Edge]] = defaultdict(list)
    reached = [source]
    for state in reached:
        for edge in _edges_from(problem, group, service, state):
            if edge.most and edge.head != source:
                if edge.head not in entering and edge.head != LANDED:
                    reached.append(edge.head)
                entering[edge.head].append(edge)
    useful = [LANDED]
    while useful:
        for edge in entering.pop(useful.pop(), []):
            useful.append(edge.tail)
            yield edge


def _edges_from(problem: Problem, group: int, service: Service, state: State) -> Iterator[Edge]:
    net, count = problem.net, int(problem.graph.groups.count[group])
    cycle, node, processed = state
    slot = cycle % net.cycles * net.satellites + node
    size_mb = service.processed_mb if processed else service.raw_mb

    def edge(head: State, step: Path, effort: int, resource: int, j_per_mb: float) -> Edge:
        uses = tuple(use for use in ((resource, size_mb), (net.energy + slot, size_mb * j_per_mb)) if use[1] > 0)
        most = math.floor(min([count, *(problem.room[used] / amount for used, amount in uses)]))
        return Edge(group, state, head, step, uses, most, effort)

    if cycle < service.last_cycle:
        # A cycle of waiting counts for more than any detour within one cycle.
        yield edge((cycle + 1, node, processed), (), 2 * net.satellites, net.memory + slot, 0.0)
    if not processed:
        yield edge((cycle, node, True), (cycle, node, node), 0, net.process + slot, float(net.process_j_per_mb[slot]))
    for link in range(net.link_start[slot], net.link_start[slot + 1]):
        to = int(net.link_target[link])
        head = LANDED if to == GROUND else (cycle, to, processed)
        yield edge(head, (cycle, node, to), 1, link, float(net.link_j_per_mb[link]))
