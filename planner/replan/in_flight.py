"""What is left to plan of a timeline: its contacts from now on, and what the steps and bookings under way hold."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.links import build_links
from ...graph.loads import list_loads
from ...graph.midway import Busy, HeldAntennas, InFlight, Stays
from ...graph.passes import SLIVER_S, book_passes, find_passes, list_downlinks
from ...graph.past import cycles_begun
from ...graph.tabulate_timeline import timeline_memory_mb
from ...graph.timegraph import TimeGraph
from ...scenario.fleet import merge_spans
from ...scenario.mission import Mission
from ...scenario.splice.missions import Renumbering
from .cut import Cut
from .lots import Lot, capture_times_s
from .pieces import Piece
from .under_way import PROCESSOR_KEYS, RADIO_KEYS, find_changed, is_under_way

_Ends = tuple[int, int]  # a satellite and a station


def to_timeline_rest(
    cut: Cut, lots: list[Lot], graph: TimeGraph, lost: Stays, on_board_mb: Floats
) -> tuple[TimeGraph, Mission]:
    """`graph` is the rest by cycles, and `on_board_mb` the memory that its lots need in the past."""
    whole, at_s = cut.frame.mission, cut.past.at_s
    # Energy is counted by cycle, so a processor or a radio that has changed is off until the next.
    new_processor, new_radio = (find_changed(whole, cut.past, keys) for keys in (PROCESSOR_KEYS, RADIO_KEYS))
    next_cycle_s = cycles_begun(at_s, graph.cycle_s) * float(graph.cycle_s)
    processes_from_s, sends_from_s = (np.where(new, next_cycle_s, at_s) for new in (new_processor, new_radio))
    under_way = [piece for piece in cut.pieces if is_under_way(piece, at_s)]

    passes = _Passes(cut, sends_from_s)
    contacts = replace(whole.contacts, start_s=np.maximum(whole.contacts.start_s, passes.opens_s))
    satellites = tuple(
        replace(
            each, outages_s=merge_spans([(0.0, from_s), *zip(each.outages_s[::2], each.outages_s[1::2], strict=True)])
        )
        if from_s
        else each
        for each, from_s in zip(whole.satellites, processes_from_s.tolist(), strict=True)
    )
    mission = replace(
        whole,
        satellites=satellites,
        contacts=contacts.select(contacts.start_s < contacts.end_s),
        groups=graph.groups,
        taken_s=capture_times_s(whole, lots),
    )

    memory_mb = timeline_memory_mb(whole, cut.frame.graph, cut.past)
    memory_mb[:, : cut.cycle] = on_board_mb
    in_flight = InFlight(
        at_s,
        np.array([lot.ready_s for lot in lots]),
        np.array([lot.is_block for lot in lots]),
        memory_mb,
        Stays.concatenate([lost, _list_stays(whole, under_way, lots)]),
        _list_busy(under_way),
        passes.held_antennas(under_way),
    )
    assert graph.midway is not None
    process_mb = graph.process_mb.copy()
    process_mb[new_processor, : cycles_begun(at_s, graph.cycle_s)] = 0.0
    graph = replace(graph, process_mb=process_mb, midway=replace(graph.midway, in_flight=in_flight))
    return _with_links_of(mission, graph, cut), mission


def _with_links_of(mission: Mission, graph: TimeGraph, cut: Cut) -> TimeGraph:
    """Each has what is left of its contacts, or of the whole graph's capacity if that is less."""
    links, stations = build_links(mission)
    whole = cut.frame.graph
    row = whole.find_links(links.cycle, links.source, links.target, links.station)
    left_mb = np.maximum(whole.links.capacity_mb - cut.usage.link_mb, 0.0)[row]
    is_lower = left_mb < links.capacity_mb * (1 - 1e-9)
    capacity_mb = np.where(is_lower, left_mb, links.capacity_mb)
    return replace(graph, links=replace(links, capacity_mb=capacity_mb), stations=stations)


def _list_busy(under_way: list[Piece]) -> Busy:
    steps = [(route.steps[-1].node, route.steps[-1].to, route.times[-1].core or 0) for _, route in under_way]
    node, to, core = np.array(steps, np.int64).reshape(-1, 3).T
    return Busy(node, to, core, np.array([route.times[-1].end_s for _, route in under_way]))


def _list_stays(mission: Mission, under_way: list[Piece], lots: list[Lot]) -> Stays:
    """What each step holds until it ends. A lot counts at its place already, and so the result of its job does."""
    size_mb = list_loads(mission.groups).size_mb
    in_lots = {(piece.first, piece.route.count) for lot in lots for piece in lot.pieces}
    rows = []
    for first, route in under_way:
        step, timing, stage = route.steps[-1], route.times[-1], route.stages_in_orbit
        held_mb = size_mb[route.group, stage]
        if step.action == "process":
            held_mb = max(size_mb[route.group, stage - 1] - held_mb * ((first, route.count) in in_lots), 0.0)
        rows.append((step.node, timing.start_s, timing.end_s, route.count * held_mb))
    node, start_s, end_s, mb = np.array(rows).reshape(-1, 4).T
    return Stays(node.astype(np.int64), start_s, end_s, mb)


class _Passes:
    """No booking can begin in the past, or grow there, unless the old plan had booked that time."""

    def __init__(self, cut: Cut, sends_from_s: Floats) -> None:
        self._mission, self._at_s = cut.frame.mission, cut.past.at_s
        self._begun_s = _list_open_bookings(cut)
        self._held: list[tuple[int, int, int, float, float, float, float]] = []
        self._pass_number = self._mission.contacts.number_passes()
        self.opens_s = np.maximum(sends_from_s[self._mission.contacts.source], self._set_up_s())  # by contact
        self._go_on_with([piece for piece in cut.pieces if piece.has_landed], sends_from_s)

    def _set_up_s(self) -> Floats:
        """By contact: when a new booking could have its first bit."""
        contacts, stations = self._mission.contacts, self._mission.stations
        first_bit_s = np.zeros(len(contacts))
        for row in np.flatnonzero(contacts.downlink & (self._at_s > 0)).tolist():
            ends = contacts.source.item(row), contacts.target.item(row)
            first_bit_s[row] = self._begun_s.get(ends, self._at_s) + stations[ends[1]].setup_s
        return first_bit_s

    def _go_on_with(self, landed: list[Piece], sends_from_s: Floats) -> None:
        """Closes each pass that has been booked, unless that booking can go on."""
        mission, at_s = self._mission, self._at_s
        routes = [route for _, route in landed if mission.stations[route.times[-1].station or 0].is_booked]
        if not routes:
            return
        downlinks = list_downlinks(routes)
        bookings, booking = book_passes(mission, downlinks, np.zeros(len(routes)))
        number, last_bit_s = np.zeros(len(bookings), np.int64), np.zeros(len(bookings))
        number[booking] = find_passes(mission, downlinks, downlinks.start_s)
        np.maximum.at(last_bit_s, booking, downlinks.end_s)
        self.opens_s[np.isin(self._pass_number, number)] = np.inf
        in_use: defaultdict[int, int] = defaultdict(int)
        order = np.argsort(-bookings.end_s, kind="stable")  # if antennas have failed, the longest keep theirs
        for row, each in zip(order.tolist(), bookings.select(order).rows(), strict=True):
            station = mission.stations[each.station]
            goes_on = self._begun_s.get((each.satellite, each.station), np.inf) <= each.start_s + SLIVER_S
            if not (goes_on or each.end_s > at_s) or in_use[each.station] == station.antennas:
                continue
            if sends_from_s[each.satellite] == at_s:
                self.opens_s[self._pass_number == number[row]] = at_s
            bits_s = each.start_s + station.setup_s, last_bit_s.item(row)
            self._held.append((each.satellite, each.station, in_use[each.station], *bits_s, each.start_s, each.end_s))
            in_use[each.station] += 1

    def held_antennas(self, under_way: list[Piece]) -> HeldAntennas:
        held, in_use = list(self._held), defaultdict[int, int](int)
        for _, route in under_way:
            start_s, end_s, station, _ = route.times[-1]
            if station is not None and not self._mission.stations[station].is_booked:
                held.append((route.steps[-1].node, station, in_use[station], start_s, end_s, start_s, end_s))
                in_use[station] += 1
        columns = np.array(held).reshape(-1, 7).T
        numbers: list[Ints] = list(columns[:3].astype(np.int64))
        return HeldAntennas(*numbers, *columns[3:])  # type: ignore[arg-type]


def _list_open_bookings(cut: Cut) -> dict[_Ends, float]:
    """When each of the old plan's bookings began that are under way."""
    passes, at_s = cut.old.passes, cut.past.at_s
    if passes is None:
        return {}
    numbers = Renumbering.between(cut.old.mission, cut.frame.mission)
    rows = passes.select((passes.start_s < at_s) & (at_s <= passes.end_s + SLIVER_S)).rows()
    return {(numbers.satellite.item(row.satellite), numbers.station.item(row.station)): row.start_s for row in rows}
