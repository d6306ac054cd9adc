"""The regions that a scenario images."""

from dataclasses import dataclass
from datetime import datetime

from .geography import Feature, feature
from .geometry.imaging import Area, Box, Images, find_images
from .geometry.orbits import Orbits
from .geometry.polygons import flat_box
from .progress import Progress
from .schema import Services


@dataclass(frozen=True, eq=False)
class Target:
    area: Area
    feature: Feature


def load_regions(services: Services, progress: Progress) -> list[Target]:
    """One for each entry of `services.regions`, in order."""
    return [Target(Box(*r.bbox), feature(r.name or "", flat_box(*r.bbox))) for r in services.regions or ()]


def find_region_images(orbits: Orbits, regions: list[Target], start: datetime, duration_s: float) -> Images:
    return find_images(orbits, [region.area for region in regions], duration_s)
