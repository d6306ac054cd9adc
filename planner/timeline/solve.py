"""A timeline from each kind of planner: a heuristic flies its plan by cycles, and the others a flow with a bound."""

from ...core.errors import InputError
from ...core.progress import Progress
from ...graph.plan import Plan
from ...graph.problem import Problem
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission
from ..budget import Budget
from ..catalog import Planner
from .draft import Draft
from .export import to_timeline
from .from_cycles import fly_cycles
from .improve import gather
from .search import Search

MOST_SECONDS = 1e8  # beyond it, a double cannot state a time to the verifier's precision


def check_horizon(graph: TimeGraph) -> None:
    if (int(graph.last_timeline_cycle.max(initial=0)) + 1) * graph.cycle_s > MOST_SECONDS:
        raise InputError("A timeline may span three years at most. Lower time.cycles, time.cycle_s or the deadline.")


def plan_timeline(
    mission: Mission, graph: TimeGraph, problem: Problem, planner: Planner, budget: Budget, progress: Progress
) -> Plan:
    """`problem` is the graph's own. `budget` cuts short the search, but one whole timeline is always made."""
    if planner.optimises and len(graph.groups):
        return Search(mission, graph, problem, planner, progress).run(budget)
    draft = Draft(mission, graph, problem, planner)
    by_cycles = fly_cycles(draft, budget, progress)
    progress.stage("Gathering data into few passes")
    gather(draft, budget)
    return to_timeline(draft, planner.name, by_cycles)
