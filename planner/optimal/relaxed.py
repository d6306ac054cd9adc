"""What a master programme answers with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from .columns import Columns


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A solution that may split services."""

    columns: Columns
    price: Floats  # by resource; 0 for those that were left out
    net: Floats  # by column: what one service earns, less what it pays
    earned: float  # the programme's objective, less the price of all overloads
    error: float = 0.0  # the price of the overloads, or more if they have no price yet

    @cached_property
    def best_net(self) -> Floats:
        """By demand: of its best column."""
        best: Floats = np.maximum.reduceat(self.net, self.columns.first_column[:-1])
        return best

    @property
    def regret(self) -> Floats:
        """By column: how much less it earns than its demand's best."""
        return self.best_net[self.columns.demand] - self.net
