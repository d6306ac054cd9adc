"""The keys of a scenario file. Defaults are the values of the `paper` scenario."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from . import limits
from .kinds import settle, stated_kind
from .mission import ObjectiveName
from .names import satellite_name
from .places.masks import HorizonMask
from .products import DEFAULT_PRODUCT, Product, Services, Traits
from .values import (
    Decibels,
    Elevation,
    File,
    Files,
    Latitude,
    Longitude,
    Moment,
    Name,
    NonNegative,
    Patterns,
    Positive,
    Section,
    Whole,
    distinct,
)

DEFAULT_START = datetime(2026, 1, 1, tzinfo=UTC)
Alpha = Annotated[float, Field(ge=0, le=1e6)]
Antennas = Annotated[Whole, Field(ge=1, le=limits.MAX_ANTENNAS)]
BookingSeconds = Annotated[float, Field(ge=0, le=limits.MAX_BOOKING_S)]
Percent = Annotated[float, Field(ge=0, le=100)]
Cores = Annotated[Whole, Field(ge=0, le=10_000)]


class Time(Section):
    start: Moment | None = None  # default: the newest element set, a contact plan's own start, or DEFAULT_START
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


class Shell(Walker):
    name: Name


class Constellation(Section):
    walker: Walker | None = None
    shells: Annotated[list[Shell], Field(min_length=1)] | None = None
    elements: Files | None = None
    include: Patterns = []
    exclude: Patterns = []
    contacts: File | None = None
    satellites: list[Annotated[str, AfterValidator(satellite_name)]] = []
    station_nodes: list[Annotated[Whole, Field(ge=0)]] = []
    sunlight: File | None = None

    @property
    def element_files(self) -> list[Path]:
        return [self.elements] if isinstance(self.elements, Path) else self.elements or []

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("walker", "shells", "elements", "contacts")
        for key, owner in CONSTELLATION_EXTRAS.items():
            if getattr(self, key) and getattr(self, owner) is None:
                raise ValueError(f"{key} goes with {owner}, which is not given; remove it")
        distinct(self.satellites, "satellites")
        distinct((shell.name for shell in self.shells or ()), "shells")
        return self


CONSTELLATION_EXTRAS = {
    "include": "elements",
    "exclude": "elements",
    "satellites": "contacts",
    "station_nodes": "contacts",
    "sunlight": "contacts",
}


class Processor(Section):
    """As its datasheet has it, in place of `alpha`."""

    images_per_s: Positive | None = None
    busy_w: NonNegative | None = None
    idle_w: NonNegative | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model_fields_set >= {"alpha", "images_per_s"}:
            raise ValueError("alpha and images_per_s both say how fast a core is; remove one of them")
        return self


class Hardware(Processor):
    alpha: Alpha = 12.0
    cores: Cores = 1
    power_w: NonNegative = 17.0
    memory_mb: NonNegative = 100_000.0
    battery_wh: NonNegative | None = None
    battery_reserve_pct: Percent = 0.0
    battery_start_pct: Percent = 100.0


class Override(Processor):
    """Hardware for the satellites whose names match. A later override wins."""

    match: Annotated[Patterns, Field(min_length=1)]
    alpha: Alpha | None = None
    cores: Cores | None = None
    power_w: NonNegative | None = None
    memory_mb: NonNegative | None = None
    battery_wh: NonNegative | None = None
    battery_reserve_pct: Percent | None = None
    battery_start_pct: Percent | None = None
    isl_rate_mbps: Positive | None = None
    downlink_rate_mbps: Positive | None = None
    tx_power_w: NonNegative | None = None
    camera: bool | None = None


class Outage(Section):
    satellite: Patterns | None = None
    station: Patterns | None = None
    start: Moment | None = None
    end: Moment | None = None
    start_s: NonNegative | None = None
    end_s: NonNegative | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("satellite", "station")
        for moment, seconds, edge in (self.start, self.start_s, "start"), (self.end, self.end_s, "end"):
            if moment is not None and seconds is not None:
                raise ValueError(f"give only one of {edge} and {edge}_s")
        return self


class Processing(Section):
    cycles_per_bit: Positive = 737.5
    energy_coefficient: Annotated[float, Field(gt=0, le=1)] = 1e-27
    ground_clock_ghz: Positive = 4.5


class Links(Section):
    isl_rate_mbps: Positive = 500.0
    downlink_rate_mbps: Positive = 520.0
    tx_power_w: NonNegative = 10.0
    isl_range_km: NonNegative | None = None  # default: from the radio budget below
    max_links: Annotated[Whole, Field(ge=0, le=100)] | None = None  # at a time, for each satellite
    gain_dbi: Decibels = 27.0
    frequency_ghz: Positive = 26.0
    noise_k: Positive = 290.0
    ebn0_db: Decibels = 6.0
    bandwidth_mhz: Positive | None = None  # if given, Shannon's limit takes the place of ebn0_db


class Site(Section):
    name: Name
    lat_deg: Latitude | None = None
    lon_deg: Longitude | None = None
    alt_m: Annotated[float, Field(ge=-500, le=10_000)] = 0.0
    min_elevation_deg: Elevation | None = None
    horizon_mask: HorizonMask = []  # `load_scenario` puts a file's points in the place of its name
    antennas: Antennas | None = None
    price_per_min: NonNegative | None = None
    carbon_g_per_kwh: NonNegative | None = None
    setup_s: BookingSeconds | None = None
    min_contact_s: BookingSeconds | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lat_deg is None) != (self.lon_deg is None):
            raise ValueError("give both lat_deg and lon_deg")
        return self


STATION_TERMS = ("antennas", "price_per_min", "carbon_g_per_kwh", "setup_s", "min_contact_s")


class Ground(Section):
    stations: Annotated[list[Site], Field(max_length=limits.MAX_STATIONS)] = []
    min_elevation_deg: Elevation = 5.0
    j_per_image: Positive | None = None  # default: from [processing]
    # For stations with no figure of their own.
    antennas: Antennas | None = None
    price_per_min: NonNegative | None = None
    carbon_g_per_kwh: NonNegative | None = None
    setup_s: BookingSeconds = 0.0
    min_contact_s: BookingSeconds = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        distinct((site.name for site in self.stations), "stations")
        return self


class Scenario(Section):
    name: Name
    objective: ObjectiveName = "saving"
    time: Time = Field(default_factory=Time)
    constellation: Constellation
    satellite: Hardware = Field(default_factory=Hardware)
    processing: Processing = Field(default_factory=Processing)
    links: Links = Field(default_factory=Links)
    ground: Ground = Field(default_factory=Ground)
    services: Services = Field(default_factory=Services)
    products: Annotated[list[Product], Field(max_length=limits.MAX_PRODUCTS)] = []
    overrides: list[Override] = []
    outages: list[Outage] = []

    @property
    def has_battery(self) -> bool:
        return self.satellite.battery_wh is not None or any(each.battery_wh is not None for each in self.overrides)

    def settings_by_product(self) -> dict[str, Services]:
        """Each product's keys, laid over those of [services]. The images of no product have the name ""."""
        services = self.services
        if not self.products:
            return {"": services}
        settings = {product.name: services.under(product) for product in self.products}
        if services.regions and all(product.regions for product in self.products):  # no product takes them over
            settings[DEFAULT_PRODUCT] = services
        return settings

    @model_validator(mode="after")
    def _check_services(self) -> Self:
        distinct((product.name for product in self.products), "products")
        is_taken = any(product.name == DEFAULT_PRODUCT for product in self.products)
        if is_taken and self.services.regions and all(product.regions for product in self.products):
            raise ValueError(
                f"services.regions would form the product {DEFAULT_PRODUCT!r}, but a product with regions of its own "
                "has that name; rename it"
            )
        for name, settings in self.settings_by_product().items():
            key = f"products.{name}" if any(product.name == name for product in self.products) else "services"
            if settings.regions and settings.table:
                raise ValueError(f"{key}: with services.table, the table says where images are taken; remove regions")
            if settings.regions and self.constellation.contacts:
                raise ValueError(f"{key}.regions needs orbits, which a contact table lacks; use services.table")
            if not settings.regions and not settings.table:
                raise ValueError(f"{key}: no images are taken. Give it regions, or give [services] regions or a table")
            for place, region in enumerate(settings.regions or ()):  # a table is checked row by row
                try:
                    settle(stated_kind(settings.under(region), name, ""), self.time.cycle_s)
                except ValueError as error:
                    which = region.name or region.country or f"regions[{place}]"
                    is_own = not region.model_fields_set.isdisjoint(Traits.model_fields)
                    raise ValueError(f"{key}, over {which}: {error}" if is_own else f"{key}: {error}") from None
        return self

    @model_validator(mode="after")
    def _check_objective(self) -> Self:
        key = {"cost": "price_per_min", "carbon": "carbon_g_per_kwh"}.get(self.objective)
        if key and all(getattr(each, key) is None for each in (self.ground, *self.ground.stations)):
            raise ValueError(
                f'objective is "{self.objective}", but no station has a {key}; set it under [ground], or by station'
            )
        return self

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.constellation.contacts:
            if self.links.max_links:
                raise ValueError("links.max_links needs orbits to find the nearest; with contacts it can only be 0")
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
        walkers = [self.constellation.walker] if self.constellation.walker else self.constellation.shells or []
        check_size(sum(walker.satellites for walker in walkers), self.time.cycles)
        return self


def check_size(satellites: int, cycles: int) -> None:
    if satellites > limits.MAX_SATELLITES:
        raise ValueError(f"{satellites:,} satellites are over the limit of {limits.MAX_SATELLITES:,}; plan fewer")
    if satellites * cycles > limits.MAX_SATELLITE_CYCLES:
        raise ValueError(
            f"{satellites:,} satellites × {cycles:,} cycles is over the limit of {limits.MAX_SATELLITE_CYCLES:,}; "
            "lower time.cycles"
        )
