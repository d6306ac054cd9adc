"""From a scenario to a mission, in two steps: the slow geometry, then the hardware and sizes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.progress import QUIET, Progress
from .elements.files import files_label
from .fleet import Fleet, build_fleet
from .images import find_product_images, group_images, read_groups
from .mission import Horizon, Mission, Station, Workload
from .names import natural_order
from .places.geography import Geography, survey
from .schema import STATION_TERMS, Ground, Links, Scenario, check_size
from .tables.contacts import Network, with_rates
from .tables.sunlight import COLUMNS, read_sunlight

if TYPE_CHECKING:
    from .geometry.imaging import Images

# The keys that shape the geometry.
_PLACE_KEYS = {"name", "bbox", "country", "file", "layer", "where"}
_SITE_KEYS = {"name", "lat_deg", "lon_deg", "alt_m", "min_elevation_deg", "horizon_mask"}
_CAMERA_KEYS = {"swath_km", "daylight_only", "per_second"}


@dataclass(frozen=True, eq=False)
class Geometry:
    """The part of a mission that hardware, outages, sizes and deadlines do not change."""

    start: datetime
    network: Network
    images: Images | None = None  # None where services come from a table
    geography: Geography | None = None
    sunlit_s: Floats | None = None  # only from orbits, and only for a scenario with a battery


def build_mission(scenario: Scenario, progress: Progress = QUIET, geometry: Geometry | None = None) -> Mission:
    """`geometry`, if given, must come from a scenario with the same `geometry_key`."""
    geometry = geometry or build_geometry(scenario, progress)
    time, processing, network = scenario.time, scenario.processing, geometry.network
    fleet = build_fleet(scenario, network.satellites, network.stations, geometry.start, progress)
    contacts = network.contacts
    if scenario.links.max_links == 0:
        contacts = contacts.select(contacts.downlink)
    if geometry.images is None:
        groups, taken_s = read_groups(scenario, geometry.start, fleet, progress)
    else:
        groups, taken_s = group_images(scenario, geometry.images, geometry.start, fleet, progress)
    return Mission(
        scenario.name,
        Horizon(geometry.start, time.cycle_s, time.cycles, time.periodic),
        Workload(
            scenario.services.raw_mb,
            processing.cycles_per_bit,
            processing.energy_coefficient,
            processing.ground_clock_ghz * 1e9,
            scenario.ground.j_per_image,
        ),
        fleet.satellites,
        _stations(scenario.ground, network.stations),
        with_rates(fleet.around_outages(contacts), fleet.satellites),
        groups,
        geometry.geography,
        _sunlit_s(scenario, geometry, fleet, progress),
        taken_s,
        scenario.objective,
    )


def geometry_key(scenario: Scenario) -> Hashable:
    """Equal for scenarios that can share one `Geometry`, as long as their files do not change."""
    shaping = scenario.model_dump_json(
        include={
            "time": {"start", "cycle_s", "cycles"},
            "constellation": True,
            "links": {"max_links"},
            "ground": {"min_elevation_deg": True, "stations": {"__all__": _SITE_KEYS}},
        }
    )
    imaging = tuple(
        tuple(
            (region.model_dump_json(include=_PLACE_KEYS), settings.under(region).model_dump_json(include=_CAMERA_KEYS))
            for region in settings.regions or ()
        )
        for settings in scenario.settings_by_product().values()
    )
    from_orbits = None if scenario.constellation.contacts else (isl_range_km(scenario.links), scenario.has_battery)
    return shaping, imaging, from_orbits


def build_geometry(scenario: Scenario, progress: Progress = QUIET) -> Geometry:
    if scenario.constellation.contacts:
        from .contact_plans.read import read_network

        progress.stage("Reading contacts")
        network, start = read_network(scenario, progress)
        _check_size(scenario, len(network.satellites))
        return Geometry(start, network)

    from .constellation import build_orbits, find_contacts
    from .geometry.shadow import find_sunlit_s
    from .places.regions import load_regions

    duration_s, links = scenario.time.duration_s, scenario.links
    # First, so that a misspelt country fails at once.
    regions = [load_regions(settings, progress) for settings in scenario.settings_by_product().values()]
    orbits, start = build_orbits(scenario, progress)
    _check_size(scenario, len(orbits.names))
    progress.stage("Finding contacts")
    stations = _stations(scenario.ground, natural_order(site.name for site in scenario.ground.stations))
    network = find_contacts(orbits, stations, isl_range_km(links), links.max_links, duration_s)
    images = None
    if any(regions):
        progress.stage("Finding images")
        images = find_product_images(orbits, regions, start, duration_s)
    features = [region.feature for targets in regions for region in targets]
    geography = survey(orbits, duration_s, [each for at, each in enumerate(features) if each not in features[:at]])
    sunlit_s = None
    if scenario.has_battery:
        progress.stage("Finding eclipses")
        sunlit_s = find_sunlit_s(orbits, start, scenario.time.cycle_s, scenario.time.cycles)
    return Geometry(start, network, images, geography, sunlit_s)


def _check_size(scenario: Scenario, satellites: int) -> None:
    try:
        check_size(satellites, scenario.time.cycles)
    except ValueError as error:
        source = scenario.constellation.contacts or files_label(scenario.constellation.element_files)
        raise InputError(f"{source}: {error}.") from None


def isl_range_km(links: Links) -> float:
    """The range that the scenario states, or else the one that its radio budget allows."""
    if links.isl_range_km is not None:
        return links.isl_range_km
    from .geometry.radio import ebn0_range_km, shannon_range_km

    radio = links.model_dump(include={"tx_power_w", "gain_dbi", "frequency_ghz", "noise_k"})
    if links.bandwidth_mhz is None:
        return ebn0_range_km(**radio, rate_mbps=links.isl_rate_mbps, ebn0_db=links.ebn0_db)
    return shannon_range_km(**radio, rate_mbps=links.isl_rate_mbps, bandwidth_mhz=links.bandwidth_mhz)


def _stations(ground: Ground, names: list[str]) -> tuple[Station, ...]:
    placed = {
        site.name: Station(
            site.name,
            site.lat_deg,
            site.lon_deg,
            site.alt_m,
            ground.min_elevation_deg if site.min_elevation_deg is None else site.min_elevation_deg,
            mask_azimuths_deg=tuple(azimuth_deg for azimuth_deg, _ in site.horizon_mask),
            mask_elevations_deg=tuple(elevation_deg for _, elevation_deg in site.horizon_mask),
        )
        for site in ground.stations
        if site.lat_deg is not None
    }
    usual = ground.model_dump(include=set(STATION_TERMS))
    own = {site.name: site.model_dump(include=set(STATION_TERMS), exclude_none=True) for site in ground.stations}
    return tuple(replace(placed.get(name, Station(name)), **usual | own.get(name, {})) for name in names)


def _sunlit_s(scenario: Scenario, geometry: Geometry, fleet: Fleet, progress: Progress) -> Floats | None:
    if not scenario.has_battery:
        return None
    if scenario.constellation.sunlight:
        return read_sunlight(scenario.constellation.sunlight, fleet.satellites, scenario.time, progress)
    if not scenario.constellation.contacts:
        assert geometry.sunlit_s is not None
        return geometry.sunlit_s
    raise InputError(
        f"{scenario.name}: a battery charges only in sunlight, and a table of contacts has no orbits to find that "
        f"from. Set constellation.sunlight to a CSV file with the columns {', '.join(COLUMNS)}, and a row for every "
        f"cycle from 0 to {scenario.time.cycles - 1} of each satellite with a battery. Or remove battery_wh."
    )
