"""Reads the service windows of a stored graph, with whatever a user has edited.

Each limit is stored in several layers, and the strictest copy counts.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints, find_rows
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wording import counted
from ..battery import find_idle_fault
from ..build import build_batteries, build_idle_j
from ..links import build_links
from ..timegraph import GROUND, LAYERS, Links, Stations, TimeGraph, window_cycles
from .database import Database
from .edges import TYPES, Edges, read_cycles
from .keys import Keys
from .layers import link_layers
from .properties import Properties
from .scenarios import read_groups, read_mission, read_satellites


def read_graph(database: Database, scenario: Properties, progress: Progress) -> TimeGraph:
    if scenario.get("stations_apart"):
        # The seconds that stations have follow from the contacts, and cannot be edited.
        mission = read_mission(database, scenario)
        groups, satellites, stations = mission.groups, mission.satellites, build_links(mission)[1]
    else:
        groups, satellites, stations = read_groups(database, scenario), read_satellites(database, scenario), None
    names, batteries = tuple(satellite.name for satellite in satellites), build_batteries(satellites)
    keys = Keys(len(names), scenario["cycles"])
    inside = window_cycles(groups, keys.cycles, scenario["cycle_s"], scenario["periodic"])
    if batteries:  # they charge outside the windows too
        inside = np.ones_like(inside)
    cycles = np.flatnonzero(inside).tolist()
    station_names = stations.names if stations else ()
    edges, budgets = read_cycles(database, scenario["id"], keys, cycles, names, station_names, progress)
    transmit, store, process, finish = (edges[kind] for kind in TYPES)

    # The slot arrays have one more row, for the ground: GROUND is -1, so it indexes the last.
    shape = (keys.satellites + 1, keys.cycles)
    memory_mb = np.minimum.reduce([_slot_capacity(store, store.layer == i, shape) for i in range(len(LAYERS))])
    process_mb = np.minimum(*(_slot_capacity(each, each.layer >= 0, shape) for each in (process, finish)))
    process_j_per_mb = np.zeros(shape)
    np.maximum.at(process_j_per_mb, (process.node, process.cycle), process.energy_j_per_mb)
    energy_j = _least(shape, (budgets.node, budgets.cycle), budgets.energy_j)

    stores = inside & (scenario["periodic"] | (np.arange(keys.cycles) < keys.cycles - 1))
    unlimited = np.concatenate([memory_mb[GROUND, stores], process_mb[GROUND, inside], energy_j[GROUND, inside]])
    if np.isfinite(unlimited).any() or (process_j_per_mb[GROUND, inside] != scenario["ground_j_per_mb"]).any():
        progress.warn(
            "Edits to the ground's storage, processing or energy are ignored: the model sets no limit there. "
            "Edit the downlinks instead."
        )
    links = _links(transmit, link_layers(groups))
    idle_j = build_idle_j(satellites, scenario["cycle_s"], keys.cycles)
    graph = TimeGraph(
        satellites=names,
        cycles=keys.cycles,
        cycle_s=scenario["cycle_s"],
        periodic=scenario["periodic"],
        links=_only_passes(links, stations, progress) if stations else links,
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


def _least(shape: tuple[int, ...], index: tuple[Ints, ...], values: Floats) -> Floats:
    """The least of the values at each place, and 0 where there is none."""
    least = np.zeros(shape)
    least[index] = np.inf
    np.minimum.at(least, index, values)
    return least


def _slot_capacity(edges: Edges, chosen: Bools, shape: tuple[int, int]) -> Floats:
    return _least(shape, (edges.node[chosen], edges.cycle[chosen]), edges.capacity_mb[chosen])


def _links(edges: Edges, layers: tuple[int, ...]) -> Links:
    """A link has the least capacity and the greatest cost of its layers."""
    ends = [column + 1 for column in (edges.cycle, edges.node, edges.target, edges.station)]  # none is below -1
    order = np.ravel_multi_index(ends, [int(column.max(initial=0)) + 1 for column in ends])
    distinct, first, link = np.unique(order, return_index=True, return_inverse=True)
    capacity_mb = _least((len(LAYERS), len(distinct)), (edges.layer, link), edges.capacity_mb)[list(layers)].min(axis=0)
    j_per_mb = np.zeros(len(distinct))
    np.maximum.at(j_per_mb, link, edges.energy_j_per_mb)
    return Links(
        edges.cycle[first], edges.node[first], edges.target[first], capacity_mb, j_per_mb, edges.station[first]
    )


def _only_passes(links: Links, stations: Stations, progress: Progress) -> Links:
    """Without the downlinks that a user added, as these have no seconds of contact."""
    passes = stations.passes
    rows = find_rows((passes.cycle, passes.source, passes.station), (links.cycle, links.source, links.station))
    is_added = (links.target == GROUND) & (rows < 0)
    if is_added.any():
        progress.warn(
            f"Ignored {counted(int(is_added.sum()), 'downlink')} of the stored graph with no `station` that is in view "
            "then. Where stations are told apart, add a contact to the scenario instead."
        )
    return links.select(~is_added)
