"""What a replanned plan knows of its past, beyond its routes and its mission."""

import json
import math
import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from ..core.arrays import Floats
from ..scenario.mission import Mission, Satellite, Station


@dataclass(frozen=True)
class Era:
    """The satellites and stations that were not yet as the mission has them."""

    until_s: float
    satellites: tuple[Satellite, ...] = ()  # without their outages, which are the mission's
    stations: tuple[Station, ...] = ()

    def applied_to(self, mission: Mission) -> Mission:
        satellites = {each.name: each for each in self.satellites}
        stations = {each.name: each for each in self.stations}
        return replace(
            mission,
            satellites=tuple(replace(satellites.get(s.name, s), outages_s=s.outages_s) for s in mission.satellites),
            stations=tuple(stations.get(each.name, each) for each in mission.stations),
        )


@dataclass(frozen=True)
class Waste:
    """The part of a timeline's step that was done before it had to be given up."""

    satellite: str
    start_s: float
    end_s: float
    power_w: float


@dataclass(frozen=True)
class Past:
    at_s: float  # when the plan took over
    continues: str | None = None  # the id of the plan that it took over from, if that was stored
    eras: tuple[Era, ...] = ()  # in order of time
    waste: tuple[Waste, ...] = ()


def cycles_begun(time_s: float, cycle_s: float) -> int:
    """How many cycles have begun before this time, which is also the number of the next."""
    return math.ceil(time_s / cycle_s - 1e-9)


def list_eras(mission: Mission, past: Past | None) -> Iterator[tuple[slice, Mission]]:
    """The cycles of each era, with the mission as it was then. A cycle keeps the hardware that it began with."""
    first = 0
    for era in past.eras if past else ():
        stop = cycles_begun(era.until_s, mission.horizon.cycle_s)
        yield slice(first, stop), era.applied_to(mission)
        first = stop
    yield slice(first, mission.horizon.cycles), mission


def hardware_by_cycle(mission: Mission, past: Past | None, key: str) -> Floats:
    """(satellites, cycles): a field of `Satellite`, with NaN for None."""
    values = np.zeros((len(mission.satellites), mission.horizon.cycles))
    for cycles, then in list_eras(mission, past):
        values[:, cycles] = np.array([getattr(each, key) for each in then.satellites], np.float64)[:, None]
    return values


def wasted_j(mission: Mission, past: Past) -> Floats:
    """By satellite and cycle."""
    number = {each.name: row for row, each in enumerate(mission.satellites)}
    edges_s = np.arange(mission.horizon.cycles + 1) * mission.horizon.cycle_s
    energy_j = np.zeros((len(number), mission.horizon.cycles))
    for waste in past.waste:
        energy_j[number[waste.satellite]] += waste.power_w * np.diff(edges_s.clip(waste.start_s, waste.end_s))
    return energy_j


def changes_text(past: Past | None) -> str | None:
    """The eras and the waste as JSON, or None if there are none. The rest of a past is in its plan's summary."""
    if past is None or not (past.eras or past.waste):
        return None
    return TypeAdapter(Past).dump_json(past, include={"eras", "waste"}, indent=2).decode() + "\n"


def read_past(summary: Mapping[str, Any], changes: str | bytes | None, mission: Mission) -> Past | None:
    """Raises ValueError unless `changes` is what `changes_text` wrote for this mission."""
    if summary.get("replanned_at_s") is None:
        return None
    stated = {"at_s": summary["replanned_at_s"], "continues": summary.get("continues")}
    found = json.loads(changes or "{}")
    past = TypeAdapter(Past).validate_python(found | stated if isinstance(found, dict) else found)
    names = {each.name for each in mission.satellites}
    times_s = [0.0, *(era.until_s for era in past.eras), past.at_s, mission.horizon.duration_s]
    if not all(map(operator.le, times_s, times_s[1:])) or any(each.satellite not in names for each in past.waste):
        raise ValueError("its times or its names do not fit the scenario")
    return past
