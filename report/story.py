"""One service's story as plain data: where it went and when, and what was in its way."""

from dataclasses import asdict
from datetime import UTC, timedelta
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..graph.plan import Route, Step
from ..graph.result import Result
from ..graph.timegraph import GROUND
from ..scenario.mission import Mission
from .obstacles import find_obstacles
from .times import exact_utc

_UNPLACED = {"station": None, "core": None}


def explain_service(result: Result, service: int) -> dict[str, Any]:
    """Where one image went and when, and what was in its way.

    Args:
        result: The plan.
        service: The image's number, from 0.

    Returns:
        What `oecplan explain --json` prints.
    """
    mission, groups = result.mission, result.mission.groups
    if not 0 <= service < groups.services:
        raise InputError(f"There is no service {service}. This plan has {groups.services:,}, numbered from 0.")
    group = int(np.searchsorted(groups.first_service, service, side="right")) - 1
    number = _route_number(result, group, service - int(groups.first_service[group]))
    route = None if number is None else result.plan.routes[number]
    outcome = "rejected" if route is None else "processed_in_orbit" if route.processing else "processed_on_ground"
    cause, obstacles = (None, ()) if route and route.processing else find_obstacles(result, group, route)
    born, timeline = int(groups.cycle[group]), result.plan.is_timeline
    taken_s = float(mission.capture_times_s()[service])
    steps = [] if not route else _timed_steps(result, route, taken_s) if timeline else _steps(result, route, born)
    return {
        "plan": result.plan_id,
        "scenario": mission.name,
        "planner": result.plan.planner,
        "timeline": timeline,
        "batteries": result.graph.batteries is not None,
        "service": service,
        "group": group,
        "route": number,
        "route_services": route.count if route else None,
        "satellite": mission.satellites[groups.satellite[group]].name,
        "raw_mb": float(groups.raw_mb[group]),
        "processed_mb": float(groups.processed_mb[group]),
        **_span(mission, born, born),
        "taken": None if mission.taken_s is None else _exact_utc(mission, taken_s),
        "deadline": _utc(mission, (int(result.graph.last_cycle[group]) + 1) * mission.horizon.cycle_s),
        "outcome": outcome,
        "steps": steps,
        "cause": cause,
        "obstacles": [asdict(each) | _span(mission, each.cycle, each.cycle) for each in obstacles],
    }


def _route_number(result: Result, group: int, place: int) -> int | None:
    for number, route in enumerate(result.plan.routes):
        if route.group == group and (place := place - route.count) < 0:
            return number
    return None


def _steps(result: Result, route: Route, now: int) -> list[dict[str, Any]]:
    mission, name = result.mission, result.graph.node_name
    steps = []

    def add(action: str, node: int, first: int, last: int, link: Step | None = None) -> None:
        where = {"to": name(link.to) if link else None, "contacts": _contacts(mission, link) if link else []}
        steps.append({"action": action, "node": name(node), **_span(mission, first, last), **where, **_UNPLACED})

    for step in route.steps:
        if step.cycle > now:
            add("store", step.node, now, step.cycle - 1)
        now = step.cycle
        add(step.action, step.node, now, now, None if step.action == "process" else step)
    if not route.processing:
        add("process", GROUND, now, now)
    return steps


def _timed_steps(result: Result, route: Route, now_s: float) -> list[dict[str, Any]]:
    """The times are those of the route's whole block."""
    mission, name = result.mission, result.graph.node_name
    steps = []

    def add(action: str, node: int, start_s: float, end_s: float, **known: object) -> None:
        cycle = int(start_s // mission.horizon.cycle_s)
        span = {"cycle": cycle, "start": _exact_utc(mission, start_s), "end": _exact_utc(mission, end_s)}
        steps.append({"action": action, "node": name(node), **span, "to": None, "contacts": [], **_UNPLACED, **known})

    for step, timing in zip(route.steps, route.times, strict=True):
        if timing.start_s - now_s >= 0.001:
            add("store", step.node, now_s, timing.start_s)
        add(
            step.action,
            step.node,
            timing.start_s,
            now_s := timing.end_s,
            cycle=step.cycle,
            to=None if step.action == "process" else name(step.to),
            station=None if timing.station is None else mission.stations[timing.station].name,
            core=timing.core,
        )
    if not route.processing:
        add("process", GROUND, now_s, now_s)
    return steps


def _contacts(mission: Mission, step: Step) -> list[dict[str, str]]:
    """The contacts that make up the step's link, cut to its cycle."""
    contacts, horizon = mission.contacts, mission.horizon
    laps, cycle = divmod(step.cycle, horizon.cycles)
    start_s = np.maximum(contacts.start_s, cycle * horizon.cycle_s)
    end_s = np.minimum(contacts.end_s, (cycle + 1) * horizon.cycle_s)
    toward = contacts.downlink if step.to == GROUND else ~contacts.downlink & (contacts.target == step.to)
    rows = np.flatnonzero(toward & (contacts.source == step.node) & (start_s < end_s))
    names = [each.name for each in mission.stations] if step.to == GROUND else [s.name for s in mission.satellites]
    return [
        {
            "to": names[contacts.target[row]],
            "start": _utc(mission, laps * horizon.duration_s + start_s[row]),
            "end": _utc(mission, laps * horizon.duration_s + end_s[row]),
        }
        for row in rows[np.argsort(start_s[rows], kind="stable")]
    ]


def _span(mission: Mission, first: int, last: int) -> dict[str, Any]:
    cycle_s = mission.horizon.cycle_s
    return {"cycle": first, "start": _utc(mission, first * cycle_s), "end": _utc(mission, (last + 1) * cycle_s)}


def _exact_utc(mission: Mission, seconds: float) -> str:
    return exact_utc(mission.horizon, seconds).replace(" ", "T") + "Z"


def _utc(mission: Mission, seconds: float) -> str:
    moment = mission.horizon.start.astimezone(UTC) + timedelta(seconds=round(seconds))
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"
