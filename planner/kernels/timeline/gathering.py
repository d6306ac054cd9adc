"""The moves that make bookings fewer and shorter."""

from ..compiling import helper, inlined
from .blocks import copy_legs, lift
from .board import Board, due_of, roll
from .memory import room_until
from .passes import list_landings
from .routing import follow, legs_to_last_job, route_again
from .rows import NEVER, NONE
from .steps import Task, latest
from .ways import Wish, any_way

GLANCE = 16  # labels, in a search for a tidier way for what has one already


@inlined
def _booking_of(board: Board, block: int) -> int:
    return board.contacts[board.steps[board.blocks[block].last_step].contact].booking


@helper
def _shuffled_landings(board: Board, booking: int) -> list[int]:
    """Lifted in order of time, each would end the booking, and so set off a search for its new end."""
    landings = list_landings(board, booking)
    for place in range(1, len(landings)):
        other = roll(board, place + 1)
        landings[place], landings[other] = landings[other], landings[place]
    return landings


@helper
def land_again(board: Board, lifted: int, shunned_booking: int, may_open: bool) -> bool:
    """After the same jobs. Says whether all its images found a way."""
    row = board.blocks[lifted]
    kept = legs_to_last_job(board, copy_legs(board, lifted))
    lands_late = shunned_booking != NONE and may_open
    wish = Wish(row.stage, row.stage, NEVER, 0, 0, NONE, shunned_booking, may_open, lands_late, GLANCE)
    return route_again(board, lifted, kept, wish) == row.count


@helper
def leave_pass(board: Board, block: int, may_open: bool) -> None:
    """Sends all that lands in the block's pass through others."""
    booking = _booking_of(board, block)
    for step in _shuffled_landings(board, booking):
        other = board.steps[step].block
        lift(board, other)
        if not land_again(board, other, booking, may_open):
            return


@helper
def cut_booking(board: Board, block: int, cuts_tail: bool) -> None:
    """Finds the cheapest ways for the block and all that lands after it in its pass, or else before it."""
    time = board.steps[board.blocks[block].last_step].start % board.period
    lifted = []
    for step in _shuffled_landings(board, _booking_of(board, block)):
        later = board.steps[step].start % board.period - time
        if later == 0 or (later > 0) == cuts_tail:
            lifted.append(board.steps[step].block)
    for other in lifted:
        lift(board, other)
    keeps_jobs = roll(board, 2)
    for other in lifted:
        if not (keeps_jobs and land_again(board, other, NONE, True)):
            route_again(board, other, 0, any_way(0, NEVER))


@helper
def close_up(board: Board, block: int) -> None:
    """Puts off a landing as far as the last of its pass allows, so that the booking can start later."""
    row = board.blocks[block]
    step = board.steps[row.last_step]
    contact = board.contacts[step.contact]
    last_bit = board.bookings[contact.booking].last_bit + step.start - step.start % board.period
    limit = min(last_bit, contact.end, due_of(board, row.group, row.first))
    if limit > step.end:
        legs = copy_legs(board, block)
        lift(board, block)
        limit = max(room_until(board, step.node, step.start, limit, step.held_mb), step.end)
        leg = board.legs[legs - 1]
        leg.earliest = latest(board, Task(step.node, step.contact, step.end - step.start), step.start, limit)
        leg.latest_end = limit
        follow(board, row.group, row.first, row.first + row.count, legs)
