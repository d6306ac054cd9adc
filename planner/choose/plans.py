"""Verified plans of whole services for a subset."""

from dataclasses import replace
from typing import NamedTuple

from ...core.progress import QUIET, Progress
from ...graph.objective import Score
from ...graph.plan import Plan
from ..budget import Budget
from ..catalog import GSESH, PLANNERS
from ..heuristics.gsesh import plan_gsesh
from ..ilp.solve import Work, close_gap
from ..optimal.rounding import round_services
from ..optimal.solve import plan_optimal
from ..solution import Solution, score_of, to_plan
from ..verify import verify
from .candidates import Candidates, Subset
from .trial import Legacy, Trial

OPTIMAL = PLANNERS["optimal"]
FINISHING_S = 3.0  # for rounding, after the time is up
PATIENT = Work(delivered=3.0, merit=3.0, saving=0.05, promptness=0.01)


class Planned(NamedTuple):
    plan: Plan
    score: Score
    bound: Score | None  # as in `Solution`


def plan_in_full(
    candidates: Candidates, subset: Subset, own: Legacy | None, budget: Budget, progress: Progress = QUIET
) -> Planned:
    """The plan that `oecplan plan` makes of the subset's mission.

    If that is cut short, the subset's `own` relaxation may be further on. It is then rounded, and the better is kept.
    """
    trial = Trial(candidates, subset)
    solution = plan_optimal(trial.plannable, OPTIMAL, budget, progress)
    if own and solution.stopped in ("time_limit", "interrupted"):
        rounded = round_services(trial.inherit_columns(own), Budget(FINISHING_S, budget.gap_pct))
        if rounded.score > score_of(trial.plannable, solution.bookings):
            solution = replace(solution, bookings=rounded.bookings())  # the bound holds for all who deliver more
    progress.stage("Verifying the plan")
    return _verified(trial, solution)


def plan_small(
    candidates: Candidates, subset: Subset, own: Legacy | None, budget: Budget, progress: Progress = QUIET
) -> Planned:
    """The integer programme usually has a proof within seconds. If not, the subset is also planned in full."""
    trial, exact = Trial(candidates, subset), None
    problem, solution = trial.plannable, None
    if len(trial.demands) and not budget.spent:
        solution = close_gap(problem, plan_gsesh(problem, GSESH, budget, QUIET), budget, PATIENT)
    if solution:
        exact = _verified(trial, replace(solution, stopped="optimal" if solution.proven else "stalled"))
        if solution.proven:
            return exact
    usual = plan_in_full(candidates, subset, own, budget, progress)
    return exact if exact and exact.score > usual.score else usual


def plan_quickly(candidates: Candidates, subset: Subset, own: Legacy, budget: Budget) -> Planned:
    """One rounding of the subset's `own` relaxation."""
    trial = Trial(candidates, subset)
    return _verified(trial, Solution(round_services(trial.inherit_columns(own), budget).bookings()))


def _verified(trial: Trial, solution: Solution) -> Planned:
    bookings = [booking._replace(demand=int(trial.demands[booking.demand])) for booking in solution.bookings]
    plan = to_plan(trial.whole, OPTIMAL.name, replace(solution, bookings=bookings))
    verify(trial.graph, plan)
    return Planned(plan, score_of(trial.whole, bookings), solution.bound)
