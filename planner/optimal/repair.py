"""Delivers services that rounding stranded, by pushing others out of their way and routing those again."""

import random
from collections import defaultdict

import numpy as np

from ..bookings import Bookings
from ..budget import Budget
from ..network import Path
from .pool import Pool

PATIENCE = 300  # failed attempts in a row
MOST_PUSHED = 40


def repair(bookings: Bookings, pool: Pool, least_rejected: int, budget: Budget) -> None:
    if bookings.rejected <= least_rejected:
        return
    pusher, failures = _Pusher(bookings), 0
    routable = set(pool.group.tolist())
    while bookings.rejected > least_rejected and failures < PATIENCE and not budget.spent:
        stranded = [group for group, count in enumerate(bookings.unplaced) if count and group in routable]
        if not stranded:
            return
        group, before = pusher.random.choice(stranded), bookings.rejected
        pusher.push_in(group, pool.path(pusher.random.choice(np.flatnonzero(pool.group == group).tolist())))
        failures = 0 if bookings.rejected < before else failures + 1


class _Pusher:
    def __init__(self, bookings: Bookings) -> None:
        self.bookings, self.random = bookings, random.Random(0)
        self._users: defaultdict[int, list[tuple[int, Path]]] = defaultdict(list)  # may list paths now empty
        self._listed: set[tuple[int, Path]] = set()
        for group, path, _ in bookings:
            self._list(group, path)

    def push_in(self, group: int, path: Path) -> None:
        """Force one service onto the path. It stays if the plan is then no worse, which may move the trouble on."""
        bookings, before = self.bookings, self.bookings.score
        resource, amount = bookings.charges(group, path)
        pushed: list[tuple[int, Path]] = []
        made = []
        while len(pushed) < MOST_PUSHED:
            if bookings.take(group, path, 1):
                made = [(group, path, 1)]
                for other in dict.fromkeys(other for other, _ in pushed):
                    made += bookings.fill(other)
                break
            tightest = int(resource[np.argmin(bookings.left[resource] / np.maximum(amount, 1e-300))])
            users = [user for user in self._users[tightest] if user[1] in bookings.paths[user[0]]]
            if not (users := [user for user in users if user != (group, path)]):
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

    def _list(self, group: int, path: Path) -> None:
        if (user := (group, path)) not in self._listed:
            self._listed.add(user)
            for resource in self.bookings.charges(group, path)[0].tolist():
                self._users[resource].append(user)
