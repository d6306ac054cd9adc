import json
import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import box

from oecplan.core.progress import HeldWarnings
from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry.earth import subpoint_deg
from oecplan.scenario.geometry.polygons import flat_polygon
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.load import load_mission
from tests.support.maps import polygon, ring

TLE = """DEMO
1 43210U 18020A   26117.25000000  .00001000  00000-0  50000-4 0  9995
2 43210  97.5000 120.0000 0010000  90.0000 270.0000 15.10000000123457
"""
SCENARIO = """time.cycles = 144
constellation.elements = "sat.tle"
ground.stations = [{ name = "North", lat_deg = 78.2, lon_deg = 15.4 }]
services.regions = ["area.geojson"]
"""
SEAM = [[170, -30], [180, -30], [-180, -30], [-170, -30], [-170, 0], [-180, 0], [180, 0], [170, 0]]
COAST = [[lon, round(-70 + 3 * math.sin(math.radians(lon)), 3)] for lon in range(-180, 181, 30)]
FJORDS = [[0, 60], [100, 60], [100, 75], [-20, 75], [-20, 80], [120, 80], [120, 55], [-120, 55]]
PACIFIC = box(170, -30, 180, 0) | box(-180, -30, -170, 0)
ANTARCTIC = shapely.Polygon([*COAST, [180, -90], [-180, -90]])
TRACK = subpoint_deg(WalkerOrbits(6, 6, 1, 600, 88, offset_s=7).positions_ecef_km(np.arange(0, 6000, 10.0)).T)


def drawn(points):
    return points, shapely.Polygon(points), False


def across(points):
    """Given in longitudes from 0 to 360, and then written from −180 to 180."""
    shape = shapely.Polygon(points)
    east = shapely.affinity.translate(shape & box(180, -90, 360, 90), -360)
    return [[(lon + 180) % 360 - 180, lat] for lon, lat in points], shape & box(0, -90, 180, 90) | east, True


# Each ring, what it encloses, and whether its edges go the short way.
RINGS = {
    "plain": drawn([[0, 30], [40, 35], [20, 45], [30, 60]]),
    "half the Earth": drawn(ring(-90.1, -10, 89.9, 40)),
    "both signs of the seam": (SEAM, PACIFIC, True),
    "box over the seam": across(ring(170, -30, 190, 0)),
    "tall box over the seam": across(ring(170, -80, 190, 80)),
    "island on the seam": across(ring(179.9, -17, 180.1, -16.8)),
    "box that ends on the seam": across(ring(160, 0, 180, 40)),
    "uncut diamond": across([[170, 0], [179.9, 25], [180.1, 25], [190, 0], [180.1, -25], [179.9, -25]]),
    "halves stitched with a spike": ([*SEAM[:6], [-180, 5], [180, 5], *SEAM[6:]], PACIFIC, True),
    "over Greenwich in 0 to 360": (ring(350, 30, 10, 60), box(-10, 30, 10, 60), True),
    "polar ring, closed on the seam": (COAST, ANTARCTIC, True),
    "polar ring, open on the seam": (COAST[:-1], ANTARCTIC, True),
    "polar ring, closed along the pole": ([*COAST, [180, -90], [-180, -90]], ANTARCTIC, False),
    "polar ring that turns back": (
        FJORDS,
        shapely.Polygon([[-180, 55], [-120, 55], *FJORDS[:-1], [180, 55], [180, 90], [-180, 90]]),
        True,
    ),
    "polar ring of three corners": ([[0, 60], [120, 60], [-120, 60]], box(-180, 60, 180, 90), True),
    "polar ring, cut off at 85": drawn([*COAST, [180, -85], [-180, -85]]),
    "sector": drawn([[-100, 60], [0, 60], [100, 60], [100, 90], [-100, 90]]),
    "world": drawn(ring(-180, -90, 180, 90)),
    "all but the far north": drawn(ring(-180, -90, 180, 60)),
    "band": drawn(ring(-180, -23.5, 180, 23.5)),
    "band that slopes": drawn([[-180, -20], [180, -10], [180, 20], [-180, 30]]),
    "band with a gap": drawn(ring(-179.9, 60, 179.9, 65)),
    "band with a wider gap": drawn(ring(-179, -60, 179, 60)),
    "band with one wavy side": drawn([*COAST, [180, -40], [-180, -40]]),
    "band with a notch": drawn([[-180, -60], [180, -60], [180, -9], [170, 0], [180, 9], [180, 60], [-180, 60]]),
    "band in 0 to 360": (ring(0, 10, 360, 40), box(-180, 10, 180, 40), False),
    "band that overlaps itself": (ring(-180.25, 10, 180.25, 40), box(-180, 10, 180, 40), False),
    "band from a web map": (ring(-200, 10, 215, 40), box(-180, 10, 180, 40), False),
    "wide box with one edge halved": drawn([[-170, 10], [0, 10], [170, 10], [170, 40], [-170, 40]]),
    "wide box that ends on the seam": drawn(ring(-30, -40, 180, 80)),
    "band with a step": drawn([[-180, 10], [180, 10], [180, 60], [20, 60], [20, 30], [-180, 30]]),
    "band with cut corners": drawn(
        [[-175, -60], [175, -60], [180, -50], [180, 50], [175, 60], [-175, 60], [-180, 50], [-180, -50]]
    ),
    "wide trapezium": drawn([[-100, 20], [100, 20], [80, 50], [-80, 50]]),
    "wide triangle": drawn([[-100, -10], [100, -10], [0, 50]]),
}


def short_step(lon_a, lon_b):
    return (lon_b - lon_a + 180) % 360 - 180


def with_vertices(points, is_short, rng):
    """One more on about half of the edges."""
    more = []
    for (lon_a, lat_a), (lon_b, lat_b) in pairwise([*points, points[0]]):
        more.append([lon_a, lat_a])
        if rng.random() < 0.5:
            part = rng.uniform(0.01, 0.99)
            lon = lon_a + part * (short_step(lon_a, lon_b) if is_short else lon_b - lon_a)
            more.append([short_step(0, lon) if is_short else lon, lat_a + part * (lat_b - lat_a)])
    return more


def with_seam_vertices(points, is_short, rng):
    """Where an edge crosses the seam: at 180, at −180, or at both."""
    more = []
    for (lon_a, lat_a), (lon_b, lat_b) in pairwise([*points, points[0]]):
        more.append([lon_a, lat_a])
        step = short_step(lon_a, lon_b) if is_short else lon_b - lon_a
        seam = math.copysign(180, step)
        if step and 0 < (part := (seam - lon_a) / step) < 1:
            spellings = [[seam], [-seam], [seam, -seam]][rng.integers(3)] if is_short else [seam]
            more += [[lon, lat_a + part * (lat_b - lat_a)] for lon in spellings]
    return more


def assert_same(points, expected):
    shape = flat_polygon([points]).shape
    assert (shape ^ expected).area < 1e-5, points
    assert np.array_equal(shapely.intersects_xy(shape, *TRACK), shapely.intersects_xy(expected, *TRACK))


def assert_every_spelling_agrees(points, expected, is_short, rng, rounds):
    shapely.prepare(expected)
    assert_same(points, expected)
    for _ in range(rounds):
        changed = points
        for add in (with_vertices, with_seam_vertices):
            changed = add(changed, is_short, rng) if rng.random() < 0.6 else changed
        changed = np.roll(changed, rng.integers(len(changed)), axis=0)[:: rng.choice([1, -1])]
        if is_short and rng.random() < 0.3:
            changed[:, 0] %= 360
        assert_same(changed + np.array([360 * rng.integers(-1, 2), 0]), expected)


@pytest.mark.parametrize("name", RINGS)
def test_shifts_reversals_other_starts_and_more_vertices_change_nothing(name):
    assert_every_spelling_agrees(*RINGS[name], np.random.default_rng(0), rounds=20)


def test_random_outlines_over_the_seam_and_round_a_pole():
    rng = np.random.default_rng(1)
    for _ in range(30):
        count = rng.integers(5, 12)
        angles = (np.arange(count) + rng.uniform(0, 0.9, count)) * 2 * np.pi / count
        star = rng.uniform(2, 30, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
        assert_every_spelling_agrees(*across(star + rng.uniform([170, -50], [190, 50])), rng, rounds=3)

        pole = rng.choice([90, -90])
        coast = np.column_stack([np.degrees(angles) - 180, pole * rng.uniform(0.7, 0.9, count)])
        laps = np.vstack([coast + np.array([shift, 0]) for shift in (-360, 0, 360)])
        cap = shapely.Polygon([*laps, [laps[-1, 0], pole], [laps[0, 0], pole]]) & box(-180, -90, 180, 90)
        assert_every_spelling_agrees(coast.tolist(), cap, True, rng, rounds=3)


def box_km2(width_deg, south, north):
    exact = 6371.0088**2 * math.radians(width_deg) * (math.sin(math.radians(north)) - math.sin(math.radians(south)))
    return f"{round(exact, 2 - int(math.log10(exact))):,.0f} km²"


@pytest.mark.parametrize(
    ("rings", "taken", "other"),
    [
        ([ring(170, -30, -170, 0)], (20, -30, 0), (340, -30, 0)),
        ([ring(-170, -30, 170, 0)], (20, -30, 0), (340, -30, 0)),  # the same ring, reversed
        ([ring(-180, -30, 30, 0)], (210, -30, 0), (150, -30, 0)),
        ([ring(-170, -30, 170, 0), ring(0, -20, 9, -10)], (340, -30, 0), (20, -30, 0)),
        ([ring(179, -20, -179, -15)], (2, -20, -15), (358, -20, -15)),
        ([ring(-179.9, -23.5, 179.9, 23.5)], (359.8, -23.5, 23.5), (0.2, -23.5, 23.5)),
        ([[[0, 0], [120, 0], [-120, 0]]], (360, 0, 90), (360, -90, 0)),
        ([ring(0, 30, 40, 60), ring(60, 30, 90, 60)], (70, 30, 60), (40, 30, 60)),
        ([ring(0, 30, 40, 60), ring(30, 30, 70, 60)], (70, 30, 60), (30, 30, 60)),
    ],
)
def test_a_doubt_gives_both_areas(rings, taken, other):
    (doubt,) = flat_polygon(rings).doubts
    assert box_km2(*other) in doubt.partition(box_km2(*taken))[2]


@pytest.mark.parametrize(
    "name", ["uncut diamond", "band", "world", "band with one wavy side", "sector", "polar ring, closed along the pole"]
)
def test_a_plain_case_gives_no_doubt(name):
    assert not flat_polygon([RINGS[name][0]]).doubts


def closed_cap(lat, pole):
    return [[-180, lat], [0, lat], [180, lat], [180, pole], [-180, pole]]


def parallel(lat):
    return [[lon, lat] for lon in (0, 120, -120)]


@pytest.mark.parametrize(
    ("rings", "area", "doubts"),
    [
        ([ring(0, 0, 9, 9), ring(1, 1, 3, 3), ring(2, 2, 4, 4), ring(1, 1, 3, 3)], 81 - 7, 0),  # holes overlap
        ([ring(0, 0, 9, 9), ring(6, 1, 10, 2)], 81 - 3, 0),  # a hole pokes out
        ([ring(1, 1, 3, 3), ring(0, 0, 9, 9)], 81 - 4, 1),  # the hole comes first
        ([ring(0, 0, 9, 9), ring(1, 1, 8, 8), ring(2, 2, 4, 4)], 81 - 49 + 4, 1),  # an island in a lake
        ([ring(170, 0, 190, 9), ring(-175, 1, -174, 2)], 180 - 1, 0),
        ([ring(-180, -90, 180, 90), ring(170, 0, 190, 9)], 64_800 - 180, 0),
        ([[[-170, 0], [0, 0], [170, 0], [170, 9], [0, 9], [-170, 9]], ring(-160, 1, 160, 2)], 3060 - 320, 0),
        ([ring(-170, 0, 170, 9), ring(0, 1, 2, 2)], 3060 - 2, 1),  # only the long way holds the hole
        ([ring(170, 0, -170, 9), ring(172, 1, 174, 2)], 180 - 2, 1),
        ([closed_cap(60, 90), closed_cap(-60, -90)], 2 * 360 * 30, 1),
        ([[[0, 0], [8, 0], [0, 8], [8, 8]]], 32, 1),  # corners out of order
        ([parallel(60), parallel(80)], 360 * 20, 0),
        ([parallel(80), parallel(60)], 360 * 20, 0),
        ([parallel(-20), parallel(30), ring(0, 0, 2, 2)], 360 * 50 - 4, 0),
    ],
)
def test_holes(rings, area, doubts):
    found = flat_polygon(rings)
    assert (found.shape.area, len(found.doubts)) == (pytest.approx(area), doubts)


@pytest.fixture
def imaged(tmp_path):
    def load(*rings, overrides=()):
        (tmp_path / "sat.tle").write_text(TLE)
        (tmp_path / "scenario.toml").write_text(SCENARIO)
        (tmp_path / "area.geojson").write_text(json.dumps(polygon(*rings)))
        held = HeldWarnings()
        return load_mission(tmp_path, overrides, held), held.warnings

    return load


@pytest.mark.parametrize(
    ("rings", "services", "warnings", "square_deg"),  # the services were counted with Skyfield
    [
        ([SEAM], 930, 0, 20 * 30),
        ([COAST], 8_962, 0, 360 * 20),
        ([COAST[:-1]], 8_962, 0, 360 * 20),
        ([ring(-179.9, -23.5, 179.9, 23.5)], 22_850, 1, 359.8 * 47),
        ([ring(-180, -23.5, 180.00000000000006, 23.5)], 22_880, 0, 360 * 47),
        ([ring(0, 30, 40, 60), ring(60, 30, 100, 60)], 3_110, 1, 80 * 30),
        ([ring(355, 50, 395, 70)], 1_100, 0, 40 * 20),
    ],
)
def test_services_and_the_map_follow_the_same_reading(imaged, rings, services, warnings, square_deg):
    mission, given = imaged(*rings)
    assert (mission.groups.count.sum(), len(given)) == (services, warnings)
    on_the_map = shapely.geometry.shape(mission.geography.regions[0]["geometry"])
    assert on_the_map.area == pytest.approx(square_deg)
    assert box(-180, -90, 180, 90).covers(on_the_map)


@pytest.mark.parametrize(
    ("bbox", "services"),
    [
        ([355, 50, 35, 70], 1_100),
        ([355, 50, 395, 70], 1_100),
        ([170, -30, 190, 0], 930),
        ([-190, -30, -170, 0], 930),
        ([0, -23.5, 360, 23.5], 22_880),
    ],
)
def test_boxes_in_0_to_360(imaged, bbox, services):
    mission, _ = imaged(overrides=[f"services.regions=[{{bbox={bbox}}}]"])
    assert mission.groups.count.sum() == services


@pytest.mark.parametrize("bbox", [[360, 0, 0, 9], [190, 0, -170, 9], [-180, 0, 360, 9], [4e5, 0, 400_009, 9]])
def test_boxes_without_a_width_or_wider_than_the_earth(imaged, bbox):
    with pytest.raises(InputError, match="different longitudes"):
        imaged(overrides=[f"services.regions=[{{bbox={bbox}}}]"])


def test_a_ring_that_winds_without_end(imaged):
    with pytest.raises(InputError, match=r"feature 1: .*over 100 times"):
        imaged(parallel(60) * 102)
