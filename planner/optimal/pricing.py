"""Cheapest paths under the resources' prices: new columns for the master, and the bound.

A path is a raw part from the source to a processor, and a processed part from there to the ground.
The first comes from a tree grown forwards for each group. The second comes from one grown backwards,
which all groups with the same window and sizes share.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...graph.timegraph import GROUND, TimeGraph
from ..compiled import compiled, heap_drop_least, heap_push, inner
from ..network import ROUNDING, Network, Service, flatten, services_of

STAY, END = -2, -3  # in place of a neighbour: the same satellite a cycle away; where the tree begins
NUDGE = 1e-7  # added to each hop and wait, so that free detours are not taken
LEAST_GAIN = 1e-5  # of a new column, in services


class Edges(NamedTuple):
    """The links at each slot, in one direction, without the downlinks."""

    start: Ints
    link: Ints
    other: Ints


class Costs(NamedTuple):
    """By resource, for one Mb through a link, memory or processor, with the energy that it takes."""

    per_mb: Floats
    largest_mb: Floats  # that can pass at all
    nudge: float


class Tree(NamedTuple):
    """By offset in the window × satellites + satellite."""

    cost: Floats
    via: Ints
    queue: Ints  # by satellite, as is the next
    queued: Bools


class Ask(NamedTuple):
    service: Service
    reward: float
    to_beat: float
    wanted: int


class Pricer:
    def __init__(self, graph: TimeGraph, limit: Floats) -> None:
        self._net = net = flatten(graph)
        self._services = services_of(graph)
        self._alike: dict[tuple[float, ...], list[int]] = {}
        for group, service in enumerate(self._services):
            self._alike.setdefault(service[1:], []).append(group)
        links, slots = graph.links, np.arange(graph.memory_mb.size)
        tail, head = (links.cycle * net.satellites + end for end in (links.source, links.target))
        between = np.flatnonzero(links.target != GROUND)
        inward = between[np.argsort(head[between], kind="stable")]
        every_slot = np.arange(len(slots) + 1)
        self._out = Edges(np.searchsorted(tail[between], every_slot), between, links.target[between])
        self._in = Edges(np.searchsorted(head[inward], every_slot), inward, links.source[inward])
        self._payer = net.energy + np.concatenate([tail, slots, slots])
        self._j_per_mb = np.concatenate([net.link_j_per_mb, np.zeros(len(slots)), net.process_j_per_mb])
        paid = self._j_per_mb > 0
        affordable_mb = np.divide(limit[self._payer], self._j_per_mb, out=np.full(len(paid), np.inf), where=paid)
        self._largest_mb = np.minimum(limit[: net.energy], affordable_mb) * (1 + ROUNDING)
        states = (int((graph.last_cycle - graph.groups.cycle).max(initial=0)) + 1) * net.satellites
        self._raw, self._processed = (
            Tree(np.empty(states), np.empty(states, np.int64), *_queue(net.satellites)) for _ in range(2)
        )
        self._heap, self._found = np.empty(states, np.int64), np.empty(12 * states + (1 << 16), np.int64)

    def _costs(self, price: Floats, nudge: float) -> Costs:
        return Costs(price[: self._net.energy] + price[self._payer] * self._j_per_mb, self._largest_mb, nudge)

    def best_values(self, price: Floats, reward: Floats) -> Floats:
        """For each group, the most that any path earns: its reward if it processes in orbit, less what it pays."""
        costs, best = self._costs(price, 0.0), np.empty(len(self._services))
        for groups in self._alike.values():
            service = self._services[groups[0]]
            _grow_back(self._net, self._in, costs, service, self._processed, self._processed, -1.0)
            _grow_back(self._net, self._in, costs, service, self._raw, self._processed, float(reward[groups[0]]))
            best[groups] = -self._raw.cost[[self._services[group].source for group in groups]]
        return best

    def paths(self, price: Floats, reward: Floats, to_beat: Floats, wanted: Ints) -> Iterator[tuple[int, Ints]]:
        """For each group, up to `wanted` paths, through different processors, that earn more than `to_beat`."""
        net, costs, found = self._net, self._costs(price, NUDGE), self._found
        offers = np.zeros(net.cycles * net.satellites)
        for alike in self._alike.values():
            if groups := [group for group in alike if wanted[group]]:
                _grow_back(net, self._in, costs, self._services[groups[0]], self._processed, self._processed, -1.0)
            for group in groups:
                ask = Ask(self._services[group], float(reward[group]), float(to_beat[group]), int(wanted[group]))
                end = _offer_paths(net, self._out, costs, ask, self._raw, self._processed, offers, self._heap, found)
                at = 0
                while at < end:
                    yield group, found[at + 1 : at + 1 + found[at]].copy()
                    at += 1 + found[at]


def _queue(satellites: int) -> tuple[Ints, Bools]:
    return np.empty(satellites, np.int64), np.zeros(satellites, np.bool_)


@inner
def _through(costs: Costs, resource: int, size_mb: float) -> float:
    return float(size_mb * costs.per_mb[resource] + costs.nudge) if size_mb <= costs.largest_mb[resource] else np.inf


@inner
def _downlink(net: Network, costs: Costs, slot: int, size_mb: float) -> float:
    link = net.link_start[slot]  # a downlink sorts first
    exists = link < net.link_start[slot + 1] and net.link_target[link] == GROUND
    return _through(costs, link, size_mb) if exists else np.inf


@inner
def _spread(edges: Edges, costs: Costs, tree: Tree, base: int, slots: int, size_mb: float) -> None:
    """Relax the links of one cycle until nothing improves. With costs this even, a plain queue beats a heap."""
    cost, queue, queued, satellites = tree.cost, tree.queue, tree.queued, len(tree.queue)
    front, waiting = 0, 0
    for node in range(satellites):
        if cost[base + node] < np.inf:
            queue[waiting], queued[node] = node, True
            waiting += 1
    while waiting:
        node = queue[front]
        front, waiting, queued[node] = (front + 1) % satellites, waiting - 1, False
        for edge in range(edges.start[slots + node], edges.start[slots + node + 1]):
            other, offer = edges.other[edge], cost[base + node] + _through(costs, edges.link[edge], size_mb)
            if offer < cost[base + other]:
                cost[base + other], tree.via[base + other] = offer, node
                if not queued[other]:
                    queue[(front + waiting) % satellites], queued[other] = other, True
                    waiting += 1


@compiled
def _grow_back(
    net: Network, inward: Edges, costs: Costs, service: Service, tree: Tree, processed: Tree, reward: float
) -> None:
    """The cost from everywhere to the ground: of processed data if `reward` is negative, else of raw data."""
    satellites, last = net.satellites, service.last_cycle - service.first_cycle
    size_mb = service.processed_mb if reward < 0 else service.raw_mb
    for offset in range(last, -1, -1):
        base, slots = offset * satellites, (service.first_cycle + offset) % net.cycles * satellites
        for node in range(satellites):
            cost, via = _downlink(net, costs, slots + node, size_mb), GROUND
            if offset < last:
                later = _through(costs, net.memory + slots + node, size_mb) + tree.cost[base + satellites + node]
                if later < cost:
                    cost, via = later, STAY
            if reward >= 0:
                processing = _through(costs, net.process + slots + node, size_mb) + processed.cost[base + node]
                cost = min(cost, processing - reward)
            tree.cost[base + node], tree.via[base + node] = cost, via
        _spread(inward, costs, tree, base, slots, size_mb)


@inner
def _grow_forward(net: Network, outward: Edges, costs: Costs, service: Service, tree: Tree) -> None:
    satellites, before = net.satellites, 0
    for offset in range(service.last_cycle - service.first_cycle + 1):
        base, slots = offset * satellites, (service.first_cycle + offset) % net.cycles * satellites
        for node in range(satellites):
            if offset:
                held = _through(costs, net.memory + before + node, service.raw_mb)
                tree.cost[base + node], tree.via[base + node] = tree.cost[base - satellites + node] + held, STAY
            else:
                tree.cost[node], tree.via[node] = 0.0 if node == service.source else np.inf, END
        _spread(outward, costs, tree, base, slots, service.raw_mb)
        before = slots


@inner
def _write(net: Network, service: Service, raw: Tree, processed: Tree, at: int, in_orbit: bool, path: Ints) -> int:
    """Write the length and the steps of the path that is processed at state `at`, or lands raw from it."""
    satellites, hops, state = net.satellites, 0, at
    for writing in range(2):  # the raw part is traced from its end, so it is counted first
        state, place = at, 3 * hops + 1
        while raw.via[state] != END:
            if raw.via[state] == STAY:
                state -= satellites
                continue
            if writing:
                place -= 3
                path[place], path[place + 1] = service.first_cycle + state // satellites, raw.via[state]
                path[place + 2] = state % satellites
            else:
                hops += 1
            state += raw.via[state] - state % satellites
    state, place = at, 3 * hops + 1
    to = at % satellites if in_orbit else GROUND
    while True:
        if to == STAY:
            state += satellites
        else:
            path[place], path[place + 1] = service.first_cycle + state // satellites, state % satellites
            path[place + 2] = to
            place += 3
            if to == GROUND:
                path[0] = place - 1
                return place
            state += to - state % satellites
        to = processed.via[state]


@compiled
def _offer_paths(
    net: Network,
    outward: Edges,
    costs: Costs,
    ask: Ask,
    raw: Tree,
    processed: Tree,
    offers: Floats,
    heap: Ints,
    found: Ints,
) -> int:
    """Fill `found` with the best raw landing and the best processors, where they gain. Returns its length.

    A processor that other groups were just offered counts for less, or they would all be sent to the same few.
    """
    service, reward, to_beat, wanted = ask
    _grow_forward(net, outward, costs, service, raw)
    satellites, states = net.satellites, (service.last_cycle - service.first_cycle + 1) * net.satellites
    landing, landing_gain, queued, end = -1, LEAST_GAIN, 0, 0
    for state in range(states):
        slot = (service.first_cycle * satellites + state) % len(offers)
        gain = -raw.cost[state] - to_beat
        if gain - _downlink(net, costs, slot, service.raw_mb) > landing_gain:
            landing, landing_gain = state, gain - _downlink(net, costs, slot, service.raw_mb)
        gain += reward - _through(costs, net.process + slot, service.raw_mb) - processed.cost[state]
        if gain > LEAST_GAIN:
            queued = heap_push(heap, queued, -int(min(gain, 1e4) / (1 + offers[slot]) * 1e7) * states + state)
    if landing >= 0:
        end = _write(net, service, raw, processed, landing, False, found)
    while queued and wanted and end + 6 * states + 4 <= len(found):
        state = heap[0] % states
        queued, wanted = heap_drop_least(heap, queued), wanted - 1
        offers[(service.first_cycle * satellites + state) % len(offers)] += 1
        end += _write(net, service, raw, processed, state, True, found[end:])
    return end
