"""What stands in one service's way, given all that the plan's other services occupy.

The service's window is searched through the moves that still have room for it. If that reaches no station, the full
moves that lead out of the reached part, and on towards a station, are a cut: every way crosses one of them.
Room is counted by cycles, in a timeline too.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..graph.battery import room
from ..graph.plan import NO_CAPACITY, NO_CONTACT, Route
from ..graph.problem import LAND, PROCESS, RESOURCE_KINDS
from ..graph.result import Result
from ..planner.catalog import planner_of
from ..planner.verify import TOLERANCE
from ..planner.window import LANDED, Move, State, moves_from, reachable, reachable_along, start_of

PLANNER_RULE, UNUSED_ROOM, TIMING = "planner_rule", "unused_room", "timing"


@dataclass(frozen=True)
class Obstacle:
    resource: str  # link, memory, processor or energy
    satellite: str
    to: str | None  # a link's target
    cycle: int
    needed: float  # joules for energy, else Mb, as are the next two
    free: float
    capacity: float  # what would be free with no other service
    decisive: bool = False  # room for this one move would open a way


class _Place(NamedTuple):
    state: State
    # What processing has just taken, by resource. The next move must fit together with it.
    spent: tuple[tuple[int, float], ...] = ()


_GOAL = _Place(LANDED)


class _Way(NamedTuple):
    """A move, and what it lacks."""

    tail: _Place
    head: _Place
    lacks: tuple[Obstacle, ...]
    allowed: bool  # by the planner


def find_obstacles(result: Result, group: int, route: Route | None) -> tuple[str, tuple[Obstacle, ...]]:
    """Why a service was not processed in orbit or, if it has no route, not delivered; and the cut, if there is one."""
    planner = planner_of(result.plan.planner)
    if route and not planner.source_may_process and not planner.others_may_process:
        return PLANNER_RULE, ()
    start = _Place(start_of(result.problem, group))
    ways = _Survey(result, group, route).ways_from(start)
    allowed = [way for way in ways if way.allowed]
    roomy = [way for way in allowed if not way.lacks]
    reached = reachable_along(start, ((way.tail, way.head) for way in roomy))
    if _GOAL in reached:
        return TIMING if result.plan.is_timeline else UNUSED_ROOM, ()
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
        once.setdefault((each.resource, each.satellite, each.to, each.cycle), each)
    return NO_CAPACITY, tuple(once.values())


def _importance(obstacle: Obstacle) -> tuple[bool, float, int, float]:
    """Decisive ones come first, then those nearest to having room, then the earliest and the smallest."""
    return not obstacle.decisive, round(1 - obstacle.free / obstacle.needed, 6), obstacle.cycle, obstacle.needed


class _Survey:
    """One service's moves, against the room that all the other services leave."""

    def __init__(self, result: Result, group: int, route: Route | None) -> None:
        self._result = result
        self._group = group
        self._planner = planner_of(result.plan.planner)
        self._must_process = route is not None  # one that has a route asks only why it was not processed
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
        for move in moves_from(problem, self._group, place.state):
            if move.kind == LAND and self._must_process and place.state.stage == start.state.stage:
                continue
            lacks = tuple(self._lacks(move, dict(place.spent)))
            if move.kind == PROCESS:
                yield _Way(place, _Place(move.head, move.takes), lacks, self._planner.may_process(satellite, source))
            else:
                yield _Way(place, _Place(move.head), lacks, allowed=True)

    def _lacks(self, move: Move, spent: dict[int, float]) -> Iterator[Obstacle]:
        resources, name = self._result.problem.resources, self._result.graph.node_name
        for resource, amount in move.takes:
            needed = amount + spent.get(resource, 0.0)
            free = self._free.item(resource)
            capacity = self._capacity.item(resource)
            if needed > free + capacity * TOLERANCE:
                kind = RESOURCE_KINDS[resources.kind[resource]]
                to = name(resources.to[resource]) if kind.has_target else None
                owner = name(resources.owner[resource])
                yield Obstacle(kind.name, owner, to, move.tail.cycle, needed, max(free, 0.0), capacity)
