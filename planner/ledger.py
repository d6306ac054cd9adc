"""What is left of each resource while a plan is being booked, and what a path takes from it."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..graph.timegraph import GROUND, TimeGraph
from .compiled import inner
from .network import ROUNDING, Network, Service, capacities


class Ledger(NamedTuple):
    left: Floats  # by resource
    unspent_j: Floats  # by slot, for satellites with a battery: earned less used, from which `left` follows
    waiting_mb: Floats  # by slot: the sizes of the images that the margin protects
    margin_j_per_mb: float


def new_ledger(graph: TimeGraph, margin_j_per_mb: float = 0.0) -> Ledger:
    left, earned_j = capacities(graph) * (1 + ROUNDING), graph.energy_j.T.flatten() * (1 + ROUNDING)
    return Ledger(left, earned_j, np.zeros(len(earned_j)), margin_j_per_mb)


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


@inner
def book(net: Network, ledger: Ledger, charges: Charges, entries: int) -> int:
    """Take one service's charges and return -1, or take none and return the first that does not fit."""
    for i in range(entries):
        resource, amount = charges.resource[i], charges.amount[i]
        if amount > 0 and amount > ledger.left[resource]:
            undo(net, ledger, charges, i)
            return i
        charges.left_before[i] = _balance(net, ledger, resource)
        _set_balance(net, ledger, resource, charges.left_before[i] - amount)
    return -1


@inner
def undo(net: Network, ledger: Ledger, charges: Charges, entries: int) -> None:
    """Take back the last booking, to the bit."""
    for i in range(entries - 1, -1, -1):
        _set_balance(net, ledger, charges.resource[i], charges.left_before[i])


@inner
def credit(net: Network, ledger: Ledger, resource: Ints, amount: Floats, times: int) -> None:
    for i in range(len(resource)):
        _set_balance(net, ledger, resource[i], _balance(net, ledger, resource[i]) + times * amount[i])


@inner
def _is_stored(net: Network, resource: int) -> bool:
    return bool(resource >= net.energy and net.usable_j[(resource - net.energy) % net.satellites] > 0)


@inner
def _balance(net: Network, ledger: Ledger, resource: int) -> float:
    return float(ledger.unspent_j[resource - net.energy] if _is_stored(net, resource) else ledger.left[resource])


@inner
def _set_balance(net: Network, ledger: Ledger, resource: int, balance: float) -> None:
    if _is_stored(net, resource):
        ledger.unspent_j[resource - net.energy] = balance
        _look_ahead(net, ledger, (resource - net.energy) % net.satellites)
    else:
        ledger.left[resource] = balance


@inner
def _look_ahead(net: Network, ledger: Ledger, satellite: int) -> None:
    """Each cycle may spend the charge that it finds and earns, less what later cycles have already booked."""
    unspent_j, left, end = ledger.unspent_j, ledger.left[net.energy :], net.cycles * net.satellites
    usable_j, level_j, needed_j, surplus_j = net.usable_j[satellite], net.start_j[satellite], 0.0, np.inf
    if net.periodic:  # one lap each way gives what the ends hand to each other
        level_j, surplus_j = usable_j, 0.0
        for cycle in range(net.cycles):
            slot = cycle * net.satellites + satellite
            level_j = min(usable_j, level_j + unspent_j[slot])
            needed_j = max(0.0, needed_j - unspent_j[end - (cycle + 1) * net.satellites + satellite])
            surplus_j += unspent_j[slot]
    for cycle in range(net.cycles):
        slot = cycle * net.satellites + satellite
        left[slot] = level_j + unspent_j[slot]
        level_j = min(usable_j, left[slot])
    for cycle in range(net.cycles - 1, -1, -1):
        slot = cycle * net.satellites + satellite
        left[slot] = min(left[slot] - needed_j, surplus_j)
        needed_j = max(0.0, needed_j - unspent_j[slot])
