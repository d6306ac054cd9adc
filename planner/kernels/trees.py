"""Trees of the cheapest paths, where each arc has a cost: to the ground from everywhere, and from a source.

Pricing grows them at the resources' prices. With a cost for waiting alone, they give the earliest landings.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...graph.problem import LAND, NO_ARC, PROCESS, STORE, TRANSMIT, Problem
from .compiling import helper, inlined, kernel
from .network import (
    Demand,
    Network,
    Stretch,
    UseTable,
    burden_of,
    landings_stop,
    most_slots,
    ring_place,
    stretch_of,
    tallied_mb,
)


class Neighbours(NamedTuple):
    """The arcs between the slots of one cycle, listed at one of their ends."""

    first: Ints  # by slot
    arc: Ints
    kind: Ints
    other: Ints  # the slot at the far end


class Costs(NamedTuple):
    """By arc. A load pays `fixed`, and `per_mb` for each Mb. One above `largest_mb` cannot pass."""

    fixed: Floats
    per_mb: Floats
    largest_mb: Floats
    per_tallied_mb: Floats
    per_burden: float  # what a service pays for each unit of its burden


class Tree(NamedTuple):
    cost: Floats  # (stages, rows)
    via: Ints  # (stages, rows): the arc towards the tree's root
    queue: Ints  # a ring of slots
    queued: Bools  # by row


def new_tree(problem: Problem, rows: int) -> Tree:
    shape = problem.demands.load_mb.shape[1], rows
    queue = np.empty(most_slots(problem), np.int64)
    return Tree(np.empty(shape), np.empty(shape, np.int64), queue, np.zeros(rows, np.bool_))


def list_neighbours(problem: Problem, *, inward: bool) -> Neighbours:
    """At each slot, the arcs that lead into it or else out of it."""
    arcs = problem.arcs
    between = np.flatnonzero(((arcs.kind == TRANSMIT) | (arcs.kind == STORE)) & ~problem.ends_cycle)
    near, far = (arcs.head, arcs.tail) if inward else (arcs.tail, arcs.head)
    between = between[np.argsort(near[between], kind="stable")]
    first = np.searchsorted(near[between], np.arange(len(problem.slots) + 1))
    return Neighbours(first, between, arcs.kind[between], far[between])


@inlined
def through(costs: Costs, arc: int, load_mb: float) -> float:
    """What a load pays on an arc."""
    if load_mb <= costs.largest_mb[arc]:
        return float(load_mb * costs.per_mb[arc] + costs.fixed[arc])
    return np.inf


@inlined
def to_land(net: Network, costs: Costs, demand: Demand, arc: int, stage: int) -> float:
    """What a service pays on an arc that lands."""
    burden = burden_of(net, demand, arc, stage, 0)
    return through(costs, arc, demand.load_mb[stage, LAND]) + costs.per_burden * burden


@inlined
def to_process(uses: UseTable, costs: Costs, demand: Demand, arc: int, stage: int) -> float:
    """What a service pays on an arc that processes."""
    load_mb = demand.load_mb[stage, PROCESS]
    return float(through(costs, arc, load_mb) + costs.per_tallied_mb[arc] * tallied_mb(uses, load_mb))


@inlined
def _to_wait(costs: Costs, demand: Demand, arc: int, stage: int) -> float:
    """What a service pays on an arc into the next cycle."""
    return through(costs, arc, demand.load_mb[stage, STORE]) + costs.per_burden * demand.waiting


@kernel
def grow_back(
    net: Network,
    uses: UseTable,
    inward: Neighbours,
    costs: Costs,
    joint_room: Floats,
    demand: Demand,
    reward: Floats,
    tree: Tree,
) -> None:
    """The least cost to the ground from every slot of the demand's window, at its own stage and every later one.

    Processing at a stage earns its `reward`. The last must fit into `joint_room` together with the step after it.
    """
    for stage in range(demand.last_stage, demand.stage - 1, -1):
        for cycle in range(demand.last_cycle, demand.first_cycle - 1, -1):
            stretch = stretch_of(net.first_slot, demand.first_cycle, cycle)
            for slot in range(stretch.first, stretch.stop):
                row = slot + stretch.shift
                tree.cost[stage, row] = np.inf
                tree.via[stage, row] = NO_ARC
                for arc in range(net.first_arc[slot, LAND], landings_stop(net, demand, slot, cycle)):
                    _improve(tree, stage, row, to_land(net, costs, demand, arc, stage), arc)
                for arc in range(net.first_arc[slot, STORE], net.first_arc[slot, STORE + 1]):
                    if net.head[arc] >= stretch.stop and cycle < demand.last_cycle:
                        later = tree.cost[stage, net.head[arc] + stretch.shift]
                        _improve(tree, stage, row, _to_wait(costs, demand, arc, stage) + later, arc)
                if stage == demand.last_stage:
                    continue
                for arc in range(net.first_arc[slot, PROCESS], net.first_arc[slot, PROCESS + 1]):
                    paid = to_process(uses, costs, demand, arc, stage)
                    after = tree.cost[stage + 1, row]
                    if paid + after == np.inf:
                        continue
                    step = tree.via[stage + 1, row]
                    is_last = stage + 1 == demand.last_stage
                    if is_last and not _fit_together(net, uses, joint_room, demand, stage, arc, step):
                        after = _after_processing(net, uses, costs, joint_room, demand, tree, stage, cycle, arc)
                    _improve(tree, stage, row, paid + after - reward[stage], arc)
            _spread(inward, costs, tree, demand.load_mb, stage, stretch)


@helper
def grow_forward(
    net: Network,
    uses: UseTable,
    outward: Neighbours,
    costs: Costs,
    demand: Demand,
    reward: Floats,
    last_stage: int,
    tree: Tree,
) -> None:
    """The least cost to every slot of the demand's window, at every stage up to `last_stage`.

    It starts from the rows whose `via` is set. The cost of any other row is the most that it is worth reaching it at.
    """
    for stage in range(demand.stage, last_stage + 1):
        for cycle in range(demand.first_cycle, demand.last_cycle + 1):
            stretch = stretch_of(net.first_slot, demand.first_cycle, cycle)
            _spread(outward, costs, tree, demand.load_mb, stage, stretch)
            for slot in range(stretch.first, stretch.stop):
                row = slot + stretch.shift
                if tree.via[stage, row] == NO_ARC:
                    continue
                here = tree.cost[stage, row]
                for arc in range(net.first_arc[slot, STORE], net.first_arc[slot, STORE + 1]):
                    if net.head[arc] >= stretch.stop and cycle < demand.last_cycle:
                        _improve(
                            tree, stage, net.head[arc] + stretch.shift, here + _to_wait(costs, demand, arc, stage), arc
                        )
                if stage == last_stage:
                    continue
                for arc in range(net.first_arc[slot, PROCESS], net.first_arc[slot, PROCESS + 1]):
                    paid = to_process(uses, costs, demand, arc, stage)
                    _improve(tree, stage + 1, row, here + paid - reward[stage], arc)


@inlined
def _improve(tree: Tree, stage: int, row: int, cost: float, via: int) -> None:
    if cost < tree.cost[stage, row]:
        tree.cost[stage, row] = cost
        tree.via[stage, row] = via


@inlined
def _spread(neighbours: Neighbours, costs: Costs, tree: Tree, load_mb: Floats, stage: int, stretch: Stretch) -> None:
    """Follows the arcs within one cycle until nothing improves. With costs this even, a plain queue beats a heap."""
    cost, queue, queued = tree.cost, tree.queue, tree.queued
    front = 0
    waiting = 0
    for slot in range(stretch.first, stretch.stop):
        if tree.via[stage, slot + stretch.shift] != NO_ARC:
            queue[waiting] = slot
            queued[slot + stretch.shift] = True
            waiting += 1
    while waiting:
        slot = queue[front]
        front = ring_place(queue, front + 1)
        waiting -= 1
        queued[slot + stretch.shift] = False
        here = cost[stage, slot + stretch.shift]
        for entry in range(neighbours.first[slot], neighbours.first[slot + 1]):
            other = neighbours.other[entry]
            row = other + stretch.shift
            if here >= cost[stage, row]:  # no arc pays, so its cost need not be read
                continue
            arc = neighbours.arc[entry]
            offer = here + through(costs, arc, load_mb[stage, neighbours.kind[entry]])
            if offer < cost[stage, row]:
                cost[stage, row] = offer
                tree.via[stage, row] = arc
                if not queued[row]:
                    queue[ring_place(queue, front + waiting)] = other
                    queued[row] = True
                    waiting += 1


@inlined
def _fit_together(net: Network, uses: UseTable, room: Floats, demand: Demand, stage: int, job: int, step: int) -> bool:
    """Whether the resources that the arc `job` shares with the next arc, `step`, have room for both."""
    job_mb = demand.load_mb[stage, PROCESS]
    step_mb = demand.load_mb[stage + 1, net.kind[step]]
    together = True
    for first in range(uses.first[job], uses.first[job + 1]):
        for second in range(uses.first[step], uses.first[step + 1]):
            if uses.resource[first] == uses.resource[second]:
                together &= job_mb * uses.per_mb[first] + step_mb * uses.per_mb[second] <= room[uses.resource[first]]
    return together


@helper
def _after_processing(
    net: Network,
    uses: UseTable,
    costs: Costs,
    room: Floats,
    demand: Demand,
    tree: Tree,
    stage: int,
    cycle: int,
    job: int,
) -> float:
    """The least cost to the ground after the arc `job`, by any move that fits together with it."""
    stretch = stretch_of(net.first_slot, demand.first_cycle, cycle)
    slot = net.tail[job]
    least = np.inf
    for arc in range(net.first_arc[slot, LAND], net.first_arc[slot, STORE + 1]):
        too_late = net.head[arc] >= stretch.stop and cycle == demand.last_cycle
        if too_late or not _fit_together(net, uses, room, demand, stage, job, arc):
            continue
        cost = through(costs, arc, demand.load_mb[stage + 1, net.kind[arc]])
        if net.kind[arc] != LAND:
            cost += tree.cost[stage + 1, net.head[arc] + stretch.shift]
        least = min(least, cost)
    return least
