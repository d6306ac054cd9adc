"""GSESH word for word: for every service, list the open edges and run a plain heapq Dijkstra."""

import heapq
from collections import Counter, defaultdict
from itertools import pairwise

GROUND = 10**6  # sorts after every satellite
RAW, PROCESSING, PROCESSED = range(3)


class LiteralGsesh:
    def __init__(self, graph, planner="gsesh"):
        self.graph, self.planner = graph, planner
        self.left, self.links = {}, defaultdict(list)
        links = graph.links
        columns = (links.cycle, links.source, links.target, links.capacity_mb, links.energy_j_per_mb)
        self.dearest = 0.0
        for t, node, to, capacity_mb, j_per_mb in zip(*(c.tolist() for c in columns), strict=True):
            to = GROUND if to < 0 else to
            self.links[node, t].append((to, j_per_mb))
            self.left["link", node, t, to] = capacity_mb
            self.dearest = max(self.dearest, j_per_mb if capacity_mb else 0.0)
        for kind, limits in ("memory", graph.memory_mb), ("cpu", graph.process_mb), ("energy", graph.energy_j):
            for node, row in enumerate(limits.tolist()):
                self.left.update({(kind, node, t): limit for t, limit in enumerate(row)})
        self.left = {key: limit * (1 + 1e-10) for key, limit in self.left.items()}
        self.process_j_per_mb = graph.process_j_per_mb.tolist()
        self.waiting_mb = defaultdict(float)

    def run(self):
        """{(group, steps): count}, with steps as (cycle, node, to) and no steps for a rejection."""
        groups, cycles = self.graph.groups, self.graph.cycles
        columns = (groups.satellite, groups.cycle, groups.deadline_cycles, groups.raw_mb, groups.processed_mb)
        services = []
        for group, (source, born, deadline, raw_mb, small_mb) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        ):
            window = [t for t in range(born, born + deadline + 1) if self.graph.periodic or t < cycles]
            services += [(group, source, window, raw_mb, small_mb)] * int(groups.count[group])
        for service in services:
            self.hold(service, 1)
        routes = Counter()
        for service in services:
            routes[service[0], self.route(*service[1:])] += 1
            self.hold(service, -1)
        return routes

    def hold(self, service, sign):
        _, source, window, raw_mb, small_mb = service
        for t in {t % self.graph.cycles for t in window}:
            self.waiting_mb[source, t] += sign * (raw_mb + small_mb)

    def route(self, source, window, raw_mb, small_mb):
        start, banned = (window[0], RAW, source), set()
        while True:
            edges = self.open_edges(start, window, raw_mb, small_mb, banned)
            path, after = dijkstra(start, edges), {}
            for tail, head in pairwise(path):
                for key, amount in edges[tail][head]:
                    after[key] = after.get(key, self.left[key]) - amount
                if any(left < 0 for left in after.values()):
                    banned.add((tail, head))
                    break
            else:
                self.left.update(after)
                return tuple(
                    (tail[0], tail[2], -1 if head[2] == GROUND else head[2])
                    for tail, head in pairwise(path)
                    if tail[0] == head[0] and tail[1] != PROCESSING
                )

    def open_edges(self, start, window, raw_mb, small_mb, banned):
        """{tail: {head: charges}} over states (cycle, layer, node)."""
        edges, left, cycles = defaultdict(dict), self.left, self.graph.cycles
        nodes = range(len(self.graph.satellites))

        def add(tail, head, *charges):
            if (tail, head) not in banned:
                edges[tail][head] = charges

        for cycle in window:
            t = cycle % cycles
            for node in nodes:
                add((cycle, PROCESSING, node), (cycle, PROCESSED, node))
                memory, energy = ("memory", node, t), ("energy", node, t)
                for layer, size_mb in (RAW, raw_mb), (PROCESSING, small_mb), (PROCESSED, small_mb):
                    if cycle < window[-1] and size_mb <= left[memory]:
                        add((cycle, layer, node), (cycle + 1, layer, node), (memory, size_mb))
                    for to, j_per_mb in self.links[node, t] if layer != PROCESSING else ():
                        margin_j = 0 if to == GROUND else self.waiting_mb[node, t] * self.dearest
                        link, need_j = ("link", node, t, to), size_mb * j_per_mb
                        if size_mb <= left[link] and need_j + margin_j <= left[energy]:
                            add((cycle, layer, node), (cycle, layer, to), (link, size_mb), (energy, need_j))

        reached, stack = {start}, [start]
        while stack:
            new = edges[stack.pop()].keys() - reached
            reached |= new
            stack += new
        for node in {"gsesh": nodes, "fog": [start[2]], "ag": []}[self.planner]:
            for cycle in window:
                t = cycle % cycles
                cpu, energy, need_j = ("cpu", node, t), ("energy", node, t), raw_mb * self.process_j_per_mb[node][t]
                spare_j = left[energy] - need_j - self.waiting_mb[node, t] * self.dearest
                if (cycle, RAW, node) in reached and raw_mb <= left[cpu] and spare_j >= 0:
                    add((cycle, RAW, node), (cycle, PROCESSING, node), (cpu, raw_mb), (energy, need_j))
                    if spare_j < small_mb * self.dearest:
                        edges[cycle, PROCESSING, node].pop((cycle, PROCESSED, node), None)
                    break
        return edges


def dijkstra(start, edges):
    """Distance is (ground energy, cycle, hops, cycle of processing); the lowest tail wins what is still tied."""
    heap, parent = [((0, start[0], 0, 0), start, ())], {}
    while heap:
        (_, _, hops, processed_in), state, tail = heapq.heappop(heap)
        if state in parent:
            continue
        parent[state] = tail
        if state[2] == GROUND:
            path = [state]
            while parent[path[-1]]:
                path.append(parent[path[-1]])
            return path[::-1]
        for head in edges[state]:
            if head not in parent:
                on_ground = head[2] == GROUND and head[1] == RAW
                when = head[0] if (state[1], head[1]) == (RAW, PROCESSING) else processed_in
                heapq.heappush(heap, ((on_ground, head[0], hops + (head[2] != state[2]), when), head, state))
    return []
