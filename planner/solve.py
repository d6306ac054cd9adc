"""From a graph to a verified plan: the one contract that all planners keep."""

from ..core.progress import QUIET, Progress
from ..graph.plan import Plan
from ..graph.tabulate import build_problem
from ..graph.timegraph import TimeGraph
from ..scenario.mission import Mission
from .budget import Budget
from .catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, find_planner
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
    problem = build_problem(graph)
    if timeline_of is None:
        plan = to_plan(problem, planner, run_planner(problem, chosen, budget, progress))
    else:
        from .timeline.solve import check_horizon, plan_timeline

        check_horizon(graph)
        with budget.catching_interrupt():
            plan = plan_timeline(timeline_of, graph, problem, chosen, budget, progress)
    if budget.interrupted:
        progress.warn("Interrupted. This is the best plan so far.")
    progress.stage("Verifying the plan")
    verify(graph, plan, timeline_of)
    return plan
