"""Shapes on a flat map from −180° to 180°."""

import math

import numpy as np
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ...core.arrays import Floats

WORLD = shapely.box(-180, -90, 180, 90)


def flat_box(west: float, south: float, east: float, north: float) -> BaseGeometry:
    return cut(shapely.box(west, south, east + (360 if west > east else 0), north))


def filled(points: Floats) -> BaseGeometry:
    """All that the ring through these points encloses, as it is drawn."""
    if len(points) < 3:
        return shapely.Polygon()
    return shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)


def cut(shape: BaseGeometry) -> BaseGeometry:
    """Moved onto the map by whole turns, in pieces if need be."""
    if shape.is_empty:
        return shapely.Polygon()
    west, _, east, _ = shape.bounds
    turns = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    pieces = [affinity.translate(shape, -360 * turn).intersection(WORLD) for turn in turns]
    return shapely.union_all([part for part in shapely.get_parts(pieces) if part.area > 0])


def cap(points: Floats, pole: int) -> BaseGeometry:
    """What lies between the pole at this latitude and a line that ends whole turns from where it starts."""
    # From the point nearest the pole, the way there cannot cross the line.
    nearest = int(np.argmax(points[:-1, 1] * pole))
    lap = points[-1] - points[0]
    opened = np.vstack([points[nearest:-1], points[: nearest + 1] + lap])
    return cut(filled(np.vstack([opened, [opened[-1, 0], pole], [opened[0, 0], pole]])))
