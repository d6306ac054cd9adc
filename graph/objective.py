"""What a plan is worth: first the value that it delivers, then its *merit* under the scenario's objective.

Under `saving`, merit is the work that is done in orbit. Every other objective is a *burden*, and merit is its negative.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Ints
from ..scenario.limits import PRIORITY_DECIMALS
from ..scenario.mission import ObjectiveName
from .loads import Loads
from .timegraph import NO_STATION, TimeGraph


class Score(NamedTuple):
    """Of two scores, the higher is the better."""

    value: int
    merit: float


@dataclass(frozen=True, eq=False)
class Burden:
    """One service adds  toll[landing arc] × landing[demand, stage] + waiting[demand] × the cycles waited.

    From that its demand's `head_start` is taken, if there is one.
    """

    toll: Floats  # by arc
    landing: Floats  # (demands, stages)
    waiting: Floats  # by demand
    head_start: Floats | None = None


@dataclass(frozen=True, eq=False)
class Objective:
    """Values a landing by its demand, its stage, its arc and its cycle."""

    count: Ints  # by demand: the services on offer
    value: Ints  # by demand: of one service that lands
    gain_mb: Floats  # (demands, stages): what processing at that stage adds to the saving
    name: ObjectiveName = "saving"
    burden: Burden | None = None  # None under `saving`
    value_unit: float = 1.0  # the priority that is a value of 1
    cycle_s: float = 1.0
    done_mb: Floats | None = None  # by demand: work that was done before it starts, and is saved if it lands

    @cached_property
    def saved_mb(self) -> Floats:
        """(demands, stages): the saving of one service that lands at that stage."""
        saved_mb = np.zeros_like(self.gain_mb)
        saved_mb[:, 1:] = np.cumsum(self.gain_mb[:, :-1], axis=1)
        return saved_mb if self.done_mb is None else saved_mb + self.done_mb[:, None]

    @property
    def head_start(self) -> Floats | None:
        """By demand: the merit that any landing has, apart from what its path earns."""
        return self.burden.head_start if self.burden else self.done_mb

    @cached_property
    def ground_mb(self) -> Floats:
        """(demands, stages): the processing that one service leaves to the ground if it lands at that stage."""
        return self.saved_mb[:, -1:] - self.saved_mb

    @cached_property
    def processing_merit(self) -> Floats:
        """(demands, stages): what processing at that stage earns by itself."""
        return np.zeros_like(self.gain_mb) if self.burden else self.gain_mb

    @cached_property
    def dearest_first(self) -> Ints:
        """The demands in order of value, and those of one value in their own order."""
        return np.argsort(-self.value, kind="stable")

    @cached_property
    def offered_mb(self) -> float:
        """All the work that is on offer."""
        return math.fsum((self.count * self.saved_mb[:, -1]).tolist())

    @cached_property
    def perfect(self) -> Score:
        """If every service lands, wholly processed and without any burden."""
        return Score(int(self.count @ self.value), 0.0 if self.burden else self.offered_mb)

    def merit(self, demand: Ints, stage: Ints, arc: Ints, waited: Ints) -> Floats:
        """Of single services that land at `stage` by `arc`, so many cycles after their first."""
        if self.burden is None:
            return self.saved_mb[demand, stage]
        burden = self.burden.toll[arc] * self.burden.landing[demand, stage] + self.burden.waiting[demand] * waited
        return -burden if self.burden.head_start is None else self.burden.head_start[demand] - burden

    def score(self, demand: Ints, merit: Floats, count: ArrayLike) -> Score:
        """Of some landings: `count[i]` services of `demand[i]` each have `merit[i]`."""
        counts = np.asarray(count, np.int64)
        return Score(int(counts @ self.value[demand]), math.fsum((counts * merit).tolist()))

    def most_services(self, value: int) -> int:
        """No plan that delivers at most this value delivers more services."""
        lost = self.perfect.value - value
        return int(self.count.sum()) - math.ceil(lost / int(self.value.max(initial=1)))

    def percent(self, saved_mb: float) -> float:
        """A saving as a share of all the processing that is on offer."""
        return 100 * saved_mb / self.offered_mb if self.offered_mb else 0.0

    def figure(self, score: Score) -> float:
        """The merit as users know it: percent saved, mean seconds, money or kg."""
        if self.burden is None:
            return self.percent(score.merit)
        if self.name == "latency":
            return abs(score.merit) * self.cycle_s / max(score.value, 1)
        return abs(score.merit)

    def whole_merit(self, score: Score) -> float:
        """The merit that a gap is a percentage of: all the work on offer, or else the plan's own burden."""
        return abs(score.merit) if self.burden else self.offered_mb

    def gap_pct(self, score: Score, bound: Score) -> float:
        whole = self.whole_merit(score)
        return 100 * (bound.merit - score.merit) / whole if whole else 0.0

    def select(self, demands: Ints, arcs: Ints | slice) -> "Objective":
        """For a problem that has only these demands and arcs."""
        burden = self.burden
        if burden:
            head_start = None if burden.head_start is None else burden.head_start[demands]
            burden = Burden(burden.toll[arcs], burden.landing[demands], burden.waiting[demands], head_start)
        by_demand = {name: getattr(self, name)[demands] for name in ("count", "value", "gain_mb")}
        done_mb = None if self.done_mb is None else self.done_mb[demands]
        return replace(self, **by_demand, burden=burden, done_mb=done_mb)


def build_objective(graph: TimeGraph, loads: Loads, arc_link: Ints) -> Objective:
    """`arc_link` gives each arc's row among the graph's links, or -1."""
    # Whole values add up exactly, and small ones keep the solvers' numbers small.
    value = np.rint(graph.groups.priority * 10**PRIORITY_DECIMALS).astype(np.int64)
    divisor = int(np.gcd.reduce(value)) or 1
    unit = divisor / 10**PRIORITY_DECIMALS
    done_mb = graph.midway.done_mb if graph.midway else None
    objective = Objective(
        graph.groups.count, value // divisor, loads.work_mb, graph.objective, None, unit, graph.cycle_s, done_mb
    )
    if graph.objective == "saving":
        return objective
    if graph.objective == "latency":
        burden = Burden(np.zeros(len(arc_link)), np.zeros_like(loads.size_mb), objective.value.astype(np.float64))
        return replace(objective, burden=burden)

    assert graph.stations is not None
    station = graph.links.station
    if graph.objective == "cost":
        toll, landing = graph.stations.price_per_s[station] * graph.sending_s_per_mb, loads.size_mb
    else:
        toll, landing = graph.stations.carbon_kg_per_j[station] * graph.ground_j_per_mb, objective.ground_mb
    toll = np.append(np.where(station == NO_STATION, 0.0, toll), 0.0)[arc_link]
    return replace(objective, burden=Burden(toll, landing, np.zeros(len(value))))
