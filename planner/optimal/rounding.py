"""From a solution that splits services to a plan of whole ones."""

import math

import numpy as np

from ..budget import Budget
from .bounds import tolerated_loss
from .columns import Columns
from .whole_plan import WholePlan

NOISE = 1e-3  # of a service
LEAST_PART = 0.02  # of a service, that is rounded up where there is room
MOST_REPAIRS = 4
PATIENCE = 6  # tries in a row at pushing services in
LEAST_PROGRESS = 0.1  # of the needless rejections; a try that delivers fewer has failed
MOST_TIDYINGS = 5
MOST_VISITS = 30_000  # to paths, after which no further pass of tidying begins
MOST_ARC_VISITS = 5e9  # in one pass, which then takes about a minute


def round_services(columns: Columns, budget: Budget, most_lost: float = math.inf) -> Columns:
    """Keeps the whole part of each column's services, then the largest fractions that fit, and repairs the rest.

    `most_lost` is the value that a rival plan loses. However small the gap, losing more would be of no use.
    """
    plan = _book_whole_parts(columns)
    part = columns.services - np.floor(columns.services + NOISE)
    split = np.flatnonzero(part > LEAST_PART)
    # Jobs come first, unless there is too little to deliver all. A job then takes the energy of several deliveries.
    has_path = np.diff(columns.first_column) > 1
    is_scarce = columns.rejections[has_path].sum() >= 1
    comes_last = (columns.merit[split] > 0) == is_scarce
    plan.place(split[np.lexsort((-part[split], comes_last))], np.ones_like(split))
    _repair(plan, budget)
    return _push_in(plan, columns, budget, most_lost).without_idle()


def _push_in(plan: WholePlan, split: Columns, budget: Budget, most_lost: float) -> Columns:
    """Delivers what rounding stranded, by rejecting others and repairing again. Returns the best plan on the way."""
    least_lost = math.ceil(split.lost - NOISE)
    tolerated = tolerated_loss(split.problem.objective, least_lost, budget.gap_pct)
    may_lose = max(least_lost, min(least_lost + tolerated, most_lost))
    random = np.random.default_rng(0)
    best = plan.columns
    failures = 0
    while best.lost > may_lose and failures < PATIENCE and not budget.spent:
        needless = round(best.lost - least_lost)
        stranded = np.flatnonzero(plan.columns.rejections > split.rejections + NOISE)
        plan.push_in(random.permutation(stranded)[:needless], random)
        _repair(plan, budget)
        gained = best.lost - plan.columns.lost
        failures = 0 if gained > LEAST_PROGRESS * needless else failures + 1
        best = max(best, plan.columns, key=lambda columns: columns.score)
    return best


def tidy(columns: Columns, budget: Budget) -> Columns:
    """Moves the services of a whole plan to better paths, in a few passes or until none moves."""
    if budget.spent:
        return columns
    plan = _book_whole_parts(columns)
    shortest = _shortest_to_tidy(columns)
    for _ in range(min(MOST_TIDYINGS, 1 + MOST_VISITS // len(columns))):
        if not plan.tidy(shortest, budget):
            break
    # Rounding in the sums must not cost a tidier plan.
    good_enough = columns.score._replace(merit=columns.score.merit - 1e-12 * abs(columns.score.merit))
    return plan.columns if plan.columns.score >= good_enough else columns


def _shortest_to_tidy(columns: Columns) -> int:
    """In arcs. Each path costs a search of its window, so on a very large fleet only the longest are looked at."""
    problem = columns.problem
    cycles = (problem.demands.last_cycle - problem.first_cycle + 1).mean()
    searches = int(MOST_ARC_VISITS / (cycles * len(problem.arcs) / problem.cycles))
    longest_first = np.sort(np.diff(columns.pool.first))[::-1]
    return int(longest_first[searches]) + 1 if searches < len(columns) else 1


def _book_whole_parts(columns: Columns) -> WholePlan:
    plan = WholePlan(columns)
    plan.place(np.arange(len(columns)), np.floor(columns.services + NOISE).astype(np.int64))
    return plan


def _repair(plan: WholePlan, budget: Budget) -> None:
    for _ in range(MOST_REPAIRS):
        moved = _follow_chains(plan, budget)
        lost = plan.columns.lost
        plan.fill(budget)
        if not moved and plan.columns.lost == lost:
            return


def _follow_chains(plan: WholePlan, budget: Budget) -> int:
    """Delivers rejected services, and then adds merit, by pushing others aside. Returns how many."""
    columns = plan.columns
    objective = columns.problem.objective
    # One unit of value outweighs all that a chain could gain.
    value = np.where(columns.rejects, 0, objective.value[columns.demand])
    worth = value + columns.merit / (1000 * np.abs(columns.merit).max() or 1.0)
    most = objective.saved_mb[:, -1]
    if objective.burden:  # of which nearly every path has some
        most = np.maximum.reduceat(np.where(columns.rejects, -np.inf, columns.merit), columns.first_column[:-1])
    could_gain = columns.merit < most[columns.demand]
    starts = np.append(np.flatnonzero(columns.rejects), np.flatnonzero(could_gain & ~columns.rejects))
    return plan.follow_chains(worth, starts, budget)
