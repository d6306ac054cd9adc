"""The baseline: GSESH in plain Python, with one heapq Dijkstra for each service.

A search looks at a node's edges only when it gets there, and stops at the goal. Only the reading of the scenario is
oecplan's. Prints the routes as JSON rows of group, count and steps, each step being (cycle, node, to).
"""

import json
import sys
from collections import Counter
from heapq import heappop, heappush

from oecplan.graph.build import build_graph
from oecplan.scenario.load import load_mission

GROUND = 10**6  # sorts after every satellite
RAW, PROCESSING, PROCESSED = range(3)


class Planner:
    def __init__(self, graph):
        self.graph, self.cycles, self.satellites = graph, graph.cycles, len(graph.satellites)
        slots, links = self.cycles * self.satellites, graph.links
        # What is left of every limit, in one list: memories, processors, energy, then links.
        self.cpu, self.energy = slots, 2 * slots
        limits = (graph.memory_mb.T, graph.process_mb.T, graph.energy_j.T, links.capacity_mb)
        self.left = [limit * (1 + 1e-10) for table in limits for limit in table.ravel().tolist()]
        self.process_j_per_mb = graph.process_j_per_mb.T.ravel().tolist()
        self.dearest_j_per_mb = float(links.energy_j_per_mb[links.capacity_mb > 0].max(initial=0.0))
        self.waiting_mb = [0.0] * slots
        self.links = [[] for _ in range(slots)]
        rows = _rows(links.cycle, links.source, links.target, links.energy_j_per_mb)
        for link, (cycle, node, to, j_per_mb) in enumerate(rows, 3 * slots):
            self.links[cycle * self.satellites + node].append((link, GROUND if to < 0 else to, j_per_mb))

    def run(self):
        """{(group, steps): count} of the delivered services."""
        groups, services = self.graph.groups, []
        rows = _rows(groups.count, groups.satellite, groups.cycle, groups.deadline_cycles)
        for group, (count, source, first, deadline) in enumerate(rows):
            last = first + deadline if self.graph.periodic else min(first + deadline, self.cycles - 1)
            service = (source, first, last, float(groups.raw_mb[group]), float(groups.processed_mb[group]))
            self.hold_margin(count, *service)
            services += [(group, service)] * count
        routes = Counter()
        for group, service in services:
            if steps := self.book(service):
                routes[group, steps] += 1
            self.hold_margin(-1, *service)
        return routes

    def hold_margin(self, count, source, first, last, raw_mb, processed_mb):
        for cycle in range(first, min(last + 1, first + self.cycles)):
            self.waiting_mb[cycle % self.cycles * self.satellites + source] += count * (raw_mb + processed_mb)

    def book(self, service):
        """Edges that each fit may overdraw a limit together. The one that does is banned, and the search repeated."""
        banned = set()
        while True:
            path, after = self.search(*service, banned), {}
            for tail, head, charges in path:
                for limit, amount in charges:
                    after[limit] = after.get(limit, self.left[limit]) - amount
                if any(after[limit] < 0 for limit, _ in charges):
                    banned.add((tail, head))
                    break
            else:
                for limit, left in after.items():
                    self.left[limit] = left
                return tuple(
                    (tail[0], tail[2], -1 if head[2] == GROUND else head[2])
                    for tail, head, _ in path
                    if tail[0] == head[0] and tail[1] != PROCESSING
                )

    def search(self, source, first, last, raw_mb, processed_mb, banned):
        """Over states (cycle, layer, node). The distance is (lands raw, cycle, hops, cycle of processing)."""
        left, dearest, cycles, satellites = self.left, self.dearest_j_per_mb, self.cycles, self.satellites
        heap, parent, finishes_from = [(False, first, 0, 0, (first, RAW, source), (), ())], {}, {}
        while heap:
            _, cycle, hops, when, state, tail, charges = heappop(heap)
            if state in parent or (banned and (tail, state) in banned):
                continue
            parent[state] = tail, charges
            _, layer, node = state
            if node == GROUND:
                return _path_to(state, parent)
            slot = cycle % cycles * satellites + node
            size_mb = raw_mb if layer == RAW else processed_mb
            if cycle < last and size_mb <= left[slot]:
                heappush(heap, (False, cycle + 1, hops, when, (cycle + 1, layer, node), state, ((slot, size_mb),)))
            if layer == PROCESSING:
                if cycle >= finishes_from[node]:
                    heappush(heap, (False, cycle, hops, when, (cycle, PROCESSED, node), state, ()))
                continue
            energy, margin_j = self.energy + slot, self.waiting_mb[slot] * dearest
            for link, to, j_per_mb in self.links[slot]:
                head, need_j, lands = (cycle, layer, to), size_mb * j_per_mb, to == GROUND
                if head not in parent and size_mb <= left[link] and need_j + (0 if lands else margin_j) <= left[energy]:
                    charges = (link, size_mb), (energy, need_j)
                    heappush(heap, (lands and layer == RAW, cycle, hops + 1, when, head, state, charges))
            # States leave the heap in order of cycle, so this is the node's first cycle with room.
            if layer == RAW and node not in finishes_from and raw_mb <= left[self.cpu + slot]:
                need_j = raw_mb * self.process_j_per_mb[slot]
                if (spare_j := left[energy] - need_j - margin_j) >= 0:
                    finishes_from[node] = cycle + (spare_j < processed_mb * dearest)
                    charges = (self.cpu + slot, raw_mb), (energy, need_j)
                    heappush(heap, (False, cycle, hops, cycle, (cycle, PROCESSING, node), state, charges))
        return []


def _rows(*columns):
    return zip(*(column.tolist() for column in columns), strict=True)


def _path_to(state, parent):
    path = []
    while parent[state][0]:
        tail, charges = parent[state]
        path.append((tail, state, charges))
        state = tail
    return path[::-1]


def main(scenario, *overrides):
    graph = build_graph(load_mission(scenario, overrides))
    names = [*graph.satellites, "ground"]
    rows = [
        [group, count, [(cycle, names[node], names[to]) for cycle, node, to in steps]]
        for (group, steps), count in Planner(graph).run().items()
    ]
    print(json.dumps(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
