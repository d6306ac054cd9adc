"""The mission that has the old one's contacts, outages, sunlight and images until some time, and then the new one's.

Its hardware is the new one's. It has every satellite and station that either has.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Ints
from ..fleet import merge_spans
from ..kinds import kinds_of, make_groups, taken_within
from ..mission import Contacts, Groups, Mission, Satellite, Station
from ..names import natural_order
from ..places.geography import Geography
from ..tables.contacts import with_rates


@dataclass(frozen=True, eq=False)
class Renumbering:
    """By an earlier mission's numbers: those of the spliced one."""

    satellite: Ints
    station: Ints

    @classmethod
    def between(cls, earlier: Mission, spliced: Mission) -> "Renumbering":
        return cls(_places(earlier.satellites, spliced.satellites), _places(earlier.stations, spliced.stations))

    @cached_property
    def is_identity(self) -> bool:
        return all(np.array_equal(each, np.arange(len(each))) for each in (self.satellite, self.station))


@dataclass(frozen=True, eq=False)
class Splice:
    mission: Mission
    group_of_old: Ints  # by group of the old mission, or -1 if it has no image before the time
    taken_before: Ints  # by group: how many of its images, which are its first, lie before the time


def splice_missions(old: Mission, new: Mission, at_s: float) -> Splice:
    satellites = _join_satellites(old, new, at_s)
    by_name = {each.name: each for each in (*old.stations, *new.stations)}
    frame = replace(new, satellites=satellites, stations=tuple(by_name[name] for name in natural_order(by_name)))
    of_old, of_new = Renumbering.between(old, frame), Renumbering.between(new, frame)
    contacts = _join_contacts(_renumbered(old.contacts, of_old), _renumbered(new.contacts, of_new), at_s)

    earlier, earlier_s = _images(old, of_old, 0.0, at_s)
    later, later_s = _images(new, of_new, at_s, np.inf)
    both = Groups.concatenate([earlier, later])
    groups, group = make_groups(both.satellite, both.cycle, both.count, kinds_of(both), np.arange(len(both)))
    taken_s = np.concatenate([earlier_s, later_s])[np.argsort(np.repeat(group, both.count), kind="stable")]
    group_of_old = np.full(len(old.groups), -1)
    group_of_old[old.capture_times_s()[old.groups.first_service] < at_s] = group[: len(earlier)]
    taken_before = np.zeros(len(groups), np.int64)
    taken_before[group[: len(earlier)]] = earlier.count

    mission = replace(
        frame,
        contacts=with_rates(contacts, satellites),
        groups=groups,
        geography=_geography(old, new, len(satellites)),
        sunlit_s=_join_sunlight(old, new, frame, at_s),
        taken_s=None if old.taken_s is None and new.taken_s is None else taken_s,
    )
    return Splice(mission, group_of_old, taken_before)


def _places(some: Sequence[Satellite | Station], among: Sequence[Satellite | Station]) -> Ints:
    number = {each.name: place for place, each in enumerate(among)}
    return np.array([number[each.name] for each in some], np.int64)


def _join_satellites(old: Mission, new: Mission, at_s: float) -> tuple[Satellite, ...]:
    """One that a mission lacks is off for its part."""
    end_s = new.horizon.duration_s
    then, now = ({each.name: each for each in mission.satellites} for mission in (old, new))
    joined = []
    for name in natural_order(then | now):
        outages = _outages(then.get(name), 0.0, at_s) + _outages(now.get(name), at_s, end_s)
        start_pct = (then.get(name) or now[name]).battery_start_pct
        hardware = now.get(name) or replace(then[name], cores=0)  # which would go on drawing power
        joined.append(replace(hardware, outages_s=merge_spans(outages), battery_start_pct=start_pct))
    return tuple(joined)


def _outages(satellite: Satellite | None, since_s: float, until_s: float) -> list[tuple[float, float]]:
    edges_s = np.clip(satellite.outages_s if satellite else (since_s, until_s), since_s, until_s)
    return [(start_s, end_s) for start_s, end_s in edges_s.reshape(-1, 2).tolist() if start_s < end_s]


def _renumbered(contacts: Contacts, numbers: Renumbering) -> Contacts:
    target, down = contacts.target.copy(), contacts.downlink
    target[down], target[~down] = numbers.station[target[down]], numbers.satellite[target[~down]]
    return replace(contacts, source=numbers.satellite[contacts.source], target=target)


def _join_contacts(old: Contacts, new: Contacts, at_s: float) -> Contacts:
    """A contact that is under way in both, at one rate, stays in one piece, so that a transfer in it can go on."""
    old, new = old.select(old.start_s < at_s), new.select(new.end_s > at_s)
    end_s, is_joined = np.minimum(old.end_s, at_s), np.zeros(len(new), np.bool_)
    continuations = _under_way(new, at_s)
    for link, rows in _under_way(old, at_s).items():
        for row, continuation in zip(rows, continuations[link], strict=False):
            end_s[row], is_joined[continuation] = new.end_s[continuation], True
    new = replace(new, start_s=np.maximum(new.start_s, at_s)).select(~is_joined)
    return Contacts.concatenate([replace(old, end_s=end_s), new])


def _under_way(contacts: Contacts, at_s: float) -> defaultdict[tuple[int, int, bool, float], list[int]]:
    """Their rows, by ends and rate."""
    rows = np.flatnonzero((contacts.start_s < at_s) & (at_s < contacts.end_s))
    by_link = defaultdict(list)
    for row, each in zip(rows.tolist(), contacts.select(rows).rows(), strict=True):
        by_link[each.source, each.target, each.downlink, each.rate_mbps].append(row)
    return by_link


def _images(mission: Mission, numbers: Renumbering, since_s: float, until_s: float) -> tuple[Groups, Floats]:
    groups = replace(mission.groups, satellite=numbers.satellite[mission.groups.satellite])
    return taken_within(groups, mission.capture_times_s(), np.full(len(groups), since_s), np.full(len(groups), until_s))


def _join_sunlight(old: Mission, new: Mission, frame: Mission, at_s: float) -> Floats | None:
    """Energy is counted by cycle, so a cycle that has begun keeps the old."""
    if old.sunlit_s is None and new.sunlit_s is None:
        return None
    sunlit_s = np.zeros((len(frame.satellites), new.horizon.cycles))
    if new.sunlit_s is not None:
        sunlit_s[_places(new.satellites, frame.satellites)] = new.sunlit_s
    if old.sunlit_s is not None:
        cycles = min(old.horizon.cycles, new.horizon.cycles)
        remaining = {each.name for each in new.satellites}
        is_gone = np.array([each.name not in remaining for each in old.satellites])
        keeps_old = is_gone[:, None] | (np.arange(cycles) * float(new.horizon.cycle_s) < at_s)
        rows = _places(old.satellites, frame.satellites)
        sunlit_s[rows, :cycles] = np.where(keeps_old, old.sunlit_s[:, :cycles], sunlit_s[rows, :cycles])
    return sunlit_s


def _geography(old: Mission, new: Mission, satellites: int) -> Geography | None:
    """The newest that has every satellite for the whole horizon."""
    whole = (m for m in (new, old) if len(m.satellites) == satellites and m.horizon.cycles >= new.horizon.cycles)
    return next((mission.geography for mission in whole if mission.geography), None)
