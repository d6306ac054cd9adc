"""The objective's two parts as one number, in which a service counts for about 1."""

from dataclasses import dataclass

from ...core.arrays import Floats
from .columns import Columns


@dataclass(frozen=True)
class Weights:
    unit: float  # the merit that earns `merit`
    merit: float
    penalty: float  # for each unit of value that is lost

    @property
    def per_merit(self) -> float:
        return self.merit / self.unit

    def earnings(self, columns: Columns) -> Floats:
        """Of one service on each column."""
        lost = columns.rejects * columns.problem.objective.value[columns.demand]
        return self.merit * columns.merit / self.unit - self.penalty * lost
