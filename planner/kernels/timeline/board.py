"""All that a timeline has booked, and all that it could."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numba import types
from numba.experimental import structref

from ....core.arrays import Bools, Floats, Ints
from ..compiling import helper, inlined, kernel
from ..ledger import Ledger
from .rows import (
    NONE,
    Block,
    Booking,
    Calendar,
    Contact,
    Group,
    Label,
    Leg,
    Rows,
    Satellite,
    Slot,
    Station,
    Step,
)

# What the board aims for.
SAVING, LATENCY, COST, CARBON = range(4)

# What a change gains, in the order in which it counts.
VALUE, MERIT, SAVED_MB, URGENT_S, MONEY, PASSES, BOOKED_S, HOPS, BLOCKS = range(9)
RANKS = 9

# The states of a block.
FREE, LIFTED, BOOKED = range(3)

SPARE_BLOCKS = 8192  # for one change, each with 16 steps
_DICE_MODULUS, _DICE_FACTOR = 2**31 - 1, 48_271


@dataclass
class Board:
    """Compiled loops get it by reference. A tuple of so many arrays would cost more to pass than their work."""

    cycles: int
    cycle_ns: int
    period: int  # after which calendars wrap; beyond all times on an open horizon
    aim: int
    source_may_process: bool
    others_may_process: bool
    patience: float  # the share of its latency for which an urgent image may wait for others

    satellites: Rows[Satellite]
    slots: Rows[Slot]  # by satellite, and then cycle
    contacts: Rows[Contact]
    first_contact: Ints  # (satellites, cycles of all laps): the first that has not ended
    links: Ints
    stations: Rows[Station]
    groups: Rows[Group]
    size_mb: Floats  # (groups, stages), as are the next two
    work_mb: Floats
    saved_mb: Floats
    taken: Ints  # by image, as are the next two
    block_of: Ints
    is_hopeless: Bools

    ledger: Ledger
    left: Floats  # the ledger's, as is the next
    battery: Ints
    bins: int  # of memory, in a cycle
    bin_ns: int
    free_mb: Floats  # (slots, bins)
    calendars: Rows[Calendar]
    edges: Ints
    edges_used: int
    bookings: Rows[Booking]
    clashes: int

    blocks: Rows[Block]
    steps: Rows[Step]
    free_block: int
    free_step: int
    spare_blocks: int
    spare_steps: int

    journal: Ints  # the blocks that the change under way has booked or lifted
    entries: int
    gain: Floats  # of that change, by rank
    legs: Rows[Leg]
    labels: Rows[Label]
    labels_used: int
    latest_label: Ints  # (satellites, stages)
    dice: int


@structref.register
class _BoardType(types.StructRef):
    pass


_FIELDS = [field.name for field in fields(Board)]
structref.define_constructor(Board, _BoardType, _FIELDS)  # type: ignore[no-untyped-call]
structref.define_boxing(_BoardType, structref.StructRefProxy)  # type: ignore[no-untyped-call]


def hand_over(board: Board) -> Board:
    """The board for the kernels. Python cannot look into it, but the arrays that never grow stay shared."""
    return _assemble(tuple(getattr(board, name) for name in _FIELDS))


@kernel
def _assemble(values: tuple[Any, ...]) -> Board:
    return Board(*values)


@kernel
def list_rows(board: Board) -> tuple[Any, Any]:
    """The blocks and the steps."""
    return board.blocks, board.steps


@inlined
def slot_number(board: Board, node: int, cycle: int) -> int:
    return node * board.cycles + cycle % board.cycles


@inlined
def due_of(board: Board, group: int, image: int) -> int:
    return min(board.groups[group].last_due, int(board.taken[image]) + board.groups[group].allowed_ns)


@inlined
def roll(board: Board, sides: int) -> int:
    """A random number below `sides`. The board has its own generator, so that threads and compilers change nothing."""
    board.dice = board.dice * _DICE_FACTOR % _DICE_MODULUS
    return int(board.dice / _DICE_MODULUS * sides)


@helper
def make_room(board: Board) -> None:
    """For the blocks of one change. Rows move, so none may be held across this call."""
    wanted = min(SPARE_BLOCKS, len(board.taken) + 1)
    if board.spare_blocks < wanted:
        known = len(board.blocks)
        board.blocks = _enlarged(board.blocks, wanted)
        for number in range(len(board.blocks) - 1, known - 1, -1):
            free_block(board, number)
    if board.spare_steps < 16 * wanted + len(board.legs):
        known = len(board.steps)
        board.steps = _enlarged(board.steps, 16 * wanted + len(board.legs))
        for number in range(len(board.steps) - 1, known - 1, -1):
            free_step(board, number)


@helper
def _enlarged(rows: Any, least: int) -> Any:
    larger = np.empty(len(rows) * 3 // 2 + least, rows.dtype)
    for number in range(len(rows)):
        larger[number] = rows[number]
    return larger


@inlined
def free_block(board: Board, number: int) -> None:
    board.blocks[number].state = FREE
    board.blocks[number].first_step = board.free_block
    board.free_block = number
    board.spare_blocks += 1


@inlined
def free_step(board: Board, number: int) -> None:
    board.steps[number].block = NONE
    board.steps[number].following = board.free_step
    board.free_step = number
    board.spare_steps += 1
