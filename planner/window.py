"""Every move that one service could make, spelled out for `ilp` and `explain`.

Data in processing and processed data are one state here: passing from one to the other is free and unlimited.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from ..graph.problem import LAND, PROCESS, STORE, TRANSMIT, Problem

T = TypeVar("T", bound=Hashable)


class State(NamedTuple):
    cycle: int  # runs on past the end of a periodic horizon
    slot: int
    stage: int


LANDED = State(-1, -1, -1)


class Move(NamedTuple):
    tail: State
    head: State
    arc: int
    kind: int
    takes: tuple[tuple[int, float], ...]  # (resource, amount) for one service, where that is above 0


def start_of(problem: Problem, demand: int) -> State:
    demands = problem.demands
    return State(problem.first_cycle.item(demand), demands.slot.item(demand), demands.stage.item(demand))


def moves_from(problem: Problem, demand: int, state: State) -> Iterator[Move]:
    """Those that stay within the demand's window, whether or not they have room."""
    for kind in STORE, PROCESS, LAND, TRANSMIT:
        if kind == PROCESS and state.stage == problem.demands.last_stage[demand]:
            continue
        is_last = state.cycle == problem.demands.last_cycle[demand]
        if kind == LAND and is_last and problem.offset_s[state.slot] >= problem.demands.due_after_s[demand]:
            continue
        load_mb = problem.demands.load_mb.item(demand, state.stage, kind)
        for arc in range(problem.first_arc[state.slot, kind], problem.first_arc[state.slot, kind + 1]):
            cycle = state.cycle + problem.ends_cycle.item(arc)
            if cycle > problem.demands.last_cycle[demand]:
                continue
            slot = problem.arcs.head.item(arc) % len(problem.slots)
            stage = state.stage + 1 if kind == PROCESS else state.stage
            head = LANDED if kind == LAND else State(cycle, slot, stage)
            yield Move(state, head, arc, kind, _takes(problem, arc, load_mb))


def _takes(problem: Problem, arc: int, load_mb: float) -> tuple[tuple[int, float], ...]:
    uses = range(problem.first_use[arc], problem.first_use[arc + 1])
    amounts = ((problem.uses.resource.item(use), load_mb * problem.uses.per_mb.item(use)) for use in uses)
    return tuple((resource, amount) for resource, amount in amounts if amount > 0)


def reachable(start: T, neighbours: Callable[[T], Iterable[T]]) -> list[T]:
    """All that can be reached from `start`, nearest first. `neighbours` is asked once about each."""
    reached = [start]
    known = {start}
    for each in reached:
        for neighbour in neighbours(each):
            if neighbour not in known:
                known.add(neighbour)
                reached.append(neighbour)
    return reached


def reachable_along(start: T, pairs: Iterable[tuple[T, T]]) -> set[T]:
    """All that can be reached from `start`, going from the first of a pair to its second."""
    onward = defaultdict(list)
    for first, second in pairs:
        onward[first].append(second)
    return set(reachable(start, onward.__getitem__))
