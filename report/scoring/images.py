"""Which of its group's images each route carries. It matters in a timeline, where each is taken at its own second."""

import math
from collections.abc import Sequence
from itertools import groupby

from ...core.arrays import Floats
from ...graph.plan import Route
from ...planner.verify.spans import TOLERANCE_S
from ...scenario.mission import Mission
from .sheet import Entry, Sheet


def find_first_services(sheet: Sheet, mission: Mission) -> list[int]:
    """By entry: the number of its first service, which the others follow.

    What the file does not state is chosen in its favour. The verifier then judges the choice.
    """
    groups = mission.groups
    first_of_group = groups.first_service.tolist()
    firsts: list[int] = []
    for group, members in groupby(sheet.entries, lambda entry: entry.route.group):
        entries, first = list(members), first_of_group[group]
        if sheet.is_timeline and mission.taken_s is not None and all(each.first_service is None for each in entries):
            taken_s = mission.taken_s[first : first + groups.count[group]]
            places = _fit([entry.route for entry in entries], taken_s, 60 * groups.deadline_min.item(group))
            firsts += [first + place for place in places]
        else:
            firsts += _in_turn(entries, first)
    return firsts


def _in_turn(entries: Sequence[Entry], following: int) -> list[int]:
    firsts = []
    for entry in entries:
        firsts.append(following if entry.first_service is None else entry.first_service)
        following = firsts[-1] + entry.route.count
    return firsts


def _fit(routes: Sequence[Route], taken_s: Floats, deadline_s: float) -> list[int]:
    """By route: the place of its first image. They take their turns as numbered, as they start, or as they land."""
    numbered = range(len(routes))
    by_start = sorted(numbered, key=lambda at: routes[at].times[0].start_s)
    by_landing = sorted(numbered, key=lambda at: routes[at].times[-1].end_s)
    best: list[int] = []
    fewest_misfits = math.inf
    for order in (numbered, by_start, by_landing):
        places, misfits = _deal(routes, order, taken_s, deadline_s)
        if misfits < fewest_misfits:
            best, fewest_misfits = places, misfits
        if not misfits:
            break
    return best


def _deal(routes: Sequence[Route], order: Sequence[int], taken_s: Floats, deadline_s: float) -> tuple[list[int], int]:
    """Each route takes the oldest images that it lands in time. Also counts the routes that do not fit theirs."""
    places = [0] * len(routes)
    spare = len(taken_s) - sum(route.count for route in routes)
    following = misfits = 0
    for at in order:
        route = routes[at]
        oldest = int(taken_s.searchsorted(route.times[-1].end_s - deadline_s - TOLERANCE_S))
        not_yet_taken = int(taken_s.searchsorted(route.times[0].start_s + TOLERANCE_S, side="right"))
        skipped = max(oldest - following, 0)
        fits = skipped <= max(spare, 0) and following + skipped + route.count <= not_yet_taken
        if fits:
            following += skipped
            spare -= skipped
        else:
            misfits += 1
        places[at] = following
        following += route.count
    return places, misfits
