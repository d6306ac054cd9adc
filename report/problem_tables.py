"""The planning problem as tidy tables, with names in place of numbers, for a program that does not import oecplan."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.arrays import Floats
from ..graph.battery import room
from ..graph.build import core_mbps
from ..graph.problem import LAND, NO_BATTERY, PROCESS, RESOURCE_KINDS, STORE, TRANSMIT, Problem
from ..graph.tabulate import build_problem
from ..graph.timegraph import GROUND, NO_STATION, TimeGraph
from ..scenario.fleet import RADIO_KEYS
from ..scenario.mission import Mission
from ..scenario.schema import STATION_TERMS
from ..scenario.tables.csv_text import table_text

_ACTIONS = {LAND: "downlink", TRANSMIT: "transmit", STORE: "store", PROCESS: "process"}
_HALVINGS = 40

Rows = Iterator[Sequence[object]]  # the header comes first


def problem_tables(mission: Mission, graph: TimeGraph) -> dict[str, str]:
    """The texts, by file name."""
    problem = build_problem(graph)
    tables = {
        "demands.csv": _demands(graph, problem),
        "loads.csv": _loads(graph),
        "arcs.csv": _arcs(graph, problem),
        "resources.csv": _resources(graph, problem),
        "uses.csv": _uses(problem),
        "satellites.csv": _satellites(mission),
        "stations.csv": _stations(mission),
    }
    if graph.batteries:
        tables["batteries.csv"] = _batteries(mission, graph)
    return {name: table_text(list(map(str, next(rows))), rows) for name, rows in tables.items()}


def _demands(graph: TimeGraph, problem: Problem) -> Rows:
    yield "group", "satellite", "cycle", "last_cycle", "count", "priority", "product", "first_service", "deadline_min"
    last_cycles, firsts = problem.demands.last_cycle.tolist(), graph.groups.first_service.tolist()
    for number, group in enumerate(graph.groups.rows()):
        window = graph.satellites[group.satellite], group.cycle, last_cycles[number]
        deadline_min = group.deadline_min if group.deadline_min < math.inf else None
        yield number, *window, group.count, group.priority, group.product, firsts[number], deadline_min


def _loads(graph: TimeGraph) -> Rows:
    yield "group", "stages_done", "size_mb", "next_stage", "work_mb"
    for group in range(len(graph.groups)):
        names, work_mb, size_mb = graph.groups.pipeline(group)
        for done, name in enumerate(names):
            yield group, done, size_mb[done], name, work_mb[done]
        yield group, len(names), size_mb[-1], None, None


def _arcs(graph: TimeGraph, problem: Problem) -> Rows:
    yield "arc", "cycle", "action", "node", "to", "station", "cost_per_mb", "carbon_kg_per_work_mb"
    slots, stations = problem.slots.select(problem.arcs.tail), graph.stations
    links = graph.find_links(slots.cycle, slots.satellite, problem.arcs.to, problem.arcs.station).tolist()
    for number, (arc, slot) in enumerate(zip(problem.arcs.rows(), slots.rows(), strict=True)):
        to = graph.node_name(arc.to) if arc.kind in (LAND, TRANSMIT) else None
        landing: tuple[object, ...] = None, None, None
        if stations and arc.station != NO_STATION:
            cost_per_mb = stations.price_per_s[arc.station] * graph.sending_s_per_mb[links[number]]
            carbon_kg_per_work_mb = stations.carbon_kg_per_j[arc.station] * graph.ground_j_per_mb
            landing = stations.names[arc.station], cost_per_mb, carbon_kg_per_work_mb
        yield number, slot.cycle, _ACTIONS[arc.kind], graph.satellites[slot.satellite], to, *landing


def _resources(graph: TimeGraph, problem: Problem) -> Rows:
    yield "resource", "kind", "cycle", "node", "to", "station", "unit", "capacity", "used", "spare"
    for number, (each, spare) in enumerate(zip(problem.resources.rows(), _spare(problem).tolist(), strict=True)):
        kind = RESOURCE_KINDS[each.kind]
        node = None if each.owner == GROUND else graph.satellites[each.owner]
        to = graph.node_name(each.to) if kind.has_target else None
        station = None if each.station == NO_STATION else graph.node_name(GROUND, each.station)
        yield number, kind.name, each.cycle, node, to, station, kind.unit, each.capacity, each.used, spare


def _spare(problem: Problem) -> Floats:
    """By resource: what a plan may take from all of them at once. A battery gives the same in each of its cycles."""
    spare = room(problem)
    stored = np.flatnonzero(problem.battery_of != NO_BATTERY)
    if not len(stored):
        return np.maximum(spare, 0.0)
    battery, by_battery = problem.battery_of[stored], problem.batteries.resources
    safe_j, too_much_j = np.zeros(len(by_battery)), spare[by_battery].min(axis=1)
    taken = np.zeros(len(spare))
    for _ in range(_HALVINGS):
        trial_j = (safe_j + too_much_j) / 2
        taken[stored] = trial_j[battery]
        lasts = room(problem, taken)[by_battery].min(axis=1) >= 0
        safe_j, too_much_j = np.where(lasts, trial_j, safe_j), np.where(lasts, too_much_j, trial_j)
    spare[stored] = safe_j[battery]
    return np.maximum(spare, 0.0)


def _uses(problem: Problem) -> Rows:
    yield "arc", "resource", "per_mb"
    yield from problem.uses.rows()


def _batteries(mission: Mission, graph: TimeGraph) -> Rows:
    yield "satellite", "capacity_j", "reserve_j", "start_j"
    assert graph.batteries
    batteries = graph.batteries
    for at, satellite in enumerate(mission.satellites):
        if satellite.battery_wh is not None:
            start_j = None if graph.periodic else batteries.start_j[at]
            yield satellite.name, batteries.capacity_j[at], batteries.reserve_j[at], start_j


def _satellites(mission: Mission) -> Rows:
    keys = "cores", "memory_mb", *RADIO_KEYS
    yield "satellite", "core_mbps", *keys
    for satellite in mission.satellites:
        yield satellite.name, core_mbps(satellite, mission), *(getattr(satellite, key) for key in keys)


def _stations(mission: Mission) -> Rows:
    yield "station", *STATION_TERMS
    for station in mission.stations:
        yield station.name, *(getattr(station, key) for key in STATION_TERMS)
