"""From a mission's contacts to the links of its graph, and the seconds that its stations have."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints, spread, totals
from ..scenario.mission import Contacts, Horizon, Mission
from .timegraph import GROUND, NO_STATION, Links, Passes, Stations

J_PER_KWH = 3.6e6


class _Pieces(NamedTuple):
    """Stretches of time in which a link has one rate. Those of one link do not overlap."""

    link: Ints
    start_s: Floats
    end_s: Floats
    rate_mbps: Floats


def build_links(mission: Mission) -> tuple[Links, Stations | None]:
    """Capacity is the integral, over the cycle, of the best rate on offer: overlapping contacts count once."""
    contacts, horizon = mission.contacts, mission.horizon
    target = np.where(contacts.downlink, GROUND, contacts.target)
    station = np.where(contacts.downlink & mission.tells_stations_apart, contacts.target, NO_STATION)
    (cycle, source, target, station), pieces = _cut(contacts, horizon, contacts.source, target, station)

    count = len(cycle)
    piece_s = pieces.end_s - pieces.start_s
    seconds = totals(pieces.link, piece_s, count)
    capacity_mb = totals(pieces.link, piece_s * pieces.rate_mbps, count)
    fastest, slowest = np.zeros(count), np.full(count, np.inf)
    np.maximum.at(fastest, pieces.link, pieces.rate_mbps)
    np.minimum.at(slowest, pieces.link, pieces.rate_mbps)
    # A single rate is taken as it is, since the mean would carry rounding noise into ties.
    mean_mbps = np.where(fastest == slowest, fastest, capacity_mb / seconds)
    tx_power_w = np.array([satellite.tx_power_w for satellite in mission.satellites], dtype=np.float64)
    links = Links(cycle, source, target, capacity_mb, tx_power_w[source] / mean_mbps, station)
    if not mission.tells_stations_apart:
        return links, None

    passes = Passes(cycle, source, station, seconds, mean_mbps)
    return links, Stations(
        passes.select(station != NO_STATION),
        _in_view_s(mission),
        _antenna_s(mission, passes, pieces),
        tuple(each.name for each in mission.stations),
        price_per_s=np.array([(each.price_per_min or 0.0) / 60 for each in mission.stations]),
        carbon_kg_per_j=np.array([(each.carbon_g_per_kwh or 0.0) / 1000 / J_PER_KWH for each in mission.stations]),
    )


def _cut(contacts: Contacts, horizon: Horizon, *ends: Ints) -> tuple[list[Ints], _Pieces]:
    """Contacts with the same `ends` are one link in each cycle. Returns its cycle and ends, and the pieces."""
    cycle_s = horizon.cycle_s
    row, cycle = spread(
        np.floor(contacts.start_s / cycle_s).astype(np.int64),
        np.minimum(np.ceil(contacts.end_s / cycle_s).astype(np.int64), horizon.cycles),
    )
    columns = [column + 1 for column in (cycle, *(end[row] for end in ends))]  # GROUND and NO_STATION are -1
    shape = [int(column.max(initial=0)) + 1 for column in columns]
    key = np.ravel_multi_index(columns, shape)

    # Cut each link's time at every contact edge, and give each piece the best rate that covers it.
    edge_key = np.tile(key, 2)
    edge_s = np.concatenate(
        [np.maximum(contacts.start_s[row], cycle * cycle_s), np.minimum(contacts.end_s[row], (cycle + 1) * cycle_s)]
    )
    order = np.lexsort((edge_s, edge_key))
    place = np.argsort(order)
    covering, piece = spread(place[: len(row)], place[len(row) :])
    rate_mbps = np.zeros(len(order))
    np.maximum.at(rate_mbps, piece, contacts.rate_mbps[row][covering])
    start_s = edge_s[order]
    end_s = np.roll(start_s, -1)
    live = (rate_mbps > 0) & (end_s > start_s)
    keys, link = np.unique(edge_key[order][live], return_inverse=True)
    places = [column - 1 for column in np.unravel_index(keys, shape)]
    return places, _Pieces(link, start_s[live], end_s[live], rate_mbps[live])


def _in_view_s(mission: Mission) -> Floats:
    downlinks = mission.contacts.select(mission.contacts.downlink)
    (cycle, source), pieces = _cut(downlinks, mission.horizon, downlinks.source)
    in_view_s = np.zeros((len(mission.satellites), mission.horizon.cycles))
    in_view_s[source, cycle] = totals(pieces.link, pieces.end_s - pieces.start_s, len(cycle))
    return in_view_s


def _antenna_s(mission: Mission, links: Passes, pieces: _Pieces) -> Floats:
    down = links.station[pieces.link] != NO_STATION
    link, shape = pieces.link[down], (len(mission.stations), mission.horizon.cycles)
    place = links.station[link] * mission.horizon.cycles + links.cycle[link]
    antennas = np.repeat([each.antennas or np.inf for each in mission.stations], mission.horizon.cycles)
    return covered_s(place, pieces.start_s[down], pieces.end_s[down], antennas).reshape(shape)


def covered_s(key: Ints, start_s: Floats, end_s: Floats, at_once: Floats) -> Floats:
    """By key: the integral of the number of its spans that are open, counting at most `at_once`."""
    edge_key, edge_s = np.tile(key, 2), np.concatenate([start_s, end_s])
    order = np.lexsort((edge_s, edge_key))
    spans = np.cumsum(np.repeat([1, -1], len(key))[order])  # back at 0 after each key
    open_s = np.minimum(at_once[edge_key[order]], spans) * np.diff(edge_s[order], append=0.0)
    return totals(edge_key[order], open_s, len(at_once))
