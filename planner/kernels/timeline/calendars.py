"""When a link, a core or an antenna is busy. Times may run on past the period, and then share its beginning."""

import numpy as np

from ..compiling import helper, inlined
from .board import Board
from .rows import NEVER, NONE


@inlined
def _edges_until(board: Board, calendar: int, time: int) -> int:
    """How many edges lie at or before a time within the period. An odd number means busy."""
    edges, first = board.edges, board.calendars[calendar].first
    low, high = 0, board.calendars[calendar].length
    while low < high:
        middle = (low + high) >> 1
        if edges[first + middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def busy_until(board: Board, calendar: int, start: int, end: int) -> int:
    """The end of the first busy span that this one meets, or else `start`."""
    if calendar == NONE:
        return start
    if end - start > board.period:
        return NEVER
    row = board.calendars[calendar]
    shift = start - start % board.period
    while shift < end:
        at = _edges_until(board, calendar, max(start - shift, 0))
        if at % 2 or (at < row.length and board.edges[row.first + at] < end - shift):
            return int(board.edges[row.first + (at | 1)]) + shift
        shift += board.period
    return start


@helper
def free_after(board: Board, calendar: int, time: int) -> int:
    """For how long it is free from `time`, up to the period's end."""
    row = board.calendars[calendar]
    time %= board.period
    at = _edges_until(board, calendar, time)
    if at % 2:
        return 0
    return int(board.edges[row.first + at] if at < row.length else board.period) - time


@helper
def toggle(board: Board, calendar: int, start: int, end: int) -> None:
    """Books a free span, or frees a booked one."""
    if calendar == NONE:
        return
    shift = start - start % board.period
    while max(start, shift) < end:
        _flip(board, calendar, max(start - shift, 0))
        _flip(board, calendar, min(end - shift, board.period))
        shift += board.period


@helper
def _flip(board: Board, calendar: int, time: int) -> None:
    """Adds an edge, or takes it away. So spans that touch are one."""
    row = board.calendars[calendar]
    if row.length == row.room:
        _move_to_more_room(board, calendar)
    at = row.first + _edges_until(board, calendar, time)
    edges, stop = board.edges, row.first + row.length
    if at > row.first and edges[at - 1] == time:
        for place in range(at, stop):
            edges[place - 1] = edges[place]
        row.length -= 1
    else:
        for place in range(stop, at, -1):
            edges[place] = edges[place - 1]
        edges[at] = time
        row.length += 1


@helper
def _move_to_more_room(board: Board, calendar: int) -> None:
    row = board.calendars[calendar]
    row.room = 2 * row.room + 8
    if board.edges_used + row.room > len(board.edges):
        larger = np.empty(2 * (board.edges_used + row.room), np.int64)
        for place in range(board.edges_used):
            larger[place] = board.edges[place]
        board.edges = larger
    for place in range(row.length):
        board.edges[board.edges_used + place] = board.edges[row.first + place]
    row.first = board.edges_used
    board.edges_used += row.room
