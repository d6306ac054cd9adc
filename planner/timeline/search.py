"""Dijkstra in real time: the earliest landing for one service, by the fewest hops, through what is still free."""

import heapq
from itertools import count
from typing import NamedTuple, TypeAlias

from ...graph.timegraph import GROUND, NO_STATION
from .blocks import Blocks, Leg
from .contacts import Contact

Trail: TypeAlias = "tuple[Trail, Leg] | None"  # the legs so far, last first
# time, hops, a tie-break, satellite, stage, on board since, legs, and a contact to try with the time to leave by
Entry: TypeAlias = tuple[int, int, int, int, int, int, Trail, tuple[Contact, int] | None]


class Way(NamedTuple):
    legs: list[Leg]  # each held to its contact
    first: int  # the oldest waiting image that it lands in time
    landing: int


def find_way(blocks: Blocks, group: int, stages: int, processors: set[int]) -> Way | None:
    """A path that does so many stages on these processors."""
    waiting = blocks.waiting[group]
    first: int | None = waiting.images[0]
    while first is not None:
        if way := _search(blocks, group, first, waiting.due(first), stages, processors, blocks.tolls):
            return way
        # A newer image is due later, so it may still catch the earliest landing.
        last_due = waiting.due(waiting.images[-1])
        late = last_due > waiting.due(first) and _search(blocks, group, first, last_due, stages, processors, None)
        first = waiting.first_due_by(max(late.landing, waiting.due(first) + 1)) if late else None
    return None


def _search(
    blocks: Blocks, group: int, first: int, due: int, stages: int, processors: set[int], tolls: list[float] | None
) -> Way | None:
    """With `tolls` by station, the least toll comes before the earliest landing."""
    board, waiting = blocks.board, blocks.waiting[group]
    ties = count()
    queue: list[Entry] = [
        (waiting.taken[first], 0, 0, blocks.source[group], 0, waiting.on_board_from(first), None, None)
    ]
    visits: dict[tuple[int, int], tuple[int, int]] = {}  # the fewest hops so far, and how long that could stay
    best = None

    def is_beaten(node: int, stage: int, hops: int, time: int) -> bool:
        fewest, stays_until = visits.get((node, stage), (0, -1))
        return hops >= fewest and time <= stays_until

    def is_dearer(station: int) -> bool:
        return bool(best and tolls and tolls[station] >= tolls[best.legs[-1].station])

    while queue:
        now, hops, _, node, stage, since, trail, offer = heapq.heappop(queue)
        size_mb = blocks.size_mb[group][stage]
        if offer:  # a contact's calendar is only read once the search has come to its time
            contact, leave_by = offer
            if is_dearer(contact.station) if contact.to == GROUND else is_beaten(contact.to, stage, hops, now):
                continue
            if slot := board.transfer(node, contact, size_mb, now, leave_by):
                station = contact.station if tolls and contact.to == GROUND else NO_STATION
                trail = trail, Leg(node, contact.to, contact.start, contact.end, station)
                heapq.heappush(queue, (slot.end, hops, next(ties), contact.to, stage, slot.start, trail, None))
            continue
        if node == GROUND:
            legs = _unwind(trail)
            if not is_dearer(legs[-1].station):
                best = Way(legs, first, now)
            if not tolls or tolls[legs[-1].station] == min(tolls):
                break
            continue
        if is_beaten(node, stage, hops, now):
            continue
        leave_by = board.memory.room_until(node, since, due, size_mb)
        visits[node, stage] = hops, leave_by
        must_process = stage < stages
        work_mb = blocks.work_mb[group][stage]
        if must_process and node in processors and (slot := board.job(node, work_mb, now, leave_by)):
            leg = Leg(node, node, 0, due)
            heapq.heappush(queue, (slot.end, hops, next(ties), node, stage + 1, slot.end, (trail, leg), None))
        for contact in board.contacts.between(node, None, now, leave_by):
            time = max(now, contact.start)
            if not (must_process and contact.to == GROUND) and not is_beaten(contact.to, stage, hops + 1, time):
                heapq.heappush(queue, (time, hops + 1, next(ties), node, stage, since, trail, (contact, leave_by)))
    return best


def _unwind(trail: Trail) -> list[Leg]:
    legs = []
    while trail:
        trail, leg = trail
        legs.append(leg)
    return legs[::-1]
