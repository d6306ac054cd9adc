"""Cuts cycles into the slots of a timeline's problem, and contacts and groups along with them.

Any cuts give a true bound. More of them give a closer one, since they leave less room for steps in the wrong order.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Ints, pairs, spread
from ..core.table import Table
from ..scenario.mission import Contacts, Mission
from .timegraph import TimeGraph

MOST_CUTS = 40_000  # at events
MOST_TICKS = 10  # equal parts of a cycle

Moments: TypeAlias = NDArray[np.complex128]  # pairs of a satellite and a time


@dataclass(frozen=True, eq=False)
class Pieces(Table):
    """Parts of contacts, each within one slot of its sender and one of its receiver."""

    contact: Ints
    tail: Ints
    head: Ints  # the tail itself for a downlink
    start_s: Floats
    end_s: Floats


@dataclass(frozen=True, eq=False)
class Batches(Table):
    """Images of one group that are taken in one slot. Each is a demand."""

    group: Ints
    first_service: Ints
    count: Ints
    slot: Ints
    last_taken_s: Floats
    due_s: Floats  # no image of it may land later


@dataclass(frozen=True, eq=False)
class Slicing:
    """Slots are in order of start, and then of satellite."""

    satellite: Ints
    cycle: Ints
    start_s: Floats
    end_s: Floats

    @cached_property
    def _by_satellite(self) -> Ints:
        return np.argsort(self.satellite, kind="stable")

    @cached_property
    def following(self) -> Ints:
        """By slot: the satellite's next. After its last comes its first, numbered on past all slots."""
        order = self._by_satellite
        following = np.empty_like(order)
        following[order] = np.roll(order, -1)
        is_last = self.end_s == self.end_s.max()
        following[is_last] = len(order) + self.satellite[is_last]
        return following

    def find(self, satellite: Ints, time_s: Floats) -> Ints:
        """The slot of each satellite at each time."""
        return self._by_satellite[self._places(satellite, time_s, "right") - 1]

    def overlaps(self, satellite: Ints, start_s: Floats, end_s: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """For each slot that a satellite's span meets: the span's row, the slot, and the start and end of both."""
        row, place = spread(self._places(satellite, start_s, "right") - 1, self._places(satellite, end_s, "left"))
        slot = self._by_satellite[place]
        return row, slot, np.maximum(start_s[row], self.start_s[slot]), np.minimum(end_s[row], self.end_s[slot])

    def _places(self, satellite: Ints, time_s: Floats, side: Literal["left", "right"]) -> Ints:
        starts: Moments = pairs(self.satellite, self.start_s)[self._by_satellite]
        return starts.searchsorted(pairs(satellite, time_s), side)


def count_ticks(graph: TimeGraph, most_slots: int) -> int:
    """Into how many equal parts each cycle can be cut, for so many slots."""
    return max(1, min(MOST_TICKS, most_slots // graph.memory_mb.size))


def cut_slots(mission: Mission, graph: TimeGraph, ticks: int) -> Slicing:
    """At the ticks of each cycle, and at as many of each satellite's events as can be afforded."""
    satellites = len(graph.satellites)
    cycle_start_s = np.arange(graph.cycles + 1) * float(graph.cycle_s)
    ticks_s = (cycle_start_s[:-1, None] + np.arange(ticks) * graph.cycle_s / ticks).ravel()
    regular = pairs(np.repeat(np.arange(satellites), len(ticks_s)), np.tile(ticks_s, satellites))
    events = np.setdiff1d(_list_events(mission), regular)
    events = events[(events.imag > 0) & (events.imag < cycle_start_s[-1])]
    cuts = np.union1d(regular, _thin_out(events, graph.cycle_s))

    satellite, start_s = cuts.real.astype(np.int64), cuts.imag
    end_s = np.roll(start_s, -1)
    end_s[end_s == 0] = cycle_start_s[-1]
    order = np.lexsort((satellite, start_s))
    cycle = cycle_start_s.searchsorted(start_s[order], "right") - 1
    return Slicing(satellite[order], cycle, start_s[order], end_s[order])


def _list_events(mission: Mission) -> Moments:
    """Where contacts and outages begin and end, and where a group's images begin."""
    contacts, groups = mission.contacts, mission.groups
    between = contacts.select(~contacts.downlink)
    events = [pairs(groups.satellite, mission.capture_times_s()[groups.first_service])]
    for satellite, rows in (contacts.source, contacts), (between.target, between):
        events += [pairs(satellite, rows.start_s), pairs(satellite, rows.end_s)]
    for number, each in enumerate(mission.satellites):
        events.append(pairs(np.full(len(each.outages_s), number), np.array(each.outages_s)))
    return np.concatenate(events)


def _thin_out(events: Moments, cycle_s: float) -> Moments:
    """Of events that are close together the first is kept, until few enough are left. They must be in order."""
    kept, width_s = events, cycle_s / 64
    while len(kept) > MOST_CUTS:
        if width_s > cycle_s:
            return events[:0]
        _, first = np.unique(pairs(events.real, events.imag // width_s), return_index=True)
        kept, width_s = events[first], width_s * 2**0.5
    return kept


def cut_contacts(contacts: Contacts, slicing: Slicing) -> Pieces:
    """At the cuts of both their ends."""
    contact, tail, start_s, end_s = slicing.overlaps(contacts.source, contacts.start_s, contacts.end_s)
    receiver = np.where(contacts.downlink, contacts.source, contacts.target)
    row, head, start_s, end_s = slicing.overlaps(receiver[contact], start_s, end_s)
    pieces = Pieces(contact[row], tail[row], head, start_s, end_s)
    return pieces.select((end_s > start_s) & (contacts.rate_mbps[pieces.contact] > 0))


def cut_groups(mission: Mission, graph: TimeGraph, slicing: Slicing, ticks: int) -> Batches:
    """Deadlines in minutes are rounded up to a tick, so that more demands are alike."""
    groups, taken_s = graph.groups, mission.capture_times_s()
    group = np.repeat(np.arange(len(groups)), groups.count)
    slot = slicing.find(groups.satellite[group], taken_s)
    first = np.flatnonzero((np.diff(group, prepend=-1) != 0) | (np.diff(slot, prepend=-1) != 0))
    count = np.diff(first, append=len(group))
    group, last_taken_s = group[first], taken_s[first + count - 1]
    tick_s = graph.cycle_s / ticks
    due_s = np.ceil((last_taken_s + 60 * groups.deadline_min[group]) / tick_s) * tick_s
    due_s = np.minimum(due_s, (graph.last_timeline_cycle[group] + 1) * graph.cycle_s)
    return Batches(group, first, count, slot[first], last_taken_s, due_s)
