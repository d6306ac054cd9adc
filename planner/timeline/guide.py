"""A plan on shorter cycles. It has less room to put steps out of order, so more of it can be flown as it is."""

from dataclasses import replace

import numpy as np

from ...core.progress import Progress
from ...graph.battery import room
from ...graph.build import build_graph
from ...graph.paths import to_routes
from ...graph.plan import Plan, Route
from ...graph.problem import ENERGY, Problem
from ...graph.tabulate import build_problem
from ...graph.timegraph import TimeGraph
from ...graph.usage import measure_usage
from ...scenario.mission import Mission
from ..budget import Budget
from ..optimal.solve import plan_roughly

MOST_PARTS = 4
MOST_SLOTS = 30_000  # of the finer graph


def parts_of_a_cycle(graph: TimeGraph) -> int:
    return max(1, min(MOST_PARTS, MOST_SLOTS // graph.memory_mb.size))


def finer_routes(
    mission: Mission, graph: TimeGraph, problem: Problem, plan: Plan, parts: int, budget: Budget, progress: Progress
) -> tuple[Route, ...]:
    """Routes in cycles cut into `parts`. They only guide: the timeline is booked against the true limits."""
    horizon, groups = mission.horizon, graph.groups
    # A group splits by the part in which its images are taken.
    whole = np.repeat(np.arange(len(groups)), groups.count)
    first = groups.cycle[whole] * parts
    taken = np.clip((mission.capture_times_s() * parts / horizon.cycle_s).astype(np.int64), first, first + parts - 1)
    keys, counts = np.unique(taken * len(groups) + whole, return_counts=True)
    born, parent = np.divmod(keys, len(groups))
    deadline = (graph.last_timeline_cycle[parent] + 1) * parts - 1 - born
    deadline = np.minimum(deadline, 60 * groups.deadline_min[parent] * parts / horizon.cycle_s).astype(np.int64)
    finer = replace(
        mission,
        horizon=replace(horizon, cycle_s=horizon.cycle_s / parts, cycles=horizon.cycles * parts),
        satellites=tuple(replace(satellite, battery_wh=None, idle_w=0.0) for satellite in mission.satellites),
        groups=replace(groups.select(parent), cycle=born, count=counts, deadline_cycles=deadline),
    )
    # Energy does not divide among the parts, so it enters only as the processing that `plan` found room for.
    used = measure_usage(problem, plan.routes)
    spare_j = problem.by_satellite(ENERGY, room(problem, used.taken))
    more_mb = np.maximum(spare_j, 0.0) / np.maximum(graph.process_j_per_mb, 1e-30)
    speed_mb = np.minimum(graph.process_mb, used.process_mb + more_mb).clip(max=problem.objective.offered_mb)
    job_mb = float(np.median(problem.objective.gain_mb[:, 0]))
    finished = np.floor(np.cumsum(np.repeat(speed_mb / parts, parts, axis=1), axis=1) / job_mb + 1e-6)
    process_mb = np.diff(finished, prepend=0.0) * job_mb
    fine = replace(build_graph(finer), process_mb=process_mb, energy_j=np.full(process_mb.shape, np.inf))
    fine_problem = build_problem(fine)
    routes = to_routes(fine_problem, plan_roughly(fine_problem, budget, progress).bookings)
    return tuple(replace(route, group=int(parent[route.group])) for route in routes)
