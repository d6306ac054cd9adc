"""The search for one image's best way to the ground, in seconds, through what is still free."""

import heapq
from typing import NamedTuple

import numpy as np

from ....graph.timegraph import GROUND
from ..compiling import helper, inlined
from .blocks import carbon_kg, discard, draft
from .board import CARBON, COST, LATENCY, Board, due_of
from .memory import room_from, room_until
from .passes import added_ns
from .rows import NEVER, NONE, NS_PER_S
from .steps import NOTHING_OWED, Owed, draws, earliest, task_of

HOP_CYCLES = 0.5  # A hop takes energy and a link, so it counts as this much of a cycle's wait.
SECOND_LOOK = 10  # labels among which a cheaper landing is sought, once a way has all its jobs
MOST_ARRIVALS = 3  # by one contact, between which the receiver's memory is full

Rank = tuple[float, float, float, int, int]  # the least is the best
_WORST: Rank = np.inf, 0.0, 0.0, 0, 0


class Wish(NamedTuple):
    """What a way is held to."""

    least_stage: int  # at which it lands
    most_stage: int
    most_images: int  # in one block
    jobs_from: int  # a time, as is the next
    sends_from: int
    shunned_node: int  # which must not process, nor be sent to
    shunned_booking: int
    may_open: bool  # whether it may use a pass that is not booked yet
    lands_late: bool  # which leaves a new booking open to more images
    most_labels: int  # at which the search gives up


@inlined
def any_way(least_stage: int, most_stage: int, most_labels: int = NEVER) -> Wish:
    return Wish(least_stage, most_stage, NEVER, 0, 0, NONE, NONE, True, False, most_labels)


class _Quest(NamedTuple):
    group: int
    images: int  # that would like to follow
    due: int
    hop_ns: int
    wish: Wish


@helper
def find_way(board: Board, group: int, image: int, images: int, kept: int, wish: Wish) -> int:
    """Goes on from the first `kept` of the board's legs, and adds the rest. Returns how many there then are, or 0."""
    begun = draft(board, group, image, 1, kept)
    if begun == NONE:
        return 0
    node, since = board.groups[group].source, int(board.taken[image])
    now = max(since, board.groups[group].ready)
    if kept:
        last = board.steps[board.blocks[begun].last_step]
        node, since, now = board.legs[kept - 1].to, last.start, last.end
        since = last.end if last.contact == NONE else since
    hop_ns = 1 if board.groups[group].is_urgent else int(HOP_CYCLES * board.cycle_ns)
    quest = _Quest(group, images, due_of(board, group, image), hop_ns, wish)
    board.labels_used = 0
    _add_label(board, quest, NONE, NONE, node, board.blocks[begun].stage, since, now)
    label, contact, start = _search(board, quest)
    discard(board, begun)
    for number in range(board.labels_used):
        board.latest_label[board.labels[number].node, board.labels[number].stage] = NONE
    return 0 if label == NONE else _write_legs(board, kept, label, contact, start)


@helper
def _search(board: Board, quest: _Quest) -> tuple[int, int, int]:
    """The label from which the best way lands, or NONE, and the contact and start of the landing."""
    best = NONE, NONE, 0
    best_rank = _WORST
    queue = [(0, number) for number in range(board.labels_used)]
    labels_left = quest.wish.most_labels
    while queue and labels_left > 0:
        key, number = heapq.heappop(queue)
        label = board.labels[number]
        if best[0] != NONE and _cannot_be_bettered(board, quest, best_rank, key):
            break
        if label.is_beaten:
            continue
        labels_left -= 1
        known, owed = board.labels_used, _owed(board, number)
        _process(board, quest, number, owed)
        first = board.first_contact[label.node, label.end // board.cycle_ns]
        for contact_number in range(first, board.satellites[label.node].stop_contact):
            contact = board.contacts[contact_number]
            if contact.start >= label.stays_until:
                break
            if contact.end <= label.end:
                continue
            if contact.to != GROUND:
                if not _is_beaten(board, contact.to, label.stage, label.hops + 1, max(label.end, contact.start)):
                    _relay(board, quest, number, contact_number, owed)
            elif label.stage >= quest.wish.least_stage:
                start, rank = _land(board, quest, number, contact_number, owed)
                if start != NEVER and rank < best_rank:
                    best, best_rank = (number, contact_number, start), rank
                    if label.stage >= min(quest.wish.most_stage, board.groups[quest.group].last_stage):
                        labels_left = min(labels_left, SECOND_LOOK)
        for added in range(known, board.labels_used):
            heapq.heappush(queue, (board.labels[added].end + board.labels[added].hops * quest.hop_ns, added))
    return best


@inlined
def _cannot_be_bettered(board: Board, quest: _Quest, rank: Rank, key: int) -> bool:
    """By any label with this key or a higher."""
    if board.aim == LATENCY:
        return key > rank[0]
    is_ideal = rank[0] == 0 and rank[1] == -min(quest.wish.most_stage, board.groups[quest.group].last_stage)
    if board.groups[quest.group].is_urgent:
        return is_ideal and key >= rank[2]
    return is_ideal and rank[2] == 0 and rank[3] == 0 and key >= rank[4]


@helper
def _owed(board: Board, number: int) -> Owed:
    """By the jobs that the label has just done, in the cycle in which they end."""
    node, cycle = board.labels[number].node, (board.labels[number].end - 1) // board.cycle_ns
    busy_ns = 0
    while board.labels[number].parent != NONE and board.labels[number].contact == NONE:
        label = board.labels[number]
        busy_ns += max(label.end - max(label.start, cycle * board.cycle_ns), 0)
        number = label.parent
    return Owed(cycle, busy_ns / NS_PER_S * draws(board, node, NONE, cycle)[2]) if busy_ns else NOTHING_OWED


@helper
def _process(board: Board, quest: _Quest, number: int, owed: Owed) -> None:
    label, group = board.labels[number], board.groups[quest.group]
    may_process = board.source_may_process if label.node == group.source else board.others_may_process
    may_process &= label.node != quest.wish.shunned_node and board.satellites[label.node].cores > 0
    if may_process and label.stage < min(quest.wish.most_stage, group.last_stage):
        task = task_of(board, label.node, NONE, board.work_mb[quest.group, label.stage])
        start, _ = earliest(board, task, max(label.end, quest.wish.jobs_from), label.stays_until, owed)
        if start != NEVER:
            _add_label(board, quest, number, NONE, label.node, label.stage + 1, start, start + task.duration)


@helper
def _relay(board: Board, quest: _Quest, number: int, contact_number: int, owed: Owed) -> None:
    label, contact = board.labels[number], board.contacts[contact_number]
    if contact.to == quest.wish.shunned_node or 2 * label.hops >= len(board.legs):
        return
    size_mb = board.size_mb[quest.group, label.stage]
    task = task_of(board, label.node, contact_number, size_mb)
    ready, end = max(label.end, quest.wish.sends_from), min(label.stays_until, contact.end)
    for _ in range(MOST_ARRIVALS):
        start, _ = earliest(board, task, ready, end, owed)
        if start == NEVER:
            return
        full = _add_label(board, quest, number, contact_number, contact.to, label.stage, start, start + task.duration)
        if full >= end:
            return
        ready = room_from(board, contact.to, max(full, start), end, size_mb)


@inlined
def _is_beaten(board: Board, node: int, stage: int, hops: int, time: int) -> bool:
    """Whether another label is there at that time, with no more hops."""
    labels, rival = board.labels, board.latest_label[node, stage]
    while rival != NONE and not (labels[rival].hops <= hops and labels[rival].end <= time <= labels[rival].stays_until):
        rival = labels[rival].rival
    return bool(rival != NONE)


@helper
def _add_label(
    board: Board, quest: _Quest, parent: int, contact: int, node: int, stage: int, start: int, end: int
) -> int:
    """Unless it is of no use. Returns until when its data could stay, or NEVER if that does not matter."""
    hops = 0 if parent == NONE else board.labels[parent].hops + (contact != NONE)
    if end >= quest.due or board.labels_used == len(board.labels) or _is_beaten(board, node, stage, hops, end):
        return NEVER
    since = end if parent != NONE and contact == NONE else start
    stays_until = room_until(board, node, since, quest.due, board.size_mb[quest.group, stage])
    if stays_until <= end:
        return stays_until
    label = board.labels[board.labels_used]
    label.node, label.stage, label.hops, label.start, label.end = node, stage, hops, start, end
    label.stays_until, label.contact, label.parent, label.is_beaten = stays_until, contact, parent, False
    label.rival = board.latest_label[node, stage]
    board.latest_label[node, stage] = board.labels_used
    board.labels_used += 1
    rival = label.rival
    while rival != NONE:
        other = board.labels[rival]
        other.is_beaten |= hops <= other.hops and end <= other.end <= stays_until
        rival = other.rival
    return stays_until


@helper
def _land(board: Board, quest: _Quest, number: int, contact_number: int, owed: Owed) -> tuple[int, Rank]:
    """The start of the label's landing by this contact, or NEVER, and its rank."""
    label, contact, wish = board.labels[number], board.contacts[contact_number], quest.wish
    booking = board.bookings[contact.booking]
    if contact.booking == wish.shunned_booking or not (booking.landings or wish.may_open):
        return NEVER, _WORST
    is_urgent = board.groups[quest.group].is_urgent
    task = task_of(board, label.node, contact_number, board.size_mb[quest.group, label.stage])
    ready, end = max(label.end, wish.sends_from), min(label.stays_until, contact.end)
    all_ns = int(min(quest.images * float(task.duration), contact.end - contact.start))

    # A booking is shortest if its landings follow each other.
    wanted = ready
    if booking.landings and (board.aim == COST or not is_urgent):
        wanted = min(booking.first_bit + contact.start - contact.start % board.period, end) - all_ns
    elif wish.lands_late:
        wanted = end - all_ns
    start, _ = earliest(board, task, max(ready, wanted), end, owed)
    if start == NEVER and wanted > ready:
        start, _ = earliest(board, task, ready, end, owed)
    if start == NEVER:
        return NEVER, _WORST

    landed = start + task.duration
    money = added_ns(board, contact.booking, start, start + all_ns) * board.stations[contact.station].price_per_ns
    burden = 0.0
    if board.aim == LATENCY:
        burden = float(landed)
    elif board.aim == COST:
        burden = money
    elif board.aim == CARBON:
        burden = carbon_kg(board, quest.group, label.stage, contact.station)
    opens = int(booking.landings == 0)
    key = (-landed if wish.lands_late and opens else landed) + label.hops * quest.hop_ns
    return start, (burden, float(-label.stage), float(landed) if is_urgent else money, opens, key)


@helper
def _write_legs(board: Board, kept: int, number: int, contact: int, start: int) -> int:
    """Those of the way that lands from this label. Returns how many legs there are, or 0 if too many."""
    legs, earlier = kept + 1, number
    while board.labels[earlier].parent != NONE:
        legs, earlier = legs + 1, board.labels[earlier].parent
    if legs > len(board.legs):
        return 0
    for place in range(legs - 1, kept - 1, -1):
        leg, label = board.legs[place], board.labels[number]
        leg.node, leg.to, leg.station = label.node, label.node, NONE
        leg.earliest, leg.latest_start, leg.latest_end = start, NEVER, NEVER
        if contact != NONE:
            row = board.contacts[contact]
            leg.to, leg.station, leg.latest_end = row.to, row.station, row.end
        number, contact, start = label.parent, label.contact, label.start
    return legs
