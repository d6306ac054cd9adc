"""The objective's two parts as one number, in which a service counts for about 1."""

from dataclasses import dataclass

from ...core.arrays import Floats
from .columns import Columns


@dataclass(frozen=True)
class Weights:
    unit_mb: float  # the saving that earns `saving`
    saving: float
    penalty: float  # for each unit of value that is lost

    def reward(self, saved_mb: Floats) -> Floats:
        return self.saving * saved_mb / self.unit_mb

    def earnings(self, columns: Columns) -> Floats:
        """Of one service on each column."""
        lost = columns.rejects * columns.problem.objective.value[columns.demand]
        return self.reward(columns.saved_mb) - self.penalty * lost
