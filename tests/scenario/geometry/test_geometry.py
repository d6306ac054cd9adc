"""Geometry against arithmetic, Skyfield, brute-force sampling and the reference tables."""

import csv
import math
from collections import Counter

import numpy as np
import pytest
from skyfield.api import load, wgs84
from skyfield.framelib import itrs
from skyfield.positionlib import Geocentric
from skyfield.units import Distance, Velocity

from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry import earth
from oecplan.scenario.geometry.arcs import STEP_S, cut_into_arcs, evaluate
from oecplan.scenario.geometry.crosslinks import find_crosslinks
from oecplan.scenario.geometry.imaging import Box, find_images
from oecplan.scenario.geometry.passes import find_passes
from oecplan.scenario.geometry.radio import ebn0_range_km, shannon_range_km
from oecplan.scenario.geometry.spans import Pieces, SpanCollector
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.mission import Station
from tests.support.paths import case_file

PAPER = WalkerOrbits(24, 6, 1, 712.84, 98.24)
PAPER_S = 172_200
RADIO = {"tx_power_w": 10, "gain_dbi": 27, "frequency_ghz": 26, "noise_k": 290, "rate_mbps": 500}
STATIONS = [
    Station("Matera", 40.649, 16.704, 0, 5),
    Station("Kiruna", 67.857, 20.964, 0, 5),
    Station("Kourou", 5.251, -52.805, 0, 5),
]
REGIONS = [Box(113.15, -39.14, 153.64, -10.69), Box(-117.13, 14.54, -86.71, 32.72)]
R, MU, SPIN = 6378.137, 398600.4418, 7.292115e-5


class Ellipses:
    """Random Kepler orbits with low perigees, from round to Molniya-like."""

    def __init__(self, seed, count=10):
        self.names = [str(n) for n in range(count)]
        rng = np.random.default_rng(seed)
        self.e = rng.choice([0, 0.01, 0.2, 0.74], (count, 1))
        self.a = (R + rng.uniform(250, 1500, (count, 1))) / (1 - self.e)
        self.perigee_s = rng.uniform(0, 5000, (count, 1))
        self.axes = np.linalg.qr(rng.normal(size=(count, 3, 3)))[0][:, :2] * rng.choice([-1, 1], (count, 1, 1))

    def positions_ecef_km(self, times_s):
        mean = anomaly = np.sqrt(MU / self.a**3) * (times_s - self.perigee_s)
        for _ in range(10):
            anomaly = anomaly - (anomaly - self.e * np.sin(anomaly) - mean) / (1 - self.e * np.cos(anomaly))
        flat = np.stack([np.cos(anomaly) - self.e, np.sqrt(1 - self.e**2) * np.sin(anomaly)], axis=-1)
        x, y, z = np.moveaxis(self.a[..., None] * flat @ self.axes, -1, 0)
        turned = (x + 1j * y) * np.exp(-1j * SPIN * times_s)
        return np.stack([turned.real, turned.imag, z], axis=-1)


def rows(spans):
    return list(zip(spans.source, spans.target, spans.start_s, spans.end_s, strict=True))


def assert_matches_samples(spans, truth, times_s, slack_s=0.01):
    """`truth` has shape (source, target, time). Only samples within `slack_s` of an edge may differ."""
    surely, maybe = np.zeros_like(truth), np.zeros_like(truth)
    for source, target, start, end in rows(spans):
        assert start < end
        assert not maybe[source, target, (times_s >= start) & (times_s <= end)].any(), "spans touch"
        surely[source, target] |= (times_s > start + slack_s) & (times_s < end - slack_s)
        maybe[source, target] |= (times_s >= start - slack_s) & (times_s <= end + slack_s)
    assert truth.any()
    assert not (surely & ~truth).any()
    assert not (truth & ~maybe).any()


def table(name):
    with case_file("paper-tables", name).open() as file:
        return list(csv.DictReader(file))


def test_radio_ranges():
    # G·λ/4π = 501.19 × 0.0115305 / 4π = 0.45987 m, and kT × 500 MHz = 2.00194e-12 W.
    # 6 dB is 3.9811: 0.45987 × √(10 / (3.9811 × 2.00194e-12)) = 515.1 km.
    assert ebn0_range_km(**RADIO, ebn0_db=6) == pytest.approx(515.1, abs=0.05)
    # 1 bit/s/Hz needs SNR 1: 0.45987 × √(10 / 2.00194e-12) = 1027.8 km. 2 bit/s/Hz need SNR 3, on half the noise.
    assert shannon_range_km(**RADIO, bandwidth_mhz=500) == pytest.approx(1027.8, abs=0.05)
    assert shannon_range_km(**RADIO, bandwidth_mhz=250) == pytest.approx(1027.8 / math.sqrt(1.5), abs=0.05)
    assert shannon_range_km(**RADIO, bandwidth_mhz=0.01) == 0
    assert ebn0_range_km(**RADIO, ebn0_db=-1e5) == math.inf


def test_earth_agrees_with_skyfield():
    rng = np.random.default_rng(0)
    lat, lon, alt_m = rng.uniform(-90, 90, 200), rng.uniform(-180, 180, 200), 10 ** rng.uniform(0, 7.6, 200)
    lat[:2] = 90, -90
    expected_km = wgs84.latlon(lat, lon, alt_m).itrs_xyz.km
    assert earth.position_ecef_km(lat, lon, alt_m) == pytest.approx(expected_km, abs=1e-6)
    assert np.array(earth.subpoint_deg(expected_km)) == pytest.approx(np.array([lon, lat]), abs=1e-8)


@pytest.mark.parametrize(("pattern", "node_deg"), [("delta", 120), ("star", 60)])
def test_walker_layout(pattern, node_deg):
    # Polar 6/3/1: S01 is half a turn from S00; S02 opens the second plane, 360° / 6 past its node.
    start = WalkerOrbits(6, 3, 1, 7000 - R, 90, pattern).positions_ecef_km(np.zeros(1))[:, 0]
    node = math.radians(node_deg)
    second_plane = [3500 * math.cos(node), 3500 * math.sin(node), 3500 * math.sqrt(3)]
    assert start[:3] == pytest.approx(np.array([[7000, 0, 0], [-7000, 0, 0], second_plane]), abs=1e-6)


def test_walker_offset_and_names():
    later = WalkerOrbits(24, 6, 1, 712.84, 98.24, offset_s=51_000)
    assert later.positions_ecef_km(np.array([5.0])) == pytest.approx(PAPER.positions_ecef_km(np.array([51_005.0])))
    assert PAPER.names[::23] == ("S00", "S23")
    assert WalkerOrbits(101, 1, 0, 500, 0).names[::100] == ("S000", "S100")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((25, 6, 1, 700, 98), "multiple"),
        ((6, 0, 1, 700, 98), "positive"),
        ((6, 6, 1, 0, 98), "altitude"),
        ((6, 6, 1, 700, 98, "ring"), "ring"),
    ],
)
def test_impossible_walker(arguments, cause):
    with pytest.raises(InputError, match=cause):
        WalkerOrbits(*arguments)


def test_arcs_are_within_a_metre_and_keep_their_bounds():
    orbits = Ellipses(1, 40)
    for arcs in cut_into_arcs(orbits, 6000, batch_arcs=1500):
        for u in (0.1, 0.5, 0.8):
            true = orbits.positions_ecef_km(np.unique(arcs.start_s) + u * STEP_S).T.reshape(3, -1)
            assert np.linalg.norm(evaluate(arcs.coefficients, np.array(u)) - true, axis=0).max() < 1e-3
            on_chord = (1 - u) * arcs.first_km + u * arcs.last_km
            assert (np.linalg.norm(true - on_chord, axis=0) <= arcs.bend_km + 1e-3).all()
            assert (np.linalg.norm(true - arcs.centre_km, axis=0) <= arcs.reach_km).all()


def test_passes_begin_and_end_at_skyfields_elevation():
    stations = [Station("high", -33.1, -70.7, 2500, 10), Station("polar", 78.2, 15.4, 400, 0)]
    passes = find_passes(PAPER, stations, 7000)
    moment = load.timescale().utc(2026, 4, 27)  # any will do: both ends are Earth-fixed
    edges = [(s, stations[g], t) for s, g, *ends in rows(passes) for t in ends if 0 < t < 7000]
    assert len(edges) > 40
    for satellite, station, time_s in edges:
        km = PAPER.positions_ecef_km(np.array([time_s]))[satellite, 0]
        position = Geocentric.from_time_and_frame_vectors(moment, itrs, Distance(km=km), Velocity(km_per_s=km * 0))
        site = wgs84.latlon(station.lat_deg, station.lon_deg, station.alt_m)
        sight = Geocentric(position.xyz.au - site.at(moment).xyz.au, t=moment, center=site)
        assert sight.altaz()[0].degrees == pytest.approx(station.min_elevation_deg, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_passes_match_sampling(seed):
    rng, orbits, times = np.random.default_rng(seed), Ellipses(seed), np.arange(0, 9001.5, 0.5)
    stations = [Station("g", rng.uniform(-90, 90), rng.uniform(-180, 180), 900, mask) for mask in (-3, 0, 5, 30, 70)]
    positions, truth = orbits.positions_ecef_km(times), []
    for station in stations:
        site, above = (wgs84.latlon(station.lat_deg, station.lon_deg, m).itrs_xyz.km for m in (900, 1900))
        sight = positions - site
        elevation = np.degrees(np.arcsin(sight @ (above - site) / np.linalg.norm(sight, axis=-1)))
        truth.append(elevation >= station.min_elevation_deg)
    passes = find_passes(orbits, stations, 9001.25)
    assert_matches_samples(passes, np.stack(truth, axis=1), times)
    assert passes.start_s.min() >= 0 and passes.end_s.max() <= 9001.25


def test_a_pass_shorter_than_a_second_is_kept():
    # On the equator, elevation e is met at the central angle acos(R·cos e / r) − e.
    rate, mask = math.sqrt(MU / 7000**3) - SPIN, math.radians(89.8)
    half_s = (math.acos(R * math.cos(mask) / 7000) - mask) / rate
    overhead_s = math.radians(10) / rate
    passes = find_passes(WalkerOrbits(1, 1, 0, 7000 - R, 0), [Station("g", 0, 10, 0, 89.8)], 600)
    assert half_s < 0.5
    assert rows(passes) == [pytest.approx((0, 0, overhead_s - half_s, overhead_s + half_s), abs=0.002)]


def test_a_station_needs_a_position():
    with pytest.raises(InputError, match="Nowhere"):
        find_passes(PAPER, [Station("Nowhere")], 600)


@pytest.mark.parametrize(("seed", "range_km"), list(enumerate([1500, 3000, 5000, 7000, 20_000, math.inf])))
def test_crosslinks_match_sampling(seed, range_km):
    orbits, times = Ellipses(seed, 12), np.arange(0.0, 6010)
    here = orbits.positions_ecef_km(times)[:, None]
    line = here.swapaxes(0, 1) - here
    distance = np.linalg.norm(line, axis=-1)
    lowest = np.clip(-(here * line).sum(axis=-1) / np.maximum(distance, 1e-9) ** 2, 0, 1)
    clear = np.linalg.norm(here + lowest[..., None] * line, axis=-1) >= R
    truth = (distance > 0) & (distance <= range_km) & clear
    assert_matches_samples(find_crosslinks(orbits, range_km, 6010), truth, times)


def test_a_brief_fly_by_and_a_brief_gap_are_kept():
    # Two polar satellites meet head-on over the pole after a quarter turn; their distance is 2r·|cos(nt)|.
    orbits, n = WalkerOrbits(2, 2, 0, 7000 - R, 90), math.sqrt(MU / 7000**3)
    pole_s, half_s = math.pi / 2 / n, math.asin(3 / 14_000) / n
    expected = [pytest.approx((a, 1 - a, pole_s - half_s, pole_s + half_s), abs=0.002) for a in (0, 1)]
    assert rows(find_crosslinks(orbits, 3, 2000)) == expected
    # Planes 10° apart are furthest, 2r·sin 5° × |cos(nt)|, over the equator: after half a turn.
    range_km = 14_000 * math.sin(math.radians(5)) * math.cos(n * 4)
    links = find_crosslinks(WalkerOrbits(36, 36, 0, 7000 - R, 90, offset_s=100), range_km, 3000)
    equator_s = math.pi / n - 100
    expected = [pytest.approx((0, 1, *ends), abs=0.02) for ends in [(0, equator_s - 4), (equator_s + 4, 3000)]]
    assert [row for row in rows(links) if row[:2] == (0, 1)] == expected


@pytest.mark.parametrize(("satellites", "links"), [(7, 0), (8, 16)])
def test_a_ring_is_linked_throughout_once_it_clears_the_earth(satellites, links):
    # The line to a neighbour dips to 7000·cos(180° / n): 6307 km for 7, and 6467 km for 8.
    spans = find_crosslinks(WalkerOrbits(satellites, 1, 0, 7000 - R, 53), math.inf, 130_000.5)
    assert [row[2:] for row in rows(spans)] == [(0, 130_000.5)] * links


def test_spans_join_across_many_batches():
    collector, zero = SpanCollector(1, 5990), np.zeros(1, np.int64)
    for step in np.random.default_rng(0).permutation(100):
        if step != 40:
            collector.add(zero, zero, zero + 60 * step, Pieces.whole(zero))
    assert rows(collector.spans()) == [(0, 0, 0, 2400), (0, 0, 2460, 5990)]


@pytest.mark.parametrize("orbits", [Ellipses(0), Ellipses(1), WalkerOrbits(6, 3, 1, 500, 90, offset_s=7)])
def test_images_match_sampling(orbits):
    boxes = [Box(150, -40, -160, 50), Box(-180, 75, 180, 90), Box(100, -90, 179, 10), Box(-40, -60, -39, 89)]
    lon, lat = earth.subpoint_deg(orbits.positions_ecef_km(np.arange(12_011.0)).T)
    inside = [
        ((lon >= 150) | (lon <= -160)) & (lat >= -40) & (lat <= 50),
        *((lon >= b.west) & (lon <= b.east) & (lat >= b.south) & (lat <= b.north) for b in boxes[1:]),
    ]
    time_s, satellite = np.nonzero(np.any(inside, axis=0))
    images = find_images(orbits, boxes, 12_010.5)
    assert len(images) > 1000
    assert np.array_equal(images.time_s, time_s)
    assert np.array_equal(images.satellite, satellite)
    assert np.array_equal(images.area, np.argmax(inside, axis=0)[time_s, satellite])


def test_the_whole_world_is_imaged_every_second():
    assert len(find_images(PAPER, [Box(-180, -90, 180, 90)], 100)) == 24 * 100


def test_searches_that_find_nothing():
    assert len(find_passes(PAPER, [], 600)) == 0
    assert len(find_passes(WalkerOrbits(1, 1, 0, 500, 0), STATIONS[1:2], 6000)) == 0
    assert len(find_crosslinks(WalkerOrbits(1, 1, 0, 500, 0), 5000, 600)) == 0
    assert len(find_images(PAPER, [], 600)) == 0
    assert len(find_images(WalkerOrbits(1, 1, 0, 500, 0), REGIONS, 6000)) == 0


def test_paper_contacts_match_the_reference():
    expected = sorted((r["from"], r["to"], float(r["start_s"]), float(r["end_s"])) for r in table("contacts.csv"))
    names = PAPER.names
    passes = rows(find_passes(PAPER, STATIONS, PAPER_S))
    links = rows(find_crosslinks(PAPER, ebn0_range_km(**RADIO, ebn0_db=6), PAPER_S))
    found = sorted(
        [(names[a], STATIONS[b].name, *ends) for a, b, *ends in passes]
        + [(names[a], names[b], *ends) for a, b, *ends in links]
    )
    assert [row[:2] for row in found] == [row[:2] for row in expected]
    # The reference samples the middle of each second, so its edges are ours rounded.
    late_s = np.array([row[2:] for row in expected]) - np.array([row[2:] for row in found])
    assert np.abs(late_s).max() < 0.6


def test_paper_services_match_the_reference():
    expected = Counter({(r["satellite"], int(r["cycle"])): int(r["count"]) for r in table("services.csv")})
    images = find_images(PAPER, REGIONS, PAPER_S)
    found = Counter(zip(np.array(PAPER.names)[images.satellite], images.time_s // 600, strict=True))
    assert found.total() == pytest.approx(110_251, rel=0.005)
    # The reference takes geocentric latitude, which moves a box's edge by up to three seconds of flight.
    assert max(abs(found[group] - expected[group]) for group in found | expected) <= 4
