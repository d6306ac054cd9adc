"""From the time-expanded graph to the problem's tables. This is the one place that says what a step consumes."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Ints, totals
from ..core.table import TableT
from .loads import Loads, list_loads
from .objective import build_objective
from .problem import (
    ANTENNA,
    ARC_KINDS,
    ENERGY,
    LAND,
    LINK,
    MEMORY,
    PROCESS,
    PROCESSOR,
    RADIO,
    RESOURCE_KINDS,
    STORE,
    TRANSMIT,
    Arcs,
    Batteries,
    Demands,
    Problem,
    ResourceKind,
    Resources,
    Slots,
    Uses,
)
from .timegraph import GROUND, NO_STATION, TimeGraph


def build_problem(graph: TimeGraph, *, timeline: bool = False) -> Problem:
    """The tables of a graph, whether it was built from a mission or fetched from Neo4j.

    Each satellite has one slot in each cycle, and each group of services is a demand. For a `timeline`, deadlines in
    minutes reach into every cycle that some image of the group could use.
    """
    tables = Tables()
    links = graph.links
    satellites = len(graph.satellites)
    slot = np.arange(graph.cycles * satellites)
    cycle, satellite = np.divmod(slot, satellites)

    def by_slot(values: Floats) -> Floats:
        return values[satellite, cycle]

    link = tables.add_resources(LINK, links.source, links.cycle, links.capacity_mb, links.target, links.station)
    memory = tables.add_resources(MEMORY, satellite, cycle, by_slot(graph.memory_mb))
    processor = tables.add_resources(PROCESSOR, satellite, cycle, by_slot(graph.process_mb))
    idle_j = 0.0 if graph.idle_j is None else by_slot(graph.idle_j)
    energy = tables.add_resources(ENERGY, satellite, cycle, by_slot(graph.energy_j), used=idle_j)

    slot_of = slot.reshape(graph.cycles, satellites)
    lands = links.target == GROUND
    sender = slot_of[links.cycle, links.source]
    receiver = np.where(lands, sender, slot_of[links.cycle, links.target])
    sending = tables.add_arcs(np.where(lands, LAND, TRANSMIT), sender, receiver, links.target, link, links.station)
    tables.add_uses(sending, energy[sender], links.energy_j_per_mb)
    _add_sending_time(tables, graph, sending)

    tables.add_arcs(STORE, slot, slot + satellites, satellite, own=memory)

    processing = tables.add_arcs(PROCESS, slot, slot, satellite, own=processor)
    tables.add_uses(processing, energy, by_slot(graph.process_j_per_mb))

    resources, arcs, uses = tables.finish()
    cycle_s = float(graph.cycle_s)
    loads = graph.midway.loads if graph.midway else list_loads(graph.groups)
    own_resource = uses.resource[np.searchsorted(uses.arc, np.arange(len(arcs)))]
    arc_link = np.where(own_resource < len(links), own_resource, -1)  # links are the first resources
    return Problem(
        cycles=graph.cycles,
        periodic=bool(graph.periodic),
        slots=Slots(satellite, cycle, cycle * cycle_s, (cycle + 1) * cycle_s, energy),
        resources=resources,
        batteries=_batteries(graph, energy[slot_of.T]),
        arcs=arcs,
        uses=uses,
        demands=_demands(graph, loads, slot_of, graph.last_timeline_cycle if timeline else graph.last_cycle),
        objective=build_objective(graph, loads, arc_link),
    )


def _add_sending_time(tables: "Tables", graph: TimeGraph, sending: Ints) -> None:
    """A satellite talks to one station at a time, and an antenna hears one satellite. `sending` is by link."""
    if graph.stations is None:
        return
    down = np.flatnonzero(graph.links.station != NO_STATION)
    links = graph.links.select(down)
    for kind, limit_s, who in (
        (RADIO, graph.stations.in_view_s, links.source),
        (ANTENNA, graph.stations.antenna_s, links.station),
    ):
        # Where no passes overlap, their own limits are enough. Satellites then stay independent of each other.
        place = np.ravel_multi_index((who, links.cycle), limit_s.shape)
        contested = totals(place, graph.contact_s[down], limit_s.size) > limit_s.ravel() * (1 + 1e-12)
        whose, cycle = np.unravel_index(np.flatnonzero(contested), limit_s.shape)
        owner, station = (whose, NO_STATION) if kind == RADIO else (GROUND, whose)
        resource = np.zeros(limit_s.size, np.int64)
        resource[contested] = tables.add_resources(kind, owner, cycle, limit_s[whose, cycle], station=station)
        competing = contested[place]
        tables.add_uses(sending[down[competing]], resource[place[competing]], graph.sending_s_per_mb[down[competing]])


def _batteries(graph: TimeGraph, energy: Ints) -> Batteries:
    """`energy` holds each satellite's resource in each cycle."""
    if graph.batteries is None:
        return Batteries(energy[:0], np.zeros(0), np.zeros(0))
    usable_j = graph.batteries.capacity_j - graph.batteries.reserve_j
    start_j = graph.batteries.start_j - graph.batteries.reserve_j
    return Batteries(energy, usable_j, start_j)


def _demands(graph: TimeGraph, loads: Loads, slot_of: Ints, last_cycle: Ints) -> Demands:
    groups = graph.groups
    load_mb = np.repeat(loads.size_mb[:, :, None], ARC_KINDS, axis=2)
    load_mb[:, :, PROCESS] = loads.work_mb
    return Demands(
        slot=slot_of[groups.cycle, groups.satellite],
        stage=np.zeros(len(groups), np.int64),
        last_stage=loads.last_stage,
        last_cycle=last_cycle,
        count=groups.count,
        load_mb=load_mb,
    )


class Tables:
    """Collects resources, arcs and uses in any order. Arguments are arrays of one length, or single values."""

    def __init__(self, *resources: Resources) -> None:
        self._resources = list(resources)
        self._arcs: list[Arcs] = []
        self._uses: list[Uses] = []

    def add_resources(
        self,
        kind: ResourceKind,
        owner: ArrayLike,
        cycle: ArrayLike,
        capacity: ArrayLike,
        to: ArrayLike | None = None,
        station: ArrayLike = NO_STATION,
        used: ArrayLike = 0.0,
    ) -> Ints:
        """Returns their numbers."""
        columns = RESOURCE_KINDS.index(kind), owner, owner if to is None else to, cycle, capacity, used, station
        return _append(self._resources, Resources.broadcast(*columns))

    def add_arcs(
        self,
        kind: ArrayLike,
        tail: ArrayLike,
        head: ArrayLike,
        to: ArrayLike,
        own: ArrayLike,
        station: ArrayLike = NO_STATION,
    ) -> Ints:
        """`own` is each arc's own resource. Returns numbers for `add_uses`."""
        arcs = _append(self._arcs, Arcs.broadcast(kind, tail, head, to, station))
        self.add_uses(arcs, own, 1.0)
        return arcs

    def add_uses(self, arc: ArrayLike, resource: ArrayLike, per_mb: ArrayLike) -> None:
        """One Mb on `arc` takes `per_mb` of `resource`."""
        self._uses.append(Uses.broadcast(arc, resource, per_mb))

    def finish(self) -> tuple[Resources, Arcs, Uses]:
        """The tables, in the order that `Problem` asks for. Resources keep their numbers."""
        arcs = Arcs.concatenate(self._arcs)
        order = np.argsort(arcs.tail * ARC_KINDS + arcs.kind, kind="stable")
        new_number = np.empty_like(order)
        new_number[order] = np.arange(len(order))
        uses = Uses.concatenate(self._uses)
        uses = Uses(new_number[uses.arc], uses.resource, uses.per_mb)
        uses = uses.select(np.argsort(uses.arc, kind="stable"))
        return Resources.concatenate(self._resources), arcs.select(order), uses


def _append(parts: list[TableT], part: TableT) -> Ints:
    """Returns the numbers of the new rows."""
    first = sum(map(len, parts))
    parts.append(part)
    return np.arange(first, first + len(part))
