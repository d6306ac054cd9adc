"""Column generation on a timeline's problem. It gives the bounds, the prices and the flows to start from."""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ...core.arrays import totals
from ...graph.problem import TRANSMIT
from ...graph.tabulate_timeline import Sliced
from ..budget import Budget
from ..optimal.bounds import Bounds
from ..optimal.columns import Columns
from ..optimal.first_order import Pace
from ..optimal.pricing import Pricer
from ..optimal.relaxation import STIFFNESSES
from ..optimal.relaxed import Relaxed
from ..optimal.room import build_limits, whole_room
from ..optimal.rough import SWEEPS, RoughRelaxation
from .frame import Frame

DEMANDS_FOR_SIMPLEX = 60  # It starts with no paths, so it would take many rounds with more.
UNFLYABLE = 0.002  # The share of services on paths that cannot be flown, for which others are looked for.
REPLACING_ROUNDS = 6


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

    def flyable_flows(self, relaxed: Relaxed, budget: Budget) -> Columns:
        """The solution, with its services moved from paths that cannot be flown to some that can."""
        columns = relaxed.columns
        is_flyable = self.frame.flyable(columns.pool)
        stranded = columns.services * ~is_flyable
        if stranded.sum() <= UNFLYABLE * columns.services.sum() or budget.spent:
            return columns
        services = columns.services - stranded
        services[columns.rejects] += totals(columns.demand, stranded, len(self._problem.demands))
        master = self.master.branch()
        master.columns = columns.carrying(services).keep(is_flyable)
        master.pricer = _FlyablePricer(self.frame)
        for number, stiffness in enumerate(islice(cycle(STIFFNESSES), REPLACING_ROUNDS), 1):
            latest = master.solve(self.weights, budget, Pace(stiffness, SWEEPS))
            if latest is None or number == REPLACING_ROUNDS:
                break
            master.add_paths(self.weights, latest)
        return master.columns


class _FlyablePricer(Pricer):
    """Data only enters a satellite's slot as that begins, so it never goes back in time."""

    def __init__(self, frame: Frame) -> None:
        problem = frame.problem
        assert problem.largest_mb is not None
        head_start_s = problem.slots.start_s[problem.arcs.head % len(problem.slots)]
        goes_back = (problem.arcs.kind == TRANSMIT) & (frame.start_s > head_start_s)
        super().__init__(replace(problem, largest_mb=np.where(goes_back, 0.0, problem.largest_mb)), whole_room(problem))
