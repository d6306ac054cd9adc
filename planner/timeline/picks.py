"""Which blocks a move is tried on, and in which order. Each is named by its first image, since rows change."""

from typing import Any

import numpy as np

from ...core.arrays import Ints, totals
from ..kernels.timeline.rows import NONE
from .draft import Draft

CROWDED = 0.7  # the share of a contact that is in use


def unfinished(draft: Draft) -> Ints:
    """Those that leave work to the ground."""
    blocks, _ = draft.rows()
    images: Ints = blocks.first[blocks.stage < draft.problem.demands.last_stage[blocks.group]]
    return images


def by_first_job(draft: Draft) -> Ints:
    """Those that have one."""
    blocks, steps = draft.rows()
    jobs = steps[(steps.block != NONE) & (steps.contact == NONE)]
    row = jobs.block[np.argsort(jobs.start, kind="stable")]
    return _first_images(draft, blocks, row[_first_of_each(row)])


def by_landing(draft: Draft) -> Ints:
    """The last first."""
    blocks, steps = draft.rows()
    images: Ints = blocks.first[np.argsort(-steps.start[blocks.last_step], kind="stable")]
    return images


def urgent(draft: Draft) -> Ints:
    """The oldest first."""
    blocks, _ = draft.rows()
    groups: Any = draft.tables.groups
    images: Ints = blocks.first[groups.is_urgent[blocks.group]]
    return images[np.argsort(draft.tables.taken[images], kind="stable")]


def on_crowded_links(draft: Draft) -> Ints:
    """That of each transfer in a contact that is nearly full, in order of time."""
    blocks, steps = draft.rows()
    contacts: Any = draft.tables.contacts
    sends = steps[(steps.block != NONE) & (steps.contact != NONE)]
    busy_ns = totals(sends.contact, sends.end - sends.start, len(contacts))
    sends = sends[(busy_ns > CROWDED * (contacts.end - contacts.start))[sends.contact]]
    return _first_images(draft, blocks, sends.block[np.argsort(sends.start, kind="stable")])


def one_in_each_pass(draft: Draft) -> Ints:
    """The passes with the fewest landings first, as they are the easiest to do without."""
    blocks, steps = draft.rows()
    contacts: Any = draft.tables.contacts
    booking = contacts.booking[steps.contact[blocks.last_step]]
    _, first, landings = np.unique(booking, return_index=True, return_counts=True)
    images: Ints = blocks.first[first[np.argsort(landings, kind="stable")]]
    return images


def beside_longest_gaps(draft: Draft) -> tuple[Ints, Ints]:
    """Those that land before and after the longest gap of each booking that has one."""
    blocks, steps = draft.rows()
    contacts: Any = draft.tables.contacts
    landings = steps[blocks.last_step]
    booking, start = contacts.booking[landings.contact], landings.start % draft.tables.period
    order = np.lexsort((start, booking))
    gap_ns = np.diff(start[order]) - (landings.end - landings.start)[order[:-1]]
    gaps = np.flatnonzero((np.diff(booking[order]) == 0) & (gap_ns > 0))
    gaps = gaps[np.argsort(-gap_ns[gaps], kind="stable")]
    gaps = gaps[_first_of_each(booking[order[gaps]])]
    return blocks.first[order[gaps]], blocks.first[order[gaps + 1]]


def _first_of_each(values: Ints) -> Ints:
    """The places at which each value first appears, in order."""
    return np.sort(np.unique(values, return_index=True)[1])


def _first_images(draft: Draft, blocks: Any, rows: Ints) -> Ints:
    """Of the blocks in these rows of the board."""
    row = draft.tables.block_of[blocks.first]
    first_image = np.zeros(row.max(initial=0) + 1, np.int64)
    first_image[row] = blocks.first
    return first_image[rows]
