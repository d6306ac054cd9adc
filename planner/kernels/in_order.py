"""GSESH's loop: each service in turn takes the best path that is left.

That path can only change when an arc opens or closes. So a demand's services repeat it until then, and the
plan equals that of one search for each service.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.paths import ArcList
from ...graph.problem import ARC_KINDS, PROCESS, TRANSMIT
from .best_path import find_best
from .compiling import helper, inlined, kernel
from .layers import NO_RESOURCE, Labels, Rules, margin_j
from .ledger import FITS, Ledger, book, fits
from .network import Demand, DemandTable, Network, UseTable, demand_at, stretch_of


class _Test(NamedTuple):
    """Whether an arc has room for a load."""

    arc: int
    load_mb: float
    slot: int
    spared: int  # the resource of which the slot's margin must be left, if any
    more_mb: float  # that the margin must also cover


@kernel
def hold_margins(net: Network, demands: DemandTable, counts: Ints, waiting_mb: Floats) -> None:
    """Adds the images of all services to what is waiting in their satellites' slots."""
    for number in range(len(counts)):
        demand = demand_at(demands, number)
        for slot in _own_slots(net, demand):
            waiting_mb[slot] += counts[number] * _margin_mb(demand)


@kernel
def book_next(
    net: Network,
    uses: UseTable,
    demands: DemandTable,
    ledger: Ledger,
    labels: Labels,
    rules: Rules,
    order: Ints,
    unhandled: Ints,
    most_searches: int,
) -> tuple[list[tuple[int, ArcList, int]], int]:
    """Books or rejects the services of the demands in `order`, and counts them off in `unhandled`.

    Returns the bookings as (demand, path, services), and how many demands of `order` are then finished.
    """
    bookings = []
    finished = 0
    for _ in range(most_searches):
        if finished == len(order):
            break
        number = int(order[finished])
        path, services = _book_alike(net, uses, ledger, labels, demand_at(demands, number), rules, unhandled[number])
        if len(path):
            bookings.append((number, path, services))
        unhandled[number] -= services
        if unhandled[number] == 0:
            finished += 1
    return bookings, finished


@helper
def _book_alike(
    net: Network, uses: UseTable, ledger: Ledger, labels: Labels, demand: Demand, rules: Rules, most: int
) -> tuple[ArcList, int]:
    """Routes one service, and up to `most` in all while the answer cannot have changed.

    Returns the path, which is empty for a rejection, and the number of services.
    """
    path, charges, detoured = find_best(net, uses, ledger, labels, demand, rules)
    own_slots = _own_slots(net, demand)
    margin_mb = _margin_mb(demand)
    # Booking only closes arcs, in the path's slots. The smaller margin only opens them, in the satellite's own.
    may_close = []
    for test in _list_tests(net, demand, net.tail[path]):
        if _passes(uses, ledger.left, rules, test, 0.0):
            may_close.append(test)
    may_open = []
    most_freed_mb = (most + 1) * margin_mb  # one service more, for rounding
    for test in _list_tests(net, demand, own_slots):
        if not _passes(uses, ledger.left, rules, test, 0.0) and _passes(uses, ledger.left, rules, test, most_freed_mb):
            may_open.append(test)

    services = 0
    changed = False
    while services < most and not changed and book(ledger, charges) == FITS:
        services += 1
        changed = detoured
        for test in may_close:
            changed |= not _passes(uses, ledger.left, rules, test, 0.0)
        for slot in own_slots:
            rules.waiting_mb[slot] -= margin_mb
        for test in may_open:
            changed |= _passes(uses, ledger.left, rules, test, 0.0)
    return path, services


@helper
def _own_slots(net: Network, demand: Demand) -> Ints:
    """The slots of the demand's own satellite in its window, each once."""
    cycles = len(net.first_slot) - 1
    own = []
    for cycle in range(demand.first_cycle, min(demand.last_cycle + 1, demand.first_cycle + cycles)):
        stretch = stretch_of(net.first_slot, demand.first_cycle, cycle)
        for slot in range(stretch.first, stretch.stop):
            if net.satellite[slot] == net.satellite[demand.slot]:
                own.append(slot)
    return np.array(own)


@helper
def _margin_mb(demand: Demand) -> float:
    """A waiting service is granted the energy to be sent once at each of its stages."""
    total_mb = 0.0
    for stage in range(demand.stage, demand.last_stage + 1):
        total_mb += demand.load_mb[stage, TRANSMIT]
    return total_mb


@helper
def _list_tests(net: Network, demand: Demand, slots: Ints) -> list[_Test]:
    """All that a search can make in these slots."""
    tests = []
    for slot in slots:
        energy = net.energy[slot]
        for stage in range(demand.stage, demand.last_stage + 1):
            for arc in range(net.first_arc[slot, 0], net.first_arc[slot, ARC_KINDS]):
                kind = net.kind[arc]
                load_mb = demand.load_mb[stage, kind]
                if kind != PROCESS:
                    tests.append(_Test(arc, load_mb, slot, energy if kind == TRANSMIT else NO_RESOURCE, 0.0))
                elif stage < demand.last_stage:
                    tests.append(_Test(arc, load_mb, slot, energy, 0.0))
                    tests.append(_Test(arc, load_mb, slot, energy, demand.load_mb[stage + 1, TRANSMIT]))
    return tests


@inlined
def _passes(uses: UseTable, left: Floats, rules: Rules, test: _Test, freed_mb: float) -> bool:
    """Whether it would, if `freed_mb` less were waiting in its slot."""
    spare_j = margin_j(rules, test.slot, test.more_mb - freed_mb)
    return fits(uses, left, test.arc, test.load_mb, test.spared, spare_j)
