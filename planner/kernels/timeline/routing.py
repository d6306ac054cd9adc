"""Finding blocks for the images that have none, along given legs or by searching."""

from ..compiling import helper, inlined
from .blocks import copy_legs, place
from .board import Board
from .memory import room_until
from .rows import NEVER, NONE
from .ways import Wish, find_way


@inlined
def _waiting_run(board: Board, image: int, stop: int) -> int:
    """How many images wait, from this one on without a break."""
    block_of, last = board.block_of, image
    while last < stop and block_of[last] == NONE:
        last += 1
    return last - image


@helper
def follow(board: Board, group: int, first: int, stop: int, legs: int) -> int:
    """Sends the waiting images from `first` up to `stop` along the board's legs. Returns how many."""
    return route(board, group, first, stop, legs, Wish(NONE, NONE, NEVER, 0, 0, NONE, NONE, True, False, 0))


@helper
def route(board: Board, group: int, first: int, stop: int, kept: int, wish: Wish) -> int:
    """The same along the first `kept` legs, and from there by the best way, unless they end on the ground."""
    searches = wish.most_stage != NONE
    placed = 0
    image, failed, stride = first, NONE, 1
    while image < stop:
        if board.block_of[image] != NONE:
            image += 1
            continue
        images = _waiting_run(board, image, image + min(stop - image, wish.most_images))
        legs = find_way(board, group, image, images, kept, wish) if searches else kept
        count = place(board, group, image, images, legs) if legs else 0
        placed += count
        if count and stride > 2:  # some that were skipped may have a way too
            image, stride = failed + 1, 1
        elif count:
            image, stride = image + count, 1
        elif image == stop - 1 or not _later_may_fare_better(board, group, image, stop):
            break
        else:
            image, failed, stride = min(image + stride, stop - 1), image, 2 * stride
    return placed


@helper
def _later_may_fare_better(board: Board, group: int, image: int, stop: int) -> bool:
    """They may if they are due later, or if the memory is full in between."""
    taken, last_taken = int(board.taken[image]), int(board.taken[stop - 1])
    if taken == last_taken or board.groups[group].allowed_ns != NEVER:
        return taken < last_taken
    return room_until(board, board.groups[group].source, taken, last_taken, board.size_mb[group, 0]) < last_taken


@helper
def route_again(board: Board, lifted: int, kept: int, wish: Wish) -> int:
    """Routes a lifted block's images, keeping so many of its steps."""
    copy_legs(board, lifted)
    block = board.blocks[lifted]
    return route(board, block.group, block.first, block.first + block.count, kept, wish)


@helper
def put_back(board: Board, lifted: int) -> int:
    """Gives those of a lifted block's images that still wait its old steps, as far as they are free."""
    block = board.blocks[lifted]
    return follow(board, block.group, block.first, block.first + block.count, copy_legs(board, lifted))


@helper
def legs_to_last_job(board: Board, legs: int) -> int:
    """How many of the board's legs lead up to the end of the last job."""
    while legs and board.legs[legs - 1].to != board.legs[legs - 1].node:
        legs -= 1
    return legs
