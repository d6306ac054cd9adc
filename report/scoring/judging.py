"""From a file's routes to a verified result, or to every breach with its place in the file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ...core.arrays import spread
from ...core.wording import counted
from ...graph.plan import ByCycles, Plan
from ...graph.result import Result
from ...planner.solution import list_rejections
from ...planner.verify import Breach, find_breaches
from ...scenario.mission import Groups, Mission
from ...scenario.names import quoted
from .images import assign_images
from .origin import Submission
from .sheet import Entry

PLANNER = "own"  # in place of a planner's name
_MOST_SURPLUS = 1_000_000  # a timeline is replayed image by image


@dataclass(frozen=True)
class PlacedBreach:
    """A rule that the routes break. If it is no single route's fault, the message has the place and the time."""

    kind: str
    message: str
    route: int | str | None = None  # as the file numbers it
    lines: tuple[int, ...] = ()  # of the file


def start_result(mission: Mission, submission: Submission) -> Result:
    """With no routes yet. The figures by cycles only mark a timeline as one."""
    by_cycles = ByCycles(0, 0.0, None) if submission.sheet.is_timeline else None
    plan = Plan(PLANNER, (), (), by_cycles=by_cycles, past=submission.past)
    return Result(mission, plan, submission.edits, booked=submission.booked)


def judge(blank: Result, submission: Submission) -> tuple[Result | None, list[PlacedBreach]]:
    """The result, if there is no breach. Services with no route are rejected. `blank` is from `start_result`."""
    entries = assign_images(submission.sheet, blank.mission)
    breaches = _find_all(blank, entries)
    if blank.plan.is_timeline and any(breach.kind == "memory" for breach in breaches):
        newest = assign_images(submission.sheet, blank.mission, newest=True)  # which are held for less long
        if newest != entries and len(others := _find_all(blank, newest)) < len(breaches):
            entries, breaches = newest, others
    if breaches:
        return None, breaches
    plan = _complete(blank, entries)
    if submission.rejections is not None:  # lost images hold memory, which the routes alone do not show
        plan = replace(plan, rejections=submission.rejections)
        if of_lost := find_breaches(blank.graph, plan, blank.mission):
            return None, [PlacedBreach(breach.kind, breach.message) for breach in of_lost]
    return replace(blank, plan=plan), []


def _find_all(blank: Result, entries: Sequence[Entry]) -> list[PlacedBreach]:
    """In the order of their lines, and then those of no single route."""
    groups = blank.mission.groups
    breaches = [*_miscounts(entries, groups), *_stages_out_of_turn(entries, groups)]
    surplus = sum(entry.route.count for entry in entries) - groups.services
    if surplus <= _MOST_SURPLUS or not blank.plan.is_timeline:
        breaches += [_place(breach, entries) for breach in _replay(blank, entries)]
    return sorted(breaches, key=lambda breach: (not breach.lines, breach.lines))


def _first(entry: Entry) -> int:
    assert entry.first_service is not None
    return entry.first_service


def _blame(entry: Entry, kind: str, fault: str) -> PlacedBreach:
    name = entry.label if isinstance(entry.label, int) else quoted(entry.label)
    return PlacedBreach(kind, f"route {name} {fault}", entry.label, entry.lines)


def _place(breach: Breach, entries: Sequence[Entry]) -> PlacedBreach:
    if breach.route is None:
        return PlacedBreach(breach.kind, breach.fault)
    return _blame(entries[breach.route], breach.kind, breach.fault)


def _miscounts(entries: Sequence[Entry], groups: Groups) -> Iterator[PlacedBreach]:
    """Routes that take more services than there are, or those of another route or group."""
    first_of_group = groups.first_service.tolist()
    for group, members in groupby(entries, lambda entry: entry.route.group):
        own, offered = list(members), groups.count.item(group)
        if (routed := sum(entry.route.count for entry in own)) > offered:
            message = f"group {group} has {counted(offered, 'service')}, but its routes take {routed:,}"
            lines = tuple(sorted(entry.lines[0] for entry in own))
            yield PlacedBreach("count", message, None if own[1:] else own[0].label, lines)
            continue
        least = following = first_of_group[group]
        most = least + offered - 1
        for entry in own:
            first, last = _first(entry), _first(entry) + entry.route.count - 1
            if first < least or last > most:
                yield _blame(entry, "count", f"takes services {first} to {last}, but its group has {least} to {most}")
                continue
            if first < following:
                yield _blame(entry, "count", f"takes service {first}, which another route takes too")
            following = max(following, last + 1)


def _stages_out_of_turn(entries: Sequence[Entry], groups: Groups) -> Iterator[PlacedBreach]:
    """A plan has no names of stages, so the verifier cannot see this."""
    for entry in entries:
        names = groups.pipeline(entry.route.group).names
        for turn, stage in enumerate(entry.stages[: len(names)]):
            if stage is not None and stage != turn:
                yield _blame(entry, "order", f"runs the stage {quoted(names[stage])} before {quoted(names[turn])}")
                break


def _replay(blank: Result, entries: Sequence[Entry]) -> list[Breach]:
    """The verifier stops at a wrong count. So it gets a mission that has just the images that the routes take."""
    mission, plan = blank.mission, replace(blank.plan, routes=tuple(entry.route for entry in entries))
    group = np.array([route.group for route in plan.routes], np.int64)
    count = np.array([route.count for route in plan.routes], np.int64)
    routed = replace(mission.groups, count=np.zeros(len(mission.groups), np.int64))
    np.add.at(routed.count, group, count)
    taken_s = None
    if plan.is_timeline and mission.taken_s is not None:
        first = np.array([_first(entry) for entry in entries], np.int64)
        route, service = spread(first, first + count)
        least = mission.groups.first_service[group[route]]
        taken_s = mission.taken_s[service.clip(least, least + mission.groups.count[group[route]] - 1)]
    as_routed = replace(mission, groups=routed, taken_s=taken_s)
    return find_breaches(replace(blank.graph, groups=routed), plan, as_routed, booked=blank.booked)


def _complete(blank: Result, entries: Sequence[Entry]) -> Plan:
    """With a rejection for each run of images that has no route."""
    groups = blank.mission.groups
    following, ends = groups.first_service.tolist(), groups.count.cumsum().tolist()
    routes, left_out = [], []
    for entry in entries:
        group = entry.route.group
        skipped = _first(entry) - following[group]
        routes.append(replace(entry.route, skipped=skipped) if skipped else entry.route)
        left_out.append((group, skipped))
        following[group] += skipped + entry.route.count
    left_out += [(group, end - following[group]) for group, end in enumerate(ends)]
    left_out.sort(key=lambda run: run[0])
    plan = replace(blank.plan, routes=tuple(routes), rejections=list_rejections(blank.problem, left_out))
    if not plan.is_timeline:
        return plan
    own_figures = ByCycles(sum(route.count for route in routes), plan.saving_pct(groups), None)
    return replace(plan, by_cycles=own_figures)  # a timeline must have some, and there is no plan by cycles
