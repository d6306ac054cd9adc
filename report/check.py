"""What a mission holds, and which of its services no plan can deliver."""

from typing import Any

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..graph.battery import spendable_j
from ..graph.build import build_graph
from ..graph.plan import NO_CONTACT
from ..graph.reach import reachable_groups
from ..graph.timegraph import GROUND, TimeGraph
from ..planner.verify import TOLERANCE
from ..scenario.limits import MAX_DEADLINE_CYCLES
from ..scenario.mission import Mission

TOO_LARGE = "too_large"
NEVER = np.iinfo(np.int64).max


def check_mission(mission: Mission) -> dict[str, Any]:
    """The findings of `oecplan check --json`. A service is undeliverable if it fails with the network to itself."""
    graph, contacts, groups, horizon = build_graph(mission), mission.contacts, mission.groups, mission.horizon
    reachable = reachable_groups(graph)
    landing = earliest_landing(graph)
    late = landing > graph.last_cycle
    down = contacts.downlink

    def absent(records: tuple[Any, ...], *present: Ints) -> list[str]:
        return [records[i].name for i in np.setdiff1d(np.arange(len(records)), np.concatenate(present))]

    return {
        "scenario": mission.name,
        "start": f"{horizon.start:%Y-%m-%dT%H:%M:%SZ}",
        "cycles": horizon.cycles,
        "cycle_s": horizon.cycle_s,
        "periodic": horizon.periodic,
        "satellites": len(mission.satellites),
        "satellites_with_services": len(np.unique(groups.satellite)),
        "satellites_with_processors": int(graph.process_mb.any(axis=1).sum()),
        "satellites_without_contacts": absent(mission.satellites, contacts.source, contacts.target[~down]),
        "stations": len(mission.stations),
        "stations_without_contacts": absent(mission.stations, contacts.target[down]),
        "downlink_contacts": int(down.sum()),
        "isl_contacts": int((~down).sum()),
        "services": groups.services,
        "offered_mb": groups.offered_mb,
        "undeliverable": int(groups.count[late].sum()),
        "causes": [
            _cause(graph, cause, lost, landing)
            for cause, lost in ((NO_CONTACT, ~reachable), (TOO_LARGE, reachable & late))
            if lost.any()
        ],
    }


def _cause(graph: TimeGraph, cause: str, lost: Bools, landing: Ints) -> dict[str, Any]:
    groups = graph.groups
    wait = landing - groups.cycle
    helped = lost & (wait <= MAX_DEADLINE_CYCLES)
    by_satellite = np.bincount(groups.satellite[lost], groups.count[lost])
    worst_first = np.argsort(-by_satellite, kind="stable")[: np.count_nonzero(by_satellite)]
    return {
        "cause": cause,
        "services": int(groups.count[lost].sum()),
        "by_satellite": {graph.satellites[i]: int(by_satellite[i]) for i in worst_first},
        "helped_by_deadline": int(groups.count[helped].sum()),
        "deadline_cycles": int(wait[helped].max()) if helped.any() else None,
        # When the first is taken of those that no deadline helps.
        "stranded_from_cycle": int(groups.cycle[lost & ~helped].min()) if (lost & ~helped).any() else None,
    }


def earliest_landing(graph: TimeGraph) -> Ints:
    """For each group, the first cycle in which one service on its own could land, deadline aside; or NEVER.

    A periodic horizon is followed for one period beyond the last deadline.
    """
    groups = graph.groups
    landing, most_j = np.full(len(groups), NEVER), spendable_j(graph)
    pending = [np.lexsort((groups.processed_mb, groups.raw_mb))] if len(groups) else []
    while pending:
        # A larger image never lands sooner, so the two extremes settle most groups, however many sizes there are.
        rows = pending.pop()
        raw_mb, processed_mb = groups.raw_mb[rows], groups.processed_mb[rows]
        least, most = (raw_mb.min(), processed_mb.min()), (raw_mb.max(), processed_mb.max())
        landing[rows] = _landing(graph, most_j, *most, rows)
        if least != most:
            unsettled = rows[_landing(graph, most_j, *least, rows) != landing[rows]]
            pending += [half for half in np.array_split(unsettled, 2) if len(half)]
    return landing


def _landing(graph: TimeGraph, most_j: Floats, raw_mb: float, processed_mb: float, rows: Ints) -> Ints:
    """As `earliest_landing`, for these groups with these sizes. It works backwards in time."""
    links, born, satellite = graph.links, graph.groups.cycle[rows], graph.groups.satellite[rows]
    first_link = np.searchsorted(links.cycle, np.arange(graph.cycles + 1))
    end = int(graph.last_cycle.max()) + 1 + graph.cycles if graph.periodic else graph.cycles
    raw, done = np.full((2, len(graph.satellites) + 1), NEVER)  # by satellite; the last entry is GROUND
    landing = np.full(len(rows), NEVER)
    for cycle in range(end - 1, born.min() - 1, -1):
        t = cycle % graph.cycles
        now = links.select(np.arange(first_link[t], first_link[t + 1]))
        energy_j, process_j = most_j[:, t], raw_mb * graph.process_j_per_mb[:, t]
        raw[:GROUND][~_fits(raw_mb, graph.memory_mb[:, t])] = NEVER
        done[:GROUND][~_fits(processed_mb, graph.memory_mb[:, t])] = NEVER
        raw[GROUND] = done[GROUND] = cycle

        processes = _fits(raw_mb, graph.process_mb[:, t]) & _fits(process_j, energy_j)
        np.minimum(raw[:GROUND], done[:GROUND], out=raw[:GROUND], where=processes)  # and keeps the result
        send_j = processed_mb * now.energy_j_per_mb
        usable = _fits(processed_mb, now.capacity_mb) & _fits(send_j, energy_j[now.source])
        _relay(done, now.source[usable], now.target[usable])
        usable &= processes[now.source] & _fits(process_j[now.source] + send_j, energy_j[now.source])
        np.minimum.at(raw, now.source[usable], done[now.target[usable]])  # or sends it at once
        usable = _fits(raw_mb, now.capacity_mb) & _fits(raw_mb * now.energy_j_per_mb, energy_j[now.source])
        _relay(raw, now.source[usable], now.target[usable])
        landing[born == cycle] = raw[satellite[born == cycle]]
    return landing


def _fits(needed: Floats | float, capacity: Floats) -> Bools:
    return needed <= capacity * (1 + TOLERANCE)


def _relay(landing: Ints, source: Ints, target: Ints) -> None:
    while (sooner := landing[target] < landing[source]).any():
        np.minimum.at(landing, source[sooner], landing[target[sooner]])
