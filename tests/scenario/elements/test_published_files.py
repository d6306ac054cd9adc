"""Published element files, against Skyfield and against each other."""

import json
import re

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.framelib import itrs
from skyfield.nutationlib import iau2000b_radians

from oecplan.scenario.constellation import find_contacts
from oecplan.scenario.elements.orbits import load_orbits
from oecplan.scenario.elements.recognition import read_elements
from oecplan.scenario.geometry.passes import find_passes
from oecplan.scenario.mission import Station

DAY_S = 86_400
MASK_DEG = 5
pytestmark = pytest.mark.filterwarnings("ignore:.*elements are over 14 days")


def ksat(fetched):
    features = json.loads(fetched("stations/ksat.geojson").read_text())["features"]
    places = [feature["geometry"]["coordinates"] for feature in features]
    return [Station(str(i), place[1], place[0], 0, MASK_DEG) for i, place in enumerate(places)]


def skyfield_km(path, names, start, times_s, timescale):
    lines = [line.strip() for line in path.read_text().splitlines()]
    t = timescale.utc(*start.timetuple()[:5], start.second + times_s)
    t._nutation_angles_radians = iau2000b_radians(t)  # quicker, and nutation cancels between TEME and ITRS
    for at in map(lines.index, names):
        yield EarthSatellite(*lines[at + 1 : at + 3], ts=timescale).at(t).frame_xyz(itrs).km


def skyfield_passes(path, orbits, stations, timescale):
    """Edges by (satellite, station), interpolated between elevations taken each second."""
    passes = {}
    for i, track_km in enumerate(skyfield_km(path, orbits.names, orbits.start, np.arange(DAY_S + 1.0), timescale)):
        for j, station in enumerate(stations):
            site_km, above_km = (wgs84.latlon(station.lat_deg, station.lon_deg, m).itrs_xyz.km for m in (0, 1000))
            sight = track_km - site_km[:, None]
            sine = np.einsum("i,it", above_km - site_km, sight) / np.sqrt(np.einsum("it,it->t", sight, sight))
            excess = sine - np.sin(np.radians(MASK_DEG))
            k = np.flatnonzero(np.diff(excess > 0))
            edges = k + excess[k] / (excess[k] - excess[k + 1])
            passes[i, j] = np.r_[[0] * int(excess[0] > 0), edges, [DAY_S] * int(excess[-1] > 0)].reshape(-1, 2)
    return passes


def edge_errors_s(fetched, timescale):
    """For each pass over 5 s on either side, how far its edges are from the other side's."""
    path, stations = fetched("tle/resource.tle"), ksat(fetched)
    orbits = load_orbits(path, ["SENTINEL*"], [], None, DAY_S)
    found = find_passes(orbits, stations, DAY_S)
    edges = np.c_[found.start_s, found.end_s].clip(0, DAY_S)
    errors = {"skyfield": [], "ours": []}
    for (i, j), theirs in skyfield_passes(path, orbits, stations, timescale).items():
        ours = edges[(found.source == i) & (found.target == j)]
        for side, own, other in ("skyfield", theirs, ours), ("ours", ours, theirs):
            errors[side] += [abs(other - row).max(axis=1).min(initial=np.inf) for row in own if row[1] - row[0] > 5]
    return errors


def test_sentinel_passes_agree_with_skyfield(fetched):
    for errors_s in edge_errors_s(fetched, load.timescale(builtin=True)).values():
        assert len(errors_s) > 1000
        assert max(errors_s) < 1


def test_positions_equal_skyfields_where_ut1_is_utc(fetched):
    path, times_s = fetched("tle/resource.tle"), np.linspace(-240, DAY_S, 7)
    orbits = load_orbits(path, [], [], None, DAY_S)
    timescale = load.timescale(delta_t=32.184 + 37)  # TT - TAI, and the leap seconds since 2017
    expected_km = np.array(list(skyfield_km(path, orbits.names, orbits.start, times_s, timescale)))
    assert abs(orbits.positions_ecef_km(times_s) - expected_km.transpose(0, 2, 1)).max() < 0.001


def planet_contacts(fetched):
    for name in "tle/planet.tle", "omm/celestrak_planet.json":
        orbits = load_orbits(fetched(name), [], [], None, DAY_S)
        contacts = find_contacts(orbits, ksat(fetched), 515.1, None, DAY_S).contacts
        table = np.c_[contacts.downlink, contacts.source, contacts.target, contacts.start_s, contacts.end_s]
        yield (orbits.names, orbits.start), table[np.lexsort(table.T[::-1])]


def test_tle_and_omm_of_one_download_give_the_same_contacts(fetched):
    (tle_fleet, tle), (omm_fleet, omm) = planet_contacts(fetched)
    assert tle_fleet == omm_fleet
    assert len(tle_fleet[0]) == 136
    assert np.array_equal(tle[:, :3], omm[:, :3])
    assert abs(tle - omm)[tle[:, 0] == 1].max() < 0.5


@pytest.mark.parametrize("folder", ["tle", "omm"])
def test_every_published_file_is_read_whole(folder, fetched):
    paths = sorted(fetched(folder).iterdir())
    assert paths
    for path in paths:
        count = len(re.findall(r'^2 \d{5} |"EPOCH"|<EPOCH>|^EPOCH |,U,', path.read_text(), re.MULTILINE))
        assert len(read_elements(path)) == count, path
        assert len(load_orbits(path, [], [], None, DAY_S).names) == count, path
