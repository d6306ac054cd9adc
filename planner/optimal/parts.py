"""The parts of a fleet that no link and no shared limit joins. Each is a problem of its own."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...core.arrays import Ints
from ...graph.paths import Booking, arcs_of, to_path
from ...graph.problem import Problem
from ...graph.timegraph import GROUND


@dataclass(frozen=True, eq=False)
class Part:
    problem: Problem
    demands: Ints  # the whole problem's number of each of its own, as are the next two
    arcs: Ints
    resources: Ints

    def to_whole(self, booking: Booking) -> Booking:
        path = to_path(self.arcs[arcs_of(booking.path)])
        return Booking(int(self.demands[booking.demand]), path, booking.services)

    def from_whole(self, booking: Booking) -> Booking:
        path = to_path(self.arcs.searchsorted(arcs_of(booking.path)))
        return Booking(int(self.demands.searchsorted(booking.demand)), path, booking.services)


def split(problem: Problem) -> list[Part]:
    """The parts that have demands."""
    of_satellite, of_resource = _find_parts(problem)
    of_demand = of_satellite[problem.slots.satellite[problem.demands.slot]]
    return [
        _cut_out(problem, np.flatnonzero(of_satellite == part), np.flatnonzero(of_resource == part))
        for part in np.unique(of_demand).tolist()
    ]


def _find_parts(problem: Problem) -> tuple[Ints, Ints]:
    """The part of each satellite, and of each resource."""
    slots, arcs, uses, satellites = problem.slots, problem.arcs, problem.uses, problem.satellites
    sender = slots.satellite[arcs.tail]
    receiver = slots.satellite[arcs.head % len(slots)]
    one_end = np.concatenate([sender, sender[uses.arc], slots.satellite])
    other_end = np.concatenate([receiver, satellites + uses.resource, satellites + slots.energy])
    size = satellites + len(problem.resources)
    joins = sparse.coo_array((np.ones(len(one_end), np.bool_), (one_end, other_end)), (size, size))
    part = connected_components(joins, directed=False)[1].astype(np.int64)
    return part[:satellites], part[satellites:]


def _cut_out(problem: Problem, satellites: Ints, resources: Ints) -> Part:
    """Rows keep their order, so a row's new number is its place among those chosen."""
    has_slot = np.isin(problem.slots.satellite, satellites)
    has_arc = has_slot[problem.arcs.tail]
    slots, arcs = np.flatnonzero(has_slot), np.flatnonzero(has_arc)
    demands = np.flatnonzero(has_slot[problem.demands.slot])

    def node(old: Ints) -> Ints:
        return np.where(old == GROUND, GROUND, satellites.searchsorted(old))

    def slot(old: Ints) -> Ints:
        laps, within = np.divmod(old, len(problem.slots))
        new: Ints = laps * len(slots) + slots.searchsorted(within)
        return new

    its_slots = problem.slots.select(slots)
    its_resources = problem.resources.select(resources)
    batteries = problem.batteries.select(np.isin(problem.batteries.resources[:, 0], resources))
    its_arcs = problem.arcs.select(arcs)
    uses = problem.uses.select(has_arc[problem.uses.arc])
    its_demands = problem.demands.select(demands)
    part = replace(
        problem,
        slots=replace(its_slots, satellite=node(its_slots.satellite), energy=resources.searchsorted(its_slots.energy)),
        resources=replace(its_resources, owner=node(its_resources.owner), to=node(its_resources.to)),
        batteries=replace(batteries, resources=resources.searchsorted(batteries.resources)),
        arcs=replace(its_arcs, tail=slot(its_arcs.tail), head=slot(its_arcs.head), to=node(its_arcs.to)),
        uses=replace(uses, arc=arcs.searchsorted(uses.arc), resource=resources.searchsorted(uses.resource)),
        demands=replace(its_demands, slot=slot(its_demands.slot)),
        objective=problem.objective.select(demands, arcs),
        largest_mb=None if problem.largest_mb is None else problem.largest_mb[arcs],
    )
    return Part(part, demands, arcs, resources)
