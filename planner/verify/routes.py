"""The rules that each route of a timeline must keep by itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Floats, Ints, spread
from ...core.table import Table
from ...graph.past import hardware_by_cycle
from ...graph.plan import Plan, Route
from ...graph.timegraph import GROUND, TimeGraph
from ...scenario.mission import Mission
from .contacts import ContactIndex
from .spans import TOLERANCE_S
from .steps import Steps

Fault: TypeAlias = tuple[str, str]  # a breach's kind and message


@dataclass(frozen=True, eq=False)
class Jobs(Table):
    node: Ints
    core: Ints
    start_s: Floats
    end_s: Floats
    speed_mbps: Floats


@dataclass(frozen=True, eq=False)
class Transfers(Table):
    node: Ints
    to: Ints
    station: Ints  # of a downlink, as are the next two
    pass_number: Ints
    shift_s: Floats  # the whole laps before it
    start_s: Floats
    end_s: Floats
    rate_mbps: Floats


class RouteCheck:
    """Tries each rule on all steps at once. A route has one fault at most: the first of its first broken step.

    The steps before that one are *sound*. `steps`, `jobs` and `transfers` hold only those.
    """

    def __init__(self, graph: TimeGraph, mission: Mission, plan: Plan, routes: Sequence[Route], steps: Steps) -> None:
        """`routes` are the plan's, and then those of its lost images."""
        self._graph, self._mission, self._past = graph, mission, plan.past
        self._horizon_s = graph.cycles * graph.cycle_s
        self._names = np.array([each.name for each in mission.satellites], object)
        self._broken_at = np.full(len(routes), len(steps))  # by route: the number of that step
        self.faults: dict[int, Fault] = {}  # by route

        self._check_ends(routes, len(plan.routes))
        self._check_order(steps)
        self._check_actions(steps)
        # A step to a satellite that does not exist is only found among the transfers.
        is_placed = self._is_sound(steps) & np.isin(steps.node, np.arange(len(mission.satellites)))
        processing, sending = steps.select(is_placed & steps.is_job), steps.select(is_placed & ~steps.is_job)
        jobs, transfers = self._check_jobs(processing), self._check_transfers(sending)
        self.steps = steps.select(self._is_sound(steps))
        self.jobs = jobs.select(self._is_sound(processing))
        self.transfers = transfers.select(self._is_sound(sending))

    def _is_sound(self, steps: Steps) -> Bools:
        return steps.number < self._broken_at[steps.route]

    def _blame(self, steps: Steps, broken: Bools, kind: str, message: str, **more: NDArray[Any]) -> None:
        """`message` is filled in from a step's columns, and from `more` of them."""
        columns = vars(steps) | more
        for row in np.flatnonzero(broken).tolist():
            route, number = steps.route.item(row), steps.number.item(row)
            if number < self._broken_at[route]:
                self._broken_at[route] = number
                self.faults[route] = kind, message.format(**{name: each[row] for name, each in columns.items()})

    def _check_ends(self, routes: Sequence[Route], delivered: int) -> None:
        for number, route in enumerate(routes):
            if len(route.times) != len(route.steps):
                self.faults[number] = "timing", f"has {len(route.steps)} steps, but times for {len(route.times)}"
            elif (number < delivered) != (bool(route.steps) and route.steps[-1].to == GROUND):
                self.faults[number] = "path", "never lands" if number < delivered else "lands, but is said to be lost"

    def _check_order(self, steps: Steps) -> None:
        start_s, end_s, cycle_s = steps.start_s, steps.end_s, self._graph.cycle_s
        in_cycle = (steps.cycle * cycle_s - TOLERANCE_S <= start_s) & (start_s < (steps.cycle + 1) * cycle_s)
        is_early, is_late = start_s < steps.ready_s - TOLERANCE_S, end_s > steps.due_s + TOLERANCE_S
        for broken, kind, message in (
            (steps.here == GROUND, "path", "goes on after it has landed"),
            (steps.node != steps.here, "path", "has a step in cycle {cycle:.0f} at a place where its data is not"),
            (~in_cycle, "timing", "has a step of cycle {cycle:.0f} that starts outside it, at {start_s:.6f} s"),
            (~(start_s <= end_s), "timing", "has a step that starts at {start_s:.6f} s and ends at {end_s:.6f} s"),
            (is_early, "order", "starts a step at {start_s:.6f} s, before its data is ready at {ready_s:.6f} s"),
            (is_late, "deadline", "has a step that ends at {end_s:.6f} s, but must land by {due_s:.6f} s"),
        ):
            self._blame(steps, broken, kind, message)

    def _check_actions(self, steps: Steps) -> None:
        is_wrong = steps.is_job & (np.isnan(steps.work_mb) | (steps.to != steps.here))
        self._blame(
            steps, is_wrong, "path", "is processed more often than it has stages, or moves while it is processed"
        )
        is_named = np.where(steps.to == GROUND, steps.action == "downlink", steps.action == "transmit")
        self._blame(steps, ~steps.is_job & ~is_named, "path", "has the action {action!r} where it does not belong")

    def _check_jobs(self, steps: Steps) -> Jobs:
        satellites, node = self._mission.satellites, steps.node.astype(np.int64)
        core = steps.core.astype(np.float64)  # None becomes NaN
        cycle = steps.cycle.astype(np.int64) % self._graph.cycles
        cores, alpha, images_per_s = (
            hardware_by_cycle(self._mission, self._past, key)[node, cycle] for key in ("cores", "alpha", "images_per_s")
        )
        has_core = (core >= 0) & (core < cores) & (core == np.floor(core))
        self._blame(steps, ~has_core, "core", "runs on core {core}, which {name} does not have", name=self._names[node])

        images_per_s = np.where(np.isnan(images_per_s), alpha / self._graph.cycle_s, images_per_s)
        speed_mbps = images_per_s * self._mission.workload.reference_raw_mb
        needed_s = np.divide(steps.work_mb, speed_mbps, out=np.full(len(steps), np.inf), where=speed_mbps > 0)
        self._check_duration(steps, "processed", needed_s)
        for number, satellite in enumerate(satellites):
            if satellite.outages_s:
                self._check_outages(steps.select(node == number), number)
        return Jobs(node, np.where(has_core, core, 0).astype(np.int64), steps.start_s, steps.end_s, speed_mbps)

    def _check_duration(self, steps: Steps, verb: str, needed_s: Floats) -> None:
        spent_s = steps.end_s - steps.start_s
        message = f"is {verb} in {{spent_s:.6f}} s, but that takes {{needed_s:.6f}} s"
        is_right = abs(spent_s - needed_s) <= TOLERANCE_S
        self._blame(steps, ~is_right, "duration", message, spent_s=spent_s, needed_s=needed_s)

    def _check_outages(self, steps: Steps, node: int) -> None:
        """Of one satellite's jobs."""
        first_lap, last_lap = (np.array([steps.start_s, steps.end_s]) // self._horizon_s).astype(np.int64)
        row, lap = spread(first_lap, last_lap + 1)
        by_lap, names = steps.select(row), self._names[np.full(len(row), node)]
        start_s = np.maximum(by_lap.start_s - lap * self._horizon_s, 0.0)
        end_s = np.minimum(by_lap.end_s - lap * self._horizon_s, self._horizon_s)
        outages_s = self._mission.satellites[node].outages_s
        for off_s, on_s in zip(outages_s[::2], outages_s[1::2], strict=True):
            overlap_s = np.minimum(end_s, on_s) - np.maximum(start_s, off_s)
            message = f"is processed while {{name}} is off, from {off_s:.6f} to {on_s:.6f} s"
            self._blame(by_lap, overlap_s > TOLERANCE_S, "outage", message, name=names)

    def _check_transfers(self, steps: Steps) -> Transfers:
        node, lands = steps.node.astype(np.int64), steps.to == GROUND
        target = steps.to.copy()
        target[lands] = steps.station[lands]  # None becomes NaN
        message = "lands from {name} at {start_s:.6f} s, but names no station"
        self._blame(steps, lands & np.isnan(target), "contact", message, name=self._names[node])

        laps = (steps.start_s + TOLERANCE_S) // self._horizon_s if self._graph.periodic else np.zeros(len(steps))
        shift_s = laps * self._horizon_s
        contacts = ContactIndex(self._mission)
        link = contacts.link(node, target, lands)
        rate_mbps, pass_number = contacts.find(link, steps.start_s - shift_s, steps.end_s - shift_s, steps.size_mb)
        has_contact = ~np.isnan(rate_mbps)
        message = "leaves {name} from {start_s:.6f} to {end_s:.6f} s, inside no such contact"
        self._blame(steps, ~has_contact, "contact", message, name=self._names[node])
        self._check_duration(steps, "sent", steps.size_mb / rate_mbps)

        receiver = np.where(has_contact, target, 0).astype(np.int64)
        to = np.where(lands, GROUND, receiver)
        return Transfers(node, to, receiver, pass_number, shift_s, steps.start_s, steps.end_s, rate_mbps)
