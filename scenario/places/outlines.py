"""Makes one outline of the polygons in a map file."""

from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from ...core.errors import InputError
from ...core.progress import Progress
from ..geometry.polygons import Polygon, flat_polygon
from .entry import Entry

_SHOWN_DOUBTS = 5


def join_polygons(path: Path, entries: list[Entry], progress: Progress) -> BaseGeometry:
    """Their union, on a flat map."""
    shapes, unused, doubts = [], [], []
    for entry in entries:
        parts = list(entry.parts())
        polygons = [_polygon(entry, rings) for kind, rings in parts if kind == "Polygon"]
        doubts += [f"{entry.path}, {entry.place}: {doubt}." for polygon in polygons for doubt in polygon.doubts]
        found = [polygon.shape for polygon in polygons if polygon.shape.area > 0]
        shapes += found
        if not parts or len(found) < len(parts):
            unused.append(entry)
    if not shapes:
        raise InputError(f"{path}: there is no polygon with an area in it. Draw the region as a Polygon.")
    for doubt in doubts[:_SHOWN_DOUBTS]:
        progress.warn(doubt)
    if more := doubts[_SHOWN_DOUBTS:]:
        progress.warn(f"{path}: {len(more):,} more of its rings can be read in two ways. Check the report's map.")
    if unused:
        place = unused[0].place + (f" and {len(unused) - 1:,} more" if unused[1:] else "")
        progress.warn(f"{unused[0].path}, {place}: points, lines and empty shapes have no area to image.")
    return shapely.union_all(shapes)


def _polygon(entry: Entry, rings: object) -> Polygon:
    if not isinstance(rings, list):
        raise entry.error("a polygon is a list of rings, and each ring a list of [longitude, latitude]")
    outlines = [entry.positions(ring) for ring in rings]
    if any(len(ring) < 3 for ring in outlines):
        raise entry.error("a ring has fewer than three positions; add its other corners")
    if not outlines:
        return Polygon(shapely.Polygon())
    try:
        return flat_polygon(outlines, entry.outline_first)
    except ValueError as error:
        raise entry.error(str(error)) from None
