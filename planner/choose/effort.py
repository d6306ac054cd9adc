"""How much of each kind of work a choice can afford. It follows from the problem's size, never from the clock."""

import math
from dataclasses import dataclass

from ...graph.problem import Problem
from ..ilp.edges import count_window_edges

# Sizes, in edges within the services' windows.
SMALL = 20_000  # A plan takes a moment, and is usually proven optimal.
LARGE = 3_000_000  # A plan takes a good part of a minute.


@dataclass(frozen=True)
class Effort:
    edges: int

    @classmethod
    def of(cls, problem: Problem) -> "Effort":
        return cls(count_window_edges(problem))

    @property
    def is_small(self) -> bool:
        return self.edges <= SMALL

    @property
    def is_large(self) -> bool:
        return self.edges > LARGE

    @property
    def subsets(self) -> int:
        """Up to so many are all tried."""
        return 100 if self.is_large else 500

    @property
    def additions(self) -> int:
        """That are screened in a greedy step, of candidates whose promise is known from the steps before."""
        return 30 if self.is_large else 1000

    @property
    def swaps(self) -> int:
        """That are screened at a time."""
        return 150 if self.is_large else 1000

    @property
    def shortlist(self) -> int:
        """The subsets that are estimated before a step gives up on the others, unless the lead has just changed."""
        return 4 if self.is_large else 16

    @property
    def finalists(self) -> float:
        """The subsets that are planned in full, at most."""
        return math.inf if self.is_small else max(1, min(LARGE // self.edges, 16))
