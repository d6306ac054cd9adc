import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.store import Store
from oecplan.scenario.build import build_geometry, build_mission
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission, load_scenario
from oecplan.scenario.replay import mission_files
from oecplan.scenario.tables.captures import inside_cycles, to_runs
from tests.support.missions import random_mission

SCENARIO = '[time]\ncycles = 2\n[constellation]\ncontacts = "c.csv"\n[services]\ntable = "s.csv"\n'


@pytest.fixture
def load(tmp_path):
    def load(rows, services="A,1,2\nA,0,4\n"):
        (tmp_path / "c.csv").write_text("from,to,start_s,end_s,kind\nA,X,0,900,downlink\n")
        (tmp_path / "s.csv").write_text("satellite,cycle,count\n" + services)
        (tmp_path / "t.csv").write_text(f"group,start_s,count,interval_s\n{rows}")
        (tmp_path / "captures.toml").write_text(SCENARIO + ("" if rows is None else 'captures = "t.csv"'))
        return load_mission(tmp_path / "captures.toml")

    return load


def test_runs_become_times_in_the_order_of_the_services(load):
    assert load("1,600,2,0\n0,10,3,0.33333\n0,10.5,,\n").taken_s.tolist() == [10, 10.333, 10.5, 10.667, 600, 600]
    assert load(None).taken_s is None


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0,4,1\n", r"group 1 \(cycle 1\) add up to 0, but the service table has 2"),
        ("0,0,5,1\n1,600,2,1\n", r"group 0 \(cycle 0\) add up to 5"),
        ("0,597,4,1\n", "line 2: the images are taken from 597 to 600 s, but group 0 belongs to cycle 0"),
        ("1,5,2,1\n", "belongs to cycle 1, from 600 s to before 1200 s"),
        ("2,0,1,1\n", "line 2: group is 2, but the service table has groups 0 to 1"),
        ("0,0,4,\n", "line 2: count is 4, so interval_s is needed"),
    ],
)
def test_a_bad_table_is_explained(load, rows, message):
    with pytest.raises(InputError, match=message):
        load(rows)


def test_rounding_keeps_an_image_in_its_cycle():
    assert inside_cycles(np.array([599.9996, 600.0004, 601.2346]), np.array([0, 1, 1]), 600).tolist() == [
        599.999,
        600,
        601.235,
    ]


@pytest.mark.parametrize("seed", range(30))
def test_runs_give_back_any_times(seed):
    random, groups = np.random.default_rng(seed), random_mission(seed, most=30).groups
    taken_s = np.cumsum(random.choice([0, 0.25, 1, 1, 1, 1, 7.001], groups.services)).round(3)
    taken_s = np.sort(taken_s + (random.random(groups.services) < 0.1) * 1e-4)
    assert to_runs(groups, taken_s).times_s().tolist() == taken_s.tolist()


def test_each_service_has_the_time_of_its_own_image(tmp_path):
    regions = "[{bbox=[-180,0,0,20],raw_mb=200,per_second=3},{bbox=[-180,-20,180,40]}]"
    scenario = load_scenario("paper-small", [f"services.regions={regions}", "time.cycles=3", "time.cycle_s=333.3333"])
    geometry = build_geometry(scenario)
    mission, images = build_mission(scenario, geometry=geometry), geometry.images
    groups = mission.groups
    for number, first in enumerate(groups.first_service):
        own = (images.satellite == groups.satellite[number]) & (images.time_s // 333.3333 == groups.cycle[number])
        own &= images.area == (groups.raw_mb[number] != 200)
        assert mission.taken_s[first : first + groups.count[number]] == pytest.approx(images.time_s[own], abs=0.0015)
    assert len(set(groups.raw_mb)) == 2
    for name, text in mission_files(mission).items():
        (tmp_path / name).write_text(text)
    assert load_mission(tmp_path).fingerprint() == mission.fingerprint()


def test_a_million_times_are_stored_as_runs(load, neo4j_env):
    mission = load("0,0,500000,0.001\n1,600,499999,0.001\n1,1199.5,,\n", "A,0,500000\nA,1,500000\n")
    assert mission_files(mission)["captures.csv"].count("\n") == 4
    with Store(neo4j_env) as store:
        id = store.save_scenario(mission, build_graph(mission))
        assert np.array_equal(store.load_mission(id).taken_s, mission.taken_s)
        store.query("MATCH (n:OecGroup {scenario: $id}) SET n.capture_interval_s = [2]", {"id": id}, write=True)
        with pytest.raises(InputError, match="were changed in the database"):
            store.load_mission(id)
