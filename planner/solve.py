"""From a graph to a verified plan: the one contract that all planners keep."""

from ..core.progress import QUIET, Progress
from ..graph.plan import Plan
from ..graph.tabulate import build_problem
from ..graph.timegraph import TimeGraph
from ..scenario.mission import Mission
from .budget import Budget
from .catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, Planner, find_planner
from .running import run_planner
from .solution import to_plan
from .verify import verify
from .warmup import compile_for


def solve(
    graph: TimeGraph,
    planner: str = DEFAULT_PLANNER,
    *,
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    progress: Progress = QUIET,
    timeline_of: Mission | None = None,
) -> Plan:
    """Runs a planner, and returns its plan once the verifier has passed it.

    Args:
        graph: What is planned on.
        planner: A planner's name.
        time_limit_s: For the search, which begins once the search loops are compiled.
        gap_pct: How many points from its bounds a plan of `optimal` is good enough.
        progress: Told of each stage.
        timeline_of: The graph's mission, if the plan is to be turned into a schedule in seconds.
    """
    chosen = find_planner(planner)
    compile_for(chosen, graph, timeline_of is not None, progress)
    budget = Budget(time_limit_s, gap_pct)
    plan = find_plan(graph, chosen, budget, progress, timeline_of)
    if budget.interrupted:
        progress.warn("Interrupted. This is the best plan so far.")
    progress.stage("Verifying the plan")
    verify(graph, plan, timeline_of)
    return plan


def find_plan(
    graph: TimeGraph, planner: Planner, budget: Budget, progress: Progress, timeline_of: Mission | None
) -> Plan:
    """Not yet verified."""
    problem = build_problem(graph)
    if timeline_of is None:
        return to_plan(problem, planner.name, run_planner(problem, planner, budget, progress))
    from .timeline.solve import check_horizon, plan_timeline

    check_horizon(graph)
    with budget.catching_interrupt():
        return plan_timeline(timeline_of, graph, problem, planner, budget, progress)
