"""Writes the layered graph: its nodes and its four kinds of edge."""

import math
from collections.abc import Iterator
from typing import Any

from ...core.progress import Progress
from ...scenario.mission import Groups
from ..loads import has_several_stages
from ..timegraph import GROUND, LAYERS, NO_STATION, TimeGraph
from .captions import caption
from .keys import IN_PROCESSING, PROCESSED, UNPROCESSED, Keys, by_place
from .properties import Properties
from .writer import BATCH_ROWS, Call, Draft

LAYER_LABELS = ("OecUnprocessed", "OecInProcessing", "OecProcessed")


def write_layers(draft: Draft, graph: TimeGraph, progress: Progress, *, fresh: bool) -> None:
    """Over a stored graph, which is not `fresh`, this undoes edits. Nodes are kept, as routes hang on them."""
    keys = Keys(len(graph.satellites), graph.cycles)
    progress.stage("Storing the graph's nodes", len(LAYERS))
    for layer, label in enumerate(LAYER_LABELS):
        if fresh:
            draft.create("write_nodes", _nodes(graph, keys, layer), label=label)
        else:
            draft.write("merge_nodes", _nodes(graph, keys, layer), label=label)
        progress.update(layer + 1)

    progress.stage("Storing the graph's edges", graph.cycles)
    batches = _edge_batches(graph, keys, progress, fresh=fresh)
    if fresh:
        draft.commit_side_by_side(batches)
    else:
        for batch in batches:
            draft.commit(*batch)


def link_layers(groups: Groups) -> tuple[int, ...]:
    """Those that have links. An image travels in the middle one only between two stages."""
    return (UNPROCESSED, IN_PROCESSING, PROCESSED) if has_several_stages(groups) else (UNPROCESSED, PROCESSED)


def _edge_batches(graph: TimeGraph, keys: Keys, progress: Progress, *, fresh: bool) -> Iterator[list[Call]]:
    layers = link_layers(graph.groups)
    edges_per_cycle = 5 * (keys.satellites + 1) + len(layers) * len(graph.links) // graph.cycles
    stride = max(1, BATCH_ROWS // edges_per_cycle)
    for first in range(0, graph.cycles, stride):
        cycles = range(first, min(first + stride, graph.cycles))
        rows = [
            [*row[:4], kind, *row[4:]] for kind, edges in _edges(graph, keys, layers, cycles).items() for row in edges
        ]
        clearing: list[Call] = [] if fresh else [("clear_edges", {"cycles": list(cycles)})]
        # One transaction, so that a reload that is cut short leaves no cycle without its edges.
        yield [*clearing, ("write_edges", by_place(rows))]
        progress.update(cycles.stop)


def _nodes(graph: TimeGraph, keys: Keys, layer: int) -> Iterator[Properties]:
    for cycle in range(graph.cycles):
        for node, energy_j in enumerate([math.inf, *graph.energy_j[:, cycle].tolist()], GROUND):
            name = graph.node_name(node)
            yield {
                "key": keys.key(node, cycle, layer),
                "name": name,
                "cycle": cycle,
                "layer": LAYERS[layer],
                "caption": caption(name, cycle),
                "energy_j": energy_j,
            }


def _edges(graph: TimeGraph, keys: Keys, layers: tuple[int, ...], cycles: range) -> dict[str, list[Any]]:
    """By type, rows of: tail's key, head's key, capacity in Mb, joules per Mb, and perhaps a station's name."""
    edges: dict[str, list[Any]] = {"TRANSMIT": [], "STORE": [], "PROCESS": [], "FINISH": []}
    links = graph.links
    rows = slice(*graph.link_start[[cycles.start * keys.satellites, cycles.stop * keys.satellites]])
    stations = [[] if each == NO_STATION else [graph.node_name(GROUND, each)] for each in links.station[rows].tolist()]
    for layer in layers:
        tails, heads = (keys.key(end[rows], links.cycle[rows], layer) for end in (links.source, links.target))
        columns = (tails, heads, links.capacity_mb[rows], links.energy_j_per_mb[rows])
        edges["TRANSMIT"] += (
            [*row, *station] for *row, station in zip(*(c.tolist() for c in columns), stations, strict=True)
        )
    for cycle in cycles:
        slots = zip(
            [math.inf, *graph.memory_mb[:, cycle].tolist()],
            [math.inf, *graph.process_mb[:, cycle].tolist()],
            [float(graph.ground_j_per_mb), *graph.process_j_per_mb[:, cycle].tolist()],
            strict=True,
        )
        for node, (memory_mb, process_mb, j_per_mb) in enumerate(slots, GROUND):
            here = [keys.key(node, cycle, layer) for layer in range(len(LAYERS))]
            edges["PROCESS"].append([here[UNPROCESSED], here[IN_PROCESSING], process_mb, j_per_mb])
            edges["FINISH"].append([here[IN_PROCESSING], here[PROCESSED], math.inf, 0.0])
            if graph.periodic or cycle + 1 < graph.cycles:
                edges["STORE"] += ([key, keys.key(node, cycle + 1, i), memory_mb, 0.0] for i, key in enumerate(here))
    return edges
