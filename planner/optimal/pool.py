"""The paths found so far: the columns of the master programme."""

from collections.abc import Iterable
from copy import copy
from itertools import compress
from typing import Any

import numpy as np
from scipy import sparse

from ...core.arrays import Bools, Ints
from ...graph.timegraph import TimeGraph
from ..charges import path_charges
from ..network import Path, capacities, flatten, services_of


class Pool:
    def __init__(self, graph: TimeGraph) -> None:
        self._net, self._services = flatten(graph), services_of(graph)
        self._keys: list[bytes] = []  # the group, then the path: a third of the memory that tuples would take
        self._column: dict[bytes, int] = {}
        self.group = np.zeros(0, np.int64)
        self.in_orbit = np.zeros(0, np.bool_)
        self.charges: Any = sparse.csc_array((len(capacities(graph)), 0))  # resources × columns, for one service

    def __len__(self) -> int:
        return len(self._keys)

    def copy(self) -> "Pool":
        other = copy(self)
        other._keys, other._column = self._keys.copy(), self._column.copy()
        return other

    def path(self, column: int) -> Path:
        return tuple(np.frombuffer(self._keys[column], np.int32)[1:].tolist())

    def add(self, paths: Iterable[tuple[int, Path | Ints]]) -> Ints:
        """The columns of these (group, path) pairs, made where they are new."""
        first, columns, groups, in_orbit, resources, amounts = len(self), [], [], [], [], []
        for group, path in paths:
            steps = np.asarray(path, np.int64)
            key = np.int32(group).tobytes() + steps.astype(np.int32).tobytes()
            columns.append(self._column.setdefault(key, len(self._keys)))
            if columns[-1] == len(self._keys):
                resource, amount, processed = path_charges(self._net, self._services[group], steps)
                self._keys.append(key)
                groups.append(group)
                in_orbit.append(processed)
                resources.append(resource)
                amounts.append(amount)
        if groups:
            start = np.cumsum([0, *map(len, resources)], dtype=np.int32)
            shape = (self.charges.shape[0], len(self) - first)
            new = sparse.csc_array((np.concatenate(amounts), np.concatenate(resources, dtype=np.int32), start), shape)
            new.sum_duplicates()
            self.charges = sparse.hstack([self.charges, new], format="csc")
            self.group, self.in_orbit = np.append(self.group, groups), np.append(self.in_orbit, in_orbit)
        return np.array(columns, np.int64)

    def keep(self, kept: Bools) -> None:
        self._keys = list(compress(self._keys, kept.tolist()))
        self._column = {key: column for column, key in enumerate(self._keys)}
        self.group, self.in_orbit, self.charges = self.group[kept], self.in_orbit[kept], self.charges[:, kept]
