import numpy as np
import pytest

from oecplan.core.progress import OecplanWarning
from oecplan.graph.build import build_graph
from oecplan.graph.store import Store
from oecplan.planner.run import plan_scenario
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.replay import mission_files

CONTACTS = (
    "from,to,start_s,end_s,kind\nA1,B[1],0,900,isl\nB[1],A1,0,900,isl\nA*,X,100,500,downlink\nB[1],Y,0,1200,downlink\n"
)
TABLES = '[time]\ncycles = 2\n[constellation]\ncontacts = "c.csv"\n[services]\ntable = "s.csv"\n'
MIXED = """
[[overrides]]
match = "a*"
cores = 0
isl_rate_mbps = 50
[[overrides]]
match = ["A[*]", "B[1]"]
cores = 3
memory_mb = 500
[[outages]]
satellite = "B[1]"
start = 2026-01-01T01:05:00+01:00
end_s = 750
[[outages]]
station = "X"
end_s = 200
"""


@pytest.fixture
def load(tmp_path):
    def load(extra, *overrides):
        (tmp_path / "c.csv").write_text(CONTACTS)
        (tmp_path / "s.csv").write_text("satellite,cycle,count\nA1,0,3\n")
        (tmp_path / "fleet.toml").write_text(TABLES + extra)
        return load_mission(tmp_path / "fleet.toml", overrides)

    return load


def contacts(mission):
    c = mission.contacts
    rows = zip(c.source, c.target, c.downlink, c.start_s, c.end_s, c.rate_mbps, strict=True)
    names = mission.satellites, mission.stations
    return sorted((names[0][a].name, names[int(down)][b].name, *rest) for a, b, down, *rest in rows)


def test_overrides_and_outages(load):
    mission = load(MIXED)
    hardware = {each.name: (each.cores, each.memory_mb, each.outages_s) for each in mission.satellites}
    assert hardware == {"A1": (0, 100_000, ()), "A*": (3, 500, ()), "B[1]": (3, 500, (300, 750))}
    assert contacts(mission) == [
        ("A*", "X", 200, 500, 520),
        ("A1", "B[1]", 0, 300, 50),
        ("A1", "B[1]", 750, 900, 50),
        ("B[1]", "A1", 0, 300, 500),
        ("B[1]", "A1", 750, 900, 500),
        ("B[1]", "Y", 0, 300, 520),
        ("B[1]", "Y", 750, 1200, 520),
    ]
    # 3 cores × 12 × 160 Mb, of which B[1] is on for half of cycle 0 and three quarters of cycle 1.
    assert build_graph(mission).process_mb.tolist() == [[0, 0], [5760, 5760], [2880, 4320]]


def test_a_mixed_fleet_replays_and_is_stored_whole(load, tmp_path, neo4j_env):
    mission = load(MIXED)
    for name, text in mission_files(mission).items():
        (tmp_path / name).write_text(text)
    assert load_mission(tmp_path).fingerprint() == mission.fingerprint()
    with Store(neo4j_env) as store:
        assert store.load_result(plan_scenario(mission).result.plan_id).mission.satellites == mission.satellites


def test_no_links_between_satellites(load):
    assert [row[1] for row in contacts(load("", "links.max_links=0"))] == ["X", "Y"]
    assert load_mission("paper-small", ["links.max_links=0"]).contacts.downlink.all()


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('[[overrides]]\nmatch = "A2"\ncores = 0', r"overrides\[0\].match has 'A2', which fits no name"),
        ('[[overrides]]\nmatch = "A1"\ncamera = false', "has services on 'A1', but an override gives it no camera"),
        ('[[overrides]]\nmatch = "A1"\npower = 3', r"Did you mean overrides\[0\].power_w"),
        ('[[outages]]\nstation = "A1"', r"outages\[0\].station has 'A1', which fits no name"),
        ('[[outages]]\nstation = "X"\nstart_s = 9\nend_s = 3', "does not end after it starts"),
        ("[[outages]]\nstart_s = 9", "give one of satellite and station"),
        ("[links]\nmax_links = 2", "max_links needs orbits"),
    ],
)
def test_mistakes(load, extra, message):
    with pytest.raises(InputError, match=message):
        load(extra)


def test_an_outage_outside_the_horizon_is_reported(load):
    with pytest.warns(OecplanWarning, match="outside the horizon"):
        load('[[outages]]\nstation = "X"\nstart = 2027-01-01')


WORLD = ["time.cycles=2", "services.regions=[{bbox=[-180,-90,180,90]}]"]


def test_cameras_and_outages_decide_who_takes_images():
    settings = ['overrides=[{match="S1*",camera=false}]', 'outages=[{satellite="S00",start_s=500,end_s=650}]']
    groups = load_mission("paper", [*WORLD, *settings]).groups
    assert set(groups.satellite.tolist()) == {*range(10), *range(20, 24)}
    assert groups.count[groups.satellite == 0].tolist() == [500, 550]


def test_shells_are_the_walkers_that_they_list():
    shells = 'constellation.shells=[{name="hi",altitude_km=1200,satellites=2,planes=1},{name="base"}]'
    both, alone = load_mission("paper", [*WORLD, shells]), load_mission("paper", WORLD)
    assert [each.name for each in both.satellites][-3:] == ["base-23", "hi-00", "hi-01"]
    assert np.array_equal(both.geography.lon_deg[:24], alone.geography.lon_deg)
    renamed = [tuple(str(cell).replace("base-", "S") for cell in row) for row in contacts(both) if "hi" not in str(row)]
    assert renamed == [tuple(map(str, row)) for row in contacts(alone)]


def test_regions_have_their_own_sizes_and_deadlines():
    halves = "services.regions=[{bbox=[-180,0,180,90],raw_mb=80,deadline_cycles=1},{bbox=[-180,-90,180,0]}]"
    groups = load_mission("paper", ["time.cycles=1", halves]).groups
    assert set(zip(groups.raw_mb.tolist(), groups.deadline_cycles.tolist(), strict=True)) == {(80, 1), (160, 12)}
    assert groups.raw_mb[groups.satellite == 0].tolist() == [80]  # it starts northward from the equator
    assert groups.services == 24 * 600
