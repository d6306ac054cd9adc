"""The edges of a ring, measured in two ways: as they are written, and the short way round the Earth."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...core.arrays import Floats, Ints
from ..limits import MAX_RING_TURNS

_GRID_DEG = 2.0**-30  # a tenth of a millimetre; on this grid, whole turns are added without rounding
_MOST_DRAWN_EDGES = 20  # a ring with more long edges than this is not one that was drawn across a map
_WIDEST_DRAWING_DEG = 540
_MEET_ONLY_AT_ENDS = "F********"  # in the notation of shapely.relate


@dataclass(frozen=True, eq=False)
class Edges:
    written: Floats  # longitudes and latitudes; the last repeats the first, and edge i runs from point i
    short: Floats  # the same points, moved by whole turns so that each edge goes the short way
    steps: Floats  # of longitude and latitude along each edge, the short way
    long: Ints  # the edges that span over 180° as written

    @property
    def laps(self) -> int:
        """How often the short way circles the Earth."""
        return round(float(self.short[-1, 0] - self.short[0, 0]) / 360)

    @property
    def spans_deg(self) -> Floats:
        """Of the long edges, as written."""
        return np.asarray(abs(np.diff(self.written[:, 0]))[self.long])

    @property
    def gaps_deg(self) -> Floats:
        """Of the long edges, the short way."""
        return np.asarray(abs(self.steps[self.long, 0]))

    @property
    def width_deg(self) -> float:
        """Of the whole ring, the short way."""
        return float(np.ptp(self.short[:, 0]))

    def beside(self, values: Floats) -> tuple[Floats, Floats]:
        """Of values for all edges, those before and those after the long ones."""
        return values[self.long - 1], values[(self.long + 1) % len(values)]

    def can_be_drawn(self) -> bool:
        """Whether there are long edges, and on a flat map they meet no other part of the ring."""
        corners = self.written[:-1]
        if not 0 < len(self.long) <= _MOST_DRAWN_EDGES:
            return False
        if len(corners) < 3 or np.ptp(corners[:, 0]) > _WIDEST_DRAWING_DEG:
            return False
        for edge in self.long:
            rest = shapely.LineString(np.roll(corners, -edge - 1, axis=0))
            if not shapely.LineString(self.written[edge : edge + 2]).relate_pattern(rest, _MEET_ONLY_AT_ENDS):
                return False
        return True

    def double_back(self) -> bool:
        """Whether a long edge runs straight on into the next, so that the short way it would be a spike."""
        steps = np.diff(self.written, axis=0)
        headings = steps / np.linalg.norm(steps, axis=1, keepdims=True)
        bends = [np.linalg.norm(other - headings[self.long], axis=1) for other in self.beside(headings)]
        return bool(np.min(bends) < 1e-6)

    def tangle(self) -> bool:
        """Whether the short way the ring runs into itself, though as written it does not."""
        path = self.short
        if self.laps:  # twice round, so that it does not matter where the ring starts
            path = np.vstack([path, path[1:] + (path[-1] - path[0])])
        return not shapely.LineString(path).is_simple and shapely.LineString(self.written).is_simple


def measure(points: Floats) -> Edges:
    """Raises ValueError for a ring that winds too often."""
    written = _corners(points)
    spans_deg = np.diff(written[:, 0])
    turns = np.where(abs(spans_deg) > 180 + 4 * _GRID_DEG, -np.round(spans_deg / 360), 0)
    turns_so_far = np.append(0, np.cumsum(turns))
    if np.ptp(turns_so_far) > MAX_RING_TURNS:
        raise ValueError(f"a ring winds round the Earth over {MAX_RING_TURNS} times; split it, or check its positions")
    short = written + np.outer(turns_so_far, [360, 0])
    return Edges(written, short, np.diff(short, axis=0), np.flatnonzero(turns))


def _corners(points: Floats) -> Floats:
    """The closed ring, on the grid, without points that repeat or that merely halve an edge along a meridian."""
    points = np.column_stack([np.round(points[:, 0] / _GRID_DEG) * _GRID_DEG, points[:, 1]])
    points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]
    after = np.roll(points, -1, axis=0) - points
    before = np.roll(after, 1, axis=0)
    is_midpoint = (before[:, 0] == 0) & (after[:, 0] == 0) & (before[:, 1] * after[:, 1] > 0)
    corners = points[~is_midpoint]
    return np.vstack([corners, corners[:1]])
