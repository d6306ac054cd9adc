"""What has been proven so far about every plan.

For any prices ≥ 0, no plan has  reward − penalty × lost value  above

    Σ price × room + Σ over batteries and cycles of the rise in the price of energy × the usable charge
    + Σ over services of max(the most that a path earns at those prices, −penalty × its value).

That holds whether or not the prices are optimal, so no solver's tolerance or early stop can make a bound wrong.
"""

import math

import numpy as np

from ...core.arrays import Floats
from ...graph.objective import Objective
from .master import Weights
from .room import Limits, whole_loads

SLACK = 1e-8  # relative; covers the verifier's tolerance and the rounding in these sums


class Bounds:
    def __init__(self, objective: Objective) -> None:
        self._objective = objective
        self.least_lost = 0  # no plan loses less value
        self._lines = [(objective.perfect.saved_mb, 0.0)]  # saved Mb ≤ a + b × lost value

    def learn(self, weights: Weights, price: Floats, limits: Limits, best_values: Floats) -> float:
        """Records the bound that these prices prove, and returns it in the terms of `weights`.

        `best_values` is, for each demand, the most that a path earns at these prices.
        """
        count, value = self._objective.count, self._objective.value
        paid = float(price[price > 0] @ limits.room[price > 0])
        paid += float(np.maximum(price[limits.taker] - price[limits.giver], 0.0) @ limits.most_carried_j)
        earned = count * np.maximum(best_values, -weights.penalty * value)
        bound = paid + float(earned.sum()) + SLACK * (paid + float(np.abs(earned).sum()))

        pathless = ~np.isfinite(best_values)
        self.least_lost = max(self.least_lost, int(count[pathless] @ value[pathless]))
        if weights.penalty:
            self.least_lost = max(self.least_lost, math.ceil(-bound / weights.penalty))
        if weights.saving:
            to_mb = weights.unit_mb / weights.saving
            self._lines.append((bound * to_mb, weights.penalty * to_mb))
        return bound

    def most_saved_mb(self, lost: int) -> float:
        """Of any plan that loses no more than this value."""
        most_mb = max(0.0, min(a + b * lost for a, b in self._lines))
        return float(whole_loads(np.array([most_mb]), self._objective.gain_mb)[0])
