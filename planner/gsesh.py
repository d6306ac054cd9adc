"""GSESH, the paper's heuristic, and its restrictions `fog` and `ag`.

Each service takes the best path that is left. That path can only change when an edge opens or closes,
so a group's services repeat it until then, and the plan equals that of one search for each service.
"""

from collections.abc import Iterator

import numpy as np

from ..graph.plan import Plan
from ..graph.timegraph import TimeGraph
from ..scenario.mission import Bools, Ints
from ..scenario.progress import QUIET, Progress
from .bookings import Bookings
from .compiled import compiled, inner
from .ledger import Ledger, book, can_process, can_transmit, new_ledger
from .network import Network, Path, Service, assemble, flatten, services_of
from .search import Rules, Scratch, find_best, new_scratch


def plan_gsesh(graph: TimeGraph, planner: str = "gsesh", progress: Progress = QUIET) -> Plan:
    """`planner` says who may process in orbit: anyone (`gsesh`), the source (`fog`) or no one (`ag`)."""
    return assemble(graph, planner, book_in_order(graph, planner, progress))


def book_in_order(graph: TimeGraph, planner: str, progress: Progress) -> Iterator[tuple[int, Path, int]]:
    progress.stage(f"Routing services with {planner}", graph.groups.services)
    return (
        _book_with_batteries(graph, planner, progress)
        if graph.batteries
        else _book_with_margin(graph, planner, progress)
    )


def who_may_process(planner: str, satellites: int, source: int) -> Bools:
    allowed = np.full(satellites, planner not in ("fog", "ag"))
    allowed[source] = planner != "ag"
    return allowed


def _book_with_batteries(graph: TimeGraph, planner: str, progress: Progress) -> Iterator[tuple[int, Path, int]]:
    """A margin in each cycle cannot stop processing from draining a battery that relays will need later.

    So every service first holds a raw route, and gives it up in its turn for the best one that is left.
    """
    bookings, satellites = Bookings(graph), len(graph.satellites)
    bookings.may_process[:] = False
    for group in range(len(graph.groups)):
        bookings.fill(group)
    for group, done in enumerate(np.cumsum(graph.groups.count).tolist()):
        bookings.may_process[:] = who_may_process(planner, satellites, graph.groups.satellite[group])
        bookings.improve(group)
        progress.update(done)
    return iter(bookings)


def _book_with_margin(graph: TimeGraph, planner: str, progress: Progress) -> Iterator[tuple[int, Path, int]]:
    net, services, counts = flatten(graph), services_of(graph), graph.groups.count.tolist()
    dearest_j_per_mb = float(graph.links.energy_j_per_mb[graph.links.capacity_mb > 0].max(initial=0.0))
    ledger = new_ledger(graph, dearest_j_per_mb)
    for service, count in zip(services, counts, strict=True):
        _hold_margin(net, ledger, service, count)
    scratch, done = new_scratch(graph), 0
    for group, (service, count) in enumerate(zip(services, counts, strict=True)):
        may_process = who_may_process(planner, net.satellites, service.source)
        done += count
        while count:
            length, repeats = _book_run(net, ledger, scratch, service, Rules(may_process, True), count)
            count -= repeats
            if length:
                yield group, tuple(scratch.path[:length].tolist()), repeats
        progress.update(done)


@inner
def _hold_margin(net: Network, ledger: Ledger, service: Service, count: int) -> None:
    for cycle in range(service.first_cycle, min(service.last_cycle + 1, service.first_cycle + net.cycles)):
        slot = cycle % net.cycles * net.satellites + service.source
        ledger.waiting_mb[slot] += count * (service.raw_mb + service.processed_mb)


@inner
def _open_edges(net: Network, ledger: Ledger, service: Service, satellite: int) -> int:
    """How many edges out of this satellite have room for the service."""
    count, raw_mb, processed_mb = 0, service.raw_mb, service.processed_mb
    for cycle in range(service.first_cycle, service.last_cycle + 1):
        slot = cycle % net.cycles * net.satellites + satellite
        count += can_process(net, ledger, slot, raw_mb, 0.0) + can_process(net, ledger, slot, raw_mb, processed_mb)
        for size_mb in (raw_mb, processed_mb):
            count += size_mb <= ledger.left[net.memory + slot]
            for link in range(net.link_start[slot], net.link_start[slot + 1]):
                count += can_transmit(net, ledger, slot, link, size_mb)
    return count


@inner
def _open_along(net: Network, ledger: Ledger, service: Service, path: Ints) -> int:
    count = 0
    for at in range(0, len(path), 3):
        if path[at + 1] != path[at + 2]:
            count += _open_edges(net, ledger, service, path[at + 1])
    return count


@compiled
def _book_run(
    net: Network, ledger: Ledger, scratch: Scratch, service: Service, rules: Rules, most: int
) -> tuple[int, int]:
    """Route one service, and up to `most` in all while the answer cannot have changed.

    Returns the length of `scratch.path`, which is 0 for a rejection, and the number of services.
    """
    length, entries = find_best(net, ledger, scratch, service, rules)
    path, repeats = scratch.path[:length], 0
    open_on_path = _open_along(net, ledger, service, path)
    while repeats < most and book(net, ledger, scratch.charges, entries) < 0:
        repeats += 1
        # Booking only closes edges and a smaller margin only opens them, so equal counts mean equal edges.
        closed = _open_along(net, ledger, service, path) != open_on_path
        open_at_source = _open_edges(net, ledger, service, service.source)
        _hold_margin(net, ledger, service, -1)
        if closed or scratch.banned[0] or _open_edges(net, ledger, service, service.source) != open_at_source:
            break
    return length, repeats
