"""The `ilp` planner: one objective after another, each keeping what those before it reached."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...graph.objective import Score
from ...graph.problem import Problem
from ..budget import Budget
from ..catalog import GSESH, Planner
from ..heuristics.gsesh import plan_gsesh
from ..solution import Solution, score_of
from ..tolerance import ROUNDING
from .edges import Edges, count_window_edges
from .flows import book_flows, flows_of

MAX_WINDOW_EDGES = 100_000
_SMALL_WINDOW_EDGES = 20_000
_SMALL_VARIABLES = 2_000


class Work(NamedTuple):
    """The solver's allowance for each objective, in deterministic seconds."""

    delivered: float
    merit: float
    saving: float  # where that is not the objective
    promptness: float


_PROOF = Work(math.inf, math.inf, 0.5, 0.2)
_BRIEF = Work(0.4, 0.5, 0.1, 0.05)


def plan_ilp(problem: Problem, planner: Planner, budget: Budget, progress: Progress) -> Solution:
    """The optimum, or the best plan found when `budget` ran out. It is never worse than that of `gsesh`."""
    size = count_window_edges(problem)
    if size > MAX_WINDOW_EDGES:
        raise InputError(
            f"This scenario is too large for the `ilp` planner: its services' windows hold {size:,} edges, "
            f"and the limit is {MAX_WINDOW_EDGES:,}. Use `--planner optimal`, which has the same objective."
        )
    start = plan_gsesh(problem, GSESH, budget, progress)
    progress.stage("Building the integer programme")
    solution = _improve(Edges(problem), start, budget, _PROOF, progress)
    if solution.proven:
        return replace(solution, stopped="optimal")
    return replace(solution, stopped=budget.why_spent if budget.spent else "stalled")


def close_gap(problem: Problem, start: Solution, budget: Budget, work: Work = _BRIEF) -> Solution | None:
    """A solution at least as good as `start` after a brief search, or None if the case is not small.

    It keeps the prices of `start`, and its bounds where they are the tighter.
    """
    if count_window_edges(problem) > _SMALL_WINDOW_EDGES:
        return None
    edges = Edges(problem)
    if len(edges.all) > _SMALL_VARIABLES:
        return None
    return _improve(edges, start, budget, work, QUIET)


def _improve(edges: Edges, start: Solution, budget: Budget, work: Work, progress: Progress) -> Solution:
    # CP-SAT is slow to import, and a case that is too large never needs it.
    from .engine import maximise, total_of
    from .model import Programme, merit_terms, promptness_terms, saving_terms, value_terms

    problem, objective = edges.problem, edges.problem.objective
    programme = Programme(edges)
    flows = flows_of(edges, start.bookings)
    known = _known_bound(edges, start)
    most_value, most_merit = known

    value = value_terms(edges)
    if total_of(value, flows) < most_value:
        progress.stage("Maximising the services delivered")
        flows, bound = maximise(programme, value, flows, budget, work.delivered)
        most_value = round(min(most_value, bound))
    programme.model.add(programme.total(value) >= total_of(value, flows))

    merit, unit = merit_terms(edges)
    if total_of(merit, flows) * unit < most_merit:
        progress.stage(f"Minimising the {objective.name}" if objective.burden else "Maximising the saving")
        flows, bound = maximise(programme, merit, flows, budget, work.merit)
        most_merit = min(most_merit, bound * unit)
    programme.model.add(programme.total(merit) >= total_of(merit, flows))

    if objective.burden:
        saving, _ = saving_terms(edges)
        flows, _ = maximise(programme, saving, flows, budget, work.saving)
        programme.model.add(programme.total(saving) >= total_of(saving, flows))

    progress.stage("Shortening the routes")
    flows, _ = maximise(programme, promptness_terms(edges), flows, budget, work.promptness)
    bookings = book_flows(edges, flows)
    score = score_of(problem, bookings)
    before = score_of(problem, start.bookings)
    # Only sizes many orders of magnitude apart can make the rounded programme mislead this far.
    delivers_less = score.value < total_of(value, flows)
    if delivers_less or score < Score(before.value, before.merit - abs(before.merit) * 1e-12):
        bookings, score, most_merit = list(start.bookings), before, known.merit

    has_most_merit = most_merit <= score.merit + abs(score.merit) * 5 * ROUNDING
    proof = Score(max(most_value, score.value), score.merit if has_most_merit else most_merit)
    return Solution(bookings, proof, has_most_merit and score.value >= most_value, start.prices)


def _known_bound(edges: Edges, start: Solution) -> Score:
    """As if every service had the best landing that its demand can reach, unless `start` knows better."""
    objective = edges.problem.objective
    _, demand, merit = edges.landings()
    best = np.zeros(len(objective.count))  # a rejection has no burden
    np.maximum.at(best, demand, merit)
    landing = np.unique(demand)
    bound = objective.score(landing, best[landing], objective.count[landing])
    if start.bound is None:
        return bound
    return Score(min(bound.value, start.bound.value), min(bound.merit, start.bound.merit))
