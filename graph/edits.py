"""Changes that a user made to a stored graph in Cypher. A plan keeps those that it was made under."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .timegraph import NO_STATION, SLOT_FIELDS, Links, TimeGraph

LINK_FIELDS = ("capacity_mb", "energy_j_per_mb")


@dataclass(frozen=True)
class Edit:
    field: str  # one of LINK_FIELDS or SLOT_FIELDS
    cycle: int
    node: int
    to: int  # a link's target; `node` itself for a slot
    value: float
    station: int | None = None  # of a downlink, where stations are told apart


def find_edits(built: TimeGraph, stored: TimeGraph) -> tuple[Edit, ...]:
    """Where `stored` differs from `built`. A link that is absent counts as one without capacity."""
    keys = np.unique(np.concatenate([_keys(built.links), _keys(stored.links)]), axis=0)
    before, after = _widened(built, keys), _widened(stored, keys)
    edits = []
    for field in LINK_FIELDS:
        values = getattr(after, field)
        for row in np.flatnonzero(getattr(before, field) != values):
            cycle, node, to, station = keys[row].tolist()
            edits.append(Edit(field, cycle, node, to, float(values[row]), None if station == NO_STATION else station))
    for field in SLOT_FIELDS:
        values = getattr(stored, field)
        for node, cycle in np.argwhere(getattr(built, field) != values).tolist():
            edits.append(Edit(field, cycle, node, node, float(values[node, cycle])))
    return tuple(edits)


def apply_edits(graph: TimeGraph, edits: Sequence[Edit]) -> TimeGraph:
    if not edits:
        return graph
    named = np.array([_key(edit) for edit in edits if edit.field in LINK_FIELDS], dtype=np.int64).reshape(-1, 4)
    links = _widened(graph, np.unique(np.concatenate([_keys(graph.links), named]), axis=0))
    slots = {field: getattr(graph, field).copy() for field in SLOT_FIELDS}
    edited = replace(graph, links=links, **slots)
    rows = iter(edited.find_links(*named.T))
    for edit in edits:
        if edit.field in LINK_FIELDS:
            getattr(links, edit.field)[next(rows)] = edit.value
        else:
            slots[edit.field][edit.node, edit.cycle] = edit.value
    return edited


def _key(edit: Edit) -> tuple[int, int, int, int]:
    return edit.cycle, edit.node, edit.to, NO_STATION if edit.station is None else edit.station


def _keys(links: Links) -> np.ndarray:
    return np.column_stack([links.cycle, links.source, links.target, links.station])


def _widened(graph: TimeGraph, keys: np.ndarray) -> Links:
    """The graph's links on the given keys, with zeros where it has none."""
    cycle, source, target, station = np.ascontiguousarray(keys.T)
    rows = graph.find_links(cycle, source, target, station)
    capacity_mb, j_per_mb = (np.append(getattr(graph.links, field), 0.0)[rows] for field in LINK_FIELDS)
    return Links(cycle, source, target, capacity_mb, j_per_mb, station)
