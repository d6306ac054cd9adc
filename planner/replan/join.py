"""One whole plan, of the past and a plan for the rest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ...graph.plan import LOST, NO_CAPACITY, Plan, Rejection, Route
from .cut import Cut
from .lots import Lot
from .pieces import Piece, part_of
from .rest import Rest


class Fates(NamedTuple):
    """Of the images that a rest holds."""

    delivered: list[Piece]
    lost: list[Piece]
    causes: dict[int, str]  # by group: why images that are still to be taken are rejected


def read_fates(rest: Rest, plan: Plan) -> Fates:
    """`plan` is that of the rest."""
    routes = defaultdict(list)
    for route in plan.routes:
        routes[route.group].append(route)
    causes = {rest.lots[each.group].group: each.cause for each in plan.rejections}
    fates = Fates([], [], causes)
    for number, lot in enumerate(rest.lots):
        for piece in _carry_on(lot, routes[number], rest.graph.cycle_s):
            if piece.has_landed:
                fates.delivered.append(piece)
            elif lot.is_on_board:
                fates.lost.append(piece)
    return fates


def _carry_on(lot: Lot, routes: list[Route], cycle_s: float) -> Iterator[Piece]:
    """The lot's pieces, cut wherever a route of the rest begins or ends, each with that route's steps added."""
    pieces = iter(lot.pieces)
    piece, used = next(pieces), 0
    for onward in _with_gaps(routes, lot.images):
        taken = 0
        while taken < onward.count:
            if used == piece.route.count:
                piece, used = next(pieces), 0
            count = min(onward.count - taken, piece.route.count - used)
            before, after = part_of(piece.route, used, count, cycle_s), part_of(onward, taken, count, cycle_s)
            route = Route(lot.group, count, before.steps + after.steps, before.times + after.times, after.station)
            yield Piece(piece.first + used, route)
            used, taken = used + count, taken + count


def _with_gaps(routes: list[Route], images: int) -> Iterator[Route]:
    """With a route of no steps for each run of images that has none."""
    for route in routes:
        if route.skipped:
            yield Route(route.group, route.skipped, ())
        yield route
        images -= route.skipped + route.count
    if images:
        yield Route(0, images, ())


def join_plan(cut: Cut, planner: str, fates: Fates) -> Plan:
    """Without bounds. `fates` must cover all that is on board."""
    groups, is_timeline = cut.frame.mission.groups, cut.frame.plan.is_timeline
    causes = _old_causes(cut) | fates.causes
    by_group = defaultdict(list)
    for piece in (*(each for each in cut.pieces if each.has_landed), *fates.delivered, *fates.lost):
        by_group[piece.route.group].append(piece)
    routes: list[Route] = []
    rejections: list[Rejection] = []
    for group, (first, count) in enumerate(zip(groups.first_service.tolist(), groups.count.tolist(), strict=True)):
        pieces = sorted(by_group[group], key=lambda piece: piece.first)
        if not is_timeline:
            pieces = list(_close_up(pieces, first))
        routes += _list_routes(pieces, first)
        rejections += _list_rejections(pieces, range(first, first + count), group, causes.get(group, NO_CAPACITY))
    return replace(cut.frame.plan, planner=planner, routes=tuple(routes), rejections=tuple(rejections))


def _old_causes(cut: Cut) -> dict[int, str]:
    group_of = cut.splice.group_of_old.tolist()
    return {group_of[each.group]: each.cause for each in cut.old.plan.rejections if each.cause != LOST}


def _close_up(pieces: Iterable[Piece], first: int) -> Iterator[Piece]:
    """By cycles a group's images are all alike, so each path needs one route, and those that land come first."""
    counts: defaultdict[Route, int] = defaultdict(int)
    for piece in sorted(pieces, key=lambda piece: not piece.has_landed):
        counts[replace(piece.route, count=0)] += piece.route.count
    for route, count in counts.items():
        yield Piece(first, replace(route, count=count))
        first += count


def _list_routes(pieces: list[Piece], following: int) -> Iterator[Route]:
    for piece in pieces:
        if piece.has_landed:
            yield piece.route if piece.first == following else replace(piece.route, skipped=piece.first - following)
            following = piece.first + piece.route.count


def _list_rejections(pieces: list[Piece], services: range, group: int, cause: str) -> list[Rejection]:
    """One for each run of images with the same fate."""
    rejections: list[Rejection] = []
    following, lost_until = services.start, -1  # the end of the last rejection, if that is lost without steps
    for piece in pieces:
        route = piece.route
        if piece.first > following:
            rejections.append(Rejection(group, piece.first - following, cause))
        following = piece.first + route.count
        if piece.has_landed:
            continue
        joined = rejections.pop().count if piece.first == lost_until and not route.steps else 0
        rejections.append(Rejection(group, joined + route.count, LOST, route.steps, route.times))
        lost_until = -1 if route.steps else following
    if following < services.stop:
        rejections.append(Rejection(group, services.stop - following, cause))
    return rejections
