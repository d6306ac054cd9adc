"""The master's dual prices, named for a designer."""

import numpy as np

from ...core.arrays import Floats
from ...graph.plan import RESOURCES, Price
from ...graph.timegraph import TimeGraph
from ..network import flatten
from .limits import affordable_mb

NOISE = 1e-6


def name_prices(graph: TimeGraph, saved_mb_per_unit: Floats) -> tuple[Price, ...]:
    net, links, price = flatten(graph), graph.links, saved_mb_per_unit.copy()
    # A processor that is held back by its energy needs more power, not more cores.
    starved = np.flatnonzero(affordable_mb(graph) < graph.process_mb.T.ravel())
    price[net.energy + starved] += price[net.process + starved] / net.process_j_per_mb[starved]
    price[net.process + starved] = 0.0
    named = []
    for row in np.flatnonzero(price > NOISE).tolist():
        if row < net.memory:
            resource, cycle, node, to = "link", int(links.cycle[row]), int(links.source[row]), int(links.target[row])
        else:
            kind, slot = divmod(row - net.memory, graph.memory_mb.size)
            resource, (cycle, node) = RESOURCES[1 + kind], divmod(slot, net.satellites)
            to = node
        named.append(Price(resource, cycle, node, to, float(f"{price[row]:.6g}")))
    return tuple(named)
