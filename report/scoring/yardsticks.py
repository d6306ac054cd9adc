"""What `gsesh` and `optimal` make of the same problem, and which of the bounds hold for the routes."""

import time
from dataclasses import replace
from typing import Any

from ...core.progress import QUIET, Progress
from ...graph.plan import Plan
from ...graph.result import Result
from ...planner.budget import Budget
from ...planner.catalog import find_planner
from ...planner.replan.history import write_history
from ...planner.replan.solve import continue_plan
from ...planner.solve import solve
from ...planner.verify import TOLERANCE
from ...planner.verify.claims import false_claims
from ...planner.warmup import compile_for

OPTIMAL = "optimal"
YARDSTICKS = ("gsesh", OPTIMAL)
_LEAST_LIMIT_S = 1e-3  # a planner with no time left still gives a plan, and bounds that are true


class _Relay(Progress):
    """Says whose stage it is, and notices a Ctrl-C that the planner has caught."""

    def __init__(self, progress: Progress, planner: str) -> None:
        self._progress, self._planner = progress, planner
        self.interrupted = False

    def stage(self, title: str, total: float | None = None) -> None:
        self._progress.stage(f"{self._planner}: {title}", total)

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        self._progress.update(done, detail)

    def note(self, message: str) -> None:
        self._progress.note(message)

    def warn(self, message: str) -> None:
        self.interrupted |= message.startswith("Interrupted")
        self._progress.warn(f"{self._planner}: {message}")


def plan_yardsticks(own: Result, time_limit_s: float | None, gap_pct: float, progress: Progress) -> dict[str, Result]:
    """By planner, of the same kind as `own`. They share the time limit. Ctrl-C leaves out those with no plan yet."""
    results: dict[str, Result] = {}
    try:
        compile_for(find_planner(OPTIMAL), own.graph, own.plan.is_timeline, progress)
        budget = Budget(time_limit_s)
        for planner in YARDSTICKS:
            relay, began = _Relay(progress, planner), time.perf_counter()
            left_s = None if time_limit_s is None else max(budget.left_s, _LEAST_LIMIT_S)
            plan = _plan_alike(own, planner, left_s, gap_pct, relay)
            results[planner] = Result(own.mission, plan, own.edits, {"solve": round(time.perf_counter() - began, 3)})
            if relay.interrupted:
                break
    except KeyboardInterrupt:
        pass
    if missing := [planner for planner in YARDSTICKS if planner not in results]:
        progress.warn(f"Interrupted, so the routes are not compared with {' or '.join(missing)}.")
    return results


def _plan_alike(own: Result, planner: str, time_limit_s: float | None, gap_pct: float, progress: Progress) -> Plan:
    """From the same past, if it has one."""
    if own.plan.past:
        history, budget = write_history(own, own.mission, own.plan.past.at_s, QUIET), Budget(time_limit_s, gap_pct)
        return continue_plan(own, history, own.edits, find_planner(planner), budget, progress, may_keep_old=False)
    graph, timeline_of = own.graph.windowed(), own.mission if own.plan.is_timeline else None
    return solve(graph, planner, time_limit_s=time_limit_s, gap_pct=gap_pct, progress=progress, timeline_of=timeline_of)


def with_bounds(own: Result, best: Result) -> Result:
    """`own` with those bounds of `best` that hold for it. It is called optimal if it meets them.

    The objective's bound is only for plans that deliver as much value as `best`. One that delivers less may pass it.
    """
    bounds: dict[str, Any] = {"delivered_bound": best.plan.delivered_bound, "value_bound": best.plan.value_bound}
    on_value = replace(own.plan, **bounds)
    candidates = [on_value]
    if own.summary()["delivered_value"] >= best.summary()["delivered_value"] and not _pays_otherwise(own):
        on_both = replace(
            on_value, saving_bound_pct=best.plan.saving_bound_pct, objective_bound=best.plan.objective_bound
        )
        candidates = [replace(on_both, status="optimal"), on_both, on_value]

    def is_true(plan: Plan) -> bool:
        return not any(false_claims(own.graph, plan, own.mission, TOLERANCE))

    return replace(own, plan=next(filter(is_true, candidates), own.plan))


def _pays_otherwise(own: Result) -> bool:
    """The bound on cost is for timelines that pay for their bookings."""
    return not own.booked and own.mission.objective == "cost"
