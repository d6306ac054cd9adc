"""From a plan by cycles to a schedule in seconds: fly what can be flown, route the rest anew, then fill idle cores."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

from ...core.errors import InputError
from ...core.progress import Progress
from ...graph.plan import ByCycles, Plan, Route, Step, Timing, action_of
from ...graph.problem import Problem
from ...graph.timegraph import GROUND, TimeGraph
from ...scenario.mission import Mission
from ..budget import Budget
from ..catalog import GSESH, find_planner
from ..heuristics.gsesh import plan_gsesh
from ..solution import list_rejections, to_plan
from .blocks import Block, Blocks
from .calendars import NS_PER_S
from .moves import Processors, fill, follow, rescue, slide, upgrade

MOST_SECONDS = 1e8  # beyond it, a double cannot state a time to the verifier's precision
PASSES = 3


class _AnotherTry(Progress):
    """Tells the stages of a later timeline from those of the first."""

    def __init__(self, shown: Progress, how: str) -> None:
        self._shown, self._how = shown, how

    def stage(self, title: str, total: float | None = None) -> None:
        self._shown.stage(f"{title}, {self._how}", total)

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        self._shown.update(done)  # the figures of a guide are no plan's


def check_horizon(graph: TimeGraph) -> None:
    if (int(graph.last_cycle.max(initial=0)) + 1) * graph.cycle_s > MOST_SECONDS:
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
    best = fly(by_cycles.routes, 1, progress)
    others = _other_routes(mission, graph, problem, by_cycles, budget, progress)
    while not budget.spent and best.score < problem.objective.perfect and (other := next(others, None)):
        if not budget.spent:  # finding them takes time too
            best = max(best, fly(*other), key=lambda blocks: blocks.score)
    return _plan(best, problem, by_cycles)


def _other_routes(
    mission: Mission, graph: TimeGraph, problem: Problem, by_cycles: Plan, budget: Budget, progress: Progress
) -> Iterator[tuple[Sequence[Route], int, Progress]]:
    """Routes that may fly better, with their parts of a cycle. Each set is only planned once it is asked for."""
    planner = find_planner(by_cycles.planner)
    if planner.scales:
        from .guide import finer_routes, parts_of_a_cycle

        parts = parts_of_a_cycle(graph)
        if parts > 1:
            shown = _AnotherTry(progress, "on shorter cycles")
            yield finer_routes(mission, graph, problem, by_cycles, parts, budget.share(0.5), shown), parts, shown
    # A better plan by cycles can lose more in flight, and these planners must never end below gsesh.
    if planner.optimises:
        shown = _AnotherTry(progress, "for comparison")
        routes = to_plan(problem, GSESH.name, plan_gsesh(problem, GSESH, budget, shown)).routes
        if routes != by_cycles.routes:
            yield routes, 1, shown


def _fly(
    new_blocks: Callable[[], Blocks],
    processors: Processors,
    budget: Budget,
    routes: Sequence[Route],
    parts: int,
    progress: Progress,
) -> Blocks:
    """`routes` count their cycles in `parts` of the graph's."""
    blocks = new_blocks()
    groups = range(len(blocks.groups))
    progress.stage("Timing the routes", len(routes))
    for done, route in enumerate(sorted(routes, key=lambda route: (route.processing or route.steps[0]).cycle), 1):
        follow(blocks, route, blocks.board.cycle_ns // parts)
        progress.update(done)
    for group in groups:
        fill(blocks, group, None)
        fill(blocks, group, processors(group))
    if any(blocks.waiting):
        rescue(blocks, new_blocks(), processors, budget)
    progress.stage("Filling idle cores", PASSES * len(groups))
    for number in range(PASSES):
        if number and not budget.spent:
            slide(blocks, later=number % 2 == 1)
        for group in groups:
            if not budget.spent:
                fill(blocks, group, None)
                fill(blocks, group, processors(group))
                upgrade(blocks, group, processors(group))
            progress.update(number * len(groups) + group + 1)
    return blocks


def _plan(blocks: Blocks, problem: Problem, by_cycles: Plan) -> Plan:
    routes = []
    for placed in blocks.placed:
        in_order = sorted(placed, key=lambda block: block.slots[0].start)  # so that each finds its images taken
        routes += [_route(block, blocks.board.cycle_ns) for block in in_order]
    figures = ByCycles(
        sum(route.count for route in by_cycles.routes),
        problem.objective.percent(by_cycles.score(problem.objective).saved_mb),
        by_cycles.saving_bound_pct,
    )
    rejections = list_rejections(problem, [len(waiting) for waiting in blocks.waiting])
    return Plan(by_cycles.planner, tuple(routes), rejections, by_cycles=figures)


def _route(block: Block, cycle_ns: int) -> Route:
    steps = []
    times = []
    for slot in block.slots:
        steps.append(Step(slot.start // cycle_ns, action_of(slot.node, slot.to), slot.node, slot.to))
        station = slot.unit if slot.to == GROUND else None
        core = slot.unit if slot.to == slot.node else None
        times.append(Timing(slot.start / NS_PER_S, slot.end / NS_PER_S, station, core))
    return Route(block.group, len(block.taken), tuple(steps), tuple(times))
