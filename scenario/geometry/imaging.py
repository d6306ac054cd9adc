"""When satellites take images: at evenly spaced moments, whenever the ground below lies in an area."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.table import Table
from .arcs import STEP_S, Arcs, cut_into_arcs, dot, evaluate, length
from .earth import subpoint_deg, zenith
from .orbits import Orbits

_GEODETIC_SLACK_DEG = 0.2  # geodetic and geocentric latitude never differ by more
_BATCH_POINTS = 100_000  # bounds memory, whatever the rate


class Area(Protocol):
    def near(self, lon_deg: Floats, lat_deg: Floats, lon_slack_deg: Floats, radius_deg: Floats) -> Bools:
        """False only for discs that miss the area. A disc spans `lon_slack_deg` of longitude on each side."""

    def contains(self, lon_deg: Floats, lat_deg: Floats) -> Bools:
        """Which points lie in the area. Longitudes run from −180 to 180; latitudes are geodetic."""


@dataclass(frozen=True)
class Box:
    """Degrees, edges included. With `west` greater than `east`, it crosses the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    def near(
        self, lon_deg: Floats, lat_deg: Floats, lon_slack_deg: Floats | float, radius_deg: Floats | float
    ) -> Bools:
        width = self.east - self.west + (360 if self.west > self.east else 0)
        between_meridians = (lon_deg - self.west + lon_slack_deg) % 360 <= width + 2 * lon_slack_deg
        return between_meridians & (lat_deg >= self.south - radius_deg) & (lat_deg <= self.north + radius_deg)

    def contains(self, lon_deg: Floats, lat_deg: Floats) -> Bools:
        return self.near(lon_deg, lat_deg, 0.0, 0.0)


@dataclass(frozen=True)
class Camera:
    """How an area is imaged."""

    per_second: float = 1.0  # images fall on the multiples of its inverse
    sun_ecef_km: Callable[[Floats], Floats] | None = None  # by time, shape (times, 3); if given, only by day


@dataclass(frozen=True, eq=False)
class Images(Table):
    """One row for each image; by time and satellite."""

    satellite: Ints
    time_s: Floats
    area: Ints  # index of the first area that holds the point, with daylight if it needs that


def find_images(orbits: Orbits, areas: Sequence[Area], duration_s: float, cameras: Sequence[Camera] = ()) -> Images:
    """The images taken from second 0 up to, but not at, `duration_s`. `cameras` has one for each area, or none."""
    cameras = cameras or [Camera()] * len(areas)
    nothing = Images(np.empty(0, np.int64), np.empty(0), np.empty(0, np.int64))
    batches = [nothing]
    for arcs in cut_into_arcs(orbits, duration_s) if areas else ():
        found = Images.concatenate([nothing, *_images(arcs, areas, cameras, duration_s)])
        order = np.lexsort((found.satellite, found.time_s))
        batches.append(found.select(order))
    return Images.concatenate(batches)


def estimate_images(orbits: Orbits, areas: Sequence[Area], duration_s: float, cameras: Sequence[Camera]) -> float:
    """About how many images `find_images` would give, from a fixed sample of moments."""
    moments = _BATCH_POINTS // len(orbits.names) + 10
    # Steps of the golden ratio cannot fall in time with an orbit.
    times_s = np.sort(np.arange(moments) * (math.sqrt(5) - 1) / 2 % 1) * duration_s
    lon_deg, lat_deg = subpoint_deg(np.moveaxis(orbits.positions_ecef_km(times_s), 2, 0))
    rate = np.zeros(lon_deg.shape)
    for area, camera in zip(reversed(areas), reversed(cameras), strict=True):
        inside = area.contains(lon_deg.ravel(), lat_deg.ravel()).reshape(rate.shape)
        if camera.sun_ecef_km:
            inside &= dot(zenith(lat_deg, lon_deg), camera.sun_ecef_km(times_s).T[:, None]) > 0
        rate[inside] = camera.per_second
    return float(rate.sum()) / moments * duration_s


def _images(arcs: Arcs, areas: Sequence[Area], cameras: Sequence[Camera], duration_s: float) -> Iterator[Images]:
    footprint = _footprint_deg(arcs)
    near = np.array([area.near(*footprint) for area in areas])
    rates = np.array([camera.per_second for camera in cameras])
    for rate in np.unique(rates):
        candidates = np.flatnonzero(near[rates == rate].any(axis=0))
        most = math.ceil(STEP_S * rate)
        batch = max(1, _BATCH_POINTS // most)
        for begin in range(0, len(candidates), batch):
            wanted = candidates[begin : begin + batch]
            start_s = arcs.start_s[wanted, None]
            # The allowance keeps a moment on an arc's edge from falling in both arcs, or in neither.
            first, end = (np.ceil((s - 1e-6) * rate) for s in (start_s, np.minimum(start_s + STEP_S, duration_s)))
            tick = first + np.arange(most)
            time_s = np.maximum(tick / rate, start_s)
            fraction = np.minimum((time_s - start_s) / STEP_S, 1)
            lon_deg, lat_deg = subpoint_deg(evaluate(arcs.select(wanted)[..., None], fraction))

            owner = np.full(lon_deg.shape, -1)
            for number in np.flatnonzero(near[:, wanted].any(axis=1))[::-1]:  # earlier areas overwrite later ones
                rows = np.flatnonzero(near[number, wanted])
                lon, lat = lon_deg[rows], lat_deg[rows]
                inside = areas[number].contains(lon.ravel(), lat.ravel()).reshape(lon.shape)
                if sun_ecef_km := cameras[number].sun_ecef_km:
                    # The Sun turns a quarter of a degree during an arc, so a chord serves.
                    before, after = (sun_ecef_km(start_s[rows, 0] + s).T[..., None] for s in (0.0, float(STEP_S)))
                    inside &= dot(zenith(lat, lon), before + (after - before) * fraction[rows]) > 0
                owner[rows] = np.where(inside, number, owner[rows])

            taken = (owner >= 0) & (rates[owner] == rate) & (tick < end)
            yield Images(arcs.satellite[wanted[np.nonzero(taken)[0]]], time_s[taken], owner[taken])


def _footprint_deg(arcs: Arcs) -> tuple[Floats, Floats, Floats, Floats]:
    """Longitude and latitude of each arc's centre, and how far its ground track can stray in each."""
    x, y, z = arcs.centre_km
    from_axis_km = np.hypot(x, y)

    def subtended_deg(distance_km: Floats) -> Floats:
        sine = arcs.reach_km / np.maximum(distance_km, arcs.reach_km)
        return np.where(sine < 1, np.degrees(np.arcsin(sine)), 180.0)

    lon_deg, lat_deg = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, from_axis_km))
    return lon_deg, lat_deg, subtended_deg(from_axis_km), subtended_deg(length(arcs.centre_km)) + _GEODETIC_SLACK_DEG
