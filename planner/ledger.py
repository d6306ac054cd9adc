"""What is left of each resource while a plan is being booked, and what a path takes from it."""

from typing import NamedTuple

import numpy as np

from ..graph.timegraph import GROUND
from ..scenario.mission import Floats, Ints
from .compiled import compiled, inner
from .network import Network, Service


class Ledger(NamedTuple):
    left: Floats  # by resource
    waiting_mb: Floats  # by slot: the sizes of the images that the margin protects
    margin_j_per_mb: float


class Charges(NamedTuple):
    """Room for one path's charges, in the path's order."""

    resource: Ints
    amount: Floats
    left_before: Floats


def new_charges(most: int) -> Charges:
    return Charges(np.empty(most, np.int64), np.empty(most), np.empty(most))


@inner
def can_transmit(net: Network, ledger: Ledger, slot: int, link: int, size_mb: float) -> bool:
    margin_j = 0.0 if net.link_target[link] == GROUND else ledger.waiting_mb[slot] * ledger.margin_j_per_mb
    need_j = size_mb * net.link_j_per_mb[link] + margin_j
    return bool(size_mb <= ledger.left[link] and need_j <= ledger.left[net.energy + slot])


@inner
def can_process(net: Network, ledger: Ledger, slot: int, raw_mb: float, result_mb: float) -> bool:
    """`result_mb` is what must also be affordable to transmit in the same cycle."""
    need_j = raw_mb * net.process_j_per_mb[slot] + (ledger.waiting_mb[slot] + result_mb) * ledger.margin_j_per_mb
    return bool(raw_mb <= ledger.left[net.process + slot] and need_j <= ledger.left[net.energy + slot])


@inner
def list_charges(net: Network, service: Service, path: Ints, resource: Ints, amount: Floats) -> int:
    """Write what one service takes along a path, and return the number of entries."""
    count, now, size_mb = 0, service.first_cycle, service.raw_mb
    for at in range(0, len(path), 3):
        cycle, node, to = path[at], path[at + 1], path[at + 2]
        for waiting in range(now, cycle):
            resource[count], amount[count] = net.memory + waiting % net.cycles * net.satellites + node, size_mb
            count += 1
        now, slot = cycle, cycle % net.cycles * net.satellites + node
        if to == node:
            used, j_per_mb = net.process + slot, net.process_j_per_mb[slot]
        else:
            used = net.link_start[slot]
            while net.link_target[used] != to:
                used += 1
            j_per_mb = net.link_j_per_mb[used]
        resource[count], amount[count] = used, size_mb
        resource[count + 1], amount[count + 1] = net.energy + slot, size_mb * j_per_mb
        count += 2
        if to == node:
            size_mb = service.processed_mb
    return count


@compiled
def path_charges(net: Network, service: Service, path: Ints) -> tuple[Ints, Floats, bool]:
    """The resources and amounts that one service takes along a path, and whether it is processed in orbit."""
    most = len(path) + path[-3] - service.first_cycle
    resource, amount = np.empty(most, np.int64), np.empty(most)
    entries, in_orbit = list_charges(net, service, path, resource, amount), False
    for at in range(0, len(path), 3):
        in_orbit = in_orbit or path[at + 1] == path[at + 2]
    return resource[:entries], amount[:entries], in_orbit


@inner
def book(ledger: Ledger, charges: Charges, entries: int) -> int:
    """Take one service's charges and return -1, or take none and return the first that does not fit."""
    for i in range(entries):
        charges.left_before[i] = ledger.left[charges.resource[i]]
        ledger.left[charges.resource[i]] -= charges.amount[i]
        if ledger.left[charges.resource[i]] < 0:
            undo(ledger, charges, i + 1)
            return i
    return -1


@inner
def undo(ledger: Ledger, charges: Charges, entries: int) -> None:
    """Take back the last booking, to the bit."""
    for i in range(entries - 1, -1, -1):
        ledger.left[charges.resource[i]] = charges.left_before[i]
