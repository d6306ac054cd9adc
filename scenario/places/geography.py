"""What a map of a mission needs: ground tracks and regions. No plan depends on it."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ...core.arrays import Floats

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from ..geometry.orbits import Orbits

Feature: TypeAlias = dict[str, Any]  # GeoJSON with a `name`; cut at the antimeridian, outer rings anticlockwise

MOST_POINTS = 400_000
_OVERRUN_S = 240  # the last sample lies at most this far beyond the horizon; stored tracks rely on that


@dataclass(frozen=True, eq=False)
class Geography:
    step_s: float  # between samples, of which the first is at the horizon's start
    lat_deg: Floats  # (satellites, samples)
    lon_deg: Floats
    regions: list[Feature]

    def sample_times_s(self, duration_s: float) -> Floats:
        """For a horizon of this length. Tracks made for a longer one lose their last sample, whose time is unknown."""
        times_s = np.arange(self.lat_deg.shape[1], dtype=np.float64) * self.step_s
        if len(times_s) > math.ceil(duration_s / self.step_s) + 1:
            return times_s[:-1]
        return np.minimum(times_s, duration_s + _OVERRUN_S)

    def to_json(self) -> str:
        tracks = {"step_s": self.step_s, "lat_deg": self.lat_deg.tolist(), "lon_deg": self.lon_deg.tolist()}
        return json.dumps(tracks | {"regions": self.regions}, separators=(",", ":")) + "\n"

    @staticmethod
    def from_json(text: str | bytes, satellites: int) -> Geography:
        """Raises ValueError unless the text is what `to_json` writes for this many satellites."""
        try:
            found = json.loads(text)
            tracks = np.array([found["lat_deg"], found["lon_deg"]], dtype=np.float64)
            named = all(isinstance(f["properties"]["name"], str) and f["geometry"]["type"] for f in found["regions"])
            if named and tracks.ndim == 3 and len(tracks[0]) == satellites and 0 < found["step_s"] < math.inf:
                return Geography(float(found["step_s"]), tracks[0], tracks[1], found["regions"])
        except (KeyError, TypeError, ValueError):
            pass
        raise ValueError(f"it does not hold the tracks of {satellites} satellites")


def survey(orbits: Orbits, duration_s: float, regions: list[Feature]) -> Geography:
    """Tracks sampled each minute, or less often where that would be too many points."""
    from ..geometry.earth import subpoint_deg

    step_s = 60.0 * math.ceil(len(orbits.names) * duration_s / 60 / MOST_POINTS)
    times_s = np.minimum(np.arange(math.ceil(duration_s / step_s) + 1) * step_s, duration_s + _OVERRUN_S)
    lon_deg, lat_deg = subpoint_deg(np.moveaxis(orbits.positions_ecef_km(times_s), 2, 0))
    return Geography(step_s, lat_deg.round(2), lon_deg.round(2), regions)


def feature(name: str, shape: BaseGeometry) -> Feature:
    import shapely

    outline = shapely.orient_polygons(shapely.transform(shape, lambda points: points.round(3)))
    return {"type": "Feature", "properties": {"name": name}, "geometry": json.loads(shapely.to_geojson(outline))}
