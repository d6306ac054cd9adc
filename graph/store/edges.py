"""Stored edges and energy budgets as arrays. Users may have edited them, so every value is checked."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.progress import Progress
from ...scenario.mission import GROUND_NAME
from ..timegraph import GROUND, LAYERS, NO_STATION
from .database import Database
from .keys import IN_PROCESSING, UNPROCESSED, Keys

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


@dataclass(frozen=True)
class Budgets:
    """One row for each node, so three for a slot."""

    node: Ints
    cycle: Ints
    energy_j: Floats


def read_cycles(
    database: Database,
    id: str,
    keys: Keys,
    cycles: list[int],
    satellites: tuple[str, ...],
    stations: tuple[str, ...],
    progress: Progress,
) -> tuple[dict[str, Edges], Budgets]:
    """The edges, by type, that leave these cycles, and their budgets. `stations` is empty where they are one sink."""

    def describe(key: int) -> str:
        node, cycle, layer = keys.split(key)
        return f"{GROUND_NAME if node == GROUND else satellites[node]!r} (cycle {cycle}, {LAYERS[layer]})"

    progress.stage("Fetching service windows", len(cycles))
    tables = {kind: [np.empty((0, 5))] for kind in TYPES}
    budgets = [np.empty((0, 2))]
    stride = max(1, SLOTS_PER_QUERY // (keys.satellites + 1))
    for first in range(0, len(cycles), stride):
        block = cycles[first : first + stride]
        for kind, rows in database.read("window_edges", id=id, cycles=block):
            tables[kind].append(_edge_table(kind, rows, stations, describe))
        budgets.append(_budget_table(database.column("window_energy", id=id, cycles=block)[0], describe))
        progress.update(first + len(block))
    edges = {kind: _in_place(kind, np.concatenate(tables[kind]), keys) for kind in TYPES}
    key, energy_j = np.concatenate(budgets).T
    node, cycle, _ = keys.split(key.astype(np.int64))
    return edges, Budgets(node, cycle, energy_j)


def _edge_table(kind: str, rows: list[list[Any]], stations: tuple[str, ...], describe: Callable[[int], str]) -> Floats:
    """With a number in the place of each station's name."""
    number = {name: index for index, name in enumerate(stations)}
    for row in rows:
        tail, head, capacity_mb, j_per_mb, station = row
        row[-1] = number.get(station, NO_STATION) if isinstance(station, str) else NO_STATION
        if not _is_amount(capacity_mb) or not _is_amount(j_per_mb) or j_per_mb == math.inf:
            field, value = ("energy_j_per_mb", j_per_mb) if _is_amount(capacity_mb) else ("capacity_mb", capacity_mb)
            at_station = "" if row[-1] == NO_STATION else f" at the station {station!r}"
            raise _bad_value(f"{kind} edge from {describe(tail)} to {describe(head)}{at_station}", field, value)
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
