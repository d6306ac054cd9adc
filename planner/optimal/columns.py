"""The paths found so far, each of which is a column of the master programme."""

from collections.abc import Iterable
from copy import copy
from itertools import compress
from typing import Any

import numpy as np
from scipy import sparse

from ...core.arrays import Bools
from ...graph.paths import Path, cross_paths
from ...graph.problem import LAND, Problem


class Columns:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        uses = problem.uses
        shape = len(problem.resources), len(problem.arcs)
        self._uses = sparse.csc_array((uses.per_mb, uses.resource, problem.first_use), shape)
        self._known: set[tuple[int, Path]] = set()
        self.paths: list[Path] = []
        self.demand = np.zeros(0, np.int64)
        self.saved_mb = np.zeros(0)  # by one service, as is the next
        self.charges: Any = sparse.csc_array((len(problem.resources), 0))  # resources × columns

    def __len__(self) -> int:
        return len(self.paths)

    def copy(self) -> "Columns":
        other = copy(self)
        other._known = self._known.copy()
        other.paths = self.paths.copy()
        return other

    def add(self, offered: Iterable[tuple[int, Path]]) -> None:
        """Makes a column of each (demand, path) that has none."""
        new = [column for column in dict.fromkeys(offered) if column not in self._known]
        if not new:
            return
        problem = self._problem
        demand = np.array([demand for demand, _ in new], np.int64)
        paths = [path for _, path in new]
        crossings = cross_paths(problem, demand, paths)
        first = np.searchsorted(crossings.path, np.arange(len(new) + 1))
        loads_mb = sparse.csc_array((crossings.load_mb, crossings.arc, first), (len(problem.arcs), len(new)))
        charges = self._uses @ loads_mb
        charges.sort_indices()
        landing_stage = crossings.stage[problem.arcs.kind[crossings.arc] == LAND]

        self._known.update(new)
        self.paths += paths
        self.demand = np.append(self.demand, demand)
        self.saved_mb = np.append(self.saved_mb, problem.objective.saved_mb[demand, landing_stage])
        self.charges = sparse.hstack([self.charges, charges], format="csc")

    def keep(self, kept: Bools) -> None:
        """Drops all other columns."""
        self.paths = list(compress(self.paths, kept.tolist()))
        self.demand = self.demand[kept]
        self.saved_mb = self.saved_mb[kept]
        self.charges = self.charges[:, kept]
        self._known = set(zip(self.demand.tolist(), self.paths, strict=True))
