"""The regions that a scenario images."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..geometry.imaging import Area, Box, Camera, Images, estimate_images, find_images
from ..geometry.orbits import Orbits
from ..geometry.polygons import flat_box, flat_polygon
from ..geometry.sun import sun_ecef_km
from ..limits import MAX_IMAGES, MAX_TABLE_BYTES
from ..names import printable_name
from ..products import Region, Services
from ..text import read_text
from .countries import find_country
from .entry import Entry
from .geography import Feature, feature
from .geojson import read_features

_MAP_POINTS = 20_000  # a finer outline is simplified for the map


@dataclass(frozen=True, eq=False)
class Target:
    area: Area  # where a ground track must be, so with the swath
    feature: Feature
    per_second: float
    daylight_only: bool


def load_regions(services: Services, progress: Progress = QUIET) -> list[Target]:
    """One for each entry of `services.regions`, in order."""
    return [_target(region, services.under(region), progress) for region in services.regions or ()]


def region_names(services: Services) -> list[str]:
    """One for each entry of `services.regions`. A box without a name is called by its place."""
    return [_name(region) or f"box {place}" for place, region in enumerate(services.regions or (), 1)]


def _name(region: Region) -> str:
    if region.name or region.bbox:
        return region.name or ""
    return printable_name(region.file.stem) if region.file else find_country(region.country or "")[0]


def find_region_images(orbits: Orbits, regions: list[Target], start: datetime, duration_s: float) -> Images:
    """Where regions overlap, the first one counts."""
    return find_images(orbits, [region.area for region in regions], duration_s, _cameras(regions, start))


def limit_images(orbits: Orbits, by_product: list[list[Target]], start: datetime, duration_s: float) -> None:
    """Raises InputError if all products together would take too many."""
    per_second = sum(max((region.per_second for region in regions), default=0) for regions in by_product)
    if len(orbits.names) * duration_s * per_second <= MAX_IMAGES:
        return
    expected = sum(
        estimate_images(orbits, [region.area for region in regions], duration_s, _cameras(regions, start))
        for regions in by_product
    )
    if expected > MAX_IMAGES:
        raise InputError(
            f"The regions would give about {expected / 1e6:,.0f} million images, over the limit of "
            f"{MAX_IMAGES / 1e6:g} million. Lower services.per_second or time.cycles, or choose smaller regions."
        )


def _cameras(regions: list[Target], start: datetime) -> list[Camera]:
    return [Camera(each.per_second, partial(sun_ecef_km, start) if each.daylight_only else None) for each in regions]


def _target(region: Region, settings: Services, progress: Progress) -> Target:
    if region.bbox:
        shape = flat_box(*region.bbox)
    elif region.file:
        shape = _read_outline(region.file, progress)
    else:
        _, shape = find_country(region.country or "")
    margin_km = settings.swath_km / 2
    area: Area
    if region.bbox and not margin_km:
        area = Box(*region.bbox)
    else:
        from ..geometry.outline import Outline

        area = Outline(shape, margin_km)
    drawn = shape.simplify(0.02) if shapely.get_num_coordinates(shape) > _MAP_POINTS else shape
    return Target(area, feature(_name(region), drawn), settings.per_second, settings.daylight_only)


def _read_outline(path: Path, progress: Progress) -> BaseGeometry:
    """The union of the file's polygons."""
    polygons, unused = [], []
    for entry in read_features(path, read_text(path, MAX_TABLE_BYTES, progress)):
        parts = list(entry.parts())
        found = [_polygon(entry, rings, progress) for kind, rings in parts if kind == "Polygon"]
        found = [polygon for polygon in found if polygon.area > 0]
        polygons += found
        if not parts or len(found) < len(parts):
            unused.append(entry.number)
    if not polygons:
        raise InputError(f"{path}: there is no polygon with an area in it. Draw the region as a Polygon.")
    if unused:
        more = f" and {len(unused) - 1:,} more" if unused[1:] else ""
        progress.warn(f"{path}, feature {unused[0]}{more}: points, lines and empty shapes have no area to image.")
    return shapely.union_all(polygons)


def _polygon(entry: Entry, rings: object, progress: Progress) -> BaseGeometry:
    if not isinstance(rings, list):
        raise entry.error("a polygon is a list of rings, and each ring a list of [longitude, latitude]")
    outlines = [entry.positions(ring) for ring in rings]
    if any(len(ring) < 3 for ring in outlines):
        raise entry.error("a ring has fewer than three positions; add its other corners")
    if not outlines:
        return shapely.Polygon()
    step_deg = abs(outlines[0][:, 0] - np.roll(outlines[0][:, 0], 1))
    # A step of nearly a whole turn is plainly a crossing. A shorter one may have been meant the long way.
    for long_deg in step_deg[(step_deg > 180) & (step_deg < 350)][:1]:
        progress.warn(
            f"{entry.path}, feature {entry.number}: an edge spans {long_deg:g}° of longitude, and is taken the short "
            f"way round, over {360 - long_deg:g}°. For the long way, add a position in its middle."
        )
    return flat_polygon(outlines)
