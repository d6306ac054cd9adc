"""From a mission's contacts and hardware to the capacities and energy costs of its graph."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats, spread
from ..scenario.mission import Mission, Satellite, Workload
from .timegraph import GROUND, Batteries, Links, TimeGraph

BITS_PER_MB = 1e6
J_PER_WH = 3600.0


def build_graph(mission: Mission) -> TimeGraph:
    horizon, workload = mission.horizon, mission.workload

    def by_slot(field: str) -> Floats:
        values = np.array([getattr(satellite, field) for satellite in mission.satellites], dtype=np.float64)
        return np.repeat(values[:, None], horizon.cycles, axis=1)

    core_mb = by_slot("alpha") * workload.reference_raw_mb
    clock_hz = core_mb * BITS_PER_MB * workload.cycles_per_bit / horizon.cycle_s
    memory_mb = by_slot("memory_mb")
    if not horizon.periodic:
        memory_mb[:, -1] = 0.0
    batteries, earning_s = build_batteries(mission.satellites), np.full(memory_mb.shape, float(horizon.cycle_s))
    if batteries:
        assert mission.sunlit_s is not None
        solar = [satellite.battery_wh is not None for satellite in mission.satellites]
        earning_s[solar] = mission.sunlit_s[solar]
    return TimeGraph(
        satellites=tuple(satellite.name for satellite in mission.satellites),
        cycles=horizon.cycles,
        cycle_s=horizon.cycle_s,
        periodic=horizon.periodic,
        links=_links(mission),
        memory_mb=memory_mb,
        process_mb=by_slot("cores") * core_mb * _share_on(mission),
        process_j_per_mb=_j_per_mb_hz2(workload) * clock_hz**2,
        energy_j=by_slot("power_w") * earning_s,
        ground_j_per_mb=_j_per_mb_hz2(workload) * workload.ground_clock_hz**2,
        groups=mission.groups,
        batteries=batteries,
    )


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


def _links(mission: Mission) -> Links:
    """Capacity is the integral, over the cycle, of the best rate on offer: overlapping contacts count once."""
    contacts, cycle_s = mission.contacts, mission.horizon.cycle_s
    width = len(mission.satellites) + 1
    row, cycle = spread(
        np.floor(contacts.start_s / cycle_s).astype(np.int64),
        np.minimum(np.ceil(contacts.end_s / cycle_s).astype(np.int64), mission.horizon.cycles),
    )
    target = np.where(contacts.downlink, GROUND, contacts.target)[row]
    keys, link = np.unique((cycle * width + contacts.source[row]) * width + target + 1, return_inverse=True)

    # Cut each link's time at every contact edge, and give each piece the best rate that covers it.
    edge_link = np.tile(link, 2)
    edge_s = np.concatenate(
        [np.maximum(contacts.start_s[row], cycle * cycle_s), np.minimum(contacts.end_s[row], (cycle + 1) * cycle_s)]
    )
    order = np.lexsort((edge_s, edge_link))
    place = np.argsort(order)
    covering, piece = spread(place[: len(row)], place[len(row) :])
    rate_mbps = np.zeros(len(order))
    np.maximum.at(rate_mbps, piece, contacts.rate_mbps[row][covering])
    piece_s = np.diff(edge_s[order], append=0.0)
    live = (rate_mbps > 0) & (piece_s > 0)
    owner = edge_link[order][live]
    seconds = np.bincount(owner, piece_s[live], len(keys))
    capacity_mb = np.bincount(owner, piece_s[live] * rate_mbps[live], len(keys)).astype(np.float64)
    fastest, slowest = np.zeros(len(keys)), np.full(len(keys), np.inf)
    np.maximum.at(fastest, owner, rate_mbps[live])
    np.minimum.at(slowest, owner, rate_mbps[live])

    used = capacity_mb > 0
    # A single rate is taken as it is, since the mean would carry rounding noise into ties.
    mean_mbps = np.where((fastest == slowest)[used], fastest[used], capacity_mb[used] / seconds[used])
    keys = keys[used]
    source = keys // width % width
    tx_power_w = np.array([satellite.tx_power_w for satellite in mission.satellites], dtype=np.float64)
    return Links(keys // width**2, source, keys % width - 1, capacity_mb[used], tx_power_w[source] / mean_mbps)
