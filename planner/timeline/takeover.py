"""Enters on an empty board what is under way, where a timeline takes over from another."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.arrays import Ints
from ...graph.midway import InFlight
from ..kernels.timeline.board import Board
from .board import to_ns

_Span = tuple[int, int, int]  # a calendar, a start and an end


def take_over(board: Board, in_flight: InFlight) -> Ints:
    """Returns a row for each span that is busy: its calendar, its start and its end."""
    groups: Any = board.groups
    groups.ready = to_ns(in_flight.ready_s)
    groups.moves_whole = in_flight.is_block
    _hold_memory(board, in_flight)
    return np.array([*_busy_steps(board, in_flight), *_held_antennas(board, in_flight)], np.int64).reshape(-1, 3)


def _hold_memory(board: Board, in_flight: InFlight) -> None:
    stays = in_flight.stays
    start, end = to_ns(np.maximum(stays.start_s, in_flight.at_s)), to_ns(stays.end_s)
    end, live = np.minimum(end, board.cycles * board.cycle_ns), end > start

    def bin_at(time: Ints) -> Ints:
        return time // board.cycle_ns * board.bins + time % board.cycle_ns // board.bin_ns

    change_mb = np.zeros((len(board.satellites), board.cycles * board.bins + 1))
    np.add.at(change_mb, (stays.node[live], bin_at(start[live])), stays.size_mb[live])
    np.add.at(change_mb, (stays.node[live], bin_at(end[live] - 1) + 1), -stays.size_mb[live])
    board.free_mb -= change_mb.cumsum(axis=1)[:, :-1].reshape(board.free_mb.shape).clip(min=0.0)
    slots: Any = board.slots
    slots.least_mb = board.free_mb.min(axis=1)


def _contacts_of(board: Board, satellite: int) -> Any:
    contacts: Any = board.contacts
    first = board.satellites[satellite - 1].stop_contact if satellite else 0
    return contacts[first : board.satellites[satellite].stop_contact]


def _busy_steps(board: Board, in_flight: InFlight) -> Iterator[_Span]:
    now = int(to_ns(in_flight.at_s))
    for step in in_flight.busy.rows():
        contacts = _contacts_of(board, step.node)
        is_job = step.to == step.node
        calendars = (
            [board.satellites[step.node].first_core + step.core]
            if is_job
            else contacts.calendar[contacts.to == step.to]
        )
        yield from ((calendar, now, int(to_ns(step.end_s))) for calendar in calendars[:1])


def _held_antennas(board: Board, in_flight: InFlight) -> Iterator[_Span]:
    """A booking whose pass is still open can take more landings, and its past ones count as one that never leaves."""
    for held in in_flight.antennas.rows():
        station = board.stations[held.station]
        antenna = station.first_antenna + held.antenna
        first_bit, last_bit, start, end = to_ns([held.first_bit_s, held.last_bit_s, held.start_s, held.end_s]).tolist()
        contacts = _contacts_of(board, held.satellite)
        is_open = (contacts.station == held.station) & (contacts.start == to_ns(in_flight.at_s)) & station.is_booked
        for number in contacts.booking[is_open][:1]:
            booking = board.bookings[number]
            booking.landings = 1
            booking.first_bit = booking.past_first_bit = first_bit
            booking.last_bit = booking.past_last_bit = last_bit
            if station.antennas:
                booking.antenna, booking.held_from, booking.held_until = antenna, start, end
        if station.antennas:
            yield antenna, start, end
