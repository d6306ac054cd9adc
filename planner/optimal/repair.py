"""Delivers services that rounding stranded, by pushing others out of their way and routing those again."""

import random
from collections import defaultdict

import numpy as np

from ...graph.paths import Booking, Path
from ..bookings import Bookings
from ..budget import Budget
from .columns import Columns

PATIENCE = 300  # failed attempts in a row
MOST_PUSHED = 40


def repair(bookings: Bookings, columns: Columns, least_lost: int, budget: Budget) -> None:
    """Tries stranded services on the paths of `columns`, until no more than `least_lost` is lost."""
    if bookings.lost <= least_lost:
        return
    pusher = _Pusher(bookings)
    routable = set(columns.demand.tolist())
    failures = 0
    while bookings.lost > least_lost and failures < PATIENCE and not budget.spent:
        stranded = [demand for demand, count in enumerate(bookings.unplaced) if count and demand in routable]
        if not stranded:
            return
        lost_before = bookings.lost
        demand = pusher.random.choice(stranded)
        column = pusher.random.choice(np.flatnonzero(columns.demand == demand).tolist())
        pusher.push_in(demand, columns.paths[column])
        failures = 0 if bookings.lost < lost_before else failures + 1


class _Pusher:
    def __init__(self, bookings: Bookings) -> None:
        self.bookings = bookings
        self.random = random.Random(0)
        self._users: defaultdict[int, list[tuple[int, Path]]] = defaultdict(list)  # may list paths now empty
        self._listed: set[tuple[int, Path]] = set()
        for demand, path, _ in bookings:
            self._list(demand, path)

    def push_in(self, demand: int, path: Path) -> None:
        """Forces one service onto the path. It stays if the plan is then no worse, which may move the trouble on."""
        bookings = self.bookings
        before = bookings.score
        resource, amount = bookings.charges(demand, path)
        pushed: list[tuple[int, Path]] = []
        made = []
        while len(pushed) < MOST_PUSHED:
            if bookings.take(demand, path, 1):
                made = [Booking(demand, path, 1)]
                for other in dict.fromkeys(other for other, _ in pushed):
                    made += bookings.fill(other)
                break
            tightest = int(resource[np.argmin(bookings.left[resource] / np.maximum(amount, 1e-300))])
            users = [user for user in self._users[tightest] if user[1] in bookings.paths[user[0]]]
            users = [user for user in users if user != (demand, path)]
            if not users:
                break
            pushed.append(self.random.choice(users))
            bookings.release(*pushed[-1], 1)
        if bookings.score >= before:
            for other, new_path, _ in made:
                self._list(other, new_path)
            return
        for booking in made:
            bookings.release(*booking)
        for user in pushed:
            bookings.take(*user, 1)

    def _list(self, demand: int, path: Path) -> None:
        if (user := (demand, path)) not in self._listed:
            self._listed.add(user)
            for resource in self.bookings.charges(demand, path)[0].tolist():
                self._users[resource].append(user)
