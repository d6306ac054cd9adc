"""Which part of the Earth a ring of longitudes and latitudes encloses. docs/regions.md states the rule.

Each edge goes the short way round, unless that is unlikely and the ring makes sense as drawn on a flat map. The choice
rests on the steps between positions, so it is the same wherever the ring starts and whichever way it runs.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from ...core.arrays import Floats
from .edges import Edges, measure
from .flat_map import WORLD, cap, cut, filled

_ROUNDING_DEG = 1e-3
_SLIVER_DEG = 2  # at most this wide,
_SLIVER_RATIO = 5  # and over this many times as tall
_PLAIN_CROSSING_DEG = 10  # a step over the seam that raises no doubt
_WIDE_GAP_DEG = 90  # an edge this long even the short way is no mere step over the seam
_CROSSED_SHARE = 0.1  # of a ring's area; real outlines often cross themselves in lesser loops


@dataclass(frozen=True, eq=False)
class Reading:
    shape: BaseGeometry
    pole: int = 0  # the latitude of the pole that the ring circles without touching it, if it does
    other: BaseGeometry | None = None  # a second reading that is plausible too
    doubt: str = ""  # with {taken} and {other} for their areas


def read_ring(positions: ArrayLike) -> Reading:
    """Raises ValueError for a ring that cannot be an outline."""
    points = np.asarray(positions, dtype=np.float64)[:, :2]
    if np.ptp(points[:, 0]) <= 180:
        return _narrow(points)
    reading = _wide(measure(points))
    return replace(reading, pole=0) if reading.pole and reading.pole in points[:, 1] else reading


def _narrow(points: Floats) -> Reading:
    shape = filled(points) if abs(points[:, 0]).max() <= 180 else cut(filled(points))
    # Where a ring crosses itself, the areas of its loops cancel.
    if shape.area and shapely.Polygon(points).area < (1 - _CROSSED_SHARE) * shape.area:
        return Reading(shape, doubt="a ring crosses itself, and its loops enclose {taken}. Check its corners' order")
    return Reading(shape)


def _wide(edges: Edges) -> Reading:
    short = _the_short_way(edges)
    if not edges.can_be_drawn():
        return short
    drawn = cut(filled(edges.written))
    if edges.double_back() or not short.shape.area:
        return Reading(drawn)
    if math.isclose(drawn.area, short.shape.area):  # as when an outline is closed along the pole
        return short

    gap_deg = edges.gaps_deg.max()
    are_whole_turns = gap_deg < _ROUNDING_DEG
    cause = f"an edge spans {edges.spans_deg[edges.gaps_deg.argmax()]:g}° of longitude"
    short_way = "the short way, round the pole" if short.pole else f"the short way, over {gap_deg:g}°"
    if _is_likelier_drawn(edges):
        if are_whole_turns:
            return Reading(drawn)
        remedy = "To confirm it, add a position in that edge's middle. Otherwise cut the polygon in two there"
        return Reading(drawn, other=short.shape, doubt=_doubt(cause, "the long way", short_way, remedy))
    is_small_step = gap_deg <= _PLAIN_CROSSING_DEG and gap_deg < edges.width_deg / 2
    if is_small_step and not are_whole_turns and not short.pole:
        return short
    remedy = "For the long way, add a position in the middle of each such edge"
    return Reading(short.shape, short.pole, drawn, _doubt(cause, short_way, "the long way", remedy))


def _the_short_way(edges: Edges) -> Reading:
    if not edges.laps:
        return Reading(cut(filled(edges.short)))
    lat_deg = edges.short[:, 1]
    touched = [pole for pole in (90, -90) if pole in lat_deg]
    mean_lat_deg = np.average((lat_deg[:-1] + lat_deg[1:]) / 2, weights=edges.steps[:, 0])
    nearer = 90 if mean_lat_deg > -1e-6 else -90
    pole = touched[0] if len(touched) == 1 else nearer
    shape = cap(edges.short, pole)
    if len(touched) == 1 or (lat_deg * pole > 0).all():
        return Reading(shape, pole)
    sides = ("to the north", "to the south") if pole > 0 else ("to the south", "to the north")
    remedy = "To say which, take the outline along the 180° meridian to the pole, and back"
    return Reading(shape, pole, WORLD.difference(shape), _doubt("a ring circles the Earth", *sides, remedy))


def _doubt(cause: str, taken: str, other: str, remedy: str) -> str:
    return f"{cause}. Taken {taken}, the ring encloses {{taken}}; {other}, it would enclose {{other}}. {remedy}"


def _is_likelier_drawn(edges: Edges) -> bool:
    if edges.gaps_deg.max() >= _ROUNDING_DEG and edges.tangle():  # a spike along the seam is usual
        return True
    has_wide_gaps = bool(edges.gaps_deg.min() > _WIDE_GAP_DEG)
    if edges.laps:
        lat_deg = edges.written[:, 1]
        return _is_box_like(edges) or (has_wide_gaps and lat_deg.min() < 0 < lat_deg.max())
    return _has_slivers(edges) or _overruns_the_map(edges) or (has_wide_gaps and _stops_at_the_seam(edges))


def _is_box_like(edges: Edges) -> bool:
    """Whether at both ends of each long edge the ring turns steeply to the same side, north or south."""
    before, after = edges.beside(edges.steps)
    steep = (abs(before[:, 1]) > abs(before[:, 0])) & (abs(after[:, 1]) > abs(after[:, 0]))
    return bool((steep & (before[:, 1] * after[:, 1] < 0)).all())


def _has_slivers(edges: Edges) -> bool:
    """Whether the short way it is a sliver, or ends in slivers, as does a band whose sides have notches."""
    if _is_sliver(edges.width_deg, np.ptp(edges.written[:, 1])):
        return True
    side_widths_deg, side_heights_deg = abs(np.vstack(edges.beside(edges.steps))).T
    has_upright_sides = _is_box_like(edges) and side_widths_deg.max() < _ROUNDING_DEG
    return has_upright_sides and _is_sliver(edges.gaps_deg.max(), side_heights_deg.min())


def _is_sliver(width_deg: float, height_deg: float) -> bool:
    return width_deg <= _SLIVER_DEG and height_deg > _SLIVER_RATIO * width_deg


def _overruns_the_map(edges: Edges) -> bool:
    """A web map that is zoomed out lets a box be drawn past both edges of the world."""
    lon_deg = edges.written[:, 0]
    return bool(np.ptp(lon_deg) > 360 + _SLIVER_DEG and lon_deg.max() >= _next_seam_deg(lon_deg.min()) + 360)


def _stops_at_the_seam(edges: Edges) -> bool:
    """Whether even the short way it does not cross the seam, so that its ±180 would have the wrong sign."""
    lon_deg = edges.short[:, 0]
    seam_deg = _next_seam_deg(lon_deg.min())
    return bool(seam_deg in (lon_deg.min(), lon_deg.max()))


def _next_seam_deg(lon_deg: float) -> float:
    """The first 180° meridian here or further east."""
    return math.ceil((lon_deg + 180) / 360) * 360 - 180
