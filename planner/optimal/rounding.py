"""From a solution that splits services to a plan of whole ones, and from that to a tidy one."""

import numpy as np

from ...core.arrays import Floats
from ...graph.timegraph import TimeGraph
from ..bookings import Bookings
from ..budget import Budget
from .pool import Pool

MOST_PASSES = 5
MOST_VISITS = 100_000  # to routes, after which no further pass begins


def round_services(graph: TimeGraph, pool: Pool, services: Floats) -> Bookings:
    """Keep the whole part of each column, then the largest fractions that fit, then fill what is left."""
    bookings, whole = Bookings(graph), np.floor(services + 1e-6)
    for column in np.flatnonzero(whole).tolist():
        bookings.take(int(pool.group[column]), pool.path(column), int(whole[column]))
    fraction = services - whole
    split = np.flatnonzero(fraction > 1e-6)
    for column in split[np.lexsort((-fraction[split], ~pool.in_orbit[split]))].tolist():
        bookings.take(int(pool.group[column]), pool.path(column), 1)
    for group in range(len(graph.groups)):
        bookings.fill(group)
    return bookings


def tidy(bookings: Bookings, budget: Budget) -> None:
    """Move services to paths that are better for them, while the others stay where they are."""
    for _ in range(min(MOST_PASSES, 1 + MOST_VISITS // (1 + sum(map(len, bookings.paths))))):
        moved = False
        for group in range(len(bookings.paths)):
            if budget.spent:
                return
            moved |= bookings.improve(group)
        if not moved:
            return
