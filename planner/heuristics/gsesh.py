"""GSESH, the paper's heuristic. `fog` and `ag` are the same with fewer satellites that may process."""

import numpy as np

from ...core.arrays import Ints
from ...core.progress import Progress
from ...graph.paths import Booking
from ...graph.problem import LAND, TRANSMIT, Problem
from ..bookings import Bookings
from ..budget import Budget
from ..catalog import Planner
from ..kernels.in_order import book_next, hold_margins
from ..kernels.layers import IGNORED, Rules, new_labels
from ..kernels.ledger import new_ledger
from ..kernels.network import demands_of, network_of, uses_of
from ..solution import Solution

_SEARCHES_AT_ONCE = 256  # between which Python shows progress and sees Ctrl-C


def plan_gsesh(problem: Problem, planner: Planner, budget: Budget, progress: Progress) -> Solution:
    """Gives each service in turn the best path that is left. It always finishes, whatever the budget."""
    progress.stage(f"Routing services with {planner.name}", int(problem.demands.count.sum()))
    order = problem.objective.dearest_first
    book = _book_with_batteries if len(problem.batteries) else _book_with_margin
    return Solution(book(problem, planner, order, progress))


def _book_with_margin(problem: Problem, planner: Planner, order: Ints, progress: Progress) -> list[Booking]:
    """The paper's way: each slot keeps back the energy to send the images that are still waiting there."""
    net = network_of(problem)
    demands = demands_of(problem)
    unhandled = problem.demands.count.copy()
    services = int(unhandled.sum())
    waiting_mb = np.zeros(len(problem.slots))
    hold_margins(net, demands, unhandled, waiting_mb)
    margin = waiting_mb, _dearest_j_per_mb(problem)
    rules = Rules(planner.source_may_process, planner.others_may_process, True, *margin, least_toll=IGNORED)
    search = net, uses_of(problem), demands, new_ledger(problem), new_labels(problem), rules

    bookings = []
    while len(order):
        made, finished = book_next(*search, order, unhandled, _SEARCHES_AT_ONCE)
        bookings += [Booking(demand, arcs.tobytes(), count) for demand, arcs, count in made]
        order = order[finished:]
        progress.update(services - int(unhandled.sum()))
    return bookings


def _dearest_j_per_mb(problem: Problem) -> float:
    """Of all the links that can carry anything."""
    sends = np.isin(problem.arcs.kind, (LAND, TRANSMIT))
    usable = problem.resources.capacity[problem.own_resource] > 0
    return float(problem.energy_j_per_mb[sends & usable].max(initial=0.0))


def _book_with_batteries(problem: Problem, planner: Planner, order: Ints, progress: Progress) -> list[Booking]:
    """A margin in each cycle cannot stop processing from draining a battery that relays will need later.

    So every service first holds a raw route, and gives it up in its turn for the best one that is left.
    """
    bookings = Bookings(problem)
    bookings.ignore_burdens()
    bookings.let_process(source=False, others=False)
    for demand in order.tolist():
        bookings.fill(demand)
    bookings.let_process(source=planner.source_may_process, others=planner.others_may_process)
    for demand, done in zip(order.tolist(), np.cumsum(problem.demands.count[order]).tolist(), strict=True):
        bookings.improve(demand)
        progress.update(done)
    return list(bookings)
