"""What has been proven so far about every plan.

For any prices ≥ 0, no plan has  merit − penalty × lost value  above

    Σ price × room + Σ over batteries and cycles of the rise in the price of energy × the usable charge
    + Σ over services of max(the most that a path earns at those prices, −penalty × its value).

That holds whether or not the prices are optimal, so no solver's tolerance or early stop can make a bound wrong.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...graph.objective import Objective, Score
from .room import Limits, whole_loads
from .weights import Weights

SLACK = 1e-8  # relative; covers the verifier's tolerance and the rounding in these sums


class Proof(NamedTuple):
    """What `Bounds` has learnt, without its problem."""

    least_lost: int
    lines: dict[float, float]


class Bounds:
    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.least_lost = 0  # no plan loses less value
        self.lines = {0.0: objective.perfect.merit}  # merit ≤ start + slope × lost value; the start by slope

    def learn(self, weights: Weights, price: Floats, limits: Limits, best_values: Floats) -> float:
        """Records the bound that these prices prove, and returns it in the terms of `weights`.

        `best_values` is, for each demand, the most that a path earns at these prices.
        """
        count, value = self.objective.count, self.objective.value
        paid = price[price > 0] * limits.room[price > 0]
        carried = float(np.maximum(price[limits.taker] - price[limits.giver], 0.0) @ limits.most_carried_j)
        earned = count * np.maximum(best_values, -weights.penalty * value)
        bound = float(paid.sum() + carried + earned.sum())
        bound += SLACK * float(np.abs(paid).sum() + carried + np.abs(earned).sum())

        pathless = ~np.isfinite(best_values)
        self.least_lost = max(self.least_lost, int(count[pathless] @ value[pathless]))
        could_be_burden = weights.merit and self.objective.burden  # and then a low bound need not mean a loss
        if weights.penalty and not could_be_burden:
            self.least_lost = max(self.least_lost, math.ceil(-bound / weights.penalty))
        if weights.merit:
            slope = weights.penalty / weights.per_merit
            self.lines[slope] = min(bound / weights.per_merit, self.lines.get(slope, math.inf))
        return bound

    @property
    def most_value(self) -> int:
        return self.objective.perfect.value - self.least_lost

    @property
    def proof(self) -> Proof:
        return Proof(self.least_lost, dict(self.lines))

    def adopt(self, other: "Bounds | Proof") -> None:
        """What has been proven of the same plans by way of another problem."""
        self.least_lost = max(self.least_lost, other.least_lost)
        for slope, start in other.lines.items():
            self.lines[slope] = min(start, self.lines.get(slope, math.inf))

    def bound_for(self, score: Score) -> Score:
        """No plan delivers more value. None that delivers as much as `score` has more merit."""
        return add_bounds([self], score)

    def surplus(self, slope: float) -> float:
        """The most that a plan's merit can be, less `slope` for each unit of value that it loses needlessly."""
        at_least = {own: start + own * self.least_lost for own, start in self.lines.copy().items()}
        flatter = [line for line in at_least.items() if line[0] <= slope]
        steeper = [line for line in at_least.items() if line[0] > slope]
        # Any mean of two lines is a line too.
        means = [
            low_start + (high_start - low_start) * (slope - low) / (high - low)
            for low, low_start in flatter
            for high, high_start in steeper
        ]
        return min(means + [start for _, start in flatter])

    def whole(self, merit: float) -> float:
        """The most of it that whole services can have."""
        if self.objective.name == "saving":
            gains_mb = np.append(self.objective.gain_mb, self.objective.saved_mb[:, 0])
            return float(whole_loads(np.array([max(merit, 0.0)]), gains_mb)[0])
        burden = self.objective.burden
        counts_cycles = self.objective.name == "latency" and burden is not None and burden.head_start is None
        return float(math.floor(merit)) if counts_cycles else merit


def add_bounds(parts: Sequence[Bounds], score: Score) -> Score:
    """The bound of a fleet, from those of its independent parts, for a plan with this score.

    What the plan loses needlessly in one part, a rival could lose in another, where it buys more merit.
    """
    most_value = sum(part.most_value for part in parts)
    needless = most_value - score.value
    if needless <= 0:
        return Score(most_value, math.fsum(part.whole(part.surplus(math.inf)) for part in parts))
    slopes = {slope for part in parts for slope in part.lines.copy()}
    most = min(sum(part.surplus(slope) for part in parts) + slope * needless for slope in slopes)
    return Score(most_value, parts[0].whole(most) if len(parts) == 1 else most)


def is_within_gap(objective: Objective, score: Score, bound: Score, gap_pct: float) -> bool:
    """Whether a plan is within so many points of both its bounds."""
    least_lost = objective.perfect.value - bound.value
    delivers_enough = bound.value - score.value <= tolerated_loss(objective, least_lost, gap_pct)
    return delivers_enough and objective.gap_pct(score, bound) <= gap_pct + 1e-9


def tolerated_loss(objective: Objective, least_lost: int, gap_pct: float) -> float:
    """The value that a good plan may lose beyond the least. If all could be delivered, all must be."""
    return min(gap_pct / 100 * objective.perfect.value, least_lost)
