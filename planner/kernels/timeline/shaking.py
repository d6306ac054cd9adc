"""The largest move: clear the way that an image would like to take, send it, and find room again for the others."""

from ..compiling import helper
from .blocks import begin, lift
from .board import COST, Board, due_of, roll, slot_number
from .routing import put_back, route, route_again
from .rows import NEVER, NONE
from .ways import Wish, any_way, find_way

MOST_LIFTED = 8


@helper
def shake(board: Board, empty: Board, group: int, image: int) -> None:
    """`empty` is a board on which nothing is booked."""
    begin(empty)
    wish = _draw_wish(board, group, image)
    legs = find_way(empty, group, image, 1, 0, wish)
    if not legs:
        wish = any_way(0, NEVER)
        legs = find_way(empty, group, image, 1, 0, wish)
    if not legs:
        board.is_hopeless[image] = board.block_of[image] == NONE
        return

    own = board.block_of[image]
    if own != NONE:
        lift(board, own)
    lifted = _clear_way(board, empty, group, image, legs)
    stop = min(image + 1 + roll(board, 2) * roll(board, 2 * MOST_LIFTED), board.groups[group].stop_image)
    route(board, group, image, stop, 0, wish)
    if own != NONE:
        lifted.insert(roll(board, len(lifted) + 1), own)
    stays = roll(board, 2)
    for block in lifted if stays else lifted[:0]:
        put_back(board, block)
    for block in lifted:
        row = board.blocks[block]
        route_again(board, block, 0, _draw_wish(board, row.group, row.first))
        route_again(board, block, 0, any_way(0, NEVER))
    route(board, group, image, stop, 0, any_way(0, NEVER))


@helper
def _draw_wish(board: Board, group: int, image: int) -> Wish:
    """Most often the plain wish for the best way."""
    least_stage, most_stage = 0, NEVER
    if not roll(board, 3):
        least_stage = most_stage = roll(board, board.groups[group].last_stage + 1)
    most_images = NEVER if roll(board, 2) else 1
    jobs_from = 0 if roll(board, 4) else _draw_time(board, group, image)
    sends_from = 0 if roll(board, 4) else _draw_time(board, group, image)
    node = NONE if roll(board, 4) else roll(board, len(board.satellites))
    booking = NONE if roll(board, 4) else roll(board, len(board.bookings))
    lands_late = not roll(board, 2 if board.aim == COST else 6)
    return Wish(least_stage, most_stage, most_images, jobs_from, sends_from, node, booking, True, lands_late, NEVER)


@helper
def _draw_time(board: Board, group: int, image: int) -> int:
    """In the image's window."""
    taken = int(board.taken[image])
    time = taken + roll(board, due_of(board, group, image) - taken)
    return time if roll(board, 2) else time - time % board.cycle_ns


@helper
def _clear_way(board: Board, empty: Board, group: int, image: int, legs: int) -> list[int]:
    """Lifts a few of the blocks that use the satellites of the legs on `empty`, at about their time."""
    near = []
    since = int(board.taken[image])
    reach = roll(board, 3)  # in cycles
    any_step = roll(board, 2)  # or only those that compete for the same link or core
    for place in range(legs):
        leg = empty.legs[place]
        first = (leg.earliest if roll(board, 2) else since) // board.cycle_ns
        for cycle in range(max(first - reach, 0), leg.earliest // board.cycle_ns + reach + 1):
            number = board.slots[slot_number(board, leg.node, cycle)].first_step
            while number != NONE:
                step = board.steps[number]
                if any_step or leg.to == (step.node if step.contact == NONE else board.contacts[step.contact].to):
                    near.append(step.block)
                number = step.after
        since = leg.earliest
    # A few from anywhere, since batteries, memories and antennas join what is far apart.
    for _ in range(roll(board, MOST_LIFTED) if len(near) < MOST_LIFTED else 0):
        near.append(int(board.block_of[roll(board, len(board.block_of))]))

    lifted = []
    for _ in range(1 + roll(board, MOST_LIFTED) if near else 0):
        block = near[roll(board, len(near))]
        if block != NONE and board.block_of[board.blocks[block].first] == block:
            lift(board, block)
            lifted.append(block)
    return lifted
