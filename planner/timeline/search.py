"""Dijkstra in real time: the earliest landing for one service, by the fewest hops, through what is still free."""

import heapq
from itertools import count
from typing import TypeAlias

from ...graph.timegraph import GROUND
from .blocks import Blocks, Leg
from .contacts import Contact

Trail: TypeAlias = "tuple[Trail, Leg] | None"  # the legs so far, last first
# time, hops, a tie-break, satellite, processed, on board since, legs, and a contact to try with the time to leave by
Entry: TypeAlias = tuple[int, int, int, int, bool, int, Trail, tuple[Contact, int] | None]


def find_legs(blocks: Blocks, group: int, processors: set[int] | None) -> list[Leg] | None:
    """A path through one of these processors or, given None, a raw one. Each leg is held to its contact."""
    board, service, deadline = blocks.board, blocks.groups[group], blocks.deadline[group]
    ties = count()
    queue: list[Entry] = [
        (blocks.waiting[group][0], 0, 0, service.satellite, False, blocks.on_board_from[group], None, None)
    ]
    visits: dict[tuple[int, bool], tuple[int, int]] = {}  # the fewest hops so far, and how long that could stay

    def is_beaten(node: int, processed: bool, hops: int, time: int) -> bool:
        fewest, stays_until = visits.get((node, processed), (0, -1))
        return hops >= fewest and time <= stays_until

    while queue:
        now, hops, _, node, processed, since, trail, offer = heapq.heappop(queue)
        size_mb = service.processed_mb if processed else service.raw_mb
        if offer:  # a contact's calendar is only read once the search has come to its time
            contact, leave_by = offer
            if is_beaten(contact.to, processed, hops, now):
                continue
            if slot := board.transfer(node, contact, size_mb, now, leave_by):
                trail = trail, Leg(node, contact.to, contact.start, contact.end)
                heapq.heappush(queue, (slot.end, hops, next(ties), contact.to, processed, slot.start, trail, None))
            continue
        if node == GROUND:
            return _unwind(trail)
        if is_beaten(node, processed, hops, now):
            continue
        leave_by = board.memory.room_until(node, since, deadline, size_mb)
        visits[node, processed] = hops, leave_by
        must_process = processors is not None and not processed
        if must_process and node in (processors or ()) and (slot := board.job(node, size_mb, now, leave_by)):
            leg = Leg(node, node, 0, deadline)
            heapq.heappush(queue, (slot.end, hops, next(ties), node, True, slot.end, (trail, leg), None))
        for contact in board.contacts.between(node, None, now, leave_by):
            time = max(now, contact.start)
            if not (must_process and contact.to == GROUND) and not is_beaten(contact.to, processed, hops + 1, time):
                heapq.heappush(queue, (time, hops + 1, next(ties), node, processed, since, trail, (contact, leave_by)))
    return None


def _unwind(trail: Trail) -> list[Leg]:
    legs = []
    while trail:
        trail, leg = trail
        legs.append(leg)
    return legs[::-1]
