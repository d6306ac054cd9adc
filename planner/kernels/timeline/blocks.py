"""Booking blocks along the board's legs, lifting them again, and keeping or undoing a change as a whole."""

import numpy as np

from ..compiling import helper, inlined
from .board import (
    BLOCKS,
    BOOKED,
    CARBON,
    LATENCY,
    LIFTED,
    MERIT,
    RANKS,
    SAVED_MB,
    URGENT_S,
    VALUE,
    Board,
    due_of,
    free_block,
    free_step,
    make_room,
)
from .memory import bin_after, bin_at, first_full
from .passes import hold_antenna
from .rows import NEVER, NONE, NS_PER_S
from .steps import NOTHING_OWED, book_step, earliest, task_of

NOISE = 1e-9  # in a gain
IDLING = 0.05  # of one job: for how long a core may wait so that a block can be larger


@helper
def draft(board: Board, group: int, first: int, count: int, legs: int) -> int:
    """Books the first so many legs for these images, each as early as it can be. Returns the block, or NONE.

    The block is not part of the plan until it is entered.
    """
    if not board.spare_blocks or board.spare_steps < legs:
        return NONE
    number = board.free_block
    block = board.blocks[number]
    board.free_block = block.first_step
    board.spare_blocks -= 1
    block.group, block.first, block.count, block.stage = group, first, count, 0
    block.first_step, block.last_step, block.state = NONE, NONE, LIFTED
    for leg in range(legs):
        if not _add_step(board, number, leg):
            discard(board, number)
            return NONE
    return number


@helper
def _add_step(board: Board, number: int, leg_number: int) -> bool:
    block, leg = board.blocks[number], board.legs[leg_number]
    held_mb = block.count * board.size_mb[block.group, block.stage]
    ready = max(int(board.taken[block.first + block.count - 1]), board.groups[block.group].ready)
    first_bin = bin_at(board, int(board.taken[block.first]))
    if block.last_step != NONE:
        last = board.steps[block.last_step]
        ready = last.end
        first_bin = bin_at(board, last.end if last.contact == NONE else last.start)
        if last.contact == NONE and held_mb <= last.held_mb:  # the job's input is counted in the bin that they share
            first_bin = bin_after(board, last.end)
    load_mb = block.count * board.work_mb[block.group, block.stage] if leg.to == leg.node else held_mb
    due = min(leg.latest_end, due_of(board, block.group, block.first))
    start, end, contact, unit = _time_leg(board, leg_number, load_mb, max(ready, leg.earliest), due)
    if start == NEVER or start > leg.latest_start:
        return False

    added = board.free_step
    step = board.steps[added]
    board.free_step = step.following
    board.spare_steps -= 1
    step.block, step.following, step.node, step.contact, step.unit = number, NONE, leg.node, contact, unit
    step.start, step.end, step.held_mb, step.first_bin = start, end, held_mb, first_bin
    if block.last_step == NONE:
        block.first_step = added
    else:
        board.steps[block.last_step].following = added
    block.last_step = added
    block.stage += contact == NONE
    book_step(board, added, 1)
    stop_bin = bin_after(board, end)
    return first_full(board, leg.node, first_bin, stop_bin, 0.0) == stop_bin


@helper
def _time_leg(board: Board, leg_number: int, load_mb: float, ready: int, due: int) -> tuple[int, int, int, int]:
    """The start, end, contact and unit of the step that ends first. Its start is NEVER if there is none."""
    leg = board.legs[leg_number]
    best = NEVER, due + 1, NONE, NONE
    if ready >= due:
        return best
    first, stop = NONE, NONE + 1
    if leg.to != leg.node:
        first, stop = board.first_contact[leg.node, ready // board.cycle_ns], board.satellites[leg.node].stop_contact
    for number in range(first, stop):
        if number != NONE:
            contact = board.contacts[number]
            if contact.start >= best[1]:
                break
            if contact.to != leg.to or contact.end <= ready or (leg.station != NONE and contact.station != leg.station):
                continue
        task = task_of(board, leg.node, number, load_mb)
        start, unit = earliest(board, task, ready, best[1] - 1, NOTHING_OWED)
        if start != NEVER:
            best = start, start + task.duration, number, unit
    return best


@helper
def discard(board: Board, number: int) -> None:
    """Takes back a draft."""
    _book_steps(board, number, -1)
    _free(board, number)


@helper
def place(board: Board, group: int, first: int, most: int, legs: int) -> int:
    """Enters the largest block that fits the legs, of up to `most` images from `first` on. Returns how many."""
    row, least = board.groups[group], 1
    if row.moves_whole:
        first, least = row.first_image, row.stop_image - row.first_image
    block = draft(board, group, first, least, legs)
    if block == NONE:
        return 0
    if most > least:
        latest_end = board.legs[legs - 1].latest_end
        _hold_to_single(board, block)
        fits, fails, count = 1, most + 1, most
        while fails - fits > 1:
            if block != NONE:
                discard(board, block)
            block = draft(board, group, first, count, legs)
            fits, fails = (fits, count) if block == NONE else (count, fails)
            count = min(2 * fits, (fits + fails) // 2)  # small blocks are the usual case, and quick to try
        if block == NONE:
            block = draft(board, group, first, fits, legs)
        for leg in range(legs):
            board.legs[leg].latest_start = NEVER
        board.legs[legs - 1].latest_end = latest_end
        if block == NONE:
            return 0
    _enter(board, block, 1)
    _note(board, block)
    return board.blocks[block].count


@helper
def _hold_to_single(board: Board, single: int) -> None:
    """A larger block must not keep a core idle, nor an urgent image waiting."""
    block = board.blocks[single]
    number, leg, is_first_job = block.first_step, 0, True
    while number != NONE:
        step = board.steps[number]
        if step.contact == NONE and is_first_job:  # a later one always waits for the whole of this
            board.legs[leg].latest_start = step.start + int(IDLING * (step.end - step.start))
            is_first_job = False
        elif number == block.last_step and board.groups[block.group].is_urgent:
            patience_ns = int(board.patience * (step.end - board.taken[block.first]))
            board.legs[leg].latest_end = min(board.legs[leg].latest_end, step.end + patience_ns)
        number, leg = step.following, leg + 1


@helper
def copy_legs(board: Board, block: int) -> int:
    """Makes the block's steps the board's legs, each held to its time. Returns how many they are."""
    number, legs = board.blocks[block].first_step, 0
    while number != NONE:
        step, leg = board.steps[number], board.legs[legs]
        leg.node, leg.to, leg.station = step.node, step.node, NONE
        if step.contact != NONE:
            leg.to, leg.station = board.contacts[step.contact].to, board.contacts[step.contact].station
        leg.earliest, leg.latest_start, leg.latest_end = step.start, NEVER, step.end
        number, legs = step.following, legs + 1
    return legs


@helper
def lift(board: Board, block: int) -> None:
    """Takes a block out of the plan. Its steps can be read until the change ends."""
    _book_steps(board, block, -1)
    _enter(board, block, -1)
    _note(board, block)


@helper
def begin(board: Board) -> None:
    """Starts a change."""
    make_room(board)
    for rank in range(RANKS):
        board.gain[rank] = 0.0


@helper
def verdict(board: Board, ranks: int) -> int:
    """1 if the change gains by the first so many ranks, 0 if it is even, and −1 if it loses."""
    _mend_clashes(board)
    if board.clashes:
        return -1
    for rank in range(ranks):
        if abs(board.gain[rank]) > NOISE:
            return 1 if board.gain[rank] > 0 else -1
    return 0


@helper
def end(board: Board, keeps: bool) -> None:
    """Keeps the change, or undoes it."""
    for entry in range(-1 if keeps else board.entries - 1, -1, -1):
        block = board.journal[entry]
        sign = -1 if board.blocks[block].state == BOOKED else 1
        _book_steps(board, block, sign)
        _enter(board, block, sign)
    _mend_clashes(board)
    for entry in range(board.entries):
        if board.blocks[board.journal[entry]].state == LIFTED:
            _free(board, board.journal[entry])
    board.entries = 0


@helper
def _mend_clashes(board: Board) -> None:
    for entry in range(board.entries if board.clashes else 0):
        landing = board.steps[board.blocks[board.journal[entry]].last_step]
        booking = board.contacts[landing.contact].booking
        if board.bookings[booking].clashes:
            hold_antenna(board, booking)


@helper
def _note(board: Board, block: int) -> None:
    if board.entries == len(board.journal):
        longer = np.empty(2 * board.entries + 1, np.int64)
        for entry in range(board.entries):
            longer[entry] = board.journal[entry]
        board.journal = longer
    board.journal[board.entries] = block
    board.entries += 1


@helper
def _book_steps(board: Board, block: int, sign: int) -> None:
    number = board.blocks[block].first_step
    while number != NONE:
        book_step(board, number, sign)
        number = board.steps[number].following


@helper
def _enter(board: Board, number: int, sign: int) -> None:
    """Gives a block its images, and counts what it gains. A sign of −1 does the reverse."""
    block = board.blocks[number]
    group, landing = board.groups[block.group], board.steps[block.last_step]
    block.state = BOOKED if sign > 0 else LIFTED
    waited_s = 0.0
    for image in range(block.first, block.first + block.count):
        board.block_of[image] = number if sign > 0 else NONE
        waited_s += (landing.end - board.taken[image]) / NS_PER_S
    board.gain[BLOCKS] -= sign
    board.gain[VALUE] += sign * block.count * group.value
    board.gain[SAVED_MB] += sign * block.count * board.saved_mb[block.group, block.stage]
    if board.aim == CARBON:
        station = board.contacts[landing.contact].station
        board.gain[MERIT] -= sign * block.count * carbon_kg(board, block.group, block.stage, station)
    if group.is_urgent:
        board.gain[MERIT if board.aim == LATENCY else URGENT_S] -= sign * group.value * waited_s


@inlined
def carbon_kg(board: Board, group: int, stage: int, station: int) -> float:
    """Of one image that lands there at this stage."""
    left_mb = board.saved_mb[group, board.groups[group].last_stage] - board.saved_mb[group, stage]
    return float(left_mb * board.stations[station].kg_per_mb)


@helper
def _free(board: Board, block: int) -> None:
    number = board.blocks[block].first_step
    while number != NONE:
        following = board.steps[number].following
        free_step(board, number)
        number = following
    free_block(board, block)
