"""The timeline of `optimal` and `ilp`: the best flow on slots, flown and improved, with the flow's bounds."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...core.progress import QUIET, Progress
from ...core.wording import figure_text
from ...graph.objective import Score
from ...graph.plan import Plan, Stop
from ...graph.problem import Problem
from ...graph.slicing import count_ticks
from ...graph.tabulate_timeline import build_timeline_problem, fold_prices
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission
from ..budget import Budget
from ..catalog import GSESH, Planner
from ..kernels.timeline.flying import Flows
from ..optimal.bounds import Bounds, is_within_gap
from ..optimal.rough import plan_roughly
from ..optimal.shadow_prices import name_prices
from ..running import run_planner
from ..solution import Solution, bound_fields
from . import improve
from .draft import Draft
from .export import to_flows, to_timeline
from .fixed_costs import FixedCosts
from .flows import list_flows, round_flows
from .fluid import Fluid
from .from_cycles import fly_cycles
from .steering import Steering, measure_landings
from .windows import with_windows

SLOTS_TO_SOLVE = 30_000  # from ticks, as are the next two
LINKED_SLOTS_TO_SOLVE = 13_000  # links between satellites multiply the arcs
SLOTS_TO_BOUND = 200_000
SERVICES_TO_PLAN_FULLY = 2_000  # by cycles, which is only done for comparison
ROUGH_GAP_PCT = 0.2


class Search:
    """`problem` is the graph's own."""

    def __init__(
        self, mission: Mission, graph: TimeGraph, problem: Problem, planner: Planner, progress: Progress
    ) -> None:
        self._mission, self._graph, self._problem = mission, graph, problem
        self._planner, self._progress = planner, progress
        progress.stage("Searching for the best flow")
        counts_seconds = graph.objective in ("latency", "cost") or np.isfinite(graph.groups.deadline_min).any()
        most_slots = SLOTS_TO_SOLVE if mission.contacts.downlink.all() else LINKED_SLOTS_TO_SOLVE
        self._ticks = count_ticks(graph, most_slots) if counts_seconds else 1
        self._sliced = build_timeline_problem(mission, graph, problem, self._ticks)
        self._bounds = Bounds(self._sliced.problem.objective)
        self._fluid = Fluid(self._sliced, self._bounds, self._report)
        self._fixed_costs = FixedCosts(mission, self._sliced) if graph.objective == "cost" else None
        self._price = np.zeros(len(self._sliced.problem.resources))

    def run(self, budget: Budget) -> Plan:
        with ThreadPoolExecutor(1) as pool:
            start_beside = cache(partial(pool.submit, self._start_from_cycles, budget.share(1.0)))
            try:
                if math.isfinite(budget.time_limit_s):  # gsesh gets all the time that it would have by itself
                    start_beside()
                flows = self._find_flows(budget.share(0.6))
                beside = start_beside()  # from here on, a core is free
                draft = self._fly(flows, budget)
                self._improve(draft, budget)
                seed, by_cycles = beside.result()
            except BaseException:
                budget.interrupted = True
                raise
        if seed.worth() > draft.worth():
            draft = self._catch_up(draft, seed, budget)
        score = draft.worth().score
        if self._rejections_matter(score):
            self._progress.stage("Bounding what the rejections allow")
            self._fluid.bound_with_rejections(budget)
        return self._with_proof(to_timeline(draft, self._planner.name, by_cycles), score, budget)

    def _new_draft(self, planner: Planner) -> Draft:
        return Draft(self._mission, self._graph, self._problem, planner)

    def _start_from_cycles(self, budget: Budget) -> tuple[Draft, Solution]:
        """The timeline of `gsesh`, which this one must not end below, and this planner's plan by cycles."""
        problem, seed = self._problem, self._new_draft(GSESH)
        solution = fly_cycles(seed, budget, QUIET)
        if problem.objective.burden:  # a saving stays as it is
            improve.gather(seed, budget)
        if not self._planner.scales or problem.demands.count.sum() <= SERVICES_TO_PLAN_FULLY:
            return seed, run_planner(problem, self._planner, budget.share(0.8))
        budget.gap_pct = max(budget.gap_pct, ROUGH_GAP_PCT)
        return seed, plan_roughly(problem, solution.bookings, budget.share(0.8))

    def _find_flows(self, budget: Budget) -> Flows:
        """Learns the bounds and the prices on the way."""
        mission, graph, fluid = self._mission, self._graph, self._fluid
        fluid.bound_quickly()
        if relaxed := fluid.solve(budget.share(0.7)):
            self._price = relaxed.price * fluid.weights.unit
            ticks = count_ticks(graph, SLOTS_TO_BOUND)
            if graph.objective == "saving" and ticks > self._ticks and not budget.spent:
                fluid.bound_on(build_timeline_problem(mission, graph, self._problem, ticks, self._ticks), relaxed)
        self._progress.stage("Fitting the flow to seconds")
        sliced = self._sliced
        if not budget.spent and (narrowed := with_windows(mission, sliced, measure_landings(fluid.master.columns))):
            mission, sliced = narrowed, build_timeline_problem(narrowed, graph, self._problem, self._ticks)
            fluid = Fluid(sliced, Bounds(sliced.problem.objective), lambda: None)  # whose bounds hold for no timeline
            fluid.solve(budget.share(0.7))
        steering = Steering(fluid.frame, fluid.master, fluid.weights)
        steering.keep_to_flyable_paths(budget)
        if graph.objective == "cost":
            steering.gather(mission, sliced, budget)
        frame = fluid.frame if mission is self._mission else fluid.frame.held_to_contacts(mission, sliced)
        return list_flows(mission, frame, round_flows(frame, steering.columns))

    def _fly(self, flows: Flows, budget: Budget) -> Draft:
        draft = self._new_draft(self._planner)
        draft.fly(flows, self._progress)
        improve.complete(draft, self._most_value, budget, self._progress)
        return draft

    def _improve(self, draft: Draft, budget: Budget) -> None:
        self._progress.stage("Improving the timeline")
        if self._graph.objective == "cost":
            improve.shorten_bookings(draft, budget.share(0.5))

        def is_good_enough() -> bool:
            worth = draft.worth()
            has_unbounded_wait = worth.haste_s < 0 and self._graph.objective != "latency"
            return self._is_within(worth.score, budget.gap_pct) and not has_unbounded_wait

        improve.shake(draft, is_good_enough, budget.share(0.6))
        self._progress.stage("Gathering data into few passes")
        improve.gather(draft, budget)

    def _catch_up(self, draft: Draft, seed: Draft, budget: Budget) -> Draft:
        """The seed can be ahead by one image, and far behind in all else. So take from it only where it is ahead."""
        graph = self._graph
        groups = len(graph.groups)
        waiting = [np.bincount(each.group_of[each.waiting()], minlength=groups) for each in (seed, draft)]
        first, last = graph.groups.cycle, graph.last_timeline_cycle
        is_near = np.zeros(groups, np.bool_)
        for group in np.flatnonzero(waiting[0] < waiting[1]).tolist():
            is_near |= (first <= last[group]) & (last >= first[group])
        best = seed
        if is_near.any() and not is_near.all() and not budget.spent:
            mixed = self._new_draft(self._planner)
            mixed.fly(to_flows(seed, is_near), QUIET)
            mixed.fly(to_flows(draft, ~is_near), QUIET)
            improve.complete(mixed, self._most_value, budget, self._progress)
            best = max(seed, mixed, key=Draft.worth)
        best.planner = self._planner
        self._improve(best, budget)
        return best

    @property
    def _most_value(self) -> int:
        return self._problem.objective.perfect.value - self._bounds.least_lost

    def _bound_for(self, score: Score) -> Score:
        bound = self._bounds.bound_for(score)
        return self._fixed_costs.tighten(bound, score.value) if self._fixed_costs else bound

    def _is_within(self, score: Score, gap_pct: float) -> bool:
        return is_within_gap(self._problem.objective, score, self._bound_for(score), gap_pct)

    def _rejections_matter(self, score: Score) -> bool:
        """Whether those that the flow does not have loosen the bound by a fair part of the gap."""
        merit = self._bounds.bound_for(score).merit
        loosening = merit - self._bounds.bound_for(score._replace(value=self._most_value)).merit
        return loosening > max(merit - score.merit, 0.0) / 4

    def _with_proof(self, plan: Plan, score: Score, budget: Budget) -> Plan:
        bound = self._bound_for(score)
        stopped: Stop = "gap" if self._is_within(score, budget.gap_pct) else "stalled"
        if score.value == bound.value and math.isclose(bound.merit, score.merit, rel_tol=1e-10):
            stopped = "optimal"
        elif budget.has_cut_short:
            stopped = budget.why_spent
        price = fold_prices(self._sliced.problem, self._problem, self._price)
        return replace(
            plan,
            status="optimal" if stopped == "optimal" else "feasible",
            stopped=stopped,
            prices=name_prices(self._problem, price, score),
            **bound_fields(self._problem.objective, bound),
        )

    def _report(self) -> None:
        objective = self._problem.objective
        bound = self._bounds.bound_for(objective.perfect)
        self._progress.update(detail=f"bound {figure_text(objective.name, objective.figure(bound))}")
