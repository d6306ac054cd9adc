"""From a plan by cycles to a schedule in seconds: fly what can be flown, route the rest anew, then fill idle cores."""

import numpy as np

from ...graph.plan import ByCycles, Plan, Route, Step, Timing
from ...graph.timegraph import GROUND, TimeGraph
from ...scenario.errors import InputError
from ...scenario.mission import Mission
from ...scenario.progress import Progress
from ..budget import Budget
from ..gsesh import who_may_process
from ..network import action_of, list_rejections
from .blocks import Block, Blocks, Leg
from .calendars import NS_PER_S
from .search import find_legs

MOST_SECONDS = 1e8  # beyond it, a double cannot state a time to the verifier's precision
MOST_RETRIES = 3


def check_horizon(graph: TimeGraph) -> None:
    if (int(graph.last_cycle.max(initial=0)) + 1) * graph.cycle_s > MOST_SECONDS:
        raise InputError("A timeline may span three years at most. Lower time.cycles, time.cycle_s or the deadline.")


def plan_timeline(mission: Mission, graph: TimeGraph, by_cycles: Plan, budget: Budget, progress: Progress) -> Plan:
    """`budget` cuts short only the filling of idle cores. Delivery is always seen through."""
    blocks, groups = Blocks(mission, graph), range(len(graph.groups))

    def processors(group: int) -> set[int]:
        allowed = who_may_process(by_cycles.planner, len(graph.satellites), blocks.services[group].source)
        return set(np.flatnonzero(allowed).tolist())

    progress.stage("Timing the routes", len(by_cycles.routes))
    routes = sorted(by_cycles.routes, key=lambda route: (route.processing or route.steps[0]).cycle)
    for done, route in enumerate(routes, 1):
        _follow(blocks, route)
        progress.update(done)
    progress.stage("Routing what cannot be flown", len(groups))
    for group in groups:
        _fill(blocks, group, None)
        _fill(blocks, group, processors(group))
        progress.update(group + 1)
    progress.stage("Filling idle cores", len(groups))
    for group in groups:
        if not budget.spent:
            _upgrade(blocks, group, processors(group))
        _fill(blocks, group, None)
        progress.update(group + 1)
    return _plan(blocks, graph, by_cycles)


def _follow(blocks: Blocks, route: Route) -> None:
    """Keep the route's places. Its transfers begin no sooner than planned, and anything may run late."""
    cycle_ns, deadline = blocks.board.cycle_ns, blocks.deadline[route.group]
    legs = [Leg(s.node, s.to, 0 if s.action == "process" else s.cycle * cycle_ns, deadline) for s in route.steps]
    left = route.count
    while block := blocks.place(route.group, legs, left):
        left -= len(block.taken)


def _place_one(blocks: Blocks, group: int, processors: set[int] | None) -> Block | None:
    for _ in range(MOST_RETRIES):
        if not blocks.waiting[group] or processors == set() or not (legs := find_legs(blocks, group, processors)):
            break
        if block := blocks.place(group, legs, len(blocks.waiting[group])):
            return block
        if processors is None:
            break
        # The steps fit one by one but not together, as when a job leaves no energy to send its result.
        processors = processors - {leg.node for leg in legs if leg.node == leg.to}
    return None


def _fill(blocks: Blocks, group: int, processors: set[int] | None) -> list[Block]:
    return list(iter(lambda: _place_one(blocks, group, processors), None))


def _upgrade(blocks: Blocks, group: int, processors: set[int]) -> None:
    """Take raw blocks out, and book their services again through processors, provided that they all still land."""
    for raw in [block for block in blocks.placed[group] if not block.in_orbit] if processors else ():
        stranded = len(blocks.waiting[group])
        blocks.remove(raw)
        made = _fill(blocks, group, processors)
        if not made:
            blocks.restore(raw)
            return
        made += _fill(blocks, group, None)
        if len(blocks.waiting[group]) > stranded:
            for block in made:
                blocks.remove(block)
            blocks.restore(raw)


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
    groups = graph.groups
    saved_mb = float(sum(route.count * groups.raw_mb[route.group] for route in by_cycles.routes if route.processing))
    figures = ByCycles(
        sum(route.count for route in by_cycles.routes),
        100 * saved_mb / groups.offered_mb if groups.offered_mb else 0.0,
        by_cycles.saving_bound_pct,
    )
    rejections = list_rejections(graph, [len(waiting) for waiting in blocks.waiting])
    return Plan(by_cycles.planner, tuple(routes), rejections, by_cycles=figures)
