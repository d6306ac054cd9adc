"""From a solution that splits services to a plan of whole ones, and from that to a tidy one."""

import numpy as np

from ...graph.timegraph import TimeGraph
from ...scenario.mission import Floats
from ..budget import Budget
from ..network import Path
from .bookings import Bookings, is_in_orbit
from .pool import Pool

MOST_PASSES = 5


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
    for _ in range(MOST_PASSES):
        moved = 0
        for group, paths in enumerate(bookings.paths):
            if budget.spent:
                return
            moved += len(bookings.fill(group))
            for path in sorted(paths, key=_rank):
                while path in paths and _move(bookings, group, path):
                    moved += 1
        if not moved:
            return


def _rank(path: Path) -> tuple[bool, int, int]:
    return not is_in_orbit(path), path[-3], len(path)


def _move(bookings: Bookings, group: int, path: Path) -> bool:
    bookings.release(group, path, 1)
    better = bookings.best_path(group)
    if not better or _rank(better) >= _rank(path):
        bookings.take(group, path, 1)
        return False
    while bookings.take(group, better, 1):
        if path not in bookings.paths[group]:
            return True
        bookings.release(group, path, 1)
    bookings.take(group, path, 1)
    return True
