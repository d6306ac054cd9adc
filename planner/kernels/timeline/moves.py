"""The changes that improve a timeline. Each is kept only if it loses nothing, so the timeline can always be flown."""

from ....core.arrays import Floats, Ints
from ..compiling import helper, kernel
from .blocks import begin, copy_legs, end, lift, verdict
from .board import COST, MONEY, RANKS, URGENT_S, Board
from .calendars import free_after
from .gathering import close_up, cut_booking, land_again, leave_pass
from .routing import follow, legs_to_last_job, put_back, route, route_again
from .rows import NEVER, NONE
from .shaking import shake
from .ways import any_way

FILL, RESCUE, PACK, UPGRADE, ADVANCE, POSTPONE, SHAKE = range(7)
LAND_AGAIN, DROP_PASS, SWAP_PASS, CUT_HEAD, CUT_TAIL, CLOSE_UP = range(7, 13)

IMAGES_FOR_WANDERING = 50  # With more, untidy changes that gain nothing would pile up.


@kernel
def make_moves(board: Board, empty: Board, aim: int, move: int, groups: Ints, images: Ints, gain: Floats) -> None:
    """Tries one kind of move for each of these images, or for its block. Adds to `gain` what they gain, by rank."""
    board.aim = empty.aim = aim
    barren = NONE, 0  # a group, and a stage beyond which it has just failed to get
    for turn in range(len(images)):
        group, image = groups[turn], images[turn]
        block = board.block_of[image]
        begin(board)
        if move == SHAKE or (move == RESCUE and block == NONE):
            shake(board, empty, group, image)
        elif move == FILL:
            _fill(board, group)
        elif move == UPGRADE and block != NONE:
            stage = board.blocks[block].stage
            if (group != barren[0] or stage < barren[1]) and not _upgrade(board, block):
                barren = group, stage
        elif block != NONE:
            _move_block(board, move, block)

        keeps = verdict(board, _ranks_that_count(board, move, turn)) >= (move == LAND_AGAIN)
        for rank in range(RANKS if keeps else 0):
            gain[rank] += board.gain[rank]
        end(board, keeps)


@helper
def _ranks_that_count(board: Board, move: int, turn: int) -> int:
    """A move that only makes room may be untidy, and so may every other random one, to get out of a rut."""
    if move == PACK or (move == RESCUE and turn % 2):
        return URGENT_S
    may_wander = move == SHAKE and turn % 2 and len(board.taken) <= IMAGES_FOR_WANDERING
    return MONEY if may_wander or move in (ADVANCE, POSTPONE) else RANKS


@helper
def _move_block(board: Board, move: int, block: int) -> None:
    if move == PACK:
        _pack(board, block)
    elif move in (ADVANCE, POSTPONE):
        _slide(board, block, move == POSTPONE)
    elif move == LAND_AGAIN:
        lift(board, block)
        land_again(board, block, NONE, True)
    elif move in (DROP_PASS, SWAP_PASS):
        leave_pass(board, block, move == SWAP_PASS)
    elif move in (CUT_HEAD, CUT_TAIL):
        cut_booking(board, block, move == CUT_TAIL)
    elif move == CLOSE_UP:
        close_up(board, block)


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
def _pack(board: Board, block: int) -> None:
    """Brings each transfer forward within its contact, so that the gaps on a link join at its end."""
    legs = copy_legs(board, block)
    number = board.blocks[block].first_step
    for place in range(legs - (board.aim == COST)):
        step = board.steps[number]
        if step.contact != NONE:
            board.legs[place].earliest = board.contacts[step.contact].start
        number = step.following
    lift(board, block)
    row = board.blocks[block]
    follow(board, row.group, row.first, row.first + row.count, legs)
