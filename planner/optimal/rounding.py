"""From a solution that splits services to a plan of whole ones."""

import numpy as np

from ...core.arrays import Floats
from ...graph.problem import Problem
from ..bookings import Bookings
from .columns import Columns


def round_services(problem: Problem, columns: Columns, services: Floats) -> Bookings:
    """Keeps the whole part of each column's `services`, then the largest fractions that fit, then fills up."""
    bookings = Bookings(problem)
    whole = np.floor(services + 1e-6)
    for column in np.flatnonzero(whole).tolist():
        bookings.take(int(columns.demand[column]), columns.paths[column], int(whole[column]))
    fraction = services - whole
    split = np.flatnonzero(fraction > 1e-6)
    saves_nothing = columns.saved_mb[split] == 0
    for column in split[np.lexsort((-fraction[split], saves_nothing))].tolist():
        bookings.take(int(columns.demand[column]), columns.paths[column], 1)
    for demand in problem.objective.dearest_first.tolist():
        bookings.fill(demand)
    return bookings
