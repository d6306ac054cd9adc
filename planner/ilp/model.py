"""The paper's programme. y[e] is the number of one demand's services that cross edge e."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from ortools.sat.python import cp_model

from ...graph.problem import ARC_KINDS, LAND, PROCESS, STORE, TRANSMIT
from ..window import LANDED, State
from .battery import Battery, Run, find_batteries
from .edges import Edges
from .whole import whole_limit, whole_weights

Terms: TypeAlias = dict[int, int]  # a whole coefficient for each edge

_MAX_RUN_TERMS = 200_000  # the limits on runs grow with the cube of the cycles


class Programme:
    def __init__(self, edges: Edges) -> None:
        self.edges = edges
        self.model = cp_model.CpModel()
        self.flows = [self.model.new_int_var(0, edge.most, "") for edge in edges.all]
        self.users: defaultdict[int, dict[int, float]] = defaultdict(dict)  # by resource: each edge's amount
        for index, edge in enumerate(edges.all):
            for resource, amount in edge.move.takes:
                self.users[resource][index] = amount
        self.owned = edges.problem.owned_by(*range(ARC_KINDS))  # by resource
        self.batteries = find_batteries(edges.problem, self.users)
        self.runs: set[tuple[Battery, Run]] = set()  # those whose limits are stated
        add_sources(self)
        add_conservation(self)
        add_capacities(self)
        add_shared(self)
        add_batteries(self)

    def total(self, terms: Mapping[int, int]) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([self.flows[index] for index in terms], list(terms.values()))

    def limit(self, amounts: Mapping[int, float], room: float) -> None:
        most = [self.edges.all[index].most for index in amounts]
        room = max(room, 0.0)  # idle cores may leave a rounding error less than nothing
        if sum(amount * count for amount, count in zip(amounts.values(), most, strict=True)) > room:
            weights, whole_room = whole_limit(list(amounts.values()), most, room)
            self.model.add(self.total(dict(zip(amounts, weights, strict=True))) <= whole_room)


def add_sources(programme: Programme) -> None:
    """Equation 22, with rejection allowed: Σ y out of a demand's start ≤ its services."""
    edges = programme.edges
    for start, leaving, count in zip(edges.starts, edges.leaving, edges.problem.demands.count, strict=True):
        if leaving:
            programme.model.add(programme.total(dict.fromkeys(leaving[start], 1)) <= int(count))


def add_conservation(programme: Programme) -> None:
    """Equations 23 and 24: Σ y in = Σ y out at every other state, so all that leaves a start lands in time."""
    edges = programme.edges
    balances: defaultdict[tuple[int, State], Terms] = defaultdict(dict)
    for index, edge in enumerate(edges.all):
        balances[edge.demand, edge.move.tail][index] = -1
        balances[edge.demand, edge.move.head][index] = 1
    for (demand, state), terms in balances.items():
        if state not in (edges.starts[demand], LANDED):
            programme.model.add(programme.total(terms) == 0)


def add_capacities(programme: Programme) -> None:
    """Equation 20: Σ size · y ≤ capacity, for each link, memory and processor in each cycle."""
    for resource, sizes_mb in programme.users.items():
        if programme.owned[resource]:
            programme.limit(sizes_mb, programme.edges.room[resource])


def add_shared(programme: Programme) -> None:
    """Equation 21: Σ size · use per Mb · y ≤ the budget, for each resource that no arc owns, such as energy."""
    shared = [resource for resource in programme.users if not programme.owned[resource]]
    for resource in shared:
        programme.limit(programme.users[resource], programme.edges.room[resource])
    for resource in shared:
        _add_whole_services(programme, programme.users[resource], programme.edges.room[resource])


def add_batteries(programme: Programme) -> None:
    """Energy used in a run of cycles ≤ what is stored before it + what it earns, for each battery.

    Short runs come first. Those that would make the programme too large are left to `add_overdrawn_runs`.
    """
    terms = 0
    for length in range(2, programme.edges.problem.cycles + 1):
        for battery in programme.batteries:
            for run in battery.runs(length):
                terms += _add_run(programme, battery, run)
                if terms > _MAX_RUN_TERMS:
                    return


def add_overdrawn_runs(programme: Programme, flows: list[int]) -> bool:
    """State the limits that `flows` shows to be missing, and say whether there were any."""

    def used_j(resource: int) -> float:
        return sum(cost_j * flows[index] for index, cost_j in programme.users[resource].items())

    return sum(_add_run(programme, each, run) for each in programme.batteries for run in each.overdrawn(used_j)) > 0


def _add_run(programme: Programme, battery: Battery, run: Run) -> int:
    """The number of new terms."""
    if (battery, run) in programme.runs:
        return 0
    programme.runs.add((battery, run))
    costs_j: dict[int, float] = {}
    for place in battery.places(run):
        costs_j |= programme.users[battery.resources[place]]
    room_j = battery.room_j(run)
    programme.limit(costs_j, room_j)
    _add_whole_services(programme, costs_j, room_j)
    return len(costs_j)


def _add_whole_services(programme: Programme, costs_j: Mapping[int, float], room_j: float) -> None:
    """Σ ⌊cost / c⌋ · y ≤ ⌊room / c⌋, where c is the energy to process one service.

    The limit on energy implies this for whole numbers. Stating it tightens the linear relaxation.
    """
    jobs_j = {cost_j for index, cost_j in costs_j.items() if programme.edges.all[index].move.kind == PROCESS}
    for unit_j in sorted(jobs_j)[-3:]:
        if room_j < 1e6 * unit_j:
            shares = {index: cost // unit_j for index, cost in costs_j.items() if cost >= unit_j}
            programme.limit(shares, room_j // unit_j)


def value_terms(edges: Edges) -> Terms:
    """The first objective: Σ value · y over the edges that land."""
    value = edges.problem.objective.value
    return {index: value.item(edge.demand) for index, edge in enumerate(edges.all) if edge.move.kind == LAND}


def saving_terms(edges: Edges) -> tuple[Terms, float]:
    """Σ gain · y over the edges that process, and over those that land work done earlier; and its unit in Mb."""
    objective = edges.problem.objective
    gains_mb = {}
    for index, edge in enumerate(edges.all):
        if edge.move.kind == PROCESS:
            gains_mb[index] = objective.gain_mb.item(edge.demand, edge.move.tail.stage)
        elif edge.move.kind == LAND and (done_mb := objective.saved_mb.item(edge.demand, 0)):
            gains_mb[index] = done_mb
    most = [edges.all[index].most for index in gains_mb]
    weights, unit_mb = whole_weights(list(gains_mb.values()), most, objective.offered_mb)
    return dict(zip(gains_mb, weights, strict=True)), unit_mb


def merit_terms(edges: Edges) -> tuple[Terms, float]:
    """The second objective, and its unit: the saving, or else Σ −burden · y over the edges that land."""
    if edges.problem.objective.burden is None:
        return saving_terms(edges)
    index, demand, merit = edges.landings()
    worst = np.zeros(len(edges.starts))
    np.minimum.at(worst, demand, merit)
    burdened = index[merit != 0].tolist()
    most = [edges.all[each].most for each in burdened]
    weights, unit = whole_weights(merit[merit != 0].tolist(), most, -float(worst @ edges.problem.demands.count))
    return dict(zip(burdened, weights, strict=True)), unit


def promptness_terms(edges: Edges) -> Terms:
    """The last: waiting and hops, negated so that more is better."""
    # A wait counts for more than any detour without one.
    delay = {STORE: 2 * edges.problem.satellites, TRANSMIT: 1, LAND: 1}
    return {index: -delay[edge.move.kind] for index, edge in enumerate(edges.all) if edge.move.kind in delay}
