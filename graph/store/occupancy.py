"""What a plan occupies, as one row for each resource and cycle that it uses."""

import math
from collections.abc import Iterator

import numpy as np

from ...scenario.mission import GROUND_NAME, Bools, Floats, Ints
from ..result import Result
from .properties import Properties


def usage_rows(result: Result) -> Iterator[Properties]:
    graph, usage, links = result.graph, result.usage, result.graph.links
    names = np.array([*graph.satellites, GROUND_NAME], dtype=object)  # GROUND is -1, so it indexes the last
    node, cycle = np.indices(graph.memory_mb.shape)
    yield from _rows(
        "link",
        usage.link_mb > 0,
        name=names[links.source],
        to=names[links.target],
        cycle=links.cycle,
        used_j=usage.link_mb * links.energy_j_per_mb,
        **_filled(usage.link_mb, links.capacity_mb, "mb"),
    )
    slot = {"name": names[node], "cycle": cycle}
    yield from _rows("memory", usage.memory_mb > 0, **slot, **_filled(usage.memory_mb, graph.memory_mb, "mb"))
    yield from _rows(
        "processor",
        usage.process_mb > 0,
        **slot,
        used_j=usage.process_j,
        **_filled(usage.process_mb, graph.process_mb, "mb"),
    )
    yield from _rows(
        "energy",
        usage.energy_j > 0,
        **slot,
        process_j=usage.process_j,
        transmit_j=usage.transmit_j,
        **_filled(usage.energy_j, graph.energy_j, "j"),
    )
    yield from _rows(
        "ground",
        usage.ground_mb > 0,
        name=np.full(graph.cycles, GROUND_NAME),
        cycle=np.arange(graph.cycles),
        used_j=usage.ground_mb * graph.ground_j_per_mb,
        **_filled(usage.ground_mb, np.full(graph.cycles, math.inf), "mb"),
    )


def _filled(used: Floats, capacity: Floats, unit: str) -> dict[str, Floats]:
    utilisation = np.divide(used, capacity, out=np.ones_like(used), where=capacity > 0)
    return {f"used_{unit}": used, f"capacity_{unit}": capacity, "utilisation": utilisation}


def _rows(resource: str, used: Bools, /, **columns: Floats | Ints) -> Iterator[Properties]:
    for values in zip(*(column[used].tolist() for column in columns.values()), strict=True):
        yield dict(zip(columns, values, strict=True), resource=resource)
