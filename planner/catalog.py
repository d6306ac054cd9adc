"""The planners by name, and the one contract that they all keep."""

from __future__ import annotations

from difflib import get_close_matches
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.progress import QUIET, Progress

if TYPE_CHECKING:
    from ..graph.plan import Plan
    from ..graph.timegraph import TimeGraph
    from ..scenario.mission import Mission
    from .budget import Budget

PLANNERS = ("optimal", "ilp", "gsesh", "fog", "ag")
DEFAULT_PLANNER = "optimal"


def check_planner(planner: str) -> None:
    if planner not in PLANNERS:
        guess = "".join(f" Did you mean {name!r}?" for name in get_close_matches(planner.lower(), PLANNERS, 1))
        raise InputError(f"There is no planner {planner!r}.{guess} Choose one of {', '.join(PLANNERS)}.")


def solve(
    graph: TimeGraph,
    planner: str = DEFAULT_PLANNER,
    *,
    time_limit_s: float | None = None,
    progress: Progress = QUIET,
    timeline_of: Mission | None = None,
) -> Plan:
    """Run a planner, and return its plan once the verifier has passed it.

    Given the graph's mission as `timeline_of`, the plan is turned into a schedule in seconds.
    """
    from .budget import Budget
    from .verify import verify

    check_planner(planner)
    budget = Budget(time_limit_s)
    if timeline_of is None:
        plan = _by_cycles(graph, planner, budget, progress)
    else:
        from .timeline.solve import check_horizon, plan_timeline

        check_horizon(graph)
        plan = _by_cycles(graph, planner, budget.share(0.4), progress)
        verify(graph, plan)
        with budget.catching_interrupt():
            plan = plan_timeline(timeline_of, graph, plan, budget, progress)
    if budget.interrupted:
        progress.warn("Interrupted. This is the best plan so far.")
    progress.stage("Verifying the plan")
    verify(graph, plan, timeline_of)
    return plan


def _by_cycles(graph: TimeGraph, planner: str, budget: Budget, progress: Progress) -> Plan:
    if planner == "optimal":
        from .optimal.solve import plan_optimal

        with budget.catching_interrupt():
            return plan_optimal(graph, budget, progress)
    if planner == "ilp":
        from .ilp.solve import plan_ilp

        with budget.catching_interrupt():
            return plan_ilp(graph, budget, progress)
    from .gsesh import plan_gsesh

    return plan_gsesh(graph, planner, progress)
