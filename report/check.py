"""What a mission holds, and which of its services no plan can deliver."""

from typing import Any

import numpy as np

from ..core.arrays import Bools, Ints
from ..core.progress import QUIET, Progress
from ..graph.build import build_graph
from ..graph.doubts import doubt_hardware
from ..graph.plan import NO_CONTACT
from ..graph.size import stored_size
from ..graph.tabulate import build_problem
from ..graph.timegraph import TimeGraph, timeline_deadline_cycles
from ..planner.reach import earliest_landing, find_reachable
from ..planner.verify import TOLERANCE
from ..scenario.doubts import doubt_scenario
from ..scenario.limits import MAX_DEADLINE_CYCLES
from ..scenario.mission import Groups, Mission
from ..scenario.schema import Scenario
from .advice import Advice, advise_deadlines, advise_until

TOO_LARGE = "too_large"


def check_mission(mission: Mission, scenario: Scenario | None = None, progress: Progress = QUIET) -> dict[str, Any]:
    """The findings of `oecplan check --json`. A service is undeliverable if it fails with the network to itself.

    Advice names keys, so it needs the mission's `scenario`. The warnings also go to `progress`.
    """
    contacts, groups, horizon = mission.contacts, mission.groups, mission.horizon
    warnings = _warn(progress, doubt_scenario(mission, scenario))  # first: they may explain an error in the graph
    graph = build_graph(mission)
    warnings += _warn(progress, doubt_hardware(mission, graph))
    problem = build_problem(graph)
    reachable = find_reachable(problem)
    landing = earliest_landing(problem, TOLERANCE)
    late = landing > graph.last_cycle
    wait_cycles = landing - groups.cycle
    helped = late & (wait_cycles <= MAX_DEADLINE_CYCLES)
    down = contacts.downlink
    advice: list[Advice] = []
    if scenario:
        advice += advise_deadlines(mission, scenario, helped, wait_cycles)
    if scenario and not horizon.periodic:
        stranded = ~reachable & ~helped & np.isin(groups.satellite, contacts.source)
        advice += advise_until(mission, scenario, stranded, late)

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
        "stored": stored_size(mission, graph)._asdict(),
        "undeliverable": int(groups.count[late].sum()),
        "causes": [
            _cause(graph, cause, lost, lost & helped, wait_cycles)
            for cause, lost in ((NO_CONTACT, ~reachable), (TOO_LARGE, reachable & late))
            if lost.any()
        ],
        "deadlines_in_minutes": bool(np.isfinite(groups.deadline_min[late]).any()),
        "products": {name: _product(groups, name, late) for name in sorted(set(groups.product.tolist()) - {""})},
        "advice": advice,
        "warnings": warnings,
    }


def _warn(progress: Progress, warnings: list[str]) -> list[str]:
    for warning in warnings:
        progress.warn(warning)
    return warnings


def _product(groups: Groups, name: str, late: Bools) -> dict[str, Any]:
    own = groups.select(groups.product == name)
    undeliverable = int(groups.count[late & (groups.product == name)].sum())
    return {"services": own.services, "offered_mb": own.offered_mb, "undeliverable": undeliverable}


def _cause(graph: TimeGraph, cause: str, lost: Bools, helped: Bools, wait_cycles: Ints) -> dict[str, Any]:
    groups = graph.groups
    # No shorter than any deadline that there is, so that it can be set for all images.
    longest_cycles = min(int(timeline_deadline_cycles(groups, graph.cycle_s).max()), MAX_DEADLINE_CYCLES)
    by_satellite = np.bincount(groups.satellite[lost], groups.count[lost])
    worst_first = np.argsort(-by_satellite, kind="stable")[: np.count_nonzero(by_satellite)]
    return {
        "cause": cause,
        "services": int(groups.count[lost].sum()),
        "by_satellite": {graph.satellites[i]: int(by_satellite[i]) for i in worst_first},
        "helped_by_deadline": int(groups.count[helped].sum()),
        "deadline_cycles": max(int(wait_cycles[helped].max()), longest_cycles) if helped.any() else None,
        # When the first is taken of those that no deadline helps.
        "stranded_from_cycle": int(groups.cycle[lost & ~helped].min()) if (lost & ~helped).any() else None,
    }
