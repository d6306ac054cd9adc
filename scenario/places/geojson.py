"""Reads the features of a GeoJSON file, and checks that their positions are longitudes and latitudes."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ..names import quoted

_GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")
# WGS-84, and the datums within metres of it: ETRS89, NAD83, GDA94 and GDA2020.
_DEGREES = re.compile(r"CRS:?84|\b(4326|4979|4258|4269|4283|7844)\b", re.IGNORECASE)
_EXPORT = "export the file in WGS-84 longitude and latitude (EPSG:4326)"


@dataclass(frozen=True, eq=False)
class Entry:
    """One feature of a file."""

    path: Path
    number: int  # from 1
    properties: dict[str, Any]
    id: object
    geometry: object

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, feature {self.number}: {cause}.")

    def parts(self) -> Iterator[tuple[str, Any]]:
        """The type and coordinates of each single geometry: collections and Multi types are taken apart."""
        waiting = [] if self.geometry is None else [self.geometry]
        while waiting:
            geometry = waiting.pop()
            if not isinstance(geometry, dict) or geometry.get("type") not in _GEOMETRIES:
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
                raise self.error(f"{found} is not a position; write [longitude, latitude] as numbers, without quotes")
            lon, lat = point[:2]
            # Outlines cut at the map's edge often overshoot it by a rounding error.
            if not (-360 <= lon <= 360 and abs(lat) <= 90.000001):
                raise self.error(f"the position {quoted(point[:2])} {_fault(lon, lat)}")
        assert isinstance(points, list)
        return np.array([point[:2] for point in points], np.float64).reshape(-1, 2).clip([-360, -90], [360, 90])


def _fault(lon: float, lat: float) -> str:
    if abs(lon) <= 90 and abs(lat) <= 360:
        return "has a latitude beyond 90°; the axes may be swapped, as the order is [longitude, latitude]"
    if 360 < max(abs(lon), abs(lat)) < 1e9:
        return f"is not in degrees, and may be in a projected system; {_EXPORT}"
    return "is not on the Earth; write [longitude, latitude], with a latitude from -90 to 90"


def is_json(text: str) -> bool:
    """Also true of GeoJSON below a comment, so that its error speaks of JSON."""
    return re.search(r'\A\s*(\{|\[\s*[{\[\]])|"type"\s*:\s*"Feature', text[:10_000]) is not None


def read_features(path: Path, text: str) -> list[Entry]:
    """The features of a collection or a list, or the one that a lone feature or geometry makes."""
    document = _parse(path, text)
    if isinstance(document, dict):
        _check_system(path, document.get("crs"))
        if document.get("type") in ("Feature", *_GEOMETRIES):
            document = [document]
        elif document.get("type") == "Topology":
            raise InputError(f"{path}: this is TopoJSON. Convert it to GeoJSON.")
        else:
            document = document.get("features")
    if not isinstance(document, list):
        raise InputError(f"{path}: this is JSON, but not GeoJSON. It needs a FeatureCollection, Feature or geometry.")
    entries = []
    for number, item in enumerate(document, 1):
        if isinstance(item, dict) and item.get("type") in _GEOMETRIES:
            item = {"geometry": item}
        if not isinstance(item, dict) or "geometry" not in item:
            raise InputError(f"{path}, feature {number}: {quoted(item)} is not a GeoJSON feature. Give it a geometry.")
        if not isinstance(properties := item.get("properties") or {}, dict):
            raise InputError(f"{path}, feature {number}: properties is {quoted(properties)}. Write it as an object.")
        entries.append(Entry(path, number, properties, item.get("id"), item["geometry"]))
    return entries


def _parse(path: Path, text: str) -> object:
    def once_each(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for key, value in pairs:
            if key in found and found[key] != value:
                raise InputError(f"{path}: an object has two values for {quoted(key)}. Delete one.")
            found[key] = value
        return found

    if not text.strip():
        raise InputError(f"{path}: the file is empty. It should hold GeoJSON.")
    try:
        return json.loads(text.replace("\xa0", " "), object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}, column {error.colno}). "
            "Mend it there, or export the file again as GeoJSON."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: a number is too long, or lists nest too deeply. Export it as GeoJSON.") from None


def _check_system(path: Path, crs: object) -> None:
    if crs and not _DEGREES.search(str(crs)):
        details = crs.get("properties") if isinstance(crs, dict) else None
        name = details.get("name", details) if isinstance(details, dict) else crs
        raise InputError(f"{path}: its coordinate system is {quoted(name)}, which is projected or unknown; {_EXPORT}.")
