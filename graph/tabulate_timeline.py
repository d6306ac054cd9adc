"""The problem of a timeline. Its services are a fluid, and every timeline is a flow of it, so its bound holds for all.

It begins with the resources of the problem by cycles, under their numbers. Energy is still counted in those.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats, Ints, find_rows, totals
from ..scenario.mission import Mission
from .build import core_mbps
from .links import covered_s
from .objective import Burden, Objective
from .past import Past, hardware_by_cycle
from .problem import (
    ANTENNA,
    LAND,
    LINK,
    MEMORY,
    PROCESS,
    PROCESSOR,
    RADIO,
    STORE,
    TRANSMIT,
    Demands,
    Problem,
    ResourceKind,
    Slots,
)
from .slicing import Batches, Pieces, Slicing, cut_contacts, cut_groups, cut_slots
from .tabulate import Tables
from .timegraph import GROUND, NO_STATION, TimeGraph, find_contact_links

NO_PIECE = -1
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class Sliced:
    """A timeline's problem, with what its rows were cut from."""

    problem: Problem
    batches: Batches  # by demand
    pieces: Pieces
    piece: Ints  # by arc, or NO_PIECE


def build_timeline_problem(
    mission: Mission, graph: TimeGraph, by_cycles: Problem, ticks: int, due_ticks: int = 0
) -> Sliced:
    """`by_cycles` is the graph's own problem. Each cycle is cut into `ticks` equal parts, and at events besides.

    Deadlines in minutes are rounded up to those parts, or to `due_ticks` parts if that is given.
    """
    slicing = cut_slots(mission, graph, ticks)
    whole_cycle = slicing.cycle * by_cycles.satellites + slicing.satellite  # its slot by cycles
    slots = Slots(slicing.satellite, slicing.cycle, slicing.start_s, slicing.end_s, by_cycles.slots.energy[whole_cycle])
    tables = Tables(by_cycles.resources)

    pieces = cut_contacts(mission.contacts, slicing)
    link = find_contact_links(graph, mission.contacts.select(pieces.contact), slots.cycle[pieces.tail])
    is_open = np.append(graph.links.capacity_mb, 0.0)[link] > 0
    pieces, link = pieces.select(is_open), link[is_open]
    _add_sending(tables, mission, graph, slots, pieces, link)
    memory_mb = timeline_memory_mb(mission, graph)[slots.satellite, slots.cycle]
    memory = tables.add_resources(MEMORY, slots.satellite, slots.cycle, memory_mb)
    tables.add_arcs(STORE, np.arange(len(slots)), slicing.following, slots.satellite, own=memory)
    _add_processing(tables, mission, by_cycles, slicing, slots, by_cycles.first_arc[whole_cycle, PROCESS])

    resources, arcs, uses = tables.finish()
    own = uses.resource[np.searchsorted(uses.arc, np.arange(len(arcs)))]
    piece = np.where(arcs.kind <= TRANSMIT, own - len(by_cycles.resources), NO_PIECE)  # theirs were added first
    # A job may span slots, and a transfer the pieces of its contact.
    largest_mb = np.where((arcs.kind == PROCESS) & (resources.capacity[own] > 0), np.inf, resources.capacity[own])
    contacts = mission.contacts.select(pieces.contact[piece[piece != NO_PIECE]])
    largest_mb[piece != NO_PIECE] = (contacts.end_s - contacts.start_s) * contacts.rate_mbps

    batches = cut_groups(mission, graph, slicing, due_ticks or ticks)
    objective = by_cycles.objective.select(batches.group, slice(None))
    problem = Problem(
        cycles=graph.cycles,
        periodic=by_cycles.periodic,
        slots=slots,
        resources=resources,
        batteries=by_cycles.batteries,
        arcs=arcs,
        uses=uses,
        demands=_demands(by_cycles.demands.select(batches.group), batches, graph.cycle_s),
        objective=replace(objective, count=batches.count),
        largest_mb=largest_mb,
    )
    sliced = Sliced(problem, batches, pieces, piece)
    return replace(sliced, problem=replace(problem, objective=_with_burden(mission, graph, sliced)))


def timeline_memory_mb(mission: Mission, graph: TimeGraph, past: Past | None = None) -> Floats:
    """By satellite and cycle. The graph's can be lower than what is fitted, but not higher."""
    if graph.midway and graph.midway.in_flight:
        return graph.midway.in_flight.memory_mb
    fitted_mb = hardware_by_cycle(mission, past, "memory_mb")
    memory_mb = np.minimum(graph.memory_mb, fitted_mb)
    if not graph.periodic:  # nothing is carried out of the last cycle, but the memory is there during it
        memory_mb[:, -1] = fitted_mb[:, -1]
    return memory_mb


def _add_sending(tables: Tables, mission: Mission, graph: TimeGraph, slots: Slots, pieces: Pieces, link: Ints) -> None:
    """`link` is each piece's row among the graph's links, which is also its resource by cycles."""
    contacts, cycle = mission.contacts.select(pieces.contact), slots.cycle[pieces.tail]
    source, to, station = contacts.source, graph.links.target[link], graph.links.station[link]
    capacity_mb = (pieces.end_s - pieces.start_s) * contacts.rate_mbps
    own = tables.add_resources(LINK, source, cycle, capacity_mb, to, station)
    kind = np.where(contacts.downlink, LAND, TRANSMIT)
    heard = np.where(contacts.downlink, contacts.target, NO_STATION)
    sending = tables.add_arcs(kind, pieces.tail, pieces.head, to, own, heard)
    tx_power_w = np.array([satellite.tx_power_w for satellite in mission.satellites], np.float64)
    tables.add_uses(sending, slots.energy[pieces.tail], tx_power_w[source] / contacts.rate_mbps)
    is_lower = (totals(link, capacity_mb, len(graph.links)) > graph.links.capacity_mb * _ROUNDING)[link]
    tables.add_uses(sending[is_lower], link[is_lower], 1.0)

    def share(kind: ResourceKind, key: Ints, at_once: Floats, owner: Ints, station: Ints) -> None:
        """Pieces with one `key` send at most so many at once. Only where they overlap does that take a resource."""
        _, first, key = np.unique(key, return_index=True, return_inverse=True)
        offered_s = covered_s(key, pieces.start_s, pieces.end_s, at_once[first])
        contested = totals(key, pieces.end_s - pieces.start_s, len(first)) > offered_s + 1e-6
        contested &= np.isfinite(at_once[first])
        rows = first[contested]
        resource = np.zeros(len(first), np.int64)
        resource[contested] = tables.add_resources(
            kind, owner[rows], cycle[rows], offered_s[contested], station=station[rows]
        )
        competing = contested[key]
        tables.add_uses(sending[competing], resource[key[competing]], 1 / contacts.rate_mbps[competing])

    down, none = contacts.downlink, np.full(len(pieces), NO_STATION)
    share(RADIO, np.where(down, pieces.tail, -1), np.where(down, 1.0, np.inf), source, none)
    antennas = np.array([each.antennas or np.inf for each in mission.stations] + [np.inf])
    share(ANTENNA, heard * graph.cycles + cycle, antennas[heard], np.full(len(pieces), GROUND), heard)


def _add_processing(
    tables: Tables, mission: Mission, by_cycles: Problem, slicing: Slicing, slots: Slots, arc_by_cycles: Ints
) -> None:
    fleet = mission.satellites
    outages = [(number, *span) for number, each in enumerate(fleet) for span in np.reshape(each.outages_s, (-1, 2))]
    satellite, start_s, end_s = np.reshape(outages, (-1, 3)).T
    _, slot, start_s, end_s = slicing.overlaps(satellite.astype(np.int64), start_s.clip(min=0.0), end_s)
    on_s = slots.end_s - slots.start_s - totals(slot, np.maximum(end_s - start_s, 0.0), len(slots))
    speed_mbps = np.array([each.cores * core_mbps(each, mission) for each in fleet])
    capacity_mb = on_s.clip(min=0.0) * speed_mbps[slots.satellite]

    slot = np.arange(len(slots))
    own = tables.add_resources(PROCESSOR, slots.satellite, slots.cycle, capacity_mb)
    processing = tables.add_arcs(PROCESS, slot, slot, slots.satellite, own)
    tables.add_uses(processing, slots.energy, by_cycles.energy_j_per_mb[arc_by_cycles])
    whole, limit_mb = by_cycles.own_resource[arc_by_cycles], by_cycles.resources.capacity
    is_lower = (totals(whole, capacity_mb, len(limit_mb)) > limit_mb * _ROUNDING)[whole]
    tables.add_uses(processing[is_lower], whole[is_lower], 1.0)


def _demands(of_groups: Demands, batches: Batches, cycle_s: float) -> Demands:
    load_mb = of_groups.load_mb.copy()
    # An image keeps its size until a job ends, so the part that is done must not count as larger.
    load_mb[:, 1:, STORE] = np.minimum(load_mb[:, 1:, STORE], load_mb[:, :-1, STORE])
    last_cycle = np.ceil(batches.due_s / cycle_s - 1e-9).astype(np.int64) - 1
    due_after_s = batches.due_s - last_cycle * cycle_s
    return Demands(batches.slot, of_groups.stage, of_groups.last_stage, last_cycle, batches.count, load_mb, due_after_s)


def _with_burden(mission: Mission, graph: TimeGraph, sliced: Sliced) -> Objective:
    """No image's true burden is less."""
    problem, objective = sliced.problem, sliced.problem.objective
    if objective.burden is None:
        return objective
    lands = problem.arcs.kind == LAND
    pieces = sliced.pieces.select(sliced.piece[lands])
    station = mission.contacts.target[pieces.contact]
    toll = np.zeros(len(problem.arcs))
    if objective.name == "latency":  # in cycles, from the last image of a batch to the start of a piece
        toll[lands] = pieces.start_s / graph.cycle_s - problem.slots.cycle[pieces.tail]
        value = objective.burden.waiting
        head_start = value * (sliced.batches.last_taken_s / graph.cycle_s - problem.first_cycle)
        landing = np.repeat(value[:, None], objective.gain_mb.shape[1], axis=1)
        return replace(objective, burden=Burden(toll, landing, value, head_start))
    assert graph.stations is not None
    if objective.name == "cost":
        toll[lands] = graph.stations.price_per_s[station] / mission.contacts.rate_mbps[pieces.contact]
    else:
        toll[lands] = graph.stations.carbon_kg_per_j[station] * graph.ground_j_per_mb
    return replace(objective, burden=replace(objective.burden, toll=toll))


def fold_prices(sliced: Problem, by_cycles: Problem, price: Floats) -> Floats:
    """By resource of the problem by cycles: the worth of one more unit, spread over its slots as its capacity is."""
    whole = by_cycles.resources
    parts = sliced.resources.select(slice(len(whole), None))
    names = "kind", "cycle", "owner", "to", "station"
    row = find_rows([getattr(whole, name) for name in names], [getattr(parts, name) for name in names])
    priced = (row >= 0) & (price[len(whole) :] > 0)
    row, capacity = row[priced], parts.capacity[priced]
    share = np.divide(capacity, whole.capacity[row], out=np.zeros(len(row)), where=whole.capacity[row] > 0)
    share[whole.are(MEMORY)[row]] = 1.0  # more memory is there in every slot
    folded: Floats = price[: len(whole)] + totals(row, price[len(whole) :][priced] * share, len(whole))
    return folded
