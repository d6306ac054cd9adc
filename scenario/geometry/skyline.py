"""When a satellite is above a horizon mask.

A mask may have many ridges within one arc, so sampling would miss some. Instead, a pass is cut wherever its azimuth
meets a point of the mask. Between two cuts the mask is one straight side, which `narrow` can be trusted with.

A sight is the way from the station to a satellite, in km to the east, to the north and up. Sights come as the
coefficients of arcs, and the rows of pieces index them.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.polynomial.polynomial import polyder

from ...core.arrays import Floats, Ints
from .arcs import dot, evaluate
from .spans import Curve, Pieces, cut, narrow, split


class Skyline:
    def __init__(self, azimuths_deg: Sequence[float], elevations_deg: Sequence[float]) -> None:
        # Three turns and a point at either end, so that north needs no case of its own.
        turns_deg = [np.add(azimuths_deg, turn_deg) for turn_deg in (-360, 0, 360)]
        self._azimuths_deg = np.concatenate([[azimuths_deg[-1] - 720], *turns_deg, [azimuths_deg[0] + 720]])
        self._elevations_deg = np.concatenate([elevations_deg[-1:], np.tile(elevations_deg, 3), elevations_deg[:1]])
        self._top_deg = max(elevations_deg)

    def clear_parts(self, sights: Floats, pieces: Pieces) -> Pieces:
        """The parts of the pieces in which the satellite is above the mask."""
        high, low = split(pieces, partial(self._above_top, sights))
        # After these two cuts, the azimuth of a piece moves one way, and by less than half a turn.
        for margin in _turning_clockwise, _moving_away:
            low = Pieces.concatenate(split(low, partial(margin, sights)))
        low = self._cut_at_points(sights, low)
        clear = narrow(low._replace(row=np.arange(len(low.row))), partial(self._above_side, sights, low))
        return Pieces.concatenate([high, clear._replace(row=low.row[clear.row])])

    def _above_top(self, sights: Floats, rows: Ints) -> Curve:
        path = sights.take(rows, axis=-1)
        return lambda fraction: _elevation_deg(evaluate(path, fraction)) - self._top_deg

    def _cut_at_points(self, sights: Floats, pieces: Pieces) -> Pieces:
        path = sights.take(pieces.row, axis=-1)
        first_deg = _azimuth_deg(evaluate(path, pieces.start))
        last_deg = _closest_turn_deg(_azimuth_deg(evaluate(path, pieces.end)), first_deg)
        begin = np.searchsorted(self._azimuths_deg, np.minimum(first_deg, last_deg), side="right")
        stop = np.searchsorted(self._azimuths_deg, np.maximum(first_deg, last_deg), side="right")

        # One row for each point that a piece meets.
        piece = np.repeat(np.arange(len(begin)), stop - begin)
        place_in_piece = np.arange(len(piece)) - np.searchsorted(piece, piece)
        azimuth = np.radians(self._azimuths_deg[begin[piece] + place_in_piece])
        right_of_point_km = path[:, 0, piece] * np.cos(azimuth) - path[:, 1, piece] * np.sin(azimuth)
        return cut(pieces, piece, partial(evaluate, right_of_point_km))

    def _above_side(self, sights: Floats, pieces: Pieces, which: Ints) -> Curve:
        """The degrees above the mask, for pieces that each stay over one of its sides."""
        path = sights.take(pieces.row[which], axis=-1)
        middle_deg = _azimuth_deg(evaluate(path, (pieces.start[which] + pieces.end[which]) / 2))
        right = np.searchsorted(self._azimuths_deg, middle_deg, side="right")
        left_deg, foot_deg = self._azimuths_deg[right - 1], self._elevations_deg[right - 1]
        width_deg, rise_deg = self._azimuths_deg[right] - left_deg, self._elevations_deg[right] - foot_deg

        def margin(fraction: Floats) -> Floats:
            sight = evaluate(path, fraction)
            share = (_closest_turn_deg(_azimuth_deg(sight), middle_deg) - left_deg) / width_deg
            excess_deg: Floats = _elevation_deg(sight) - (foot_deg + rise_deg * np.clip(share, 0, 1))
            return excess_deg

        return margin


def _turning_clockwise(sights: Floats, rows: Ints) -> Curve:
    path = sights.take(rows, axis=-1)
    velocity = np.asarray(polyder(path), np.float64)

    def margin(fraction: Floats) -> Floats:
        (east, north, _), (eastward, northward, _) = evaluate(path, fraction), evaluate(velocity, fraction)
        turning: Floats = north * eastward - east * northward
        return turning

    return margin


def _moving_away(sights: Floats, rows: Ints) -> Curve:
    """From the vertical above the station, close to which the azimuth swings round within a moment."""
    path = sights.take(rows, axis=-1)[:, :2]
    velocity = np.asarray(polyder(path), np.float64)
    return lambda fraction: dot(evaluate(path, fraction), evaluate(velocity, fraction))


def _azimuth_deg(sight: Floats) -> Floats:
    """From 0 to 360."""
    east, north, _ = sight
    azimuth_deg: Floats = np.degrees(np.arctan2(east, north)) % 360
    return azimuth_deg


def _elevation_deg(sight: Floats) -> Floats:
    east, north, up = sight
    elevation_deg: Floats = np.degrees(np.arctan2(up, np.hypot(east, north)))
    return elevation_deg


def _closest_turn_deg(azimuth_deg: Floats, other_deg: Floats) -> Floats:
    """The same direction, within half a turn of the other."""
    closest_deg: Floats = azimuth_deg + 360 * np.round((other_deg - azimuth_deg) / 360)
    return closest_deg
