"""What is free in each satellite's memory, in short bins. Data counts in every bin that it touches."""

from ..compiling import helper, inlined
from .board import Board, slot_number


@inlined
def bin_at(board: Board, time: int) -> int:
    cycle, within = divmod(time, board.cycle_ns)
    return cycle * board.bins + within // board.bin_ns


@inlined
def bin_after(board: Board, end: int) -> int:
    """The first bin that a span with this end does not touch."""
    return bin_at(board, end - 1) + 1


@inlined
def bin_start(board: Board, number: int) -> int:
    cycle, within = divmod(number, board.bins)
    return cycle * board.cycle_ns + min(within * board.bin_ns, board.cycle_ns)


@helper
def add_free(board: Board, node: int, first: int, stop: int, size_mb: float) -> None:
    """To the bins from `first` up to `stop`."""
    if not board.satellites[node].counts_memory:
        return
    bins, free_mb = board.bins, board.free_mb
    for cycle in range(first // bins, (stop + bins - 1) // bins):
        number = slot_number(board, node, cycle)
        low, high = max(first - cycle * bins, 0), min(stop - cycle * bins, bins)
        if high - low == bins:
            board.slots[number].added_mb += size_mb
            continue
        for place in range(low, high):
            free_mb[number, place] += size_mb
        least_mb = free_mb[number, 0]
        for place in range(1, bins):
            least_mb = min(least_mb, free_mb[number, place])
        board.slots[number].least_mb = least_mb


@helper
def first_full(board: Board, node: int, first: int, stop: int, size_mb: float) -> int:
    """The first of these bins that has no room for so much more, or else `stop`."""
    if not board.satellites[node].counts_memory:
        return stop
    bins = board.bins
    for cycle in range(first // bins, (stop + bins - 1) // bins):
        number = slot_number(board, node, cycle)
        needed_mb = size_mb - board.slots[number].added_mb
        if board.slots[number].least_mb >= needed_mb:
            continue
        for place in range(max(first - cycle * bins, 0), min(stop - cycle * bins, bins)):
            if board.free_mb[number, place] < needed_mb:
                return cycle * bins + place
    return stop


@helper
def room_until(board: Board, node: int, start: int, end: int, size_mb: float) -> int:
    """Until when, from `start` and at most to `end`, there is room for so much more."""
    return min(end, bin_start(board, first_full(board, node, bin_at(board, start), bin_after(board, end), size_mb)))


@helper
def room_from(board: Board, node: int, start: int, end: int, size_mb: float) -> int:
    """When there is next room for so much more, from `start` on. `end` or later means not before that."""
    number, stop = bin_at(board, start), bin_after(board, end)
    while number < stop and first_full(board, node, number, number + 1, size_mb) == number:
        number += 1
    return max(start, bin_start(board, number))
