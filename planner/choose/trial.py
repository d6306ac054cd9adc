"""A subset's problem, and the paths and prices that one such problem hands on to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Floats, Ints, find_rows, totals
from ...graph.build import build_graph
from ...graph.problem import LAND, PROCESS, RESOURCE_KINDS, Problem
from ...graph.tabulate import build_problem
from ...graph.timegraph import GROUND
from ..kernels.network import plain
from ..kernels.pool import Pool, count_arcs, select
from ..optimal.columns import Columns
from ..optimal.pricing import Pricer
from ..optimal.room import Limits, build_limits, whole_room
from ..optimal.tallies import with_tallies
from ..optimal.weights import Weights
from .candidates import Candidates, Subset

MISSING = -1


@dataclass(frozen=True, eq=False)
class Legacy:
    """A solution that may split services, in terms that hold in the problem of any subset."""

    weights: Weights
    keys: Ints  # by resource, as are the next two
    price: Floats
    is_open: Bools  # whether it has any room
    ground_price: Floats  # by kind of resource: the mean among downlinks and antennas
    paths: Pool  # each arc is given as its own resource
    services: Floats  # by path
    best_values: Floats  # by demand: the most that a path earns at these prices
    carried_j: Floats


class Trial:
    """The tables of the mission that has only this subset of the candidates."""

    def __init__(self, candidates: Candidates, subset: Subset) -> None:
        self._all_stations = [station.name for station in candidates.mission.stations]
        self.mission = candidates.only(subset)
        self.graph = build_graph(self.mission).windowed()
        self.whole = build_problem(self.graph)
        # A deadline of a few minutes leaves no cycle to land in.
        self.demands = np.flatnonzero(self.whole.demands.last_cycle >= self.whole.first_cycle)
        self.plannable = self.whole.with_demands(self.demands)

    @cached_property
    def problem(self) -> Problem:
        """For column generation."""
        return with_tallies(self.plannable)

    @cached_property
    def room(self) -> Floats:
        return whole_room(self.problem)

    @cached_property
    def limits(self) -> Limits:
        return build_limits(self.problem, self.room)

    @cached_property
    def pricer(self) -> Pricer:
        return Pricer(self.problem, self.room)

    @cached_property
    def keys(self) -> Ints:
        """By resource: a number that it has in every subset's problem."""
        problem, resources = self.problem, self.problem.resources
        is_tally = np.arange(len(resources)) >= len(self.whole.resources)
        places = [self._all_stations.index(station.name) for station in self.mission.stations]
        station = np.array([*places, MISSING])[resources.station]  # NO_STATION is -1, as is GROUND
        nodes = problem.satellites + 1
        traits = is_tally, resources.kind, resources.cycle, resources.owner + 1, resources.to + 1, station + 1
        shape = 2, len(RESOURCE_KINDS), problem.cycles, nodes, nodes, len(self._all_stations) + 1
        return np.asarray(np.ravel_multi_index(traits, shape), np.int64)

    @cached_property
    def _on_ground(self) -> Bools:
        """Which resources are downlinks or antennas with a limit."""
        problem = self.problem
        on_ground: Bools = (problem.owned_by(LAND) | (problem.resources.owner == GROUND)) & np.isfinite(self.room)
        return on_ground

    def bequeath(self, weights: Weights, columns: Columns, price: Floats, carried_j: Floats) -> Legacy:
        """Of a solution of this problem."""
        used = np.flatnonzero((columns.services > 0) & ~columns.rejects)
        paths = select(columns.pool, used)
        paths = paths._replace(arcs=self.problem.own_resource[paths.arcs].astype(np.int32))
        kind, room = self.problem.resources.kind[self._on_ground], self.room[self._on_ground]
        worth = totals(kind, room * price[self._on_ground], len(RESOURCE_KINDS))
        ground_price = worth / np.maximum(totals(kind, room, len(RESOURCE_KINDS)), 1e-9)
        best_values = self.pricer.best_values(price, weights.per_merit)
        by_resource = self.keys, price, self.room > 0
        return Legacy(weights, *by_resource, ground_price, paths, columns.services[used], best_values, carried_j)

    def inherit_prices(self, legacy: Legacy) -> Floats:
        """A resource that is new here is free."""
        price: Floats = np.append(legacy.price, 0.0)[self._rows_in(legacy)]
        return np.where(np.isfinite(self.limits.room), price, 0.0)

    def prices_to_try(self, legacy: Legacy) -> Iterator[Floats]:
        """Each proves a bound. A resource that is too cheap counts as if it had room for all who want it."""
        problem, weights = self.problem, legacy.weights
        price = self.inherit_prices(legacy)
        yield price
        is_new = (self.room > 0) & ~np.append(legacy.is_open, False)[self._rows_in(legacy)]
        if (usual := legacy.ground_price[problem.resources.kind] * (is_new & self._on_ground)).any():
            price = price + usual
            yield price
        if weights.merit or (price.any() and (is_new & problem.owned_by(PROCESS)).any()):
            to_beat = np.maximum(legacy.best_values, -weights.penalty * problem.objective.value)
            raised = self.pricer.raise_prices(price, weights.per_merit, to_beat)
            yield np.where(np.isfinite(self.limits.room), raised, 0.0)

    def inherit_columns(self, legacy: Legacy) -> Columns:
        """The services of a path that is closed here are rejected."""
        problem = self.problem
        arc_keys = np.where(self.room[problem.own_resource] > 0, self.keys[problem.own_resource], MISSING)
        arc_of = find_rows([arc_keys], [legacy.keys])
        paths = Pool(*plain(*legacy.paths))  # Dask hands over arrays that are read-only
        is_open = count_arcs(arc_of == MISSING, paths) == 0
        paths = select(paths, np.flatnonzero(is_open))
        paths = paths._replace(arcs=arc_of[paths.arcs].astype(np.int32))
        services = legacy.services[is_open]
        left = problem.demands.count - totals(paths.demand, services, len(problem.demands))
        return Columns.of(problem, []).carrying(np.maximum(left, 0.0)).add([paths], services)

    def _rows_in(self, legacy: Legacy) -> Ints:
        """By resource: its row there, or MISSING."""
        return find_rows([legacy.keys], [self.keys])
