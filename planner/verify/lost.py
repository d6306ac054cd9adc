"""The images that a replanned plan reports as lost."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...graph.plan import LOST, Plan, Route
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission


class Lost(NamedTuple):
    route: Route  # as far as they got
    services: list[int]


def list_lost(plan: Plan, graph: TimeGraph) -> list[Lost]:
    """Those with steps first. The plan must account for each service."""
    groups = {each.group for each in plan.rejections if each.cause == LOST}
    if not groups:
        return []
    routed: defaultdict[int, set[int]] = defaultdict(set)
    following = graph.groups.first_service.tolist()
    ends = graph.groups.count.cumsum().tolist()
    services = {group: range(following[group], ends[group]) for group in groups}
    for route in plan.routes:
        if route.group in groups:
            first = following[route.group] + route.skipped
            following[route.group] = first + route.count
            routed[route.group].update(range(first, first + route.count))
    unrouted = {group: iter(sorted(set(services[group]) - routed[group])) for group in groups}
    lost = []
    for rejection in plan.rejections:
        own = list(islice(unrouted.get(rejection.group, ()), rejection.count))
        if rejection.cause == LOST:
            lost.append(Lost(rejection.route, own))
    return sorted(lost, key=lambda each: not each.route.steps)


def lost_faults(graph: TimeGraph, plan: Plan, mission: Mission | None) -> Iterator[str]:
    """Only what was on board when the plan took over can be lost, and only what is lost can have steps."""
    for rejection in plan.rejections:
        if (rejection.steps or rejection.times) and rejection.cause != LOST:
            yield f"group {rejection.group} has steps for services that are rejected, but not lost"
    if not plan.lost:
        return
    if plan.past is None or graph.periodic:
        yield "some services are said to be lost, but the plan continues no other"
        return
    taken_s = mission.capture_times_s() if mission and plan.is_timeline else None
    for route, services in list_lost(plan, graph):
        last_taken_s = graph.groups.cycle[route.group] * graph.cycle_s if taken_s is None else taken_s[services[-1]]
        if last_taken_s >= plan.past.at_s:
            yield f"group {route.group} has lost services that were not yet taken when the plan took over"
