"""Column generation on a timeline's problem. It gives the bounds, the prices and a first flow."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...graph.tabulate_timeline import Sliced
from ..optimal.bounds import Bounds
from ..optimal.columns import Columns
from ..optimal.pricing import Pricer
from ..optimal.relaxed import Relaxed
from ..optimal.room import build_limits, whole_room
from ..optimal.rough import RoughRelaxation
from .frame import Frame

DEMANDS_FOR_SIMPLEX = 60  # It starts with no paths, so it would take many rounds with more.


class Fluid(RoughRelaxation):
    def __init__(self, sliced: Sliced, bounds: Bounds, report: Callable[[], None]) -> None:
        super().__init__(Columns.of(sliced.problem, []), bounds, report)
        self.frame = Frame.of(sliced)
        self.master.is_exact &= len(sliced.problem.demands) <= DEMANDS_FOR_SIMPLEX

    def bound_on(self, fine: Sliced, relaxed: Relaxed) -> None:
        """Learns a bound on saving from slots too many to solve on. It is a cut of the network.

        On one side are the demands whose every image the master processes, and they count in full. On the other are
        the rest, with all the time of the cores that they can reach.
        """
        weights = replace(self.weights, penalty=0.0)
        whole = weights.per_merit * self._problem.objective.saved_mb[:, -1]
        counted = np.where(relaxed.best_net > whole / 2, whole, 0.0)
        demand = self.frame.first_image.searchsorted(fine.batches.first_service, "right") - 1
        room = whole_room(fine.problem)
        pricer, bounds = Pricer(fine.problem, room), Bounds(fine.problem.objective)
        price = pricer.raise_prices(np.zeros(len(room)), weights.per_merit, counted[demand])
        bounds.learn(weights, price, build_limits(fine.problem, room), pricer.best_values(price, weights.per_merit))
        self._bounds.adopt(bounds)
        self._report()
