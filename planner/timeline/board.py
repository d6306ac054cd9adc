"""Lays out an empty board from a mission."""

import math
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats, Ints, spread
from ...graph.build import core_mbps
from ...graph.problem import PROCESS, STORE, Problem
from ...graph.tabulate_timeline import timeline_memory_mb
from ...graph.timegraph import GROUND, TimeGraph, find_contact_links
from ...scenario.mission import Mission
from ..catalog import Planner
from ..kernels.ledger import new_ledger
from ..kernels.network import plain
from ..kernels.timeline import rows
from ..kernels.timeline.board import CARBON, COST, LATENCY, RANKS, SAVING, Board
from ..kernels.timeline.rows import NEVER, NONE, NS_PER_S, new_rows
from ..tolerance import ROUNDING

AIMS = {"saving": SAVING, "latency": LATENCY, "cost": COST, "carbon": CARBON}
URGENT_MIN = 60  # a deadline of at most so many minutes makes an image urgent
PATIENCE = 0.01  # of its latency, for which an urgent image may wait for the rest of its block
IMAGES_FOR_PATIENCE = 2_000  # With fewer, each can have a block of its own.
MOST_LEGS = 200
MOST_BINS = 4_000_000  # of memory, but one for each slot at least
SLOTS_FOR_FINE_BINS = 200


def to_ns(seconds: Any) -> Ints:
    times: Ints = np.rint(np.asarray(seconds, np.float64) * NS_PER_S).astype(np.int64)
    return times


def lay_out(mission: Mission, graph: TimeGraph, problem: Problem, planner: Planner) -> Board:
    """`problem` is the graph's own."""
    cycle_ns = _cycle_ns(graph)
    satellites, images = len(graph.satellites), graph.groups.services
    laps = int(graph.last_timeline_cycle.max(initial=0)) // graph.cycles + 1
    memory_mb = timeline_memory_mb(mission, graph).ravel() * (1 + ROUNDING)
    bin_ns = _bin_ns(cycle_ns, len(memory_mb))
    bins = -(-cycle_ns // bin_ns)
    size_mb, work_mb, saved_mb = plain(*problem.demands.load_mb.T[[STORE, PROCESS]].mT, problem.objective.saved_mb)

    in_flight = graph.midway and graph.midway.in_flight
    most_held_mb = 2 * laps * graph.groups.count @ size_mb.max(axis=1)  # an image may count twice in a bin
    most_held_mb += in_flight.stays.size_mb.sum() if in_flight else 0.0
    fleet = _satellites(mission, memory_mb.reshape(satellites, -1).min(axis=1) < most_held_mb)
    stations = _stations(mission, graph, first_antenna=int(fleet.cores.sum()))
    contacts, source, links = _contacts(mission, graph, laps, int(fleet.cores.sum() + stations.antennas.sum()))
    fleet.stop_contact = source.searchsorted(np.arange(satellites), "right")
    calendars = max(contacts.calendar.max(initial=0) + 1, fleet.cores.sum() + stations.antennas.sum())
    ledger = new_ledger(problem)
    return Board(
        cycles=graph.cycles,
        cycle_ns=cycle_ns,
        period=cycle_ns * graph.cycles if graph.periodic else NEVER // 2,
        aim=aim_of(graph, planner),
        source_may_process=planner.source_may_process,
        others_may_process=planner.others_may_process,
        patience=PATIENCE if images > IMAGES_FOR_PATIENCE else 0.0,
        satellites=fleet,
        slots=_slots(problem, memory_mb),
        contacts=contacts,
        first_contact=_first_contacts(contacts, fleet, np.arange(laps * graph.cycles + 1) * cycle_ns),
        links=links,
        stations=stations,
        groups=_groups(graph, problem, cycle_ns),
        size_mb=size_mb,
        work_mb=work_mb,
        saved_mb=saved_mb,
        taken=to_ns(mission.capture_times_s()),
        block_of=np.full(images, NONE),
        is_hopeless=np.zeros(images, np.bool_),
        ledger=ledger,
        left=ledger.left,
        battery=ledger.battery,
        bins=bins,
        bin_ns=bin_ns,
        free_mb=np.repeat(memory_mb[:, None], bins, axis=1),
        calendars=new_rows(rows.Calendar, calendars),
        edges=np.zeros(0, np.int64),
        edges_used=0,
        bookings=_bookings(contacts, source),
        clashes=0,
        blocks=new_rows(rows.Block, 0),
        steps=new_rows(rows.Step, 0),
        free_block=NONE,
        free_step=NONE,
        spare_blocks=0,
        spare_steps=0,
        journal=np.zeros(0, np.int64),
        entries=0,
        gain=np.zeros(RANKS),
        legs=new_rows(rows.Leg, MOST_LEGS),
        labels=new_rows(rows.Label, 50 * satellites * size_mb.shape[1]),
        labels_used=0,
        latest_label=np.full((satellites, size_mb.shape[1]), NONE),
        dice=1,
    )


def _cycle_ns(graph: TimeGraph) -> int:
    """Rounded down, so that a step at the true start of a cycle lies in that cycle."""
    return math.floor(graph.cycle_s * NS_PER_S * (1 + 1e-15))


def aim_of(graph: TimeGraph, planner: Planner) -> int:
    """A heuristic aims for saving, whatever the objective."""
    return AIMS[graph.objective] if planner.optimises else SAVING


def _find_urgent(graph: TimeGraph) -> Bools:
    """Which groups wait neither for the rest of a block nor, unless the objective is cost, for a cheaper pass."""
    groups = graph.groups
    stands_out = groups.priority > groups.priority.min(initial=1.0)
    is_urgent: Bools = stands_out | (groups.deadline_min <= URGENT_MIN) | (graph.objective == "latency")
    return is_urgent


def _bin_ns(cycle_ns: int, slots: int) -> int:
    """How long a bin of memory is. In a small fleet it is a power of ten, so that round times meet its edges."""
    if slots <= SLOTS_FOR_FINE_BINS:
        return int(10 ** max(math.ceil(math.log10(cycle_ns)) - 3, 0))
    return -(-cycle_ns // max(1, min(60, MOST_BINS // slots)))


def _satellites(mission: Mission, counts_memory: Bools) -> Any:
    speed_mbps = np.array([core_mbps(each, mission) for each in mission.satellites])
    cores = np.where(speed_mbps > 0, [each.cores for each in mission.satellites], 0)
    return new_rows(
        rows.Satellite,
        len(cores),
        speed_mbps=speed_mbps,
        tx_power_w=[each.tx_power_w for each in mission.satellites],
        first_core=np.cumsum(cores) - cores,
        cores=cores,
        counts_memory=counts_memory,
    )


def _slots(problem: Problem, memory_mb: Floats) -> Any:
    slot = np.argsort(problem.slots.satellite, kind="stable")
    job = problem.first_arc[slot, PROCESS]
    return new_rows(
        rows.Slot,
        len(slot),
        energy=problem.slots.energy[slot],
        processor=problem.own_resource[job],
        j_per_mb=problem.energy_j_per_mb[job],
        first_step=NONE,
        least_mb=memory_mb,
    )


def _stations(mission: Mission, graph: TimeGraph, first_antenna: int) -> Any:
    """Prices and intensities are only compared. They are scaled, so that one tolerance suits any currency."""
    stations = mission.stations
    antennas = np.array([each.antennas or 0 for each in stations], np.int64).clip(max=4 * len(graph.satellites))
    price = np.array([each.price_per_min or 0.0 for each in stations])
    carbon = np.array([each.carbon_g_per_kwh or 0.0 for each in stations])
    return new_rows(
        rows.Station,
        len(stations),
        first_antenna=first_antenna + np.cumsum(antennas) - antennas,
        antennas=antennas,
        setup_ns=to_ns([each.setup_s for each in stations]),
        shortest_ns=to_ns([each.min_contact_s for each in stations]),
        price_per_ns=price / (price.max(initial=0.0) or 1.0) / NS_PER_S,
        kg_per_mb=carbon / (carbon.max(initial=0.0) or 1.0),
        is_booked=[each.is_booked for each in stations],
    )


def _contacts(mission: Mission, graph: TimeGraph, laps: int, first_calendar: int) -> tuple[Any, Ints, Ints]:
    """Their rows, the sender of each, and the board's `links`."""
    cycle_ns = _cycle_ns(graph)
    has_rate = mission.contacts.rate_mbps > 0
    table, booking = mission.contacts.select(has_rate), mission.contacts.number_passes()[has_rate]
    start, end = to_ns(table.start_s), np.minimum(to_ns(table.end_s), cycle_ns * graph.cycles)
    to = np.where(table.downlink, GROUND, table.target)
    _, link = np.unique(table.source * (len(graph.satellites) + 1) + to, return_inverse=True)
    first_cycle = start // cycle_ns
    contact, cycle = spread(first_cycle, (end - 1) // cycle_ns + 1)
    first_link = contact.searchsorted(np.arange(len(table))) - first_cycle

    lap, row = np.divmod(np.arange(laps * len(table)), max(len(table), 1))
    order = np.lexsort((start[row], lap, table.source[row]))
    lap, row = lap[order], row[order]
    contacts = new_rows(
        rows.Contact,
        len(row),
        start=start[row] + lap * graph.cycles * cycle_ns,
        end=end[row] + lap * graph.cycles * cycle_ns,
        to=to[row],
        station=np.where(table.downlink, table.target, NONE)[row],
        rate_mbps=table.rate_mbps[row],
        calendar=first_calendar + link[row],
        first_link=first_link[row] - lap * graph.cycles,
        booking=booking[row],
    )
    return contacts, table.source[row], find_contact_links(graph, table.select(contact), cycle)


def _first_contacts(contacts: Any, fleet: Any, times: Ints) -> Ints:
    stops = fleet.stop_contact.tolist()
    spans = zip([0, *stops], stops, strict=False)
    ends = contacts.end
    return np.array(
        [first + np.maximum.accumulate(ends[first:stop]).searchsorted(times, "right") for first, stop in spans]
    )


def _bookings(contacts: Any, source: Ints) -> Any:
    down = contacts.to == GROUND
    unused = {"first_bit": NEVER, "past_first_bit": NEVER, "newest": NONE, "antenna": NONE}
    bookings = new_rows(rows.Booking, contacts.booking.max(initial=0) + 1, **unused)
    bookings.satellite[contacts.booking[down]] = source[down]
    bookings.station[contacts.booking[down]] = contacts.station[down]
    return bookings


def _groups(graph: TimeGraph, problem: Problem, cycle_ns: int) -> Any:
    groups = graph.groups
    in_minutes = np.isfinite(groups.deadline_min)
    return new_rows(
        rows.Group,
        len(groups),
        source=groups.satellite,
        first_image=groups.first_service,
        stop_image=groups.first_service + groups.count,
        value=problem.objective.value,
        last_stage=problem.demands.last_stage,
        last_due=(graph.last_timeline_cycle + 1) * cycle_ns,
        allowed_ns=np.where(in_minutes, to_ns(np.minimum(60 * groups.deadline_min, 1e9)), NEVER),
        is_urgent=_find_urgent(graph),
    )


def list_outages(mission: Mission, board: Board) -> Ints:
    """A row for each outage of each core: its calendar, its start and its end."""
    horizon_ns = board.cycles * board.cycle_ns
    outages = [
        (board.satellites[number].first_core + core, start, end)
        for number, satellite in enumerate(mission.satellites)
        for start, end in to_ns(np.clip(satellite.outages_s, 0, 1e9)).clip(max=horizon_ns).reshape(-1, 2).tolist()
        for core in range(board.satellites[number].cores)
    ]
    return np.array(outages, np.int64).reshape(-1, 3)
