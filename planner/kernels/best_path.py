"""The best path for one service, on the arcs that still have room for it.

Best is: the least burden, unless the rules ignore it. Then the most stages done in orbit, the earliest landing, the
fewest hops and the earliest processing.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...graph.paths import ArcList
from ...graph.problem import NO_ARC, PROCESS
from .compiling import helper
from .layers import (
    FINISH,
    IGNORED,
    UNREACHED,
    Labels,
    Place,
    Rules,
    Search,
    begin_cycle,
    clear,
    land,
    lightest_landing,
    process,
    spread,
)
from .ledger import FITS, Charges, Ledger, book, list_charges, undo
from .network import Demand, Network, UseTable, stretch_of


class Found(NamedTuple):
    path: ArcList  # empty if there is none
    charges: Charges
    detoured: bool  # whether a better path was given up because its arcs did not fit together


@helper
def find_best(net: Network, uses: UseTable, ledger: Ledger, labels: Labels, demand: Demand, rules: Rules) -> Found:
    """The best path that has room for one more service. The ledger is left as it was."""
    banned = np.empty((0, 3), np.int64)
    while True:
        landing = _search(Search(net, uses, ledger.left, labels, demand, rules, banned))
        places = _trace(net, labels, landing)
        path = places[:, 2].astype(np.int32)
        charges = list_charges(net.kind, uses, demand, path)
        overdrawn = book(ledger, charges)
        if overdrawn == FITS:
            undo(ledger, charges, len(charges.resource))
            return Found(path, charges, len(banned) > 0)
        # Each arc fits alone, but two of them share a resource: do without the later one.
        step = charges.step[overdrawn]
        banned = np.concatenate((banned, places[step : step + 1]))


@helper
def _search(search: Search) -> Place:
    """The landing of the best path, whose arc is NO_ARC if there is none."""
    net, _, _, labels, demand, rules, _ = search
    clear(labels)
    labels.on_offer[:] = rules.others_may_process
    labels.on_offer[:, net.satellite[demand.slot]] = rules.source_may_process
    last_stage = demand.last_stage if rules.source_may_process or rules.others_may_process else demand.stage
    # Processing costs the cycles that have passed before it, and one hop costs more than all of that.
    hop_cost = (demand.last_cycle - demand.first_cycle + 1) * len(labels.on_offer)

    waiting = 0.0 if rules.least_toll == IGNORED else demand.waiting
    floor = lightest_landing(rules, demand, last_stage)
    for stage in range(demand.stage, last_stage):
        floor = min(floor, lightest_landing(rules, demand, stage))

    best = Place(-1, 0, NO_ARC)
    lightest = np.inf
    for cycle in range(demand.first_cycle, demand.last_cycle + 1):
        waited = cycle - demand.first_cycle
        if (floor + waiting * waited, -2 * last_stage) >= (lightest, -best.layer):  # nothing better can follow
            break
        stretch = stretch_of(net.first_slot, demand.first_cycle, cycle)
        if not begin_cycle(search, cycle, last_stage):
            break
        for stage in range(demand.stage, last_stage + 1):
            most_cost = UNREACHED
            if stage == last_stage:  # the lightest landing then ends the search, so nothing dearer needs to be followed
                _, cost, burden = land(search, stretch, stage)
                most_cost = cost if burden <= floor else UNREACHED
            spread(search, stretch, stage, hop_cost, most_cost)
            if (lightest_landing(rules, demand, stage) + waiting * waited, -2 * stage) < (lightest, -best.layer):
                landing, cost, burden = land(search, stretch, stage)
                if cost < UNREACHED and (burden + waiting * waited, -2 * stage) < (lightest, -best.layer):
                    best = landing
                    lightest = burden + waiting * waited
            if stage < last_stage:
                process(search, stretch, stage)
    return best


@helper
def _trace(net: Network, labels: Labels, landing: Place) -> Ints:
    """The places of the path that ends in `landing`, from its start, as the rows of a table."""
    backwards = []
    layer, row, arc = landing
    while arc != NO_ARC:
        if arc != FINISH:
            backwards.append(Place(layer, row, arc))
        arc = labels.via[layer, row]
        if arc == FINISH or (arc != NO_ARC and net.kind[arc] == PROCESS):
            layer -= 1
        elif arc != NO_ARC:
            row -= net.head[arc] - net.tail[arc]
    places = np.empty((len(backwards), 3), np.int64)
    for step in range(len(backwards)):
        places[step, 0], places[step, 1], places[step, 2] = backwards[-1 - step]
    return places
