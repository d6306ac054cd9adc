"""What an old plan has done by the time that a new one takes over, and where that leaves its images."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from ...core.errors import InputError
from ...graph.battery import room
from ...graph.edits import Edit
from ...graph.past import Past, cycles_begun
from ...graph.plan import Plan, Route
from ...graph.problem import ENERGY, LINK, PROCESSOR
from ...graph.result import Result
from ...graph.usage import Usage
from ...scenario.splice.missions import Renumbering, Splice
from .history import History
from .pieces import Piece, part_of, renumber
from .under_way import PROCESSOR_KEYS, RADIO_KEYS, can_finish, find_changed, is_under_way, waste_of

_SHORTFALL = 1e-8  # as a share of a limit. Less than this is rounding.


@dataclass(frozen=True, eq=False)
class Cut:
    old: Result
    splice: Splice
    frame: Result  # the whole horizon's mission, edits and past, with no routes
    pieces: list[Piece]  # of every image that has been taken and was not rejected
    gave_up_steps: bool = False
    arrived: frozenset[int] = frozenset()  # the services that a downlink had landed before it was given up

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
        mission, old, keys = self.frame.mission, self.old, PROCESSOR_KEYS + RADIO_KEYS
        has_new_parts = bool(find_changed(mission, self.past, keys).any())
        if old.plan.past and old.plan.past.at_s <= self.past.at_s:  # it may know of them already
            parts = attrgetter("name", *keys)
            has_new_parts = not set(map(parts, old.mission.satellites)) <= set(map(parts, mission.satellites))
        return set(old.mission.stations) <= set(mission.stations) and not (self.gave_up_steps or has_new_parts)

    @cached_property
    def lost_earlier(self) -> set[int]:
        """The services that the old plan had lost."""
        lost = _list_pieces(self.old, self.old.plan.lost_routes(self.old.mission.groups), self.splice, self.past.at_s)
        return {service for first, route in lost for service in range(first, first + route.count)}

    @cached_property
    def usage(self) -> Usage:
        return self.frame.usage_of([piece.route for piece in self.pieces if piece.route.steps])


def cut_plan(old: Result, history: History, edits: Sequence[Edit], *, keeps_arrivals: bool = False) -> Cut:
    """Raises InputError if a satellite could not even idle from there on.

    A downlink that is given up is done again as a whole. With `keeps_arrivals`, the images that are down stay down.
    """
    splice, past = history
    plan = Plan(old.plan.planner, (), (), by_cycles=old.plan.by_cycles, past=past)
    # What was lost is on board again, and gets another chance.
    routes = *zip(old.plan.routes, old.first_services, strict=True), *old.plan.lost_routes(old.mission.groups)
    pieces = list(_list_pieces(old, routes, splice, past.at_s))
    cut = Cut(old, splice, Result(splice.mission, plan, tuple(edits)), pieces)
    under_way = [number for number, piece in enumerate(cut.pieces) if is_under_way(piece, past.at_s)]
    finishing = can_finish(cut.frame, past, [cut.pieces[number] for number in under_way])
    cut = _give_up(cut, [number for number, can in zip(under_way, finishing, strict=True) if not can], keeps_arrivals)

    short = _overdrawn_satellites(cut)
    going_on = (number for number in under_way if is_under_way(cut.pieces[number], past.at_s))
    cut = _give_up(
        cut, [number for number in going_on if cut.pieces[number].route.steps[-1].node in short], keeps_arrivals
    )
    for node in _overdrawn_satellites(cut):
        raise InputError(
            f"Under the new scenario, {cut.frame.graph.node_name(node)!r} cannot even feed its idle cores "
            "from --at on. Lower its idle_w, cores or battery_reserve_pct, or make --at earlier."
        )
    return cut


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


def _give_up(cut: Cut, numbers: list[int], keeps_arrivals: bool) -> Cut:
    """Without the last step of these pieces, whose energy stays spent. The other pieces keep their numbers."""
    if not numbers:
        return cut
    pieces, arrived, cycle_s = list(cut.pieces), set(cut.arrived), cut.frame.graph.cycle_s
    for number in numbers:
        first, route = pieces[number]
        down = _count_arrived(pieces[number], cut.past.at_s)
        if keeps_arrivals and down:
            pieces.append(Piece(first, part_of(route, 0, down, cycle_s)))
            pieces[number] = Piece(first + down, part_of(route, down, route.count - down, cycle_s))
        else:
            arrived.update(range(first, first + down))
    waste = tuple(waste_of(cut.frame, cut.past, [pieces[number] for number in numbers]))
    for number in numbers:
        pieces[number] = pieces[number].up_to(len(pieces[number].route.steps) - 1)
    frame = replace(cut.frame, plan=replace(cut.frame.plan, past=replace(cut.past, waste=cut.past.waste + waste)))
    return Cut(cut.old, cut.splice, frame, pieces, gave_up_steps=True, arrived=frozenset(arrived))


def _count_arrived(piece: Piece, at_s: float) -> int:
    """How many of its images its last step, which is under way, has brought to the ground."""
    start_s, end_s, *_ = piece.route.times[-1]
    through = int(piece.route.count * (at_s - start_s) / (end_s - start_s) + 1e-9)
    return min(through, piece.route.count - 1) if piece.has_landed else 0


def _overdrawn_satellites(cut: Cut) -> list[int]:
    problem = cut.frame.problem
    resources = problem.resources
    usable_j = np.append(problem.batteries.usable_j, 0.0)[problem.battery_of]
    is_short = room(problem, cut.usage.taken) < -_SHORTFALL * (resources.capacity + usable_j)
    counts = (resources.are(ENERGY) | resources.are(LINK) | resources.are(PROCESSOR)) & (resources.cycle >= cut.cycle)
    owners: list[int] = np.unique(resources.owner[is_short & counts]).tolist()
    return owners
