"""What an old plan has done by the time that a new one takes over, and where that leaves its images."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.errors import InputError
from ...graph.battery import room
from ...graph.edits import Edit
from ...graph.past import Past, cycles_begun
from ...graph.plan import LOST, Plan, Route
from ...graph.problem import ENERGY, LINK, PROCESSOR
from ...graph.result import Result
from ...graph.usage import Usage
from ...scenario.splice.missions import Renumbering, Splice
from .history import History
from .pieces import Piece, renumber
from .under_way import PROCESSOR_KEYS, RADIO_KEYS, can_finish, find_changed, is_under_way, waste_of

_SHORTFALL = 1e-8  # as a share of a limit. Less than this is rounding.


@dataclass(frozen=True, eq=False)
class Cut:
    old: Result
    splice: Splice
    frame: Result  # the whole horizon's mission, edits and past, with no routes
    pieces: list[Piece]  # of every image that has been taken and was not rejected
    gave_up_steps: bool = False

    @property
    def past(self) -> Past:
        assert self.frame.plan.past is not None
        return self.frame.plan.past

    @property
    def cycle(self) -> int:
        """The first in which the new plan can do anything."""
        return cycles_begun(self.past.at_s + 1e-6, self.frame.graph.cycle_s) - 1

    @property
    def keeps_old_plan_open(self) -> bool:
        """Whether a rest could go on as the old plan does, as far as steps and hardware that are in use now go."""
        if not self.frame.plan.is_timeline:
            return True
        mission = self.frame.mission
        has_new_parts = find_changed(mission, self.past, PROCESSOR_KEYS + RADIO_KEYS).any()
        return set(self.old.mission.stations) <= set(mission.stations) and not (self.gave_up_steps or has_new_parts)

    @cached_property
    def lost_earlier(self) -> set[int]:
        """The services that the old plan had lost."""
        lost = _list_pieces(self.old, _lost_routes(self.old), self.splice, self.past.at_s)
        return {service for first, route in lost for service in range(first, first + route.count)}

    @cached_property
    def usage(self) -> Usage:
        return self.frame.usage_of([piece.route for piece in self.pieces if piece.route.steps])


def cut_plan(old: Result, history: History, edits: Sequence[Edit]) -> Cut:
    """Raises InputError if a satellite could not even idle from there on."""
    splice, past = history
    plan = Plan(old.plan.planner, (), (), by_cycles=old.plan.by_cycles, past=past)
    # What was lost is on board again, and gets another chance.
    routes = *zip(old.plan.routes, old.first_services, strict=True), *_lost_routes(old)
    pieces = list(_list_pieces(old, routes, splice, past.at_s))
    cut = Cut(old, splice, Result(splice.mission, plan, tuple(edits)), pieces)
    under_way = [number for number, piece in enumerate(cut.pieces) if is_under_way(piece, past.at_s)]
    finishing = can_finish(cut.frame, past, [cut.pieces[number] for number in under_way])
    cut = _give_up(cut, [number for number, can in zip(under_way, finishing, strict=True) if not can])

    short = _overdrawn_satellites(cut)
    going_on = (number for number in under_way if is_under_way(cut.pieces[number], past.at_s))
    cut = _give_up(cut, [number for number in going_on if cut.pieces[number].route.steps[-1].node in short])
    for node in _overdrawn_satellites(cut):
        raise InputError(
            f"With the charge that the old plan leaves it, {cut.frame.graph.node_name(node)!r} cannot even feed its "
            "idle cores under the new scenario. Lower its battery_reserve_pct, idle_w or cores, or make --at earlier."
        )
    return cut


def _lost_routes(old: Result) -> list[tuple[Route, int]]:
    """Each with its first service."""
    rejections = zip(old.plan.rejections, old.first_rejected, strict=True)
    return [(each.route, first) for each, first in rejections if each.cause == LOST]


def _list_pieces(old: Result, routes: Sequence[tuple[Route, int]], splice: Splice, at_s: float) -> Iterator[Piece]:
    """Of these routes and first services: the images that have been taken, with the steps that they have begun."""
    numbers, groups = Renumbering.between(old.mission, splice.mission), splice.mission.groups
    first_then, first_now = old.mission.groups.first_service.tolist(), groups.first_service.tolist()
    group_of, taken = splice.group_of_old.tolist(), splice.taken_before.tolist()
    begun = cycles_begun(at_s, old.mission.horizon.cycle_s)
    for route, first in routes:
        group, place = group_of[route.group], first - first_then[route.group]
        if group < 0 or place >= taken[group]:
            continue
        if old.plan.is_timeline:
            steps = bisect_left(route.times, at_s, key=lambda timing: timing.start_s)
        else:
            steps = bisect_left(route.steps, begun, key=lambda step: step.cycle)
        route = replace(route, count=min(route.count, taken[group] - place))  # only one without steps can be cut so
        yield Piece(first_now[group] + place, renumber(route, group, numbers)).up_to(steps)


def _give_up(cut: Cut, numbers: list[int]) -> Cut:
    """Without the last step of these pieces. Its energy stays spent."""
    if not numbers:
        return cut
    pieces = list(cut.pieces)
    waste = tuple(waste_of(cut.frame, cut.past, [pieces[number] for number in numbers]))
    for number in numbers:
        pieces[number] = pieces[number].up_to(len(pieces[number].route.steps) - 1)
    plan = replace(cut.frame.plan, past=replace(cut.past, waste=cut.past.waste + waste))
    return Cut(cut.old, cut.splice, replace(cut.frame, plan=plan), pieces, gave_up_steps=True)


def _overdrawn_satellites(cut: Cut) -> list[int]:
    problem = cut.frame.problem
    resources = problem.resources
    usable_j = np.append(problem.batteries.usable_j, 0.0)[problem.battery_of]
    is_short = room(problem, cut.usage.taken) < -_SHORTFALL * (resources.capacity + usable_j)
    counts = (resources.are(ENERGY) | resources.are(LINK) | resources.are(PROCESSOR)) & (resources.cycle >= cut.cycle)
    owners: list[int] = np.unique(resources.owner[is_short & counts]).tolist()
    return owners
