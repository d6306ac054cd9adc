"""GSESH, the paper's heuristic, and its restrictions `fog` and `ag`.

Each service takes the best path that is left. That path can only change when an edge opens or closes,
so a group's services repeat it until then, and the plan equals that of one search for each service.
"""

from collections.abc import Iterator

import numpy as np
from numba import njit

from ..graph.plan import Plan
from ..graph.timegraph import TimeGraph
from ..scenario.mission import Bools, Floats, Ints
from ..scenario.progress import QUIET, Progress
from .network import ROUNDING, Network, Path, Service, assemble, capacities, flatten, services_of
from .search import Ledger, can_process, can_transmit, path_charges, path_steps, search


def plan_gsesh(graph: TimeGraph, planner: str = "gsesh", progress: Progress = QUIET) -> Plan:
    """`planner` says who may process in orbit: anyone (`gsesh`), the source (`fog`) or no one (`ag`)."""
    return assemble(graph, planner, book_in_order(graph, planner, progress))


def book_in_order(graph: TimeGraph, planner: str, progress: Progress) -> Iterator[tuple[int, Path, int]]:
    progress.stage(f"Routing services with {planner}", graph.groups.services)
    net, services, counts = flatten(graph), services_of(graph), graph.groups.count.tolist()
    dearest_j_per_mb = float(graph.links.energy_j_per_mb[graph.links.capacity_mb > 0].max(initial=0.0))
    ledger = Ledger(capacities(graph) * (1 + ROUNDING), np.zeros(graph.memory_mb.size), dearest_j_per_mb)
    for service, count in zip(services, counts, strict=True):
        _hold_margin(net, ledger, service, count)
    done = 0
    for group, (service, count) in enumerate(zip(services, counts, strict=True)):
        may_process = np.full(net.satellites, planner == "gsesh")
        may_process[service.source] = planner != "ag"
        done += count
        while count:
            steps, repeats = _book_run(net, ledger, service, may_process, count)
            count -= repeats
            if steps:
                yield group, tuple(steps), repeats
        progress.update(done)


@njit(cache=True)
def _hold_margin(net: Network, ledger: Ledger, service: Service, count: int) -> None:
    for cycle in range(service.first_cycle, min(service.last_cycle + 1, service.first_cycle + net.cycles)):
        slot = cycle % net.cycles * net.satellites + service.source
        ledger.waiting_mb[slot] += count * (service.raw_mb + service.processed_mb)


@njit(cache=True)
def _open_edges(net: Network, ledger: Ledger, service: Service, satellites: Ints) -> int:
    """How many edges out of these satellites have room for the service."""
    count = 0
    for satellite in satellites:
        for cycle in range(service.first_cycle, service.last_cycle + 1):
            slot = cycle % net.cycles * net.satellites + satellite
            count += can_process(net, ledger, slot, service.raw_mb, 0.0)
            count += can_process(net, ledger, slot, service.raw_mb, service.processed_mb)
            for size_mb in (service.raw_mb, service.processed_mb):
                count += size_mb <= ledger.left[net.memory + slot]
                for link in range(net.link_start[slot], net.link_start[slot + 1]):
                    count += can_transmit(net, ledger, slot, link, size_mb)
    return count


@njit(cache=True)
def _book(ledger: Ledger, resource: Ints, amount: Floats) -> int:
    """Take one service's charges and return -1, or take none and return the first that does not fit."""
    before = ledger.left[resource]
    for i in range(len(resource)):
        ledger.left[resource[i]] -= amount[i]
        if ledger.left[resource[i]] < 0:
            for j in range(i + 1):
                ledger.left[resource[j]] = before[j]
            return i
    return -1


@njit(cache=True)
def _book_run(net: Network, ledger: Ledger, service: Service, may_process: Bools, most: int) -> tuple[list[int], int]:
    """Route one service, and up to `most` in all while the answer cannot have changed. No steps means rejected."""
    states_in_window = (service.last_cycle - service.first_cycle + 1) * 3 * (net.satellites + 1)
    source, banned = np.full(1, service.source), np.empty(0, np.int64)
    while True:
        states = search(net, ledger, service, may_process, banned)
        resource, amount, edge = path_charges(net, service, states)
        visited = np.unique(states[:-1] % (net.satellites + 1))
        open_on_path = _open_edges(net, ledger, service, visited)
        overdrawn = _book(ledger, resource, amount)
        if overdrawn < 0:
            break
        # Each edge fits alone, but two of them share a resource: do without the later one.
        banned = np.append(banned, states[edge[overdrawn]] * states_in_window + states[edge[overdrawn] + 1])
    repeats = 1
    while True:
        # Booking only closes edges and a smaller margin only opens them, so equal counts mean equal edges.
        unchanged = _open_edges(net, ledger, service, visited) == open_on_path
        open_at_source = _open_edges(net, ledger, service, source)
        _hold_margin(net, ledger, service, -1)
        unchanged = unchanged and _open_edges(net, ledger, service, source) == open_at_source
        if repeats == most or len(banned) or not unchanged or _book(ledger, resource, amount) >= 0:
            return path_steps(net, service, states), repeats
        repeats += 1
