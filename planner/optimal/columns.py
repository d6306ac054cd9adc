"""The paths found so far, each of which is a column of the master programme."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from scipy import sparse

from ...core.arrays import Bools, Floats, Ints, totals
from ...graph.objective import Score
from ...graph.paths import Booking, arcs_of
from ...graph.problem import PROCESS, Problem
from ..cores import on_all_cores
from ..kernels.network import demands_of, network_of, uses_of
from ..kernels.pool import NO_ROW, Matrix, Pool, add_loads, build_matrix, count_arcs, path_at, select

ARCS_FOR_A_PIECE = 300_000  # of work for one core


@dataclass(frozen=True, eq=False)
class Columns:
    """Paths in order of demand, and the services on each, which need not be whole.

    Each demand's first path is empty, and holds its rejected services.
    """

    problem: Problem
    pool: Pool
    services: Floats
    age: Ints  # the rounds for which each has been of no use

    @classmethod
    def of(cls, problem: Problem, bookings: Iterable[Booking]) -> Self:
        bookings = list(bookings)
        demands = len(problem.demands)
        demand = np.array([booking.demand for booking in bookings], np.int64)
        services = np.array([booking.services for booking in bookings], np.float64)
        arcs = arcs_of(b"".join(booking.path for booking in bookings))
        first = np.cumsum([0, *(len(booking.path) // arcs.itemsize for booking in bookings)])
        empty = Pool(np.arange(demands), np.zeros(demands + 1, np.int64), arcs[:0])
        rejected = problem.demands.count - totals(demand, services, demands)
        return cls(problem, empty, rejected, np.zeros(demands, np.int64)).add([Pool(demand, first, arcs)], services)

    def __len__(self) -> int:
        return len(self.services)

    @property
    def demand(self) -> Ints:
        return self.pool.demand

    @cached_property
    def first_column(self) -> Ints:
        """Demand d has the columns from [d] up to [d + 1]."""
        return np.searchsorted(self.demand, np.arange(len(self.problem.demands) + 1))

    @cached_property
    def rejects(self) -> Bools:
        is_empty: Bools = np.diff(self.pool.first) == 0
        return is_empty

    @cached_property
    def merit(self) -> Floats:
        """Of one service."""
        problem = self.problem
        stage = problem.demands.stage[self.demand] + count_arcs(problem.arcs.kind == PROCESS, self.pool)
        waited = count_arcs(problem.ends_cycle, self.pool) if problem.burden.waiting.any() else np.zeros_like(stage)
        lands = ~self.rejects
        arc = self.pool.arcs[self.pool.first[1:][lands] - 1].astype(np.int64)
        merit = np.zeros(len(self))
        merit[lands] = problem.objective.merit(self.demand[lands], stage[lands], arc, waited[lands])
        return merit

    @property
    def rejections(self) -> Floats:
        """By demand."""
        return self.services[self.first_column[:-1]]

    @property
    def lost(self) -> float:
        """The value of the rejected services."""
        return float((self.rejections * self.problem.objective.value).sum())

    @cached_property
    def rejected(self) -> int:
        """Of whole services, as are the next two."""
        return int(self.rejections.sum())

    @cached_property
    def score(self) -> Score:
        used = self._used()
        return self.problem.objective.score(self.demand[used], self.merit[used], self.services[used])

    def bookings(self) -> list[Booking]:
        used = self._used()
        paths = (path_at(self.pool, column).tobytes() for column in used.tolist())
        return list(map(Booking, self.demand[used].tolist(), paths, self.services[used].astype(np.int64).tolist()))

    def _used(self) -> Ints:
        return np.flatnonzero((self.services > 0) & ~self.rejects)

    def paths(self) -> Pool:
        """Without the empty ones."""
        return select(self.pool, np.flatnonzero(~self.rejects))

    def carrying(self, services: Floats) -> Self:
        return replace(self, services=services)

    def add(self, pools: Sequence[Pool], services: Floats | None = None) -> Self:
        """With these paths too, which are idle unless their `services` are given."""
        pools = [self.pool, *pools]
        demand = np.concatenate([pool.demand for pool in pools])
        joined = Pool(demand, _join_firsts(pools), np.concatenate([pool.arcs for pool in pools]))
        added = np.zeros(len(demand) - len(self)) if services is None else services
        order = np.argsort(demand, kind="stable")
        age = np.pad(self.age, (0, len(added)))
        services = np.append(self.services, added)
        return replace(self, pool=select(joined, order), services=services[order], age=age[order])

    def aged(self, is_useful: Bools) -> Self:
        """A round later. The paths that were of use in it are new again."""
        return replace(self, age=np.where(is_useful, 0, self.age + 1))

    def keep(self, wanted: Bools) -> Self:
        """Without the idle paths that are not wanted."""
        kept = np.flatnonzero(wanted | self.rejects | (self.services > 0))
        return replace(self, pool=select(self.pool, kept), services=self.services[kept], age=self.age[kept])

    def without_idle(self) -> Self:
        return self.keep(self.rejects)

    def loads(self, services: Floats | None = None) -> Floats:
        """By resource: what the columns' services take, or else what these would."""
        problem = self.problem
        load = np.zeros(len(problem.resources))
        carried = self.services if services is None else services
        add_loads(network_of(problem).kind, uses_of(problem), demands_of(problem), self.pool, carried, load)
        return load

    def matrix(self, resources: Ints, scale: Floats, row: Ints | None = None) -> Matrix:
        """What one service takes from these resources, which have a row each unless `row` says which they share.

        Each row has its own `scale`.
        """
        problem = self.problem
        row_of = np.full(len(problem.resources), NO_ROW)
        row_of[resources] = np.arange(len(resources)) if row is None else row
        tables = network_of(problem).kind, uses_of(problem), demands_of(problem)
        demand, first, arcs = self.pool
        cuts = np.linspace(0, len(self), 2 + len(arcs) // ARCS_FOR_A_PIECE).astype(np.int64)
        pools = [Pool(demand[start:stop], first[start : stop + 1], arcs) for start, stop in pairwise(cuts)]
        pieces = on_all_cores(lambda pool: build_matrix(*tables, pool, row_of, scale), pools)
        rows = np.concatenate([piece.row for piece in pieces])
        return Matrix(_join_firsts(pieces), rows, np.concatenate([piece.amount for piece in pieces]))


def _join_firsts(pieces: Sequence[Pool | Matrix]) -> Ints:
    """Where each path begins, once the pieces are laid end to end."""
    return np.cumsum(np.concatenate([[0], *(np.diff(piece.first) for piece in pieces)]))


def to_sparse(matrix: Matrix, rows: int) -> Any:
    """(columns, rows). It shares the amounts, so it must not be sorted, which many of SciPy's methods do in place."""
    return sparse.csr_array((matrix.amount, matrix.row, matrix.first), (len(matrix.first) - 1, rows))
