"""When each satellite is above each station's masks."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ..mission import Station
from .arcs import Arcs, cut_into_arcs, dot, evaluate, length
from .earth import local_axes, position_ecef_km, zenith
from .orbits import Orbits
from .skyline import Skyline
from .spans import Curve, Pieces, SpanCollector, Spans, narrow


def find_passes(orbits: Orbits, stations: Sequence[Station], duration_s: float) -> Spans:
    """Spans from a satellite to a station, by its index. Elevation is geometric: there is no refraction."""
    collector = SpanCollector(len(stations), duration_s)
    if not stations:
        return collector.spans()
    sites = _Sites(stations)
    for arcs in cut_into_arcs(orbits, duration_s):
        arc, station = sites.candidates(arcs)
        visible = narrow(Pieces.whole(np.arange(len(arc))), partial(sites.above_mask, arcs, arc, station))
        collector.add(
            arcs.satellite[arc], station, arcs.start_s[arc], *sites.above_skylines(arcs, arc, station, visible)
        )
    return collector.spans()


class _Sites:
    def __init__(self, stations: Sequence[Station]) -> None:
        for station in stations:
            if station.lat_deg is None or station.lon_deg is None:
                raise InputError(f"Station {station.name!r} has no position. Give it lat_deg and lon_deg.")
        rows = [(s.lat_deg, s.lon_deg, s.alt_m or 0, s.lowest_mask_deg) for s in stations]
        lat_deg, lon_deg, alt_m, mask_deg = np.array(rows, dtype=np.float64).T
        self._position_km = position_ecef_km(lat_deg, lon_deg, alt_m)
        self._zenith = zenith(lat_deg, lon_deg)
        self._mask_sine = np.sin(np.radians(mask_deg))
        self._axes = local_axes(lat_deg, lon_deg)
        self._skylines = {
            number: Skyline(each.mask_azimuths_deg, each.mask_elevations_deg)
            for number, each in enumerate(stations)
            if max(each.mask_elevations_deg, default=-90) > each.lowest_mask_deg
        }

    def candidates(self, arcs: Arcs) -> tuple[Ints, Ints]:
        """The (arc, station) pairs that may hold a part of a pass."""
        found = []
        for position, up, sine in zip(self._position_km.T, self._zenith.T, self._mask_sine, strict=True):
            sight = arcs.centre_km - position[:, None]
            # Height above the mask's cone, which changes by at most 1 + |sine| for each km flown.
            height_km = dot(up, sight) - sine * length(sight)
            found.append(np.flatnonzero(height_km >= -(1 + abs(sine)) * arcs.reach_km))
        return np.concatenate(found), np.repeat(np.arange(len(found)), [len(near) for near in found])

    def above_mask(self, arcs: Arcs, arc: Ints, station: Ints, rows: Ints) -> Curve:
        """The sine of the elevation, less that of the mask."""
        path = arcs.select(arc[rows])
        path[0] -= self._position_km[:, station[rows]]
        up, sine = self._zenith.take(station[rows], axis=1), self._mask_sine[station[rows]]

        def margin(fraction: Floats) -> Floats:
            sight = evaluate(path, fraction)
            excess: Floats = dot(up, sight) / length(sight) - sine
            return excess

        return margin

    def above_skylines(self, arcs: Arcs, arc: Ints, station: Ints, pieces: Pieces) -> Iterator[Pieces]:
        """What the stations' horizon masks leave of the pieces."""
        station_of_piece = station[pieces.row]
        yield pieces.select(~np.isin(station_of_piece, list(self._skylines)))
        for number, skyline in self._skylines.items():
            own = pieces.select(station_of_piece == number)
            path = arcs.select(arc[own.row])
            path[0] -= self._position_km[:, [number]]
            clear = skyline.clear_parts(self._axes[..., number] @ path, own._replace(row=np.arange(len(own.row))))
            yield clear._replace(row=own.row[clear.row])
