"""A plan's routes as STEP relationships through the layered graph."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...scenario.mission import Groups, Mission
from ..plan import Route, Timing
from ..result import Result
from ..timegraph import GROUND
from .keys import IN_PROCESSING, PROCESSED, UNPROCESSED, Keys


class _Move(NamedTuple):
    action: str
    node: int  # where it leads, as are the next two
    cycle: int
    layer: int
    timing: Timing | None = None
    stage: str | None = None


def stage_names(groups: Groups, group: int) -> tuple[str, ...]:
    """Empty for a group that states no stages: its one stage has no name."""
    return groups.pipeline(group).names if groups.stages[group] else ()


def end_cycles(route: Route, cycle_s: float) -> list[int]:
    """The cycle in which each step ends."""
    firsts = [int(step.cycle) for step in route.steps]
    if not route.times:
        return firsts
    lasts = [timing.last_cycle(cycle_s) for timing in route.times]
    # Rounding must not carry a step past the cycle in which the next begins.
    return [max(first, min(pair)) for first, *pair in zip(firsts, lasts, [*firsts[1:], lasts[-1]], strict=True)]


def step_rows(result: Result, keys: Keys) -> Iterator[list[Any]]:
    """Rows of: tail's key, head's key, route, place in the route, action, the cycle in which it begins, and details."""
    mission, groups = result.mission, result.mission.groups
    born, source = groups.cycle.tolist(), groups.satellite.tolist()
    taken_s = mission.capture_times_s() if result.plan.is_timeline else None
    for number, route in enumerate(result.plan.flown_routes):
        since = born[route.group]
        ready_s = 0.0 if taken_s is None else float(taken_s[result.first_flown[number] + route.count - 1])
        tail = keys.key(source[route.group], since, UNPROCESSED)
        moves = _walk(route, stage_names(groups, route.group), since, ready_s, mission.horizon.cycle_s)
        for place, move in enumerate(moves):
            head = int(keys.key(move.node, move.cycle, move.layer))
            yield [tail, head, number, place, move.action, int(since), *_details(mission, route, move)]
            tail, since = head, move.cycle


def _details(mission: Mission, route: Route, move: _Move) -> list[Any]:
    """Its stage, station, start, end and core, as far as it has any."""
    lands_at = route.lands_at if move.action == "downlink" else None
    station = None if lands_at is None else mission.stations[lands_at].name
    if timing := move.timing:
        core = None if timing.core is None else int(timing.core)
        return [move.stage, station, float(timing.start_s), float(timing.end_s), core]
    return [move.stage, station] if move.stage or station else []


def _walk(route: Route, stages: tuple[str, ...], now: int, ready_s: float, cycle_s: float) -> Iterator[_Move]:
    """Each move, including those that a route only implies.

    An image is in processing from its first stage, and finishes after its last.
    """
    layer = UNPROCESSED
    stages_left: list[str | None] = [*stages] or [None]
    times = route.times or (None,) * len(route.steps)
    for (cycle, action, node, to), last, timing in zip(route.steps, end_cycles(route, cycle_s), times, strict=True):
        if cycle > now:
            waiting = Timing(min(ready_s, timing.start_s), timing.start_s) if timing else None
            yield _Move("store", node, cycle, layer, waiting)
        if action == "process":
            layer = IN_PROCESSING
            yield _Move("process", node, last, layer, timing, stages_left.pop(0))
            if not stages_left:
                layer = PROCESSED
                yield _Move("finish", node, last, layer)
        else:
            yield _Move(action, to, last, layer, timing)
        now = last
        ready_s = timing.end_s if timing else ready_s
    if stages_left and route.steps[-1].to == GROUND:
        # One step for them all. A loop for each would make a search for the path try them in every order.
        yield _Move("process", GROUND, now, IN_PROCESSING, stage=", ".join(filter(None, stages_left)) or None)
        yield _Move("finish", GROUND, now, PROCESSED)
