"""What a mission holds, and which of its services no plan can deliver."""

from typing import Any

import numpy as np

from ..core.arrays import Bools, Ints
from ..graph.build import build_graph
from ..graph.plan import NO_CONTACT
from ..graph.tabulate import build_problem
from ..graph.timegraph import TimeGraph
from ..planner.reach import earliest_landing, find_reachable
from ..planner.verify import TOLERANCE
from ..scenario.limits import MAX_DEADLINE_CYCLES
from ..scenario.mission import Mission

TOO_LARGE = "too_large"


def check_mission(mission: Mission) -> dict[str, Any]:
    """The findings of `oecplan check --json`. A service is undeliverable if it fails with the network to itself."""
    contacts, groups, horizon = mission.contacts, mission.groups, mission.horizon
    graph = build_graph(mission)
    problem = build_problem(graph)
    reachable = find_reachable(problem)
    landing = earliest_landing(problem, TOLERANCE)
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
