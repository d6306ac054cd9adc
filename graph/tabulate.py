"""From the time-expanded graph to the problem's tables. This is the one place that says what a step consumes."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Ints
from ..core.table import TableT
from .objective import build_objective
from .problem import (
    ARC_KINDS,
    ENERGY,
    LAND,
    LINK,
    MEMORY,
    PROCESS,
    PROCESSOR,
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
from .timegraph import GROUND, TimeGraph

RAW = 0
PROCESSED = 1


def build_problem(graph: TimeGraph) -> Problem:
    """The tables of a graph, whether it was built from a mission or fetched from Neo4j.

    Each satellite has one slot in each cycle, and each group of services is a demand.
    """
    tables = Tables()
    links = graph.links
    satellites = len(graph.satellites)
    slot = np.arange(graph.cycles * satellites)
    cycle, satellite = np.divmod(slot, satellites)

    def by_slot(values: Floats) -> Floats:
        return values[satellite, cycle]

    link = tables.add_resources(LINK, links.source, links.cycle, links.capacity_mb, to=links.target)
    memory = tables.add_resources(MEMORY, satellite, cycle, by_slot(graph.memory_mb))
    processor = tables.add_resources(PROCESSOR, satellite, cycle, by_slot(graph.process_mb))
    energy = tables.add_resources(ENERGY, satellite, cycle, by_slot(graph.energy_j))

    slot_of = slot.reshape(graph.cycles, satellites)
    lands = links.target == GROUND
    sender = slot_of[links.cycle, links.source]
    receiver = np.where(lands, sender, slot_of[links.cycle, links.target])
    sending = tables.add_arcs(np.where(lands, LAND, TRANSMIT), sender, receiver, links.target, own=link)
    tables.add_uses(sending, energy[sender], links.energy_j_per_mb)

    tables.add_arcs(STORE, slot, slot + satellites, satellite, own=memory)

    processing = tables.add_arcs(PROCESS, slot, slot, satellite, own=processor)
    tables.add_uses(processing, energy, by_slot(graph.process_j_per_mb))

    resources, arcs, uses = tables.finish()
    cycle_s = float(graph.cycle_s)
    return Problem(
        cycles=graph.cycles,
        periodic=bool(graph.periodic),
        slots=Slots(satellite, cycle, cycle * cycle_s, (cycle + 1) * cycle_s, energy),
        resources=resources,
        batteries=_batteries(graph, energy[slot_of.T]),
        arcs=arcs,
        uses=uses,
        demands=_demands(graph, slot_of),
        objective=build_objective(graph.groups),
    )


def _batteries(graph: TimeGraph, energy: Ints) -> Batteries:
    """`energy` holds each satellite's resource in each cycle."""
    if graph.batteries is None:
        return Batteries(energy[:0], np.zeros(0), np.zeros(0))
    usable_j = graph.batteries.capacity_j - graph.batteries.reserve_j
    start_j = graph.batteries.start_j - graph.batteries.reserve_j
    return Batteries(energy, usable_j, start_j)


def _demands(graph: TimeGraph, slot_of: Ints) -> Demands:
    groups = graph.groups
    load_mb = np.zeros((len(groups), PROCESSED + 1, ARC_KINDS))
    load_mb[:, RAW, :] = groups.raw_mb[:, None]
    load_mb[:, PROCESSED, [LAND, TRANSMIT, STORE]] = groups.processed_mb[:, None]
    return Demands(
        slot=slot_of[groups.cycle, groups.satellite],
        stage=np.full(len(groups), RAW),
        last_stage=np.full(len(groups), PROCESSED),
        last_cycle=graph.last_cycle,
        count=groups.count,
        load_mb=load_mb,
    )


class Tables:
    """Collects resources, arcs and uses in any order. Arguments are arrays of one length, or single values."""

    def __init__(self) -> None:
        self._resources: list[Resources] = []
        self._arcs: list[Arcs] = []
        self._uses: list[Uses] = []

    def add_resources(
        self, kind: ResourceKind, owner: ArrayLike, cycle: ArrayLike, capacity: ArrayLike, to: ArrayLike | None = None
    ) -> Ints:
        """Returns their numbers."""
        columns = RESOURCE_KINDS.index(kind), owner, owner if to is None else to, cycle, capacity, 0.0
        return _append(self._resources, Resources.broadcast(*columns))

    def add_arcs(self, kind: ArrayLike, tail: ArrayLike, head: ArrayLike, to: ArrayLike, own: ArrayLike) -> Ints:
        """`own` is each arc's own resource. Returns numbers for `add_uses`."""
        arcs = _append(self._arcs, Arcs.broadcast(kind, tail, head, to))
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
