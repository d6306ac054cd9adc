"""A plan's routes and rejections as rows to store, and routes back from them."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..plan import Action, Route, Step
from ..result import Result
from ..timegraph import GROUND
from .keys import IN_PROCESSING, PROCESSED, UNPROCESSED, Keys
from .properties import Properties, from_record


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
        processing = route.processing
        properties = services(number, int(route.group), int(route.count)) | {
            "processed_by": graph.node_name(processing.node if processing else GROUND),
            "processed_cycle": int(processing.cycle if processing else cycles[-1]),
            "delivered_cycle": int(cycles[-1]),
            "hops": len(cycles) - bool(processing),
            "step_cycles": list(map(int, cycles)),
            "step_nodes": list(map(int, nodes)),
            "step_targets": list(map(int, targets)),
        }
        start = keys.key(source[route.group], born[route.group], UNPROCESSED)
        routes.append({"start": start, "properties": properties})
    rejections = [
        from_record(rejection) | services(number, int(rejection.group), int(rejection.count))
        for number, rejection in enumerate(result.plan.rejections)
    ]
    return routes, rejections


def step_rows(result: Result, keys: Keys) -> Iterator[list[Any]]:
    """Rows of: tail's key, head's key, route, place in the route, action, the cycle in which it begins."""
    groups = result.mission.groups
    born, source = groups.cycle.tolist(), groups.satellite.tolist()
    for number, route in enumerate(result.plan.routes):
        since = born[route.group]
        tail = keys.key(source[route.group], since, UNPROCESSED)
        for place, (action, node, cycle, layer) in enumerate(_walk(route, since)):
            head = int(keys.key(node, cycle, layer))
            yield [tail, head, number, place, action, int(since)]
            tail, since = head, cycle


def _walk(route: Route, now: int) -> Iterator[tuple[str, int, int, int]]:
    """Each move with the node, cycle and layer that it leads to, including the moves that a route only implies."""
    layer = UNPROCESSED
    for cycle, action, node, to in route.steps:
        if cycle > now:
            yield "store", node, cycle, layer
            now = cycle
        if action == "process":
            layer = PROCESSED
            yield "process", node, cycle, IN_PROCESSING
            yield "finish", node, cycle, PROCESSED
        else:
            yield action, to, cycle, layer
    if layer == UNPROCESSED:
        yield "process", GROUND, now, IN_PROCESSING
        yield "finish", GROUND, now, PROCESSED


def to_route(row: Sequence[Any]) -> Route:
    group, count, *columns = row
    steps = (Step(cycle, _action(node, to), node, to) for cycle, node, to in zip(*columns, strict=True))
    return Route(group, count, tuple(steps))


def _action(node: int, to: int) -> Action:
    return "downlink" if to == GROUND else "process" if to == node else "transmit"
