"""Reads the service windows of a stored graph into arrays, with whatever a user has edited."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ...core.progress import Progress
from ...scenario.mission import GROUND_NAME
from ..build import build_batteries
from ..timegraph import GROUND, LAYERS, Links, TimeGraph, window_cycles
from .database import Database
from .keys import IN_PROCESSING, PROCESSED, UNPROCESSED, Keys
from .properties import Properties
from .scenarios import read_groups, read_satellites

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


def read_graph(database: Database, scenario: Properties, progress: Progress) -> TimeGraph:
    groups = read_groups(database, scenario)
    satellites = read_satellites(database, scenario)
    names, batteries = tuple(satellite.name for satellite in satellites), build_batteries(satellites)
    keys = Keys(len(names), scenario["cycles"])
    inside = window_cycles(groups, keys.cycles, scenario["periodic"])
    if batteries:  # they charge outside the windows too
        inside = np.ones_like(inside)
    cycles = np.flatnonzero(inside).tolist()

    def describe(key: int) -> str:
        node, cycle, layer = keys.split(key)
        return f"{GROUND_NAME if node == GROUND else names[node]!r} (cycle {cycle}, {LAYERS[layer]})"

    progress.stage("Fetching service windows", len(cycles))
    tables = {kind: [np.empty((0, 4))] for kind in TYPES}
    budgets = [np.empty((0, 2))]
    stride = max(1, SLOTS_PER_QUERY // (keys.satellites + 1))
    for first in range(0, len(cycles), stride):
        block = cycles[first : first + stride]
        for kind, rows in database.read("window_edges", id=scenario["id"], cycles=block):
            tables[kind].append(_edge_table(kind, rows, describe))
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
    return TimeGraph(
        satellites=names,
        cycles=keys.cycles,
        cycle_s=scenario["cycle_s"],
        periodic=scenario["periodic"],
        links=_links(transmit, keys),
        memory_mb=memory_mb[:GROUND],
        process_mb=process_mb[:GROUND],
        process_j_per_mb=process_j_per_mb[:GROUND],
        energy_j=energy_j[:GROUND],
        ground_j_per_mb=scenario["ground_j_per_mb"],
        groups=groups,
        batteries=batteries,
    )


def _edge_table(kind: str, rows: list[list[Any]], describe: Callable[[int], str]) -> Floats:
    for tail, head, capacity_mb, j_per_mb in rows:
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
    if kind == "TRANSMIT":
        fits = (head_cycle == cycle) & (head_layer == layer) & (node != GROUND) & (node != target)
    elif kind == "STORE":
        fits = head == keys.key(node, cycle + 1, 0) + layer
    else:
        fits = (head == tail + 1) & (layer == (UNPROCESSED if kind == "PROCESS" else IN_PROCESSING))
    return Edges(node[fits], cycle[fits], layer[fits], target[fits], table[fits, 2], table[fits, 3])


def _least(shape: tuple[int, ...], index: tuple[Ints, ...], values: Floats) -> Floats:
    """The least of the values at each place, and 0 where there is none."""
    least = np.zeros(shape)
    least[index] = np.inf
    np.minimum.at(least, index, values)
    return least


def _slot_capacity(edges: Edges, chosen: Bools, shape: tuple[int, int]) -> Floats:
    return _least(shape, (edges.node[chosen], edges.cycle[chosen]), edges.capacity_mb[chosen])


def _links(edges: Edges, keys: Keys) -> Links:
    """A link has the lesser capacity and the greater cost of its two layers."""
    width = keys.satellites + 1
    order = (edges.cycle * width + edges.node) * width + edges.target + 1
    links, first, link = np.unique(order, return_index=True, return_inverse=True)
    by_layer = _least((len(LAYERS), len(links)), (edges.layer, link), edges.capacity_mb)
    j_per_mb = np.zeros(len(links))
    np.maximum.at(j_per_mb, link, edges.energy_j_per_mb)
    capacity_mb = np.minimum(by_layer[UNPROCESSED], by_layer[PROCESSED])
    return Links(edges.cycle[first], edges.node[first], edges.target[first], capacity_mb, j_per_mb)
