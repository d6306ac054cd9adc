"""The steps of the search for the best path, each on one layer of one cycle.

The search has two *layers* for each stage. Data in the first may go anywhere. Data in the second is in processing:
it stays on its satellite until it *finishes*, into the next stage's first layer. Time and layers only go forward,
so one layer of one cycle is settled at a time.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...graph.problem import LAND, NO_ARC, PROCESS, STORE, TRANSMIT, Problem
from .compiling import inlined
from .ledger import fits
from .network import (
    Demand,
    Network,
    Stretch,
    UseTable,
    burden_of,
    landings_stop,
    most_rows,
    most_slots,
    ring_place,
    stretch_of,
)

UNREACHED = 1 << 62
FINISH = -2  # in place of an arc
NO_RESOURCE = -1
IGNORED = -1.0


class Rules(NamedTuple):
    source_may_process: bool
    others_may_process: bool
    # Whether a satellite's processor is on offer only in the first slot that has both the data and the room.
    first_room_only: bool
    # GSESH's margin: processing and relaying must leave a slot the energy to send its own waiting images.
    waiting_mb: Floats  # by slot
    margin_j_per_mb: float
    # The least toll of any landing, or IGNORED if burdens play no part, as they do not for the heuristics.
    least_toll: float


class Labels(NamedTuple):
    """What a search writes. It is made once, and used for one search after another."""

    cost: Ints  # (layers, rows)
    via: Ints  # (layers, rows): the arc that leads there, or FINISH
    # By cycle of the window: the first row that is reached, and the one after the last. All others are UNREACHED.
    # Without links that is one row, however large the fleet.
    span: Ints
    on_offer: Bools  # (stages, satellites): processors
    queue: Ints  # a ring of slots
    queued: Bools  # by row


class Place(NamedTuple):
    """An arc, as taken from one row of one layer."""

    layer: int
    row: int
    arc: int


class Search(NamedTuple):
    """All that one search reads and writes."""

    net: Network
    uses: UseTable
    left: Floats  # by resource
    labels: Labels
    demand: Demand
    rules: Rules
    banned: Ints  # one Place in each row


def free_rules(problem: Problem) -> Rules:
    """Anyone may process at any time, nothing is held back, and the objective is served."""
    tolls = problem.burden.toll[problem.arcs.kind == LAND]
    least_toll = float(tolls.min()) if problem.objective.burden and len(tolls) else IGNORED
    return Rules(True, True, False, np.zeros(len(problem.slots)), 0.0, least_toll)


def new_labels(problem: Problem) -> Labels:
    stages = problem.demands.load_mb.shape[1]
    shape = 2 * stages - 1, most_rows(problem)
    return Labels(
        cost=np.full(shape, UNREACHED),
        via=np.full(shape, NO_ARC),
        span=np.zeros((most_rows(problem) // most_slots(problem), 2), np.int64),
        on_offer=np.empty((stages, problem.satellites), np.bool_),
        queue=np.empty(most_slots(problem), np.int64),
        queued=np.zeros(most_rows(problem), np.bool_),
    )


@inlined
def margin_j(rules: Rules, slot: int, more_mb: float) -> float:
    """The energy that a slot must keep for its waiting images, and for sending `more_mb` besides."""
    return float((rules.waiting_mb[slot] + more_mb) * rules.margin_j_per_mb)


@inlined
def clear(labels: Labels) -> None:
    """Of what the search before has written."""
    waited = 0
    while labels.span[waited, 1]:
        for layer in range(len(labels.cost)):
            for row in range(labels.span[waited, 0], labels.span[waited, 1]):
                labels.cost[layer, row] = UNREACHED
                labels.via[layer, row] = NO_ARC
        labels.span[waited, 1] = 0
        waited += 1


@inlined
def begin_cycle(search: Search, cycle: int, last_stage: int) -> bool:
    """Labels a cycle's slots with the service itself, or else with what can be stored from the cycle before.

    Says whether any is reached.
    """
    net, uses, left, labels, demand, _, banned = search
    waited = cycle - demand.first_cycle
    before = stretch_of(net.first_slot, demand.first_cycle, cycle - 1)
    first_row = len(labels.queued)
    stop_row = 0
    if waited == 0:
        first_row = demand.slot - net.first_slot[cycle]
        stop_row = first_row + 1
        labels.cost[2 * demand.stage, first_row] = 0
    for layer in range(2 * demand.stage, 2 * last_stage + 1 if waited else 0):
        load_mb = demand.load_mb[(layer + 1) // 2, STORE]  # data in processing already has its next size
        for row in range(labels.span[waited - 1, 0], labels.span[waited - 1, 1]):
            if labels.cost[layer, row] == UNREACHED:
                continue
            slot = row - before.shift
            for arc in range(net.first_arc[slot, STORE], net.first_arc[slot, STORE + 1]):
                if net.head[arc] < before.stop or _is_banned(banned, layer, row, arc):
                    continue
                if fits(uses, left, arc, load_mb, NO_RESOURCE, 0.0):
                    head_row = net.head[arc] + before.shift
                    _improve(labels, layer, head_row, labels.cost[layer, row], arc)
                    first_row = min(first_row, head_row)
                    stop_row = max(stop_row, head_row + 1)
    labels.span[waited, 0] = first_row
    labels.span[waited, 1] = stop_row
    return stop_row > 0


@inlined
def spread(search: Search, stretch: Stretch, stage: int, hop_cost: int, most_cost: int) -> None:
    """Transmits and stores among the slots of one cycle, until no label up to `most_cost` improves.

    Most labels come from the cycle before and stand, so a plain queue does better than a heap.
    """
    net, uses, left, labels, demand, rules, banned = search
    layer = 2 * stage
    cost, via, queue, queued = labels.cost, labels.via, labels.queue, labels.queued
    front = 0
    waiting = 0
    first_row, stop_row = labels.span[stretch.waited, 0], labels.span[stretch.waited, 1]
    for row in range(first_row, stop_row):
        if cost[layer, row] < min(most_cost + 1, UNREACHED):
            queue[waiting] = row - stretch.shift
            queued[row] = True
            waiting += 1
    while waiting:
        slot = queue[front]
        front = ring_place(queue, front + 1)
        waiting -= 1
        row = slot + stretch.shift
        queued[row] = False
        here = cost[layer, row]
        energy = net.energy[slot]
        spare_j = margin_j(rules, slot, 0.0)
        first_store = net.first_arc[slot, STORE]
        for arc in range(net.first_arc[slot, TRANSMIT], net.first_arc[slot, STORE + 1]):
            head = net.head[arc]
            if head >= stretch.stop:
                continue
            transmits = arc < first_store
            offer = here + hop_cost if transmits else here
            head_row = head + stretch.shift
            known = cost[layer, head_row]
            # Between equal paths, staying put wins, and then the sender with the lowest number.
            # Most arcs end here, so "dearer, or as dear from a later sender" is put as one test.
            if offer + (arc >= via[layer, head_row]) > known:
                continue
            if offer > most_cost or (offer == known and net.kind[via[layer, head_row]] != TRANSMIT):
                continue
            load_mb = demand.load_mb[stage, TRANSMIT if transmits else STORE]
            spared = energy if transmits else NO_RESOURCE
            if not fits(uses, left, arc, load_mb, spared, spare_j) or _is_banned(banned, layer, row, arc):
                continue
            cost[layer, head_row] = offer
            via[layer, head_row] = arc
            first_row = min(first_row, head_row)
            stop_row = max(stop_row, head_row + 1)
            if offer < known and not queued[head_row]:
                queue[ring_place(queue, front + waiting)] = head
                queued[head_row] = True
                waiting += 1
    labels.span[stretch.waited, 0], labels.span[stretch.waited, 1] = first_row, stop_row


@inlined
def land(search: Search, stretch: Stretch, stage: int) -> tuple[Place, int, float]:
    """The landing in one cycle with the least burden, and then the least cost. Both are returned with it.

    The cost is UNREACHED if there is none. The burden leaves out that of waiting.
    """
    net, uses, left, labels, demand, rules, banned = search
    layer = 2 * stage
    best = Place(layer, 0, NO_ARC)
    least = UNREACHED
    lightest = np.inf
    floor = lightest_landing(rules, demand, stage)
    load_mb = demand.load_mb[stage, LAND]
    for row in range(labels.span[stretch.waited, 0], labels.span[stretch.waited, 1]):
        slot = row - stretch.shift
        cost = labels.cost[layer, row]
        if cost >= (least if lightest <= floor else UNREACHED):
            continue
        for arc in range(
            net.first_arc[slot, LAND], landings_stop(net, demand, slot, demand.first_cycle + stretch.waited)
        ):
            burden = 0.0 if rules.least_toll == IGNORED else burden_of(net, demand, arc, stage, 0)
            if (burden, cost) >= (lightest, least):
                continue
            if fits(uses, left, arc, load_mb, NO_RESOURCE, 0.0) and not _is_banned(banned, layer, row, arc):
                best = Place(layer, row, arc)
                least = cost
                lightest = burden
    return best, least, lightest


@inlined
def lightest_landing(rules: Rules, demand: Demand, stage: int) -> float:
    """No landing at this stage has a smaller burden."""
    return float(max(rules.least_toll, 0.0) * demand.landing[stage])


@inlined
def process(search: Search, stretch: Stretch, stage: int) -> None:
    """Takes data into processing in one cycle, and from there into the next stage."""
    net, uses, left, labels, demand, rules, banned = search
    ready, busy, done = 2 * stage, 2 * stage + 1, 2 * stage + 2
    work_mb = demand.load_mb[stage, PROCESS]
    result_mb = demand.load_mb[stage + 1, TRANSMIT]
    kept_mb = demand.load_mb[stage + 1, STORE]
    for row in range(labels.span[stretch.waited, 0], stretch.stop + stretch.shift):
        if row == labels.span[stretch.waited, 1]:  # which storing may move on
            break
        slot = row - stretch.shift
        satellite = net.satellite[slot]
        may_finish = True
        if labels.on_offer[stage, satellite] and labels.cost[ready, row] < UNREACHED:
            for arc in range(net.first_arc[slot, PROCESS], net.first_arc[slot, PROCESS + 1]):
                if fits(uses, left, arc, work_mb, net.energy[slot], margin_j(rules, slot, 0.0)):
                    labels.on_offer[stage, satellite] = not rules.first_room_only
                    # Without the energy to send the result as well, it waits for a later slot.
                    may_finish = fits(uses, left, arc, work_mb, net.energy[slot], margin_j(rules, slot, result_mb))
                    if not _is_banned(banned, ready, row, arc):
                        _improve(labels, busy, row, labels.cost[ready, row] + stretch.waited, arc)
        cost = labels.cost[busy, row]
        if cost == UNREACHED:
            continue
        if may_finish:
            _improve(labels, done, row, cost, FINISH)
        for arc in range(net.first_arc[slot, STORE], net.first_arc[slot, STORE + 1]):
            if net.head[arc] >= stretch.stop or _is_banned(banned, busy, row, arc):
                continue
            if fits(uses, left, arc, kept_mb, NO_RESOURCE, 0.0):
                head_row = net.head[arc] + stretch.shift
                _improve(labels, busy, head_row, cost, arc)
                labels.span[stretch.waited, 1] = max(labels.span[stretch.waited, 1], head_row + 1)


@inlined
def _is_banned(banned: Ints, layer: int, row: int, arc: int) -> bool:
    found = False
    ban = 0
    while ban < len(banned) and not found:
        found = (banned[ban, 0], banned[ban, 1], banned[ban, 2]) == (layer, row, arc)
        ban += 1
    return found


@inlined
def _improve(labels: Labels, layer: int, row: int, cost: int, via: int) -> None:
    known_cost = labels.cost[layer, row]
    known_via = labels.via[layer, row]
    labels.cost[layer, row] = min(cost, known_cost)
    labels.via[layer, row] = via if cost < known_cost else known_via
