"""What the contacts alone allow, whatever the capacities."""

import numpy as np

from ..core.arrays import Bools
from .timegraph import GROUND, TimeGraph


def reachable_groups(graph: TimeGraph) -> Bools:
    """Which groups have a chain of contacts to a station within their window."""
    groups, links = graph.groups, graph.links.select(graph.links.capacity_mb > 0)
    row_of_cycle = np.searchsorted(links.cycle, np.arange(graph.cycles + 1))
    end = int(graph.last_cycle.max(initial=-1)) + 1
    landing = np.full(len(graph.satellites) + 1, end)  # the earliest from each satellite; the last entry is GROUND
    reachable = np.zeros(len(groups), dtype=np.bool_)
    for cycle in reversed(range(end)):
        rows = slice(*row_of_cycle[cycle % graph.cycles :][:2])
        source, target = links.source[rows], links.target[rows]
        landing[GROUND] = cycle
        while (sooner := landing[target] < landing[source]).any():
            np.minimum.at(landing, source[sooner], landing[target[sooner]])
        born = slice(*np.searchsorted(groups.cycle, [cycle, cycle + 1]))
        reachable[born] = landing[groups.satellite[born]] <= graph.last_cycle[born]
    return reachable
