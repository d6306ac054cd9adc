"""Prices from a far simpler problem, in which all processors of a cycle are one and anyone can reach it.

They bound the plan before any linear programme is solved, and tightly where the satellites are well connected.
"""

import numpy as np
from ortools.graph.python import max_flow

from ...core.arrays import Floats
from ...graph.timegraph import TimeGraph
from ..network import flatten

STEPS = 10**12  # in the Mb offered; flows must be whole numbers, and rounding can only loosen the bound
SOURCE, SINK, FIRST_CYCLE = 0, 1, 2


def pooled_prices(graph: TimeGraph, room: Floats, unit_mb: float) -> Floats:
    """By resource: a full reward for each Mb of processing in the cycles that a maximum flow fills."""
    net, groups = flatten(graph), graph.groups
    spans = np.column_stack([groups.cycle, np.minimum(graph.last_cycle - groups.cycle + 1, graph.cycles)])
    windows, window_of = np.unique(spans, axis=0, return_inverse=True)
    offered_mb = np.bincount(window_of.ravel(), groups.count * groups.raw_mb)
    pooled_mb = room[net.process : net.energy].reshape(graph.cycles, -1).sum(axis=1).clip(max=2 * groups.offered_mb)
    flow, per_mb = max_flow.SimpleMaxFlow(), STEPS / groups.offered_mb
    for cycle, capacity_mb in enumerate(pooled_mb.tolist()):
        flow.add_arc_with_capacity(FIRST_CYCLE + cycle, SINK, round(capacity_mb * per_mb))
    for node, ((first, length), size_mb) in enumerate(
        zip(windows, offered_mb, strict=True), FIRST_CYCLE + graph.cycles
    ):
        flow.add_arc_with_capacity(SOURCE, node, round(size_mb * per_mb))
        heads = FIRST_CYCLE + (first + np.arange(length)) % graph.cycles
        flow.add_arcs_with_capacity(np.full(length, node), heads, np.full(length, 2 * STEPS))
    price = np.zeros(len(room))
    if flow.solve(SOURCE, SINK) == flow.OPTIMAL:
        full = np.isin(FIRST_CYCLE + np.arange(graph.cycles), flow.get_source_side_min_cut())
        price[net.process : net.energy] = np.repeat(full, net.satellites) / unit_mb
    return price
