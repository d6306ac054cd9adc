"""The moves that each demand can use. Each is an *edge*, and becomes one variable of the programme."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.battery import room
from ...graph.problem import LAND, PROCESS, Problem
from ..tolerance import ROUNDING
from ..window import LANDED, Move, State, moves_from, reachable, start_of

ALLOWANCE = 2 * ROUNDING  # on every limit: whatever another planner books must fit


class Edge(NamedTuple):
    demand: int
    move: Move
    most: int  # services that fit if nothing else is carried


class Edges:
    """Those that a demand's start can reach, and from which the ground can be reached."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.room: list[float] = (np.maximum(room(problem), 0.0) * (1 + ALLOWANCE)).tolist()  # by resource
        self.starts = [start_of(problem, demand) for demand in range(len(problem.demands))]
        self.all: list[Edge] = []
        self.leaving: list[dict[State, list[int]]] = []  # by demand: the edges out of each state, as places in `all`
        for demand in range(len(problem.demands)):
            leaving: dict[State, list[int]] = {}
            for edge in self._on_paths(demand):
                leaving.setdefault(edge.move.tail, []).append(len(self.all))
                self.all.append(edge)
            self.leaving.append(leaving)

    def landings(self) -> tuple[Ints, Ints, Floats]:
        """Of the edges that land: their places in `all`, their demands, and the merit of one service."""
        rows = [
            (index, demand, move.tail.stage, move.arc, move.tail.cycle - self.starts[demand].cycle)
            for index, (demand, move, _) in enumerate(self.all)
            if move.kind == LAND
        ]
        index, demand, stage, arc, waited = np.array(rows, np.int64).reshape(-1, 5).T
        return index, demand, self.problem.objective.merit(demand, stage, arc, waited)

    def _on_paths(self, demand: int) -> Iterator[Edge]:
        start = self.starts[demand]
        entering: defaultdict[State, list[Edge]] = defaultdict(list)

        def explore(state: State) -> Iterator[State]:
            for move in moves_from(self.problem, demand, state):
                most = self._most(demand, move)
                if most and move.head != start:
                    entering[move.head].append(Edge(demand, move, most))
                    if move.head != LANDED:
                        yield move.head

        reachable(start, explore)
        useful = [LANDED]
        while useful:
            for edge in entering.pop(useful.pop(), []):
                useful.append(edge.move.tail)
                yield edge

    def _most(self, demand: int, move: Move) -> int:
        fitting = [self.room[resource] / amount for resource, amount in move.takes]
        return math.floor(min([self.problem.demands.count.item(demand), *fitting]))


def count_window_edges(problem: Problem) -> int:
    """The moves in all demands' windows together: a quick upper bound on the number of edges."""
    demands = problem.demands
    cycle = problem.slots.cycle[problem.arcs.tail]
    processes = problem.arcs.kind == PROCESS
    stages_left = demands.last_stage - demands.stage
    laps, rest = np.divmod(demands.last_cycle + 1, problem.cycles)
    total = 0
    for chosen, copies in (processes, stages_left), (~processes, stages_left + 1):
        before = np.concatenate([[0], np.cumsum(np.bincount(cycle[chosen], minlength=problem.cycles))])
        in_window = laps * before[-1] + before[rest] - before[problem.first_cycle]
        total += int(in_window @ copies)
    return total
