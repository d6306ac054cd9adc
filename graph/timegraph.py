"""The time-expanded graph as arrays: what is stored in Neo4j, may be edited there, and is fetched for planning.

The three layers share their capacities, so each link, memory and processor appears once.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints, find_rows
from ..core.table import Table
from ..scenario.mission import GROUND_NAME, Groups

GROUND = -1  # in place of a satellite's index
LAYERS = ("unprocessed", "in_processing", "processed")
SLOT_FIELDS = ("memory_mb", "process_mb", "process_j_per_mb", "energy_j")


@dataclass(frozen=True, eq=False)
class Links(Table):
    """One row for each (cycle, source, target) with any contact, sorted in that order."""

    cycle: Ints
    source: Ints
    target: Ints  # a satellite, or GROUND
    capacity_mb: Floats
    energy_j_per_mb: Floats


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
    process_mb: Floats  # raw Mb that may be processed
    process_j_per_mb: Floats
    energy_j: Floats  # earned, for processing and transmitting together
    ground_j_per_mb: float
    groups: Groups
    batteries: Batteries | None = None

    def node_name(self, node: int) -> str:
        return GROUND_NAME if node == GROUND else self.satellites[node]

    @cached_property
    def last_cycle(self) -> Ints:
        """The last cycle in which each group may land. It runs on past the end of a periodic horizon."""
        last = self.groups.cycle + self.groups.deadline_cycles
        return last if self.periodic else np.minimum(last, self.cycles - 1)

    @cached_property
    def link_start(self) -> Ints:
        """The links out of satellite s in cycle t are rows [i] up to [i + 1], with i = t × satellites + s."""
        slot = self.links.cycle * len(self.satellites) + self.links.source
        return np.searchsorted(slot, np.arange(self.cycles * len(self.satellites) + 1))

    def find_links(self, cycle: Ints, source: Ints, target: Ints) -> Ints:
        """The rows of these links, or -1 where there is none. Cycles past the horizon wrap."""
        known = self.links.cycle, self.links.source, self.links.target
        return find_rows(known, (cycle % self.cycles, source, target))

    def windowed(self) -> "TimeGraph":
        """The graph with nothing in the cycles that lie in no service's window. Batteries charge in them all."""
        if self.batteries:
            return self
        inside = window_cycles(self.groups, self.cycles, self.periodic)
        slots = {name: np.where(inside, getattr(self, name), 0.0) for name in SLOT_FIELDS}
        return replace(self, links=self.links.select(inside[self.links.cycle]), **slots)  # type: ignore[arg-type]


def window_cycles(groups: Groups, cycles: int, periodic: bool) -> Bools:
    """Which cycles lie in some service's window."""
    change = np.zeros(2 * cycles + 1, dtype=np.int64)
    np.add.at(change, groups.cycle, 1)
    np.add.at(change, groups.cycle + np.minimum(groups.deadline_cycles + 1, cycles), -1)
    covered: Bools = np.cumsum(change)[:-1] > 0
    return covered[:cycles] | covered[cycles:] if periodic else covered[:cycles]
