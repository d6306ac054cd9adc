"""What a subset could do if images could be split: a bound from known prices, or an estimate from a warm start."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...graph.objective import Score
from ..budget import Budget
from ..optimal.bounds import Bounds, Proof
from ..optimal.columns import Columns, to_sparse
from ..optimal.first_order import Pace
from ..optimal.master import Master
from ..optimal.relaxation import LEAST_CHANGE_OF_UNIT, MOST_PENALTY, PENALTIES, STIFFNESSES, usual_merit
from ..optimal.relaxed import Relaxed
from ..optimal.weights import Weights
from .candidates import Candidates, Subset
from .trial import Legacy, Trial

SWEEPS = 30
MOST_ROUNDS = 30
MOST_EXACT_ROUNDS = 100
MOST_PENALTIES = 3  # that are tried for a bound
# Shares of the gap that is asked for.
CLOSE_VALUE = 0.005  # between an estimate and its bound, at which it is final
CLOSE_MERIT = 0.02
SETTLED = 0.1  # by which an estimate of merit still moves, if it is no further from its bound than NEAR
NEAR = 10
TIGHT = 0.5  # between a solution and a bound that is wanted for its own sake
NOISE = 0.05  # in the value that is lost

DELIVERING = Weights(unit=1.0, merit=0.0, penalty=1.0)


class Goal(Enum):
    """The two parts of a score. The second is looked at only among subsets that tie in the first."""

    VALUE = 0
    MERIT = 1


class Finding(NamedTuple):
    """It has only a proof if the rival is out of reach, or if time ran out."""

    proof: Proof
    estimate: float | None = None
    legacy: Legacy | None = None


def screen(
    candidates: Candidates, subsets: Sequence[Subset], starts: Mapping[Goal, Legacy], rival: int, budget: Budget
) -> list[Proof]:
    """For each subset in turn until time runs out, what the prices of another subset prove about it.

    Its merit is of no interest once it proves to deliver less value than `rival`.
    """
    proofs = []
    for subset in subsets:
        if budget.spent:
            break
        trial = Trial(candidates, subset)
        bounds = Bounds(trial.problem.objective)
        if not starts:
            _learn(trial, bounds, DELIVERING, np.zeros(len(trial.room)))
        for start in (starts[goal] for goal in Goal if goal in starts):
            for price in trial.prices_to_try(start) if bounds.most_value >= rival else ():
                _learn(trial, bounds, start.weights, price)
        proofs.append(bounds.proof)
    return proofs


def relax_value(candidates: Candidates, subset: Subset, start: Legacy | None, rival: int, budget: Budget) -> Finding:
    """Estimates the most value that the subset can deliver, unless that proves to be less than `rival`."""
    run = _Run(Trial(candidates, subset), start, budget)
    perfect = run.bounds.objective.perfect.value
    for _ in run.rounds():
        if run.bounds.most_value < rival:
            return Finding(run.bounds.proof)
        if run.shortfall(run.bounds.least_lost) <= max(0.25, CLOSE_VALUE * run.gap):
            break
    if not run.has_answer:
        return Finding(run.bounds.proof)
    lost = run.bounds.least_lost
    if run.shortfall(lost) > max(1.0, NOISE * run.gap):
        lost = max(lost, round(-run.relaxed.earned))
    return Finding(run.bounds.proof, perfect - lost, run.bequeath())


def relax_merit(
    candidates: Candidates, subset: Subset, start: Legacy, value: int, rival: float | None, budget: Budget
) -> Finding:
    """Estimates the subset's best merit where it delivers `value`, unless that proves to be no more than `rival`."""
    run = _Run(Trial(candidates, subset), start, budget)
    lost = run.bounds.objective.perfect.value - value
    run.aim_at_merit()
    while True:
        for _ in run.rounds():
            if rival is not None and run.bounds.bound_for(Score(value, rival)) <= Score(value, rival):
                return Finding(run.bounds.proof)
            if run.has_settled():
                break
        if not run.has_answer:
            return Finding(run.bounds.proof)
        if not run.retune(lost):
            break
    merit = (run.relaxed.earned + run.weights.penalty * lost) / run.weights.per_merit
    return Finding(run.bounds.proof, merit, run.bequeath())


def bound_merit(candidates: Candidates, subset: Subset, start: Legacy, value: int, budget: Budget) -> Proof:
    """Bounds the merit of plans that deliver `value` or more, which may be less than the subset could.

    Each unit of value that such a plan gives up loosens the bound by the penalty, so lower ones are tried too.
    """
    run = _Run(Trial(candidates, subset), start, budget)
    run.aim_at_merit()
    lost = run.bounds.objective.perfect.value - value
    for _ in range(MOST_PENALTIES):
        for _ in run.rounds():
            if run.distance <= TIGHT * run.gap:
                break
        penalty = run.weights.penalty
        if not run.has_answer or (lost - run.relaxed.columns.lost) * penalty <= TIGHT * run.gap:
            break
        run.reweigh(replace(run.weights, penalty=min(penalty / 2, _penalty_that_loses(run.relaxed, lost))))
    return run.bounds.proof


def _penalty_that_loses(relaxed: Relaxed, lost: int) -> float:
    """At which, if the prices stood still, the services that are better rejected would have this much value."""
    objective = relaxed.columns.problem.objective
    outlay = -relaxed.best_net / objective.value
    dearest = np.argsort(-outlay, kind="stable")
    last = np.searchsorted(np.cumsum((objective.count * objective.value)[dearest]), lost)
    return max(0.0, float(outlay[dearest[last]]))


def _learn(trial: Trial, bounds: Bounds, weights: Weights, price: Floats) -> float:
    return bounds.learn(weights, price, trial.limits, trial.pricer.best_values(price, weights.per_merit))


class _Run:
    """Column generation on one subset's problem, from the paths and prices of another."""

    def __init__(self, trial: Trial, start: Legacy | None, budget: Budget) -> None:
        self._trial = trial
        self._budget = budget
        self.bounds = Bounds(trial.problem.objective)
        self.gap = budget.aim_pct / 100 * int(trial.problem.demands.count.sum())  # in services
        columns = trial.inherit_columns(start) if start else Columns.of(trial.problem, [])
        price = trial.inherit_prices(start) if start else np.zeros(len(trial.room))
        self._master = Master(columns, trial.limits, trial.pricer)
        if start:
            self._master.first_order.resume(price, start.carried_j)
        self._begin(start.weights if start else DELIVERING, price)

    def _begin(self, weights: Weights, price: Floats) -> None:
        columns, rows = self._master.columns, np.flatnonzero(price)
        paid = to_sparse(columns.matrix(rows, np.ones(len(rows))), len(rows)) @ price[rows]
        self.weights = weights
        self.relaxed = Relaxed(columns, price, weights.earnings(columns) - paid, earned=-np.inf)
        self._bound = _learn(self._trial, self.bounds, weights, price)
        self._earnings: list[float] = []

    def reweigh(self, weights: Weights, price_factor: float = 1.0) -> None:
        self._master = self._master.branch(price_factor)
        self._begin(weights, self.relaxed.price * price_factor)

    def aim_at_merit(self) -> None:
        """If it began from a solution for value alone."""
        if not self.weights.merit:
            penalty = PENALTIES[0] / int(self.bounds.objective.value.min())
            self.reweigh(Weights(usual_merit(self._master.columns), 1.0, penalty), penalty)

    def retune(self, lost: int) -> bool:
        """Raises the penalty if more value than this is lost, or mends a unit that is far off. Says if it did."""
        weights = self.weights
        loses_more = self.relaxed.columns.lost > lost + max(1.0, NOISE * self.gap)
        if loses_more and 8 * weights.penalty <= MOST_PENALTY:
            self.reweigh(replace(weights, penalty=8 * weights.penalty))
            return True
        factor = weights.unit / usual_merit(self.relaxed.columns)
        if factor > LEAST_CHANGE_OF_UNIT**2 and factor * weights.penalty <= MOST_PENALTY:
            self.reweigh(Weights(weights.unit / factor, 1.0, factor * weights.penalty), factor)
            return True
        return False

    def rounds(self) -> Iterator[None]:
        """Yields after each, until the budget is spent or there is nothing to gain."""
        master = self._master
        for stiffness in islice(cycle(STIFFNESSES), MOST_EXACT_ROUNDS if master.is_exact else MOST_ROUNDS):
            if self._budget.spent:
                return
            has_new_paths = master.add_paths(self.weights, self.relaxed)
            if master.is_exact and self._earnings and not has_new_paths:
                return
            if (relaxed := master.solve(self.weights, self._budget, Pace(stiffness, SWEEPS))) is None:
                return
            self.relaxed = relaxed
            self._earnings.append(relaxed.earned)
            self._bound = min(self._bound, _learn(self._trial, self.bounds, self.weights, relaxed.price))
            yield

    @property
    def has_answer(self) -> bool:
        """One that time has cut short could be far off."""
        return bool(self._earnings) and not self._budget.spent

    @property
    def distance(self) -> float:
        """Between the latest solution and the best bound, in services."""
        return abs(self._bound - self.relaxed.earned) + self.relaxed.error

    def shortfall(self, lost: int) -> float:
        """How far the latest solution for value is from one that loses only so much."""
        return max(self.relaxed.columns.lost - lost, 0.0) + self.relaxed.error

    def has_settled(self) -> bool:
        """The estimate is steady long before its bound comes close. Rounds of one stiffness are compared."""
        if self.distance <= CLOSE_MERIT * self.gap:
            return True
        if self._master.is_exact or len(self._earnings) <= len(STIFFNESSES):
            return False
        moved = abs(self._earnings[-1] - self._earnings[-1 - len(STIFFNESSES)])
        return moved <= SETTLED * self.gap and self.distance <= NEAR * self.gap

    def bequeath(self) -> Legacy:
        carried_j = self._master.first_order.carried_j
        return self._trial.bequeath(self.weights, self.relaxed.columns, self.relaxed.price, carried_j)
