"""The keys of a scenario that say which images are taken: [services], its products, and their regions.

A region's own value for a key comes first, then its product's, and then that of [services].
"""

from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from . import limits
from .names import quoted
from .stages import Stage, stages_text
from .values import File, Instant, Name, Positive, Section, Whole, distinct

DEFAULT_PRODUCT = "default"  # of the images that belong to no product, where others do
DEADLINE_KEYS = ("deadline_cycles", "deadline_min")
_MAP_SUFFIXES = (
    *(".geojson", ".geojsonl", ".geojsons", ".json", ".jsonl", ".ndjson", ".kml", ".kmz", ".shp", ".shz", ".zip"),
    *(".wkt", ".txt", ".csv", ".tsv", ".xlsx"),
    *(".dbf", ".fgb", ".gml", ".gpkg", ".gpx", ".gz", ".parquet", ".tab", ".topojson"),  # so that the reader names them
)


def _rounded(priority: float) -> float:
    if round(priority, limits.PRIORITY_DECIMALS) != priority:
        raise ValueError(f"it may have at most {limits.PRIORITY_DECIMALS} decimals; round it")
    return priority


def _box(edges: list[float]) -> list[float]:
    if len(edges) != 4:
        raise ValueError("write four numbers, [west, south, east, north] in degrees")
    west, south, east, north = edges
    if not -90 <= south < north <= 90:
        raise ValueError("the order is [west, south, east, north], with -90 <= south < north <= 90")
    width = round(east - west, 9)
    if max(abs(west), abs(east)) > limits.MAX_LONGITUDE_DEG or not -360 < width <= 360 or not width:
        raise ValueError("west and east must be different longitudes, from -180 to 180 or from 0 to 360")
    if max(abs(west), abs(east)) <= 180:
        return edges
    if width == 360:
        return [-180.0, south, 180.0, north]
    return [round((west + 180) % 360 - 180, 9), south, round(180 - (180 - east) % 360, 9), north]


def _choices(where: object) -> object:
    """One value may stand alone."""
    if not isinstance(where, dict) or not where:
        raise ValueError('write an attribute and its value, such as { NAME = "Fiji" }')
    choices = {key: value if isinstance(value, list) else [value] for key, value in where.items()}
    for key, values in choices.items():
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise ValueError(f"give {quoted(key)} a text, a number, true or false, or a list of them")
    return choices


Deadline = Annotated[Whole, Field(ge=0, le=limits.MAX_DEADLINE_CYCLES)]
Priority = Annotated[float, Field(gt=0, le=limits.MAX_PRIORITY), AfterValidator(_rounded)]
Swath = Annotated[float, Field(ge=0, le=5_000)]
PerSecond = Annotated[float, Field(ge=1e-4, le=1_000)]


class StageKeys(Section):
    name: Name | None = None  # default: its place, from 1
    work: Annotated[float, Field(ge=limits.MIN_QUANTITY, le=1e6)] = 1.0
    keep: Annotated[float, Field(ge=limits.MIN_QUANTITY, le=1)] = 1.0
    output_mb: Positive | None = None


def _named(stages: list[StageKeys]) -> list[StageKeys]:
    named = [stage.model_copy(update={"name": stage.name or str(place)}) for place, stage in enumerate(stages, 1)]
    distinct((stage.name or "" for stage in named), "stages")
    return named


Stages = Annotated[list[StageKeys], Field(max_length=limits.MAX_STAGES), AfterValidator(_named)]


def as_text(stages: list[StageKeys] | None) -> str:
    return stages_text(Stage(**stage.model_dump()) for stage in stages or ())


class Traits(Section):
    """What a region, a product and [services] can all say of their images."""

    raw_mb: Positive | None = None
    processed_mb: Positive | None = None
    deadline_cycles: Deadline | None = None
    deadline_min: Positive | None = None
    priority: Priority | None = None
    stages: Stages | None = None
    swath_km: Swath | None = None
    daylight_only: bool | None = None
    per_second: PerSecond | None = None

    @model_validator(mode="after")
    def _check_deadline(self) -> Self:
        if self.model_fields_set.issuperset(DEADLINE_KEYS):
            raise ValueError("give only one of deadline_cycles and deadline_min")
        return self


class Region(Traits):
    name: Name | None = None
    bbox: Annotated[list[float], AfterValidator(_box)] | None = None
    country: Name | None = None
    file: File | None = None
    layer: Name | None = None
    where: Annotated[dict[str, list[str | bool | int | float]], BeforeValidator(_choices)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("bbox", "country", "file")
        if not self.file and (self.layer or self.where):
            raise ValueError("layer and where choose from a file, so give file too, or remove them")
        return self


def names_file(region: str) -> bool:
    """Whether a region that is written as plain text is a file, and not a country."""
    return region.lower().endswith(_MAP_SUFFIXES)


def spell_out(region: object) -> object:
    """A region may be written as just its country or its file."""
    if isinstance(region, Path):
        return {"file": region}
    return {"country": region} if isinstance(region, str) else region


Regions = Annotated[list[Annotated[Region, BeforeValidator(spell_out)]], Field(min_length=1)]


class Product(Traits):
    name: Name
    regions: Regions | None = None
    since: Instant | None = None
    until: Instant | None = None


class Services(Traits):
    regions: Regions | None = None
    table: File | None = None
    captures: File | None = None
    since: Instant | None = None
    until: Instant | None = None
    raw_mb: Positive = 160.0
    processed_mb: Positive = 16.0
    deadline_cycles: Deadline = 12  # unless `deadline_min` is given
    priority: Priority = 1.0
    swath_km: Swath = 0.0
    daylight_only: bool = False
    per_second: PerSecond = 1.0

    def under(self, own: Product | Region) -> Self:
        """These settings, with a product's or a region's own laid over them."""
        given = {key: value for key, value in own if value is not None and key in Services.model_fields}
        if own.deadline_cycles is not None:
            given["deadline_min"] = None
        return self.model_copy(update=given)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.regions and self.table:
            raise ValueError("give only one of regions and table")
        if self.captures and not self.table:
            raise ValueError("captures goes with table, which is not given; remove it")
        return self
