"""Changes that a user made to a stored graph in Cypher. A plan keeps those that it was made under."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .timegraph import SLOT_FIELDS, Links, TimeGraph

LINK_FIELDS = ("capacity_mb", "energy_j_per_mb")


@dataclass(frozen=True)
class Edit:
    field: str  # one of LINK_FIELDS or SLOT_FIELDS
    cycle: int
    node: int
    to: int  # a link's target; `node` itself for a slot
    value: float


def find_edits(built: TimeGraph, stored: TimeGraph) -> tuple[Edit, ...]:
    """Where `stored` differs from `built`. A link that is absent counts as one without capacity."""
    keys = np.unique(np.concatenate([_keys(built.links), _keys(stored.links)]), axis=0)
    before, after = _widened(built, keys), _widened(stored, keys)
    edits = []
    for field in LINK_FIELDS:
        values = getattr(after, field)
        for row in np.flatnonzero(getattr(before, field) != values):
            cycle, node, to = keys[row].tolist()
            edits.append(Edit(field, cycle, node, to, float(values[row])))
    for field in SLOT_FIELDS:
        values = getattr(stored, field)
        for node, cycle in np.argwhere(getattr(built, field) != values).tolist():
            edits.append(Edit(field, cycle, node, node, float(values[node, cycle])))
    return tuple(edits)


def apply_edits(graph: TimeGraph, edits: Sequence[Edit]) -> TimeGraph:
    if not edits:
        return graph
    named = np.array([(e.cycle, e.node, e.to) for e in edits if e.field in LINK_FIELDS], dtype=np.int64)
    links = _widened(graph, np.unique(np.concatenate([_keys(graph.links), named.reshape(-1, 3)]), axis=0))
    slots = {field: getattr(graph, field).copy() for field in SLOT_FIELDS}
    edited = replace(graph, links=links, **slots)
    rows = iter(edited.find_links(*named.reshape(-1, 3).T))
    for edit in edits:
        if edit.field in LINK_FIELDS:
            getattr(links, edit.field)[next(rows)] = edit.value
        else:
            slots[edit.field][edit.node, edit.cycle] = edit.value
    return edited


def _keys(links: Links) -> np.ndarray:
    return np.column_stack([links.cycle, links.source, links.target])


def _widened(graph: TimeGraph, keys: np.ndarray) -> Links:
    """The graph's links on the given keys, with zeros where it has none."""
    cycle, source, target = np.ascontiguousarray(keys.T)
    rows = graph.find_links(cycle, source, target)
    return Links(cycle, source, target, *(np.append(getattr(graph.links, field), 0.0)[rows] for field in LINK_FIELDS))
