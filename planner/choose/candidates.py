"""What is chosen among, and the mission that each subset leaves."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self, TypeAlias

import numpy as np

from ...core.arrays import spread
from ...scenario.mission import Contacts, Mission, Station
from ...scenario.names import listed

Subset: TypeAlias = tuple[int, ...]  # places among the candidates, in rising order

_TARIFFS = {"cost": "price_per_min", "carbon": "carbon_g_per_kwh"}  # that an objective needs some station to have


@dataclass(frozen=True, eq=False)
class Candidates(ABC):
    mission: Mission
    noun: ClassVar[str]
    can_do_without: ClassVar[bool]  # whether anything is delivered with none of them
    work_in_sets: ClassVar[bool]  # whether a good set often has only members that are poor alone

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """In the mission's order."""

    @property
    def everyone(self) -> Subset:
        return tuple(range(len(self.names)))

    def label(self, subset: Subset) -> str:
        """Short enough for a progress bar."""
        names = self.names
        return listed([names[place] for place in subset], 3)

    @abstractmethod
    def only(self, subset: Subset) -> Mission:
        """The mission without the other candidates."""

    @abstractmethod
    def eased(self, count: int) -> Self:
        """Such that all of them together can match any plan of any `count` of these. More is not always better."""

    @abstractmethod
    def guess(self) -> list[int]:
        """All of them, the likeliest first, for when there is no time to plan."""


class Stations(Candidates):
    noun = "station"
    can_do_without = False
    work_in_sets = True

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.mission.stations)

    def only(self, subset: Subset) -> Mission:
        mission = self.mission
        contacts = mission.contacts.select(~mission.contacts.downlink | np.isin(mission.contacts.target, subset))
        target = np.where(contacts.downlink, np.searchsorted(subset, contacts.target), contacts.target)
        stations = tuple(mission.stations[place] for place in subset)
        tariff = _TARIFFS.get(mission.objective)
        if tariff and all(getattr(station, tariff) is None for station in stations):
            # A missing figure counts as 0. Saying so keeps the scenario one that can be planned.
            stations = tuple(replace(station, **{tariff: 0.0}) for station in stations)  # type: ignore[arg-type]
        return replace(mission, stations=stations, contacts=replace(contacts, target=target))

    def eased(self, count: int) -> Self:
        """Stations without a tariff are one sink, which has no limit on antennas. If a subset can be, so are all."""
        mission = self.mission
        plain = sum(station.price_per_min is None and station.carbon_g_per_kwh is None for station in mission.stations)
        if plain < count or mission.objective in _TARIFFS:
            return self
        stations = tuple(Station(station.name) for station in mission.stations)
        return type(self)(replace(mission, stations=stations, contacts=_at_best_rates(mission)))

    def guess(self) -> list[int]:
        """By their seconds of contact."""
        down = self.mission.contacts.select(self.mission.contacts.downlink)
        contact_s = np.bincount(down.target, down.end_s - down.start_s, len(self.names))
        return [int(place) for place in np.argsort(-contact_s, kind="stable")]


class Processors(Candidates):
    noun = "processor"
    can_do_without = True
    work_in_sets = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.mission.satellites[node].name for node in self._nodes)

    @property
    def _nodes(self) -> list[int]:
        return [node for node, satellite in enumerate(self.mission.satellites) if satellite.cores]

    def only(self, subset: Subset) -> Mission:
        nodes = self._nodes
        kept = {nodes[place] for place in subset}
        fleet = (each if node in kept else replace(each, cores=0) for node, each in enumerate(self.mission.satellites))
        return replace(self.mission, satellites=tuple(fleet))

    def eased(self, count: int) -> Self:
        """A core draws nothing while it is idle. That is no more than it would draw if chosen, or if left out."""
        fleet = tuple(replace(satellite, idle_w=0.0) for satellite in self.mission.satellites)
        return type(self)(replace(self.mission, satellites=fleet))

    def guess(self) -> list[int]:
        """By the Mb that they take themselves."""
        groups = self.mission.groups
        taken_mb = np.bincount(groups.satellite, groups.count * groups.raw_mb, len(self.mission.satellites))
        return [int(place) for place in np.argsort(-taken_mb[self._nodes], kind="stable")]


def _at_best_rates(mission: Mission) -> Contacts:
    """Each downlink at the best rate that its satellite has in that cycle.

    One sink charges energy by the mean rate, so a slow station would otherwise make a fast one dearer to send to.
    """
    contacts, horizon = mission.contacts, mission.horizon
    down = contacts.select(contacts.downlink)
    first = np.floor(down.start_s / horizon.cycle_s).astype(np.int64)
    stop = np.ceil(down.end_s / horizon.cycle_s).astype(np.int64)
    row, cycle = spread(first, np.minimum(stop, horizon.cycles))
    pieces = down.select(row)
    best_mbps = np.zeros((len(mission.satellites), horizon.cycles))
    np.maximum.at(best_mbps, (pieces.source, cycle), pieces.rate_mbps)
    start_s = np.maximum(pieces.start_s, cycle * horizon.cycle_s)
    end_s = np.minimum(pieces.end_s, (cycle + 1) * horizon.cycle_s)
    pieces = replace(pieces, start_s=start_s, end_s=end_s, rate_mbps=best_mbps[pieces.source, cycle])
    return Contacts.concatenate([contacts.select(~contacts.downlink), pieces])
