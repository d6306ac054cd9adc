"""What the rows of a problem stand for in seconds and images, whether it is by cycles or a timeline's own."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...graph.problem import LAND, Problem
from ...graph.tabulate_timeline import NO_PIECE, Sliced
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission
from ..kernels.pool import Pool
from ..kernels.timeline.flying import find_flyable


@dataclass(frozen=True, eq=False)
class Frame:
    problem: Problem
    group: Ints  # by demand, as is the next
    first_image: Ints
    start_s: Floats  # by arc, as are the next two
    end_s: Floats
    closes_s: Floats  # when a landing must be over, where it is held to its contact; otherwise infinite
    holds_jobs: bool = False  # to their slots, since a plan by cycles promises more than the cores can do

    @classmethod
    def by_cycles(cls, graph: TimeGraph, problem: Problem) -> Self:
        slots = problem.slots.select(problem.arcs.tail)
        times_s = slots.start_s, slots.end_s, np.full(len(slots), np.inf)
        return cls(problem, np.arange(len(graph.groups)), graph.groups.first_service, *times_s, holds_jobs=True)

    @classmethod
    def of(cls, sliced: Sliced) -> Self:
        slots = sliced.problem.slots.select(sliced.problem.arcs.tail)
        sends = sliced.piece != NO_PIECE
        slots.start_s[sends] = sliced.pieces.start_s[sliced.piece[sends]]
        slots.end_s[sends] = sliced.pieces.end_s[sliced.piece[sends]]
        times_s = slots.start_s, slots.end_s, np.full(len(slots), np.inf)
        return cls(sliced.problem, sliced.batches.group, sliced.batches.first_service, *times_s)

    def held_to_contacts(self, mission: Mission, sliced: Sliced) -> Self:
        lands = self.problem.arcs.kind == LAND
        closes_s = self.closes_s.copy()
        closes_s[lands] = mission.contacts.end_s[sliced.pieces.contact[sliced.piece[lands]]]
        return replace(self, closes_s=closes_s)

    def flyable(self, pool: Pool) -> Bools:
        """Which paths never take an arc whose time has passed, as one can by way of a satellite with a longer slot."""
        slots = self.problem.slots
        wraps = self.problem.arcs.head >= len(slots)
        return find_flyable(pool, self.start_s, self.end_s, wraps, float(slots.end_s[-1]))
