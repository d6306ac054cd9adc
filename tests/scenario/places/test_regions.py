import json
from datetime import UTC, datetime
from importlib.resources import files

import numpy as np
import pytest
import shapely
from skyfield.api import load, load_file, wgs84
from skyfield.framelib import itrs

from oecplan.core.progress import OecplanWarning
from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry.earth import subpoint_deg
from oecplan.scenario.geometry.imaging import Box, Camera, estimate_images
from oecplan.scenario.geometry.sun import sun_ecef_km
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.load import load_mission
from oecplan.scenario.places.countries import find_country
from oecplan.scenario.places.regions import find_region_images, limit_images, load_regions
from oecplan.scenario.products import Services
from tests.support.maps import polygon, ring

START = datetime(2026, 4, 27, tzinfo=UTC)
ORBITS = WalkerOrbits(12, 6, 1, 600, 88, offset_s=7)
WORLD = {"bbox": [-180, -90, 180, 90]}


def targets(*regions, **settings):
    return load_regions(Services(regions=list(regions), **settings))


def images(*regions, duration_s=6000, orbits=ORBITS, **settings):
    return find_region_images(orbits, targets(*regions, **settings), START, duration_s)


def track(times_s):
    """Longitudes and latitudes, shape (times, satellites)."""
    return subpoint_deg(ORBITS.positions_ecef_km(times_s).T)


def taken(found, duration_s=6000):
    grid = np.zeros((duration_s, 12), bool)
    grid[found.time_s.astype(int), found.satellite] = True
    assert grid.sum() == len(found) > 50
    return grid


@pytest.fixture
def saved(tmp_path):
    def save(document):
        (tmp_path / "area.geojson").write_text(json.dumps(document))
        return tmp_path / "area.geojson"

    return save


@pytest.fixture(scope="module")
def ephemeris():
    planets = load_file(str(files("skyfield_data") / "data/de421.bsp"))
    yield planets
    planets.close()


def test_the_paper_keeps_its_services():
    assert load_mission("paper").groups.count.sum() == 109_835


@pytest.mark.parametrize(
    ("names", "lon", "lat"),
    [
        (["USA", "us", "U.S.A.", "United States", "the united states of america"], -100, 40),
        (["UK", "GB", "gbr", "Great Britain"], -1, 52),
        (["Russia", "Russian Federation"], -175, 66.5),
        (["Ivory Coast", "cote d’ivoire", "CÔTE D'IVOIRE"], -5, 7),
        (["Turkey", "Türkiye", "turkiye"], 33, 39),
        (["DRC", "Democratic Republic of the Congo"], 23, -3),
        (["Czech Republic", "Czechia"], 15, 50),
        (["Bosnia & Herzegovina"], 18, 44),
        (["St Lucia", "Saint Lucia"], -60.97, 13.9),
        (["ST"], 6.6, 0.22),
        (["Antarctica"], 12, -90),
    ],
)
def test_countries_by_name_and_code(names, lon, lat):
    for name in names:
        assert targets(name)[0].area.contains(np.array([lon, 0.0]), np.array([lat, -30.0])).tolist() == [True, False]


@pytest.mark.parametrize(("name", "hint"), [("Itlay", "mean Italy"), ("Brasil", "mean Brazil"), ("??", "ISO code")])
def test_an_unknown_country(name, hint):
    with pytest.raises(InputError, match=hint):
        targets(name)


@pytest.mark.parametrize("name", ["Russia", "Antarctica", "Indonesia", "Canada"])
def test_countries_match_testing_every_second(name):
    shape = find_country(name)[1]
    shapely.prepare(shape)
    assert np.array_equal(taken(images(name)), shapely.intersects_xy(shape, *track(np.arange(6000.0))))


def test_holes_the_antimeridian_and_a_pole(saved):
    cap = [[lon, 75] for lon in (0, 90, 179, -90, 0)]
    pacific = [ring(140, -40, -140, 40), ring(170, -10, -160, 20)]
    with pytest.warns(OecplanWarning, match="feature 1: an edge spans .* short way"):
        found = images(saved({"type": "MultiPolygon", "coordinates": [[cap], pacific]}))
    lon, lat = track(np.arange(6000.0))
    hole = (abs(lon % 360 - 185) < 15) & (abs(lat - 5) < 15)
    assert hole.any()
    assert np.array_equal(taken(found), (lat >= 75) | ((abs(lon) >= 140) & (abs(lat) <= 40) & ~hole))


@pytest.mark.parametrize("swath_km", [20, 290, 5000])
@pytest.mark.parametrize("box", [[160, 60, -150, 80], [-40, -88, 60, -70], [100, 85, 179, 90], [-179, -30, -120, 5]])
def test_swath_matches_spherical_trigonometry(box, swath_km):
    west, south, east, north = np.radians(box)
    lon, lat = np.radians(track(np.arange(6000.0)))
    # The nearest point of a box lies on the nearest of its meridians: at an end, or at the foot of the perpendicular.
    between = (lon - west) % (2 * np.pi) <= (east - west) % (2 * np.pi)
    cos_lon = np.where(between, 1, np.maximum(np.cos(lon - west), np.cos(lon - east)))
    foot = np.arctan2(np.sin(lat), np.cos(lat) * cos_lon).clip(south, north)
    cosines = [np.sin(lat) * np.sin(to) + np.cos(lat) * np.cos(to) * cos_lon for to in (foot, south, north)]
    beyond_km = 6371.0088 * np.arccos(np.max(cosines, axis=0).clip(-1, 1)) - swath_km / 2
    wrong = taken(images({"bbox": box, "swath_km": swath_km})) != (beyond_km <= 0)
    assert (abs(beyond_km[wrong]) < 0.011).all()


@pytest.mark.parametrize(("rate", "count"), [(1, 601), (0.1, 61), (1 / 7, 86), (2.5, 1502), (0.0101, 7), (1e-4, 1)])
def test_rates(rate, count):
    found = images(WORLD, per_second=rate, duration_s=600.5)  # count = ceil(600.5 × rate)
    assert found.time_s == pytest.approx(np.repeat(np.arange(count) / rate, 12), abs=1e-6)
    assert np.array_equal(found.satellite, np.tile(np.arange(12), count))


def test_the_first_of_overlapping_regions_sets_the_rate():
    found = images({"bbox": [-180, 30, 180, 90], "per_second": 0.25}, WORLD, per_second=2)
    times_s = np.arange(12_000) / 2
    north = track(times_s)[1] >= 30
    tick, satellite = np.nonzero(~north | (times_s % 4 == 0)[:, None])
    assert np.array_equal(found.time_s, times_s[tick])
    assert np.array_equal(found.satellite, satellite)
    assert np.array_equal(found.area, ~north[tick, satellite])


def test_too_many_images_are_refused_but_a_high_rate_is_not():
    with pytest.raises(InputError, match="about 1,037 million images"):  # 12 × 86,400 × 1,000
        limit_images(ORBITS, [targets(WORLD, per_second=1000)], START, 86_400)
    # 0.1° of latitude, crossed twice in each orbit of 5,801 s: 12 × 2 × 5,801 / 3,600 s, at 1,000 a second.
    strip = {"bbox": [-180, 10, 180, 10.1]}
    limit_images(ORBITS, [targets(strip, per_second=1000)], START, 5801)
    found = images(strip, per_second=1000, duration_s=5801)
    assert len(found) == pytest.approx(38_673, rel=0.02)


def test_the_estimate_of_a_sunlit_hemisphere():
    camera = Camera(3, lambda times_s: sun_ecef_km(START, times_s))
    estimate = estimate_images(ORBITS, [Box(-180, -90, 180, 90)], 86_400, [camera])
    assert estimate == pytest.approx(12 * 86_400 * 3 / 2, rel=0.02)


def test_the_sun_matches_skyfield(ephemeris):
    times_s = np.random.default_rng(0).uniform(-50, 23, 200) * 365.25 * 86_400
    moments = load.timescale().utc(2026, 4, 27 + times_s // 86_400, 0, 0, times_s % 86_400)
    expected = ephemeris["earth"].at(moments).observe(ephemeris["sun"]).apparent().frame_xyz(itrs).km.T
    error = np.linalg.norm(sun_ecef_km(START, times_s) - expected, axis=1) / np.linalg.norm(expected, axis=1)
    assert np.degrees(error).max() < 0.02


def test_daylight_matches_skyfield(ephemeris):
    found = images(WORLD | {"daylight_only": True}, WORLD, per_second=1 / 47)
    lon, lat = (degrees.ravel() for degrees in track(np.arange(0, 6000, 47.0)))
    moments = load.timescale().utc(2026, 4, 27, 0, 0, found.time_s)
    seen = (ephemeris["earth"] + wgs84.latlon(lat, lon)).at(moments).observe(ephemeris["sun"])
    elevation_deg = seen.apparent().altaz()[0].degrees
    assert (abs(elevation_deg[(found.area == 0) != (elevation_deg > 0)]) < 0.02).all()


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (polygon(ring(0, 0, 5, 5)) | {"crs": {"properties": {"name": "EPSG:3857"}}}, "'EPSG:3857'.*EPSG:4326"),
        (polygon(ring(4e5, 5e6, 5e5, 6e6)), "feature 1: .*projected"),
        (polygon(ring(-39, 113, -10, 153)), "feature 1: .*swapped"),
        (polygon([[0, 0], [1, 1]]), "fewer than three"),
        (polygon(*ring(0, 0, 5, 5)), "not a position"),
        (polygon([[0, 0], [1, 1], [2, 2]]), "no polygon"),
        ({"type": "Point", "coordinates": [0, 0]}, "no polygon"),
        ({"type": "Topology"}, "TopoJSON"),
    ],
)
def test_bad_outlines(saved, document, message):
    with pytest.raises(InputError, match=f"area.geojson.*{message}"):
        targets(saved(document))


def test_a_feature_without_area_is_pointed_out(saved):
    with pytest.warns(OecplanWarning, match="feature 2: points"):
        (target,) = targets(saved([polygon(ring(0, 0, 5, 4)), {"type": "Point", "coordinates": [9, 9]}]))
    assert target.feature["properties"]["name"] == "area"
    assert shapely.geometry.shape(target.feature["geometry"]).area == 20


@pytest.mark.filterwarnings("error")
def test_a_real_file_of_all_countries(fetched):
    (land,) = targets(fetched("regions/ne_110m_admin_0_countries.geojson"))
    rng = np.random.default_rng(0)
    inside = land.area.contains(rng.uniform(-180, 180, 20_000), np.degrees(np.arcsin(rng.uniform(-1, 1, 20_000))))
    assert inside.mean() == pytest.approx(0.29, abs=0.01)  # the share of the Earth that is land


def test_an_attribute_that_is_named_like_a_setting_is_pointed_out(tmp_path):
    properties = {"Priority": 5, "deadline_h": 2, "area": 7}
    geometry = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    (path := tmp_path / "a.json").write_text(
        json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})
    )
    with pytest.warns(OecplanWarning) as caught:
        targets({"file": path, "priority": 5})
    assert [str(each.message) for each in caught] == [
        f"{path}: the property 'deadline_h' is not used. Set deadline_min on the region, in the scenario."
    ]
