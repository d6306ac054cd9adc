"""A plan of whole services that can be changed, and that never exceeds a limit."""

from collections.abc import Iterator
from operator import eq

import numpy as np

from ..core.arrays import Floats, Ints
from ..graph.timegraph import TimeGraph
from .charges import path_charges
from .compiled import compiled, inner
from .ledger import Ledger, book, credit, list_charges, new_ledger
from .network import Network, Path, Service, flatten, services_of
from .search import Rules, Scratch, find_best, new_scratch


def is_in_orbit(path: Path) -> bool:
    return any(map(eq, path[1::3], path[2::3]))


def _rank(path: Path) -> tuple[bool, int, int]:
    return not is_in_orbit(path), path[-3], len(path)


class Bookings:
    def __init__(self, graph: TimeGraph) -> None:
        self._net, self._services, self._scratch = flatten(graph), services_of(graph), new_scratch(graph)
        self._ledger = new_ledger(graph)
        self.may_process = np.ones(self._net.satellites, np.bool_)
        self._rules = Rules(self.may_process, False)
        self.paths: list[dict[Path, int]] = [{} for _ in self._services]  # by group, with their counts
        self.unplaced: list[int] = graph.groups.count.tolist()
        self.rejected, self.saved_mb = graph.groups.services, 0.0

    def __iter__(self) -> Iterator[tuple[int, Path, int]]:
        return ((group, *entry) for group, paths in enumerate(self.paths) for entry in sorted(paths.items()))

    @property
    def score(self) -> tuple[int, float]:
        """Higher is better."""
        return -self.rejected, round(self.saved_mb, 4)

    @property
    def left(self) -> Floats:
        return self._ledger.left

    def charges(self, group: int, path: Path) -> tuple[Ints, Floats]:
        return path_charges(self._net, self._services[group], np.array(path))[:2]

    def take(self, group: int, path: Path, most: int) -> int:
        """Book as many of the group's unplaced services as fit, up to `most`, and return how many."""
        most = min(most, self.unplaced[group])
        count = _take(self._net, self._ledger, self._scratch, self._services[group], np.array(path), most)
        self._count(group, path, count)
        return count

    def release(self, group: int, path: Path, count: int) -> None:
        _release(self._net, self._ledger, self._scratch, self._services[group], np.array(path), count)
        self._count(group, path, -count)

    def best_path(self, group: int) -> Path:
        """With room for one more service: processed in orbit if it can be, then early and short. Empty if none."""
        length = _best_path(self._net, self._ledger, self._scratch, self._services[group], self._rules)
        return tuple(self._scratch.path[:length].tolist())

    def fill(self, group: int) -> list[tuple[int, Path, int]]:
        """Book the group's unplaced services on whatever is left, and return those bookings."""
        made = []
        while self.unplaced[group] and (path := self.best_path(group)):
            made.append((group, path, self.take(group, path, self.unplaced[group])))
        return made

    def improve(self, group: int) -> bool:
        """Move the group's services to better paths, while all others stay. Says whether any moved."""
        moved, paths = bool(self.fill(group)), self.paths[group]
        for path in sorted(paths, key=_rank):
            while path in paths and self._move(group, path):
                moved = True
        return moved

    def _move(self, group: int, path: Path) -> bool:
        steps, most = np.array(path), self.paths[group][path]
        length, count = _move(self._net, self._ledger, self._scratch, self._services[group], self._rules, steps, most)
        if count:
            self._count(group, path, -count)
            self._count(group, tuple(self._scratch.path[:length].tolist()), count)
        return count > 0

    def _count(self, group: int, path: Path, change: int) -> None:
        paths = self.paths[group]
        paths[path] = paths.get(path, 0) + change
        if not paths[path]:
            del paths[path]
        self.unplaced[group] -= change
        self.rejected -= change
        self.saved_mb += change * self._services[group].raw_mb * is_in_orbit(path)


@compiled
def _take(net: Network, ledger: Ledger, scratch: Scratch, service: Service, path: Ints, most: int) -> int:
    entries, count = list_charges(net, service, path, scratch.charges.resource, scratch.charges.amount), 0
    while count < most and book(net, ledger, scratch.charges, entries) < 0:
        count += 1
    return count


@compiled
def _release(net: Network, ledger: Ledger, scratch: Scratch, service: Service, path: Ints, count: int) -> None:
    resource, amount = scratch.charges.resource, scratch.charges.amount
    entries = list_charges(net, service, path, resource, amount)
    credit(net, ledger, resource[:entries], amount[:entries], count)


@compiled
def _best_path(net: Network, ledger: Ledger, scratch: Scratch, service: Service, rules: Rules) -> int:
    return find_best(net, ledger, scratch, service, rules)[0]


@inner
def _compiled_rank(path: Ints) -> tuple[bool, int, int]:
    on_ground = True
    for at in range(0, len(path), 3):
        on_ground = on_ground and path[at + 1] != path[at + 2]
    return on_ground, path[-3], len(path)


@compiled
def _move(
    net: Network, ledger: Ledger, scratch: Scratch, service: Service, rules: Rules, path: Ints, most: int
) -> tuple[int, int]:
    """Move up to `most` services to a better path. Returns its length in `scratch.path`, and their number."""
    resource, amount, _ = path_charges(net, service, path)
    credit(net, ledger, resource, amount, 1)
    (length, entries), count = find_best(net, ledger, scratch, service, rules), 0
    if length and _compiled_rank(scratch.path[:length]) < _compiled_rank(path):
        while book(net, ledger, scratch.charges, entries) < 0:
            count += 1
            if count == most:
                return length, count
            credit(net, ledger, resource, amount, 1)
    credit(net, ledger, resource, amount, -1)
    return length, count
