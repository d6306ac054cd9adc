"""Plans the rest until it fits beside its lost images.

A planner takes a rejection to be free, but an image that is lost goes on holding memory.
"""

from typing import NamedTuple

import numpy as np

from ...core.progress import Progress
from ...graph.plan import Plan
from ...graph.tabulate import build_problem
from ..budget import Budget
from ..catalog import Planner
from ..reach import find_reachable
from ..solve import find_plan
from ..verify import Breach, InvalidPlan, find_breaches
from .bounds import Proof, worth_of
from .cut import Cut
from .join import Fates, join_plan, read_fates
from .pieces import Piece
from .rest import build_rest

ROUND_SHARE = 0.7  # of the time that is left, if another round may follow


class _Round(NamedTuple):
    on_board: list[Piece]  # which it has planned
    lost: list[Piece]  # which it had given up beforehand
    proof: Proof | None
    fates: Fates
    plan: Plan
    breaches: list[Breach]


def plan_in_rounds(cut: Cut, planner: Planner, budget: Budget, progress: Progress) -> tuple[Plan, Proof | None]:
    """If the first plan overflows, the better of two: one around its losses, and one that favours what is on board."""
    rounds = _Rounds(cut, planner, progress)
    on_board, lost = _part_by_reach(cut, planner)
    first = rounds.plan(on_board, lost, budget, favours_on_board=False)
    if not first.breaches:
        return first.plan, first.proof
    progress.note("Lost images take up memory that the plan needs, so it is made again around them.")
    half = budget.share(0.5)
    saving_them = rounds.settle(rounds.plan(on_board, lost, half, favours_on_board=True), half)
    around = rounds.settle(rounds.go_on(first, budget, favours_on_board=False), budget)
    return around if worth_of(cut, around).beats(worth_of(cut, saving_them)) else saving_them, first.proof


class _Rounds:
    def __init__(self, cut: Cut, planner: Planner, progress: Progress) -> None:
        self._cut, self._planner, self._progress = cut, planner, progress

    def plan(self, on_board: list[Piece], lost: list[Piece], budget: Budget, *, favours_on_board: bool) -> _Round:
        cut, planner = self._cut, self._planner
        proof, fates = None, Fates([], [], {})
        if rest := build_rest(cut, on_board, lost, planner, favours_on_board=favours_on_board):
            share = budget.share(ROUND_SHARE if on_board else 1.0)
            found = find_plan(rest.graph, planner, share, self._progress, rest.mission)
            proof, fates = Proof(rest, found), read_fates(rest, found)
        plan = join_plan(cut, planner.name, fates._replace(lost=lost + fates.lost))
        self._progress.stage("Verifying the plan")
        breaches = find_breaches(cut.frame.graph, plan, cut.frame.mission)
        if any(breach.kind != "memory" for breach in breaches):
            raise InvalidPlan(breaches)
        return _Round(on_board, lost, proof, fates, plan, breaches)

    def go_on(self, last: _Round, budget: Budget, *, favours_on_board: bool) -> _Round:
        """With what the last round has lost given up for good."""
        on_board, given_up = _still_on_board(self._cut, last.fates), last.fates.lost
        if not given_up:  # then what was lost earlier has overflowed a memory since, and so was never all there
            given_up = [piece for piece in last.on_board if piece.first in self._cut.lost_earlier]
            on_board = [piece for piece in last.on_board if piece.first not in self._cut.lost_earlier]
        if not given_up:
            raise InvalidPlan(last.breaches)
        return self.plan(on_board, last.lost + given_up, budget, favours_on_board=favours_on_board)

    def settle(self, last: _Round, budget: Budget) -> Plan:
        """Images on board come first here, or each round could lose a few more of them."""
        while last.breaches:
            last = self.go_on(last, budget, favours_on_board=True)
        return last.plan


def _part_by_reach(cut: Cut, planner: Planner) -> tuple[list[Piece], list[Piece]]:
    """The pieces on board from which contacts still lead to a station in time, and the others."""
    rest = build_rest(cut, [piece for piece in cut.pieces if not piece.has_landed], [], planner)
    parts: tuple[list[Piece], list[Piece]] = [], []
    if rest:
        reachable = find_reachable(build_problem(rest.graph, timeline=rest.mission is not None))
        for lot, can_land in zip(rest.lots, reachable.tolist(), strict=True):
            parts[not can_land].extend(lot.pieces if lot.is_on_board else ())
    return parts


def _still_on_board(cut: Cut, fates: Fates) -> list[Piece]:
    """Those that the rest delivers, as they were before it."""
    earlier = sorted((piece for piece in cut.pieces if not piece.has_landed), key=lambda piece: piece.first)
    firsts = np.array([piece.first for piece in earlier])
    pieces = []
    for piece in fates.delivered:
        origin = earlier[firsts.searchsorted(piece.first, "right") - 1]
        if 0 <= piece.first - origin.first < origin.route.count:
            pieces.append(piece.up_to(len(origin.route.steps)))
    return pieces
