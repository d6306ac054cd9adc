"""Which moves are tried on a draft, on which blocks, and for how long. The work depends on its size, not on a clock."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints, totals
from ..budget import Budget
from ..kernels.timeline import moves
from ..kernels.timeline.board import COST, PASSES, SAVED_MB, VALUE
from ..kernels.timeline.rows import NONE
from .draft import Draft, Worth

MOST_SWEEPS = 4
LEAST_GAIN = 0.001  # of a sweep or a round, as a share of what there is
SHAKES_IN_A_ROUND = 1000
SHAKES_FOR_AN_IMAGE = 100  # at most, in a round
MOST_RESCUES = 100  # rounds, as are the next three
MOST_SHAKES = 20
RESCUE_PATIENCE = 8  # without a gain, as is the next
SHAKE_PATIENCE = 4
IMAGES_FOR_SHAKING = 20_000  # With more, a round changes too little for its time.
CROWDED = 0.7  # the share of a contact that is in use


def fill(draft: Draft, budget: Budget) -> Floats:
    """Routes what still waits, through what is free."""
    waiting = draft.waiting()
    images = waiting[np.unique(draft.group_of[waiting], return_index=True)[1]]
    return draft.move(moves.FILL, _dearest_first(draft, images), budget)


def rescue(draft: Draft, most_value: int, budget: Budget) -> None:
    """Makes way for the images that still wait, until `most_value` is delivered or no more is gained."""
    dice = np.random.default_rng(0)
    value, failures = draft.worth().score.value, 0
    for _ in range(MOST_RESCUES):
        waiting = draft.waiting()
        waiting = waiting[~draft.tables.is_hopeless[waiting]]
        if not len(waiting) or value >= most_value or failures == RESCUE_PATIENCE or budget.spent:
            return
        gained = 0
        if failures == RESCUE_PATIENCE // 4:
            draft.move(moves.PACK, _on_crowded_links(draft), budget)
            gained += int(fill(draft, budget)[VALUE])
        gained += int(draft.move(moves.RESCUE, _draw(dice, waiting), budget)[VALUE])
        value += gained
        failures = 0 if gained > LEAST_GAIN * len(waiting) else failures + 1


def use_idle_cores(draft: Draft, budget: Budget) -> None:
    """Offers them what would leave work to the ground. Jobs are pushed to and fro, so that short gaps join."""
    least_mb = LEAST_GAIN * draft.problem.objective.offered_mb
    _upgrade(draft, budget)
    for _ in range(MOST_SWEEPS):
        gained_mb = 0.0
        for move, direction in (moves.POSTPONE, -1), (moves.ADVANCE, 1):
            if not len(_unfinished(draft)):
                return
            draft.move(move, _by_first_job(draft)[::direction], budget)
            fill(draft, budget)
            gained_mb += _upgrade(draft, budget)[SAVED_MB]
        if gained_mb <= least_mb:
            return


def shake(draft: Draft, is_good_enough: Callable[[], bool], budget: Budget) -> None:
    """Routes a few blocks at a time anew, at random."""
    dice = np.random.default_rng(1)
    images, failures = np.arange(len(draft.group_of)), 0
    for _ in range(MOST_SHAKES if len(images) <= IMAGES_FOR_SHAKING else 0):
        if failures == SHAKE_PATIENCE or budget.spent or is_good_enough():
            return
        before = draft.worth()
        draft.move(moves.SHAKE, _draw(dice, images), budget)
        failures = 0 if _has_gained(draft, before) else failures + 1


def gather(draft: Draft, budget: Budget) -> None:
    """Into few and short bookings, by few hops. Every image keeps its jobs."""
    has_prices = any(station.price_per_min for station in draft.mission.stations)
    is_thorough = has_prices or len(draft.group_of) <= IMAGES_FOR_SHAKING
    if is_thorough:  # so that a pass is judged by what it needs
        draft.move(moves.CLOSE_UP, _by_landing(draft)[::-1], budget)
    for sweep in range(MOST_SWEEPS):
        passes = _one_in_each_pass(draft)
        gain = draft.move(moves.DROP_PASS, passes, budget)
        if is_thorough:
            gain += draft.move(moves.SWAP_PASS, _one_in_each_pass(draft), budget)
        if is_thorough and (not sweep or draft.aim == COST):
            draft.move(moves.LAND_AGAIN, _by_landing(draft)[::-1], budget)
        draft.move(moves.CLOSE_UP, _by_landing(draft)[::-1], budget)
        if gain[PASSES] <= (0.02 if is_thorough else 0.2) * len(passes):
            return


def shorten_bookings(draft: Draft, budget: Budget) -> None:
    """Where they cost what is to be least. Images may lose their jobs for it."""
    for _ in range(MOST_SHAKES):
        before = draft.worth()
        draft.move(moves.CUT_TAIL, _beside_longest_gaps(draft)[1], budget)
        draft.move(moves.CUT_HEAD, _beside_longest_gaps(draft)[0], budget)
        gather(draft, budget)
        if budget.spent or not _has_gained(draft, before, 5):
            return


def _has_gained(draft: Draft, before: Worth, times: int = 1) -> bool:
    """By enough to go on."""
    (value, merit), _ = draft.worth()
    return value > before.score.value or merit - before.score.merit > times * LEAST_GAIN * abs(merit)


def _draw(dice: np.random.Generator, images: Ints) -> Ints:
    return dice.choice(images, min(SHAKES_IN_A_ROUND, SHAKES_FOR_AN_IMAGE * len(images)))


def _dearest_first(draft: Draft, images: Ints) -> Ints:
    return images[np.argsort(-draft.problem.objective.value[draft.group_of[images]], kind="stable")]


def _unfinished(draft: Draft) -> Ints:
    """An image of each block that leaves work to the ground. The lists below also name a block by its first."""
    blocks, _ = draft.rows()
    images: Ints = blocks.first[blocks.stage < draft.problem.demands.last_stage[blocks.group]]
    return images


def _upgrade(draft: Draft, budget: Budget) -> Floats:
    return draft.move(moves.UPGRADE, _unfinished(draft), budget)


def _by_first_job(draft: Draft) -> Ints:
    """The blocks that have one."""
    blocks, steps = draft.rows()
    jobs = steps[(steps.block != NONE) & (steps.contact == NONE)]
    jobs = jobs[np.argsort(jobs.start, kind="stable")]
    return _first_images(draft, blocks)[jobs.block[np.sort(np.unique(jobs.block, return_index=True)[1])]]


def _by_landing(draft: Draft) -> Ints:
    blocks, steps = draft.rows()
    images: Ints = blocks.first[np.argsort(steps.start[blocks.last_step], kind="stable")]
    return images


def _on_crowded_links(draft: Draft) -> Ints:
    """The block of each transfer in a contact that is nearly full, in order of time."""
    blocks, steps = draft.rows()
    contacts: Any = draft.tables.contacts
    sends = steps[(steps.block != NONE) & (steps.contact != NONE)]
    busy_ns = totals(sends.contact, sends.end - sends.start, len(contacts))
    sends = sends[(busy_ns > CROWDED * (contacts.end - contacts.start))[sends.contact]]
    return _first_images(draft, blocks)[sends.block[np.argsort(sends.start, kind="stable")]]


def _first_images(draft: Draft, blocks: Any) -> Ints:
    """By the row of a block."""
    row = draft.tables.block_of[blocks.first]
    first_image = np.zeros(row.max(initial=0) + 1, np.int64)
    first_image[row] = blocks.first
    return first_image


def _beside_longest_gaps(draft: Draft) -> tuple[Ints, Ints]:
    """The blocks that land before and after the longest gap of each booking that has one."""
    blocks, steps = draft.rows()
    contacts: Any = draft.tables.contacts
    landings = steps[blocks.last_step]
    booking, start = contacts.booking[landings.contact], landings.start % draft.tables.period
    order = np.lexsort((start, booking))
    gap_ns = np.diff(start[order]) - (landings.end - landings.start)[order[:-1]]
    gaps = np.flatnonzero((np.diff(booking[order]) == 0) & (gap_ns > 0))
    gaps = gaps[np.argsort(-gap_ns[gaps], kind="stable")]
    gaps = gaps[np.sort(np.unique(booking[order[gaps]], return_index=True)[1])]
    return blocks.first[order[gaps]], blocks.first[order[gaps + 1]]


def _one_in_each_pass(draft: Draft) -> Ints:
    """The passes with the fewest landings first, as they are the easiest to do without."""
    blocks, steps = draft.rows()
    contacts: Any = draft.tables.contacts
    booking = contacts.booking[steps.contact[blocks.last_step]]
    _, first, landings = np.unique(booking, return_index=True, return_counts=True)
    images: Ints = blocks.first[first[np.argsort(landings, kind="stable")]]
    return images
