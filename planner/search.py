"""Dijkstra over one service's window, on the edges that still have room for it. Compiled.

A *state* is (offset in the window × 3 + layer) × (satellites + 1) + node, and the last node is the ground.
Time and layers only go forward, so the search settles one layer of one cycle at a time.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numba import njit

from ..graph.timegraph import GROUND
from ..scenario.mission import Bools, Floats, Ints
from .network import Network, Service

RAW, PROCESSING, PROCESSED = 0, 1, 2
UNREACHED = 1 << 62


class Ledger(NamedTuple):
    """What is left of each resource, and what must stay unspent."""

    left: Floats
    waiting_mb: Floats  # by slot: the sizes of the images that the margin protects
    margin_j_per_mb: float


@njit(cache=True, inline="always")
def can_transmit(net: Network, ledger: Ledger, slot: int, link: int, size_mb: float) -> bool:
    margin_j = 0.0 if net.link_target[link] == GROUND else ledger.waiting_mb[slot] * ledger.margin_j_per_mb
    need_j = size_mb * net.link_j_per_mb[link] + margin_j
    return bool(size_mb <= ledger.left[link] and need_j <= ledger.left[net.energy + slot])


@njit(cache=True, inline="always")
def can_process(net: Network, ledger: Ledger, slot: int, raw_mb: float, result_mb: float) -> bool:
    """`result_mb` is what must also be affordable to transmit in the same cycle."""
    need_j = raw_mb * net.process_j_per_mb[slot] + (ledger.waiting_mb[slot] + result_mb) * ledger.margin_j_per_mb
    return bool(raw_mb <= ledger.left[net.process + slot] and need_j <= ledger.left[net.energy + slot])


@njit(cache=True, inline="always")
def _offer(label: Ints, parent: Ints, banned: Ints, tail: int, head: int, distance: int) -> bool:
    """Relax one edge. Among equal paths the lowest-numbered tail wins, which fixes the last ties."""
    if distance > label[head] or (distance == label[head] and tail >= parent[head]):
        return False
    for edge in banned:
        if edge == tail * len(label) + head:
            return False
    shorter = distance < label[head]
    label[head], parent[head] = distance, tail
    return bool(shorter)


@njit(cache=True)
def _settle(
    net: Network,
    ledger: Ledger,
    label: Ints,
    parent: Ints,
    banned: Ints,
    base: int,
    first_slot: int,
    size_mb: float,
    hop: int,
) -> None:
    """Dijkstra over the transmit edges of the layer whose states begin at `base`."""
    ground, start = net.satellites, net.link_start
    heap = [
        label[base + node] * ground + node
        for node in range(ground)
        if label[base + node] < UNREACHED and start[first_slot + node] < start[first_slot + node + 1]
    ]
    heapq.heapify(heap)
    while heap:
        distance, node = divmod(heapq.heappop(heap), ground)
        if distance > label[base + node]:
            continue
        slot = first_slot + node
        for link in range(start[slot], start[slot + 1]):
            to = ground if net.link_target[link] == GROUND else net.link_target[link]
            if distance + hop > label[base + to] or not can_transmit(net, ledger, slot, link, size_mb):
                continue
            if _offer(label, parent, banned, base + node, base + to, distance + hop) and to != ground:
                heapq.heappush(heap, (distance + hop) * ground + to)


@njit(cache=True)
def search(net: Network, ledger: Ledger, service: Service, may_process: Bools, banned: Ints) -> Ints:
    """The states of the best path, or none.

    Best is: processed in orbit, then the earliest landing, the fewest hops, the earliest processing.
    A satellite is offered its processor only in the first cycle in which the data and the room are both there.
    """
    ground, width = net.satellites, net.satellites + 1
    span = service.last_cycle - service.first_cycle + 1  # also the length of a hop, above any processing offset
    label, parent = np.empty(span * 3 * width, np.int64), np.empty(span * 3 * width, np.int64)
    unasked = may_process.copy()
    anyone = unasked.any()
    goal, before = -1, 0
    for offset in range(span):
        first_slot = (service.first_cycle + offset) % net.cycles * ground
        raw = offset * 3 * width
        processing, processed = raw + width, raw + 2 * width
        label[raw : raw + 3 * width] = UNREACHED
        parent[raw : raw + 3 * width] = -1
        if offset == 0:
            label[service.source] = 0
        for layer in range(3 if offset else 0):
            size_mb = service.raw_mb if layer == RAW else service.processed_mb
            for node in range(ground):
                tail = raw + (layer - 3) * width + node
                if label[tail] < UNREACHED and size_mb <= ledger.left[net.memory + before + node]:
                    _offer(label, parent, banned, tail, tail + 3 * width, label[tail])
        _settle(net, ledger, label, parent, banned, raw, first_slot, service.raw_mb, span)
        if goal < 0 and label[raw + ground] < UNREACHED:
            goal = raw + ground
            if not anyone:
                break
        for node in range(ground):
            slot, may_finish = first_slot + node, True
            if unasked[node] and label[raw + node] < UNREACHED and can_process(net, ledger, slot, service.raw_mb, 0.0):
                unasked[node] = False
                _offer(label, parent, banned, raw + node, processing + node, label[raw + node] + offset)
                may_finish = can_process(net, ledger, slot, service.raw_mb, service.processed_mb)
            if may_finish and label[processing + node] < UNREACHED:
                _offer(label, parent, banned, processing + node, processed + node, label[processing + node])
        _settle(net, ledger, label, parent, banned, processed, first_slot, service.processed_mb, span)
        if label[processed + ground] < UNREACHED:
            goal = processed + ground
            break
        before = first_slot
    states = []
    while goal >= 0:
        states.append(goal)
        goal = parent[goal]
    return np.array(states[::-1], dtype=np.int64)


@njit(cache=True)
def path_charges(net: Network, service: Service, states: Ints) -> tuple[Ints, Floats, Ints]:
    """(resource, amount, edge) for all that one service takes along a path, in the path's order."""
    width = net.satellites + 1
    resource, amount = np.empty(2 * len(states), np.int64), np.empty(2 * len(states))
    edge = np.empty(2 * len(states), np.int64)
    n = 0
    for i in range(len(states) - 1):
        level, node = divmod(states[i], width)
        next_level, to = divmod(states[i + 1], width)
        slot = (service.first_cycle + level // 3) % net.cycles * net.satellites + node
        size_mb = service.raw_mb if level % 3 == RAW else service.processed_mb
        if next_level == level + 3:
            resource[n], amount[n], edge[n] = net.memory + slot, size_mb, i
            n += 1
            continue
        if next_level == level:
            used = net.link_start[slot]
            while net.link_target[used] != (GROUND if to == net.satellites else to):
                used += 1
            j_per_mb = net.link_j_per_mb[used]
        elif level % 3 == RAW:
            used, j_per_mb = net.process + slot, net.process_j_per_mb[slot]
        else:
            continue
        resource[n], amount[n], edge[n] = used, size_mb, i
        resource[n + 1], amount[n + 1], edge[n + 1] = net.energy + slot, size_mb * j_per_mb, i
        n += 2
    return resource[:n], amount[:n], edge[:n]


@njit(cache=True)
def path_steps(net: Network, service: Service, states: Ints) -> list[int]:
    """The path as (cycle, node, to) for each step, end to end."""
    steps = []
    for i in range(len(states) - 1):
        level, node = divmod(states[i], net.satellites + 1)
        next_level, to = divmod(states[i + 1], net.satellites + 1)
        if next_level == level or (next_level == level + 1 and level % 3 == RAW):
            steps.extend([service.first_cycle + level // 3, node, GROUND if to == net.satellites else to])
    return steps
