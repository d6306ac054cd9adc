from itertools import combinations

import numpy as np
import pytest

from oecplan.scenario.geometry.crosslinks import find_crosslinks
from oecplan.scenario.geometry.nearest import find_nearest_links
from oecplan.scenario.geometry.walker import WalkerOrbits

EARTH_KM = 6378.137


class Scattered:
    """Circular orbits with no symmetry, so that no two links tie."""

    def __init__(self, seed, satellites=24):
        rng = np.random.default_rng(seed)
        self.names = [f"S{i}" for i in range(satellites)]
        self.each = [
            WalkerOrbits(1, 1, 0, rng.uniform(400, 1500), rng.uniform(0, 110), offset_s=rng.uniform(0, 1e6))
            for _ in self.names
        ]

    def positions_ecef_km(self, times_s):
        return np.concatenate([orbit.positions_ecef_km(times_s) for orbit in self.each])


def brute_force(orbits, range_km, max_links, minutes):
    """Whether each pair is linked at each half second, from every pair's positions."""
    km = orbits.positions_ecef_km(np.arange(minutes * 120 + 1) / 2)
    apart, usable = {}, {}
    for a, b in combinations(range(len(km)), 2):
        chord = km[b] - km[a]
        apart[a, b] = np.linalg.norm(chord, axis=1)
        along = np.clip(-(km[a] * chord).sum(axis=1) / apart[a, b] ** 2, 0, 1)
        lowest_km = np.linalg.norm(km[a] + along[:, None] * chord, axis=1)
        usable[a, b] = (apart[a, b] <= range_km) & (lowest_km >= EARTH_KM)
    linked, held = {pair: np.zeros(minutes * 120, bool) for pair in apart}, set()
    for begin in range(0, minutes * 120, 120):
        rank = {p: max(d[begin], d[begin + 120]) / (2 if p in held else 1) for p, d in apart.items()}
        held = set()
        for pair in sorted(rank, key=rank.get):
            now = usable[pair][begin : begin + 121]
            if now.any() and all(sum(end in other for other in held) < max_links for end in pair):
                held.add(pair)
                linked[pair][begin : begin + 120] = now[:-1]
    return linked


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "range_km", "max_links"), [(0, 3000, 1), (1, 5000, 2), (2, 20_000, 3), (3, 4000, 1)])
def test_links_match_brute_force_within_a_second(seed, range_km, max_links):
    orbits = Scattered(seed)
    spans = find_nearest_links(orbits, range_km, max_links, 1800)
    assert len(spans) > 20
    for (a, b), linked in brute_force(orbits, range_km, max_links, 30).items():
        edges_s = np.flatnonzero(np.diff(linked, prepend=False, append=False)) / 2
        for source, target in (a, b), (b, a):
            own = (spans.source == source) & (spans.target == target)
            found_s = np.column_stack([spans.start_s[own], spans.end_s[own]]).ravel()
            assert found_s == pytest.approx(edges_s, abs=1)


@pytest.mark.parametrize("max_links", [1, 2, 4])
def test_no_satellite_exceeds_its_terminals(max_links):
    spans = find_nearest_links(WalkerOrbits(66, 6, 2, 780, 86.4, "star"), 5000, max_links, 6000.5)
    for satellite in range(66):
        start_s, end_s = spans.start_s[spans.source == satellite], spans.end_s[spans.source == satellite]
        assert max(((start_s <= t) & (t < end_s)).sum() for t in start_s) == max_links
    assert spans.end_s.max() == 6000.5


@pytest.mark.parametrize("range_km", [0, 1500, 20_000])
def test_enough_terminals_give_every_link(range_km):
    orbits = Scattered(4)
    found, every = find_nearest_links(orbits, range_km, 100, 7000), find_crosslinks(orbits, range_km, 7000)
    for column in ("source", "target", "start_s", "end_s"):
        assert getattr(found, column).tolist() == getattr(every, column).tolist()


@pytest.mark.slow
def test_a_ring_keeps_its_neighbours_all_day():
    # Twelve satellites at 1,000 km are 2 × 7,378 × sin 15° = 3,819 km apart, and tie exactly.
    spans = find_nearest_links(WalkerOrbits(12, 1, 0, 1000, 53), 9000, 2, 86_400)
    assert sorted((spans.target - spans.source) % 12) == [1] * 12 + [11] * 12
    assert set(spans.start_s) == {0} and set(spans.end_s) == {86_400}


def test_a_lone_satellite_has_no_links():
    assert not len(find_nearest_links(WalkerOrbits(1, 1, 0, 500, 53), 5000, 4, 600))
