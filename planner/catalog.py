"""The planners by name, and the one contract that they all keep."""

from __future__ import annotations

from difflib import get_close_matches
from typing import TYPE_CHECKING

from ..scenario.errors import InputError
from ..scenario.progress import QUIET, Progress

if TYPE_CHECKING:
    from ..graph.plan import Plan
    from ..graph.timegraph import TimeGraph

PLANNERS = ("optimal", "ilp", "gsesh", "fog", "ag")
DEFAULT_PLANNER = "optimal"


def check_planner(planner: str) -> None:
    if planner not in PLANNERS:
        guess = "".join(f" Did you mean {name!r}?" for name in get_close_matches(planner.lower(), PLANNERS, 1))
        raise InputError(f"There is no planner {planner!r}.{guess} Choose one of {', '.join(PLANNERS)}.")


def solve(
    graph: TimeGraph, planner: str = DEFAULT_PLANNER, *, time_limit_s: float | None = None, progress: Progress = QUIET
) -> Plan:
    """Run a planner, and return its plan once the verifier has passed it."""
    from .budget import Budget
    from .verify import verify

    check_planner(planner)
    budget = Budget(time_limit_s)
    if planner == "optimal":
        from .optimal.solve import plan_optimal

        with budget.catching_interrupt():
            plan = plan_optimal(graph, budget, progress)
    elif planner == "ilp":
        from .ilp.solve import plan_ilp

        with budget.catching_interrupt():
            plan = plan_ilp(graph, budget, progress)
    else:
        from .gsesh import plan_gsesh

        plan = plan_gsesh(graph, planner, progress)
    progress.stage("Verifying the plan")
    verify(graph, plan)
    return plan
