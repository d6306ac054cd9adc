"""The `ilp` planner: one objective after another, each keeping what those before it reached."""

import math
from dataclasses import replace
from typing import NamedTuple

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...graph.plan import Plan
from ...graph.timegraph import TimeGraph
from ..budget import Budget
from ..gsesh import plan_gsesh
from ..network import ROUNDING
from ..verify import find_breaches
from .edges import Problem, build_problem, count_window_edges
from .extract import extract_plan, flows_of

MAX_WINDOW_EDGES = 100_000
_SMALL_WINDOW_EDGES = 20_000
_SMALL_VARIABLES = 2_000


class _Work(NamedTuple):
    """The solver's allowance for each objective, in deterministic seconds."""

    delivered: float
    saving: float
    promptness: float


_PROOF = _Work(math.inf, math.inf, 0.2)
_BRIEF = _Work(0.4, 0.5, 0.05)


def plan_ilp(graph: TimeGraph, budget: Budget, progress: Progress = QUIET) -> Plan:
    """The optimum, or the best plan found when `budget` ran out. It is never worse than that of `gsesh`."""
    if (size := count_window_edges(graph)) > MAX_WINDOW_EDGES:
        raise InputError(
            f"This scenario is too large for the `ilp` planner: its services' windows hold {size:,} edges, "
            f"and the limit is {MAX_WINDOW_EDGES:,}. Use `--planner optimal`, which has the same objective."
        )
    start = replace(plan_gsesh(graph, "gsesh", progress), planner="ilp")
    progress.stage("Building the integer programme")
    return _improve(build_problem(graph), start, budget, _PROOF, progress)


def close_gap(graph: TimeGraph, plan: Plan, budget: Budget) -> Plan | None:
    """A plan at least as good as `plan` after a brief search, or None if the case is not small.

    It keeps the plan's planner and prices, and its bounds where they are the tighter.
    """
    if count_window_edges(graph) > _SMALL_WINDOW_EDGES:
        return None
    problem = build_problem(graph)
    return _improve(problem, plan, budget, _BRIEF, QUIET) if len(problem.edges) <= _SMALL_VARIABLES else None


def _improve(problem: Problem, start: Plan, budget: Budget, work: _Work, progress: Progress) -> Plan:
    # CP-SAT is slow to import, and a case that is too large never needs it.
    from .engine import maximise, value_of
    from .model import Programme, delivered_terms, promptness_terms, saving_terms

    graph, groups = problem.graph, problem.graph.groups
    programme, flows = Programme(problem), flows_of(problem, start)
    delivered, (saving, unit_mb) = delivered_terms(problem), saving_terms(problem)
    most_services, most_mb = _known_bounds(problem, start)

    if value_of(delivered, flows) < most_services:
        progress.stage("Maximising the services delivered")
        flows, bound = maximise(programme, delivered, flows, budget, work.delivered)
        most_services = round(min(most_services, bound))
    programme.model.add(programme.total(delivered) >= value_of(delivered, flows))

    if value_of(saving, flows) * unit_mb < most_mb:
        progress.stage("Maximising the saving")
        flows, bound = maximise(programme, saving, flows, budget, work.saving)
        most_mb = min(most_mb, bound * unit_mb)
    programme.model.add(programme.total(saving) >= value_of(saving, flows))

    progress.stage("Shortening the routes")
    flows, _ = maximise(programme, promptness_terms(problem), flows, budget, work.promptness)
    plan = extract_plan(problem, flows, start.planner, budget)
    # Only sizes many orders of magnitude apart can make the rounded programme mislead this far.
    if find_breaches(graph, plan) or _worth(graph, plan) < _worth(graph, start, 1 - 1e-12):
        plan, (_, most_mb) = start, _known_bounds(problem, start)

    services, saved_mb = _worth(graph, plan)
    saving_proven = most_mb <= saved_mb * (1 + 5 * ROUNDING)
    return replace(
        plan,
        status="optimal" if saving_proven and services >= most_services else "feasible",
        saving_bound_pct=100 * (saved_mb if saving_proven else most_mb) / (groups.offered_mb or 1.0),
        delivered_bound=max(most_services, services),
        prices=start.prices,
    )


def _known_bounds(problem: Problem, start: Plan) -> tuple[int, float]:
    """Services and saved Mb: those of the groups that have a path at all, unless `start` knows better."""
    groups = problem.graph.groups
    landing = sorted({edge.group for edge in problem.edges})
    processing = sorted({edge.group for edge in problem.edges if edge.processes})
    services, saved_mb = int(groups.count[landing].sum()), float(groups.count[processing] @ groups.raw_mb[processing])
    if start.delivered_bound is not None:
        services = min(services, start.delivered_bound)
    if start.saving_bound_pct is not None:
        saved_mb = min(saved_mb, start.saving_bound_pct / 100 * groups.offered_mb)
    return services, saved_mb


def _worth(graph: TimeGraph, plan: Plan, share: float = 1.0) -> tuple[int, float]:
    """Services delivered, and `share` of the raw Mb processed in orbit."""
    saved_mb = math.fsum(route.count * graph.groups.raw_mb[route.group] for route in plan.routes if route.processing)
    return sum(route.count for route in plan.routes), share * saved_mb
