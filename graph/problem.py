"""The planning problem as tables: what may happen, and what it consumes.

Planners, occupancy, `check` and `explain` read these tables and nothing else. `tabulate.py` fills them, and
`tabulate_timeline.py` those of a timeline.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints, totals
from ..core.table import Table, optional
from .objective import Burden, Objective
from .timegraph import NO_STATION

# The kinds of arc.
LAND = 0
TRANSMIT = 1
STORE = 2
PROCESS = 3
ARC_KINDS = 4

NO_ARC = -1


class ResourceKind(NamedTuple):
    name: str  # in files, in JSON and in Neo4j
    unit: str  # as the suffix of a property, such as `used_mb`
    has_target: bool = False  # whether `Resources.to` is part of its name


LINK = ResourceKind("link", "mb", has_target=True)
MEMORY = ResourceKind("memory", "mb")
PROCESSOR = ResourceKind("processor", "mb")
ENERGY = ResourceKind("energy", "j")
RADIO = ResourceKind("radio", "s")  # a satellite's seconds of sending to all stations together
ANTENNA = ResourceKind("antenna", "s")  # a station's seconds of hearing all satellites together
RESOURCE_KINDS = (LINK, MEMORY, PROCESSOR, ENERGY, RADIO, ANTENNA)

NO_BATTERY = -1
NO_TALLY = -1


@dataclass(frozen=True, eq=False)
class Slots(Table):
    """A satellite during a stretch of time, which lies within one cycle. Rows are in order of their start."""

    satellite: Ints
    cycle: Ints
    start_s: Floats
    end_s: Floats
    energy: Ints  # the resource that powers the satellite then


@dataclass(frozen=True, eq=False)
class Resources(Table):
    """One limit each."""

    kind: Ints  # an index of RESOURCE_KINDS
    owner: Ints  # a satellite, or GROUND
    to: Ints  # a link's target, or GROUND; for other kinds, the owner
    cycle: Ints
    capacity: Floats  # in the kind's unit; with a battery, what is earned in the cycle
    used: Floats  # whatever the plan does, as by idle cores
    station: Ints = optional(NO_STATION)

    def are(self, kind: ResourceKind) -> Bools:
        """Which rows are of this kind."""
        matches: Bools = self.kind == RESOURCE_KINDS.index(kind)
        return matches


@dataclass(frozen=True, eq=False)
class Batteries(Table):
    """Each carries what is left of one resource over to the next. Charge is counted above the reserve.

    In a fleet with any battery every satellite has a row, in which nothing is usable if it has none.
    """

    resources: Ints  # (batteries, cycles)
    usable_j: Floats
    start_j: Floats  # on an open horizon


@dataclass(frozen=True, eq=False)
class Arcs(Table):
    """One way to land, transmit, store or process. Rows are in order of tail, then kind.

    All stages share the arcs: processing moves a service to its next stage, and the rest leave that alone.
    Only storing may lead into the next cycle. Out of the last cycle its head runs on past the last slot.
    """

    kind: Ints
    tail: Ints  # a slot
    head: Ints  # a slot; the tail itself for landing and processing
    to: Ints  # the satellite that then holds the data, or GROUND
    station: Ints = optional(NO_STATION)


@dataclass(frozen=True, eq=False)
class Uses(Table):
    """What one Mb on an arc takes from a resource. Rows are in order of arc.

    Every arc has a first use, of 1 for each Mb: its *own* resource, which is its link, memory or processor.
    """

    arc: Ints
    resource: Ints
    per_mb: Floats


class Tallies(NamedTuple):
    """Resources that count only the whole multiples of `job_mb` in each job, so that a smaller job takes nothing.

    They add no limit on whole services, and so the ledger leaves them out. They hold a relaxation closer to those.
    """

    job_mb: float
    resource: Ints  # by arc, or NO_TALLY


@dataclass(frozen=True, eq=False)
class Demands(Table):
    """Services that are alike. A service's *stage* is the number of its processing steps that are done."""

    slot: Ints  # where they start
    stage: Ints  # at which they start
    last_stage: Ints
    last_cycle: Ints  # in which they may land; it runs on past the end of a periodic horizon
    count: Ints
    load_mb: Floats  # (demands, stages, kinds of arc): what one service puts on an arc; 0 where it cannot go
    due_after_s: Floats = optional(math.inf)  # a slot that starts so far into the last cycle is too late to land in

    @property
    def have_own_stages(self) -> bool:
        """Whether any job differs from the paper's, which is the only one and as large as the raw image."""
        jobs_mb = self.load_mb[:, :, PROCESS]
        return bool(jobs_mb[:, 1:].any() or (jobs_mb[:, 0] != self.load_mb[:, 0, LAND]).any())


@dataclass(frozen=True, eq=False)
class Problem:
    cycles: int
    periodic: bool
    slots: Slots
    resources: Resources
    batteries: Batteries
    arcs: Arcs
    uses: Uses
    demands: Demands
    objective: Objective
    tallies: Tallies | None = None
    # By arc, where services are a fluid that may be shared among arcs: the largest whose parts can pass.
    largest_mb: Floats | None = None

    @cached_property
    def tally_of(self) -> Ints:
        """By arc: its tally, or NO_TALLY."""
        return self.tallies.resource if self.tallies else np.full(len(self.arcs), NO_TALLY)

    @cached_property
    def satellites(self) -> int:
        return int(self.slots.satellite.max(initial=-1)) + 1

    @cached_property
    def first_slot(self) -> Ints:
        """Cycle t has the slots from [t] up to [t + 1]."""
        return np.searchsorted(self.slots.cycle, np.arange(self.cycles + 1))

    @cached_property
    def offset_s(self) -> Floats:
        """By slot: how far into its cycle it starts."""
        return self.slots.start_s - self.slots.start_s[self.first_slot[self.slots.cycle]]

    @cached_property
    def first_arc(self) -> Ints:
        """The arcs of kind k out of slot s are those from [s, k] up to [s, k + 1]."""
        counts = np.zeros((len(self.slots), ARC_KINDS + 1), np.int64)
        np.add.at(counts, (self.arcs.tail, self.arcs.kind + 1), 1)
        return np.cumsum(counts).reshape(counts.shape)

    @cached_property
    def first_use(self) -> Ints:
        """Arc a has the uses from [a] up to [a + 1]."""
        counts = np.bincount(self.uses.arc, minlength=len(self.arcs))
        return np.concatenate([[0], np.cumsum(counts)])

    @cached_property
    def own_resource(self) -> Ints:
        """By arc."""
        return self.uses.resource[self.first_use[:-1]]

    @cached_property
    def ends_cycle(self) -> Bools:
        """Which arcs lead into the next cycle."""
        next_cycle = self.slots.cycle[self.arcs.tail] + 1
        return self.arcs.head >= self.first_slot[next_cycle]

    @cached_property
    def battery_of(self) -> Ints:
        """By resource: its battery, or NO_BATTERY where nothing carries over."""
        storing = np.flatnonzero(self.batteries.usable_j > 0)
        battery = np.full(len(self.resources), NO_BATTERY)
        battery[self.batteries.resources[storing]] = storing[:, None]
        return battery

    @cached_property
    def first_cycle(self) -> Ints:
        """By demand."""
        return self.slots.cycle[self.demands.slot]

    @cached_property
    def tells_stations_apart(self) -> bool:
        return bool((self.arcs.station != NO_STATION).any())

    @cached_property
    def burden(self) -> Burden:
        """The objective's, or else one that is nothing."""
        shape = self.objective.gain_mb.shape
        return self.objective.burden or Burden(np.zeros(len(self.arcs)), np.zeros(shape), np.zeros(shape[0]))

    def with_demands(self, rows: Ints) -> "Problem":
        """The problem of only these demands."""
        return replace(self, demands=self.demands.select(rows), objective=self.objective.select(rows, slice(None)))

    def owned_by(self, *arc_kinds: int) -> Bools:
        """Which resources are the own resource of an arc of these kinds."""
        owned = np.zeros(len(self.resources), np.bool_)
        owned[self.own_resource[np.isin(self.arcs.kind, arc_kinds)]] = True
        return owned

    def taken_by(self, arc_mb: Floats) -> Floats:
        """By resource: what these loads on the arcs take."""
        amounts = arc_mb[self.uses.arc] * self.uses.per_mb
        return totals(self.uses.resource, amounts, len(self.resources))

    def affordable_mb(self, room: Floats) -> Floats:
        """By use: how many Mb its resource could pay for, with this much room."""
        per_mb = self.uses.per_mb
        most_mb = np.full(len(per_mb), np.inf)
        np.divide(room[self.uses.resource], per_mb, out=most_mb, where=per_mb > 0)
        return most_mb

    def largest_loads_mb(self, room: Floats) -> Floats:
        """By arc: the largest load that could pass, if each resource had this much room for it alone."""
        if self.largest_mb is not None:
            return self.largest_mb
        largest_mb: Floats = np.minimum.reduceat(self.affordable_mb(room), self.first_use[:-1])
        return largest_mb

    def paid_per_mb(self, price: Floats) -> Floats:
        """By arc: what one Mb pays, at these prices for the resources."""
        payments = price[self.uses.resource] * self.uses.per_mb
        return totals(self.uses.arc, payments, len(self.arcs))

    @cached_property
    def energy_j_per_mb(self) -> Floats:
        """By arc."""
        return self.paid_per_mb(self.resources.are(ENERGY).astype(np.float64))

    def by_satellite(self, kind: ResourceKind, values: Floats) -> Floats:
        """(satellites, cycles): of `values` by resource, the sum over those of one kind."""
        chosen = self.resources.are(kind)
        table = np.zeros((self.satellites, self.cycles))
        np.add.at(table, (self.resources.owner[chosen], self.resources.cycle[chosen]), values[chosen])
        return table
