"""From a scenario to a mission, in two steps: the slow geometry, then the hardware and sizes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.progress import QUIET, Progress
from .fleet import Fleet, build_fleet
from .mission import Groups, Horizon, Mission, Station, Workload
from .names import natural_order
from .places.geography import Geography, survey
from .schema import Ground, Links, Scenario, check_size
from .tables.captures import inside_cycles, read_captures
from .tables.contacts import Network, with_rates
from .tables.services import read_services
from .tables.sunlight import COLUMNS, read_sunlight

if TYPE_CHECKING:
    from .geometry.imaging import Images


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
    groups, taken_s = _services(scenario, geometry, fleet, progress)
    return Mission(
        scenario.name,
        Horizon(geometry.start, time.cycle_s, time.cycles, time.periodic),
        Workload(
            scenario.services.raw_mb,
            processing.cycles_per_bit,
            processing.energy_coefficient,
            processing.ground_clock_ghz * 1e9,
        ),
        fleet.satellites,
        _stations(scenario.ground, network.stations),
        with_rates(fleet.around_outages(contacts), fleet.satellites),
        groups,
        geometry.geography,
        _sunlit_s(scenario, geometry, fleet, progress),
        taken_s,
    )


def geometry_key(scenario: Scenario) -> Hashable:
    """Equal for scenarios that can share one `Geometry`, as long as their files do not change."""
    shaping = scenario.model_dump_json(
        include={
            "time": {"start", "cycle_s", "cycles"},
            "constellation": True,
            "links": {"max_links"},
            "ground": True,
            "services": {"regions", "swath_km", "daylight_only", "per_second"},
        },
        exclude={"ground": {"antennas"}},
    )
    return shaping, None if scenario.constellation.contacts else (isl_range_km(scenario.links), scenario.has_battery)


def build_geometry(scenario: Scenario, progress: Progress = QUIET) -> Geometry:
    if scenario.constellation.contacts:
        from .contact_plans.read import read_network

        progress.stage("Reading contacts")
        network, start = read_network(scenario, progress)
        _check_size(scenario, len(network.satellites))
        return Geometry(start, network)

    from .constellation import build_orbits, find_contacts
    from .geometry.shadow import find_sunlit_s
    from .places.regions import find_region_images, load_regions

    duration_s, links = scenario.time.duration_s, scenario.links
    regions = load_regions(scenario.services, progress)  # first, so that a misspelt country fails at once
    orbits, start = build_orbits(scenario, progress)
    _check_size(scenario, len(orbits.names))
    progress.stage("Finding contacts")
    stations = _stations(scenario.ground, natural_order(site.name for site in scenario.ground.stations))
    network = find_contacts(orbits, stations, isl_range_km(links), links.max_links, duration_s)
    images = None
    if regions:
        progress.stage("Finding images")
        images = find_region_images(orbits, regions, start, duration_s)
    geography = survey(orbits, duration_s, [region.feature for region in regions])
    sunlit_s = None
    if scenario.has_battery:
        progress.stage("Finding eclipses")
        sunlit_s = find_sunlit_s(orbits, start, scenario.time.cycle_s, scenario.time.cycles)
    return Geometry(start, network, images, geography, sunlit_s)


def _check_size(scenario: Scenario, satellites: int) -> None:
    try:
        check_size(satellites, scenario.time.cycles)
    except ValueError as error:
        raise InputError(f"{scenario.constellation.contacts or scenario.constellation.elements}: {error}.") from None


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
        )
        for site in ground.stations
        if site.lat_deg is not None
    }
    antennas = {site.name: site.antennas for site in ground.stations}
    return tuple(
        replace(placed.get(name, Station(name)), antennas=antennas.get(name) or ground.antennas) for name in names
    )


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


def _services(scenario: Scenario, geometry: Geometry, fleet: Fleet, progress: Progress) -> tuple[Groups, Floats | None]:
    """The groups, and when each service's image is taken, if that is known."""
    services, time, images = scenario.services, scenario.time, geometry.images
    if services.table:
        groups = read_services(services.table, geometry.network.satellites, time.cycles, services, progress)
        for satellite in groups.satellite[~fleet.has_camera[groups.satellite]][:1]:
            raise InputError(
                f"{services.table} has services on {fleet.satellites[satellite].name!r}, but an override gives it no "
                "camera. Remove those rows, or the override."
            )
        return groups, read_captures(services.captures, groups, time.cycle_s, progress) if services.captures else None
    assert images is not None and services.regions is not None
    taken = fleet.imaging(images.satellite, images.time_s.astype(np.float64))
    if not taken.any():
        raise InputError(
            f"{scenario.name}: no satellite passes over services.regions within the horizon, with a camera that is on, "
            "so there is nothing to plan. Raise time.cycles, services.swath_km or services.per_second, drop "
            "daylight_only, or check that each bbox is [west, south, east, north]."
        )
    return _group_images(scenario, images.select(taken))


def _group_images(scenario: Scenario, images: Images) -> tuple[Groups, Floats]:
    """The groups, and when each of their services' images is taken."""
    services, time = scenario.services, scenario.time
    assert services.regions is not None
    keys = "raw_mb", "processed_mb", "deadline_cycles"
    settings = np.array([[services.setting(region, key) for key in keys] for region in services.regions])
    kinds, kind_of_area = np.unique(settings, axis=0, return_inverse=True)
    cycle = (images.time_s // time.cycle_s).astype(np.int64).clip(0, time.cycles - 1)
    taken_s = inside_cycles(images.time_s, cycle, time.cycle_s)

    # Numbering the groups in their order of generation makes one key of five, which sorts far faster.
    shape = time.cycles, int(images.satellite.max()) + 1, len(kinds)
    group = np.ravel_multi_index((cycle, images.satellite, kind_of_area.ravel()[images.area]), shape)
    order = np.lexsort((taken_s, group))
    distinct, count = np.unique(group[order], return_counts=True)
    cycle, satellite, kind = np.unravel_index(distinct, shape)
    raw_mb, processed_mb, deadline_cycles = kinds[kind].T.astype(np.float64, order="C")
    groups = Groups(satellite.copy(), cycle.copy(), count, raw_mb, processed_mb, deadline_cycles.astype(np.int64))
    return groups, taken_s[order]
