"""The planners by name, and the one contract that they all keep."""

from __future__ import annotations

from difflib import get_close_matches
from typing import TYPE_CHECKING

from ..scenario.errors import InputError
from ..scenario.progress import QUIET, Progress

if TYPE_CHECKING:
    from ..graph.plan import Plan
    from ..graph.timegraph import TimeGraph

PLANNERS = ("gsesh", "fog", "ag")
DEFAULT_PLANNER = "gsesh"


def check_planner(planner: str) -> None:
    if planner not in PLANNERS:
        guess = "".join(f" Did you mean {name!r}?" for name in get_close_matches(planner.lower(), PLANNERS, 1))
        raise InputError(f"There is no planner {planner!r}.{guess} Choose one of {', '.join(PLANNERS)}.")


def solve(
    graph: TimeGraph, planner: str = DEFAULT_PLANNER, *, time_limit_s: float | None = None, progress: Progress = QUIET
) -> Plan:
    """Run a planner, and return its plan once the verifier has passed it."""
    from .gsesh import plan_gsesh
    from .verify import verify

    check_planner(planner)
    plan = plan_gsesh(graph, planner, progress)
    progress.stage("Verifying the plan")
    verify(graph, plan)
    return plan
