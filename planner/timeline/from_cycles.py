"""The timeline of a heuristic."""

from ...core.progress import Progress
from ..budget import Budget
from ..optimal.columns import Columns
from ..running import run_planner
from ..solution import Solution
from .draft import Draft
from .flows import list_flows
from .frame import Frame
from .improve import complete


def fly_cycles(draft: Draft, budget: Budget, progress: Progress) -> Solution:
    """Plans by cycles with the draft's planner, and books that plan as far as it can be flown. Returns the plan."""
    problem = draft.problem
    solution = run_planner(problem, draft.planner, budget, progress)
    frame, columns = Frame.by_cycles(draft.graph, problem), Columns.of(problem, solution.bookings)
    draft.fly(list_flows(draft.mission, frame, columns), progress)
    complete(draft, problem.objective.perfect.value, budget, progress)
    return solution
