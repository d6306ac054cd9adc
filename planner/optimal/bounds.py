"""What has been proven so far about every plan.

For any prices ≥ 0, no plan has  reward − penalty × lost value  above

    Σ price × room + Σ over batteries and cycles of the rise in the price of energy × the usable charge
    + Σ over services of max(the most that a path earns at those prices, −penalty × its value).

That holds whether or not the prices are optimal, so no solver's tolerance or early stop can make a bound wrong.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...graph.objective import Objective, Score
from .room import Limits, whole_loads
from .weights import Weights

SLACK = 1e-8  # relative; covers the verifier's tolerance and the rounding in these sums


class Bounds:
    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.least_lost = 0  # no plan loses less value
        self.lines = {0.0: objective.perfect.saved_mb}  # saved Mb ≤ start + slope × lost value; the start by slope

    def learn(self, weights: Weights, price: Floats, limits: Limits, best_values: Floats) -> float:
        """Records the bound that these prices prove, and returns it in the terms of `weights`.

        `best_values` is, for each demand, the most that a path earns at these prices.
        """
        count, value = self.objective.count, self.objective.value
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
            slope_mb = weights.penalty * to_mb
            self.lines[slope_mb] = min(bound * to_mb, self.lines.get(slope_mb, math.inf))
        return bound

    def bound_for(self, score: Score) -> Score:
        """No plan delivers more value. None that delivers as much as `score` saves more."""
        return add_bounds([self], score)

    def surplus_mb(self, slope_mb: float) -> float:
        """The most that a plan's saving can be, less `slope_mb` for each unit of value that it loses needlessly."""
        at_least_mb = {slope: start_mb + slope * self.least_lost for slope, start_mb in self.lines.copy().items()}
        flatter = [line for line in at_least_mb.items() if line[0] <= slope_mb]
        steeper = [line for line in at_least_mb.items() if line[0] > slope_mb]
        # Any mean of two lines is a line too.
        means_mb = [
            low_mb + (high_mb - low_mb) * (slope_mb - low) / (high - low)
            for low, low_mb in flatter
            for high, high_mb in steeper
        ]
        return min(means_mb + [start_mb for _, start_mb in flatter])

    def whole_mb(self, saved_mb: float) -> float:
        """The most of it that whole services can save."""
        return float(whole_loads(np.array([max(saved_mb, 0.0)]), self.objective.gain_mb)[0])


def add_bounds(parts: Sequence[Bounds], score: Score) -> Score:
    """The bound of a fleet, from those of its independent parts, for a plan with this score.

    What the plan loses needlessly in one part, a rival could lose in another, where it buys more saving.
    """
    most_value = sum(part.objective.perfect.value - part.least_lost for part in parts)
    needless = most_value - score.value
    if needless <= 0:
        return Score(most_value, math.fsum(part.whole_mb(part.surplus_mb(math.inf)) for part in parts))
    slopes_mb = {slope_mb for part in parts for slope_mb in part.lines.copy()}
    most_mb = min(sum(part.surplus_mb(slope_mb) for part in parts) + slope_mb * needless for slope_mb in slopes_mb)
    return Score(most_value, parts[0].whole_mb(most_mb) if len(parts) == 1 else most_mb)


def is_within_gap(objective: Objective, score: Score, bound: Score, gap_pct: float) -> bool:
    """Whether a plan is within so many points of both its bounds."""
    least_lost = objective.perfect.value - bound.value
    delivers_enough = bound.value - score.value <= tolerated_loss(objective, least_lost, gap_pct)
    return delivers_enough and objective.percent(bound.saved_mb - score.saved_mb) <= gap_pct + 1e-9


def tolerated_loss(objective: Objective, least_lost: int, gap_pct: float) -> float:
    """The value that a good plan may lose beyond the least. If all could be delivered, all must be."""
    return min(gap_pct / 100 * objective.perfect.value, least_lost)
