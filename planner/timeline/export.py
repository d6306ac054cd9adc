"""What a draft has booked, as a plan or as flows for another draft."""

from typing import Any

import numpy as np

from ...core.arrays import Bools, Ints
from ...graph.paths import cross_paths, make_steps
from ...graph.plan import ByCycles, Plan, Rejection, Route, Timing
from ...graph.problem import PROCESS, Problem
from ...graph.tabulate import build_problem
from ...graph.timegraph import GROUND
from ..kernels.timeline.flying import Flows
from ..kernels.timeline.rows import NEVER, NONE, NS_PER_S, Leg, new_rows
from ..solution import Solution, bound_fields, list_rejections
from .draft import Draft


class _Booked:
    """The blocks of some groups in the order of their images, and their steps."""

    def __init__(self, draft: Draft, groups: Bools | None = None) -> None:
        blocks, steps = draft.rows()
        self.blocks = blocks if groups is None else blocks[groups[blocks.group]]
        place = np.full(steps.block.max(initial=0) + 2, NONE)  # a free step finds the last
        place[draft.tables.block_of[self.blocks.first]] = np.arange(len(self.blocks))
        steps = steps[place[steps.block] != NONE]
        self.steps = steps[np.lexsort((steps.start, place[steps.block]))]
        self.first_step: Ints = place[self.steps.block].searchsorted(np.arange(len(self.blocks) + 1))
        contacts: Any = draft.tables.contacts
        self.is_job = self.steps.contact == NONE
        self.to = np.where(self.is_job, self.steps.node, contacts.to[self.steps.contact])
        self.station = np.where(self.is_job, NONE, contacts.station[self.steps.contact])


def to_flows(draft: Draft, groups: Bools) -> Flows:
    """The blocks of these groups, each held to its times."""
    booked = _Booked(draft, groups)
    blocks, steps = booked.blocks, booked.steps
    times = {"earliest": steps.start, "latest_start": NEVER, "latest_end": steps.end}
    legs = new_rows(Leg, len(steps), node=steps.node, to=booked.to, station=booked.station, **times)
    group, first, count = (np.array(blocks[name]) for name in ("group", "first", "count"))
    return Flows(group, first, count, booked.first_step, legs, np.zeros(len(steps), np.int64), np.zeros(len(steps)))


def to_timeline(draft: Draft, planner: str, by_cycles: Solution) -> Plan:
    """Without bounds. `by_cycles` is what the planner makes of the graph's own problem."""
    return Plan(planner, _routes(draft), _rejections(draft), by_cycles=_figures(draft.problem, by_cycles))


def _routes(draft: Draft) -> tuple[Route, ...]:
    booked = _Booked(draft)
    blocks, first_step = booked.blocks, booked.first_step.tolist()
    places = make_steps(booked.steps.start // draft.tables.cycle_ns, booked.steps.node, booked.to)
    times = _times(booked, draft.tables.satellites)
    stop_before = np.append(0, blocks.first + blocks["count"])[:-1]
    skipped = blocks.first - np.maximum(stop_before, draft.graph.groups.first_service[blocks.group])
    columns = blocks.group.tolist(), blocks["count"].tolist(), skipped.tolist(), first_step[:-1], first_step[1:]
    return tuple(
        Route(group, count, places[first:stop], times[first:stop], skipped=skipped)
        for group, count, skipped, first, stop in zip(*columns, strict=True)
    )


def _times(booked: _Booked, satellites: Any) -> tuple[Timing, ...]:
    steps = booked.steps
    nothing: Any = None
    station = np.where(booked.to == GROUND, booked.station, nothing)
    core = np.where(booked.is_job, steps.unit - satellites.first_core[steps.node], nothing)
    columns = steps.start / NS_PER_S, steps.end / NS_PER_S, station, core
    return tuple(map(Timing._make, zip(*(column.tolist() for column in columns), strict=True)))


def _rejections(draft: Draft) -> tuple[Rejection, ...]:
    """One for each run of images, so that a route can say how many it skips."""
    waiting = draft.waiting()
    if not len(waiting):
        return ()
    group = draft.group_of[waiting]
    runs = np.flatnonzero((np.diff(waiting, prepend=-2) > 1) | (np.diff(group, prepend=-1) > 0))
    left_out = zip(group[runs].tolist(), np.diff(runs, append=len(waiting)).tolist(), strict=True)
    return list_rejections(build_problem(draft.graph, timeline=True), left_out)


def _figures(problem: Problem, solution: Solution) -> ByCycles:
    demands = np.array([booking.demand for booking in solution.bookings], np.int64)
    services = np.array([booking.services for booking in solution.bookings], np.int64)
    crossings = cross_paths(problem, demands, [booking.path for booking in solution.bookings])
    jobs = crossings.select(problem.arcs.kind[crossings.arc] == PROCESS)
    done_mb = services @ problem.objective.saved_mb[demands, 0]
    saving_pct = problem.objective.percent(float(services[jobs.path] @ jobs.load_mb + done_mb))
    bound_pct = bound_fields(problem.objective, solution.bound).get("saving_bound_pct")
    return ByCycles(int(services.sum()), saving_pct, bound_pct)
