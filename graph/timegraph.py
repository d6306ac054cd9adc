"""The time-expanded graph as arrays: what is stored in Neo4j, may be edited there, and is fetched for planning.

The three layers share their capacities, so each link, memory and processor appears once.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints, find_rows
from ..core.table import Table, optional
from ..scenario.mission import GROUND_NAME, Contacts, Groups, ObjectiveName
from .midway import Midway

GROUND = -1  # in place of a satellite's index
NO_STATION = -1  # in place of a station's index, as where all stations are one sink
LAYERS = ("unprocessed", "in_processing", "processed")
SLOT_FIELDS = ("memory_mb", "process_mb", "process_j_per_mb", "energy_j")


@dataclass(frozen=True, eq=False)
class Links(Table):
    """One row for each (cycle, source, target, station) with any contact, sorted in that order."""

    cycle: Ints
    source: Ints
    target: Ints  # a satellite, or GROUND
    capacity_mb: Floats
    energy_j_per_mb: Floats
    station: Ints = optional(NO_STATION)


@dataclass(frozen=True, eq=False)
class Passes(Table):
    """One row for each satellite and station that are in contact during a cycle."""

    cycle: Ints
    source: Ints
    station: Ints
    contact_s: Floats
    rate_mbps: Floats  # the mean


@dataclass(frozen=True, eq=False)
class Stations:
    """Stations that are told apart. Each downlink then names one, and its seconds of sending are limited."""

    passes: Passes
    in_view_s: Floats  # (satellites, cycles): in which it sees any station
    antenna_s: Floats  # (stations, cycles): the integral of min(antennas, satellites in view)
    names: tuple[str, ...]
    price_per_s: Floats  # by station, as is the next; 0 where none is given
    carbon_kg_per_j: Floats


@dataclass(frozen=True, eq=False)
class Batteries:
    """By satellite. One without a battery has zeros, so nothing carries over for it."""

    capacity_j: Floats
    reserve_j: Floats
    start_j: Floats  # on an open horizon


@dataclass(frozen=True, eq=False)
class TimeGraph:
    """A *slot* is one satellite in one cycle. The slot arrays have shape (satellites, cycles)."""

    satellites: tuple[str, ...]
    cycles: int
    cycle_s: float
    periodic: bool
    links: Links
    memory_mb: Floats  # what may be carried into the next cycle; 0 in an open horizon's last
    process_mb: Floats  # work that may be done, in raw Mb at work 1
    process_j_per_mb: Floats
    energy_j: Floats  # earned, for processing and transmitting together
    ground_j_per_mb: float
    groups: Groups
    batteries: Batteries | None = None
    idle_j: Floats | None = None  # which is spent whatever the routes do, as by idle cores
    stations: Stations | None = None  # None where they are one sink
    objective: ObjectiveName = "saving"
    midway: Midway | None = None

    def node_name(self, node: int, station: int | None = None) -> str:
        """The ground goes by the name of its `station`, if one is given."""
        if self.stations and station is not None and station != NO_STATION:
            return self.stations.names[station]
        return GROUND_NAME if node == GROUND else self.satellites[node]

    @cached_property
    def last_cycle(self) -> Ints:
        """The last cycle in which each group may land. It runs on past the end of a periodic horizon."""
        return self._inside_horizon(self.groups.cycle + self.groups.deadline_cycles)

    @cached_property
    def last_timeline_cycle(self) -> Ints:
        """The same for a timeline."""
        return self._inside_horizon(self.groups.cycle + timeline_deadline_cycles(self.groups, self.cycle_s))

    def _inside_horizon(self, cycle: Ints) -> Ints:
        return cycle if self.periodic else np.minimum(cycle, self.cycles - 1)

    @cached_property
    def contact_s(self) -> Floats:
        """By link: the seconds of its pass, or 0 if it has no station."""
        return self._by_link("contact_s")

    @cached_property
    def sending_s_per_mb(self) -> Floats:
        """By link, or 0 if it has no station. One whose capacity was raised by an edit is that much faster."""
        rate_mbps = self._by_link("rate_mbps")
        has_pass = rate_mbps > 0
        needed_mbps = self.links.capacity_mb[has_pass] / self.contact_s[has_pass]
        s_per_mb = np.zeros(len(self.links))
        is_raised = needed_mbps > rate_mbps[has_pass] * (1 + 1e-12)
        s_per_mb[has_pass] = 1 / np.where(is_raised, needed_mbps, rate_mbps[has_pass])
        return s_per_mb

    def _by_link(self, column: str) -> Floats:
        if self.stations is None:
            return np.zeros(len(self.links))
        passes, links = self.stations.passes, self.links
        rows = find_rows((passes.cycle, passes.source, passes.station), (links.cycle, links.source, links.station))
        return np.append(getattr(passes, column), 0.0)[rows]

    @cached_property
    def link_start(self) -> Ints:
        """The links out of satellite s in cycle t are rows [i] up to [i + 1], with i = t × satellites + s."""
        slot = self.links.cycle * len(self.satellites) + self.links.source
        return np.searchsorted(slot, np.arange(self.cycles * len(self.satellites) + 1))

    def find_links(self, cycle: Ints, source: Ints, target: Ints, station: Ints | None = None) -> Ints:
        """The rows of these links, or -1 where there is none. Cycles past the horizon wrap."""
        known = self.links.cycle, self.links.source, self.links.target, self.links.station
        station = np.full(len(cycle), NO_STATION) if station is None else station
        return find_rows(known, (cycle % self.cycles, source, target, station))

    def windowed(self) -> "TimeGraph":
        """The graph with nothing in the cycles that lie in no service's window. Batteries charge in them all."""
        if self.batteries:
            return self
        inside = window_cycles(self.groups, self.cycles, self.cycle_s, self.periodic)
        slots = {name: np.where(inside, getattr(self, name), 0.0) for name in SLOT_FIELDS}
        if self.idle_j is not None:
            slots["idle_j"] = np.where(inside, self.idle_j, 0.0)
        return replace(self, links=self.links.select(inside[self.links.cycle]), **slots)  # type: ignore[arg-type]


def find_contact_links(graph: TimeGraph, contacts: Contacts, cycle: Ints) -> Ints:
    """The row among the graph's links that each contact is part of in its `cycle`, or -1."""
    target = np.where(contacts.downlink, GROUND, contacts.target)
    station = np.where(contacts.downlink & (graph.stations is not None), contacts.target, NO_STATION)
    return graph.find_links(cycle, contacts.source, target, station)


def timeline_deadline_cycles(groups: Groups, cycle_s: float) -> Ints:
    """A timeline counts `deadline_min` from each image, so it may land later than a plan by cycles."""
    in_cycles = np.ceil(60 * groups.deadline_min / cycle_s)
    return np.where(np.isfinite(in_cycles), in_cycles, groups.deadline_cycles).astype(np.int64)


def window_cycles(groups: Groups, cycles: int, cycle_s: float, periodic: bool) -> Bools:
    """Which cycles lie in some service's window, by cycles or in a timeline."""
    change = np.zeros(2 * cycles + 1, dtype=np.int64)
    np.add.at(change, groups.cycle, 1)
    np.add.at(change, groups.cycle + np.minimum(timeline_deadline_cycles(groups, cycle_s) + 1, cycles), -1)
    covered: Bools = np.cumsum(change)[:-1] > 0
    return covered[:cycles] | covered[cycles:] if periodic else covered[:cycles]
