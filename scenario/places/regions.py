"""The regions that a scenario images."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..geometry.flat_map import flat_box
from ..geometry.imaging import Area, Box, Camera, Images, estimate_images, find_images
from ..geometry.orbits import Orbits
from ..geometry.sun import sun_ecef_km
from ..limits import MAX_IMAGES
from ..names import printable_name, quoted
from ..products import Region, Services, Traits
from ..tables.headings import Headings
from .choice import choose
from .countries import find_country
from .entry import Entry
from .features import read_map
from .geography import Feature, feature
from .outlines import join_polygons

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
    if not region.file:
        return find_country(region.country or "")[0]
    values = [value for values in (region.where or {}).values() for value in values]
    source = region.layer or region.file.stem
    chosen = ", ".join(map(str, values))
    return printable_name(f"{source} {chosen}" if not any(isinstance(value, str) for value in values) else chosen)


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
        shape = _read_outline(region, region.file, progress)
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


def _read_outline(region: Region, path: Path, progress: Progress) -> BaseGeometry:
    entries = read_map(path, progress, region.layer)
    chosen = choose(path, entries, region.where) if region.where else entries
    _doubt_attributes(region, path, chosen, progress)
    return join_polygons(path, chosen, progress)


def _doubt_attributes(region: Region, path: Path, entries: list[Entry], progress: Progress) -> None:
    """A file gives only the outline, whatever settings its attributes seem to hold."""
    unset = Headings([key for key in Traits.model_fields if key not in region.model_fields_set])
    for name in dict.fromkeys(name for entry in entries for name in entry.properties):
        if name not in (region.where or {}) and (meaning := unset.meaning(name)):
            progress.warn(
                f"{path}: the property {quoted(name)} is not used. Set {meaning.column} on the region, in the scenario."
            )
