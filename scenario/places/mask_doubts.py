"""What a station's masks may say, but are unlikely to mean."""

import math
from collections.abc import Iterator, Sequence, Sized
from itertools import pairwise

from ..geometry.earth import RADIUS_KM
from ..mission import Station

_REFRACTION_DEG = 1.0  # about as far as air bends a signal round the horizon


def doubt_masks(stations: Sequence[Station]) -> list[str]:
    return [*_masks_below_ground(stations), *_open_masks(stations)]


def _masks_below_ground(stations: Sequence[Station]) -> Iterator[str]:
    sunken = [each for each in stations if each.lowest_mask_deg < _sea_horizon_deg(each) - _REFRACTION_DEG]
    for station in sunken[:1]:
        yield (
            f"The mask of {station.name!r} goes down to {station.lowest_mask_deg:g}°, but from {station.alt_m:,g} m "
            f"the Earth hides all below {_sea_horizon_deg(station):.1f}°. Its passes count time when the satellite is "
            f"out of sight. Raise min_elevation_deg, or give the station its alt_m.{_more_like_it(sunken)}"
        )


def _sea_horizon_deg(station: Station) -> float:
    height_km = max(station.alt_m or 0, 0) / 1000
    return 0.0 - math.degrees(math.acos(RADIUS_KM / (RADIUS_KM + height_km)))


def _open_masks(stations: Sequence[Station]) -> Iterator[str]:
    """One that lists only an obstacle raises the whole horizon to that obstacle's edges."""
    gaps = [(each, gap) for each in stations if (gap := _raised_gap_deg(each))]
    for station, (since_deg, until_deg) in gaps[:1]:
        yield (
            f"The horizon mask of {station.name!r} has no point for over half a turn, from the azimuth {since_deg:g}° "
            f"clockwise to {until_deg:g}°, so it runs straight between those two. If the view is open there, add a low "
            f"point beside each.{_more_like_it(gaps)}"
        )


def _raised_gap_deg(station: Station) -> tuple[float, float] | None:
    """The ends of a side that is longer than half a turn, and rises above the flat mask."""
    points = list(zip(station.mask_azimuths_deg, station.mask_elevations_deg, strict=True))
    if not points or points[-1][0] - points[0][0] == 360:  # all the way round, so its long sides are meant
        return None
    first_again = points[0][0] + 360, points[0][1]
    for (since_deg, since_height_deg), (until_deg, until_height_deg) in pairwise([*points, first_again]):
        is_raised = max(since_height_deg, until_height_deg) > (station.min_elevation_deg or 0)
        if until_deg - since_deg > 180 and is_raised:
            return since_deg, until_deg % 360
    return None


def _more_like_it(found: Sized) -> str:
    return f" ({len(found) - 1:,} more like it)" if len(found) > 1 else ""
