"""A plan's routes and rejections as rows to store, and routes back from them."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...scenario.mission import Mission
from ..plan import Route, Step, Timing, action_of
from ..result import Result
from ..timegraph import GROUND
from .keys import IN_PROCESSING, PROCESSED, UNPROCESSED, Keys
from .properties import Properties, from_record

NONE = -1  # in a list of stations or cores, as a stored list cannot hold null


def service_rows(result: Result, keys: Keys) -> tuple[list[Properties], list[Properties]]:
    """The routes and the rejections, each with the range of service numbers that it stands for."""
    graph, groups = result.graph, result.mission.groups
    born, source, upcoming = groups.cycle.tolist(), groups.satellite.tolist(), groups.first_service.tolist()

    def services(number: int, group: int, count: int) -> Properties:
        upcoming[group] += count
        return {
            "number": number,
            "group": group,
            "count": count,
            "first_service": upcoming[group] - count,
            "last_service": upcoming[group] - 1,
            "source": graph.satellites[source[group]],
            "cycle": born[group],
        }

    routes = []
    for number, route in enumerate(result.plan.routes):
        cycles, _, nodes, targets = zip(*route.steps, strict=True)
        processing, ends = route.processing, _end_cycles(route, graph.cycle_s)
        properties = services(number, int(route.group), int(route.count)) | {
            "processed_by": graph.node_name(processing.node if processing else GROUND),
            "processed_cycle": ends[route.steps.index(processing) if processing else -1],
            "delivered_cycle": ends[-1],
            "hops": len(cycles) - bool(processing),
            "step_cycles": list(map(int, cycles)),
            "step_nodes": list(map(int, nodes)),
            "step_targets": list(map(int, targets)),
        }
        if route.times:
            properties |= _timed(route, result.mission)
        start = keys.key(source[route.group], born[route.group], UNPROCESSED)
        routes.append({"start": start, "properties": properties})
    rejections = [
        from_record(rejection) | services(number, int(rejection.group), int(rejection.count))
        for number, rejection in enumerate(result.plan.rejections)
    ]
    return routes, rejections


def _timed(route: Route, mission: Mission) -> Properties:
    starts_s, ends_s, stations, cores = zip(*route.times, strict=True)
    return {
        "delivered_s": float(ends_s[-1]),
        "station": mission.stations[stations[-1]].name,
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

    A step that has times goes on with its start, end, station's name and core.
    """
    mission, groups = result.mission, result.mission.groups
    born, source = groups.cycle.tolist(), groups.satellite.tolist()
    taken_s = mission.capture_times_s() if result.plan.is_timeline else None
    for number, route in enumerate(result.plan.routes):
        since = born[route.group]
        ready_s = 0.0 if taken_s is None else float(taken_s[result.first_services[number] + route.count - 1])
        tail = keys.key(source[route.group], since, UNPROCESSED)
        moves = _walk(route, since, ready_s, mission.horizon.cycle_s)
        for place, (action, node, cycle, layer, timing) in enumerate(moves):
            head = int(keys.key(node, cycle, layer))
            row: list[Any] = [tail, head, number, place, action, int(since)]
            if timing:
                station = None if timing.station is None else mission.stations[timing.station].name
                core = None if timing.core is None else int(timing.core)
                row += [float(timing.start_s), float(timing.end_s), station, core]
            yield row
            tail, since = head, cycle


def _walk(route: Route, now: int, ready_s: float, cycle_s: float) -> Iterator[tuple[str, int, int, int, Timing | None]]:
    """Each move with the node, cycle and layer that it leads to, including the moves that a route only implies."""
    layer = UNPROCESSED
    times = route.times or (None,) * len(route.steps)
    for (cycle, action, node, to), last, timing in zip(route.steps, _end_cycles(route, cycle_s), times, strict=True):
        if cycle > now:
            yield "store", node, cycle, layer, Timing(min(ready_s, timing.start_s), timing.start_s) if timing else None
        if action == "process":
            layer = PROCESSED
            yield "process", node, last, IN_PROCESSING, timing
            yield "finish", node, last, PROCESSED, None
        else:
            yield action, to, last, layer, timing
        now, ready_s = last, timing.end_s if timing else ready_s
    if layer == UNPROCESSED:
        yield "process", GROUND, now, IN_PROCESSING, None
        yield "finish", GROUND, now, PROCESSED, None


def to_route(row: Sequence[Any]) -> Route:
    group, count, cycles, nodes, targets, *timed = row
    steps = (Step(cycle, action_of(node, to), node, to) for cycle, node, to in zip(cycles, nodes, targets, strict=True))
    if all(column is None for column in timed):
        return Route(group, count, tuple(steps))
    times = (
        Timing(float(start_s), float(end_s), None if station == NONE else station, None if core == NONE else core)
        for _, start_s, end_s, station, core in zip(cycles, *timed, strict=True)
    )
    return Route(group, count, tuple(steps), tuple(times))
