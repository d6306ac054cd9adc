"""Passes under a horizon mask, against Skyfield and arithmetic."""

import math
from bisect import bisect_right
from datetime import UTC, datetime

import numpy as np
import pytest
import tomli_w
from skyfield.api import EarthSatellite, load, wgs84

from oecplan.core.progress import HeldWarnings
from oecplan.scenario.geometry.passes import find_passes
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.load import load_mission
from oecplan.scenario.mission import Station

START = datetime(2026, 4, 27, tzinfo=UTC)
TLE = (
    "1 99999U 26001A   26117.00000000  .00000000  00000+0  00000+0 0  9999",
    "2 99999  97.5000 120.0000 0010000  90.0000 270.0000 15.10000000    19",
)
SECONDS = np.arange(1801)
R, MU, SPIN = 6378.137, 398600.4418, 7.292115e-5


def with_checksum(line):
    return line[:-1] + str(sum(int(each) if each.isdigit() else each == "-" for each in line[:-1]) % 10)


@pytest.fixture(scope="module")
def sky():
    """Skyfield's satellite at each second, with UT1 equal to UTC as in oecplan."""
    times = load.timescale(delta_t=69.184).utc(START.year, START.month, START.day, 0, 0, SECONDS)
    return EarthSatellite(*TLE).at(times)


def below(sky, second):
    lat, lon = wgs84.latlon_of(sky[second])
    return float(lat.degrees), float(lon.degrees)


def passes_of(folder, sites):
    (folder / "one.tle").write_text("\n".join(map(with_checksum, TLE)))
    scenario = {
        "time": {"start": START, "cycles": 3},
        "constellation": {"elements": "one.tle"},
        "ground": {"stations": [site | {"name": str(number)} for number, site in enumerate(sites)]},
        "services": {"regions": [{"bbox": [-170, -80, 170, 80]}], "per_second": 0.01},
    }
    (folder / "s.toml").write_text(tomli_w.dumps(scenario))
    contacts = load_mission(folder / "s.toml", progress=HeldWarnings()).contacts
    return [[(each.start_s, each.end_s) for each in contacts.rows() if each.target == at] for at in range(len(sites))]


def height_deg(points, azimuth_deg):
    """Straight between the nearest point on each side."""
    after = bisect_right(points, azimuth_deg, key=lambda point: point[0])
    left, right = points[after - 1], points[after % len(points)]
    return left[1] + (right[1] - left[1]) * ((azimuth_deg - left[0]) % 360) / ((right[0] - left[0]) % 360)


def assert_agrees(sky, site, passes):
    """Only a sample within 0.01 s of a pass's edge may differ."""
    place = wgs84.latlon(site["lat_deg"], site["lon_deg"], site.get("alt_m", 0))
    elevation, azimuth, _ = (sky - place.at(sky.t)).frame_latlon(place)
    seen = elevation.degrees >= site.get("min_elevation_deg", 5)
    for second in np.flatnonzero(seen) if "horizon_mask" in site else ():
        seen[second] = elevation.degrees[second] >= height_deg(site["horizon_mask"], azimuth.degrees[second])
    for start_s, end_s in passes:
        assert seen[(start_s + 0.01 < SECONDS) & (end_s - 0.01 > SECONDS)].all()
    for start_s, end_s in passes:
        seen[(start_s - 0.01 <= SECONDS) & (end_s + 0.01 >= SECONDS)] = False
    assert not seen.any()


def test_a_ridge_cuts_a_pass_in_two(tmp_path, sky):
    lat_deg, lon_deg = below(sky, 600)
    open_view = {"lat_deg": lat_deg, "lon_deg": lon_deg - 12}  # so the satellite goes by in the east
    sites = [
        open_view,
        open_view | {"horizon_mask": [[60, 0], [80, 50], [100, 0]]},
        open_view | {"horizon_mask": [[240, 0], [260, 50], [280, 0]]},  # behind the station
        open_view | {"min_elevation_deg": -2, "alt_m": 4000},
    ]
    found = passes_of(tmp_path, sites)
    (whole,), (before, after), behind, (longer,) = found
    assert (before[0], after[1], behind) == (whole[0], whole[1], [whole])
    assert after[0] - before[1] > 10 and longer[0] < whole[0] - 60
    for site, passes in zip(sites, found, strict=True):
        assert_agrees(sky, site, passes)


def test_rugged_masks_agree_with_skyfield(tmp_path, sky):
    rng, sites = np.random.default_rng(0), []
    for off_track_deg in (0, 0.001, 0.01, 0.1, 1, 3, 8, 15) * 3:
        lat_deg, lon_deg = below(sky, int(rng.integers(300, 1500)))
        azimuths_deg = np.sort(rng.uniform(0, 360, rng.choice([2, 12, 90, 360]))).repeat(
            rng.choice([1, 2])
        )  # 2 for walls
        heights_deg = rng.uniform(-4, rng.choice([40, 90]), len(azimuths_deg))
        site = {"lat_deg": lat_deg, "lon_deg": lon_deg + off_track_deg * int(rng.choice([-1, 1])), "alt_m": 2000}
        mask = np.column_stack([azimuths_deg, heights_deg]).tolist()
        sites.append(site | {"min_elevation_deg": int(rng.choice([-3, 5])), "horizon_mask": mask})
    found = passes_of(tmp_path, sites)
    assert sum(map(len, found)) > 3 * len(sites)
    for site, passes in zip(sites, found, strict=True):
        assert_agrees(sky, site, passes)


def over_the_equator(lat_deg, mask):
    """The passes of a satellite that flies east, in seconds from when it crosses the station's meridian."""
    azimuths_deg, elevations_deg = zip(*mask, strict=True)
    station = Station("g", lat_deg, 40, 0, 0, mask_azimuths_deg=azimuths_deg, mask_elevations_deg=elevations_deg)
    passes = find_passes(WalkerOrbits(1, 1, 0, 7000 - R, 0), [station], 1500)
    crossing_s = math.radians(40) / (math.sqrt(MU / 7000**3) - SPIN)
    return np.column_stack([passes.start_s, passes.end_s]) - crossing_s


@pytest.mark.parametrize(("lat_deg", "facing_deg"), [(-10, 0), (10, 180)])
def test_a_mast_and_a_notch_of_under_a_second(lat_deg, facing_deg):
    # Crossing the meridian, the satellite is 7,000 km × sin 10° from the vertical, less 7.3 km since that is the
    # ellipsoid's normal.
    half_s = math.radians(0.05) * (7000 * math.sin(math.radians(10)) - 7.3) / (7000 * (math.sqrt(MU / 7000**3) - SPIN))
    left, right = (facing_deg - 0.05) % 360, facing_deg + 0.05

    def mask(outside, inside):
        return sorted([(left, outside), (left, inside), (right, inside), (right, outside)], key=lambda point: point[0])

    before, after = over_the_equator(lat_deg, mask(0, 80))
    assert [before[1], after[0]] == pytest.approx([-half_s, half_s], abs=0.002)
    assert over_the_equator(lat_deg, mask(80, 0)).tolist() == [pytest.approx([-half_s, half_s], abs=0.002)]
    assert half_s < 0.5


def test_a_pass_through_the_zenith():
    # Elevation e is met at the central angle acos(R·cos e / r) − e.
    def seconds_at(elevation_deg):
        elevation = math.radians(elevation_deg)
        return (math.acos(R * math.cos(elevation) / 7000) - elevation) / (math.sqrt(MU / 7000**3) - SPIN)

    (whole,) = over_the_equator(0, [(0, 90), (90, 10), (180, 90), (270, 30)])
    assert whole == pytest.approx([-seconds_at(30), seconds_at(10)], abs=0.002)
    (half,) = over_the_equator(0, [(0, 0), (180, 0), (180, 90), (360, 90)])  # a cliff shuts off the west
    assert half == pytest.approx([0, seconds_at(0)], abs=0.002)
