"""The images that are left to plan, as the groups of a new problem."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, spread
from ...graph.loads import Loads, list_loads
from ...graph.midway import Midway
from ...graph.plan import Route
from ...scenario.mission import Groups, Mission
from ..catalog import Planner
from .cut import Cut
from .pieces import Piece


class Lot(NamedTuple):
    """Images of one group that are at one place and stage, and can go on from the same time."""

    group: int
    is_on_board: bool  # or else they are still to be taken
    node: int
    stage: int
    ready_s: float
    pieces: list[Piece]

    @property
    def images(self) -> int:
        return sum(piece.route.count for piece in self.pieces)

    @property
    def is_block(self) -> bool:
        return _is_block(self.pieces[0])


def _is_block(piece: Piece) -> bool:
    """Whether it is several images that have taken a timeline's steps together."""
    return bool(piece.route.times) and piece.route.count > 1


def list_lots(cut: Cut, on_board: Iterable[Piece]) -> list[Lot]:
    """Of these pieces, and of all images that are still to be taken. They are in the order of their groups."""
    groups, at_s = cut.frame.mission.groups, cut.past.at_s
    alike = defaultdict(list)
    for piece in sorted(on_board, key=lambda piece: piece.first):
        route = piece.route
        ready_s = max(at_s, route.times[-1].end_s) if route.times else at_s
        block = piece.first if _is_block(piece) else None
        alike[route.group, route.end_node(groups), route.stages_in_orbit, ready_s, block].append(piece)
    lots = [Lot(group, True, node, stage, ready_s, own) for (group, node, stage, ready_s, _), own in alike.items()]
    return sorted([*lots, *_still_to_be_taken(cut)], key=lambda lot: (lot.group, not lot.is_on_board))


def _still_to_be_taken(cut: Cut) -> Iterator[Lot]:
    groups, taken = cut.frame.mission.groups, cut.splice.taken_before
    first, count = groups.first_service + taken, groups.count - taken
    for group in np.flatnonzero(count).tolist():
        piece = Piece(first.item(group), Route(group, count.item(group), ()))
        yield Lot(group, False, groups.satellite.item(group), 0, cut.past.at_s, [piece])


def to_groups(mission: Mission, lots: list[Lot], *, favours_on_board: bool = False) -> Groups:
    """With `favours_on_board`, no image that is still to be taken is worth as much as one on board."""
    groups = mission.groups.select(_column(lots, "group"))
    priority = groups.priority
    if favours_on_board:
        priority = priority + priority.max() * _column(lots, "is_on_board")
    return replace(groups, satellite=_column(lots, "node"), count=_column(lots, "images"), priority=priority)


def to_midway(mission: Mission, lots: list[Lot], planner: Planner) -> Midway:
    """Each lot's stages are counted from where it is."""
    whole, group, stage = list_loads(mission.groups), _column(lots, "group"), _column(lots, "stage")
    last_stage = whole.last_stage[group] - stage
    if not planner.others_may_process:  # the planners take a lot's place for its source
        last_stage[_column(lots, "node") != mission.groups.satellite[group]] = 0
    ahead = np.arange(whole.size_mb.shape[1])
    column = np.minimum(stage[:, None] + ahead, ahead[-1])
    size_mb = whole.size_mb[group[:, None], column] * (ahead <= last_stage[:, None])
    work_mb = whole.work_mb[group[:, None], column] * (ahead < last_stage[:, None])
    done_mb = (whole.work_mb[group] * (ahead < stage[:, None])).sum(axis=1)
    return Midway(Loads(last_stage, size_mb, work_mb), done_mb)


def capture_times_s(mission: Mission, lots: list[Lot]) -> Floats:
    pieces = [piece for lot in lots for piece in lot.pieces]
    first, count = np.array([(piece.first, piece.route.count) for piece in pieces], np.int64).T
    return mission.capture_times_s()[spread(first, first + count)[1]]


def _column(lots: list[Lot], name: str) -> Ints:
    return np.array([getattr(lot, name) for lot in lots], np.int64)
