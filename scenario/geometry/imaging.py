"""When satellites take images: once at each whole second at which the ground below lies in an area."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..mission import Bools, Floats, Ints
from .arcs import STEP_S, Arcs, cut_into_arcs, evaluate, length
from .earth import subpoint_deg
from .orbits import Orbits

_GEODETIC_SLACK_DEG = 0.2  # geodetic and geocentric latitude never differ by more


class Area(Protocol):
    @property
    def bounds(self) -> "Box":
        """A box that holds the whole area. The tighter it is, the faster the search."""

    def contains(self, lon_deg: Floats, lat_deg: Floats) -> Bools:
        """Which points lie in the area. Longitudes run from −180 to 180; latitudes are geodetic."""


@dataclass(frozen=True)
class Box:
    """Degrees, edges included. With `west` greater than `east`, it crosses the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    @property
    def bounds(self) -> "Box":
        return self

    def contains(self, lon_deg: Floats, lat_deg: Floats) -> Bools:
        return _near(self, lon_deg, lat_deg, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Images:
    """One row for each image; by time and satellite."""

    satellite: Ints
    time_s: Ints
    area: Ints  # index of the first area that holds the point

    def __len__(self) -> int:
        return len(self.satellite)


def find_images(orbits: Orbits, areas: Sequence[Area], duration_s: float) -> Images:
    """The images taken from second 0 up to, but not at, `duration_s`."""
    batches = [np.empty((3, 0), np.int64)]
    if areas:
        batches += [_images(arcs, areas, duration_s) for arcs in cut_into_arcs(orbits, duration_s)]
    return Images(*np.concatenate(batches, axis=1))


def _images(arcs: Arcs, areas: Sequence[Area], duration_s: float) -> Ints:
    """Satellites, times and areas, shape (3, images)."""
    footprint = _footprint_deg(arcs)
    near = [np.flatnonzero(_near(area.bounds, *footprint)) for area in areas]
    wanted = np.unique(np.concatenate(near))
    lon_deg, lat_deg = subpoint_deg(evaluate(arcs.select(wanted)[..., None], np.arange(STEP_S) / STEP_S))

    owner = np.full(lon_deg.shape, -1)
    for number in reversed(range(len(areas))):  # earlier areas overwrite later ones
        rows = np.searchsorted(wanted, near[number])
        inside = areas[number].contains(lon_deg[rows].ravel(), lat_deg[rows].ravel())
        owner[rows] = np.where(inside.reshape(-1, STEP_S), number, owner[rows])

    row, second = np.nonzero(owner >= 0)
    satellite, time_s = arcs.satellite[wanted[row]], arcs.start_s[wanted[row]] + second
    order = np.argsort(time_s, kind="stable")
    return np.stack([satellite, time_s, owner[row, second]])[:, order[time_s[order] < duration_s]]


def _footprint_deg(arcs: Arcs) -> tuple[Floats, Floats, Floats, Floats]:
    """Longitude and latitude of each arc's centre, and how far its ground track can stray in each."""
    x, y, z = arcs.centre_km
    from_axis_km = np.hypot(x, y)

    def subtended_deg(distance_km: Floats) -> Floats:
        sine = arcs.reach_km / np.maximum(distance_km, arcs.reach_km)
        return np.where(sine < 1, np.degrees(np.arcsin(sine)), 180.0)

    lon_deg, lat_deg = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, from_axis_km))
    return lon_deg, lat_deg, subtended_deg(from_axis_km), subtended_deg(length(arcs.centre_km)) + _GEODETIC_SLACK_DEG


def _near(box: Box, lon_deg: Floats, lat_deg: Floats, lon_slack: Floats | float, lat_slack: Floats | float) -> Bools:
    width = box.east - box.west + (360 if box.west > box.east else 0)
    between_meridians = (lon_deg - box.west + lon_slack) % 360 <= width + 2 * lon_slack
    return between_meridians & (lat_deg >= box.south - lat_slack) & (lat_deg <= box.north + lat_slack)
