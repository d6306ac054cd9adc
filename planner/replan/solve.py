"""From an old plan's past to one whole, verified plan."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ...core.progress import Progress
from ...graph.plan import Plan
from ...graph.tabulate import build_problem
from ...scenario.splice.missions import Renumbering
from ..budget import Budget
from ..catalog import Planner
from ..reach import find_reachable
from ..solve import find_plan
from ..verify import InvalidPlan, find_breaches, verify
from .bounds import Proof, with_proof, worth_of
from .cut import Cut
from .join import Fates, join_plan, read_fates
from .pieces import Piece, renumber
from .rest import build_rest

FAIR_ROUNDS = 2  # After so many, images on board come first, or each round could lose a few more of them.
ROUND_SHARE = 0.8  # of the time that is left, if another round may follow


def plan_the_rest(cut: Cut, planner: Planner, budget: Budget, progress: Progress, *, may_keep_old: bool = True) -> Plan:
    """With `may_keep_old` it is never worse than the old plan, if that is still valid."""
    frame = cut.frame
    with budget.catching_interrupt() if planner.optimises else nullcontext():
        plan, proof = _plan_in_rounds(cut, planner, budget, progress)
    if budget.interrupted:
        progress.warn("Interrupted. This is the best plan so far.")
    old = _carry_old_plan_on(cut, planner) if may_keep_old else None
    if old and not worth_of(cut, plan).beats(worth_of(cut, old)):
        progress.note("The old plan can still be flown, and no better one was found.")
        plan = old
    landed = join_plan(cut, planner.name, Fates([], [], {}))
    plan = with_proof(cut, plan, landed, proof, optimises=planner.optimises)
    verify(frame.graph, plan, frame.mission)
    return plan


def _plan_in_rounds(cut: Cut, planner: Planner, budget: Budget, progress: Progress) -> tuple[Plan, Proof | None]:
    """A planner takes a rejection to be free, but a lost image holds memory. If that overflows, plan around it."""
    frame = cut.frame
    on_board, lost = _part_by_reach(cut, planner)
    proof, rounds = None, 0
    while True:
        fates = Fates([], [], {})
        if rest := build_rest(cut, on_board, lost, planner, favours_on_board=rounds >= FAIR_ROUNDS):
            share = budget.share(ROUND_SHARE if on_board else 1.0)
            found = find_plan(rest.graph, planner, share, progress, rest.mission)
            proof, fates = proof or Proof(rest, found), read_fates(rest, found)
        plan = join_plan(cut, planner.name, fates._replace(lost=lost + fates.lost))
        progress.stage("Verifying the plan")
        if not (breaches := find_breaches(frame.graph, plan, frame.mission)):
            return plan, proof
        progress.note("Lost images take up memory that the plan needs, so it is made again around them.")
        if fates.lost:
            on_board, given_up = _still_on_board(cut, fates), fates.lost
        else:  # what was lost earlier has overflowed a memory since, and so was never all there
            given_up = [piece for piece in on_board if piece.first in cut.lost_earlier]
            on_board = [piece for piece in on_board if piece.first not in cut.lost_earlier]
        if not given_up or any(breach.kind != "memory" for breach in breaches):
            raise InvalidPlan(breaches)
        lost, rounds = lost + given_up, rounds + 1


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


def _carry_old_plan_on(cut: Cut, planner: Planner) -> Plan | None:
    """None unless it has the same images, and passes the verifier under the new scenario."""
    old, mission = cut.old, cut.frame.mission
    numbers = Renumbering.between(old.mission, mission)
    groups = replace(old.mission.groups, satellite=numbers.satellite[old.mission.groups.satellite])
    same_images = groups.to_bytes() == mission.groups.to_bytes() and (
        not old.plan.is_timeline or np.array_equal(old.mission.capture_times_s(), mission.capture_times_s())
    )
    if not same_images or not cut.keeps_old_plan_open:
        return None
    routes = tuple(replace(renumber(each, each.group, numbers), skipped=each.skipped) for each in old.plan.routes)
    rejections = tuple(replace(each, steps=renumber(each.route, 0, numbers).steps) for each in old.plan.rejections)
    plan = replace(cut.frame.plan, planner=planner.name, routes=routes, rejections=rejections)
    return None if find_breaches(cut.frame.graph, plan, mission) else plan
