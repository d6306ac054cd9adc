"""What has been proven so far about every plan.

For any prices ≥ 0, no plan has  reward − penalty × rejected  above

    Σ price × room + Σ over batteries and cycles of the rise in the price of energy × the usable charge
    + Σ over services of max(the most that a path earns at those prices, −penalty).

That holds whether or not the prices are optimal, so no solver's tolerance or early stop can make a bound wrong.
"""

import math

import numpy as np

from ...core.arrays import Floats
from ...scenario.mission import Groups
from .limits import Limits, whole_loads
from .master import Objective

SLACK = 1e-8  # relative; covers the verifier's tolerance and the rounding in these sums


class Bounds:
    def __init__(self, groups: Groups) -> None:
        self._groups = groups
        self.unit_mb = float(groups.raw_mb.max(initial=0.0))  # what a reward of 1 stands for
        self.least_rejected = 0
        self._lines = [(groups.offered_mb, 0.0)]  # saved Mb ≤ a + b × rejected

    def learn(self, objective: Objective, price: Floats, limits: Limits, best_values: Floats) -> float:
        """Record the bound that these prices prove, and return it in the objective's terms."""
        counts, routable = self._groups.count, np.isfinite(best_values)
        paid = float(price[price > 0] @ limits.room[price > 0])
        paid += float(np.maximum(price[limits.taker] - price[limits.giver], 0.0) @ limits.most_carried_j)
        earned = counts * np.maximum(best_values, -objective.penalty)
        value = paid + float(earned.sum()) + SLACK * (paid + float(np.abs(earned).sum()))
        self.least_rejected = max(self.least_rejected, int(counts[~routable].sum()))
        if objective.penalty:
            self.least_rejected = max(self.least_rejected, math.ceil(-value / objective.penalty))
        if objective.reward.any():
            self._lines.append((value * self.unit_mb, objective.penalty * self.unit_mb))
        return value

    def most_saved_mb(self, rejected: int) -> float:
        """Of any plan that rejects no more than this many services."""
        most_mb = max(0.0, min(a + b * rejected for a, b in self._lines))
        return float(whole_loads(np.array([most_mb]), self._groups.raw_mb)[0])
