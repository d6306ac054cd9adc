"""Calls a planner's function on the problem's tables."""

from contextlib import nullcontext
from dataclasses import replace
from pkgutil import resolve_name

import numpy as np

from ..core.progress import QUIET, Progress
from ..graph.problem import Problem
from .budget import Budget
from .catalog import Planner
from .solution import Solution


def run_planner(problem: Problem, planner: Planner, budget: Budget, progress: Progress = QUIET) -> Solution:
    """The planner's answer on the tables alone, not yet verified."""
    has_window = np.flatnonzero(problem.demands.last_cycle >= problem.first_cycle)
    if len(has_window) < len(problem.demands):  # a deadline of a few minutes leaves no cycle to land in
        part = run_planner(problem.with_demands(has_window), planner, budget, progress)
        bookings = [booking._replace(demand=int(has_window[booking.demand])) for booking in part.bookings]
        return replace(part, bookings=bookings)
    function = resolve_name(f"{__package__}.{planner.function}")
    with budget.catching_interrupt() if planner.optimises else nullcontext():
        solution: Solution = function(problem, planner, budget, progress)
    return solution
