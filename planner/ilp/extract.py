"""From a plan to flows on edges, and from flows back to direct routes."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from ...graph.plan import Plan
from ..budget import Budget
from ..network import assemble
from .edges import LANDED, Problem, State

Trail: TypeAlias = tuple[int, ...]  # the edges of one path, in order


def flows_of(problem: Problem, plan: Plan) -> list[int]:
    """The services that a valid plan sends over each edge."""
    flows = [0] * len(problem.edges)
    for route in plan.routes:
        state = problem.sources[route.group]
        for step in route.steps:
            taken = None
            while not taken:
                taken = () if state[0] < step.cycle else (step.cycle, step.node, step.to)
                index = next(i for i in problem.leaving[route.group][state] if problem.edges[i].step == taken)
                flows[index] += route.count
                state = problem.edges[index].head
    return flows


def extract_plan(problem: Problem, flows: list[int], planner: str, budget: Budget) -> Plan:
    trails = _decompose(problem, flows)
    _straighten(problem, trails, budget)
    edges = problem.edges
    bookings = [
        (edges[trail[0]].group, tuple(part for index in trail for part in edges[index].step), trails[trail])
        for trail in sorted(trails, key=lambda trail: (_effort(problem, trail), trail))
    ]
    return assemble(problem.graph, planner, bookings)


def _decompose(problem: Problem, flows: list[int]) -> Counter[Trail]:
    """Flow that runs in a circle is dropped."""
    left = list(flows)
    trails: Counter[Trail] = Counter()
    for source, leaving in zip(problem.sources, problem.leaving, strict=True):
        while any(left[index] for index in leaving.get(source, ())):
            state = source
            walk: list[int] = []
            visited: dict[State, int] = {}
            while state != LANDED and state not in visited:
                visited[state] = len(walk)
                walk.append(next(index for index in leaving[state] if left[index]))
                state = problem.edges[walk[-1]].head
            trail = tuple(walk[visited.get(state, 0) :])
            count = min(left[index] for index in trail)
            for index in trail:
                left[index] -= count
            if state == LANDED:
                trails[trail] += count
    return trails


def _straighten(problem: Problem, trails: Counter[Trail], budget: Budget) -> None:
    """Move services to shorter paths that have room, which leaves delivery and saving as they are."""
    left, used = list(problem.room), [0.0] * len(problem.room)

    def book(trail: Trail, count: int) -> None:
        trails[trail] += count
        for resource, amount in _loads(problem, trail).items():
            left[resource] -= count * amount
            used[resource] += count * amount

    for trail, count in list(trails.items()):
        trails[trail] = 0
        book(trail, count)
    moved = True
    while moved:
        moved = False
        for trail in list(trails):
            while trails[trail]:
                book(trail, -1)
                better = _shorter(problem, trail, left, used)
                book(better or trail, 1)
                if not better:
                    break
                freed = _loads(problem, trail)
                extra = {each: amount - freed[each] for each, amount in _loads(problem, better).items()}
                fitting = (left[each] / amount for each, amount in extra.items() if amount > 0)
                more = max(0, math.floor(min([trails[trail], *fitting])))
                extra = {each: -amount for each, amount in freed.items()} | extra
                while more and _drains(problem, extra, used, {each: more * amount for each, amount in extra.items()}):
                    more //= 2
                book(trail, -more)
                book(better, more)
                moved = not budget.spent  # one pass is always made


def _shorter(problem: Problem, trail: Trail, left: list[float], used: list[float]) -> Trail | None:
    """Dijkstra's search for a path of less effort that fits, and is processed in orbit if `trail` is."""
    edges, effort_to_beat = problem.edges, _effort(problem, trail)
    group, in_orbit = edges[trail[0]].group, edges[trail[-1]].tail[2]
    queue: list[tuple[int, State, Trail]] = [(0, problem.sources[group], ())]
    settled = set()
    while queue:
        effort, state, walk = heapq.heappop(queue)
        loads = _loads(problem, walk)
        if walk and _drains(problem, dict(edges[walk[-1]].uses), used, loads):
            continue
        if state == LANDED:
            return walk
        # A path that has spent energy in this slot may be unable to go on where a longer one can.
        has_spent = loads[problem.net.energy + state[0] % problem.net.cycles * problem.net.satellites + state[1]] > 0
        if (state, has_spent) in settled:
            continue
        settled.add((state, has_spent))
        for index in problem.leaving[group][state]:
            edge = edges[index]
            if (
                effort + edge.effort < effort_to_beat
                and (edge.head != LANDED or state[2] >= in_orbit)
                and all(loads[each] + amount <= left[each] for each, amount in edge.uses)
                and all(edges[before].tail != edge.head for before in walk)
            ):
                heapq.heappush(queue, (effort + edge.effort, edge.head, (*walk, index)))
    return None


def _drains(problem: Problem, resources: Iterable[int], used: list[float], extra: Mapping[int, float]) -> bool:
    """Whether `extra` is too much for a battery behind one of these resources."""
    batteries = {problem.batteries[each] for each in resources if each in problem.batteries}
    return any(any(battery.overdrawn(lambda each: used[each] + extra.get(each, 0.0))) for battery in batteries)


def _effort(problem: Problem, trail: Trail) -> int:
    return sum(problem.edges[index].effort for index in trail)


def _loads(problem: Problem, trail: Trail) -> defaultdict[int, float]:
    loads: defaultdict[int, float] = defaultdict(float)
    for index in trail:
        for resource, amount in problem.edges[index].uses:
            loads[resource] += amount
    return loads
