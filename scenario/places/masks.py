"""A station's horizon mask: how high the skyline stands at each azimuth."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator

from ..limits import MAX_MASK_POINTS
from ..names import quoted

MAX_AZIMUTH_DEG = 360  # either way, as is the next
MAX_ELEVATION_DEG = 90


class Point(NamedTuple):
    azimuth_deg: float  # clockwise from north
    elevation_deg: float


class MaskError(ValueError):
    def __init__(self, point: int, cause: str) -> None:
        super().__init__(cause)
        self.point = point  # its place among those given, from 0


def arrange(points: Sequence[Point]) -> list[Point]:
    """The points by azimuth, from 0 to 360. Those that share one make a wall, and keep their order."""
    if len(points) > MAX_MASK_POINTS:
        raise MaskError(MAX_MASK_POINTS, f"a mask may have at most {MAX_MASK_POINTS:,} points; thin them out")
    _check_walls(points)
    # West of north goes last, so that -180 follows 180.
    east = [each for each in points if each.azimuth_deg >= 0]
    west = [Point(each.azimuth_deg + 360, each.elevation_deg) for each in points if each.azimuth_deg < 0]
    return sorted(east + west, key=lambda each: each.azimuth_deg)


def _check_walls(points: Sequence[Point]) -> None:
    """Only the order of the points says which side of a wall is the higher."""
    falls = sum(after.azimuth_deg < before.azimuth_deg for before, after in pairwise([*points, *points[:1]]))
    is_clockwise = falls <= 1  # one fall is the step across north
    latest: dict[float, int] = {}
    for at, point in enumerate(points):
        earlier = latest.get(point.azimuth_deg, at)
        is_wall = points[earlier].elevation_deg != point.elevation_deg
        if is_wall and not (is_clockwise and earlier == at - 1):
            raise MaskError(
                at,
                f"the azimuth {point.azimuth_deg:g} has two elevations, {points[earlier].elevation_deg:g} and "
                f"{point.elevation_deg:g}; remove one or, if a wall stands there, list the whole mask clockwise "
                "with the two side by side",
            )
        latest[point.azimuth_deg] = at


def _point(pair: object) -> Point:
    if not (isinstance(pair, list | tuple) and len(pair) == 2 and all(type(each) in (int, float) for each in pair)):
        raise ValueError(f"{quoted(pair)} is not two numbers; write each point as [azimuth, elevation], in degrees")
    for name, value, most in ("azimuth", pair[0], MAX_AZIMUTH_DEG), ("elevation", pair[1], MAX_ELEVATION_DEG):
        if not -most <= value <= most:
            raise ValueError(f"the {name} of {quoted(pair)} must be from -{most} to {most}; the azimuth comes first")
    return Point(pair[0] + 0.0, pair[1] + 0.0)  # floats, and no negative zero


def _from_pairs(value: object) -> list[tuple[float, float]]:
    if not isinstance(value, list):
        raise ValueError("write a file name in quotes, or pairs of azimuth and elevation, as in [[0, 2], [90, 15]]")
    return [(each.azimuth_deg, each.elevation_deg) for each in arrange([_point(pair) for pair in value])]


HorizonMask = Annotated[list[tuple[float, float]], BeforeValidator(_from_pairs)]
