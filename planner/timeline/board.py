"""Every resource of a timeline: when a step could happen, and booking it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...graph.build import core_mb_per_cycle
from ...graph.problem import ENERGY, NO_BATTERY, STORE, Problem
from ...graph.timegraph import GROUND, NO_STATION, TimeGraph
from ...scenario.mission import Mission
from ..kernels.ledger import credit, new_ledger
from ..tolerance import ROUNDING
from .calendars import NS_PER_S, Calendar, Memory, to_ns
from .contacts import Contact, ContactIndex


class Slot(NamedTuple):
    """A time and place for one step."""

    end: int
    start: int
    node: int
    to: int  # `node` itself for processing
    unit: int  # the core, or a downlink's station
    calendars: tuple[Calendar, ...]
    charges: list[tuple[int, float]]  # on the ledger's resources, cycle by cycle


class Board:
    def __init__(self, mission: Mission, graph: TimeGraph, problem: Problem) -> None:
        self._satellites = mission.satellites
        self._cycles = problem.cycles
        self._ledger = new_ledger(problem)
        self.cycle_ns = to_ns(graph.cycle_s)
        self.period = period = self.cycle_ns * graph.cycles
        self.contacts = ContactIndex(mission, period, int(graph.last_timeline_cycle.max(initial=0)) // graph.cycles + 1)
        fitted_mb = np.array([satellite.memory_mb for satellite in mission.satellites])
        capacity_mb = np.minimum(graph.memory_mb, fitted_mb[:, None])
        if not graph.periodic:  # nothing is carried out of the last cycle, but the memory is there during it
            capacity_mb[:, -1] = fitted_mb
        self.memory = Memory(capacity_mb * (1 + ROUNDING), self.cycle_ns)
        self._links: defaultdict[tuple[int, int], Calendar] = defaultdict(lambda: Calendar(period))
        self._antennas = [[Calendar(period) for _ in range(s.antennas or 0)] for s in mission.stations]
        self._speed_mbps = [core_mb_per_cycle(s, mission) / graph.cycle_s for s in mission.satellites]
        fitted = (s.cores if speed else 0 for s, speed in zip(mission.satellites, self._speed_mbps, strict=True))
        self._cores = [[Calendar(period) for _ in range(cores)] for cores in fitted]
        for satellite, cores in zip(mission.satellites, self._cores, strict=True):
            for core in cores:
                for start_s, end_s in zip(satellite.outages_s[::2], satellite.outages_s[1::2], strict=True):
                    core.toggle(to_ns(start_s), min(to_ns(end_s), period))
        self._tells_stations_apart = problem.tells_stations_apart
        self._payers = _list_payers(problem)
        self._stores = (problem.by_satellite(ENERGY, problem.battery_of != NO_BATTERY)[:, 0] > 0).tolist()

    def transfer(self, node: int, contact: Contact, size_mb: float, start: int, end: int) -> Slot | None:
        """The earliest transfer within the contact, and between `start` and `end`."""
        duration, link = to_ns(size_mb / contact.rate_mbps), self._links[node, contact.to]
        antennas = self._antennas[contact.station] if contact.to == GROUND else None
        needs: list[tuple[Calendar, ...]] = [(link, antenna) for antenna in antennas or ()]
        choices = [(contact.station, calendars) for calendars in needs or [(link,)]]
        span = max(start, contact.start), min(end, contact.end)
        return self._earliest(node, contact.to, choices, size_mb, duration, *span)

    def job(self, node: int, size_mb: float, start: int, end: int) -> Slot | None:
        """The earliest processing on any of the satellite's cores."""
        if not self._cores[node] or (duration := to_ns(size_mb / self._speed_mbps[node])) > self.period:
            return None
        choices = [(number, (core,)) for number, core in enumerate(self._cores[node])]
        return self._earliest(node, node, choices, size_mb, duration, start, end)

    def _earliest(
        self,
        node: int,
        to: int,
        choices: Sequence[tuple[int, tuple[Calendar, ...]]],
        size_mb: float,
        duration: int,
        earliest: int,
        end: int,
    ) -> Slot | None:
        best, latest = None, end - max(duration, 1)
        for unit, calendars in choices:
            station = unit if to == GROUND and self._tells_stations_apart else NO_STATION
            start = earliest
            while start <= latest:
                free = start
                for calendar in calendars:
                    free = calendar.next_free(free, duration, latest)
                if free == start:
                    free, charges = self._afford(node, to, station, size_mb, start, duration)
                if free == start:
                    best, latest = Slot(start + duration, start, node, to, unit, calendars, charges), start - 1
                start = free
        return best

    def _afford(
        self, node: int, to: int, station: int, size_mb: float, start: int, duration: int
    ) -> tuple[int, list[tuple[int, float]]]:
        """`start` and the step's charges, or else the next start that could be paid for."""
        left = self._ledger.left
        charges = []
        spent_j = 0.0
        for cycle in range(start // self.cycle_ns, (start + max(duration, 1) - 1) // self.cycle_ns + 1):
            cycle_end = (cycle + 1) * self.cycle_ns
            payers = self._payers.get((cycle % self._cycles, node, to, station))
            if payers is None:
                return cycle_end, []
            resource, energy, j_per_mb = payers
            # A radio draws its power for the true seconds of sending.
            whole_j = size_mb * j_per_mb if to == node else self._satellites[node].tx_power_w * duration / NS_PER_S
            inside = min(start + duration, cycle_end) - max(start, cycle_end - self.cycle_ns)
            share = inside / duration if duration else 1.0
            most = left.item(resource) / size_mb
            if whole_j:
                most = min(most, (left.item(energy) - spent_j) / whole_j)
            if share > most:  # start so late that no more than that falls into this cycle
                return max(start + 1, cycle_end - int(max(most, 0.0) * duration)), []
            charges += [(resource, share * size_mb), (energy, share * whole_j)]
            spent_j += share * whole_j if self._stores[node] else 0.0  # a battery's cycles draw on one charge
        return start, charges

    def book(self, slot: Slot, sign: int = 1) -> None:
        """A sign of −1 takes a booking back."""
        for calendar in slot.calendars:
            calendar.toggle(slot.start, slot.end)
        if self._stores[slot.node]:
            resources, amounts = map(np.array, zip(*slot.charges, strict=True))
            credit(self._ledger, resources, amounts, -sign)
        else:
            for resource, amount in slot.charges:
                self._ledger.left[resource] -= sign * amount


def _list_payers(problem: Problem) -> dict[tuple[int, int, int, int], tuple[int, int, float]]:
    """By a step's cycle, node, target and station: its own resource, its energy, and the joules that a Mb takes."""
    steps = problem.arcs.kind != STORE
    slots = problem.slots.select(problem.arcs.tail[steps])
    arcs = problem.arcs.select(steps)
    places = zip(slots.cycle.tolist(), slots.satellite.tolist(), arcs.to.tolist(), arcs.station.tolist(), strict=True)
    own = problem.own_resource[steps].tolist()
    payers = zip(own, slots.energy.tolist(), problem.energy_j_per_mb[steps].tolist(), strict=True)
    return dict(zip(places, payers, strict=True))
