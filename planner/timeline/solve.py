"""A timeline from each kind of planner: a heuristic flies its plan by cycles, and the others a flow with a bound."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...core.wording import figure_text
from ...graph.objective import Score
from ...graph.plan import ByCycles, Plan, Stop
from ...graph.problem import Problem
from ...graph.slicing import count_ticks
from ...graph.tabulate import build_problem
from ...graph.tabulate_timeline import build_timeline_problem, fold_prices
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission
from ..budget import Budget
from ..catalog import GSESH, Planner
from ..optimal.bounds import Bounds, is_within_gap
from ..optimal.columns import Columns
from ..optimal.rough import plan_roughly
from ..optimal.shadow_prices import name_prices
from ..running import run_planner
from ..solution import Solution, bound_fields, list_rejections
from . import improve
from .draft import Draft
from .flows import list_flows, round_flows
from .fluid import Fluid
from .frame import Frame
from .steering import Steering

MOST_SECONDS = 1e8  # beyond it, a double cannot state a time to the verifier's precision
SLOTS_TO_SOLVE = 30_000  # from ticks, as is the next
SLOTS_TO_BOUND = 200_000
SERVICES_TO_PLAN_FULLY = 2_000  # by cycles, which is only done for comparison
ROUGH_GAP_PCT = 0.2


def check_horizon(graph: TimeGraph) -> None:
    if (int(graph.last_timeline_cycle.max(initial=0)) + 1) * graph.cycle_s > MOST_SECONDS:
        raise InputError("A timeline may span three years at most. Lower time.cycles, time.cycle_s or the deadline.")


def plan_timeline(
    mission: Mission, graph: TimeGraph, problem: Problem, planner: Planner, budget: Budget, progress: Progress
) -> Plan:
    """`problem` is the graph's own. `budget` cuts short the search, but one whole timeline is always made."""
    if planner.optimises:
        return _Search(mission, graph, problem, planner, progress).run(budget)
    solution = run_planner(problem, planner, budget, progress)
    draft = _fly_cycles(Draft(mission, graph, problem, planner), solution, budget, progress)
    progress.stage("Gathering data into few passes")
    improve.gather(draft, budget)
    return _to_plan(draft, planner, solution)


def _fly_cycles(draft: Draft, solution: Solution, budget: Budget, progress: Progress) -> Draft:
    frame = Frame.by_cycles(draft.graph, draft.problem)
    columns = Columns.of(draft.problem, solution.bookings)
    draft.fly(list_flows(draft.mission, frame, columns, by_value=True), progress)
    _complete(draft, draft.problem.objective.perfect.value, budget, progress)
    return draft


def _complete(draft: Draft, most_value: int, budget: Budget, progress: Progress) -> None:
    progress.stage("Routing what did not fit")
    improve.fill(draft, Budget())
    improve.rescue(draft, most_value, budget)
    progress.stage("Filling idle cores")
    improve.use_idle_cores(draft, budget)


def _to_plan(draft: Draft, planner: Planner, by_cycles: Solution) -> Plan:
    problem = draft.problem
    objective = replace(problem.objective, name="saving", burden=None)
    columns = Columns.of(replace(problem, objective=objective), by_cycles.bookings)
    bound_pct = bound_fields(problem.objective, by_cycles.bound).get("saving_bound_pct")
    figures = ByCycles(int(objective.count.sum()) - columns.rejected, objective.percent(columns.score.merit), bound_pct)

    # A rejection for each run of images, so that a route can say how many it skips.
    waiting = draft.waiting()
    group = draft.group_of[waiting]
    runs = np.flatnonzero((np.diff(waiting, prepend=-2) > 1) | (np.diff(group, prepend=-1) > 0))
    left_out = list(zip(group[runs].tolist(), np.diff(runs, append=len(waiting)).tolist(), strict=True))
    rejections = list_rejections(build_problem(draft.graph, timeline=True), left_out) if left_out else ()
    return Plan(planner.name, tuple(draft.routes()), rejections, by_cycles=figures)


class _Search:
    def __init__(
        self, mission: Mission, graph: TimeGraph, problem: Problem, planner: Planner, progress: Progress
    ) -> None:
        self._mission, self._graph, self._problem = mission, graph, problem
        self._planner, self._progress = planner, progress
        counts_seconds = graph.objective in ("latency", "cost") or np.isfinite(graph.groups.deadline_min).any()
        self._ticks = count_ticks(graph, SLOTS_TO_SOLVE) if counts_seconds else 1
        self._sliced = build_timeline_problem(mission, graph, problem, self._ticks)
        self._bounds = Bounds(self._sliced.problem.objective)
        self._price = np.zeros(len(self._sliced.problem.resources))

    def run(self, budget: Budget) -> Plan:
        with ThreadPoolExecutor(1) as pool:
            beside = pool.submit(self._start_from_cycles, budget.share(0.6))
            try:
                draft = self._fly_fluid(budget)
                self._improve(draft, budget)
                seed, by_cycles = beside.result()
            except BaseException:
                budget.interrupted = True
                raise
        if seed.worth() > draft.worth():
            draft, seed.optimises = seed, True
            self._improve(draft, budget)
        return self._with_proof(_to_plan(draft, self._planner, by_cycles), draft.worth().score, budget)

    def _start_from_cycles(self, budget: Budget) -> tuple[Draft, Solution]:
        """The timeline of `gsesh`, which this one must beat, and this planner's plan by cycles."""
        problem = self._problem
        solution = run_planner(problem, GSESH, budget)
        seed = _fly_cycles(Draft(self._mission, self._graph, problem, GSESH), solution, budget, QUIET)
        if problem.objective.burden:  # a saving stays as it is
            improve.gather(seed, budget)
        if not self._planner.scales or problem.demands.count.sum() <= SERVICES_TO_PLAN_FULLY:
            return seed, run_planner(problem, self._planner, budget)
        budget.gap_pct = max(budget.gap_pct, ROUGH_GAP_PCT)
        return seed, plan_roughly(problem, solution.bookings, budget)

    def _fly_fluid(self, budget: Budget) -> Draft:
        mission, graph, progress = self._mission, self._graph, self._progress
        draft = Draft(mission, graph, self._problem, self._planner)
        progress.stage("Searching for the best flow")
        fluid = Fluid(self._sliced, self._bounds, self._report)
        fluid.bound_quickly()
        if relaxed := fluid.solve(budget.share(0.5)):
            self._price = relaxed.price * fluid.weights.unit
            ticks = count_ticks(graph, SLOTS_TO_BOUND)
            if graph.objective == "saving" and ticks > self._ticks and not budget.spent:
                fluid.bound_on(build_timeline_problem(mission, graph, self._problem, ticks), relaxed)
            steering = Steering(fluid.frame, fluid.master, fluid.weights)
            steering.keep_to_flyable_paths(budget.share(0.3))
            if graph.objective == "cost":
                steering.gather(mission, self._sliced, budget.share(0.4))
            columns = round_flows(fluid.frame, steering.columns)
            draft.fly(list_flows(mission, fluid.frame, columns, by_value=False), progress)
        _complete(draft, self._problem.objective.perfect.value - self._bounds.least_lost, budget, progress)
        return draft

    def _improve(self, draft: Draft, budget: Budget) -> None:
        self._progress.stage("Improving the timeline")
        if self._graph.objective == "cost":
            improve.gather(draft, budget)
            improve.shorten_bookings(draft, budget.share(0.5))
        improve.shake(draft, lambda: self._is_within(draft.worth().score, budget.gap_pct), budget.share(0.6))
        self._progress.stage("Gathering data into few passes")
        improve.gather(draft, budget)

    def _is_within(self, score: Score, gap_pct: float) -> bool:
        return is_within_gap(self._problem.objective, score, self._bounds.bound_for(score), gap_pct)

    def _with_proof(self, plan: Plan, score: Score, budget: Budget) -> Plan:
        bound = self._bounds.bound_for(score)
        is_proven = score.value == bound.value and math.isclose(bound.merit, score.merit, rel_tol=1e-10)
        stopped: Stop = "gap" if self._is_within(score, budget.gap_pct) else "stalled"
        price = fold_prices(self._sliced.problem, self._problem, self._price)
        return replace(
            plan,
            status="optimal" if is_proven else "feasible",
            stopped="optimal" if is_proven else budget.why_spent if budget.spent else stopped,
            prices=name_prices(self._problem, price, score),
            **bound_fields(self._problem.objective, bound),
        )

    def _report(self) -> None:
        objective = self._problem.objective
        bound = self._bounds.bound_for(objective.perfect)
        self._progress.update(detail=f"bound {figure_text(objective.name, objective.figure(bound))}")
