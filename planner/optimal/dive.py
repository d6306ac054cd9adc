"""Moves a solution towards whole services at every processor.

Where energy is short, a processor gives up part of a service in order to transmit. Taking the rest of that service
away frees energy there, and the traffic that moves in lets others finish theirs.
"""

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.problem import NO_BATTERY, PROCESS
from ..budget import Budget
from .columns import Columns
from .first_order import Pace
from .master import Master
from .room import whole_loads
from .weights import Weights

MOST_STEPS = 20
# The share of the stuck processors that a step cuts. Small steps lose less, but a large master takes long over each.
LEAST_CUT = 0.15
MOST_CUT = 0.5
COLUMNS_FOR_A_WHOLE_CUT = 500_000
PACE = Pace(stiffness=1.5, sweeps=30)  # A stiff master keeps close to its limits, and its prices no longer matter.
NOISE = 0.02  # of a job
FEW_STUCK = 0.1  # as a share of the gap that is asked for


class Dive:
    """Goes on from `master`, which it leaves as it is."""

    def __init__(self, master: Master, weights: Weights) -> None:
        problem = self._problem = master.columns.problem
        self._weights = weights
        self._true_room = master.limits.room
        self._master = master.branch()
        self._master.limits = replace(master.limits, room=self._true_room.copy())
        self._processors = np.flatnonzero(problem.owned_by(PROCESS))
        self._jobs_mb = problem.demands.load_mb[:, :, PROCESS]
        self._job_mb = float(self._jobs_mb[self._jobs_mb > 0].min(initial=np.inf))
        # What jobs take besides their processor. A battery pools its cycles' leftovers, so it leaves none stuck.
        uses = problem.uses
        is_other = (problem.arcs.kind[uses.arc] == PROCESS) & (uses.resource != problem.own_resource[uses.arc])
        self._others = uses.select(is_other & (uses.per_mb > 0) & (problem.battery_of[uses.resource] == NO_BATTERY))

    def run(self, budget: Budget) -> Columns:
        """Each further run first gives back the jobs whose energy has found little use."""
        master, room = self._master, self._master.limits.room
        cut = self._processors[room[self._processors] < self._true_room[self._processors]]
        given_back = cut[self._spare_mb(master.columns.loads())[cut] > self._job_mb / 2]
        room[given_back] = self._true_room[given_back]
        if len(given_back):
            self._solve(budget)

        few = FEW_STUCK * budget.aim_pct / 100 * self._problem.demands.count.sum()
        share = min(max(len(master.columns) / COLUMNS_FOR_A_WHOLE_CUT, LEAST_CUT), MOST_CUT)
        for steps_left in range(MOST_STEPS, 0, -1):
            stuck, whole_mb = self._find_stuck()
            if len(stuck) <= few or budget.spent:
                break
            chosen = len(stuck) if steps_left == 1 else math.ceil(share * len(stuck))
            room[stuck[:chosen]] = whole_mb[:chosen]
            self._solve(budget)
        if not master.is_exact:
            self._solve(budget)
        return master.columns

    def _solve(self, budget: Budget) -> None:
        relaxed = self._master.solve(self._weights, budget, PACE)
        if relaxed is not None and not budget.spent:
            self._master.add_paths(self._weights, relaxed)

    def _find_stuck(self) -> tuple[Ints, Floats]:
        """The processors with part of a job that they cannot afford to finish, smallest part first, and the rest."""
        processors = self._processors
        load = self._master.columns.loads()
        noise_mb = NOISE * self._job_mb if np.isfinite(self._job_mb) else 0.0
        whole_mb = whole_loads(load[processors] + noise_mb, self._jobs_mb)
        part_mb = load[processors] - whole_mb
        cannot_finish = part_mb + self._spare_mb(load)[processors] < self._job_mb - noise_mb
        has_room = load[processors] < self._master.limits.room[processors]
        stuck = np.flatnonzero((part_mb > noise_mb) & cannot_finish & has_room)
        stuck = stuck[np.argsort(part_mb[stuck], kind="stable")]
        return processors[stuck], whole_mb[stuck]

    def _spare_mb(self, load: Floats) -> Floats:
        """By resource: how much more each processor could do, for all that its other resources care."""
        others = self._others
        spare_mb = np.full(len(load), np.inf)
        affordable_mb = (self._true_room - load)[others.resource] / others.per_mb
        np.minimum.at(spare_mb, self._problem.own_resource[others.arc], affordable_mb)
        return spare_mb
