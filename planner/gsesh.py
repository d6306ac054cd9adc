"""GSESH, the paper's heuristic, and its restrictions `fog` and `ag`.

Each service takes the best path that is left. That path can only change when an edge opens or closes,
so a group's services repeat it until then, and the plan equals that of one search for each service.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.progress import QUIET, Progress
from ..graph.plan import Plan
from ..graph.timegraph import TimeGraph
from .compiled import inner
from .ledger import Ledger, book, can_process, can_transmit, new_ledger
from .native import bind
from .network import Network, Path, Service, assemble, flatten, services_of
from .search import Rules, Scratch, find_best, new_scratch

_MAY_PROCESS = {"fog": (True, False), "ag": (False, False)}  # the source, and other satellites
_SEARCHES_AT_ONCE = 256  # between which Python shows progress and sees Ctrl-C


class _Queue(NamedTuple):
    """The groups in their order, with the fields of `Service`."""

    source: Ints
    first_cycle: Ints
    last_cycle: Ints
    raw_mb: Floats
    processed_mb: Floats
    waiting: Ints  # services not yet handled
    head: Ints  # one number: the group whose turn it is
    source_may_process: bool
    others_may_process: bool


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
    own, others = _MAY_PROCESS.get(planner, (True, True))
    allowed = np.full(satellites, others)
    allowed[source] = own
    return allowed


def _book_with_batteries(graph: TimeGraph, planner: str, progress: Progress) -> Iterator[tuple[int, Path, int]]:
    """A margin in each cycle cannot stop processing from draining a battery that relays will need later.

    So every service first holds a raw route, and gives it up in its turn for the best one that is left.
    """
    from .bookings import Bookings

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
    scratch, groups = new_scratch(graph), graph.groups
    queue = _Queue(
        groups.satellite.copy(),  # a copy is contiguous
        groups.cycle.copy(),
        graph.last_cycle.copy(),
        groups.raw_mb.copy(),
        groups.processed_mb.copy(),
        groups.count.copy(),
        np.zeros(1, np.int64),
        *_MAY_PROCESS.get(planner, (True, True)),
    )
    found = np.empty(len(scratch.path) + 16 * _SEARCHES_AT_ONCE, np.int64)
    book_some = bind(_book_some, net, ledger, scratch, queue, np.zeros(net.satellites, np.bool_), found)
    while queue.head[0] < len(counts):
        numbers, at = found[: book_some()].tolist(), 0
        while at < len(numbers):
            group, repeats, length = numbers[at : at + 3]
            yield group, tuple(numbers[at + 3 : at + 3 + length]), repeats
            at += 3 + length
        progress.update(groups.services - int(queue.waiting.sum()))


@inner
def _hold_margin(net: Network, ledger: Ledger, service: Service, count: int) -> None:
    for cycle in range(service.first_cycle, min(service.last_cycle + 1, service.first_cycle + net.cycles)):
        slot = cycle % net.cycles * net.satellites + service.source
        ledger.waiting_mb[slot] += count * (service.raw_mb + service.processed_mb)


@inner
def _open_edges(net: Network, ledger: Ledger, service: Service, satellite: int, first: int, last: int) -> int:
    """How many edges out of this satellite, in these cycles, have room for the service."""
    count, raw_mb, processed_mb = 0, service.raw_mb, service.processed_mb
    for cycle in range(first, last + 1):
        slot = cycle % net.cycles * net.satellites + satellite
        count += can_process(net, ledger, slot, raw_mb, 0.0) + can_process(net, ledger, slot, raw_mb, processed_mb)
        for size_mb in (raw_mb, processed_mb):
            count += size_mb <= ledger.left[net.memory + slot]
            for link in range(net.link_start[slot], net.link_start[slot + 1]):
                count += can_transmit(net, ledger, slot, link, size_mb)
    return count


@inner
def _open_along(net: Network, ledger: Ledger, service: Service, path: Ints) -> int:
    """Only where and when the data is: a booking changes nothing else."""
    count, since = 0, service.first_cycle
    for at in range(0, len(path), 3):
        count += _open_edges(net, ledger, service, path[at + 1], since, path[at])
        since = path[at]
    return count


@inner
def _book_run(
    net: Network, ledger: Ledger, scratch: Scratch, service: Service, rules: Rules, most: int
) -> tuple[int, int]:
    """Route one service, and up to `most` in all while the answer cannot have changed.

    Returns the length of `scratch.path`, which is 0 for a rejection, and the number of services.
    """
    length, entries = find_best(net, ledger, scratch, service, rules)
    path, repeats = scratch.path[:length], 0
    open_on_path = _open_along(net, ledger, service, path)
    source, first, last = service.source, service.first_cycle, service.last_cycle
    open_at_source = _open_edges(net, ledger, service, source, first, last)
    while repeats < most and book(net, ledger, scratch.charges, entries) < 0:
        repeats += 1
        # Booking only closes edges and a smaller margin only opens them, so equal counts mean equal edges.
        closed = _open_along(net, ledger, service, path) != open_on_path
        _hold_margin(net, ledger, service, -1)
        if closed or scratch.banned[0] or _open_edges(net, ledger, service, source, first, last) != open_at_source:
            break
    return length, repeats


@inner
def _book_some(net: Network, ledger: Ledger, scratch: Scratch, queue: _Queue, may_process: Bools, found: Ints) -> int:
    """Write each booking's group, count, path length and path into `found`, and return how much of it is used."""
    end = 0
    for _ in range(_SEARCHES_AT_ONCE):
        at = queue.head[0]
        if at == len(queue.waiting) or end + 3 + len(scratch.path) > len(found):
            break
        service = Service(
            queue.source[at], queue.first_cycle[at], queue.last_cycle[at], queue.raw_mb[at], queue.processed_mb[at]
        )
        for node in range(net.satellites):
            may_process[node] = queue.source_may_process if node == service.source else queue.others_may_process
        length, repeats = _book_run(net, ledger, scratch, service, Rules(may_process, True), queue.waiting[at])
        queue.waiting[at] -= repeats
        queue.head[0] += queue.waiting[at] == 0
        if length:
            found[end], found[end + 1], found[end + 2] = at, repeats, length
            for i in range(length):
                found[end + 3 + i] = scratch.path[i]
            end += 3 + length
    return end
