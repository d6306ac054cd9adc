"""Likely causes of many breaches at once: the conventions that an outside program most often gets wrong."""

from collections.abc import Sequence
from itertools import pairwise

from ...graph.plan import Route
from ...scenario.mission import Mission
from .judging import PlacedBreach
from .sheet import NUMBERING, Sheet

_OF_SECONDS = ("duration", "order", "contact", "deadline")
_FEW_DECIMALS = 6


def find_hints(sheet: Sheet, breaches: Sequence[PlacedBreach], mission: Mission) -> list[str]:
    routes = {entry.label: entry.route for entry in sheet.entries}
    broken = [(each.kind, routes[each.route]) for each in breaches if each.route is not None]
    groups = mission.groups
    hints = []
    if any(route.steps[0].node != groups.satellite[route.group] for _, route in broken):
        hints.append(f"A route starts on a satellite that did not take its group's images. {NUMBERING}.")
    if mission.horizon.periodic and any(_goes_back(route, mission) for _, route in broken):
        hints.append("A route goes back in time. Past the end of a periodic horizon, cycles and seconds keep counting.")
    if sheet.is_timeline and any(kind in _OF_SECONDS and _looks_rounded(route) for kind, route in broken):
        hints.append(
            "Times are checked to a microsecond. If yours are rounded, write them with 9 decimals, or in full."
        )
    return hints


def _goes_back(route: Route, mission: Mission) -> bool:
    cycles = [mission.groups.cycle.item(route.group), *(step.cycle for step in route.steps)]
    return any(later < earlier for earlier, later in pairwise(cycles))


def _looks_rounded(route: Route) -> bool:
    return all(round(time_s, _FEW_DECIMALS) == time_s for each in route.times for time_s in (each.start_s, each.end_s))
