"""A feature of a map file, and the check that its positions are longitudes and latitudes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ..limits import MAX_LONGITUDE_DEG
from ..names import quoted
from .systems import EXPORT

GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")


@dataclass(frozen=True, eq=False)
class Entry:
    """One feature of a file. Whatever the format, its geometry is written as GeoJSON would write it."""

    path: Path | str  # names the file in messages
    number: int  # from 1
    properties: dict[str, Any]
    id: object
    geometry: object
    line: int | None = None  # where the format has lines
    layers: tuple[str, ...] = ()  # the KML folders that it lies in, or its sheet
    outline_first: bool = True  # False where a polygon's rings may come in any order, as in a shapefile

    @property
    def place(self) -> str:
        return f"feature {self.number}" + (f" (line {self.line})" if self.line else "")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, {self.place}: {cause}.")

    def parts(self) -> Iterator[tuple[str, Any]]:
        """The type and coordinates of each single geometry: collections and Multi types are taken apart."""
        waiting = [] if self.geometry is None else [self.geometry]
        while waiting:
            geometry = waiting.pop()
            if not isinstance(geometry, dict) or geometry.get("type") not in GEOMETRIES:
                raise self.error(f"the geometry is {quoted(geometry)}, but needs a type such as Point or Polygon")
            kind = geometry["type"]
            key = "geometries" if kind == "GeometryCollection" else "coordinates"
            if not isinstance(content := geometry.get(key), list):
                raise self.error(f"the {kind} needs a list of {key}")
            if key == "geometries":
                waiting += reversed(content)
            elif kind.startswith("Multi"):
                yield from ((kind.removeprefix("Multi"), part) for part in content)
            else:
                yield kind, content

    def positions(self, points: object) -> Floats:
        """Longitudes and latitudes, shape (points, 2)."""
        for point in points if isinstance(points, list) else [None]:
            if not (isinstance(point, list) and len(point) >= 2 and {type(point[0]), type(point[1])} <= {int, float}):
                found = quoted(point if isinstance(points, list) else points)
                raise self.error(f"{found} is not a position; {_form(point)}")
            lon, lat = point[:2]
            # Outlines cut at the map's edge often overshoot it by a rounding error.
            if not (abs(lon) <= MAX_LONGITUDE_DEG and abs(lat) <= 90.000001):
                raise self.error(f"the position {quoted(point[:2])} {_fault(lon, lat)}")
        assert isinstance(points, list)
        return np.array([point[:2] for point in points], np.float64).reshape(-1, 2).clip([-np.inf, -90], [np.inf, 90])


def _form(point: object) -> str:
    is_too_deep = isinstance(point, list) and any(isinstance(each, list) for each in point)
    if is_too_deep or type(point) in (int, float):
        return "count the brackets: a Point has one pair round its numbers, a Polygon three and a MultiPolygon four"
    return "write [longitude, latitude] as numbers, without quotes"


def _fault(lon: float, lat: float) -> str:
    if abs(lon) <= 90 and abs(lat) <= 360:
        return "has a latitude beyond 90°; the axes may be swapped, as the order is [longitude, latitude]"
    if 360 < max(abs(lon), abs(lat)) < 1e9:
        return f"is not in degrees, and may be in a projected system; {EXPORT}"
    return "is not on the Earth; write [longitude, latitude], with a latitude from -90 to 90"
