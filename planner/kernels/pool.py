"""Many paths in three arrays, and what they take from the resources."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...graph.paths import ArcList
from ...graph.problem import NO_TALLY, PROCESS
from .compiling import helper, inlined, kernel
from .network import DemandTable, UseTable, tallied_mb

NO_ROW = -1


class Pool(NamedTuple):
    demand: Ints  # by path
    first: Ints  # path p has the arcs from [p] up to [p + 1]
    arcs: ArcList


class Matrix(NamedTuple):
    """What one service on each path takes from some resources, which are its rows."""

    first: Ints  # path p has the entries from [p] up to [p + 1]
    row: ArcList
    amount: Floats


@inlined
def path_at(pool: Pool, number: int) -> ArcList:
    return pool.arcs[pool.first[number] : pool.first[number + 1]]


@helper
def pack(demands: list[int], paths: list[ArcList]) -> Pool:
    """The pool of these paths."""
    first = np.zeros(len(paths) + 1, np.int64)
    for number in range(len(paths)):
        first[number + 1] = first[number] + len(paths[number])
    pool = Pool(np.empty(len(paths), np.int64), first, np.empty(first[-1], np.int32))
    for number in range(len(paths)):
        pool.demand[number] = demands[number]
        for step, arc in enumerate(paths[number]):
            pool.arcs[first[number] + step] = arc
    return pool


@kernel
def select(pool: Pool, chosen: Ints) -> Pool:
    """The pool of some paths, in the order given."""
    demands = [pool.demand[number] for number in chosen]
    paths = [path_at(pool, number) for number in chosen]
    return pack(demands, paths)


@kernel
def count_arcs(marked: Bools, pool: Pool) -> Ints:
    """How many of each path's arcs are marked."""
    counts = np.zeros(len(pool.demand), np.int64)
    for number in range(len(pool.demand)):
        for arc in path_at(pool, number):
            counts[number] += marked[arc]
    return counts


@kernel
def add_loads(kind: Ints, uses: UseTable, demands: DemandTable, pool: Pool, services: Floats, load: Floats) -> None:
    """Adds to `load`, by resource, what so many services on each path take."""
    for number in range(len(services)):
        if services[number] == 0:
            continue
        demand = pool.demand[number]
        stage = demands.stage[demand]
        for arc in path_at(pool, number):
            load_mb = services[number] * demands.load_mb[demand, stage, kind[arc]]
            for use in range(uses.first[arc], uses.first[arc + 1]):
                load[uses.resource[use]] += load_mb * uses.per_mb[use]
            if uses.tally[arc] != NO_TALLY:
                load[uses.tally[arc]] += services[number] * tallied_mb(uses, demands.load_mb[demand, stage, PROCESS])
            stage += kind[arc] == PROCESS


@kernel
def build_matrix(kind: Ints, uses: UseTable, demands: DemandTable, pool: Pool, row_of: Ints, scale: Floats) -> Matrix:
    """`row_of` is by resource, and may be NO_ROW. Each row's amounts are multiplied by its `scale`."""
    most_entries = 0
    for arc in pool.arcs[pool.first[0] : pool.first[-1]]:
        for use in range(uses.first[arc], uses.first[arc + 1]):
            most_entries += row_of[uses.resource[use]] != NO_ROW
        most_entries += uses.tally[arc] != NO_TALLY
    first = np.zeros(len(pool.demand) + 1, np.int64)
    rows = np.empty(most_entries, np.int32)
    amounts = np.zeros(most_entries)
    entry_of = np.full(len(scale), -1)  # by row: its latest entry, so that a path has one for each row
    entries = 0
    for number in range(len(pool.demand)):
        demand = pool.demand[number]
        stage = demands.stage[demand]
        for arc in path_at(pool, number):
            load_mb = demands.load_mb[demand, stage, kind[arc]]
            stop = uses.first[arc + 1]
            for use in range(uses.first[arc], stop + (uses.tally[arc] != NO_TALLY)):  # a tally comes after the uses
                row = row_of[uses.resource[use] if use < stop else uses.tally[arc]]
                amount = load_mb * uses.per_mb[use] if use < stop else tallied_mb(uses, load_mb)
                if row == NO_ROW or amount == 0:
                    continue
                if entry_of[row] < first[number]:
                    entry_of[row] = entries
                    rows[entries] = row
                    entries += 1
                amounts[entry_of[row]] += amount * scale[row]
            stage += kind[arc] == PROCESS
        first[number + 1] = entries
    return Matrix(first, rows[:entries], amounts[:entries])
