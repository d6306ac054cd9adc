"""A battery as limits on runs of cycles: a run may spend what it earns, and the most that can be stored before it.

Keeping all these limits is the same as keeping the level above the reserve, and needs no variable for the level.
"""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...graph.battery import next_level_j
from ...graph.problem import Problem
from ..tolerance import ROUNDING
from .edges import ALLOWANCE


class Run(NamedTuple):
    """Neighbours in `Battery.resources`. A run may wrap on a periodic horizon."""

    first: int
    length: int


@dataclass(frozen=True, eq=False)
class Battery:
    """The lists cover only the cycles in which the satellite can spend, or must. Levels count from the reserve."""

    periodic: bool
    usable_j: float
    total_j: float  # earned over the horizon
    resources: list[int]
    earned_j: list[float]
    idle_j: list[float]  # earned in between, since the cycle before in this list
    stored_j: list[float]  # the level before each cycle if nothing is spent

    def places(self, run: Run) -> list[int]:
        return [place % len(self.resources) for place in range(run.first, run.first + run.length)]

    def runs(self, length: int) -> list[Run]:
        count = len(self.resources)
        return [Run(first, length) for first in range(count) if (0 if self.periodic else first) + length <= count]

    def room_j(self, run: Run) -> float:
        first, *rest = self.places(run)
        room_j = self.stored_j[first] + self.earned_j[first] + sum(self.idle_j[i] + self.earned_j[i] for i in rest)
        return min(room_j, self.total_j) if self.periodic else room_j

    def overdrawn(self, used_j: Callable[[int], float]) -> Iterator[Run]:
        """Some runs that pass their limits, if any does. `used_j` gives the use of a resource."""
        # The whole numbers of the programme may hide 4 × ROUNDING.
        spent_j = [used_j(resource) * (1 - 5 * ROUNDING) for resource in self.resources]
        count = len(self.resources)
        if self.periodic and sum(spent_j) > self.total_j:
            yield Run(0, count)
        first, level_j = 0, self.stored_j[0]
        for step in range(2 * count if self.periodic else count):
            place = step % count
            level_j += self.idle_j[place]
            if level_j >= self.stored_j[place]:
                first, level_j = step, self.stored_j[place]
            level_j += self.earned_j[place] - spent_j[place]
            if level_j < 0:
                yield Run(first % count, min(step + 1 - first, count))
                level_j = self.usable_j


def find_batteries(problem: Problem, used: Container[int]) -> list[Battery]:
    """The batteries that can store something, and are behind any of the `used` resources."""
    found = []
    widened = 1 + ALLOWANCE
    earned = (problem.resources.capacity - problem.resources.used) * widened
    for row in problem.batteries.rows():
        usable_j = row.usable_j * widened
        earnings_j = earned[row.resources].tolist()
        battery = Battery(problem.periodic, usable_j, sum(earnings_j), [], [], [], [])
        level_j = usable_j if problem.periodic else row.start_j * widened
        idle_j = 0.0
        for resource, earned_j in zip(row.resources, earnings_j, strict=True):
            if resource in used or earned_j < 0:  # idle cores in the dark need charge to be left for them
                battery.resources.append(resource)
                battery.earned_j.append(earned_j)
                battery.idle_j.append(idle_j)
                battery.stored_j.append(level_j)
                idle_j = 0.0
            else:
                idle_j += earned_j
            level_j = float(next_level_j(level_j, earned_j, usable_j))
        if usable_j > 0 and any(resource in used for resource in battery.resources):
            battery.idle_j[0] += idle_j if problem.periodic else 0.0
            found.append(battery)
    return found
