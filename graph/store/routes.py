"""A plan's routes and rejections as rows to store, and routes back from them."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...scenario.mission import Station
from ..plan import Route, Step, Timing, action_of
from ..result import Result
from ..timegraph import GROUND
from .keys import IN_PROCESSING, PROCESSED, UNPROCESSED, Keys
from .properties import Properties, from_record

NONE = -1  # in a list of stations or cores, as a stored list cannot hold null


def service_rows(result: Result, keys: Keys) -> tuple[list[Properties], list[Properties]]:
    """The routes and the rejections, each with the range of service numbers that it stands for."""
    graph, mission = result.graph, result.mission
    groups = list(mission.groups.rows())

    def services(number: int, group: int, count: int, first: int) -> Properties:
        return {
            "number": number,
            "group": int(group),
            "count": int(count),
            "first_service": int(first),
            "last_service": int(first + count - 1),
            "source": graph.satellites[groups[group].satellite],
            "cycle": groups[group].cycle,
            "product": groups[group].product or None,
            "region": groups[group].region or None,
            "priority": groups[group].priority,
        }

    routes = []
    for number, (route, landing) in enumerate(zip(result.plan.routes, result.landings.rows(), strict=True)):
        cycles, _, nodes, targets = zip(*route.steps, strict=True)
        processing, ends = route.processing, _end_cycles(route, graph.cycle_s)
        properties = services(number, route.group, route.count, result.first_services[number]) | {
            "processed_by": graph.node_name(processing.node if processing else GROUND),
            "processed_cycle": ends[route.steps.index(processing) if processing else -1],
            "delivered_cycle": ends[-1],
            "hops": len(cycles) - landing.stage,
            "stages_in_orbit": landing.stage,
            "ground_mb": landing.ground_mb,
            "landed_mb": landing.landed_mb,
            "latency_s": landing.latency_s,
            "step_cycles": list(map(int, cycles)),
            "step_nodes": list(map(int, nodes)),
            "step_targets": list(map(int, targets)),
        }
        if route.lands_at is not None:
            properties |= _landed(route, landing, mission.stations[route.lands_at])
        if route.times:
            properties |= _timed(route)
        start = keys.key(groups[route.group].satellite, groups[route.group].cycle, UNPROCESSED)
        routes.append({"start": start, "properties": properties})
    rejections = [
        from_record(rejection) | services(number, rejection.group, rejection.count, first)
        for number, (rejection, first) in enumerate(zip(result.plan.rejections, _first_rejected(result), strict=True))
    ]
    return routes, rejections


def _first_rejected(result: Result) -> Iterator[int]:
    """By rejection: its first service. A group's rejections take the services that have no route, in order."""
    taken: dict[int, int] = {}  # the services of each route, by its first
    for route, first in zip(result.plan.routes, result.first_services, strict=True):
        taken[first] = route.count
    following = result.mission.groups.first_service.tolist()
    for rejection in result.plan.rejections:
        first = following[rejection.group]
        while first in taken:
            first += taken[first]
        following[rejection.group] = first + rejection.count
        yield first


def _landed(route: Route, landing: Any, station: Station) -> Properties:
    return {
        "station": station.name,
        "station_number": None if route.station is None else int(route.station),
        "sending_s": landing.sending_s,
        "cost": None if station.price_per_min is None else landing.cost,
        "carbon_kg": None if station.carbon_g_per_kwh is None else landing.carbon_kg,
    }


def _timed(route: Route) -> Properties:
    starts_s, ends_s, stations, cores = zip(*route.times, strict=True)
    return {
        "delivered_s": float(ends_s[-1]),
        "skipped": int(route.skipped) or None,
        "step_starts_s": list(map(float, starts_s)),
        "step_ends_s": list(map(float, ends_s)),
        "step_stations": [NONE if station is None else int(station) for station in stations],
        "step_cores": [NONE if core is None else int(core) for core in cores],
    }


def _end_cycles(route: Route, cycle_s: float) -> list[int]:
    """The cycle in which each step ends."""
    firsts = [int(step.cycle) for step in route.steps]
    if not route.times:
        return firsts
    lasts = [timing.last_cycle(cycle_s) for timing in route.times]
    # Rounding must not carry a step past the cycle in which the next begins.
    return [max(first, min(pair)) for first, *pair in zip(firsts, lasts, [*firsts[1:], lasts[-1]], strict=True)]


def step_rows(result: Result, keys: Keys) -> Iterator[list[Any]]:
    """Rows of: tail's key, head's key, route, place in the route, action, the cycle in which it begins.

    A step that has more to say goes on with its stage's name, station's name, start, end and core.
    """
    mission, groups = result.mission, result.mission.groups
    born, source = groups.cycle.tolist(), groups.satellite.tolist()
    taken_s = mission.capture_times_s() if result.plan.is_timeline else None
    for number, route in enumerate(result.plan.routes):
        since = born[route.group]
        ready_s = 0.0 if taken_s is None else float(taken_s[result.first_services[number] + route.count - 1])
        tail = keys.key(source[route.group], since, UNPROCESSED)
        names = groups.pipeline(route.group).names
        stages = iter(names if groups.stages[route.group] else ())
        moves = _walk(route, len(names), since, ready_s, mission.horizon.cycle_s)
        for place, (action, node, cycle, layer, timing) in enumerate(moves):
            head = int(keys.key(node, cycle, layer))
            row: list[Any] = [tail, head, number, place, action, int(since)]
            stage = next(stages, None) if action == "process" else None
            lands_at = route.lands_at if action == "downlink" else None
            if timing or stage or lands_at is not None:
                row += [stage, None if lands_at is None else mission.stations[lands_at].name]
            if timing:
                row += [float(timing.start_s), float(timing.end_s), None if timing.core is None else int(timing.core)]
            yield row
            tail, since = head, cycle


def _walk(
    route: Route, stages: int, now: int, ready_s: float, cycle_s: float
) -> Iterator[tuple[str, int, int, int, Timing | None]]:
    """Each move with the node, cycle and layer that it leads to, including the moves that a route only implies.

    An image is in processing from its first stage, and finishes after its last.
    """
    layer = UNPROCESSED
    times = route.times or (None,) * len(route.steps)
    for (cycle, action, node, to), last, timing in zip(route.steps, _end_cycles(route, cycle_s), times, strict=True):
        if cycle > now:
            yield "store", node, cycle, layer, Timing(min(ready_s, timing.start_s), timing.start_s) if timing else None
        if action == "process":
            stages -= 1
            layer = IN_PROCESSING if stages else PROCESSED
            yield "process", node, last, IN_PROCESSING, timing
            if not stages:
                yield "finish", node, last, PROCESSED, None
        else:
            yield action, to, last, layer, timing
        now, ready_s = last, timing.end_s if timing else ready_s
    if stages:
        yield from [("process", GROUND, now, IN_PROCESSING, None)] * stages
        yield "finish", GROUND, now, PROCESSED, None


def to_route(row: Sequence[Any]) -> Route:
    group, count, cycles, nodes, targets, lands_at, skipped, *timed = row
    steps = (Step(cycle, action_of(node, to), node, to) for cycle, node, to in zip(cycles, nodes, targets, strict=True))
    if all(column is None for column in timed):
        return Route(group, count, tuple(steps), station=lands_at)
    times = (
        Timing(float(start_s), float(end_s), None if station == NONE else station, None if core == NONE else core)
        for _, start_s, end_s, station, core in zip(cycles, *timed, strict=True)
    )
    return Route(group, count, tuple(steps), tuple(times), skipped=int(skipped or 0))
