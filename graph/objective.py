"""What a plan is worth: first the value that it delivers, then the processing that it spares the ground."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Ints
from ..scenario.mission import Groups


class Score(NamedTuple):
    """Of two scores, the higher is the better."""

    value: int
    saved_mb: float


@dataclass(frozen=True, eq=False)
class Objective:
    """Values a landing by its demand, and by the stage at which it lands."""

    count: Ints  # by demand: the services on offer
    value: Ints  # by demand: of one service that lands
    gain_mb: Floats  # (demands, stages): what processing at that stage adds to the saving

    @cached_property
    def saved_mb(self) -> Floats:
        """(demands, stages): the saving of one service that lands at that stage."""
        saved_mb = np.zeros_like(self.gain_mb)
        saved_mb[:, 1:] = np.cumsum(self.gain_mb[:, :-1], axis=1)
        return saved_mb

    @cached_property
    def ground_mb(self) -> Floats:
        """(demands, stages): the processing that one service leaves to the ground if it lands at that stage."""
        return self.saved_mb[:, -1:] - self.saved_mb

    @cached_property
    def dearest_first(self) -> Ints:
        """The demands in order of value, and those of one value in their own order."""
        return np.argsort(-self.value, kind="stable")

    @cached_property
    def perfect(self) -> Score:
        """If every service lands, wholly processed."""
        demands, stages = self.gain_mb.shape
        return self.score(np.arange(demands), np.full(demands, stages - 1), self.count)

    def score(self, demand: ArrayLike, stage: ArrayLike, count: ArrayLike) -> Score:
        """Of some landings: `count[i]` services of `demand[i]` land at `stage[i]`."""
        demands = np.asarray(demand, np.int64)
        stages = np.asarray(stage, np.int64)
        counts = np.asarray(count, np.int64)
        saved_mb = counts * self.saved_mb[demands, stages]
        return Score(int(counts @ self.value[demands]), math.fsum(saved_mb.tolist()))

    def most_services(self, value: int) -> int:
        """No plan that delivers at most this value delivers more services."""
        lost = self.perfect.value - value
        return int(self.count.sum()) - math.ceil(lost / int(self.value.max(initial=1)))

    def percent(self, saved_mb: float) -> float:
        """A saving as a share of all the processing that is on offer."""
        offered_mb = self.perfect.saved_mb
        return 100 * saved_mb / offered_mb if offered_mb else 0.0


def build_objective(groups: Groups) -> Objective:
    """The paper's: all services are worth the same, and processing one in orbit saves its raw size."""
    gain_mb = np.zeros((len(groups), 2))
    gain_mb[:, 0] = groups.raw_mb
    return Objective(groups.count, np.ones(len(groups), np.int64), gain_mb)
