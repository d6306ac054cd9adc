"""What is left of each resource while a plan is being booked, and what a path takes from it."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.battery import look_ahead, next_level_j, room, wrap_around
from ...graph.paths import ArcList
from ...graph.problem import NO_BATTERY, PROCESS, Problem
from ..tolerance import ROUNDING
from .compiling import helper, inlined
from .network import Demand, UseTable, plain

# The battery rule is stated in `graph`, which does not load numba.
inlined(next_level_j)
inlined(wrap_around)
inlined(look_ahead)

FITS = -1


class Ledger(NamedTuple):
    left: Floats  # by resource, as are the next two
    unspent: Floats  # capacity less use, which is what is left unless a battery carries charge to and from it
    battery: Ints
    resources: Ints  # by battery, as are the next two
    usable_j: Floats
    start_j: Floats
    periodic: bool


class Charges(NamedTuple):
    """What one service takes along a path, in the path's order."""

    resource: Ints
    amount: Floats
    step: Ints  # the place in the path of the arc that takes it
    unspent_before: Floats  # which `book` notes for `undo`


def new_ledger(problem: Problem, allowance: float = ROUNDING) -> Ledger:
    """With nothing booked. Every limit is widened by the share `allowance`."""
    batteries, widened = problem.batteries, 1 + allowance
    unspent = problem.resources.capacity - problem.resources.used
    battery, resources = plain(problem.battery_of, batteries.resources)
    return Ledger(
        left=room(problem) * widened,
        unspent=unspent * widened,
        battery=battery,
        resources=resources,
        usable_j=batteries.usable_j * widened,
        start_j=batteries.start_j * widened,
        periodic=problem.periodic,
    )


@inlined
def fits(uses: UseTable, left: Floats, arc: int, load_mb: float, spared: int, spare: float) -> bool:
    """Whether the arc has room for a load. If it uses the resource `spared`, `spare` more must be left of that."""
    enough = True
    use = uses.first[arc]
    while enough and use < uses.first[arc + 1]:
        resource = uses.resource[use]
        needed = load_mb * uses.per_mb[use]
        if resource == spared:
            needed += spare
        enough = needed <= left[resource]
        use += 1
    return enough


@helper
def list_charges(kind: Ints, uses: UseTable, demand: Demand, path: ArcList) -> Charges:
    """`kind` is that of each arc."""
    entries = 0
    for arc in path:
        entries += uses.first[arc + 1] - uses.first[arc]
    charges = Charges(np.empty(entries, np.int64), np.empty(entries), np.empty(entries, np.int64), np.empty(entries))
    entry = 0
    stage = demand.stage
    for step in range(len(path)):
        arc = path[step]
        load_mb = demand.load_mb[stage, kind[arc]]
        for use in range(uses.first[arc], uses.first[arc + 1]):
            charges.resource[entry] = uses.resource[use]
            charges.amount[entry] = load_mb * uses.per_mb[use]
            charges.step[entry] = step
            entry += 1
        if kind[arc] == PROCESS:
            stage += 1
    return charges


@helper
def book(ledger: Ledger, charges: Charges) -> int:
    """Takes all the charges and returns FITS, or takes none and returns the first that does not fit."""
    for entry in range(len(charges.resource)):
        resource = charges.resource[entry]
        amount = charges.amount[entry]
        if amount > 0 and amount > ledger.left[resource]:
            undo(ledger, charges, entry)
            return entry
        charges.unspent_before[entry] = ledger.unspent[resource]
        ledger.unspent[resource] -= amount
        if ledger.battery[resource] == NO_BATTERY:
            ledger.left[resource] = ledger.unspent[resource]
        else:
            _look_ahead(ledger, ledger.battery[resource])
    return FITS


@helper
def book_many(ledger: Ledger, charges: Charges, most: int) -> int:
    """Takes the charges as many times as they fit, up to `most`, and returns how many.

    `book` looks ahead over a battery's whole horizon each time. The services that surely fit share one look.
    """
    entries = len(charges.resource)
    services = _surely_fit(ledger, charges, most)
    for _ in range(services):  # one by one, so that the rounding is that of `book`
        for entry in range(entries):
            ledger.unspent[charges.resource[entry]] -= charges.amount[entry]
    if services:
        _work_out_left(ledger, charges.resource, entries)
    while services < most and book(ledger, charges) == FITS:
        services += 1
    return services


@helper
def _surely_fit(ledger: Ledger, charges: Charges, most: int) -> int:
    """How many services fit, up to `most`, even if all that they take from a battery falls in its tightest cycle."""
    services = float(most)
    for resource in charges.resource:
        battery = ledger.battery[resource]
        shared = 0.0
        for entry in range(len(charges.resource)):
            other = charges.resource[entry]
            if other == resource or (battery != NO_BATTERY and ledger.battery[other] == battery):
                shared += charges.amount[entry]
        if shared > 0:
            services = min(services, ledger.left[resource] / shared - 1)  # one less, for rounding
    return int(max(services, 0.0))


@helper
def undo(ledger: Ledger, charges: Charges, entries: int) -> None:
    """Takes back the first `entries` of the last booking. Adding the amounts again would leave rounding behind."""
    for entry in range(entries - 1, -1, -1):
        ledger.unspent[charges.resource[entry]] = charges.unspent_before[entry]
    _work_out_left(ledger, charges.resource, entries)


@helper
def credit(ledger: Ledger, resource: Ints, amount: Floats, times: int) -> None:
    """Gives back each amount so many times. With a negative number they are taken, unchecked."""
    for entry in range(len(resource)):
        ledger.unspent[resource[entry]] += times * amount[entry]
    _work_out_left(ledger, resource, len(resource))


@helper
def take(ledger: Ledger, resource: int, amount: float) -> None:
    """From a battery's resource, unchecked."""
    ledger.unspent[resource] -= amount
    _look_ahead(ledger, ledger.battery[resource])


@helper
def _work_out_left(ledger: Ledger, changed: Ints, entries: int) -> None:
    """After `unspent` has changed for the first `entries` of these resources."""
    done = NO_BATTERY
    for entry in range(entries):
        resource = changed[entry]
        battery = ledger.battery[resource]
        if battery == NO_BATTERY:
            ledger.left[resource] = ledger.unspent[resource]
        elif battery != done:  # a path often draws on one battery several times in a row
            _look_ahead(ledger, battery)
            done = battery


@helper
def _look_ahead(ledger: Ledger, battery: int) -> None:
    usable_j = ledger.usable_j[battery]
    start_j = ledger.start_j[battery]
    look_ahead(ledger.unspent, ledger.resources[battery], usable_j, start_j, ledger.periodic, ledger.left)
