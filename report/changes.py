"""What a plan that continues another has changed."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..core.arrays import totals
from ..graph.plan import Route
from ..graph.result import Result
from ..scenario.kinds import kinds_of
from ..scenario.mission import Mission

_LEAST_MIN = 0.05  # of contact. Less is not worth a line.


def find_continued(results: Sequence[Result], number: int) -> int | None:
    """Which of the results this one continues: the one with that id, or else the one before it, if that can be."""
    result = results[number]
    if result.plan.past is None:
        return None
    if result.plan.past.continues is not None:
        for other, each in enumerate(results):
            if each.plan_id == result.plan.past.continues:
                return other
    if not number:
        return None
    then, now = results[number - 1].mission.horizon, result.mission.horizon
    is_alike = results[number - 1].plan.is_timeline == result.plan.is_timeline
    return number - 1 if is_alike and (then.start, then.cycle_s) == (now.start, now.cycle_s) else None


def list_changes(old: Result, new: Result) -> dict[str, Any]:
    """Counts are of services, unless their names say otherwise."""
    assert new.plan.past is not None
    at_s = new.plan.past.at_s
    then, now = _Fates(old, at_s), _Fates(new, at_s)
    in_both = then.delivered & now.delivered
    same = (then.ways & now.ways).total()
    return {
        "at_s": at_s,
        "past_steps": then.done.total(),
        "past_steps_changed": (then.done - now.begun).total(),
        "services_added": (now.offered - then.offered).total(),
        "services_removed": (then.offered - now.offered).total(),
        "same_route": same,
        "rerouted": in_both.total() - same,
        "newly_delivered": (now.delivered - then.delivered).total(),
        "no_longer_delivered": (then.delivered - now.delivered).total(),
        "contact_min": _contact_changes(old.mission, new.mission, at_s),
    }


class _Fates:
    """Counts of services, by keys that do not depend on a plan's own numbers."""

    def __init__(self, result: Result, at_s: float) -> None:
        self._result = result
        groups, name = result.mission.groups, result.graph.node_name
        kinds = (kind._replace(region="") for kind in kinds_of(groups))
        keys = list(zip(groups.cycle.tolist(), map(name, groups.satellite.tolist()), kinds, strict=True))
        self.offered: Counter[Hashable] = Counter()
        self.delivered: Counter[Hashable] = Counter()
        self.ways: Counter[Hashable] = Counter()
        self.begun: Counter[Hashable] = Counter()  # steps, once for each service, as is the next
        self.done: Counter[Hashable] = Counter()
        for key, count in zip(keys, groups.count.tolist(), strict=True):
            self.offered[key] += count
        for number, route in enumerate(result.plan.flown_routes):
            key, places = keys[route.group], self._places(route)
            if number < len(result.plan.routes):
                self.delivered[key] += route.count
                self.ways[key, places, tuple(step.cycle for step in route.steps)] += route.count
            for place, (start_s, end_s) in zip(places, self._spans_s(route), strict=True):
                if start_s < at_s:
                    self.begun[key, place] += route.count
                    self.done[key, place] += route.count * (end_s <= at_s)

    def _places(self, route: Route) -> tuple[tuple[str, str], ...]:
        name, stations = self._result.graph.node_name, self._result.mission.stations
        places = [(name(step.node), name(step.to)) for step in route.steps]
        if route.lands_at is not None:
            places[-1] = places[-1][0], stations[route.lands_at].name
        return tuple(places)

    def _spans_s(self, route: Route) -> list[tuple[float, float]]:
        cycle_s = self._result.graph.cycle_s
        by_cycles = [(step.cycle * cycle_s, (step.cycle + 1) * cycle_s) for step in route.steps]
        return [(timing.start_s, timing.end_s) for timing in route.times] or by_cycles


def _contact_changes(old: Mission, new: Mission, at_s: float) -> dict[str, float]:
    """By station: how many more minutes of contact it has from then on."""
    change_min: defaultdict[str, float] = defaultdict(float)
    for mission, sign in (old, -1), (new, 1):
        contacts = mission.contacts.select(mission.contacts.downlink)
        length_s = np.maximum(contacts.end_s - np.maximum(contacts.start_s, at_s), 0.0)
        by_station_s = totals(contacts.target, length_s, len(mission.stations)).tolist()
        for station, contact_s in zip(mission.stations, by_station_s, strict=True):
            change_min[station.name] += sign * contact_s / 60
    return {name: round(minutes, 3) for name, minutes in change_min.items() if abs(minutes) >= _LEAST_MIN}
