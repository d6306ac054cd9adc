"""What stands in one service's way, given all that the plan's other services occupy.

The service's window is searched through the moves that still have room for it. If that reaches no station, the full
moves that lead out of the reached part, and on towards a station, are a cut: every way crosses one of them.
Room is counted by cycles, in a timeline too.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from ..graph.battery import spendable_j
from ..graph.plan import NO_CAPACITY, NO_CONTACT, Route
from ..graph.result import Result
from ..graph.timegraph import GROUND
from ..graph.usage import measure_timeline, measure_usage
from ..planner.verify import TOLERANCE

PLANNER_RULE, UNUSED_ROOM, TIMING = "planner_rule", "unused_room", "timing"

RAW, FRESH, DONE = range(3)  # FRESH was processed in this slot, whose energy must also pay for sending it on
State: TypeAlias = tuple[int, int, int]  # node, cycle, stage
GOAL: State = (GROUND, 0, DONE)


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


class Move(NamedTuple):
    tail: State
    head: State
    lacks: tuple[Obstacle, ...]
    allowed: bool  # by the planner


def find_obstacles(result: Result, group: int, route: Route | None) -> tuple[str, tuple[Obstacle, ...]]:
    """Why a service was not processed in orbit or, if it has no route, not delivered; and the cut, if there is one."""
    if route and result.plan.planner == "ag":
        return PLANNER_RULE, ()
    start = (int(result.graph.groups.satellite[group]), int(result.graph.groups.cycle[group]), RAW)
    moves = _moves(result, group, route, start)
    allowed = [move for move in moves if move.allowed]
    roomy = [move for move in allowed if not move.lacks]
    reached = _reach(start, roomy)
    if GOAL in reached:
        return TIMING if result.plan.is_timeline else UNUSED_ROOM, ()
    if GOAL in _reach(start, (move for move in moves if not move.lacks)):
        return PLANNER_RULE, ()
    useful, clear = _reach(GOAL, allowed, backwards=True), _reach(GOAL, roomy, backwards=True)
    if start not in useful:
        return NO_CONTACT, ()
    cut = [
        replace(lack, decisive=move.head in clear and len(move.lacks) == 1)
        for move in allowed
        if move.tail in reached and move.head in useful and move.head not in reached
        for lack in move.lacks
    ]
    # Decisive ones first, then those nearest to having room. A resource appears once.
    once: dict[tuple[object, ...], Obstacle] = {}
    for each in sorted(cut, key=lambda o: (not o.decisive, round(1 - o.free / o.needed, 6), o.cycle)):
        once.setdefault((each.resource, each.satellite, each.to, each.cycle), each)
    return NO_CAPACITY, tuple(once.values())


def _reach(start: State, moves: Iterable[Move], *, backwards: bool = False) -> set[State]:
    onward = defaultdict(list)
    for move in moves:
        onward[move.head if backwards else move.tail].append(move.tail if backwards else move.head)
    reached, waiting = {start}, [start]
    while waiting:
        new = set(onward[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return reached


def _moves(result: Result, group: int, route: Route | None, start: State) -> list[Move]:
    """Every move that the contacts allow. A service that has a route may land only once processed."""
    graph, links, used, planner = result.graph, result.graph.links, result.usage, result.plan.planner
    alone = replace(result.plan, routes=(route,) if route else ())
    own = measure_timeline(result.mission, graph, alone) if alone.is_timeline else measure_usage(graph, alone)
    sharing = route.count if route else 1
    most_j, free_j = spendable_j(graph), spendable_j(graph, used.energy_j - own.energy_j / sharing)
    limits = {
        "link": (links.capacity_mb, used.link_mb - own.link_mb / sharing),
        "memory": (graph.memory_mb, used.memory_mb - own.memory_mb / sharing),
        "processor": (graph.process_mb, used.process_mb - own.process_mb / sharing),
        "energy": (most_j, most_j - free_j),
    }
    raw_mb, processed_mb = float(graph.groups.raw_mb[group]), float(graph.groups.processed_mb[group])

    def lack(resource: str, state: State, needed: float, link: int | None = None) -> tuple[Obstacle, ...]:
        node, cycle, _ = state
        at = (node, cycle % graph.cycles) if link is None else link
        capacity, taken = (float(values[at]) for values in limits[resource])
        if needed == 0 or taken + needed <= capacity * (1 + TOLERANCE):
            return ()
        to = None if link is None else graph.node_name(int(links.target[link]))
        return (Obstacle(resource, graph.satellites[node], to, cycle, needed, max(capacity - taken, 0.0), capacity),)

    moves: list[Move] = []
    seen, waiting = {start, GOAL}, [start]
    while waiting:
        node, cycle, stage = here = waiting.pop()
        size_mb, kept = (raw_mb, RAW) if stage == RAW else (processed_mb, DONE)
        process_j = raw_mb * float(graph.process_j_per_mb[node, cycle % graph.cycles])
        first = len(moves)
        if stage == RAW:
            allowed = planner != "ag" and (planner != "fog" or node == start[0])
            lacks = lack("processor", here, raw_mb) + lack("energy", here, process_j)
            moves.append(Move(here, (node, cycle, FRESH), lacks, allowed))
        if cycle < graph.last_cycle[group]:
            moves.append(Move(here, (node, cycle + 1, kept), lack("memory", here, size_mb), True))
        slot = cycle % graph.cycles * len(graph.satellites) + node
        for link in range(graph.link_start[slot], graph.link_start[slot + 1]):
            target = int(links.target[link])
            if target == GROUND and stage == RAW and route:
                continue
            needed_j = size_mb * float(links.energy_j_per_mb[link]) + (process_j if stage == FRESH else 0.0)
            lacks = lack("link", here, size_mb, link) + lack("energy", here, needed_j)
            moves.append(Move(here, GOAL if target == GROUND else (target, cycle, kept), lacks, True))
        new = sorted({move.head for move in moves[first:]} - seen)
        seen.update(new)
        waiting += new
    return moves
