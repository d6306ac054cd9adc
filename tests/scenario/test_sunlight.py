import math
from datetime import UTC, datetime
from importlib.resources import files

import numpy as np
import pytest
from skyfield.api import load as skyfield
from skyfield.api import load_file
from skyfield.nutationlib import iau2000b_radians

from oecplan.core.progress import OecplanWarning
from oecplan.graph.build import build_graph
from oecplan.graph.store import Store
from oecplan.scenario.build import build_geometry, build_mission, geometry_key
from oecplan.scenario.elements.orbits import load_orbits
from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry.shadow import find_sunlit_s
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.load import load_mission, load_scenario
from oecplan.scenario.replay import mission_files

SCENARIO = """
[time]
cycles = 2
[constellation]
contacts = "c.csv"
sunlight = "sun.csv"
[services]
table = "s.csv"
[[overrides]]
match = ["A", "B"]
battery_wh = 20
"""
SUNLIGHT = "A,0,600\nA,1,212.5\nB,1,0\nB,0,30\n"


@pytest.fixture
def load(tmp_path):
    def load(*overrides, rows=SUNLIGHT, scenario=SCENARIO):
        (tmp_path / "c.csv").write_text("from,to,start_s,end_s,kind\nA,B,0,900,isl\nC,X,0,9,downlink\nB,Y,0,9,downlink")
        (tmp_path / "s.csv").write_text("satellite,cycle,count\nA,0,3\n")
        (tmp_path / "sun.csv").write_text("satellite,cycle,sunlit_s\n" + rows)
        (tmp_path / "sunlight.toml").write_text(scenario)
        return load_mission(tmp_path / "sunlight.toml", overrides)

    return load


@pytest.mark.filterwarnings("ignore::oecplan.core.progress.OecplanWarning")
@pytest.mark.parametrize("fleet", ["planet", "resource", "stations", "oneweb_lox"])
def test_sunlight_agrees_with_skyfield(fleet, fetched):
    path, cycles = fetched(f"tle/{fleet}.tle"), 12
    orbits = load_orbits(path, [], [], None, cycles * 600)
    ours_s = find_sunlit_s(orbits, orbits.start, 600, cycles)
    times = skyfield.timescale().from_datetime(orbits.start) + np.arange(1, cycles * 600, 2) / 86_400
    times._nutation_angles_radians = iau2000b_radians(times)  # quicker
    satellites = {each.name: each for each in skyfield.tle_file(str(path))}
    planets = load_file(str(files("skyfield_data") / "data/de421.bsp"))
    every = slice(None, None, len(orbits.names) // 25)
    lit = np.array([satellites[name].at(times).is_sunlit(planets) for name in orbits.names[every]])
    planets.close()
    assert 0.5 < lit.mean() < 0.95
    assert np.abs(ours_s[every] - 2 * lit.reshape(len(lit), cycles, -1).sum(axis=2)).max() < 10


def test_an_equatorial_orbit_at_the_equinox_is_dark_for_the_earths_angle():
    # The shadow spans 2·asin(R / r) of the orbit, whose period is 2π·√(r³ / μ): 2,118 s of 5,926 s.
    radius_km = 6378.137 + 700
    period_s = math.tau * math.sqrt(radius_km**3 / 398600.4418)
    dark_s = period_s * math.asin(6378.137 / radius_km) / math.pi
    sunlit_s = find_sunlit_s(WalkerOrbits(5, 1, 0, 700, 0), datetime(2026, 3, 20, 14, tzinfo=UTC), period_s / 7, 7)
    assert sunlit_s.sum(axis=1) == pytest.approx([period_s - dark_s] * 5, abs=3)
    assert sunlit_s.min() == 0 and sunlit_s.max() == period_s / 7


def test_a_sweep_shares_sunlight_only_among_scenarios_with_a_battery():
    none, small, large = (
        load_scenario("paper-small", keys) for keys in ([], ["satellite.battery_wh=0"], ["satellite.battery_wh=50"])
    )
    assert geometry_key(none) != geometry_key(small) == geometry_key(large)
    assert build_mission(none).sunlit_s is None
    assert build_mission(large, geometry=build_geometry(small)).fingerprint() == build_mission(large).fingerprint()


def test_the_table_and_the_battery_keys(load):
    mission = load("satellite.battery_reserve_pct=20", "satellite.battery_start_pct=50")
    assert mission.sunlit_s.tolist() == [[600, 212.5], [30, 0], [600, 600]]
    batteries = [(each.battery_wh, each.battery_reserve_pct, each.battery_start_pct) for each in mission.satellites]
    assert batteries == [(20, 20, 50), (20, 20, 50), (None, 0, 100)]
    assert load("overrides=[]").sunlit_s is None


def test_rows_after_the_horizon_are_left_out(load):
    with pytest.warns(OecplanWarning, match="left out 2 of 4 rows"):
        assert load("time.cycles=1").sunlit_s.tolist() == [[600], [30], [600]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,0,600\nB,0,1\n", r"'A' has a battery, but no row for cycle 1 \(1 more"),
        ("", "'A' has a battery, but no row for cycle 0"),
        (SUNLIGHT + "A,1,5\n", "line 6: line 3 gives 'A' another sunlit_s in cycle 1"),
        (SUNLIGHT + "C,1,601\n", "line 6: sunlit_s is 601, but a cycle lasts 600 s"),
        (SUNLIGHT + "D,1,5\n", "line 6: satellite is 'D': the constellation has no such satellite"),
    ],
)
def test_a_bad_table_is_explained(load, rows, message):
    with pytest.raises(InputError, match=message):
        load(rows=rows)


def test_bad_keys_are_explained(load):
    with pytest.raises(InputError, match=r"Set constellation.sunlight to a CSV file .* satellite, cycle, sunlit_s"):
        load(scenario=SCENARIO.replace('sunlight = "sun.csv"', ""))
    with pytest.raises(InputError, match="'A' starts with battery_start_pct = 10, below its battery_reserve_pct of 20"):
        load("satellite.battery_reserve_pct=20", "satellite.battery_start_pct=10")
    with pytest.raises(InputError, match="antennas is 0: it must be at least 1"):
        load("ground.antennas=0")


def test_antennas_come_from_the_station_or_else_the_section(load, tmp_path):
    def antennas(*overrides):
        return {station.name: station.antennas for station in load(*overrides).stations}

    assert antennas('ground.stations=[{name="Y",antennas=3}]') == {"X": None, "Y": 3}
    (tmp_path / "g.csv").write_text("name,lat,lon,Antennas\nY,1,2,3\nZ,3,4,\n")
    assert antennas(f"ground.stations={tmp_path / 'g.csv'}", "ground.antennas=2") == {"X": 2, "Y": 3, "Z": 2}
    point = '"geometry": {"type": "Point", "coordinates": [1, 2]}'
    (tmp_path / "g.json").write_text(f'{{"type": "Feature", "properties": {{"name": "X", "antennas": 4}}, {point}}}')
    assert antennas(f"ground.stations={tmp_path / 'g.json'}") == {"X": 4, "Y": None}


def test_sunlight_is_replayed_from_files_and_from_the_database(load, tmp_path, neo4j_env):
    keys = ["satellite.battery_wh=5", "ground.antennas=1", "time.cycles=3", "services.regions=[{bbox=[-90,0,90,9]}]"]
    computed = load_mission("paper-small", ["name=sunlit", *keys])
    for mission in load("satellite.battery_reserve_pct=20"), computed:
        for name, text in mission_files(mission).items():
            (tmp_path / name).write_text(text)
        assert load_mission(tmp_path).fingerprint() == mission.fingerprint()
        with Store(neo4j_env) as store:
            stored = store.load_mission(store.save_scenario(mission, build_graph(mission)))
        assert np.array_equal(stored.sunlit_s, mission.sunlit_s)
        assert np.array_equal(stored.capture_times_s(), mission.capture_times_s())
        assert stored.stations == mission.stations
