"""From a plan by cycles to a schedule in seconds: fly what can be flown, route the rest anew, then fill idle cores."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from ...core.errors import InputError
from ...core.progress import Progress
from ...graph.plan import ByCycles, Plan, Route, Step, Timing, action_of
from ...graph.problem import Problem
from ...graph.tabulate import build_problem
from ...graph.timegraph import GROUND, TimeGraph
from ...scenario.mission import Mission
from ..budget import Budget
from ..catalog import GSESH, Planner, find_planner
from ..running import run_planner
from ..solution import list_rejections, to_plan
from .blocks import Block, Blocks, Worth
from .calendars import NS_PER_S
from .moves import Processors, fill_lightly, follow, rescue, slide, upgrade

MOST_SECONDS = 1e8  # beyond it, a double cannot state a time to the verifier's precision
PASSES = 3


class _Guide(NamedTuple):
    """Routes to fly, and the planner in whose way the rest is filled in."""

    routes: Sequence[Route]
    parts: int  # of one of the graph's cycles, in which the routes count theirs
    progress: Progress
    planner: Planner


class _AnotherTry(Progress):
    """Tells the stages of a later timeline from those of the first."""

    def __init__(self, shown: Progress, how: str) -> None:
        self._shown, self._how = shown, how

    def stage(self, title: str, total: float | None = None) -> None:
        self._shown.stage(f"{title}, {self._how}", total)

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        self._shown.update(done)  # the figures of a guide are no plan's


def check_horizon(graph: TimeGraph) -> None:
    if (int(graph.last_timeline_cycle.max(initial=0)) + 1) * graph.cycle_s > MOST_SECONDS:
        raise InputError("A timeline may span three years at most. Lower time.cycles, time.cycle_s or the deadline.")


def plan_timeline(
    mission: Mission, graph: TimeGraph, problem: Problem, by_cycles: Plan, budget: Budget, progress: Progress
) -> Plan:
    """`budget` cuts short the improvements. One whole timeline is always made."""
    planner = find_planner(by_cycles.planner)

    @cache
    def processors(group: int) -> set[int]:
        source = graph.groups.satellite.item(group)
        return {satellite for satellite in range(problem.satellites) if planner.may_process(satellite, source)}

    fly = partial(_fly, partial(Blocks, mission, graph, problem), processors, budget)
    best = fly(_Guide(by_cycles.routes, 1, progress, planner))
    judge = best.worth  # by the objective of this planner, whichever made the blocks
    perfect = Worth(problem.objective.perfect.value, 0.0, problem.objective.offered_mb)
    others = _other_routes(mission, graph, problem, by_cycles, budget, progress)
    while not budget.spent and judge(best) < perfect and (other := next(others, None)):
        if not budget.spent:  # finding them takes time too
            best = max(best, fly(other), key=judge)
    return _plan(best, graph, by_cycles)


def _other_routes(
    mission: Mission, graph: TimeGraph, problem: Problem, by_cycles: Plan, budget: Budget, progress: Progress
) -> Iterator[_Guide]:
    """Routes that may fly better. Each set is only planned once it is asked for."""
    planner = find_planner(by_cycles.planner)
    if planner.scales:
        from .guide import finer_routes, parts_of_a_cycle

        parts = parts_of_a_cycle(graph)
        if parts > 1:
            shown = _AnotherTry(progress, "on shorter cycles")
            routes = finer_routes(mission, graph, problem, by_cycles, parts, budget.share(0.5), shown)
            yield _Guide(routes, parts, shown, planner)
    # A better plan by cycles can lose more in flight, and these planners must never end below gsesh.
    if planner.optimises:
        shown = _AnotherTry(progress, "for comparison")
        routes = to_plan(problem, GSESH.name, run_planner(problem, GSESH, budget, shown)).routes
        if routes != by_cycles.routes or problem.objective.burden:
            yield _Guide(routes, 1, shown, GSESH)


def _fly(new_blocks: Callable[[bool], Blocks], processors: Processors, budget: Budget, guide: _Guide) -> Blocks:
    routes, parts, progress, planner = guide
    blocks = new_blocks(planner.optimises)
    groups = sorted(range(len(blocks.value)), key=lambda group: -blocks.value[group])

    def turn(route: Route) -> tuple[int, int]:
        return -blocks.value[route.group], (route.processing or route.steps[0]).cycle

    progress.stage("Timing the routes", len(routes))
    for done, route in enumerate(sorted(routes, key=turn), 1):
        follow(blocks, route, blocks.board.cycle_ns // parts)
        progress.update(done)
    for group in groups:
        fill_lightly(blocks, group, processors(group))
    if any(blocks.waiting):
        rescue(blocks, new_blocks(planner.optimises), processors, budget)
    progress.stage("Filling idle cores", PASSES * len(groups))
    for number in range(PASSES):
        if number and not budget.spent:
            slide(blocks, later=number % 2 == 1)
        for done, group in enumerate(groups, 1):
            if not budget.spent:
                fill_lightly(blocks, group, processors(group))
                upgrade(blocks, group, processors(group))
            progress.update(number * len(groups) + done)
    return blocks


def _plan(blocks: Blocks, graph: TimeGraph, by_cycles: Plan) -> Plan:
    routes = []
    left_out = []  # group and services, for each run of rejected images
    for group, (placed, waiting) in enumerate(zip(blocks.placed, blocks.waiting, strict=True)):
        following = 0
        # Images that are due together go to the blocks in the order in which those leave.
        for block in sorted(placed, key=lambda b: b.slots[0].start if waiting.are_due_together else b.images[0]):
            skipped = 0 if waiting.are_due_together else block.images[0] - following
            routes.append(_route(block, skipped, blocks.board.cycle_ns))
            left_out.append((group, skipped))
            following += skipped + len(block.images)
        left_out.append((group, len(waiting.taken) - following))
    delivered = sum(route.count for route in by_cycles.routes)
    figures = ByCycles(delivered, by_cycles.saving_pct(graph.groups), by_cycles.saving_bound_pct)
    rejections = list_rejections(build_problem(graph, timeline=True), left_out)
    return Plan(by_cycles.planner, tuple(routes), rejections, by_cycles=figures)


def _route(block: Block, skipped: int, cycle_ns: int) -> Route:
    steps = []
    times = []
    for slot in block.slots:
        steps.append(Step(slot.start // cycle_ns, action_of(slot.node, slot.to), slot.node, slot.to))
        station = slot.unit if slot.to == GROUND else None
        core = slot.unit if slot.to == slot.node else None
        times.append(Timing(slot.start / NS_PER_S, slot.end / NS_PER_S, station, core))
    return Route(block.group, len(block.images), tuple(steps), tuple(times), skipped=skipped)
