"""The ground within some distance of a flat outline, with distances measured on the sphere."""

import math
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from ...core.arrays import Bools, Floats
from .earth import MEAN_RADIUS_KM, zenith
from .imaging import Box

_KM_PER_DEG = math.radians(MEAN_RADIUS_KM)
_CELL_DEG = 0.25
_MOST_EDGE_POINTS = 2_000_000
_UNKNOWN, _OUTSIDE, _INSIDE, _MIXED = range(4)


class Outline:
    """An area for `find_images`: the shape, and all that lies within `margin_km` of it."""

    def __init__(self, shape: BaseGeometry, margin_km: float = 0.0) -> None:
        shapely.prepare(shape)
        self._shape = shape
        self._margin_deg = margin_km / _KM_PER_DEG
        # Points s apart overstate a distance d by at most s²/8d, which this keeps to 10 m.
        step_km = max(math.sqrt(8 * margin_km * 0.01), 0.2) if margin_km else 10.0
        self._step_deg = max(step_km / _KM_PER_DEG, shape.length / _MOST_EDGE_POINTS)
        self._bounds = _widened(Box(*shape.bounds), self._margin_deg)
        # Most cells of a grid lie wholly on one side. Each is judged when a point first falls in it.
        self._cells = np.zeros((round(360 / _CELL_DEG) + 1, round(180 / _CELL_DEG) + 1), np.int8)

    def near(self, lon_deg: Floats, lat_deg: Floats, lon_slack_deg: Floats, radius_deg: Floats) -> Bools:
        near = self._bounds.near(lon_deg, lat_deg, lon_slack_deg, radius_deg)
        if near.any():
            lon, lat, reach = lon_deg[near], lat_deg[near], radius_deg[near] + self._margin_deg + self._step_deg
            near[near] = (self._to_edge_deg(lon, lat, reach.max()) <= reach) | self._in_shape(lon, lat)
        return near

    def contains(self, lon_deg: Floats, lat_deg: Floats) -> Bools:
        column, row = (np.rint(deg / _CELL_DEG).astype(np.intp) for deg in (lon_deg + 180, lat_deg + 90))
        cell, cells = column * self._cells.shape[1] + row, self._cells.reshape(-1)
        new = np.unique(cell[cells[cell] == _UNKNOWN])
        column, row = np.divmod(new, self._cells.shape[1])
        cells[new] = self._judge(column * _CELL_DEG - 180.0, row * _CELL_DEG - 90.0)
        inside: Bools = cells[cell] == _INSIDE
        mixed = np.flatnonzero(cells[cell] == _MIXED)
        inside[mixed] = self._in_shape(lon_deg[mixed], lat_deg[mixed])
        if self._margin_deg:
            rest = mixed[~inside[mixed]]
            inside[rest] = self._to_edge_deg(lon_deg[rest], lat_deg[rest], self._margin_deg) <= self._margin_deg
        return inside

    def _judge(self, lon_deg: Floats, lat_deg: Floats) -> Floats:
        """The state of the cells with these centres."""
        doubt_deg = _CELL_DEG / math.sqrt(2) + self._step_deg
        to_edge_deg = self._to_edge_deg(lon_deg, lat_deg, self._margin_deg + doubt_deg)
        beyond_deg = np.where(self._in_shape(lon_deg, lat_deg), -to_edge_deg, to_edge_deg) - self._margin_deg
        return np.select([beyond_deg > doubt_deg, beyond_deg < -doubt_deg], [_OUTSIDE, _INSIDE], _MIXED)

    def _in_shape(self, lon_deg: Floats, lat_deg: Floats) -> Bools:
        return np.asarray(shapely.intersects_xy(self._shape, lon_deg, lat_deg))

    def _to_edge_deg(self, lon_deg: Floats, lat_deg: Floats, limit_deg: float) -> Floats:
        """The angle to the nearest point of the edge, or infinity beyond the limit."""
        limit = 2.000001 * math.sin(math.radians(min(limit_deg, 180)) / 2)
        chord = np.asarray(self._edge.query(zenith(lat_deg, lon_deg).T, distance_upper_bound=limit)[0])
        return np.where(np.isinf(chord), np.inf, np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1))))

    @cached_property
    def _edge(self) -> KDTree:
        lon_deg, lat_deg = shapely.get_coordinates(shapely.segmentize(self._shape.boundary, self._step_deg)).T
        # An edge along a pole is a single point.
        keep = (abs(lat_deg) < 90) | (np.diff(lat_deg, prepend=0) != 0)
        return KDTree(zenith(lat_deg[keep], lon_deg[keep]).T, balanced_tree=False)


def _widened(box: Box, margin_deg: float) -> Box:
    """A box that holds all within the margin of one that does not cross the antimeridian."""
    south, north = box.south - margin_deg, box.north + margin_deg
    if south <= -90 or north >= 90:
        return Box(-180, south, 180, north)
    furthest = math.radians(max(abs(box.south), abs(box.north)))
    lon_deg = math.degrees(math.asin(min(1, math.sin(math.radians(margin_deg)) / math.cos(furthest))))
    return Box(box.west - lon_deg, south, box.east + lon_deg, north)
