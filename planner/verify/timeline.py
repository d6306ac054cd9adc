"""Replays a timeline second by second, for the verifier. It shares no booking code with the planners."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats, Ints, totals
from ...graph.past import hardware_by_cycle
from ...graph.plan import Plan
from ...graph.timegraph import GROUND, NO_STATION, TimeGraph
from ...scenario.mission import Mission
from .links import Sent
from .lost import list_lost
from .routes import Fault, RouteCheck, Transfers
from .spans import TOLERANCE_S, Spans, find_levels, find_overlaps, split_by_cycle
from .steps import Captures, list_captures, list_last_holds, list_lost_captures, list_steps


class TimelineReplay:
    """Finds what breaks a rule in seconds, and adds up the loads by cycle for the caller to check.

    A route's loads count as far as the route makes sense. The plan must account for each of the mission's services.
    """

    def __init__(self, graph: TimeGraph, mission: Mission, plan: Plan) -> None:
        self.graph, self.mission, self._past = graph, mission, plan.past
        lost, taken_s, self._first_lost = list_lost(plan, graph), mission.capture_times_s(), len(plan.routes)
        routes = [*plan.routes, *(each.route for each in lost)]
        lost_captures = list_lost_captures(graph, lost, taken_s, self._first_lost)
        self._captures = Captures.concatenate([list_captures(graph, plan.routes, taken_s), lost_captures])
        self._routes = RouteCheck(graph, mission, plan, routes, list_steps(graph, routes, self._captures))
        is_sound = ~np.isin(lost_captures.route, list(self._routes.faults))
        self._last_holds = list_last_holds(graph, routes, lost_captures.select(is_sound))
        transfers = self._routes.transfers
        self._downlinks = transfers.select(transfers.to == GROUND)
        self._sending = split_by_cycle(graph, transfers.start_s, transfers.end_s)

    @property
    def route_faults(self) -> dict[int, Fault]:
        """By route: what it breaks by itself."""
        return self._routes.faults

    def clashes(self, tolerance: float) -> Iterator[Fault]:
        """Between routes, but for their bookings. `tolerance` is relative, for memory."""
        yield from self._link_clashes()
        downlinks = self._downlinks
        heard = Spans.broadcast(downlinks.station, downlinks.start_s, downlinks.end_s, 1.0)
        yield from self._antenna_clashes(heard, "antenna", "")
        yield from self._core_clashes()
        yield from self._overflows(tolerance)

    def booking_faults(self) -> Iterator[Fault]:
        is_booked = np.array([station.is_booked for station in self.mission.stations], np.bool_)
        bookings = self._bookings(self._downlinks.select(is_booked[self._downlinks.station]))
        yield from self._antenna_clashes(bookings, "booking", " for its bookings")

    def sent(self) -> Sent:
        transfers, (row, cycle, seconds) = self._routes.transfers, self._sending
        names_station = (transfers.to == GROUND) & (self.graph.stations is not None)
        station = np.where(names_station, transfers.station, NO_STATION)
        return Sent(cycle, transfers.node[row], transfers.to[row], station[row], seconds * transfers.rate_mbps[row])

    def sending_j(self) -> dict[tuple[int, int], float]:
        row, cycle, seconds = self._sending
        node = self._routes.transfers.node[row]
        power_w = hardware_by_cycle(self.mission, self._past, "tx_power_w")
        return self._by_slot(node, cycle, seconds * power_w[node, cycle])

    def processed_mb(self) -> dict[tuple[int, int], float]:
        jobs = self._routes.jobs
        row, cycle, seconds = split_by_cycle(self.graph, jobs.start_s, jobs.end_s)
        return self._by_slot(jobs.node[row], cycle, seconds * jobs.speed_mbps[row])

    def _by_slot(self, node: Ints, cycle: Ints, amount: Floats) -> dict[tuple[int, int], float]:
        total = totals(node * self.graph.cycles + cycle, amount, 0)
        return {divmod(slot, self.graph.cycles): total.item(slot) for slot in np.flatnonzero(total).tolist()}

    def _bookings(self, downlinks: Transfers) -> Spans:
        """One for each pass that is used, in whichever laps."""
        stations = self.mission.stations
        _, sample, booking = np.unique(downlinks.pass_number, return_index=True, return_inverse=True)
        first_bit_s, last_bit_s = np.full(len(sample), np.inf), np.full(len(sample), -np.inf)
        np.minimum.at(first_bit_s, booking, downlinks.start_s - downlinks.shift_s)
        np.maximum.at(last_bit_s, booking, downlinks.end_s - downlinks.shift_s)
        station = downlinks.station[sample]
        start_s = first_bit_s - np.array([each.setup_s for each in stations])[station]
        earliest_end_s = start_s + np.array([each.min_contact_s for each in stations])[station]
        return Spans.broadcast(station, start_s, np.maximum(last_bit_s, earliest_end_s), 1.0)

    def _link_clashes(self) -> Iterator[Fault]:
        name, transfers = self.graph.node_name, self._routes.transfers
        link = transfers.node * (len(self.graph.satellites) + 1) + transfers.to  # the ground is one target
        for row, most, at_s in find_overlaps(
            self.graph, Spans.broadcast(link, transfers.start_s, transfers.end_s, 1.0)
        ):
            node, to = transfers.node.item(row), transfers.to.item(row)
            if to == GROUND:
                yield "downlink", f"{name(node)} has {most:g} downlinks at once at {at_s:.6f} s"
            else:
                yield "link", f"{name(node)} → {name(to)} carries {most:g} transfers at once at {at_s:.6f} s"

    def _antenna_clashes(self, spans: Spans, kind: str, purpose: str) -> Iterator[Fault]:
        """A span needs a free antenna as it starts, of those that the station has then."""
        eras = self._past.eras if self._past else ()
        until_s = np.array([era.until_s for era in eras])
        stations = [*(era.applied_to(self.mission).stations for era in eras), self.mission.stations]
        for levels in find_levels(self.graph, spans):
            number, time_s, in_use = spans.owner.item(levels.span), levels.time_s, levels.in_use
            by_era = np.array([then[number].antennas or np.inf for then in stations])
            antennas = by_era[until_s.searchsorted(time_s + TOLERANCE_S, "right")]
            for at in levels.peaks_above(antennas):
                needs = f"needs {in_use[at]:g} antennas{purpose} at {time_s[at]:.6f} s"
                yield kind, f"{self.mission.stations[number].name} {needs}, but has {antennas[at]:g}"

    def _core_clashes(self) -> Iterator[Fault]:
        jobs = self._routes.jobs
        core = jobs.node * (jobs.core.max(initial=0) + 1) + jobs.core
        for row, most, at_s in find_overlaps(self.graph, Spans.broadcast(core, jobs.start_s, jobs.end_s, 1.0)):
            name = self.graph.node_name(jobs.node.item(row))
            yield "core", f"core {jobs.core[row]} of {name} runs {most:g} jobs at once at {at_s:.6f} s"

    def _overflows(self, tolerance: float) -> Iterator[Fault]:
        """Memory is the satellite's own, or the graph's where that is less.

        Lost images alone may overflow a memory that has shrunk, since nothing can be done about them.
        """
        graph = self.graph
        fitted_mb = hardware_by_cycle(self.mission, self._past, "memory_mb")
        by_cycle_mb = np.minimum(graph.memory_mb, fitted_mb)
        if not graph.periodic:  # the graph has no store edge out of the last cycle
            by_cycle_mb[:, -1] = fitted_mb[:, -1]
        held, is_lost = self._holdings()
        live = find_levels(graph, replace(held, amount=held.amount * ~is_lost)) if is_lost.any() else None
        for levels in find_levels(graph, held):
            node, time_s, held_mb = held.owner.item(levels.span), levels.time_s, levels.in_use
            slack_mb = tolerance * held_mb.max()
            limit_mb = by_cycle_mb[node, ((time_s + TOLERANCE_S) // graph.cycle_s).astype(np.int64) % graph.cycles]
            if live:
                limit_mb = np.where(next(live).in_use > slack_mb, limit_mb, np.inf)
            for at in levels.peaks_above(limit_mb + slack_mb):
                found = f"{held_mb[at]:g} Mb at {time_s[at]:.6f} s"
                yield "memory", f"{graph.node_name(node)} holds {found}, above {limit_mb[at]:g}"

    def _holdings(self) -> tuple[Spans, Bools]:
        """What each satellite holds until a step ends or a lost image is due, and which of that is lost.

        An empty span opens each cycle, as its limit may be lower.
        """
        steps = self._routes.steps
        node, later, first = steps.node.astype(np.int64), ~steps.is_first, np.flatnonzero(steps.is_first)
        blocks = Spans(node[later], steps.held_since_s[later], steps.end_s[later], steps.size_mb[later])
        captures = self._captures.select(np.isin(self._captures.route, steps.route[first]))
        leaving = first[np.searchsorted(steps.route[first], captures.route)]
        images = Spans(node[leaving], captures.taken_s, steps.end_s[leaving], captures.raw_mb)
        holders = np.flatnonzero(np.bincount(node))
        opening_s = np.tile(np.arange(self.graph.cycles) * float(self.graph.cycle_s), len(holders))
        openings = Spans.broadcast(np.repeat(holders, self.graph.cycles), opening_s, opening_s, 0.0)
        held = Spans.concatenate([images, blocks, self._last_holds, openings])
        is_lost = np.ones(len(held), np.bool_)  # the openings hold nothing either way
        is_lost[: len(images) + len(blocks)] = np.append(captures.route, steps.route[later]) >= self._first_lost
        return held, is_lost & (held.amount > 0)
