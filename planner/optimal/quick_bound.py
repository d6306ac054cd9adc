"""Prices from a far simpler problem, in which all processors of a cycle are one and anyone can reach it.

They bound the plan before any linear programme is solved, and tightly where the satellites are well connected.
"""

import numpy as np
from ortools.graph.python import max_flow

from ...core.arrays import Floats, totals
from ...graph.problem import PROCESS, Problem

STEPS = 10**12  # in all the work on offer; flows must be whole numbers, and rounding can only loosen the bound
SOURCE, SINK, FIRST_CYCLE = 0, 1, 2


def quick_prices(problem: Problem, room: Floats, unit_mb: float) -> Floats:
    """By resource: a full reward for each Mb of processing in the cycles that a maximum flow fills."""
    demands, cycles = problem.demands, problem.cycles
    lengths = np.minimum(demands.last_cycle - problem.first_cycle + 1, cycles)
    windows, window_of = np.unique(np.column_stack([problem.first_cycle, lengths]), axis=0, return_inverse=True)
    work_mb = totals(window_of.ravel(), demands.count * demands.load_mb[:, :, PROCESS].sum(axis=1), len(windows))
    processors = problem.owned_by(PROCESS)
    pooled_mb = totals(problem.resources.cycle[processors], room[processors], cycles).clip(max=2 * work_mb.sum())
    steps_per_mb = STEPS / (work_mb.sum() or 1.0)

    flow = max_flow.SimpleMaxFlow()
    for cycle, capacity_mb in enumerate(pooled_mb.tolist()):
        flow.add_arc_with_capacity(FIRST_CYCLE + cycle, SINK, round(capacity_mb * steps_per_mb))
    for window, (first, length) in enumerate(windows):
        node = FIRST_CYCLE + cycles + window
        flow.add_arc_with_capacity(SOURCE, node, round(work_mb[window] * steps_per_mb))
        heads = FIRST_CYCLE + (first + np.arange(length)) % cycles
        flow.add_arcs_with_capacity(np.full(length, node), heads, np.full(length, 2 * STEPS))

    price = np.zeros(len(room))
    if flow.solve(SOURCE, SINK) == flow.OPTIMAL:
        is_full = np.isin(FIRST_CYCLE + problem.resources.cycle, flow.get_source_side_min_cut())
        price[processors & is_full] = 1 / unit_mb
    return price
