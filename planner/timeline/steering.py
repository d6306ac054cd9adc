"""Steers the best flow towards one that loses less in flight. No bound is taken from here."""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ...core.arrays import Floats, totals
from ...graph.problem import LAND, PROCESS, TRANSMIT, Problem
from ...graph.tabulate_timeline import Sliced
from ...scenario.mission import Mission
from ..budget import Budget
from ..kernels.pool import count_arcs
from ..optimal.columns import Columns
from ..optimal.first_order import Pace
from ..optimal.master import Master
from ..optimal.pricing import Pricer
from ..optimal.relaxation import STIFFNESSES
from ..optimal.room import whole_room
from ..optimal.rough import SWEEPS
from ..optimal.weights import Weights
from .frame import Frame

UNFLYABLE = 0.002  # of the services. With more on paths that cannot be flown, others are looked for.
ROUNDS = 6  # of column generation, after each change
GATHERINGS = 4
LEAST_SETUP_S = 5.0  # Any pass counts as at least so much longer, or the flow would spread over all that cost the same.
MOST_MARKUP = 10.0  # times the usual. With more, a rejection would seem cheaper than a landing.


class Steering:
    def __init__(self, frame: Frame, master: Master, weights: Weights) -> None:
        self._frame, self._master, self._weights = frame, master.branch(), weights
        self._problem: Problem = frame.problem

    @property
    def columns(self) -> Columns:
        return self._master.columns

    def keep_to_flyable_paths(self, budget: Budget) -> None:
        """From here on data only enters a satellite's slot as that begins, so it never goes back in time."""
        columns, problem = self.columns, self._problem
        is_flyable = self._frame.flyable(columns.pool)
        stranded = columns.services * ~is_flyable
        if stranded.sum() <= UNFLYABLE * columns.services.sum() or budget.spent:
            return
        services = columns.services - stranded
        services[columns.rejects] += totals(columns.demand, stranded, len(problem.demands))
        head_start_s = problem.slots.start_s[problem.arcs.head % len(problem.slots)]
        goes_back = (problem.arcs.kind == TRANSMIT) & (self._frame.start_s > head_start_s)
        assert problem.largest_mb is not None
        self._problem = replace(problem, largest_mb=np.where(goes_back, 0.0, problem.largest_mb))
        self._solve_again(columns.carrying(services).keep(is_flyable), budget)

    def gather(self, mission: Mission, sliced: Sliced, budget: Budget) -> None:
        """The flow pays for seconds of sending. So mark them up by what their bookings would cost, and repeat."""
        objective = self._problem.objective
        assert objective.burden is not None
        lands = self._problem.arcs.kind == LAND
        for _ in range(GATHERINGS):
            if budget.spent:
                return
            toll = objective.burden.toll.copy()
            toll[lands] *= _mark_up(mission, sliced, measure_landings(self.columns)[lands])
            marked_up = replace(objective, burden=replace(objective.burden, toll=toll))
            self._problem = replace(self._problem, objective=marked_up)
            self._solve_again(self.columns, budget)

    def _solve_again(self, columns: Columns, budget: Budget) -> None:
        master = self._master
        master.columns = replace(columns, problem=self._problem)
        master.pricer = Pricer(self._problem, whole_room(self._problem))
        for number, stiffness in enumerate(islice(cycle(STIFFNESSES), ROUNDS), 1):
            relaxed = master.solve(self._weights, budget, Pace(stiffness, SWEEPS))
            if relaxed is None or number == ROUNDS:
                break
            master.add_paths(self._weights, relaxed)


def measure_landings(columns: Columns) -> Floats:
    """By arc."""
    problem, lands = columns.problem, ~columns.rejects
    stage = count_arcs(problem.arcs.kind == PROCESS, columns.pool)[lands]
    arc = columns.pool.arcs[columns.pool.first[1:][lands] - 1].astype(np.int64)
    size_mb = problem.demands.load_mb[columns.demand[lands], stage, LAND]
    return totals(arc, columns.services[lands] * size_mb, len(problem.arcs))


def _mark_up(mission: Mission, sliced: Sliced, landed_mb: Floats) -> Floats:
    """By arc that lands: the seconds booked for a second of sending, if its pass carries what it does now.

    That is the booking of one unbroken stretch, and more for a piece that lies outside it. The mean is 1.
    """
    pieces = sliced.pieces.select(sliced.piece[sliced.problem.arcs.kind == LAND])
    contacts = mission.contacts.select(pieces.contact)
    number = mission.contacts.number_passes()[pieces.contact]
    sending_s, middle_s = landed_mb / contacts.rate_mbps, (pieces.start_s + pieces.end_s) / 2
    if not sending_s.any():
        return np.ones(len(pieces))

    def of_pass(amounts: Floats) -> Floats:
        return totals(number, amounts, int(number.max()) + 1)[number]

    sent_s = np.maximum(of_pass(sending_s), 1e-6 * sending_s.max())
    centre_s = of_pass(sending_s * middle_s) / sent_s
    outside_s = np.maximum(abs(middle_s - centre_s) - (pieces.end_s - pieces.start_s + sent_s) / 2, 0.0)
    setup_s, least_s = np.array([(each.setup_s, each.min_contact_s) for each in mission.stations])[contacts.target].T
    markup = (np.maximum(np.maximum(setup_s, LEAST_SETUP_S) + sent_s, least_s) + outside_s) / sent_s
    usual = (markup * sending_s).sum() / sending_s.sum()
    capped: Floats = np.minimum(markup / usual, MOST_MARKUP)
    return capped
