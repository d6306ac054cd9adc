"""A timeline in the making: the Python side of a board."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.progress import Progress
from ...graph.objective import Score
from ...graph.problem import Problem
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission
from ..budget import Budget
from ..catalog import Planner
from ..kernels.timeline.board import BOOKED, RANKS, Board, hand_over, list_rows
from ..kernels.timeline.flying import Flows, close_calendars, fly, keep_energy
from ..kernels.timeline.moves import CUT_HEAD, CUT_TAIL, DROP_PASS, SWAP_PASS, make_moves
from ..kernels.timeline.rows import NONE, NS_PER_S
from .board import aim_of, lay_out, list_outages
from .takeover import take_over

_FLOWS_AT_ONCE = 2048  # between which Python shows progress and sees Ctrl-C
_MOVES_AT_ONCE = 256
_PASSES_AT_ONCE = 4


class Worth(NamedTuple):
    """The higher is the better."""

    score: Score  # in the terms of the problem's objective
    saved_mb: float
    haste_s: float  # the negative of what urgent images wait, weighted by their value


class Draft:
    """`problem` is the graph's own."""

    def __init__(self, mission: Mission, graph: TimeGraph, problem: Problem, planner: Planner) -> None:
        self.mission, self.graph, self.problem = mission, graph, problem
        self.planner = planner
        self.tables, self._board = self._new_board()  # Python reads the first, and the kernels get the second
        self.group_of = np.repeat(np.arange(len(graph.groups)), graph.groups.count)  # by image

    def _new_board(self) -> tuple[Board, Board]:
        tables = lay_out(self.mission, self.graph, self.problem, self.planner)
        closed = list_outages(self.mission, tables)
        if in_flight := self.graph.midway and self.graph.midway.in_flight:
            closed = np.concatenate([closed, take_over(tables, in_flight)])
        board = hand_over(tables)
        close_calendars(board, closed)
        return tables, board

    @cached_property
    def _empty(self) -> Board:
        return self._new_board()[1]

    @property
    def aim(self) -> int:
        return aim_of(self.graph, self.planner)

    def fly(self, flows: Flows, progress: Progress) -> None:
        progress.stage("Timing the routes", len(flows.group))
        keep_energy(self._board, flows)
        for first in range(0, len(flows.group), _FLOWS_AT_ONCE):
            stop = min(first + _FLOWS_AT_ONCE, len(flows.group))
            fly(self._board, flows, first, stop)
            progress.update(stop)

    def move(self, move: int, images: Ints, budget: Budget) -> Floats:
        """Tries the move for each of these images. Returns what that gains, by rank."""
        gain = np.zeros(RANKS)
        at_once = _PASSES_AT_ONCE if move in (DROP_PASS, SWAP_PASS, CUT_HEAD, CUT_TAIL) else _MOVES_AT_ONCE
        for first in range(0, len(images), at_once):
            if budget.spent:
                break
            some = np.array(images[first : first + at_once], np.int64)
            make_moves(self._board, self._empty, self.aim, move, self.group_of[some], some, gain)
        return gain

    def rows(self) -> tuple[Any, Any]:
        """The blocks that are booked, in the order of their images, and all rows of steps."""
        blocks, steps = (rows.view(np.recarray) for rows in list_rows(self._board))
        blocks = blocks[blocks.state == BOOKED]
        return blocks[blocks.first.argsort()], steps

    def waiting(self) -> Ints:
        """The images that have no block."""
        return np.flatnonzero(self.tables.block_of == NONE)

    def part_waiting_blocks(self) -> bool:
        """Lets the groups that found no way as one block go in parts. Says whether there are any."""
        groups: Any = self.tables.groups
        stuck = np.intersect1d(np.flatnonzero(groups.moves_whole), self.group_of[self.waiting()])
        groups.moves_whole[stuck] = False
        return len(stuck) > 0

    def worth(self) -> Worth:
        blocks, steps = self.rows()
        objective, landings = self.problem.objective, steps[blocks.last_step]
        saved_mb = math.fsum((blocks["count"] * objective.saved_mb[blocks.group, blocks.stage]).tolist())
        value = int(blocks["count"] @ objective.value[blocks.group])
        waited_s = self._urgent_wait_s(blocks, landings)
        merit = saved_mb
        if objective.burden:
            merit = -(waited_s / self.graph.cycle_s if objective.name == "latency" else self._bill(blocks, landings))
        return Worth(Score(value, merit), saved_mb, -waited_s)

    def _urgent_wait_s(self, blocks: Any, landings: Any) -> float:
        groups: Any = self.tables.groups
        image = np.flatnonzero(self.tables.block_of != NONE)
        waited_ns = np.repeat(landings.end, blocks["count"]) - self.tables.taken[image]
        return float((groups.value * groups.is_urgent)[self.group_of[image]] @ (waited_ns / NS_PER_S))

    def _bill(self, blocks: Any, landings: Any) -> float:
        """In money or in carbon."""
        graph, tables, objective = self.graph, self.tables, self.problem.objective
        assert graph.stations is not None
        contacts: Any = tables.contacts
        if graph.objective == "carbon":
            ground_j = blocks["count"] * objective.ground_mb[blocks.group, blocks.stage] * graph.ground_j_per_mb
            return float(ground_j @ graph.stations.carbon_kg_per_j[contacts.station[landings.contact]])
        bookings: Any = tables.bookings
        used = bookings[bookings.landings > 0]
        stations: Any = tables.stations[used.station]
        booked_ns = np.maximum(used.last_bit - used.first_bit + stations.setup_ns, stations.shortest_ns)
        return float(booked_ns / NS_PER_S @ graph.stations.price_per_s[used.station])
