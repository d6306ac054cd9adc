"""Dijkstra over one service's window, on the edges that still have room for it.

A *state* is (offset in the window × 3 + layer) × (satellites + 1) + node, and the last node is the ground.
Time and layers only go forward, so the search settles one layer of one cycle at a time.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Ints
from ..graph.timegraph import GROUND, TimeGraph
from .compiled import heap_drop_least, heap_push, inner
from .ledger import Charges, Ledger, book, can_process, can_transmit, list_charges, new_charges, undo
from .network import Network, Service

RAW, PROCESSING, PROCESSED = 0, 1, 2
UNREACHED = 1 << 62


class Rules(NamedTuple):
    may_process: Bools  # by satellite
    first_room_only: bool  # a processor is on offer only in the first cycle in which the data and the room are there


class Scratch(NamedTuple):
    """The arrays that searches work in."""

    label: Ints  # by state: hops × the window's length + the offset of processing
    parent: Ints
    heap: Ints
    unasked: Bools  # by satellite
    banned: Ints  # the count, then the edges, as tail × len(label) + head
    states: Ints  # of the last path found, from its end
    path: Ints
    charges: Charges


def new_scratch(graph: TimeGraph) -> Scratch:
    satellites = len(graph.satellites)
    states = (int((graph.last_cycle - graph.groups.cycle).max(initial=0)) + 1) * 3 * (satellites + 1)
    queued = 1 + 2 * int(np.bincount(graph.links.cycle).max(initial=0))
    label, parent, banned, visited = np.zeros((4, states), np.int64)
    heap, path = np.zeros(queued, np.int64), np.zeros(3 * states, np.int64)
    return Scratch(label, parent, heap, np.zeros(satellites, np.bool_), banned, visited, path, new_charges(2 * states))


@inner
def find_best(net: Network, ledger: Ledger, scratch: Scratch, service: Service, rules: Rules) -> tuple[int, int]:
    """Find the best path that fits. Returns the lengths of `scratch.path` and `scratch.charges`: 0 if none does."""
    banned, states, charges = scratch.banned, scratch.states, scratch.charges
    banned[0] = 0
    while banned[0] + 1 < len(banned):
        visited = _trace(scratch, _search(net, ledger, scratch, service, rules))
        length = _write_path(net, scratch, service, visited)
        entries = list_charges(net, service, scratch.path[:length], charges.resource, charges.amount)
        overdrawn = book(net, ledger, charges, entries)
        if overdrawn < 0:
            undo(net, ledger, charges, entries)
            return length, entries
        # Each edge fits alone, but two of them share a resource: do without the later one.
        at = visited - 1
        while True:
            level, next_level = states[at] // (net.satellites + 1), states[at - 1] // (net.satellites + 1)
            overdrawn -= 1 if next_level == level + 3 else 0 if level % 3 == PROCESSING else 2
            if overdrawn < 0:
                break
            at -= 1
        banned[0] += 1
        banned[banned[0]] = states[at] * len(scratch.label) + states[at - 1]
    return 0, 0


@inner
def _offer(scratch: Scratch, tail: int, head: int, distance: int) -> bool:
    """Relax one edge. Among equal paths the lowest-numbered tail wins, which fixes the last ties."""
    label, parent = scratch.label, scratch.parent
    if distance > label[head] or (distance == label[head] and tail >= parent[head]):
        return False
    for i in range(scratch.banned[0]):
        if scratch.banned[i + 1] == tail * len(label) + head:
            return False
    shorter = distance < label[head]
    label[head], parent[head] = distance, tail
    return bool(shorter)


@inner
def _settle(net: Network, ledger: Ledger, scratch: Scratch, base: int, slots: int, size_mb: float, hop: int) -> None:
    """Dijkstra over the transmit edges of the layer whose states begin at `base`, and whose slots at `slots`."""
    ground, start, label, heap = net.satellites, net.link_start, scratch.label, scratch.heap
    queued, swept = 0, 0
    while swept < ground or queued:
        # Most labels come from the cycle before and stand, so one sweep spares them the heap.
        if swept < ground:
            distance, node = label[base + swept], swept
            swept += 1
        else:
            distance, node = heap[0] // ground, heap[0] % ground
            queued = heap_drop_least(heap, queued)
        if distance == UNREACHED or distance > label[base + node]:
            continue
        for link in range(start[slots + node], start[slots + node + 1]):
            to = ground if net.link_target[link] == GROUND else net.link_target[link]
            # One test for "longer, or as long from a later tail": this branch is most of the run time.
            if distance + hop + (base + node >= scratch.parent[base + to]) > label[base + to]:
                continue
            if not can_transmit(net, ledger, slots + node, link, size_mb):
                continue
            if _offer(scratch, base + node, base + to, distance + hop) and to < swept and to != ground:
                queued = heap_push(heap, queued, (distance + hop) * ground + to)


@inner
def _search(net: Network, ledger: Ledger, scratch: Scratch, service: Service, rules: Rules) -> int:
    """The last state of the best path, or -1.

    Best is: processed in orbit, then the earliest landing, the fewest hops, the earliest processing.
    """
    ground, width, label, unasked = net.satellites, net.satellites + 1, scratch.label, scratch.unasked
    span = service.last_cycle - service.first_cycle + 1
    anyone, goal, before = False, -1, 0
    for node in range(ground):
        unasked[node] = rules.may_process[node]
        anyone = anyone or rules.may_process[node]
    for offset in range(span):
        slots = (service.first_cycle + offset) % net.cycles * ground
        raw = offset * 3 * width
        processing, processed = raw + width, raw + 2 * width
        for state in range(raw, raw + 3 * width):
            label[state], scratch.parent[state] = UNREACHED, -1
        if offset == 0:
            label[service.source] = 0
        for layer in range(3 if offset else 0):
            size_mb = service.raw_mb if layer == RAW else service.processed_mb
            for node in range(ground):
                tail = raw + (layer - 3) * width + node
                if label[tail] < UNREACHED and size_mb <= ledger.left[net.memory + before + node]:
                    _offer(scratch, tail, tail + 3 * width, label[tail])
        _settle(net, ledger, scratch, raw, slots, service.raw_mb, span)
        if goal < 0 and label[raw + ground] < UNREACHED:
            goal = raw + ground
            if not anyone:
                break
        for node in range(ground):
            slot, may_finish = slots + node, True
            if unasked[node] and label[raw + node] < UNREACHED and can_process(net, ledger, slot, service.raw_mb, 0.0):
                unasked[node] = not rules.first_room_only
                _offer(scratch, raw + node, processing + node, label[raw + node] + offset)
                may_finish = can_process(net, ledger, slot, service.raw_mb, service.processed_mb)
            if may_finish and label[processing + node] < UNREACHED:
                _offer(scratch, processing + node, processed + node, label[processing + node])
        _settle(net, ledger, scratch, processed, slots, service.processed_mb, span)
        if label[processed + ground] < UNREACHED:
            return processed + ground
        before = slots
    return goal


@inner
def _trace(scratch: Scratch, state: int) -> int:
    visited = 0
    while state >= 0:
        scratch.states[visited] = state
        state = scratch.parent[state]
        visited += 1
    return visited


@inner
def _write_path(net: Network, scratch: Scratch, service: Service, visited: int) -> int:
    width, path, length = net.satellites + 1, scratch.path, 0
    for at in range(visited - 1, 0, -1):
        level, node = scratch.states[at] // width, scratch.states[at] % width
        next_level, to = scratch.states[at - 1] // width, scratch.states[at - 1] % width
        if next_level == level or (next_level == level + 1 and level % 3 == RAW):
            path[length], path[length + 1] = service.first_cycle + level // 3, node
            path[length + 2] = GROUND if to == net.satellites else to
            length += 3
    return length
