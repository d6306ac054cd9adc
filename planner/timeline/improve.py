"""Which moves are tried on a draft, and for how long. The work depends on its size, never on a clock."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.progress import Progress
from ..budget import Budget
from ..kernels.timeline import moves
from ..kernels.timeline.board import COST, PASSES, SAVED_MB, VALUE
from . import picks
from .draft import Draft, Worth

LEAST_GAIN = 0.001  # of a sweep or a round, as a share of what there is
MOST_SWEEPS = 4  # over all blocks
SHAKES_IN_A_ROUND = 1000
SHAKES_FOR_AN_IMAGE = 100  # at most, in a round
MOST_RESCUES = 100  # rounds, as are the next three
MOST_ROUNDS = 20
RESCUE_PATIENCE = 8  # without a gain, as is the next
SHAKE_PATIENCE = 4
IMAGES_FOR_DETAIL = 20_000  # With more, the finer moves change too little for their time.


def complete(draft: Draft, most_value: int, budget: Budget, progress: Progress) -> None:
    """Delivers what the flows left waiting, up to `most_value`, and then uses what they left idle."""
    progress.stage("Routing what did not fit")
    _fill(draft, Budget())  # a timeline is not whole without it
    if draft.part_waiting_blocks():
        _fill(draft, Budget())
    _rescue(draft, most_value, budget)
    progress.stage("Filling idle cores")
    _use_idle_cores(draft, budget)


def shake(draft: Draft, is_good_enough: Callable[[], bool], budget: Budget) -> None:
    """Routes a few blocks at a time anew, at random."""
    dice = np.random.default_rng(1)
    images, failures = np.arange(len(draft.group_of)), 0
    for _ in range(MOST_ROUNDS if len(images) <= IMAGES_FOR_DETAIL else 0):
        if failures == SHAKE_PATIENCE or budget.spent or is_good_enough():
            return
        before = draft.worth()
        draft.move(moves.SHAKE, _draw(dice, images), budget)
        failures = 0 if _has_gained(draft, before, LEAST_GAIN) else failures + 1


def gather(draft: Draft, budget: Budget) -> None:
    """Lands urgent images early, and the rest in few and short bookings. Neither value nor saving changes."""
    is_thorough = draft.aim == COST or len(draft.group_of) <= IMAGES_FOR_DETAIL
    if draft.aim != COST:  # a flow sees no harm in their waiting
        draft.move(moves.ADVANCE, picks.urgent(draft), budget)
        draft.move(moves.LAND_AGAIN, picks.urgent(draft), budget)
    if is_thorough:  # so that a pass is judged by what it needs
        draft.move(moves.CLOSE_UP, picks.by_landing(draft), budget)
    for sweep in range(MOST_SWEEPS):
        passes = picks.one_in_each_pass(draft)
        gain = draft.move(moves.DROP_PASS, passes, budget)
        if is_thorough:
            gain += draft.move(moves.SWAP_PASS, picks.one_in_each_pass(draft), budget)
        if is_thorough and (not sweep or draft.aim == COST):
            draft.move(moves.LAND_AGAIN, picks.by_landing(draft), budget)
        is_last = gain[PASSES] <= (0.02 if is_thorough else 0.2) * len(passes) or sweep == MOST_SWEEPS - 1
        if is_thorough or is_last:
            draft.move(moves.CLOSE_UP, picks.by_landing(draft), budget)
        if is_last:
            return


def shorten_bookings(draft: Draft, budget: Budget) -> None:
    """For the objective `cost`. Images may lose their jobs for it."""
    gather(draft, budget)
    for _ in range(MOST_ROUNDS):
        before = draft.worth()
        draft.move(moves.CUT_TAIL, picks.beside_longest_gaps(draft)[1], budget)
        draft.move(moves.CUT_HEAD, picks.beside_longest_gaps(draft)[0], budget)
        gather(draft, budget)
        if budget.spent or not _has_gained(draft, before, 10 * LEAST_GAIN):
            return


def _fill(draft: Draft, budget: Budget) -> Floats:
    """Routes what still waits through what is free, the dearest first."""
    waiting = draft.waiting()
    groups, first = np.unique(draft.group_of[waiting], return_index=True)
    order = np.argsort(-draft.problem.objective.value[groups], kind="stable")
    return draft.move(moves.FILL, waiting[first[order]], budget)


def _rescue(draft: Draft, most_value: int, budget: Budget) -> None:
    """Moves other blocks out of the way of the images that still wait."""
    dice = np.random.default_rng(0)
    value, failures = draft.worth().score.value, 0
    is_overwhelmed = len(draft.waiting()) > IMAGES_FOR_DETAIL  # and then each round takes seconds
    for _ in range(MOST_ROUNDS if is_overwhelmed else MOST_RESCUES):
        waiting = draft.waiting()
        waiting = waiting[~draft.tables.is_hopeless[waiting]]
        if not len(waiting) or value >= most_value or failures == RESCUE_PATIENCE or budget.spent:
            return
        gain = draft.move(moves.RESCUE, _draw(dice, waiting), budget)
        if failures == RESCUE_PATIENCE // 4:
            draft.move(moves.PACK, picks.on_crowded_links(draft), budget)
            gain += _fill(draft, budget)
        value += int(gain[VALUE])
        failures = 0 if gain[VALUE] > LEAST_GAIN * len(waiting) else failures + 1


def _use_idle_cores(draft: Draft, budget: Budget) -> None:
    """Offers them what would leave work to the ground. Jobs are pushed to and fro, so that short gaps join."""
    draft.move(moves.UPGRADE, picks.unfinished(draft), budget)
    for _ in range(MOST_SWEEPS):
        gained_mb = 0.0
        for move, direction in (moves.POSTPONE, -1), (moves.ADVANCE, 1):
            if not len(picks.unfinished(draft)) and not len(draft.waiting()):
                return
            draft.move(move, picks.by_first_job(draft)[::direction], budget)
            _fill(draft, budget)
            gained_mb += draft.move(moves.UPGRADE, picks.unfinished(draft), budget)[SAVED_MB]
        if gained_mb <= LEAST_GAIN * draft.problem.objective.offered_mb:
            return


def _has_gained(draft: Draft, before: Worth, share: float) -> bool:
    value, merit = draft.worth().score
    return value > before.score.value or merit - before.score.merit > share * abs(merit)


def _draw(dice: np.random.Generator, images: Ints) -> Ints:
    return dice.choice(images, min(SHAKES_IN_A_ROUND, SHAKES_FOR_AN_IMAGE * len(images)))
