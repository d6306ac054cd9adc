"""One service's story as plain data: where it went and when, and what was in its way."""

import math
from bisect import bisect_right
from dataclasses import asdict
from datetime import UTC, timedelta
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..graph.figures import as_value
from ..graph.passes import name_passes
from ..graph.plan import LOST, Route
from ..graph.result import Result
from ..graph.timegraph import GROUND
from ..scenario.mission import Groups, Mission
from .contact_spans import contact_spans
from .obstacles import Obstacle, find_obstacles
from .times import exact_utc

BEGUN_EARLIER = "begun_earlier"  # as a cause: the image was taken under a plan that this one continues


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
    number = _route_number(result, service)
    route = None if number is None else result.plan.routes[number]
    outcome = "rejected" if route is None else "processed_in_orbit" if route.processing else "processed_on_ground"
    born, timeline, pipeline = int(groups.cycle[group]), result.plan.is_timeline, groups.pipeline(group)
    taken_s = float(mission.capture_times_s()[service])
    deadline_min = groups.deadline_min.item(group)
    if timeline and deadline_min < math.inf:
        due_s = min(taken_s + 60 * deadline_min, math.inf if mission.horizon.periodic else mission.horizon.duration_s)
        deadline, between_s = _exact_utc(mission, due_s), (taken_s, due_s)
    else:
        deadline, between_s = _utc(mission, (int(result.graph.last_cycle[group]) + 1) * mission.horizon.cycle_s), None
    all_in_orbit = route is not None and route.stages_in_orbit == len(pipeline.names)
    past, lost = result.plan.past, _lost_route(result, service)
    cause: str | None = None
    obstacles: tuple[Obstacle, ...] = ()
    if past and (taken_s if timeline else born * mission.horizon.cycle_s) < past.at_s:
        cause = LOST if lost else None if all_in_orbit else BEGUN_EARLIER
    elif not all_in_orbit:
        cause, obstacles = find_obstacles(result, group, route, between_s)
    flown = route or lost
    steps = [] if not flown else _timed_steps(result, flown, taken_s) if timeline else _steps(result, flown, born)
    return {
        "plan": result.plan_id,
        "scenario": mission.name,
        "planner": result.plan.planner,
        "objective": mission.objective,
        "timeline": timeline,
        "batteries": result.graph.batteries is not None,
        "service": service,
        "group": group,
        "route": number,
        "route_services": route.count if route else None,
        "satellite": mission.satellites[groups.satellite[group]].name,
        "product": groups.product[group] or None,
        "region": groups.region[group] or None,
        "priority": as_value(groups.priority[group]),
        "raw_mb": float(groups.raw_mb[group]),
        "processed_mb": float(groups.processed_mb[group]),
        "stages": _stages(groups, group, route),
        **_span(mission, born, born),
        "taken": None if mission.taken_s is None else _exact_utc(mission, taken_s),
        "deadline": deadline,
        "deadline_min": deadline_min if deadline_min < math.inf else None,
        "outcome": outcome,
        "station": _station_name(mission, route.lands_at) if route else None,
        "booking": _booking(result, number),
        "steps": _with_stages(steps, groups, group),
        "cause": cause,
        "replanned_at": _exact_utc(mission, past.at_s) if past else None,
        "held_by": result.graph.node_name(lost.end_node(groups)) if lost else None,
        "obstacles": [asdict(each) | _span(mission, each.cycle, each.cycle) for each in obstacles],
    }


def _route_number(result: Result, service: int) -> int | None:
    number = bisect_right(result.first_services, service) - 1
    on_route = number >= 0 and service < result.first_services[number] + result.plan.routes[number].count
    return number if on_route else None


def _lost_route(result: Result, service: int) -> Route | None:
    for route, first in result.plan.lost_routes(result.mission.groups):
        if first <= service < first + route.count:
            return route
    return None


def _booking(result: Result, route: int | None) -> dict[str, Any] | None:
    """The one in which a route of a timeline lands."""
    if route is None or result.booking_of_route is None:
        return None
    number = result.booking_of_route.item(route)
    booking = name_passes(result.mission, result.passes)[number]
    start, end = (_exact_utc(result.mission, time_s) for time_s in (booking.start_s, booking.end_s))
    return {"number": number, "antenna": booking.antenna, "start": start, "end": end, "cost": booking.cost}


def _stages(groups: Groups, group: int, route: Route | None) -> list[dict[str, Any]]:
    """Those that the scenario names."""
    if not groups.stages[group]:
        return []
    names, work_mb, size_mb = groups.pipeline(group)
    return [
        {
            "name": name,
            "work_mb": work_mb[stage],
            "size_mb": size_mb[stage + 1],
            "done": None if route is None else "in_orbit" if stage < route.stages_in_orbit else "on_ground",
        }
        for stage, name in enumerate(names)
    ]


def _with_stages(steps: list[dict[str, Any]], groups: Groups, group: int) -> list[dict[str, Any]]:
    """Each step with the stage that it does, if that has a name, and the size that it leaves."""
    names, _, size_mb = groups.pipeline(group)
    done = 0
    for step in steps:
        processes = step["action"] == "process"
        step["stage"] = names[done] if processes and groups.stages[group] else None
        done += processes
        step["size_mb"] = size_mb[done]
    return steps


def _stages_on_ground(result: Result, route: Route) -> range:
    groups = result.mission.groups
    return range(route.stages_in_orbit, len(groups.pipeline(route.group).names) * (route.end_node(groups) == GROUND))


def _station_name(mission: Mission, station: int | None) -> str | None:
    return None if station is None else mission.stations[station].name


def _steps(result: Result, route: Route, now: int) -> list[dict[str, Any]]:
    mission, name = result.mission, result.graph.node_name
    steps = []

    def add(action: str, node: int, first: int, last: int, **known: object) -> None:
        steps.append({"action": action, "node": name(node), **_span(mission, first, last), **_unplaced(), **known})

    for step in route.steps:
        if step.cycle > now:
            add("store", step.node, now, step.cycle - 1)
        now = step.cycle
        if step.action == "process":
            add(step.action, step.node, now, now)
            continue
        station = route.station if step.to == GROUND else None
        contacts = [
            {"to": to, "start": _utc(mission, start_s), "end": _utc(mission, end_s)}
            for to, start_s, end_s in contact_spans(mission, now, step.node, step.to, station)
        ]
        add(
            step.action,
            step.node,
            now,
            now,
            to=name(step.to),
            contacts=contacts,
            station=_station_name(mission, station),
        )
    for _ in _stages_on_ground(result, route):
        add("process", GROUND, now, now)
    return steps


def _timed_steps(result: Result, route: Route, now_s: float) -> list[dict[str, Any]]:
    """The times are those of the route's whole block."""
    mission, name = result.mission, result.graph.node_name
    steps = []

    def add(action: str, node: int, start_s: float, end_s: float, **known: object) -> None:
        cycle = int(start_s // mission.horizon.cycle_s)
        span = {"cycle": cycle, "start": _exact_utc(mission, start_s), "end": _exact_utc(mission, end_s)}
        steps.append({"action": action, "node": name(node), **span, **_unplaced(), **known})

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
            station=_station_name(mission, timing.station),
            core=timing.core,
        )
    for _ in _stages_on_ground(result, route):
        add("process", GROUND, now_s, now_s)
    return steps


def _unplaced() -> dict[str, Any]:
    return {"to": None, "contacts": [], "station": None, "core": None}


def _span(mission: Mission, first: int, last: int) -> dict[str, Any]:
    cycle_s = mission.horizon.cycle_s
    return {"cycle": first, "start": _utc(mission, first * cycle_s), "end": _utc(mission, (last + 1) * cycle_s)}


def _exact_utc(mission: Mission, seconds: float) -> str:
    return exact_utc(mission.horizon, seconds).replace(" ", "T") + "Z"


def _utc(mission: Mission, seconds: float) -> str:
    moment = mission.horizon.start.astimezone(UTC) + timedelta(seconds=round(seconds))
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"
