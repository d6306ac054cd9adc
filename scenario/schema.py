"""The keys of a scenario file. Defaults are the values of the `paper` scenario."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from . import limits
from .names import clean_name, satellite_name


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _utc(value: object) -> datetime:
    """A time without an offset is taken as UTC, and a date as its midnight."""
    try:
        moment = datetime.fromisoformat(value.isoformat() if isinstance(value, date) else value)  # type: ignore[arg-type]
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("write a time such as 2026-04-27T00:00:00Z") from None
    if not 1900 <= moment.year <= 2200:
        raise ValueError("the year must be from 1900 to 2200")
    return moment


def _path(value: object) -> Path:
    if isinstance(value, Path) or (isinstance(value, str) and value.strip() and "\0" not in value):
        return Path(value)
    raise ValueError("write a file name in quotes")


Name = Annotated[str, AfterValidator(clean_name)]
Whole = Annotated[int, BeforeValidator(_whole)]
Moment = Annotated[datetime, BeforeValidator(_utc)]
File = Annotated[Path, BeforeValidator(_path)]
Positive = Annotated[float, Field(ge=limits.MIN_QUANTITY, le=limits.MAX_QUANTITY)]
NonNegative = Annotated[float, Field(ge=0, le=limits.MAX_QUANTITY)]
Decibels = Annotated[float, Field(ge=-200, le=200)]
Elevation = Annotated[float, Field(ge=0, lt=90)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    def _one_of(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            raise ValueError(f"give {'only ' if given else ''}one of {' and '.join(keys)}")


def _distinct(names: Iterable[str], what: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"{times} {what} are named {name!r}; give each a name of its own")


class Time(Section):
    start: Moment = datetime(2026, 1, 1, tzinfo=UTC)
    cycle_s: Annotated[float, Field(ge=0.001, le=1e6)] = 600.0
    cycles: Annotated[Whole, Field(ge=1, le=limits.MAX_CYCLES)] = 287
    periodic: bool = False

    @property
    def duration_s(self) -> float:
        return self.cycle_s * self.cycles


class Walker(Section):
    satellites: Annotated[Whole, Field(ge=1, le=limits.MAX_SATELLITES)] = 24
    planes: Annotated[Whole, Field(ge=1)] = 6
    phasing: Annotated[Whole, Field(ge=0)] = 1
    altitude_km: Annotated[float, Field(ge=100, le=100_000)] = 712.84
    inclination_deg: Annotated[float, Field(ge=0, le=180)] = 98.24
    pattern: Literal["delta", "star"] = "delta"
    epoch: Moment | None = None  # when satellite 0 crosses the equator northward at longitude 0; default: the start

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.satellites % self.planes:
            raise ValueError(
                f"{self.satellites} satellites do not divide into {self.planes} planes; "
                "make satellites a multiple of planes"
            )
        if self.phasing >= max(self.planes, 2):  # a single plane has no phasing, so the default may stand
            raise ValueError(f"phasing is {self.phasing}, but must be from 0 to {self.planes - 1} (planes - 1)")
        return self


class Constellation(Section):
    walker: Walker | None = None
    contacts: File | None = None
    satellites: list[Annotated[str, AfterValidator(satellite_name)]] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("walker", "contacts")
        if self.walker and self.satellites:
            raise ValueError("satellites lists names for a contact table; with walker, remove it")
        _distinct(self.satellites, "satellites")
        return self


class Hardware(Section):
    alpha: Annotated[float, Field(ge=0, le=1e6)] = 12.0
    cores: Annotated[Whole, Field(ge=1, le=10_000)] = 1
    power_w: NonNegative = 17.0
    memory_mb: NonNegative = 100_000.0


class Processing(Section):
    cycles_per_bit: Positive = 737.5
    energy_coefficient: Annotated[float, Field(gt=0, le=1)] = 1e-27
    ground_clock_ghz: Positive = 4.5


class Links(Section):
    isl_rate_mbps: Positive = 500.0
    downlink_rate_mbps: Positive = 520.0
    tx_power_w: NonNegative = 10.0
    isl_range_km: NonNegative | None = None  # default: from the radio budget below
    gain_dbi: Decibels = 27.0
    frequency_ghz: Positive = 26.0
    noise_k: Positive = 290.0
    ebn0_db: Decibels = 6.0
    bandwidth_mhz: Positive | None = None  # if given, Shannon's limit takes the place of ebn0_db


class Site(Section):
    name: Name
    lat_deg: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon_deg: Annotated[float, Field(ge=-180, le=360)] | None = None
    alt_m: Annotated[float, Field(ge=-500, le=10_000)] = 0.0
    min_elevation_deg: Elevation | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lat_deg is None) != (self.lon_deg is None):
            raise ValueError("give both lat_deg and lon_deg")
        return self


class Ground(Section):
    stations: Annotated[list[Site], Field(max_length=limits.MAX_STATIONS)] = []
    min_elevation_deg: Elevation = 5.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        _distinct((site.name for site in self.stations), "stations")
        return self


def _box(edges: list[float]) -> list[float]:
    if len(edges) != 4:
        raise ValueError("write four numbers, [west, south, east, north] in degrees")
    west, south, east, north = edges
    if not -90 <= south < north <= 90:
        raise ValueError("the order is [west, south, east, north], with -90 <= south < north <= 90")
    if max(abs(west), abs(east)) > 180 or west == east or (west, east) == (180, -180):
        raise ValueError("west and east must be different longitudes from -180 to 180")
    return edges


class Region(Section):
    name: Name | None = None
    bbox: Annotated[list[float], AfterValidator(_box)]


class Services(Section):
    regions: Annotated[list[Region], Field(min_length=1)] | None = None
    table: File | None = None
    raw_mb: Positive = 160.0
    processed_mb: Positive = 16.0
    deadline_cycles: Annotated[Whole, Field(ge=0, le=limits.MAX_DEADLINE_CYCLES)] = 12

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("regions", "table")
        if self.regions and self.processed_mb > self.raw_mb:  # a table is checked row by row
            raise ValueError(f"processed_mb ({self.processed_mb:g}) exceeds raw_mb ({self.raw_mb:g}); lower it")
        return self


class Scenario(Section):
    name: Name
    time: Time = Field(default_factory=Time)
    constellation: Constellation
    satellite: Hardware = Field(default_factory=Hardware)
    processing: Processing = Field(default_factory=Processing)
    links: Links = Field(default_factory=Links)
    ground: Ground = Field(default_factory=Ground)
    services: Services

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.constellation.walker is None:
            if self.services.regions:
                raise ValueError("services.regions needs orbits, which a contact table lacks; use services.table")
            return self
        if not self.ground.stations:
            raise ValueError(
                "ground.stations is needed to compute contacts; add, for example, "
                'stations = [{ name = "Kiruna", lat_deg = 67.857, lon_deg = 20.964 }] under [ground]'
            )
        for site in self.ground.stations:
            if site.lat_deg is None:
                raise ValueError(f"ground.stations: {site.name!r} has no position; give its lat_deg and lon_deg")
        if self.time.duration_s > limits.MAX_ORBIT_DAYS * 86_400:
            raise ValueError(f"time.cycles × time.cycle_s is over the limit of {limits.MAX_ORBIT_DAYS} days; lower one")
        check_size(self.constellation.walker.satellites, self.time.cycles)
        return self


def check_size(satellites: int, cycles: int) -> None:
    if satellites > limits.MAX_SATELLITES:
        raise ValueError(f"{satellites:,} satellites are over the limit of {limits.MAX_SATELLITES:,}; plan fewer")
    if satellites * cycles > limits.MAX_SATELLITE_CYCLES:
        raise ValueError(
            f"{satellites:,} satellites × {cycles:,} cycles is over the limit of {limits.MAX_SATELLITE_CYCLES:,}; "
            "lower time.cycles"
        )
