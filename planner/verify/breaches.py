"""Replays a plan against every limit of the model. It shares no booking code with the planners."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ...core.arrays import Floats
from ...core.errors import OecplanError
from ...core.wording import ENERGY_UNIT, J_PER_WH
from ...graph.plan import CAUSES, Plan, Route
from ...graph.timegraph import GROUND, NO_STATION, TimeGraph
from ...scenario.mission import Mission
from .claims import false_claims
from .images import list_images
from .links import Link, Sent, overloaded_links
from .lost import list_lost, lost_faults
from .timeline import TimelineReplay

# Relative. It covers the rounding of a floating-point sum, and is far below any solver's tolerance.
TOLERANCE = 1e-9

_BySlot: TypeAlias = Mapping[tuple[int, int], float]  # by satellite and cycle


@dataclass(frozen=True)
class Breach:
    # count, path, loop, contact, deadline, link, memory, processor, energy, battery, downlink, antenna or claim;
    # in a timeline also timing, order, duration, core, outage or booking
    kind: str
    fault: str
    route: int | None = None  # the number of the route that has the fault, if it is one route's alone

    @property
    def message(self) -> str:
        return self.fault if self.route is None else f"route {self.route} {self.fault}"


class InvalidPlan(OecplanError):
    def __init__(self, breaches: list[Breach]) -> None:
        self.breaches = breaches
        shown = [f"  {breach.kind}: {breach.message}" for breach in breaches[:5]]
        more = [f"  and {len(breaches) - 5} more"] if len(breaches) > 5 else []
        super().__init__("\n".join(["The plan breaks the model's rules, so it is not used:", *shown, *more]))

    def __reduce__(self) -> tuple[type["InvalidPlan"], tuple[list[Breach]]]:
        return InvalidPlan, (self.breaches,)


def verify(graph: TimeGraph, plan: Plan, mission: Mission | None = None, *, booked: bool = True) -> None:
    """Raise InvalidPlan unless the plan keeps every rule.

    A timeline needs its mission. One that is not `booked` is older than the rule on bookings, and is excused from it.
    """
    if breaches := find_breaches(graph, plan, mission, booked=booked):
        raise InvalidPlan(breaches)


def find_breaches(graph: TimeGraph, plan: Plan, mission: Mission | None = None, *, booked: bool = True) -> list[Breach]:
    if breaches := list(_check_counts(graph, plan)):
        return breaches
    if breaches := [Breach("count", fault) for fault in lost_faults(graph, plan, mission)]:
        return breaches
    if not plan.is_timeline:
        breaches = list(_check_cycles(graph, plan))
    elif mission is None:
        raise ValueError("A timeline is checked against contacts and hardware, so pass its mission too.")
    else:
        breaches = list(_check_timeline(graph, plan, mission, booked))
    return breaches or [Breach("claim", claim) for claim in false_claims(graph, plan, mission, TOLERANCE)]


def _check_cycles(graph: TimeGraph, plan: Plan) -> Iterator[Breach]:
    replay = _Replay(graph)
    for number, route in enumerate([*plan.routes, *(each.route for each in list_lost(plan, graph))]):
        if breach := replay.follow(route, is_lost=number >= len(plan.routes)):
            yield Breach(breach.kind, breach.fault, number)
        elif route.times or route.skipped:
            yield Breach("claim", "has times or skips images, but the plan is not a timeline", number)
    sending_j: defaultdict[tuple[int, int], float] = defaultdict(float)
    j_per_mb = graph.links.energy_j_per_mb.tolist()
    for link, load_mb in replay.sent_mb.items():
        cycle, node, _, _ = link
        sending_j[node, cycle] += load_mb * j_per_mb[replay.link_row[link]]
    yield from _check_links(graph, Sent.from_totals(replay.sent_mb))
    yield from _check_stations(graph, replay.sent_mb, replay.link_row)
    lost_mb = replay.lost_mb
    held_mb = {
        (node, at): mb + lost_mb[node][at] for node, row in enumerate(replay.held_mb) for at, mb in enumerate(row) if mb
    }  # lost images alone may overflow a memory that has shrunk, since nothing can be done about them
    yield from _check_slots(graph, "memory", held_mb, graph.memory_mb, "Mb")
    yield from _check_work(graph, replay.processed_mb, sending_j)


def _check_timeline(graph: TimeGraph, plan: Plan, mission: Mission, booked: bool) -> Iterator[Breach]:
    if not np.array_equal(graph.groups.count, mission.groups.count):
        yield Breach("count", "the graph's services are not the scenario's, so the times of their images are unknown")
        return
    replay = TimelineReplay(graph, mission, plan)
    yield from (Breach(*fault, number) for number, fault in sorted(replay.route_faults.items()))
    yield from (Breach(*fault) for fault in replay.clashes(TOLERANCE))
    if booked:
        yield from (Breach(*fault) for fault in replay.booking_faults())
    # The rules in seconds imply these limits on links and processors, unless the stored graph has lower ones.
    yield from _check_links(graph, replay.sent())
    yield from _check_work(graph, replay.processed_mb(), replay.sending_j())


def _check_counts(graph: TimeGraph, plan: Plan) -> Iterator[Breach]:
    """Each service is routed or rejected, exactly once."""
    expected = graph.groups.count.tolist()
    found: Counter[int] = Counter()
    for group, count in [(r.group, r.count) for r in plan.routes] + [(r.group, r.count) for r in plan.rejections]:
        if not 0 <= group < len(expected):
            yield Breach("count", f"there is no group {group}")
        elif count < 1 or count != int(count):
            yield Breach("count", f"group {group} has an entry for {count} services")
        found[group] += count
    for group, count in enumerate(expected):
        if found[group] != count:
            yield Breach("count", f"group {group} has {count} services, but the plan accounts for {found[group]}")
    passed: Counter[int] = Counter()
    skipping = {route.group for route in plan.routes if route.skipped}
    for number, route in enumerate(plan.routes):
        passed[route.group] += route.skipped + route.count
        if route.group in skipping and (route.skipped < 0 or passed[route.group] > found[route.group]):
            yield Breach("count", "takes images of another route or another group", number)
    for rejection in plan.rejections:
        if rejection.cause not in CAUSES:
            yield Breach("count", f"group {rejection.group} is rejected for an unknown cause, {rejection.cause!r}")
    if any(a.group > b.group for a, b in zip(plan.routes, plan.routes[1:], strict=False)):
        yield Breach("count", "the routes are not in the order of their groups")


class _Replay:
    def __init__(self, graph: TimeGraph) -> None:
        self.graph = graph
        self.link_row = _link_rows(graph)
        self.images = list_images(graph)
        self.sent_mb: defaultdict[Link, float] = defaultdict(float)
        self.held_mb = [[0.0] * graph.cycles for _ in graph.satellites]
        self.lost_mb = [[0.0] * graph.cycles for _ in graph.satellites]
        self.processed_mb: defaultdict[tuple[int, int], float] = defaultdict(float)

    def follow(self, route: Route, *, is_lost: bool) -> Breach | None:
        """Add a route's loads to the totals, as far as the route makes sense."""
        cycles = self.graph.cycles
        here, now, last, _, size_mb, work_mb = self.images[route.group]
        holding_mb = self.lost_mb if is_lost else self.held_mb
        if not is_lost and (route.station is None) != (self.graph.stations is None):
            wrong = "names no station, though they are" if route.station is None else "names a station, but none are"
            return Breach("contact", f"{wrong} told apart")
        stage, seen = 0, set()
        for cycle, action, node, to in route.steps:
            if here == GROUND:
                return Breach("path", "goes on after it has landed")
            if node != here or cycle < now:
                return Breach("path", f"has a step in cycle {cycle} at a place or time where its data is not")
            if cycle > last:
                return Breach("deadline", f"has a step in cycle {cycle}, but must land by cycle {last}")
            if cycle > now:
                held_mb, load_mb = holding_mb[here], route.count * size_mb[stage]
                for waiting in range(now, cycle):
                    held_mb[waiting % cycles] += load_mb
            now = cycle
            seen.add((here, now, stage))
            if action == "process":
                if stage == len(work_mb) or to != node:
                    return Breach("path", "is processed more often than it has stages, or moves while it is processed")
                self.processed_mb[here, now % cycles] += route.count * work_mb[stage]
                stage += 1
                continue
            if action != ("downlink" if to == GROUND else "transmit"):
                return Breach("path", f"has the action {action!r} where it does not belong")
            link = now % cycles, here, to, route.station if to == GROUND and route.station is not None else NO_STATION
            if link not in self.link_row:
                return Breach("contact", f"leaves {self.graph.node_name(here)} in cycle {now} with no such contact")
            if (to, now, stage) in seen:
                return Breach("loop", f"returns to {self.graph.node_name(to)} in cycle {now}")
            self.sent_mb[link] += route.count * size_mb[stage]
            here = to
        if not is_lost:
            return None if here == GROUND else Breach("path", "never lands")
        if here == GROUND:
            return Breach("path", "lands, but is said to be lost")
        for waiting in range(now, last):
            holding_mb[here][waiting] += route.count * size_mb[stage]
        return None


def _link_rows(graph: TimeGraph) -> dict[Link, int]:
    links = graph.links
    keys = zip(links.cycle.tolist(), links.source.tolist(), links.target.tolist(), links.station.tolist(), strict=True)
    return {key: row for row, key in enumerate(keys)}


def _check_links(graph: TimeGraph, sent: Sent) -> Iterator[Breach]:
    return (Breach("link", message) for message in overloaded_links(graph, sent, TOLERANCE))


def _check_stations(graph: TimeGraph, sent_mb: Mapping[Link, float], rows: Mapping[Link, int]) -> Iterator[Breach]:
    """The seconds of sending from one satellite to all stations, and from all satellites to one station."""
    if graph.stations is None:
        return
    sent_s: defaultdict[tuple[int, int], float] = defaultdict(float)
    heard_s: defaultdict[tuple[int, int], float] = defaultdict(float)
    for link, load_mb in sent_mb.items():
        cycle, node, to, station = link
        if to == GROUND:
            sending_s = load_mb * graph.sending_s_per_mb.item(rows[link])
            sent_s[node, cycle] += sending_s
            heard_s[station, cycle] += sending_s
    yield from _check_slots(graph, "downlink", sent_s, graph.stations.in_view_s, "s of sending")
    for (station, cycle), load_s in heard_s.items():
        if _exceeds(load_s, limit_s := graph.stations.antenna_s.item(station, cycle)):
            name = graph.stations.names[station]
            yield Breach("antenna", f"{name} needs {load_s:g} s of its antennas in cycle {cycle}, above {limit_s:g}")


def _check_slots(graph: TimeGraph, kind: str, loads: _BySlot, limits: Floats, unit: str) -> Iterator[Breach]:
    for (node, cycle), load in loads.items():
        if _exceeds(load, limit := limits.item(node, cycle)):
            yield Breach(kind, f"{graph.node_name(node)} needs {load:g} {unit} in cycle {cycle}, above {limit:g}")


def _check_work(graph: TimeGraph, processed_mb: _BySlot, sending_j: _BySlot) -> Iterator[Breach]:
    """Processors, and the energy that they, busy or idle, and the radios use."""
    yield from _check_slots(graph, "processor", processed_mb, graph.process_mb, "Mb")
    spent_j = defaultdict(float, sending_j)
    for slot, load_mb in processed_mb.items():
        spent_j[slot] += load_mb * graph.process_j_per_mb.item(slot)
    if graph.idle_j is not None:
        for node, cycle in np.argwhere(graph.idle_j).tolist():
            spent_j[node, cycle] += graph.idle_j.item(node, cycle)
    storing = [node for node in range(len(graph.satellites)) if graph.batteries and graph.batteries.capacity_j[node]]
    direct_j = {slot: load_j for slot, load_j in spent_j.items() if slot[0] not in storing}
    yield from _check_slots(graph, "energy", direct_j, graph.energy_j, "J")
    for node in storing:
        for fault in _drain(graph, node, [spent_j[node, cycle] for cycle in range(graph.cycles)]):
            yield Breach("battery", f"{graph.node_name(node)} {fault}")


def _drain(graph: TimeGraph, node: int, used_j: list[float]) -> Iterator[str]:
    """level(t) = min(capacity, level(t−1) + earned(t) − used(t)) ≥ reserve; a periodic horizon ends no lower."""
    assert graph.batteries
    capacity_j, reserve_j = graph.batteries.capacity_j[node], graph.batteries.reserve_j[node]
    earned_j = graph.energy_j[node].tolist()
    net_j = [earned * (1 + TOLERANCE) - used for earned, used in zip(earned_j, used_j, strict=True)]
    slack_j = TOLERANCE * (capacity_j + max((earned for earned in earned_j if earned < math.inf), default=0.0))
    level_j = graph.batteries.start_j[node]
    if graph.periodic:
        if not sum(net_j) >= -slack_j:
            used, earned = _in_wh(sum(used_j)), _in_wh(sum(earned_j))
            yield f"uses {used} and earns {earned}, so it ends with less than it began with"
            return
        level_j = capacity_j  # one lap from full ends at the highest level that a lap can both begin and end with
        for change_j in net_j:
            level_j = min(level_j + change_j, capacity_j)
    was_low = False
    for cycle, change_j in enumerate(net_j):
        level_j = min(level_j + change_j, capacity_j)
        is_low = not level_j >= reserve_j - slack_j
        if is_low and not was_low:
            yield f"falls to {_in_wh(level_j)} in cycle {cycle}, below its reserve of {_in_wh(reserve_j)}"
        was_low = is_low


def _in_wh(energy_j: float) -> str:
    """With more digits than a summary gives, as a breach may be slight."""
    return f"{energy_j / J_PER_WH:g} {ENERGY_UNIT}"


def _exceeds(load: float, limit: float) -> bool:
    return not load <= limit * (1 + TOLERANCE)  # written so that NaN fails
