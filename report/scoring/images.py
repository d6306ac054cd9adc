"""Which of its group's images each route carries. It matters in a timeline, where each is taken at its own second."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ...core.arrays import Floats
from ...graph.plan import Route
from ...planner.verify.spans import TOLERANCE_S
from ...scenario.mission import Mission
from .sheet import Entry, Sheet


class _Want(NamedTuple):
    """So many neighbouring images, from among those that a route could carry. Places count within the group."""

    images: int
    first: int
    stop: int


def assign_images(sheet: Sheet, mission: Mission, *, newest: bool = False) -> list[Entry]:
    """The entries, each with its `first_service`, in the order of their groups and then of those.

    Where the file does not say, routes get the oldest images that suit them, or else the `newest`. The verifier then
    judges the choice.
    """
    groups = mission.groups
    first_of_group = groups.first_service.tolist()
    assigned: list[Entry] = []
    for group, members in groupby(sheet.entries, lambda entry: entry.route.group):
        entries, least = list(members), first_of_group[group]
        if sheet.is_timeline and mission.taken_s is not None and all(each.first_service is None for each in entries):
            taken_s = mission.taken_s[least : least + groups.count[group]]
            places = _fit([entry.route for entry in entries], taken_s, 60 * groups.deadline_min.item(group), newest)
            firsts = [least + place for place in places]
        else:
            firsts = _in_turn(entries, least)
        in_order = sorted(zip(firsts, entries, strict=True), key=lambda pair: pair[0])
        assigned += [entry._replace(first_service=first) for first, entry in in_order]
    return assigned


def _in_turn(entries: Sequence[Entry], following: int) -> list[int]:
    firsts = []
    for entry in entries:
        firsts.append(following if entry.first_service is None else entry.first_service)
        following = firsts[-1] + entry.route.count
    return firsts


def _fit(routes: Sequence[Route], taken_s: Floats, deadline_s: float, newest: bool) -> list[int]:
    """By route: the place of its first image. They take their turns as numbered, as they start, or as they land."""
    wants, images = [_want(route, taken_s, deadline_s) for route in routes], len(taken_s)
    if newest:  # the same, with places counted from the end
        wants = [_Want(want.images, images - want.stop, images - want.first) for want in wants]
    numbered = range(len(routes))
    by_start = sorted(numbered, key=lambda at: routes[at].times[0].start_s)
    by_landing = sorted(numbered, key=lambda at: routes[at].times[-1].end_s)
    best: list[int] = []
    fewest_misfits = math.inf
    for order in (by_start[::-1], by_landing[::-1], numbered[::-1]) if newest else (numbered, by_start, by_landing):
        places, misfits = _deal(wants, order, images)
        if misfits < fewest_misfits:
            best, fewest_misfits = places, misfits
        if not misfits:
            break
    return [images - place - want.images for place, want in zip(best, wants, strict=True)] if newest else best


def _want(route: Route, taken_s: Floats, deadline_s: float) -> _Want:
    oldest = taken_s.searchsorted(route.times[-1].end_s - deadline_s - TOLERANCE_S)
    not_yet_taken = taken_s.searchsorted(route.times[0].start_s + TOLERANCE_S, side="right")
    return _Want(route.count, int(oldest), int(not_yet_taken))


def _deal(wants: Sequence[_Want], order: Sequence[int], images: int) -> tuple[list[int], int]:
    """Each in turn takes the first images that suit it. Also counts those that get others."""
    places = [0] * len(wants)
    spare = max(images - sum(want.images for want in wants), 0)
    following = misfits = 0
    for at in order:
        want = wants[at]
        skipped = max(want.first - following, 0)
        if skipped <= spare and following + skipped + want.images <= want.stop:
            following += skipped
            spare -= skipped
        else:
            misfits += 1
        places[at] = following
        following += want.images
    return places, misfits
