"""From a mission's contacts and hardware to the capacities and energy costs of its graph."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.wording import J_PER_WH
from ..scenario.mission import Mission, Satellite, Workload
from .battery import find_idle_fault
from .links import build_links
from .past import Past, list_eras, wasted_j
from .timegraph import SLOT_FIELDS, Batteries, TimeGraph

BITS_PER_MB = 1e6


def build_graph(mission: Mission) -> TimeGraph:
    """Raises InputError if a satellite cannot even keep its cores idle."""
    graph = build_unchecked_graph(mission)
    if fault := find_idle_fault(graph):
        raise InputError(f"{mission.name}: {fault} Lower idle_w or cores, or raise power_w or battery_wh.")
    return graph


def build_graph_with_past(mission: Mission, past: Past | None) -> TimeGraph:
    """Each cycle has the hardware of its era, and has spent what was wasted in it."""
    if past is None:
        return build_graph(mission)
    graph = build_unchecked_graph(mission)
    idle_j = _idle_j(graph)
    *earlier, _ = list_eras(mission, past)
    for cycles, mission_then in earlier:
        then = build_unchecked_graph(mission_then)
        for field in SLOT_FIELDS:
            getattr(graph, field)[:, cycles] = getattr(then, field)[:, cycles]
        idle_j[:, cycles] = _idle_j(then)[:, cycles]
        links = slice(*graph.links.cycle.searchsorted([cycles.start, cycles.stop]))
        graph.links.energy_j_per_mb[links] = then.links.energy_j_per_mb[links]
        if graph.stations and then.stations:
            graph.stations.antenna_s[:, cycles] = then.stations.antenna_s[:, cycles]
    idle_j += wasted_j(mission, past)
    return replace(graph, idle_j=idle_j if idle_j.any() else None)


def _idle_j(graph: TimeGraph) -> Floats:
    return np.zeros_like(graph.energy_j) if graph.idle_j is None else graph.idle_j


def build_unchecked_graph(mission: Mission) -> TimeGraph:
    horizon, workload = mission.horizon, mission.workload

    def by_slot(values: Sequence[float]) -> Floats:
        return np.repeat(np.array(values, dtype=np.float64)[:, None], horizon.cycles, axis=1)

    fleet = mission.satellites
    cores = by_slot([each.cores for each in fleet])
    core_mb = by_slot([core_mb_per_cycle(each, mission) for each in fleet])
    memory_mb = by_slot([each.memory_mb for each in fleet])
    if not horizon.periodic:
        memory_mb[:, -1] = 0.0
    batteries, earning_s = build_batteries(fleet), np.full(memory_mb.shape, float(horizon.cycle_s))
    if batteries:
        assert mission.sunlit_s is not None
        solar = [satellite.battery_wh is not None for satellite in fleet]
        earning_s[solar] = mission.sunlit_s[solar]
    links, stations = build_links(mission)
    return TimeGraph(
        satellites=tuple(satellite.name for satellite in fleet),
        cycles=horizon.cycles,
        cycle_s=horizon.cycle_s,
        periodic=horizon.periodic,
        links=links,
        memory_mb=memory_mb,
        process_mb=cores * core_mb * _share_on(mission),
        process_j_per_mb=by_slot([_process_j_per_mb(each, mission) for each in fleet]),
        energy_j=by_slot([each.power_w for each in fleet]) * earning_s,
        ground_j_per_mb=_ground_j_per_mb(workload),
        groups=mission.groups,
        batteries=batteries,
        idle_j=build_idle_j(fleet, horizon.cycle_s, horizon.cycles),
        stations=stations,
        objective=mission.objective,
    )


def core_mb_per_cycle(satellite: Satellite, mission: Mission) -> float:
    """The work that one core can do."""
    images = satellite.alpha if satellite.images_per_s is None else satellite.images_per_s * mission.horizon.cycle_s
    return images * mission.workload.reference_raw_mb


def core_mbps(satellite: Satellite, mission: Mission) -> float:
    """The same in a second."""
    return core_mb_per_cycle(satellite, mission) / mission.horizon.cycle_s


def _process_j_per_mb(satellite: Satellite, mission: Mission) -> float:
    workload = mission.workload
    if satellite.images_per_s is not None:
        return (satellite.busy_w - satellite.idle_w) / (satellite.images_per_s * workload.reference_raw_mb)
    clock_hz = core_mb_per_cycle(satellite, mission) * BITS_PER_MB * workload.cycles_per_bit / mission.horizon.cycle_s
    return _j_per_mb_hz2(workload) * (clock_hz * clock_hz)


def _ground_j_per_mb(workload: Workload) -> float:
    if workload.ground_j_per_image is not None:
        return workload.ground_j_per_image / workload.reference_raw_mb
    return _j_per_mb_hz2(workload) * workload.ground_clock_hz**2


def build_idle_j(satellites: Sequence[Satellite], cycle_s: float, cycles: int) -> Floats | None:
    idle_j = np.array([satellite.cores * satellite.idle_w * cycle_s for satellite in satellites], dtype=np.float64)
    return np.repeat(idle_j[:, None], cycles, axis=1) if idle_j.any() else None


def build_batteries(satellites: Sequence[Satellite]) -> Batteries | None:
    if all(satellite.battery_wh is None for satellite in satellites):
        return None
    capacity_j = np.array([(satellite.battery_wh or 0.0) * J_PER_WH for satellite in satellites])
    shares = np.array([(each.battery_reserve_pct, each.battery_start_pct) for each in satellites]).T / 100
    return Batteries(capacity_j, capacity_j * shares[0], capacity_j * shares[1])


def _share_on(mission: Mission) -> Floats:
    """By slot: the share of the cycle that lies outside the satellite's outages."""
    horizon = mission.horizon
    edges_s = np.arange(horizon.cycles + 1) * horizon.cycle_s
    off_s = np.zeros((len(mission.satellites), horizon.cycles))
    for row, satellite in zip(off_s, mission.satellites, strict=True):
        for start_s, end_s in zip(satellite.outages_s[::2], satellite.outages_s[1::2], strict=True):
            row += np.diff(edges_s.clip(start_s, end_s))
    return np.maximum(1 - off_s / horizon.cycle_s, 0.0)


def _j_per_mb_hz2(workload: Workload) -> float:
    return workload.energy_coefficient * workload.cycles_per_bit * BITS_PER_MB
