"""Moves whole services between the paths of a pool, where a resource may be overloaded for a fine."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from .compiling import inlined, kernel
from .descent import Carries
from .pool import Matrix

TRACE = 1e-9  # of an overload; less is rounding
LEAST_FINED = 0.05  # is added to every overload, or the smallest would never be worth a move
_LEAST_GAIN = 1e-7


class Terms(NamedTuple):
    """By row, in units of the most that one step takes from it."""

    overload: Floats  # negative where there is room
    price: Floats  # when it is exactly full
    stiffness: Floats  # the rise in its price for each unit of load
    fine: Floats  # for each unit of overload, on top of the price


@kernel
def move_services(first_path: Ints, earns: Floats, taken: Matrix, services: Ints, terms: Terms, demands: Ints) -> None:
    """Each service of these demands in turn moves to the path on which it earns most, less what it adds in charges."""
    for demand in demands:
        paths = range(first_path[demand], first_path[demand + 1])
        for path in paths:
            while services[path]:
                _load(taken, terms.overload, path, -1.0)
                best = path
                most = earns[path] - _added_charges(taken, terms, path) + _LEAST_GAIN
                for other in paths:
                    if other != path and earns[other] > most:
                        net = earns[other] - _added_charges(taken, terms, other)
                        if net > most:
                            best, most = other, net
                _load(taken, terms.overload, best, 1.0)
                if best == path:
                    break
                services[path] -= 1
                services[best] += 1


@kernel
def move_energy(carries: Carries, terms: Terms) -> None:
    """Each battery carries what fills one of its two cycles exactly, or evens out their prices, if that is cheaper."""
    overload, price, stiffness, fine = terms
    count = len(carries.giver)
    for turn in range(2 * count):
        carry = turn if turn < count else 2 * count - 1 - turn  # forwards in time, and then back
        giver, taker = carries.giver[carry], carries.taker[carry]
        given, taken = carries.given[carry], carries.taken[carry]
        giver_price = max(price[giver] + stiffness[giver] * overload[giver], 0.0)
        taker_price = max(price[taker] + stiffness[taker] * overload[taker], 0.0)
        evening_j = (taken * taker_price - given * giver_price) / (
            stiffness[giver] * given**2 + stiffness[taker] * taken**2
        )
        best_j = 0.0
        least = np.inf
        for wanted_j in (0.0, evening_j, -overload[giver] / given, overload[taker] / taken):
            change_j = min(max(wanted_j, -carries.carried_j[carry]), carries.most_j[carry] - carries.carried_j[carry])
            charges = _charge(overload[giver] + given * change_j, price[giver], stiffness[giver], fine[giver])
            charges += _charge(overload[taker] - taken * change_j, price[taker], stiffness[taker], fine[taker])
            if charges < least:
                best_j, least = change_j, charges
        carries.carried_j[carry] += best_j
        overload[giver] += given * best_j
        overload[taker] -= taken * best_j


@inlined
def _load(taken: Matrix, overload: Floats, path: int, services: float) -> None:
    for entry in range(np.uint64(taken.first[path]), np.uint64(taken.first[path + 1])):
        overload[np.uint32(taken.row[entry])] += services * taken.amount[entry]


@inlined
def _added_charges(taken: Matrix, terms: Terms, path: int) -> float:
    """Unsigned indices spare numba its test for negative ones."""
    added = 0.0
    for entry in range(np.uint64(taken.first[path]), np.uint64(taken.first[path + 1])):
        row = np.uint32(taken.row[entry])
        price, stiffness, fine = terms.price[row], terms.stiffness[row], terms.fine[row]
        before = terms.overload[row]
        after = before + taken.amount[entry]
        added += _charge(after, price, stiffness, fine) - _charge(before, price, stiffness, fine)
    return added


@inlined
def _charge(overload: float, price: float, stiffness: float, fine: float) -> float:
    """For a row's whole load: the area under its rising price, and the fine."""
    last_price = max(price + stiffness * overload, 0.0)
    fined = overload + LEAST_FINED if overload > TRACE else 0.0
    return last_price * last_price / (2 * stiffness) + fine * fined
