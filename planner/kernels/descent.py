"""The loops of the first-order master: an augmented Lagrangian, which one demand after another improves.

Rows are scaled so that overloading one by 1 raises its price by 1. A row's *pressure* is its multiplier plus its
overload. Its price is the pressure, or 0 if that is negative.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from .compiling import inlined, kernel
from .pool import Matrix

_LEAST_SLOPE = 1e-12
_OVERSHOOT = 0.95  # A move is shortened if the best is less than this share of it. Longer moves make prices swing.
_TRACE = 1e-9  # of a service; less is rounding


class Programme(NamedTuple):
    """Each demand's columns share out all its services."""

    first_column: Ints  # by demand
    earns: Floats  # by column, as is the next
    softness: Floats  # the services that it can take before its own price rises by 1
    matrix: Matrix


class Point(NamedTuple):
    services: Floats  # by column
    live: Ints  # a demand's columns that are in use stand at the front of its part of this
    live_stop: Ints  # by demand: where they end
    pressure: Floats  # by row


class Carries(NamedTuple):
    """By battery and cycle: the energy that goes from one row to the next."""

    giver: Ints
    taker: Ints
    given: Floats  # what a joule is in the giver's row
    taken: Floats
    most_j: Floats
    carried_j: Floats


class _Moves(NamedTuple):
    """By place among the columns of one demand."""

    paid: Floats  # by one service at the present prices
    net: Floats  # what it earns, less that
    held: Floats
    softness: Floats
    change: Floats


@kernel
def sweep(programme: Programme, point: Point, demands: Ints, with_idle: bool) -> None:
    """Each demand in turn moves services from its columns that earn less to those that earn more."""
    first_column, matrix = programme.first_column, programme.matrix
    services, live, live_stop, pressure = point
    most = 0
    for demand in demands:
        most = max(most, first_column[demand + 1] - first_column[demand])
    moves = _Moves(np.empty(most), np.empty(most), np.empty(most), np.empty(most), np.empty(most))

    for demand in demands:
        first = first_column[demand]
        if with_idle:
            live_stop[demand] = first_column[demand + 1]
            for column in range(first, live_stop[demand]):
                live[column] = column
        columns = live_stop[demand] - first
        if columns < 2:
            continue
        for place in range(columns):
            column = live[first + place]
            moves.paid[place] = _paid(matrix, pressure, column)
            moves.net[place] = programme.earns[column] - moves.paid[place]
            moves.held[place] = services[column]
            moves.softness[place] = programme.softness[column]

        slope = _find_changes(moves, columns, _find_level(moves, columns))
        length = 0.0
        if slope > _LEAST_SLOPE:
            length = 1.0
            bend = _press(matrix, point, moves, first, columns, length)
            if slope < _OVERSHOOT * bend:  # columns that share a row push its price up together
                length = slope / bend
                _press(matrix, point, moves, first, columns, length - 1)

        stop = first
        for place in range(columns):
            column = live[first + place]
            held = moves.held[place] + length * moves.change[place]
            services[column] = held if held > _TRACE else 0.0
            live[stop] = column
            stop += held > _TRACE
        live_stop[demand] = stop


@kernel
def end_sweep(carries: Carries, pressure: Floats, multiplier: Floats, summed: Floats) -> None:
    """Batteries carry more energy to where it is dearer. Then the prices become the multipliers, and are summed."""
    count = len(carries.giver)
    for turn in range(2 * count):
        carry = turn if turn < count else 2 * count - 1 - turn  # forwards in time, and then back
        giver, taker = carries.giver[carry], carries.taker[carry]
        given, taken = carries.given[carry], carries.taken[carry]
        gain = taken * max(pressure[taker], 0.0) - given * max(pressure[giver], 0.0)
        wanted_j = carries.carried_j[carry] + gain / (given * given + taken * taken)
        change_j = min(max(wanted_j, 0.0), carries.most_j[carry]) - carries.carried_j[carry]
        carries.carried_j[carry] += change_j
        pressure[giver] += given * change_j
        pressure[taker] -= taken * change_j
    for row in range(len(pressure)):
        price = max(pressure[row], 0.0)
        pressure[row] += price - multiplier[row]
        multiplier[row] = price
        summed[row] += price


@inlined
def _paid(matrix: Matrix, pressure: Floats, column: int) -> float:
    """Unsigned indices spare numba its test for negative ones, here and in `_press`."""
    paid = 0.0
    for entry in range(np.uint64(matrix.first[column]), np.uint64(matrix.first[column + 1])):
        paid += matrix.amount[entry] * max(pressure[np.uint32(matrix.row[entry])], 0.0)
    return paid


@inlined
def _find_level(moves: _Moves, columns: int) -> float:
    """The net earning at which the services that leave the columns below it fill those above it."""
    level = -np.inf
    emptied = -1
    emptied_before = -2
    while emptied_before < emptied < columns:
        weighted = 0.0
        softness = 0.0
        emptied_before = emptied
        emptied = 0
        for place in range(columns):
            empties = (level - moves.net[place]) * moves.softness[place] > moves.held[place]
            weighted += -moves.held[place] if empties else moves.net[place] * moves.softness[place]
            softness += 0.0 if empties else moves.softness[place]
            emptied += empties
        if softness:
            level = weighted / softness
    return level


@inlined
def _find_changes(moves: _Moves, columns: int, level: float) -> float:
    """Those that bring every column to the level, or empty it. Returns what they gain if the prices stand still."""
    total = 0.0
    slope = 0.0
    fullest = 0
    most = -1.0
    for place in range(columns):
        change = max((moves.net[place] - level) * moves.softness[place], -moves.held[place])
        moves.change[place] = change
        total += change
        slope += change * (moves.net[place] - level)
        if moves.held[place] + change > most:
            most = moves.held[place] + change
            fullest = place
    moves.change[fullest] -= total  # which is only rounding, but must not add up
    return slope


@inlined
def _press(matrix: Matrix, point: Point, moves: _Moves, first: int, columns: int, length: float) -> float:
    """Adds `length` times the changes to the pressures. Returns twice what the rising prices take off their gain."""
    pressure = point.pressure
    bend = 0.0
    for place in range(columns):
        change = length * moves.change[place]
        if change == 0:
            continue
        column = point.live[first + place]
        bend -= 2 * change * moves.paid[place]
        for entry in range(np.uint64(matrix.first[column]), np.uint64(matrix.first[column + 1])):
            row = np.uint32(matrix.row[entry])
            before = pressure[row]
            pressure[row] = before + change * matrix.amount[entry]
            bend += max(pressure[row], 0.0) ** 2 - max(before, 0.0) ** 2
    return bend
