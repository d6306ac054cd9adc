"""Reads the service windows of a stored graph into arrays, with whatever a user has edited."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats, Ints, find_rows
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wording import counted
from ...scenario.mission import GROUND_NAME
from ..battery import find_idle_fault
from ..build import build_batteries, build_idle_j
from ..links import build_links
from ..timegraph import GROUND, LAYERS, NO_STATION, Links, Stations, TimeGraph, window_cycles
from .database import Database
from .keys import IN_PROCESSING, UNPROCESSED, Keys
from .layers import link_layers
from .properties import Properties
from .scenarios import read_groups, read_mission, read_satellites

SLOTS_PER_QUERY = 3_000
TYPES = ("TRANSMIT", "STORE", "PROCESS", "FINISH")


@dataclass(frozen=True)
class Edges:
    node: Ints
    cycle: Ints
    layer: Ints
    target: Ints
    capacity_mb: Floats
    energy_j_per_mb: Floats
    station: Ints


def read_graph(database: Database, scenario: Properties, progress: Progress) -> TimeGraph:
    groups = read_groups(database, scenario)
    satellites = read_satellites(database, scenario)
    names, batteries = tuple(satellite.name for satellite in satellites), build_batteries(satellites)
    keys = Keys(len(names), scenario["cycles"])
    inside = window_cycles(groups, keys.cycles, scenario["cycle_s"], scenario["periodic"])
    if batteries:  # they charge outside the windows too
        inside = np.ones_like(inside)
    cycles = np.flatnonzero(inside).tolist()
    # The seconds that stations have follow from the contacts, and cannot be edited.
    stations = build_links(read_mission(database, scenario))[1] if scenario.get("stations_apart") else None

    def describe(key: int) -> str:
        node, cycle, layer = keys.split(key)
        return f"{GROUND_NAME if node == GROUND else names[node]!r} (cycle {cycle}, {LAYERS[layer]})"

    progress.stage("Fetching service windows", len(cycles))
    tables = {kind: [np.empty((0, 5))] for kind in TYPES}
    budgets = [np.empty((0, 2))]
    stride = max(1, SLOTS_PER_QUERY // (keys.satellites + 1))
    for first in range(0, len(cycles), stride):
        block = cycles[first : first + stride]
        for kind, rows in database.read("window_edges", id=scenario["id"], cycles=block):
            tables[kind].append(_edge_table(kind, rows, stations, describe))
        budgets.append(_budget_table(database.column("window_energy", id=scenario["id"], cycles=block)[0], describe))
        progress.update(first + len(block))
    transmit, store, process, finish = (_in_place(kind, np.concatenate(tables[kind]), keys) for kind in TYPES)

    # The slot arrays have one more row, for the ground: GROUND is -1, so it indexes the last.
    shape = (keys.satellites + 1, keys.cycles)
    memory_mb = np.minimum.reduce([_slot_capacity(store, store.layer == i, shape) for i in range(len(LAYERS))])
    process_mb = np.minimum(*(_slot_capacity(edges, edges.layer >= 0, shape) for edges in (process, finish)))
    process_j_per_mb = np.zeros(shape)
    np.maximum.at(process_j_per_mb, (process.node, process.cycle), process.energy_j_per_mb)
    budget = np.concatenate(budgets)
    node, cycle, _ = keys.split(budget[:, 0].astype(np.int64))
    energy_j = _least(shape, (node, cycle), budget[:, 1])

    stores = inside & (scenario["periodic"] | (np.arange(keys.cycles) < keys.cycles - 1))
    unlimited = np.concatenate([memory_mb[GROUND, stores], process_mb[GROUND, inside], energy_j[GROUND, inside]])
    if np.isfinite(unlimited).any() or (process_j_per_mb[GROUND, inside] != scenario["ground_j_per_mb"]).any():
        progress.warn(
            "Edits to the ground's storage, processing or energy are ignored: the model sets no limit there. "
            "Edit the downlinks instead."
        )
    idle_j = build_idle_j(satellites, scenario["cycle_s"], keys.cycles)
    graph = TimeGraph(
        satellites=names,
        cycles=keys.cycles,
        cycle_s=scenario["cycle_s"],
        periodic=scenario["periodic"],
        links=_links(transmit, link_layers(groups), stations, progress),
        memory_mb=memory_mb[:GROUND],
        process_mb=process_mb[:GROUND],
        process_j_per_mb=process_j_per_mb[:GROUND],
        energy_j=energy_j[:GROUND],
        ground_j_per_mb=scenario["ground_j_per_mb"],
        groups=groups,
        batteries=batteries,
        idle_j=None if idle_j is None else np.where(inside, idle_j, 0.0),
        stations=stations,
        objective=scenario.get("objective", "saving"),
    )
    if fault := find_idle_fault(graph):
        raise InputError(
            f"In the stored graph, {fault} Raise its energy_j, or undo all edits with --reload. To stop a satellite, "
            "set capacity_mb = 0 on its edges instead."
        )
    return graph


def _edge_table(kind: str, rows: list[list[Any]], stations: Stations | None, describe: Callable[[int], str]) -> Floats:
    """With a number in the place of each station's name."""
    number = {name: index for index, name in enumerate(stations.names if stations else ())}
    for row in rows:
        tail, head, capacity_mb, j_per_mb, station = row
        row[-1] = number.get(station, NO_STATION) if isinstance(station, str) else NO_STATION
        if not _is_amount(capacity_mb) or not _is_amount(j_per_mb) or j_per_mb == math.inf:
            field, value = ("energy_j_per_mb", j_per_mb) if _is_amount(capacity_mb) else ("capacity_mb", capacity_mb)
            raise _bad_value(f"{kind} edge from {describe(tail)} to {describe(head)}", field, value)
    return np.array(rows, dtype=np.float64)


def _budget_table(rows: list[list[Any]], describe: Callable[[int], str]) -> Floats:
    for key, energy_j in rows:
        if not _is_amount(energy_j):
            raise _bad_value(f"node {describe(key)}", "energy_j", energy_j)
    return np.array(rows, dtype=np.float64).reshape(-1, 2)


def _is_amount(value: Any) -> bool:
    return type(value) in (float, int) and value >= 0  # NaN fails the comparison


def _bad_value(place: str, field: str, value: object) -> InputError:
    found = f"no {field}" if value is None else f"{field} = {value!r}"
    kind = "a finite number" if field == "energy_j_per_mb" else "a number"
    return InputError(
        f"The stored {place} has {found}. Set it to {kind} of at least 0, or undo all edits with --reload."
    )


def _in_place(kind: str, table: Floats, keys: Keys) -> Edges:
    """The edges that join what the model lets this type join. Any other is a user's own, and is passed over."""
    tail, head = table[:, :2].astype(np.int64).T
    node, cycle, layer = keys.split(tail)
    target, head_cycle, head_layer = keys.split(head)
    station = np.where(target == GROUND, table[:, 4], NO_STATION).astype(np.int64)
    if kind == "TRANSMIT":
        fits = (head_cycle == cycle) & (head_layer == layer) & (node != GROUND) & (node != target)
    elif kind == "STORE":
        fits = head == keys.key(node, cycle + 1, 0) + layer
    else:
        fits = (head == tail + 1) & (layer == (UNPROCESSED if kind == "PROCESS" else IN_PROCESSING))
    return Edges(node[fits], cycle[fits], layer[fits], target[fits], table[fits, 2], table[fits, 3], station[fits])


def _least(shape: tuple[int, ...], index: tuple[Ints, ...], values: Floats) -> Floats:
    """The least of the values at each place, and 0 where there is none."""
    least = np.zeros(shape)
    least[index] = np.inf
    np.minimum.at(least, index, values)
    return least


def _slot_capacity(edges: Edges, chosen: Bools, shape: tuple[int, int]) -> Floats:
    return _least(shape, (edges.node[chosen], edges.cycle[chosen]), edges.capacity_mb[chosen])


def _links(edges: Edges, layers: tuple[int, ...], stations: Stations | None, progress: Progress) -> Links:
    """A link has the least capacity and the greatest cost of its layers."""
    ends = [column + 1 for column in (edges.cycle, edges.node, edges.target, edges.station)]  # none is below -1
    order = np.ravel_multi_index(ends, [int(column.max(initial=0)) + 1 for column in ends])
    distinct, first, link = np.unique(order, return_index=True, return_inverse=True)
    capacity_mb = _least((len(LAYERS), len(distinct)), (edges.layer, link), edges.capacity_mb)[list(layers)].min(axis=0)
    j_per_mb = np.zeros(len(distinct))
    np.maximum.at(j_per_mb, link, edges.energy_j_per_mb)
    links = Links(
        edges.cycle[first], edges.node[first], edges.target[first], capacity_mb, j_per_mb, edges.station[first]
    )
    if stations is None:
        return links
    passes = stations.passes
    rows = find_rows((passes.cycle, passes.source, passes.station), (links.cycle, links.source, links.station))
    is_added = (links.target == GROUND) & (rows < 0)
    if is_added.any():
        progress.warn(
            f"Ignored {counted(int(is_added.sum()), 'downlink')} of the stored graph with no `station` that is in view "
            "then. Where stations are told apart, add a contact to the scenario instead."
        )
    return links.select(~is_added)
