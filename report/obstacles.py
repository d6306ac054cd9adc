"""What stands in one service's way, given all that the plan's other services occupy.

The service's window is searched through the moves that still have room for it. If that reaches no station, the full
moves that lead out of the reached part, and on towards a station, are a cut: every way crosses one of them.
Room is counted by cycles, in a timeline too.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..graph.battery import room
from ..graph.paths import find_steps
from ..graph.plan import NO_CAPACITY, NO_CONTACT, Route
from ..graph.problem import LAND, PROCESS, RESOURCE_KINDS, TRANSMIT
from ..graph.result import Result
from ..graph.timegraph import GROUND, NO_STATION
from ..planner.catalog import planner_of
from ..planner.verify import TOLERANCE
from ..planner.window import LANDED, Move, State, moves_from, reachable, reachable_along, start_of
from .contact_spans import contact_spans

PLANNER_RULE, UNUSED_ROOM, TIMING = "planner_rule", "unused_room", "timing"
WORSE_FOR_OBJECTIVE, SAME_FOR_OBJECTIVE = "worse_for_objective", "same_for_objective"


@dataclass(frozen=True)
class Obstacle:
    resource: str  # link, memory, processor, energy, radio or antenna
    satellite: str | None  # None for an antenna
    to: str | None  # a link's target
    cycle: int
    needed: float  # in `unit`, as are the next two
    free: float
    capacity: float  # what would be free with no other service
    decisive: bool = False  # room for this one move would open a way
    station: str | None = None  # of an antenna, and of a downlink where stations are told apart
    unit: str = "mb"  # or j, or s


class _Place(NamedTuple):
    state: State
    # What processing has taken in this cycle, by resource. The next move must fit together with it.
    spent: tuple[tuple[int, float], ...] = ()
    spent_at: int = -1  # the slot that processed last


_GOAL = _Place(LANDED)


class _Way(NamedTuple):
    """A move, and what it lacks."""

    tail: _Place
    head: _Place
    arc: int
    lacks: tuple[Obstacle, ...]
    allowed: bool  # by the planner


def find_obstacles(
    result: Result, group: int, route: Route | None, between_s: tuple[float, float] | None = None
) -> tuple[str, tuple[Obstacle, ...]]:
    """Why a service had no further stage done in orbit or, without a route, was not delivered; and the cut, if any.

    `between_s` are the image's own time and deadline, where they are more exact than its group's cycles.
    """
    planner = planner_of(result.plan.planner)
    if route and not planner.source_may_process and not planner.others_may_process:
        return PLANNER_RULE, ()
    start = _Place(start_of(result.problem, group))
    ways = _Survey(result, group, route, between_s).ways_from(start)
    allowed = [way for way in ways if way.allowed]
    roomy = [way for way in allowed if not way.lacks]
    reached = reachable_along(start, ((way.tail, way.head) for way in roomy))
    if _GOAL in reached:
        return _why_unused(result, route, [way for way in roomy if way.head == _GOAL and way.tail in reached]), ()
    if _GOAL in reachable_along(start, ((way.tail, way.head) for way in ways if not way.lacks)):
        return PLANNER_RULE, ()
    useful = reachable_along(_GOAL, ((way.head, way.tail) for way in allowed))
    if start not in useful:
        return NO_CONTACT, ()
    clear = reachable_along(_GOAL, ((way.head, way.tail) for way in roomy))
    cut = [
        replace(lack, decisive=way.head in clear and len(way.lacks) == 1)
        for way in allowed
        if way.tail in reached and way.head in useful and way.head not in reached
        for lack in way.lacks
    ]
    once: dict[tuple[object, ...], Obstacle] = {}
    for each in sorted(cut, key=_importance):
        once.setdefault((each.resource, each.satellite, each.to, each.station, each.cycle), each)
    return NO_CAPACITY, tuple(once.values())


def _why_unused(result: Result, route: Route | None, landings: list[_Way]) -> str:
    """`landings` end the ways that have room. A planner that optimises leaves those that do not serve the objective."""
    problem = result.problem
    otherwise = TIMING if result.plan.is_timeline else UNUSED_ROOM
    if route is None or problem.objective.burden is None or not planner_of(result.plan.planner).optimises:
        return otherwise
    if result.passes is not None and problem.objective.name == "cost":  # the price of bookings is not counted here
        return otherwise
    last = route.steps[-1]
    own_arc = find_steps(problem, *np.array([[last.cycle], [last.node], [last.to], [route.lands_at or 0]])).item()
    ends = [(route.stages_in_orbit, own_arc, last.cycle)]
    ends += [(way.tail.state.stage, way.arc, way.tail.state.cycle) for way in landings]
    stage, arc, cycle = np.array(ends).T
    own, *others = problem.objective.merit(
        np.full(len(ends), route.group), stage, arc, cycle - problem.first_cycle[route.group]
    ).tolist()
    if math.isclose(max(others), own):
        # Within a cycle, a timeline's latency is decided by seconds that are not counted here.
        return otherwise if result.plan.is_timeline and problem.objective.name == "latency" else SAME_FOR_OBJECTIVE
    return WORSE_FOR_OBJECTIVE if max(others) < own else otherwise


def _importance(obstacle: Obstacle) -> tuple[bool, float, int, float]:
    """Decisive ones come first, then those nearest to having room, then the earliest and the smallest."""
    return not obstacle.decisive, round(1 - obstacle.free / obstacle.needed, 6), obstacle.cycle, obstacle.needed


class _Survey:
    """One service's moves, against the room that all the other services leave."""

    def __init__(self, result: Result, group: int, route: Route | None, between_s: tuple[float, float] | None) -> None:
        self._result = result
        self._group = group
        self._between_s = between_s
        self._planner = planner_of(result.plan.planner)
        # One that has a route asks only why no more of it was processed.
        self._least_stage = route.stages_in_orbit + 1 if route else 0
        taken = result.usage.taken
        if route:
            taken = taken - result.usage_of([route]).taken / route.count
        self._capacity = room(result.problem)
        self._free = room(result.problem, taken)

    def ways_from(self, start: _Place) -> list[_Way]:
        """Every move that the contacts allow."""
        ways = []

        def explore(place: _Place) -> Iterator[_Place]:
            for way in self._ways_out(place, start):
                ways.append(way)
                if way.head != _GOAL:
                    yield way.head

        reachable(start, explore)
        return ways

    def _ways_out(self, place: _Place, start: _Place) -> Iterator[_Way]:
        problem = self._result.problem
        satellite, source = problem.slots.satellite[[place.state.slot, start.state.slot]].tolist()
        spent, remembers = dict(place.spent), self._blocks_next_stage(place)
        for move in moves_from(problem, self._group, place.state):
            if move.kind == LAND and (place.state.stage < self._least_stage or not self._is_in_time(move, satellite)):
                continue
            lacks = tuple(self._lacks(move, spent))
            if move.kind == PROCESS:
                together = Counter(spent)
                together.update(dict(move.takes))
                head = _Place(move.head, tuple(together.items()), place.state.slot)
                yield _Way(place, head, move.arc, lacks, self._planner.may_process(satellite, source))
            else:
                head = place._replace(state=move.head) if move.kind == TRANSMIT and remembers else _Place(move.head)
                yield _Way(place, head, move.arc, lacks, allowed=True)

    def _blocks_next_stage(self, place: _Place) -> bool:
        """Whether what was spent is all that keeps a processor from the next stage.

        If so, a hop away and back must not forget it. To remember it always would multiply the places.
        """
        if not place.spent:
            return False
        problem, spent = self._result.problem, dict(place.spent)
        where = place.state._replace(slot=place.spent_at)
        return any(
            any(self._lacks(move, spent)) and not any(self._lacks(move, {}))
            for move in moves_from(problem, self._group, where)
            if move.kind == PROCESS
        )

    def _is_in_time(self, landing: Move, satellite: int) -> bool:
        if self._between_s is None:
            return True
        taken_s, due_s = self._between_s
        station = self._result.problem.arcs.station.item(landing.arc)
        spans = contact_spans(self._result.mission, landing.tail.cycle, satellite, GROUND, station)
        return any(start_s < due_s and end_s > taken_s for _, start_s, end_s in spans)

    def _room(self, resource: int) -> float:
        return float(self._free[resource] + self._capacity[resource] * TOLERANCE)

    def _lacks(self, move: Move, spent: dict[int, float]) -> Iterator[Obstacle]:
        resources, name = self._result.problem.resources, self._result.graph.node_name
        for resource, amount in move.takes:
            needed = amount + spent.get(resource, 0.0)
            if needed > self._room(resource):
                kind = RESOURCE_KINDS[resources.kind[resource]]
                owner, station = resources.owner.item(resource), resources.station.item(resource)
                yield Obstacle(
                    resource=kind.name,
                    satellite=None if owner == GROUND else name(owner),
                    to=name(resources.to[resource]) if kind.has_target else None,
                    cycle=move.tail.cycle,
                    needed=needed,
                    free=max(self._free.item(resource), 0.0),
                    capacity=self._capacity.item(resource),
                    station=None if station == NO_STATION else name(GROUND, station),
                    unit=kind.unit,
                )
