"""A plan's routes, rejections and bookings as rows to store, and routes back from them."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from ...scenario.mission import GROUND_NAME, Station
from ..passes import name_passes
from ..plan import LOST, Rejection, Route, Step, Timing, action_of
from ..result import Result
from .keys import UNPROCESSED, Keys
from .properties import Properties
from .steps import end_cycles, stage_names

NONE = -1  # in a list of stations or cores, as a stored list cannot hold null


def route_rows(result: Result, keys: Keys) -> Iterator[Properties]:
    """The key of each route's `start`, and its `properties`."""
    mission = result.mission
    groups = list(mission.groups.rows())
    taken_s = mission.capture_times_s() if result.plan.is_timeline else None
    routes = zip(result.plan.routes, result.first_services, result.landings.rows(), strict=True)
    for number, (route, first, landing) in enumerate(routes):
        group = groups[route.group]
        properties = {"number": number, "group": int(route.group)} | _services(result, group, first, route.count)
        properties |= _way(result, route)
        properties |= {name: getattr(landing, name) for name in ("ground_mb", "landed_mb", "latency_s")}
        if route.lands_at is not None:
            properties |= _landed(route, landing, mission.stations[route.lands_at])
        if taken_s is not None:
            properties |= _timed(route, float(taken_s[first]))
        if result.booking_of_route is not None:
            properties["booking"] = result.booking_of_route.item(number)
        yield {"start": keys.key(group.satellite, group.cycle, UNPROCESSED), "properties": properties}


def rejection_rows(result: Result) -> Iterator[Properties]:
    groups = list(result.mission.groups.rows())
    lost_routes = count(len(result.plan.routes))
    for number, (rejection, first) in enumerate(zip(result.plan.rejections, result.first_rejected, strict=True)):
        properties = {"number": number, "group": int(rejection.group), "cause": rejection.cause}
        properties |= _services(result, groups[rejection.group], first, rejection.count)
        if rejection.cause == LOST:
            route = rejection.route
            properties["held_by"] = result.graph.node_name(route.end_node(result.mission.groups))
            properties["stages_in_orbit"] = route.stages_in_orbit
        if rejection.steps:
            properties |= {"route": next(lost_routes)} | _steps(route) | (_times(route) if route.times else {})
        yield properties


def booking_rows(result: Result) -> Iterator[Properties]:
    """The numbers of each booking's `satellite` and `station`, and its `properties`."""
    if passes := result.passes:
        for number, named in enumerate(name_passes(result.mission, passes)):
            ends = {"satellite": passes.satellite.item(number), "station": passes.station.item(number)}
            yield ends | {"properties": named._asdict() | {"number": number}}


def _services(result: Result, group: Any, first: int, services: int) -> Properties:
    """Those that a route or a rejection stands for. `group` is their row of `Groups`."""
    return {
        "count": int(services),
        "first_service": int(first),
        "last_service": int(first + services - 1),
        "source": result.graph.satellites[group.satellite],
        "cycle": group.cycle,
        "product": group.product or None,
        "region": group.region or None,
        "priority": group.priority,
    }


def _way(result: Result, route: Route) -> Properties:
    actions = [step.action for step in route.steps]
    ends = end_cycles(route, result.graph.cycle_s)
    in_orbit = [result.graph.satellites[step.node] for step in route.steps if step.action == "process"]
    stages = stage_names(result.mission.groups, route.group)
    on_ground = [GROUND_NAME] * (len(stages) - len(in_orbit))
    return {
        "processed_by": in_orbit[0] if in_orbit else GROUND_NAME,
        "processed_cycle": ends[actions.index("process") if in_orbit else -1],
        "delivered_cycle": ends[-1],
        "hops": len(route.steps) - len(in_orbit),
        "stages_in_orbit": len(in_orbit),
        "stages": list(stages) or None,
        "processors": in_orbit + on_ground if stages else None,
        **_steps(route),
    }


def _steps(route: Route) -> Properties:
    cycles, _, nodes, targets = zip(*route.steps, strict=True)
    return {
        "step_cycles": list(map(int, cycles)),
        "step_nodes": list(map(int, nodes)),
        "step_targets": list(map(int, targets)),
    }


def _landed(route: Route, landing: Any, station: Station) -> Properties:
    return {
        "station": station.name,
        "station_number": None if route.station is None else int(route.station),
        "sending_s": landing.sending_s,
        "cost": None if station.price_per_min is None else landing.cost,
        "carbon_kg": None if station.carbon_g_per_kwh is None else landing.carbon_kg,
    }


def _timed(route: Route, first_taken_s: float) -> Properties:
    delivered_s = float(route.times[-1].end_s)
    return {
        "delivered_s": delivered_s,
        "longest_latency_s": delivered_s - first_taken_s,
        "skipped": int(route.skipped) or None,
        **_times(route),
    }


def _times(route: Route) -> Properties:
    starts_s, ends_s, stations, cores = zip(*route.times, strict=True)
    return {
        "step_starts_s": list(map(float, starts_s)),
        "step_ends_s": list(map(float, ends_s)),
        "step_stations": [NONE if station is None else int(station) for station in stations],
        "step_cores": [NONE if core is None else int(core) for core in cores],
    }


def to_rejection(row: Properties) -> Rejection:
    steps = (row.get(f"step_{name}", ()) for name in ("cycles", "nodes", "targets"))
    times = (row.get(f"step_{name}") for name in ("starts_s", "ends_s", "stations", "cores"))
    route = to_route([row["group"], row["count"], *steps, None, None, *times])
    return Rejection(route.group, route.count, row["cause"], route.steps, route.times)


def to_route(row: Sequence[Any]) -> Route:
    group, services, cycles, nodes, targets, lands_at, skipped, *timed = row
    steps = (Step(cycle, action_of(node, to), node, to) for cycle, node, to in zip(cycles, nodes, targets, strict=True))
    if all(column is None for column in timed):
        return Route(group, services, tuple(steps), station=lands_at)
    times = (
        Timing(float(start_s), float(end_s), None if station == NONE else station, None if core == NONE else core)
        for _, start_s, end_s, station, core in zip(cycles, *timed, strict=True)
    )
    return Route(group, services, tuple(steps), tuple(times), skipped=int(skipped or 0))
