"""Outlines in longitude and latitude, made flat: cut at the antimeridian, and closed over a pole that they circle."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import affinity
from shapely.geometry.base import BaseGeometry


def flat_polygon(rings: Sequence[ArrayLike]) -> BaseGeometry:
    """The first ring is the outline, and the others are holes. Their direction does not matter."""
    outline, *holes = map(_flat_ring, rings)
    return outline.difference(shapely.union_all(holes)) if holes else outline


def flat_box(west: float, south: float, east: float, north: float) -> BaseGeometry:
    return _cut(shapely.box(west, south, east + (360 if west > east else 0), north))


def _flat_ring(ring: ArrayLike) -> BaseGeometry:
    points = np.asarray(ring, dtype=np.float64)[:, :2]
    lon_deg, lat_deg = np.vstack([points, points[:1]]).T
    # An edge takes the shorter way round, but one from −180 to 180 runs along the whole map, as in a polar cap.
    step_deg = np.diff(lon_deg, prepend=lon_deg[0])
    turns = np.cumsum(np.where((abs(step_deg) > 180) & (abs(step_deg) != 360), -np.sign(step_deg), 0))
    points = np.column_stack([lon_deg + 360 * turns, lat_deg])
    if turns[-1]:
        pole_deg = np.copysign(90, lat_deg.mean())
        points = np.vstack([points, [points[-1, 0], pole_deg], [points[0, 0], pole_deg]])
    return _cut(shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False))


def _cut(shape: BaseGeometry) -> BaseGeometry:
    world = shapely.box(-180, -90, 180, 90)
    pieces = [affinity.translate(shape, shift).intersection(world) for shift in (-720, -360, 0, 360, 720)]
    return shapely.union_all([part for part in shapely.get_parts(pieces) if part.area > 0])
