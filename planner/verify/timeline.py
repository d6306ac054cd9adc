"""Replays a timeline second by second, for the verifier. It shares no booking code with the planners."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from ...core.arrays import Floats
from ...graph.plan import Plan, Route, Step, Timing
from ...graph.timegraph import GROUND, NO_STATION, TimeGraph
from ...scenario.mission import Mission
from .images import list_images

TOLERANCE_S = 1e-6

Fault: TypeAlias = tuple[str, str]  # a breach's kind and message
_Span: TypeAlias = tuple[float, float, float]  # start, end, and how much is in use meanwhile


class TimelineReplay:
    """Finds what breaks a rule in seconds, and adds up the loads by cycle for the caller to check."""

    def __init__(self, graph: TimeGraph, mission: Mission) -> None:
        self.graph, self.mission = graph, mission
        self.horizon_s = graph.cycles * graph.cycle_s
        self.images = list_images(graph)
        self.contacts = _Contacts(mission)
        self.link_use: defaultdict[tuple[int, int], list[_Span]] = defaultdict(list)  # the ground is one target
        self.antenna_use: defaultdict[int, list[_Span]] = defaultdict(list)
        self.core_use: defaultdict[tuple[int, int], list[_Span]] = defaultdict(list)
        self.memory_use: defaultdict[int, list[_Span]] = defaultdict(list)
        self.sent_mb: defaultdict[tuple[int, int, int, int], float] = defaultdict(float)
        self.processed_mb: defaultdict[tuple[int, int], float] = defaultdict(float)
        self.sending_j: defaultdict[tuple[int, int], float] = defaultdict(float)

    def faults(self, plan: Plan, tolerance: float) -> Iterator[Fault]:
        """`tolerance` is relative, for memory."""
        if not np.array_equal(self.graph.groups.count, self.mission.groups.count):
            yield "count", "the graph's services are not the scenario's, so the times of their images are unknown"
            return
        taken_s, service = self.mission.capture_times_s().tolist(), self.graph.groups.first_service.tolist()
        for number, route in enumerate(plan.routes):
            first = service[route.group] + route.skipped
            service[route.group] = first + int(route.count)
            if fault := self._follow(route, taken_s[first : service[route.group]]):
                yield fault[0], f"route {number} {fault[1]}"
        yield from self._clashes()
        yield from self._overflows(tolerance)

    def _follow(self, route: Route, taken_s: list[float]) -> Fault | None:
        """Add a route's loads to the totals, as far as the route makes sense."""
        graph = self.graph
        here, first, last, deadline_min, size_mb, work_mb = self.images[route.group]
        due_s, ready_s = (last + 1) * graph.cycle_s, max(first * graph.cycle_s, *taken_s)
        if deadline_min < math.inf:
            due_s = min(min(taken_s) + 60 * deadline_min, math.inf if graph.periodic else self.horizon_s)
        if len(route.times) != len(route.steps):
            return "timing", f"has {len(route.steps)} steps, but times for {len(route.times)}"
        stage, held = 0, [(since_s, size_mb[0]) for since_s in taken_s]
        for step, timing in zip(route.steps, route.times, strict=True):
            start_s, end_s = timing.start_s, timing.end_s
            if here == GROUND:
                return "path", "goes on after it has landed"
            if step.node != here:
                return "path", f"has a step in cycle {step.cycle} at a place where its data is not"
            if not step.cycle * graph.cycle_s - TOLERANCE_S <= start_s < (step.cycle + 1) * graph.cycle_s:
                return "timing", f"has a step of cycle {step.cycle} that starts outside it, at {start_s:.6f} s"
            if not start_s <= end_s:
                return "timing", f"has a step that starts at {start_s:.6f} s and ends at {end_s:.6f} s"
            if start_s < ready_s - TOLERANCE_S:
                return "order", f"starts a step at {start_s:.6f} s, before its data is ready at {ready_s:.6f} s"
            if end_s > due_s + TOLERANCE_S:
                return "deadline", f"has a step that ends at {end_s:.6f} s, but must land by {due_s:.6f} s"
            if step.action == "process":
                if stage == len(work_mb) or step.to != here:
                    return "path", "is processed more often than it has stages, or moves while it is processed"
                fault = self._process(here, timing, route.count * work_mb[stage])
                stage += 1
            elif step.action != ("downlink" if step.to == GROUND else "transmit"):
                return "path", f"has the action {step.action!r} where it does not belong"
            else:
                fault = self._send(step, timing, route.count * size_mb[stage])
            if fault:
                return fault
            self.memory_use[here] += [(since_s, end_s, held_mb) for since_s, held_mb in held]
            held = [(end_s if step.action == "process" else start_s, route.count * size_mb[stage])]
            here, ready_s = step.to, end_s
        return None if here == GROUND else ("path", "never lands")

    def _process(self, node: int, timing: Timing, block_mb: float) -> Fault | None:
        satellite, (start_s, end_s, _, core) = self.mission.satellites[node], timing
        if core is None or core not in range(satellite.cores):
            return "core", f"runs on core {core}, which {satellite.name} does not have"
        images_per_s = satellite.images_per_s or satellite.alpha / self.graph.cycle_s
        speed_mbps = images_per_s * self.mission.workload.reference_raw_mb
        needed_s = block_mb / speed_mbps if speed_mbps > 0 else math.inf
        if not abs(end_s - start_s - needed_s) <= TOLERANCE_S:
            return "duration", f"is processed in {end_s - start_s:.6f} s, but that takes {needed_s:.6f} s"
        for off_s, on_s in zip(satellite.outages_s[::2], satellite.outages_s[1::2], strict=True):
            for lap in range(int(start_s // self.horizon_s), int(end_s // self.horizon_s) + 1):
                shift_s = lap * self.horizon_s
                if min(end_s - shift_s, on_s, self.horizon_s) - max(start_s - shift_s, off_s, 0.0) > TOLERANCE_S:
                    return "outage", f"is processed while {satellite.name} is off, from {off_s:.6f} to {on_s:.6f} s"
        self.core_use[node, core].append((start_s, end_s, 1.0))
        for cycle, seconds in self._by_cycle(start_s, end_s):
            self.processed_mb[node, cycle] += seconds * speed_mbps
        return None

    def _send(self, step: Step, timing: Timing, block_mb: float) -> Fault | None:
        satellite, (start_s, end_s, station, _) = self.mission.satellites[step.node], timing
        down = step.to == GROUND
        target = station if down else step.to
        shift_s = (start_s + TOLERANCE_S) // self.horizon_s * self.horizon_s if self.graph.periodic else 0.0
        if target is None:
            return "contact", f"lands from {satellite.name} at {start_s:.6f} s, but names no station"
        rates_mbps = self.contacts.rates_mbps((step.node, target, down), start_s - shift_s, end_s - shift_s)
        if not rates_mbps:
            return "contact", f"leaves {satellite.name} from {start_s:.6f} to {end_s:.6f} s, inside no such contact"
        rate_mbps = min(rates_mbps, key=lambda rate: abs(end_s - start_s - block_mb / rate))
        if not abs(end_s - start_s - block_mb / rate_mbps) <= TOLERANCE_S:
            return "duration", f"is sent in {end_s - start_s:.6f} s, but that takes {block_mb / rate_mbps:.6f} s"
        self.link_use[step.node, step.to].append((start_s, end_s, 1.0))
        if down:
            self.antenna_use[target].append((start_s, end_s, 1.0))
        for cycle, seconds in self._by_cycle(start_s, end_s):
            self.sent_mb[cycle, step.node, step.to, target if down and self.graph.stations else NO_STATION] += (
                seconds * rate_mbps
            )
            self.sending_j[step.node, cycle] += seconds * satellite.tx_power_w
        return None

    def _by_cycle(self, start_s: float, end_s: float) -> Iterator[tuple[int, float]]:
        """The seconds in each cycle, less the tolerance: rounding must not spill a load into an empty cycle."""
        cycle_s = self.graph.cycle_s
        for cycle in range(int(start_s // cycle_s), int(end_s // cycle_s) + 1):
            seconds = min(end_s, (cycle + 1) * cycle_s) - max(start_s, cycle * cycle_s) - TOLERANCE_S
            if seconds > 0:
                yield cycle % self.graph.cycles, seconds

    def _clashes(self) -> Iterator[Fault]:
        name = self.graph.node_name
        for (node, to), spans in self.link_use.items():
            most, at_s = _peak(spans, self.horizon_s)
            if most > 1 and to == GROUND:
                yield "downlink", f"{name(node)} has {most:g} downlinks at once at {at_s:.6f} s"
            elif most > 1:
                yield "link", f"{name(node)} → {name(to)} carries {most:g} transfers at once at {at_s:.6f} s"
        for number, spans in self.antenna_use.items():
            station = self.mission.stations[number]
            most, at_s = _peak(spans, self.horizon_s)
            if station.antennas is not None and most > station.antennas:
                yield "antenna", f"{station.name} needs {most:g} antennas at {at_s:.6f} s, but has {station.antennas}"
        for (node, core), spans in self.core_use.items():
            most, at_s = _peak(spans, self.horizon_s)
            if most > 1:
                yield "core", f"core {core} of {name(node)} runs {most:g} jobs at once at {at_s:.6f} s"

    def _overflows(self, tolerance: float) -> Iterator[Fault]:
        """Memory is the satellite's own, or the graph's where that is less."""
        graph = self.graph
        openings = [(cycle * graph.cycle_s, cycle * graph.cycle_s, 0.0) for cycle in range(graph.cycles)]
        for node, spans in self.memory_use.items():
            fitted_mb = self.mission.satellites[node].memory_mb
            by_cycle_mb = np.minimum(graph.memory_mb[node], fitted_mb)
            if not graph.periodic:  # the graph has no store edge out of the last cycle
                by_cycle_mb[-1] = fitted_mb
            time_s, held_mb = _levels(spans + openings, self.horizon_s)
            limit_mb = by_cycle_mb[((time_s + TOLERANCE_S) // graph.cycle_s).astype(np.int64) % graph.cycles]
            at = int((held_mb - limit_mb).argmax())
            if not held_mb[at] <= limit_mb[at] + tolerance * held_mb.max():
                found = f"{held_mb[at]:g} Mb at {time_s[at]:.6f} s"
                yield "memory", f"{graph.node_name(node)} holds {found}, above {limit_mb[at]:g}"


class _Contacts:
    """By (source, target, is a downlink), in order of start."""

    def __init__(self, mission: Mission) -> None:
        table = mission.contacts
        columns = (table.start_s, table.end_s, table.rate_mbps, table.source, table.target, table.downlink)
        self.rows: defaultdict[tuple[int, int, bool], list[tuple[float, float, float]]] = defaultdict(list)
        for start_s, end_s, rate_mbps, *link in sorted(zip(*(column.tolist() for column in columns), strict=True)):
            if rate_mbps > 0:
                self.rows[link[0], link[1], link[2]].append((start_s, end_s, rate_mbps))
        self.latest_end_s = {link: list(accumulate((row[1] for row in rows), max)) for link, rows in self.rows.items()}

    def rates_mbps(self, link: tuple[int, int, bool], start_s: float, end_s: float) -> list[float]:
        """Those of the contacts that hold the whole of this time."""
        rows, found = self.rows.get(link, []), []
        index = bisect_right(rows, (start_s + TOLERANCE_S, math.inf)) - 1
        while index >= 0 and self.latest_end_s[link][index] >= end_s - TOLERANCE_S:
            if rows[index][1] >= end_s - TOLERANCE_S:
                found.append(rows[index][2])
            index -= 1
        return found


def _peak(spans: list[_Span], horizon_s: float) -> tuple[float, float]:
    """The most that is in use at once, and when."""
    time_s, in_use = _levels(spans, horizon_s)
    worst = int(in_use.argmax())
    return float(in_use[worst]), float(time_s[worst])


def _levels(spans: list[_Span], horizon_s: float) -> tuple[Floats, Floats]:
    """When each span starts, and all that is in use then. Times wrap, which changes nothing on an open horizon."""
    start_s, end_s, amount = np.array(spans).T
    end_lap, end_s = np.divmod(np.maximum(end_s - TOLERANCE_S, start_s), horizon_s)
    start_lap, start_s = np.divmod(start_s, horizon_s)
    at_zero = float((end_lap - start_lap) @ amount)
    time_s, change = np.concatenate([end_s, start_s]), np.concatenate([-amount, amount])
    order = np.argsort(time_s, kind="stable")  # at one instant, ends come before starts
    in_use = at_zero + np.cumsum(change[order])
    starts = order >= len(spans)
    return time_s[order][starts], in_use[starts]
