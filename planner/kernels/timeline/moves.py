"""The changes that improve a timeline. Each is kept only if it loses nothing, so the timeline can always be flown."""

from ....core.arrays import Floats, Ints
from ..compiling import helper, kernel
from .blocks import begin, copy_legs, end, lift, verdict
from .board import MONEY, RANKS, URGENT_S, Board, due_of
from .calendars import free_after
from .memory import room_until
from .passes import list_landings
from .routing import follow, legs_to_last_job, put_back, route, route_again
from .rows import NEVER, NONE
from .shaking import shake
from .steps import Task, latest
from .ways import Wish, any_way

FILL, UPGRADE, ADVANCE, POSTPONE, REROUTE, DROP_PASS, SWAP_PASS, CLOSE_UP, SHAKE, RESCUE = range(10)

IMAGES_FOR_WANDERING = 50  # With more, untidy changes that gain nothing would pile up.
GLANCE = 16  # labels, in a search for a tidier way for what has one already


@kernel
def make_moves(board: Board, empty: Board, aim: int, move: int, groups: Ints, images: Ints, gain: Floats) -> None:
    """Tries one kind of move for each of these images, or for its block. Adds to `gain` what they gain, by rank."""
    board.aim = empty.aim = aim
    barren = NONE, 0  # a group, and a stage beyond which it has just failed to get
    for turn in range(len(images)):
        group, image = groups[turn], images[turn]
        block = board.block_of[image]
        begin(board)
        ranks = RANKS
        if move == SHAKE or (move == RESCUE and block == NONE):
            shake(board, empty, group, image)
            may_wander = move == RESCUE or len(board.taken) <= IMAGES_FOR_WANDERING
            ranks = URGENT_S if may_wander and turn % 2 else RANKS
        elif move == FILL:
            _fill(board, group)
        elif block == NONE or move == RESCUE:
            continue
        elif move == UPGRADE:
            stage = board.blocks[block].stage
            if (group != barren[0] or stage < barren[1]) and not _upgrade(board, block):
                barren = group, stage
        elif move in (ADVANCE, POSTPONE):
            _slide(board, block, move == POSTPONE)
            ranks = MONEY
        elif move == REROUTE:
            _land_again(board, block, NONE, True)
        elif move in (DROP_PASS, SWAP_PASS):
            _leave_pass(board, block, move == SWAP_PASS)
        else:
            _close_up(board, block)
        keeps = verdict(board, ranks) >= (1 if move == REROUTE else 0)
        for rank in range(RANKS if keeps else 0):
            gain[rank] += board.gain[rank]
        end(board, keeps)


@helper
def _fill(board: Board, group: int) -> None:
    """With as little processing as lets the images land, since delivery comes first."""
    row = board.groups[group]
    for stage in range(row.last_stage + 1):
        route(board, group, row.first_image, row.stop_image, 0, any_way(stage, stage))


@helper
def _upgrade(board: Board, block: int) -> bool:
    """Finds more jobs for some of a block's images. Says whether it found any."""
    row = board.blocks[block]
    lift(board, block)
    if not route_again(board, block, 0, any_way(row.stage + 1, NEVER)):
        return False
    put_back(board, block)
    route_again(board, block, 0, any_way(row.stage, row.stage))
    return True


@helper
def _slide(board: Board, block: int, later: bool) -> None:
    """Pushes a block's jobs one way, so that gaps that are too short for a job join into longer ones."""
    legs = copy_legs(board, block)
    number, has_room = board.blocks[block].first_step, False
    for place in range(legs - 1):
        step, leg = board.steps[number], board.legs[place]
        number = step.following
        if step.contact == NONE and later:
            leg.latest_end = min(step.end + free_after(board, step.unit, step.end), board.steps[number].start)
            leg.earliest += leg.latest_end - step.end
            has_room |= leg.latest_end > step.end
        elif step.contact == NONE:
            has_room |= free_after(board, step.unit, step.start - 1) > 0
    for place in range(0 if later else legs_to_last_job(board, legs)):
        board.legs[place].earliest = 0
    if has_room:
        lift(board, block)
        row = board.blocks[block]
        follow(board, row.group, row.first, row.first + row.count, legs)


@helper
def _land_again(board: Board, block: int, shunned_booking: int, may_open: bool) -> bool:
    """After the same jobs. Says whether all its images found a way."""
    row = board.blocks[block]
    kept = legs_to_last_job(board, copy_legs(board, block))
    lands_late = shunned_booking != NONE and may_open
    wish = Wish(row.stage, row.stage, NEVER, 0, 0, NONE, shunned_booking, may_open, lands_late, GLANCE)
    lift(board, block)
    return route_again(board, block, kept, wish) == row.count


@helper
def _leave_pass(board: Board, block: int, may_open: bool) -> None:
    """Sends all that lands in the block's pass through others."""
    booking = board.contacts[board.steps[board.blocks[block].last_step].contact].booking
    for step in list_landings(board, booking):
        if not _land_again(board, board.steps[step].block, booking, may_open):
            return


@helper
def _close_up(board: Board, block: int) -> None:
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
