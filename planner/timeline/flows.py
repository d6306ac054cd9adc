"""From paths with shares of services to flows of whole images, in the order in which they get their times."""

from typing import Any

import numpy as np
from ortools.graph.python import min_cost_flow

from ...core.arrays import Ints, count_before, pairs, spread, totals
from ...graph.build import core_mbps
from ...graph.problem import LAND, PROCESS, STORE
from ...graph.timegraph import NO_STATION
from ...scenario.mission import Mission
from ..kernels.timeline.flying import Flows
from ..kernels.timeline.rows import NEVER, NONE, Leg, new_rows
from ..optimal.columns import Columns
from .board import to_ns
from .frame import Frame

_TRACE = 1e-7  # of a service
_NO_LIMIT_S = 1e9
OVERRUN = 4.0  # jobs, by which one may end after its slot


class _Steps:
    """Of some columns: a row for each arc that does not store."""

    def __init__(self, frame: Frame, columns: Columns) -> None:
        problem, pool = frame.problem, columns.pool
        column = np.repeat(np.arange(len(columns)), np.diff(pool.first))
        arc = pool.arcs.astype(np.int64)

        lap = count_before(problem.arcs.head[arc] >= len(problem.slots), column)
        stage = count_before(problem.arcs.kind[arc] == PROCESS, column)
        is_step = problem.arcs.kind[arc] != STORE
        self.column, self.arc, stage = column[is_step], arc[is_step], stage[is_step]
        self.kind = problem.arcs.kind[self.arc]
        self.slot = problem.arcs.tail[self.arc]
        self.load_mb = problem.demands.load_mb[columns.demand[self.column], stage, self.kind]
        shift_s = lap[is_step] * problem.slots.end_s[-1]
        self.start_s, self.end_s = frame.start_s[self.arc] + shift_s, frame.end_s[self.arc] + shift_s
        self.closes_s = frame.closes_s[self.arc] + shift_s
        self.first = self.column.searchsorted(np.arange(len(columns) + 1))
        self.paths = np.flatnonzero(~columns.rejects)
        # By path: the step that decides when it has its turn. That is its largest job, or else its landing.
        weight = np.where(self.kind == PROCESS, self.load_mb, np.where(self.kind == LAND, 0.0, -1.0))
        self.key = np.lexsort((-weight, self.column))[self.first[self.paths]]
        self.is_largest_job = np.zeros(len(self.arc), np.bool_)
        self.is_largest_job[self.key] = self.kind[self.key] == PROCESS


def round_flows(frame: Frame, columns: Columns) -> Columns:
    """Whole services. Each demand keeps its count, and each satellite's jobs up to any time are off by less than one.

    Both hold at once, since they are the two sides of a network.
    """
    columns = columns.without_idle()
    problem, steps = frame.problem, _Steps(frame, columns)
    slot, is_job = steps.slot[steps.key], steps.is_largest_job[steps.key]
    # A queue holds a satellite's jobs of one size, and has a place for each slot.
    kinds = pairs(problem.slots.satellite[slot], np.where(is_job, steps.load_mb[steps.key], 0.0))
    _, queue = np.unique(kinds, return_inverse=True)
    places, place = np.unique(queue * len(problem.slots) + slot, return_inverse=True)
    is_last = np.diff(places // len(problem.slots), append=-1) != 0
    so_far = np.cumsum(totals(place, columns.services[steps.paths], len(places)))
    so_far -= np.maximum.accumulate(np.roll(so_far * is_last, 1) * (np.arange(len(places)) > 0))

    # Services flow from their demand, by their column, to a place, and on down its queue.
    demands = len(problem.demands)
    sink = demands + len(places)
    into = np.full(len(columns), sink)
    into[steps.paths] = demands + place
    tail = np.concatenate([columns.demand, np.arange(demands, sink)])
    head = np.concatenate([into, np.where(is_last, sink, np.arange(demands, sink) + 1)])
    amount = np.concatenate([columns.services, so_far])
    least, most = np.floor(amount + _TRACE), np.ceil(amount - _TRACE)
    cost = np.rint(10 * (1 - 2 * (amount - least))).astype(np.int64)  # the larger fractions are rounded up first
    cost[: len(columns)][columns.rejects] = 1000
    supply = totals(head, least, sink + 1) - totals(tail, least, sink + 1)
    supply[:demands] += problem.demands.count
    supply[sink] -= problem.demands.count.sum()

    network = min_cost_flow.SimpleMinCostFlow()
    arcs = network.add_arcs_with_capacity_and_unit_cost(tail, head, (most - least).astype(np.int64), cost)
    network.set_nodes_supplies(np.arange(sink + 1), supply.astype(np.int64))
    services = least[: len(columns)]
    if network.solve() == network.OPTIMAL:
        services = services + network.flows(arcs[: len(columns)])
    return columns.carrying(services).without_idle()


def list_flows(mission: Mission, frame: Frame, columns: Columns) -> Flows:
    """Of whole services. The dearest come first, and those of one value take their turns in order of time."""
    problem, steps = frame.problem, _Steps(frame, columns)
    demand, count = columns.demand[steps.paths], columns.services[steps.paths].astype(np.int64)
    first, stop = steps.first[steps.paths], steps.first[steps.paths + 1]
    first_image = _share_out_images(mission, frame, columns, steps)
    due_s = steps.end_s[np.minimum(steps.key + 1, stop - 1)]
    order = np.lexsort((first_image, due_s, steps.start_s[steps.key], -problem.objective.value[demand]))
    _, step = spread(first[order], stop[order])
    first_leg = np.concatenate([[0], np.cumsum((stop - first)[order])])

    # The largest jobs come in order of time, so only the other steps need their energy kept for them.
    kept_mb = np.where(steps.is_largest_job, 0.0, columns.services[steps.column] * steps.load_mb)
    kept_j = kept_mb * problem.energy_j_per_mb[steps.arc]
    energy = problem.slots.energy[steps.slot]
    legs = _list_legs(mission, frame, steps)[step]
    group = frame.group[demand]
    return Flows(group[order], first_image[order], count[order], first_leg, legs, energy[step], kept_j[step])


def _share_out_images(mission: Mission, frame: Frame, columns: Columns, steps: _Steps) -> Ints:
    """By path: its first image. A demand's older images go to the paths that need them first."""
    demand, count = columns.demand[steps.paths], columns.services[steps.paths].astype(np.int64)
    first, last = steps.first[steps.paths], steps.first[steps.paths + 1] - 1
    is_timed = np.isfinite(mission.groups.deadline_min[frame.group[demand]])
    leaves_later = steps.slot[first] != frame.problem.demands.slot[demand]
    needed_s = steps.start_s[np.where(is_timed, last, steps.key)]
    order = np.lexsort((needed_s, leaves_later & ~is_timed, demand))

    before = np.cumsum(count[order]) - count[order]
    place = np.empty_like(count)
    place[order] = before - before[demand[order].searchsorted(demand[order])]
    skipped = columns.rejections.astype(np.int64)[demand] * is_timed  # the oldest have the least time
    first_image: Ints = frame.first_image[demand] + skipped + place
    return first_image


def _list_legs(mission: Mission, frame: Frame, steps: _Steps) -> Any:
    """One for each step."""
    arcs, node = frame.problem.arcs.select(steps.arc), frame.problem.slots.satellite[steps.slot]
    job_s_per_mb = np.array([1 / (core_mbps(each, mission) or 1.0) for each in mission.satellites])
    overrun_s = 0.0 if frame.holds_jobs else OVERRUN * steps.load_mb * job_s_per_mb[node]
    latest_s = np.where(steps.is_largest_job, steps.end_s + overrun_s, steps.closes_s)
    may_start_early = (steps.kind == PROCESS) & (not frame.holds_jobs)
    holds_station = np.isfinite(steps.closes_s) | (mission.objective in ("cost", "carbon"))
    return new_rows(
        Leg,
        len(node),
        node=node,
        to=arcs.to,
        station=np.where(holds_station & (arcs.station != NO_STATION), arcs.station, NONE),
        earliest=np.where(may_start_early, 0, to_ns(steps.start_s)),
        latest_start=NEVER,
        latest_end=to_ns(np.minimum(latest_s, _NO_LIMIT_S)),
    )
