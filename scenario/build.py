"""From a scenario to a mission, in two steps: the slow geometry, then the hardware and sizes."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from .contact_table import Network, read_contacts, with_rates
from .errors import InputError
from .geography import Geography, feature, survey
from .mission import Contacts, Groups, Horizon, Ints, Mission, Satellite, Station, Workload
from .names import natural_order
from .progress import QUIET, Progress
from .schema import Ground, Links, Scenario, Walker, check_size
from .service_table import merge_groups, read_services


@dataclass(frozen=True, eq=False)
class Geometry:
    """The part of a mission that processors, power, memory, sizes and deadlines do not change."""

    network: Network
    images: Ints | None = None  # counts by (cycle, satellite); None where services come from a table
    geography: Geography | None = None


def build_mission(scenario: Scenario, progress: Progress = QUIET, geometry: Geometry | None = None) -> Mission:
    """`geometry`, if given, must come from a scenario with the same `geometry_key`."""
    geometry = geometry or build_geometry(scenario, progress)
    time, links, processing, network = scenario.time, scenario.links, scenario.processing, geometry.network
    hardware = scenario.satellite.model_dump() | links.model_dump(
        include={"tx_power_w", "isl_rate_mbps", "downlink_rate_mbps"}
    )
    return Mission(
        scenario.name,
        Horizon(time.start, time.cycle_s, time.cycles, time.periodic),
        Workload(
            scenario.services.raw_mb,
            processing.cycles_per_bit,
            processing.energy_coefficient,
            processing.ground_clock_ghz * 1e9,
        ),
        tuple(Satellite(name, **hardware) for name in network.satellites),
        _stations(scenario.ground, network.stations),
        with_rates(network.contacts, links.isl_rate_mbps, links.downlink_rate_mbps),
        _groups(scenario, geometry, progress),
        geometry.geography,
    )


def geometry_key(scenario: Scenario) -> Hashable:
    """Equal for scenarios that can share one `Geometry`, as long as their files do not change."""
    shaping = scenario.model_dump_json(
        include={
            "time": {"start", "cycle_s", "cycles"},
            "constellation": True,
            "ground": True,
            "services": {"regions"},
        }
    )
    return shaping, isl_range_km(scenario.links) if scenario.constellation.walker else None


def build_geometry(scenario: Scenario, progress: Progress = QUIET) -> Geometry:
    constellation = scenario.constellation
    if constellation.walker:
        return _from_orbits(scenario, constellation.walker, progress)
    assert constellation.contacts is not None
    progress.stage("Reading contacts")
    stations = [site.name for site in scenario.ground.stations]
    network = read_contacts(
        constellation.contacts, scenario.time.duration_s, constellation.satellites, stations, progress
    )
    try:
        check_size(len(network.satellites), scenario.time.cycles)
    except ValueError as error:
        raise InputError(f"{constellation.contacts}: {error}.") from None
    return Geometry(network)


def isl_range_km(links: Links) -> float:
    """The range that the scenario states, or else the one that its radio budget allows."""
    if links.isl_range_km is not None:
        return links.isl_range_km
    from .geometry.radio import ebn0_range_km, shannon_range_km

    radio = links.model_dump(include={"tx_power_w", "gain_dbi", "frequency_ghz", "noise_k"})
    if links.bandwidth_mhz is None:
        return ebn0_range_km(**radio, rate_mbps=links.isl_rate_mbps, ebn0_db=links.ebn0_db)
    return shannon_range_km(**radio, rate_mbps=links.isl_rate_mbps, bandwidth_mhz=links.bandwidth_mhz)


def _from_orbits(scenario: Scenario, walker: Walker, progress: Progress) -> Geometry:
    progress.stage("Finding contacts")
    from .geometry.crosslinks import find_crosslinks
    from .geometry.passes import find_passes
    from .geometry.walker import WalkerOrbits

    time = scenario.time
    orbits = WalkerOrbits(
        walker.satellites,
        walker.planes,
        walker.phasing % walker.planes,
        walker.altitude_km,
        walker.inclination_deg,
        pattern=walker.pattern,
        offset_s=(time.start - (walker.epoch or time.start)).total_seconds(),
    )
    stations = natural_order(site.name for site in scenario.ground.stations)
    passes = find_passes(orbits, _stations(scenario.ground, stations), time.duration_s)
    links = find_crosslinks(orbits, isl_range_km(scenario.links), time.duration_s)
    downlink = np.repeat([True, False], [len(passes.source), len(links.source)])
    start_s = np.concatenate([passes.start_s, links.start_s]).clip(0, time.duration_s) + 0.0
    end_s = np.concatenate([passes.end_s, links.end_s]).clip(0, time.duration_s)
    lasts = end_s > start_s
    contacts = Contacts(
        np.concatenate([passes.source, links.source]).astype(np.int64)[lasts],
        np.concatenate([passes.target, links.target]).astype(np.int64)[lasts],
        downlink[lasts],
        start_s[lasts],
        end_s[lasts],
        np.full(int(lasts.sum()), np.nan),
    )
    network = Network(list(orbits.names), stations, contacts)
    if not scenario.services.regions:
        return Geometry(network, geography=survey(orbits, time.duration_s, []))

    progress.stage("Finding images")
    from .geometry.imaging import Box, find_images
    from .geometry.polygons import flat_box

    images = find_images(orbits, [Box(*region.bbox) for region in scenario.services.regions], time.duration_s)
    cycle = (images.time_s // time.cycle_s).astype(np.int64).clip(0, time.cycles - 1)
    counts = np.bincount(cycle * walker.satellites + images.satellite, minlength=time.cycles * walker.satellites)
    regions = [feature(region.name or "", flat_box(*region.bbox)) for region in scenario.services.regions]
    return Geometry(network, counts.reshape(time.cycles, walker.satellites), survey(orbits, time.duration_s, regions))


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
    return tuple(placed.get(name, Station(name)) for name in names)


def _groups(scenario: Scenario, geometry: Geometry, progress: Progress) -> Groups:
    services = scenario.services
    if services.table:
        return read_services(services.table, geometry.network.satellites, scenario.time.cycles, services, progress)
    assert geometry.images is not None
    cycle, satellite = np.nonzero(geometry.images)
    if not len(cycle):
        raise InputError(
            f"{scenario.name}: no satellite passes over services.regions within the horizon, so there is nothing to "
            "plan. Raise time.cycles, or check that each bbox is [west, south, east, north]."
        )
    sizes = (np.full(len(cycle), size) for size in (services.raw_mb, services.processed_mb, services.deadline_cycles))
    return merge_groups(Groups(satellite, cycle, geometry.images[cycle, satellite], *sizes))
