"""The paper's programme. y[e] is the number of one group's services that cross edge e."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeAlias

from ortools.sat.python import cp_model

from .battery import Battery, Run
from .edges import LANDED, Problem, State
from .whole import whole_limit, whole_weights

Terms: TypeAlias = dict[int, int]  # a whole coefficient for each edge

_MAX_RUN_TERMS = 200_000  # the limits on runs grow with the cube of the cycles


class Programme:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = cp_model.CpModel()
        self.flows = [self.model.new_int_var(0, edge.most, "") for edge in problem.edges]
        self.users: defaultdict[int, dict[int, float]] = defaultdict(dict)  # by resource: each edge's amount
        self.batteries = list(dict.fromkeys(problem.batteries.values()))
        self.runs: set[tuple[Battery, Run]] = set()  # those whose limits are stated
        for index, edge in enumerate(problem.edges):
            for resource, amount in edge.uses:
                self.users[resource][index] = amount
        add_sources(self)
        add_conservation(self)
        add_capacities(self)
        add_energy(self)
        add_batteries(self)

    def total(self, terms: Mapping[int, int]) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([self.flows[index] for index in terms], list(terms.values()))

    def limit(self, amounts: Mapping[int, float], room: float) -> None:
        most = [self.problem.edges[index].most for index in amounts]
        if sum(amount * count for amount, count in zip(amounts.values(), most, strict=True)) > room:
            weights, whole_room = whole_limit(list(amounts.values()), most, room)
            self.model.add(self.total(dict(zip(amounts, weights, strict=True))) <= whole_room)


def add_sources(programme: Programme) -> None:
    """Equation 22, with rejection allowed: Σ y out of a group's source ≤ its services."""
    problem = programme.problem
    for source, leaving, count in zip(problem.sources, problem.leaving, problem.graph.groups.count, strict=True):
        if leaving:
            programme.model.add(programme.total(dict.fromkeys(leaving[source], 1)) <= int(count))


def add_conservation(programme: Programme) -> None:
    """Equations 23 and 24: Σ y in = Σ y out at every other state, so all that leaves a source lands in time."""
    problem = programme.problem
    balances: defaultdict[tuple[int, State], Terms] = defaultdict(dict)
    for index, edge in enumerate(problem.edges):
        balances[edge.group, edge.tail][index] = -1
        balances[edge.group, edge.head][index] = 1
    for (group, state), terms in balances.items():
        if state not in (problem.sources[group], LANDED):
            programme.model.add(programme.total(terms) == 0)


def add_capacities(programme: Programme) -> None:
    """Equation 20: Σ size · y ≤ capacity, for each link, memory and processor in each cycle."""
    for resource, sizes_mb in programme.users.items():
        if resource < programme.problem.net.energy:
            programme.limit(sizes_mb, programme.problem.room[resource])


def add_energy(programme: Programme) -> None:
    """Equation 21: Σ size · energy per Mb · y ≤ the budget, for each satellite in each cycle."""
    problem = programme.problem
    slots = [(costs_j, problem.room[used]) for used, costs_j in programme.users.items() if used >= problem.net.energy]
    for costs_j, room_j in slots:
        programme.limit(costs_j, room_j)
    for costs_j, room_j in slots:
        _add_whole_services(programme, costs_j, room_j)


def add_batteries(programme: Programme) -> None:
    """Energy used in a run of cycles ≤ what is stored before it + what it earns, for each battery.

    Short runs come first. Those that would make the programme too large are left to `add_overdrawn_runs`.
    """
    terms = 0
    for length in range(2, programme.problem.net.cycles + 1):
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
    programme.limit(costs_j, room_j := battery.room_j(run))
    _add_whole_services(programme, costs_j, room_j)
    return len(costs_j)


def _add_whole_services(programme: Programme, costs_j: Mapping[int, float], room_j: float) -> None:
    """Σ ⌊cost / c⌋ · y ≤ ⌊room / c⌋, where c is the energy to process one service.

    The limit on energy implies this for whole numbers. Stating it tightens the linear relaxation.
    """
    for unit_j in sorted({cost for index, cost in costs_j.items() if programme.problem.edges[index].processes})[-3:]:
        if room_j < 1e6 * unit_j:
            shares = {index: cost // unit_j for index, cost in costs_j.items() if cost >= unit_j}
            programme.limit(shares, room_j // unit_j)


def delivered_terms(problem: Problem) -> Terms:
    """The first objective: Σ y into the ground."""
    return {index: 1 for index, edge in enumerate(problem.edges) if edge.head == LANDED}


def saving_terms(problem: Problem) -> tuple[Terms, float]:
    """The second, Σ raw size · y over process edges, and its unit in Mb."""
    groups = problem.graph.groups
    edges = {index: edge for index, edge in enumerate(problem.edges) if edge.processes}
    raw_mb = [float(groups.raw_mb[edge.group]) for edge in edges.values()]
    weights, unit_mb = whole_weights(raw_mb, [edge.most for edge in edges.values()], groups.offered_mb)
    return dict(zip(edges, weights, strict=True)), unit_mb


def promptness_terms(problem: Problem) -> Terms:
    """The third: waiting and hops, negated so that more is better."""
    return {index: -edge.effort for index, edge in enumerate(problem.edges) if edge.effort}
