"""A timeline's steps as a table, each beside what the steps before it have done to its data."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Floats, Ints, spread
from ...core.table import Table
from ...graph.plan import Route
from ...graph.timegraph import TimeGraph
from .images import list_images
from .lost import Lost
from .spans import Spans


@dataclass(frozen=True, eq=False)
class Steps(Table):
    """One row for each step. Those that follow a broken step of their route mean nothing."""

    number: Ints  # its row in the whole table
    route: Ints
    is_first: Bools
    # What the plan says, which may be anything.
    cycle: Floats
    action: NDArray[np.object_]
    node: Floats
    to: Floats
    start_s: Floats
    end_s: Floats
    station: NDArray[np.object_]
    core: NDArray[np.object_]
    # What follows from the route so far.
    is_job: Bools
    here: Floats
    ready_s: Floats
    due_s: Floats
    held_since_s: Floats  # but before a first step, each image is held from when it is taken
    size_mb: Floats  # of the block, as is the next
    work_mb: Floats  # of the next stage; NaN if there is none


@dataclass(frozen=True, eq=False)
class Captures(Table):
    """One row for each image that has a route."""

    route: Ints
    taken_s: Floats
    raw_mb: Floats


def list_captures(graph: TimeGraph, routes: Sequence[Route], taken_s: Floats) -> Captures:
    """Of routes that are in the order of their groups, and take no more images than those have."""
    group, count, skipped = (_column(routes, name, np.int64) for name in ("group", "count", "skipped"))
    passed = np.cumsum(skipped + count) - skipped - count
    passed_in_group = passed - passed[np.searchsorted(group, group)]
    first = graph.groups.first_service[group] + passed_in_group + skipped
    route, service = spread(first, first + count)
    return Captures(route, taken_s[service], graph.groups.raw_mb[group[route]])


def list_lost_captures(graph: TimeGraph, lost: Sequence[Lost], taken_s: Floats, first_route: int) -> Captures:
    """The same for lost images, whose routes are numbered on from `first_route`."""
    route = np.repeat(np.arange(len(lost)), np.array([each.route.count for each in lost], np.int64))
    service = np.array([service for each in lost for service in each.services], np.int64)
    group = np.array([each.route.group for each in lost], np.int64)
    return Captures(first_route + route, taken_s[service], graph.groups.raw_mb[group[route]])


def list_steps(graph: TimeGraph, routes: Sequence[Route], captures: Captures) -> Steps:
    """A route that has not as many times as steps has no rows."""
    lengths = [len(each.steps) if len(each.steps) == len(each.times) else 0 for each in routes]
    timed = [each for each, length in zip(routes, lengths, strict=True) if length]
    steps = list(chain.from_iterable(each.steps for each in timed))
    times = list(chain.from_iterable(each.times for each in timed))
    route = np.repeat(np.arange(len(routes)), np.array(lengths, np.int64))
    is_first = np.diff(route, prepend=-1) > 0
    action, to = _column(steps, "action", object), _column(steps, "to", np.float64)
    start_s, end_s = _column(times, "start_s", np.float64), _column(times, "end_s", np.float64)

    is_job = action == "process"
    jobs_before = np.cumsum(is_job) - is_job
    stage = jobs_before - np.maximum.accumulate(jobs_before * is_first)
    group, count = _column(routes, "group", np.int64), _column(routes, "count", np.int64)
    images = list_images(graph)
    size_mb, work_mb = _padded([each.size_mb for each in images]), _padded([each.work_mb for each in images])
    ready_s, due_s = _windows(graph, group, np.array([each.last_cycle for each in images]), captures)
    return Steps(
        number=np.arange(len(route)),
        route=route,
        is_first=is_first,
        cycle=_column(steps, "cycle", np.float64),
        action=action,
        node=_column(steps, "node", np.float64),
        to=to,
        start_s=start_s,
        end_s=end_s,
        station=_column(times, "station", object),
        core=_column(times, "core", object),
        is_job=is_job,
        here=np.where(is_first, graph.groups.satellite[group[route]], np.roll(to, 1)),
        ready_s=np.where(is_first, ready_s[route], np.roll(end_s, 1)),
        due_s=due_s[route],
        held_since_s=np.roll(np.where(is_job, end_s, start_s), 1),
        size_mb=count[route] * size_mb[group[route], np.minimum(stage, size_mb.shape[1] - 1)],
        work_mb=count[route] * work_mb[group[route], np.minimum(stage, work_mb.shape[1] - 1)],
    )


def _windows(graph: TimeGraph, group: Ints, last_cycle: Ints, captures: Captures) -> tuple[Floats, Floats]:
    """By route: when its block is ready, and when it is due. `last_cycle` is by group."""
    first_image = np.searchsorted(captures.route, np.arange(len(group)))
    earliest_s = np.minimum.reduceat(captures.taken_s, first_image)
    latest_s = np.maximum.reduceat(captures.taken_s, first_image)
    ready_s = np.maximum(graph.groups.cycle[group] * graph.cycle_s, latest_s)
    return ready_s, _due_s(graph, group, last_cycle, earliest_s)


def _due_s(graph: TimeGraph, group: Ints, last_cycle: Ints, taken_s: Floats) -> Floats:
    deadline_min = graph.groups.deadline_min[group]
    by_clock_s = np.minimum(taken_s + 60 * deadline_min, np.inf if graph.periodic else graph.cycles * graph.cycle_s)
    return np.where(deadline_min < np.inf, by_clock_s, (last_cycle[group] + 1) * graph.cycle_s)


def list_last_holds(graph: TimeGraph, routes: Sequence[Route], captures: Captures) -> Spans:
    """Of the images of sound routes that are lost: each from its last step until its deadline."""
    images = list_images(graph)
    rows = []
    for number, taken_s in zip(captures.route.tolist(), captures.taken_s.tolist(), strict=True):
        route = routes[number]
        image = images[route.group]
        node, since_s = image.satellite, taken_s
        if route.steps:
            step, timing = route.steps[-1], route.times[-1]
            node, since_s = step.to, timing.end_s if step.action == "process" else timing.start_s
        rows.append((node, since_s, image.size_mb[route.stages_in_orbit], route.group))
    nodes, since, size_mb, group = np.array(rows).reshape(-1, 4).T
    due_s = _due_s(graph, group.astype(np.int64), np.array([each.last_cycle for each in images]), captures.taken_s)
    return Spans(nodes.astype(np.int64), since, due_s, size_mb)


def _column(records: Sequence[object], name: str, kind: type) -> NDArray[Any]:
    return np.fromiter(map(attrgetter(name), records), kind, len(records))


def _padded(rows: list[list[float]]) -> Floats:
    """Each row ends in at least one NaN."""
    width = max(map(len, rows), default=0) + 1
    return np.array([row + [np.nan] * (width - len(row)) for row in rows]).reshape(-1, width)
