"""Makes one shape of a polygon's rings: its outlines, holes and islands."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from .earth import MEAN_RADIUS_KM
from .flat_map import WORLD
from .rings import Reading, read_ring

_NEARLY_ALL = 0.999  # of a ring's area; the rest is put down to rounding
_MOSTLY = 0.5


@dataclass(frozen=True, eq=False)
class Polygon:
    shape: BaseGeometry
    doubts: list[str] = field(default_factory=list)  # each names two readings, with their areas


def flat_polygon(rings: Sequence[ArrayLike], outline_first: bool = True) -> Polygon:
    """A ring inside another is a hole, and one inside a hole is an island. Their direction does not matter.

    `outline_first` says that the format promises one outline and then its holes, so that anything else is a doubt.
    Raises ValueError for a ring that cannot be an outline.
    """
    readings = [read_ring(ring) for ring in rings]
    if outline_first and readings[1:]:
        outline, *holes = _band(readings) or readings
        outline = _round_holes(outline, holes)
        readings = [outline, *(_as_hole(hole, outline) for hole in holes)]
    shapes = [reading.shape for reading in readings]
    doubts = [_doubt(reading) for reading in readings if reading.doubt]
    if len(shapes) == 1:
        return Polygon(shapes[0], doubts)
    depths = _depths(shapes, _MOSTLY if outline_first else _NEARLY_ALL)
    shape = _nested(shapes, depths)
    misplaced = [at for at in range(1, len(shapes)) if depths[at] != 1 and shapes[at].area]
    if outline_first and misplaced:
        as_stated = shapes[0].difference(shapely.union_all(shapes[1:]))
        doubts.append(
            f"ring {misplaced[0] + 1} is not a hole in the first ring, so it is taken as an outline, which gives "
            f"{_area(shape)}. As a hole it would leave {_area(as_stated)}. Give each outline a polygon of its own"
        )
    return Polygon(shape, doubts)


def _nested(shapes: list[BaseGeometry], depths: list[int]) -> BaseGeometry:
    shape: BaseGeometry = shapely.Polygon()
    for depth in range(max(depths) + 1):
        level = shapely.union_all([each for each, own in zip(shapes, depths, strict=True) if own == depth])
        shape = shape.difference(level) if depth % 2 else shape.union(level)
    return shape


def area_km2(shape: BaseGeometry) -> float:
    """On a sphere, where the area below a parallel grows with the sine of its latitude."""
    equal_area = shapely.transform(
        shapely.segmentize(shape, 0.5),
        lambda points: np.column_stack([np.radians(points[:, 0]), np.sin(np.radians(points[:, 1]))]),
    )
    return float(equal_area.area * MEAN_RADIUS_KM**2)


def _area(shape: BaseGeometry) -> str:
    return f"{float(f'{area_km2(shape):.3g}'):,.12g} km²"


def _doubt(reading: Reading) -> str:
    other = "" if reading.other is None else _area(reading.other)
    return reading.doubt.format(taken=_area(reading.shape), other=other)


def _round_holes(outline: Reading, holes: list[Reading]) -> Reading:
    """Of two readings, the one that holds the holes."""
    if outline.other is None or not holes:
        return outline
    if not all(_holds(outline.other, hole.shape, _NEARLY_ALL) for hole in holes):
        return outline
    if all(_holds(outline.shape, hole.shape, _NEARLY_ALL) for hole in holes):
        return outline
    doubt = (
        "the first ring can be read in two ways. Taken so that it holds the others, it encloses {taken}; otherwise "
        "{other}. If they are not holes, give each a polygon of its own"
    )
    return Reading(outline.other, other=outline.shape, doubt=doubt)


def _as_hole(hole: Reading, outline: Reading) -> Reading:
    """Of two readings, the one that lies in the outline."""
    if hole.other is None:
        return hole
    fitting = [shape for shape in (hole.shape, hole.other) if _holds(outline.shape, shape, _NEARLY_ALL)]
    return Reading(fitting[0]) if len(fitting) == 1 else hole


def _band(readings: list[Reading]) -> list[Reading] | None:
    """If the outline and one other ring both circle the Earth, what lies between them, and then the other holes."""
    circling = [reading for reading in readings if reading.pole]
    if len(circling) != 2 or not readings[0].pole:
        return None
    first, second = circling
    if first.pole == second.pole:
        between = first.shape.symmetric_difference(second.shape)
    else:
        one_cap = first.shape.symmetric_difference(second.shape)
        between = WORLD.difference(one_cap)
    return [Reading(between), *(reading for reading in readings if not reading.pole)]


def _depths(shapes: list[BaseGeometry], share: float) -> list[int]:
    """0 for an outline, 1 for a hole, 2 for an island and so on. `share` of a hole must lie in its outline."""
    areas = shapely.area(shapes)
    tree = shapely.STRtree(shapes)
    depths = [0] * len(shapes)
    for at in np.argsort(-areas):
        for larger in tree.query(shapes[at]):
            needed = _NEARLY_ALL if depths[larger] else share
            if areas[larger] > areas[at] * (1 + 1e-9) and _holds(shapes[larger], shapes[at], needed):
                depths[at] = max(depths[at], depths[larger] + 1)
    return depths


def _holds(outer: BaseGeometry, inner: BaseGeometry, share: float) -> bool:
    shapely.prepare(outer)
    if outer.covers(inner):
        return True
    return bool(outer.intersects(inner) and outer.intersection(inner).area > share * inner.area)
