"""A bound on what bookings cost beyond their seconds of sending, which is all that a flow pays for.

Every demand that lands at all needs one of the passes that it can reach. Each claims a share of their fixed costs, so
that no pass gives more than it has. The shares of the demands that land can then add up to no more than the true sum.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Floats, Ints
from ...graph.objective import Score
from ...graph.problem import LAND, STORE, TRANSMIT, Problem
from ...graph.tabulate_timeline import Sliced
from ...scenario.mission import Mission
from ..optimal.bounds import SLACK

_HOP = 1e-6  # of a cycle; SciPy takes a weight of 0 for no arc
_DEMANDS_AT_ONCE = 64


class FixedCosts:
    def __init__(self, mission: Mission, sliced: Sliced) -> None:
        problem = sliced.problem
        contact = sliced.pieces.contact[sliced.piece[problem.arcs.kind == LAND]]
        _, first, number = np.unique(mission.contacts.number_passes()[contact], return_index=True, return_inverse=True)
        stations = [mission.stations[station] for station in mission.contacts.target[contact[first]].tolist()]
        price_per_s = np.array([(each.price_per_min or 0.0) / 60 for each in stations])
        setup = price_per_s * np.array([each.setup_s for each in stations])
        shortest = price_per_s * np.array([max(each.setup_s, each.min_contact_s) for each in stations])

        self._value = problem.objective.count * problem.objective.value
        self._of_setup, self._of_shortest = np.zeros((2, len(problem.demands)))
        self._has_pass = np.zeros(len(problem.demands), np.bool_)
        for demand, landings in _reachable_landings(problem) if shortest.any() else ():
            passes = np.unique(number[landings])
            self._has_pass[demand] = len(passes) > 0
            for left, shares in ((setup, self._of_setup), (shortest, self._of_shortest)) if len(passes) else ():
                shares[demand] = left[passes].min()
                left[passes] -= shares[demand]

    def tighten(self, bound: Score, value: int) -> Score:
        """`bound` holds for the seconds of sending, in plans that deliver at least this value."""
        with_setup = self._least(self._of_setup, value) - bound.merit
        return bound._replace(merit=-max(with_setup, self._least(self._of_shortest, value)))

    def _least(self, shares: Floats, value: int) -> float:
        """A plan could do without the demands whose shares are the largest for their value."""
        shares, values = shares[self._has_pass], self._value[self._has_pass]
        order = np.argsort(shares / values)
        least = np.interp(value, np.append(0, values[order].cumsum()), np.append(0.0, shares[order].cumsum()))
        return float(least) * (1 - SLACK)


def _reachable_landings(problem: Problem) -> Iterator[tuple[int, Ints]]:
    """Each demand in order of its deadline, with the places of those among the arcs that land which it can reach."""
    arcs, demands, slots = problem.arcs, problem.demands, len(problem.slots)
    moves = np.flatnonzero((arcs.kind == STORE) | (arcs.kind == TRANSMIT))
    ends = np.unique(np.column_stack([arcs.tail, arcs.head % slots, problem.ends_cycle])[moves], axis=0)
    network = sparse.csr_array((np.maximum(ends[:, 2], _HOP), (ends[:, 0], ends[:, 1])), (slots, slots))
    tails = arcs.tail[arcs.kind == LAND]
    window = demands.last_cycle - problem.first_cycle
    order = np.lexsort((demands.due_after_s, demands.last_cycle))
    for some in np.array_split(order, 1 + len(order) // _DEMANDS_AT_ONCE):
        waited = np.floor(dijkstra(network, indices=demands.slot[some], limit=window.max() + 1)[:, tails])
        for demand, cycles in zip(some.tolist(), waited, strict=True):
            is_late_in_cycle = problem.offset_s[tails] >= demands.due_after_s[demand]
            yield demand, np.flatnonzero(cycles + is_late_in_cycle <= window[demand])
