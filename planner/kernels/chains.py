"""Books whole services on the paths of a pool, and improves them by chains.

In a *chain*, a service moves to a better path. If that lacks room, one other service makes way, and moves in its turn.
The chain ends when a path has room. Rejected services are on their demand's empty path, and move like any other.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from .compiling import helper, inlined, kernel
from .ledger import FITS, Charges, Ledger, book, book_many, credit, list_charges
from .network import DemandTable, UseTable, demand_at
from .pool import NO_ROW, Matrix, Pool, path_at

NOBODY = -1
MOST_PUSHED = 20  # for one service
_LINKS_AT_ONCE = 5_000  # after which Python may look at the clock
_LEAST_GAIN = 1e-9


class Holdings(NamedTuple):
    """A plan of whole services. Each demand's first path is the empty one."""

    kind: Ints  # by arc
    uses: UseTable
    demands: DemandTable
    ledger: Ledger
    pool: Pool
    first_path: Ints  # by demand
    services: Ints  # by path


class Crowd(NamedTuple):
    """The resources that are nearly full, as rows."""

    row: Ints  # by resource, or NO_ROW
    resource: Ints  # by row
    taken: Matrix  # by path
    users: Matrix  # the same by row, with paths in the place of rows


class Search(NamedTuple):
    """A breadth-first search, in which each *link* is a service that has to move.

    What one search saw in vain is seldom worth another look, so it stays seen for those that follow.
    """

    leaves: Ints  # by link, as are the next three: its path
    before: Ints  # the link that it makes way for
    wanted: Ints  # the path that that one moves to
    gain: Floats  # of the chain up to it, as if it were then to vanish
    demand_seen: Bools
    row_seen: Bools
    freed: Floats  # by row; 0 between links


def new_search(demands: int, rows: int, movable: Ints) -> Search:
    """One that moves only the services of the demands in `movable`."""
    leaves, before, wanted = np.empty((3, demands), np.int64)
    demand_seen = np.ones(demands, np.bool_)
    demand_seen[movable] = False
    return Search(leaves, before, wanted, np.empty(demands), demand_seen, np.zeros(rows, np.bool_), np.zeros(rows))


@kernel
def place(holdings: Holdings, paths: Ints, most: Ints) -> None:
    """Books as many rejected services on each path as fit, up to `most`."""
    for number, path in enumerate(paths):
        rejected = holdings.first_path[holdings.pool.demand[path]]
        wanted = min(most[number], holdings.services[rejected])
        if wanted and path != rejected:
            booked = book_many(holdings.ledger, _charges(holdings, path), wanted)
            holdings.services[path] += booked
            holdings.services[rejected] -= booked


@kernel
def follow_chains(holdings: Holdings, crowd: Crowd, worth: Floats, search: Search, starts: Ints) -> tuple[int, int]:
    """Moves services off the paths in `starts` by chains that add to their `worth`, for a while.

    Returns how many chains it made, and with how many of the starts it is done.
    """
    chains = 0
    done = 0
    links = 0
    while done < len(starts) and links < _LINKS_AT_ONCE:
        found = False
        if holdings.services[starts[done]]:
            found, looked_at = _follow(holdings, crowd, worth, search, starts[done])
            links += looked_at
        chains += found
        done += not found
    return chains, done


@kernel
def push_in(holdings: Holdings, crowd: Crowd, paths: Ints, luck: Floats) -> None:
    """Books a rejected service on each path, and rejects those in its way: the largest, and then the least lucky."""
    users, demand_of = crowd.users, holdings.pool.demand
    for path in paths:
        charges = _charges(holdings, path)
        for _ in range(MOST_PUSHED):
            overdrawn = book(holdings.ledger, charges)
            if overdrawn == FITS:
                holdings.services[path] += 1
                holdings.services[holdings.first_path[demand_of[path]]] -= 1
                break
            row = crowd.row[charges.resource[overdrawn]]
            if row == NO_ROW:
                break
            pushed = NOBODY
            most = (0.0, 0.0)
            for entry in range(users.first[row], users.first[row + 1]):
                user = users.row[entry]
                if holdings.services[user] and user != path and (users.amount[entry], -luck[user]) > most:
                    pushed, most = user, (users.amount[entry], -luck[user])
            if pushed == NOBODY:
                break
            _release(holdings, pushed, 1)
            holdings.services[holdings.first_path[demand_of[pushed]]] += 1


@helper
def _follow(holdings: Holdings, crowd: Crowd, worth: Floats, search: Search, start: int) -> tuple[bool, int]:
    """Looks for the shortest chain from one path, and makes its moves. Returns whether it did, and the links seen."""
    taken, users, demand_of = crowd.taken, crowd.users, holdings.pool.demand
    left, freed = holdings.ledger.left, search.freed
    search.leaves[0], search.before[0], search.gain[0] = start, NOBODY, -worth[start]
    search.demand_seen[demand_of[start]] = True
    rows_seen = []
    found = False
    link = 0
    links = 1
    while link < links and not found:
        leaves = search.leaves[link]
        _free(taken, freed, leaves, 1.0)
        for path in range(holdings.first_path[demand_of[leaves]], holdings.first_path[demand_of[leaves] + 1]):
            gain = search.gain[link] + worth[path]
            if found or gain < _LEAST_GAIN or path == leaves:
                continue
            row = _find_obstacle(left, crowd, freed, path)
            if row == FITS:
                found = _make_moves(holdings, search, link, path)
            if row == FITS or search.row_seen[row]:
                continue
            search.row_seen[row] = True
            rows_seen.append(row)
            for user in users.row[users.first[row] : users.first[row + 1]]:
                if search.demand_seen[demand_of[user]] or holdings.services[user] == 0:
                    continue
                _free(taken, freed, user, 1.0)
                if _find_obstacle(left, crowd, freed, path) == FITS:
                    search.demand_seen[demand_of[user]] = True
                    search.leaves[links], search.before[links], search.wanted[links] = user, link, path
                    search.gain[links] = gain - worth[user]
                    links += 1
                _free(taken, freed, user, -1.0)
        _free(taken, freed, leaves, -1.0)
        link += 1

    for row in rows_seen:
        search.row_seen[row] = not found
    for path in search.leaves[:links]:
        search.demand_seen[demand_of[path]] = not found
    return found, link


@inlined
def _find_obstacle(left: Floats, crowd: Crowd, freed: Floats, path: int) -> int:
    """Of the rows that lack room for the path, the one with the fewest users. FITS if there is none."""
    taken, first_user = crowd.taken, crowd.users.first
    obstacle = FITS
    fewest = len(taken.first)
    for entry in range(taken.first[path], taken.first[path + 1]):
        row = taken.row[entry]
        users = first_user[row + 1] - first_user[row]
        is_obstacle = (taken.amount[entry] > left[crowd.resource[row]] + freed[row]) & (users < fewest)
        obstacle = row if is_obstacle else obstacle
        fewest = users if is_obstacle else fewest
    return obstacle


@inlined
def _free(taken: Matrix, freed: Floats, path: int, services: float) -> None:
    for entry in range(taken.first[path], taken.first[path + 1]):
        freed[taken.row[entry]] += services * taken.amount[entry]


@helper
def _make_moves(holdings: Holdings, search: Search, link: int, path: int) -> bool:
    """Makes all the moves of the chain that ends with this link on this path, or none if they do not fit together."""
    left_paths = []
    new_paths = []
    while link != NOBODY:
        left_paths.append(search.leaves[link])
        new_paths.append(path)
        path = search.wanted[link]
        link = search.before[link]
    for path in left_paths:
        _release(holdings, path, 1)
    booked = 0
    while booked < len(new_paths) and book(holdings.ledger, _charges(holdings, new_paths[booked])) == FITS:
        holdings.services[new_paths[booked]] += 1
        booked += 1
    if booked == len(new_paths):
        return True
    for path in new_paths[:booked]:
        _release(holdings, path, 1)
    for path in left_paths:
        _release(holdings, path, -1)
    return False


@helper
def _release(holdings: Holdings, path: int, services: int) -> None:
    charges = _charges(holdings, path)
    credit(holdings.ledger, charges.resource, charges.amount, services)
    holdings.services[path] -= services


@helper
def _charges(holdings: Holdings, path: int) -> Charges:
    demand = demand_at(holdings.demands, holdings.pool.demand[path])
    return list_charges(holdings.kind, holdings.uses, demand, path_at(holdings.pool, path))
