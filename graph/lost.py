"""Where and for how long lost images hold memory."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import spread
from ..scenario.mission import Mission
from .loads import list_loads
from .midway import Stays
from .plan import Route
from .timegraph import TimeGraph


def list_last_stays(
    mission: Mission, graph: TimeGraph, routes: Sequence[Route], first_services: Sequence[int], *, timeline: bool
) -> Stays:
    """A row for each image of routes that never land: from its last step until its deadline.

    By cycles, a stay runs from the start of its first cycle to the end of its last.
    """
    groups, cycle_s = graph.groups, graph.cycle_s
    first = np.array(first_services, np.int64)
    row, service = spread(first, first + np.array([each.count for each in routes], np.int64))
    group = np.array([each.group for each in routes], np.int64)[row]
    stage = np.array([each.stages_in_orbit for each in routes], np.int64)[row]
    node = np.array([each.end_node(groups) for each in routes], np.int64)[row]
    arrived_s = np.array([_arrived_s(each, cycle_s) for each in routes])[row]
    due_s = (graph.last_cycle[group] + 1.0) * cycle_s
    taken_s = groups.cycle[group] * float(cycle_s)
    if timeline:
        taken_s, allowed_s = mission.capture_times_s()[service], 60 * groups.deadline_min[group]
        due_s = np.where(allowed_s < np.inf, np.minimum(taken_s + allowed_s, mission.horizon.duration_s), due_s)
    return Stays(node, np.maximum(taken_s, arrived_s), due_s, list_loads(groups).size_mb[group, stage])


def _arrived_s(route: Route, cycle_s: float) -> float:
    """A receiver holds the data from the first bit, and a job's result is there at its end."""
    if not route.steps:
        return 0.0
    if not route.times:
        return route.steps[-1].cycle * float(cycle_s)
    return route.times[-1].end_s if route.steps[-1].action == "process" else route.times[-1].start_s
