"""CP-SAT's search for one objective, which a time limit or Ctrl-C can stop."""

import math
from functools import partial

from ortools.sat.python import cp_model

from ...core.errors import OecplanError
from ..budget import Budget
from .model import Programme, Terms, add_overdrawn_runs


def total_of(terms: Terms, flows: list[int]) -> int:
    return sum(weight * flows[index] for index, weight in terms.items())


def maximise(
    programme: Programme, terms: Terms, flows: list[int], budget: Budget, work: float
) -> tuple[list[int], float]:
    """Flows at least as good as the feasible `flows`, and an upper bound on the objective, which may be infinite.

    `work` is in CP-SAT's deterministic seconds, so the result does not depend on the machine's speed.
    """
    if not terms:
        return flows, 0
    least_bound = math.inf
    while not budget.spent:
        found, bound, work_done = _search(programme, terms, flows, budget, work)
        least_bound, work = min(least_bound, bound), work - work_done  # a bound holds with limits missing, too
        if not add_overdrawn_runs(programme, found):
            return found, least_bound
        if work <= 0:
            break
    return flows, least_bound


def _search(
    programme: Programme, terms: Terms, flows: list[int], budget: Budget, work: float
) -> tuple[list[int], float, float]:
    """The best flows within the limits stated so far, a bound, and the work done."""
    model = programme.model
    model.maximize(programme.total(terms))
    model.proto.clear_solution_hint()
    model.proto.solution_hint.vars.extend(range(len(flows)))
    model.proto.solution_hint.values.extend(flows)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.add_lp_constraints_lazily = False  # a flow needs its whole relaxation from the start
    solver.parameters.root_lp_iterations = 100_000
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.max_deterministic_time = work
    solver.parameters.catch_sigint_signal = False
    status = budget.run(partial(solver.solve, model), solver.stop_search)
    if status == cp_model.UNKNOWN:  # stopped so early that the bound it reports means nothing
        return flows, math.inf, work
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise OecplanError(
            f"CP-SAT answered {solver.status_name(status)} for a programme that has a solution. "
            "Please report this scenario, and plan it with `--planner gsesh` meanwhile."
        )
    found = list(solver.response_proto.solution)
    bound = total_of(terms, found) if status == cp_model.OPTIMAL else solver.best_objective_bound
    return max(flows, found, key=lambda candidate: total_of(terms, candidate)), bound, solver.deterministic_time
