"""A plan of whole services that can be changed, and that never exceeds a limit."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..graph.paths import Booking, Path, arcs_of
from ..graph.problem import STORE, Problem
from .budget import Budget
from .kernels import changes
from .kernels.layers import IGNORED, free_rules, new_labels
from .kernels.ledger import new_ledger
from .kernels.network import demands_of, network_of, uses_of
from .tolerance import ROUNDING

MOST_PASSES = 5
MOST_VISITS = 100_000  # to paths, after which no further pass of tidying begins


class Bookings:
    """The paths of each demand's services, together with the ledger that they are booked on.

    Args:
        problem: What is planned.
        allowance: The share by which a limit may be passed, for the sake of rounding.
    """

    def __init__(self, problem: Problem, allowance: float = ROUNDING) -> None:
        self._problem = problem
        self._net = network_of(problem)
        self._tables = uses_of(problem), demands_of(problem)
        self._ledger = new_ledger(problem, allowance)
        self._labels = new_labels(problem)
        self._rules = free_rules(problem)
        self.paths: list[dict[Path, int]] = [{} for _ in range(len(problem.demands))]  # by demand, with their services
        self.unplaced: list[int] = problem.demands.count.tolist()

    def __iter__(self) -> Iterator[Booking]:
        """By demand. Where two paths part, the one to the lower node comes first, and the one that waits last."""
        arcs = self._problem.arcs
        order = np.where(arcs.kind == STORE, self._problem.satellites, arcs.to)
        for demand, paths in enumerate(self.paths):
            for path in sorted(paths, key=lambda path: order[arcs_of(path)].tolist()):
                yield Booking(demand, path, paths[path])

    def let_process(self, *, source: bool, others: bool) -> None:
        """Says who may process on the paths that are searched for from now on."""
        self._rules = self._rules._replace(source_may_process=source, others_may_process=others)

    def ignore_burdens(self) -> None:
        """From now on the best path is the one that saves most, whatever the objective."""
        self._rules = self._rules._replace(least_toll=IGNORED)

    def take(self, demand: int, path: Path, most: int) -> int:
        """Books as many of the demand's unplaced services as fit, up to `most`, and returns how many."""
        most = min(most, self.unplaced[demand])
        services = changes.take(self._net.kind, *self._tables, self._ledger, demand, arcs_of(path), most)
        self._count(demand, path, services)
        return services

    def best_path(self, demand: int) -> Path:
        """With room for one more service: the least burden, then processed in orbit, early and short. Or empty."""
        return changes.best_path(self._net, *self._tables, self._ledger, self._labels, self._rules, demand).tobytes()

    def fill(self, demand: int) -> int:
        """Books the demand's unplaced services on whatever is left, and returns how many."""
        booked = 0
        while self.unplaced[demand] and (path := self.best_path(demand)):
            booked += self.take(demand, path, self.unplaced[demand])
        return booked

    def improve(self, demand: int) -> bool:
        """Moves the demand's services to better paths, while all others stay. Says whether any moved."""
        moved = bool(self.fill(demand))
        paths = self.paths[demand]
        for path in sorted(paths, key=partial(self._rank, demand)):
            while path in paths and self._move(demand, path):
                moved = True
        return moved

    def tidy(self, budget: Budget) -> None:
        """Improves every demand, in a few passes or until none moves."""
        paths = sum(map(len, self.paths))
        for _ in range(min(MOST_PASSES, 1 + MOST_VISITS // (1 + paths))):
            moved = False
            for demand in range(len(self.paths)):
                if budget.spent:
                    return
                moved |= self.improve(demand)
            if not moved:
                return

    def _rank(self, demand: int, path: Path) -> changes.Rank:
        return changes.rank_of(self._net, self._tables[1], self._rules, demand, arcs_of(path))

    def _move(self, demand: int, path: Path) -> bool:
        search = self._net, *self._tables, self._ledger, self._labels, self._rules
        better, services = changes.move(*search, demand, arcs_of(path), self.paths[demand][path])
        if services:
            self._count(demand, path, -services)
            self._count(demand, better.tobytes(), services)
        return services > 0

    def _count(self, demand: int, path: Path, change: int) -> None:
        paths = self.paths[demand]
        paths[path] = paths.get(path, 0) + change
        if not paths[path]:
            del paths[path]
        self.unplaced[demand] -= change
