"""Which part of the Earth a ring of longitudes and latitudes encloses. docs/regions.md states the rule.

Each edge goes the short way round, unless that is unlikely and the ring makes sense as drawn on a flat map. The choice
rests on the steps between positions, so it is the same wherever the ring starts and whichever way it runs.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ...core.arrays import Floats, Ints
from ..limits import MAX_RING_TURNS

_WORLD = shapely.box(-180, -90, 180, 90)
_GRID_DEG = 2.0**-30  # a tenth of a millimetre; on this grid, whole turns are added without rounding
_ROUNDING_DEG = 1e-3
_SLIVER_DEG = 2  # at most this wide,
_SLIVER_RATIO = 5  # and over this many times as tall
_PLAIN_CROSSING_DEG = 10
_MOST_DRAWN_EDGES = 20  # a ring with more long edges than this is not one that was drawn across a map


@dataclass(frozen=True, eq=False)
class Reading:
    shape: BaseGeometry
    pole: int = 0  # the latitude of the pole that the ring circles, if it does
    other: BaseGeometry | None = None  # a second reading that is plausible too
    doubt: str = ""  # names both, with {taken} and {other} for their areas


@dataclass(frozen=True, eq=False)
class _Ring:
    points: Floats  # the last repeats the first; edge i runs from point i
    turns: Floats  # for each edge, the whole turns that make it go the short way
    steps: Floats  # of longitude and latitude along each edge, the short way
    long: Ints  # the edges that span over 180° as written

    @property
    def spans_deg(self) -> Floats:
        """Of the long edges, as written."""
        return np.asarray(abs(np.diff(self.points[:, 0]))[self.long])

    @property
    def gaps_deg(self) -> Floats:
        """Of the long edges, the short way."""
        return np.asarray(abs(self.steps[self.long, 0]))

    @property
    def width_deg(self) -> float:
        """Of the whole ring, the short way."""
        return float(np.ptp(np.cumsum(self.steps[:, 0])))

    def beside(self, steps: Floats) -> tuple[Floats, Floats]:
        """The steps before and after each long edge."""
        return steps[self.long - 1], steps[(self.long + 1) % len(steps)]


def read_ring(positions: ArrayLike) -> Reading:
    """Raises ValueError for a ring that cannot be an outline."""
    points = np.asarray(positions, dtype=np.float64)[:, :2]
    if np.ptp(points[:, 0]) <= 180:
        return Reading(_filled(points) if abs(points[:, 0]).max() <= 180 else cut(_filled(points)))
    ring = _measure(points)
    short = _the_short_way(ring)
    if not _can_be_drawn(ring):
        return short
    drawn = cut(_filled(ring.points))
    if _doubles_back(ring) or not short.shape.area:
        return Reading(drawn)
    if math.isclose(drawn.area, short.shape.area):  # as when an outline is closed along the pole
        return short
    return _the_likelier(ring, short, drawn)


def cut(shape: BaseGeometry) -> BaseGeometry:
    """Moved by whole turns onto the map from −180° to 180°, in pieces if need be."""
    if shape.is_empty:
        return shapely.Polygon()
    west, _, east, _ = shape.bounds
    turns = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    pieces = [affinity.translate(shape, -360 * turn).intersection(_WORLD) for turn in turns]
    return shapely.union_all([part for part in shapely.get_parts(pieces) if part.area > 0])


def _the_likelier(ring: _Ring, short: Reading, drawn: BaseGeometry) -> Reading:
    gap_deg = ring.gaps_deg.max()
    are_whole_turns = gap_deg < _ROUNDING_DEG
    edge = f"an edge spans {ring.spans_deg[ring.gaps_deg.argmax()]:g}° of longitude"
    short_way = "the short way, round the pole" if short.pole else f"the short way, over {gap_deg:g}°"
    if _is_likelier_drawn(ring, short):
        if are_whole_turns:
            return Reading(drawn)
        remedy = "To confirm it, add a position in that edge's middle. Otherwise cut the polygon in two there"
        return Reading(drawn, other=short.shape, doubt=_doubt(edge, "the long way", short_way, remedy))
    is_small_step = gap_deg <= _PLAIN_CROSSING_DEG and gap_deg < ring.width_deg / 2
    if is_small_step and not are_whole_turns and not short.pole:
        return short
    remedy = "For the long way, add a position in the middle of each such edge"
    return Reading(short.shape, short.pole, drawn, _doubt(edge, short_way, "the long way", remedy))


def _doubt(cause: str, taken: str, other: str, remedy: str) -> str:
    return f"{cause}. Taken {taken}, the ring encloses {{taken}}; {other}, it would enclose {{other}}. {remedy}"


def _filled(points: Floats) -> BaseGeometry:
    if len(points) < 3:
        return shapely.Polygon()
    return shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)


def _measure(points: Floats) -> _Ring:
    points = np.column_stack([np.round(points[:, 0] / _GRID_DEG) * _GRID_DEG, points[:, 1]])
    points = np.vstack([points, points[:1]])
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    points = _without_midpoints(points)
    steps = np.diff(points, axis=0)
    turns = np.where(abs(steps[:, 0]) > 180 + 4 * _GRID_DEG, -np.round(steps[:, 0] / 360), 0)
    steps[:, 0] += 360 * turns
    return _Ring(points, turns, steps, np.flatnonzero(turns))


def _without_midpoints(points: Floats) -> Floats:
    """Edges that follow each other along a meridian become one."""
    after = np.diff(points, axis=0)
    before = np.roll(after, 1, axis=0)
    is_midpoint = (before[:, 0] == 0) & (after[:, 0] == 0) & (before[:, 1] * after[:, 1] > 0)
    corners = points[:-1][~is_midpoint]
    return np.vstack([corners, corners[:1]])


def _the_short_way(ring: _Ring) -> Reading:
    turns = np.append(0, np.cumsum(ring.turns))
    if np.ptp(turns) > MAX_RING_TURNS:
        raise ValueError(f"a ring winds round the Earth over {MAX_RING_TURNS} times; split it, or check its positions")
    points = ring.points + np.outer(turns, [360, 0])
    if not turns[-1]:
        return Reading(cut(_filled(points)))
    lat_deg = points[:, 1]
    mean_lat_deg = np.dot(ring.steps[:, 0], lat_deg[:-1] + lat_deg[1:]) / (720 * turns[-1])
    touched = [pole for pole in (90, -90) if (lat_deg == pole).any()]
    pole = touched[0] if len(touched) == 1 else 90 if mean_lat_deg > -1e-6 else -90
    cap = _cap(points, pole)
    if len(touched) == 1 or (lat_deg * pole > 0).all():
        return Reading(cap, pole)
    sides = ("to the north", "to the south") if pole > 0 else ("to the south", "to the north")
    remedy = "To say which, take the outline along the 180° meridian to the pole, and back"
    return Reading(cap, pole, _WORLD.difference(cap), _doubt("a ring circles the Earth", *sides, remedy))


def _cap(points: Floats, pole: int) -> BaseGeometry:
    """It is opened at the point nearest the pole, since from there the way to the pole cannot cross the ring."""
    nearest = int(np.argmax(points[:-1, 1] * pole))
    lap = points[-1] - points[0]
    opened = np.vstack([points[nearest:-1], points[: nearest + 1] + lap])
    return cut(_filled(np.vstack([opened, [opened[-1, 0], pole], [opened[0, 0], pole]])))


def _can_be_drawn(ring: _Ring) -> bool:
    """Whether there are long edges, and on a flat map they meet no other part of the ring."""
    points = ring.points[:-1]
    if not 0 < len(ring.long) <= _MOST_DRAWN_EDGES or len(points) < 3 or np.ptp(points[:, 0]) > 540:
        return False
    for edge in ring.long:
        rest = shapely.LineString(np.roll(points, -edge - 1, axis=0))
        if not shapely.LineString(ring.points[edge : edge + 2]).relate_pattern(rest, "F********"):
            return False
    return True


def _doubles_back(ring: _Ring) -> bool:
    """Whether a long edge runs straight on into the next, so that the short way it would be a spike."""
    written = np.diff(ring.points, axis=0)
    heading = written / np.linalg.norm(written, axis=1, keepdims=True)
    return any((np.linalg.norm(other - heading[ring.long], axis=1) < 1e-6).any() for other in ring.beside(heading))


def _is_box_like(ring: _Ring) -> bool:
    """Whether at both ends of each long edge the ring turns steeply to the same side, north or south."""
    before, after = ring.beside(ring.steps)
    steep = (abs(before[:, 1]) > abs(before[:, 0])) & (abs(after[:, 1]) > abs(after[:, 0]))
    return bool((steep & (before[:, 1] * after[:, 1] < 0)).all())


def _is_likelier_drawn(ring: _Ring, short: Reading) -> bool:
    lon_deg, lat_deg = ring.points.T
    if short.pole:
        return _is_box_like(ring) or (lat_deg.min() < 0 < lat_deg.max() and ring.gaps_deg.min() > 90)
    before, after = ring.beside(ring.steps)
    # Only its ends are slivers if the sides of a band have notches.
    has_upright_sides = _is_box_like(ring) and abs(np.append(before[:, 0], after[:, 0])).max() < _ROUNDING_DEG
    side_deg = abs(np.append(before[:, 1], after[:, 1])).min()
    if _is_sliver(ring.width_deg, np.ptp(lat_deg)) or (has_upright_sides and _is_sliver(ring.gaps_deg.max(), side_deg)):
        return True
    # A web map that is zoomed out lets a box be drawn past both edges of the world.
    first_seam_deg = math.ceil((lon_deg.min() + 180) / 360) * 360 - 180
    return bool(np.ptp(lon_deg) > 360 + _SLIVER_DEG and lon_deg.max() >= first_seam_deg + 360)


def _is_sliver(width_deg: float, height_deg: float) -> bool:
    return width_deg <= _SLIVER_DEG and height_deg > _SLIVER_RATIO * width_deg
