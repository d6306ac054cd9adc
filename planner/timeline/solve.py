"""From a plan by cycles to a schedule in seconds: fly what can be flown, route the rest anew, then fill idle cores."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ...graph.plan import ByCycles, Plan, Route, Step, Timing, action_of
from ...graph.timegraph import GROUND, TimeGraph
from ...scenario.mission import Mission
from ..budget import Budget
from ..gsesh import plan_gsesh, who_may_process
from ..network import list_rejections
from .blocks import Blocks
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


def plan_timeline(mission: Mission, graph: TimeGraph, by_cycles: Plan, budget: Budget, progress: Progress) -> Plan:
    """`budget` cuts short the improvements. One whole timeline is always made."""

    @cache
    def processors(group: int) -> set[int]:
        allowed = who_may_process(by_cycles.planner, len(graph.satellites), graph.groups.satellite[group])
        return set(np.flatnonzero(allowed).tolist())

    best = _fly(mission, graph, by_cycles.routes, 1, processors, budget, progress)
    others, perfect = _other_routes(mission, graph, by_cycles, budget, progress), (0, graph.groups.offered_mb)
    while not budget.spent and best.score < perfect and (other := next(others, None)):
        routes, parts, shown = other
        if not budget.spent:  # finding them takes time too
            best = max(best, _fly(mission, graph, routes, parts, processors, budget, shown), key=lambda b: b.score)
    return _plan(best, graph, by_cycles)


def _other_routes(
    mission: Mission, graph: TimeGraph, by_cycles: Plan, budget: Budget, progress: Progress
) -> Iterator[tuple[Sequence[Route], int, Progress]]:
    """Routes that may fly better, with their parts of a cycle. Each set is only planned once it is asked for."""
    if by_cycles.planner == "optimal":
        from .guide import finer_routes, parts_of_a_cycle

        if (parts := parts_of_a_cycle(graph)) > 1:
            shown = _AnotherTry(progress, "on shorter cycles")
            yield finer_routes(mission, graph, by_cycles, parts, budget.share(0.5), shown), parts, shown
    # A better plan by cycles can lose more in flight, and these planners must never end below gsesh.
    if by_cycles.planner in ("optimal", "ilp"):
        shown = _AnotherTry(progress, "for comparison")
        if (routes := plan_gsesh(graph, "gsesh", shown).routes) != by_cycles.routes:
            yield routes, 1, shown


def _fly(
    mission: Mission,
    graph: TimeGraph,
    routes: Sequence[Route],
    parts: int,
    processors: Processors,
    budget: Budget,
    progress: Progress,
) -> Blocks:
    """`routes` count their cycles in `parts` of the graph's."""
    blocks, groups = Blocks(mission, graph), range(len(graph.groups))
    progress.stage("Timing the routes", len(routes))
    for done, route in enumerate(sorted(routes, key=lambda route: (route.processing or route.steps[0]).cycle), 1):
        follow(blocks, route, blocks.board.cycle_ns // parts)
        progress.update(done)
    for group in groups:
        fill(blocks, group, None)
        fill(blocks, group, processors(group))
    if any(blocks.waiting):
        rescue(blocks, Blocks(mission, graph), processors, budget)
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


def _plan(blocks: Blocks, graph: TimeGraph, by_cycles: Plan) -> Plan:
    routes = []
    for group, placed in enumerate(blocks.placed):
        for block in sorted(placed, key=lambda block: block.slots[0].start):  # so that it finds its images taken
            steps = [Step(s.start // blocks.board.cycle_ns, action_of(s.node, s.to), s.node, s.to) for s in block.slots]
            times = [
                Timing(
                    s.start / NS_PER_S, s.end / NS_PER_S, *((s.unit if s.to == to else None) for to in (GROUND, s.node))
                )
                for s in block.slots
            ]
            routes.append(Route(group, len(block.taken), tuple(steps), tuple(times)))
    figures = ByCycles(
        sum(route.count for route in by_cycles.routes),
        by_cycles.saving_pct(graph.groups),
        by_cycles.saving_bound_pct,
    )
    rejections = list_rejections(graph, [len(waiting) for waiting in blocks.waiting])
    return Plan(by_cycles.planner, tuple(routes), rejections, by_cycles=figures)
