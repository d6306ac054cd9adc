"""From an old plan's past to one whole, verified plan."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ...core.progress import Progress
from ...graph.edits import Edit
from ...graph.plan import Plan
from ...graph.result import Result
from ...scenario.splice.missions import Renumbering
from ..budget import Budget
from ..catalog import Planner
from ..verify import find_breaches, verify
from .bounds import with_proof, worth_of
from .cut import Cut, cut_plan
from .history import History
from .join import Fates, join_plan
from .pieces import renumber
from .rounds import plan_in_rounds


def continue_plan(
    old: Result,
    history: History,
    edits: Sequence[Edit],
    planner: Planner,
    budget: Budget,
    progress: Progress,
    *,
    may_keep_old: bool = True,
) -> Plan:
    """With `may_keep_old` it is never worse than the old plan, if that is still valid."""
    progress.stage("Reading what the old plan has done")
    with budget.catching_interrupt() if planner.optimises else nullcontext():
        cut = cut_plan(old, history, edits)
        plan, proof = plan_in_rounds(cut, planner, budget.share(0.6 if cut.arrived else 1.0), progress)
        if _loses_any(cut, plan, cut.arrived):
            progress.note("A downlink that was cut short cannot be done again, so the images that it had landed count.")
            cut = cut_plan(old, history, edits, keeps_arrivals=True)
            plan, proof = plan_in_rounds(cut, planner, budget, progress)
    if budget.interrupted:
        progress.warn("Interrupted. This is the best plan so far.")
    unchanged = _carry_old_plan_on(cut, planner) if may_keep_old else None
    if unchanged and not worth_of(cut, plan).beats(worth_of(cut, unchanged)):
        progress.note("The old plan can still be flown, and no better one was found.")
        plan = unchanged
    landed = join_plan(cut, planner.name, Fates([], [], {}))
    plan = with_proof(cut, plan, landed, proof, optimises=planner.optimises)
    verify(cut.frame.graph, plan, cut.frame.mission)
    return plan


def _loses_any(cut: Cut, plan: Plan, services: frozenset[int]) -> bool:
    if not services:
        return False
    lost = plan.lost_routes(cut.frame.mission.groups)
    return any(not services.isdisjoint(range(first, first + route.count)) for route, first in lost)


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
