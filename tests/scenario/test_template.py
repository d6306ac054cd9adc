import json
import re
from pathlib import Path

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.planner.run import plan_scenario
from oecplan.report.check import check_mission
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission, load_scenario
from oecplan.scenario.template import write_template


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_template_plans_as_it_stands_and_with_its_hints_switched_on():
    path = Path("first.toml")
    write_template(path)
    summary = plan_scenario(path, planner="gsesh", use_db=False, progress=(held := HeldWarnings())).result.summary()
    assert held.warnings == [] and summary["delivered"] == summary["services"]
    assert summary["scenario"] == "first" and summary["processed_in_orbit"] > 0
    path.write_text(re.sub(r"(?m)^# (?!elements)(?=\[\[|\w+ = )", "", path.read_text()))
    mission = load_mission(path)
    assert (mission.satellites[1].cores, mission.satellites[1].outages_s) == (4, (3600, 7200))
    assert check_mission(mission)["products"].keys() == {"default", "fire"}


def test_the_template_suits_a_real_fleet(fetched):
    write_template(path := Path("planet.toml"), fetched("tle/planet.tle"), fetched("stations/aws.geojson"))
    mission = load_mission(path)
    found = check_mission(mission, load_scenario(path))
    assert (found["warnings"], found["undeliverable"], found["isl_contacts"]) == ([], 0, 0)
    assert mission.tells_stations_apart and {each.antennas for each in mission.stations} == {1}


@pytest.mark.slow
def test_in_the_wildfire_example_each_objective_does_best_by_its_own_figure():
    def summary(objective):
        return plan_scenario("wildfire", overrides=[f"objective={objective}"], use_db=False).result.summary()

    saving = summary("saving")
    assert saving["delivered"] == saving["services"]
    for objective, figure in ("latency", "latency_s"), ("cost", "cost"), ("carbon", "carbon_kg"):
        assert summary(objective)[figure] < 0.75 * saving[figure]


def test_paths_start_from_the_file_and_stay_text(fetched):
    stations, area = Path('a "b" {name}\'.csv'), Path("~area.geojson")
    stations.write_text("name,lat,lon\nOslo,59.9,10.7\n")
    area.write_text(json.dumps({"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 9], [0, 0]]]}))
    path = Path('sub/x" # y.toml')
    write_template(path, fetched("tle/planet.tle"), stations, ["Côte d'Ivoire", str(area.absolute())])
    scenario = load_scenario(path)
    assert scenario.name == 'x" # y' and scenario.ground.stations[0].name == "Oslo"
    assert scenario.constellation.elements.samefile(fetched("tle/planet.tle"))
    assert scenario.services.regions[0].country == "Côte d'Ivoire"
    assert '"../~area.geojson"' in path.read_text()


def test_a_file_is_replaced_only_by_force_and_only_with_good_input():
    path = Path("mine.toml")
    path.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        write_template(path)
    with pytest.raises(InputError, match="Itally"):
        write_template(path, regions=["Itally"], force=True)
    assert path.read_text() == "mine"
    write_template(path, force=True)
    assert load_scenario(path).name == "mine"


@pytest.mark.parametrize(
    ("name", "inputs", "message"),
    [
        ("prose.tle", {"force": True}, "--elements"),
        (".", {}, "is a folder"),
        ("a.toml", {"elements": Path("absent.tle")}, "absent.tle is not a file"),
        ("a.toml", {"elements": Path("prose.tle")}, "not orbital data"),
        ("a.toml", {"regions": [" "]}, "cannot be empty"),
        ("prose.tle/a.toml", {}, "Cannot write"),
    ],
)
def test_bad_input_writes_nothing(name, inputs, message):
    Path("prose.tle").write_text("No GP data found")
    with pytest.raises(InputError, match=message):
        write_template(Path(name), **inputs)
    assert {file.name: file.read_text() for file in Path().iterdir()} == {"prose.tle": "No GP data found"}


@pytest.mark.slow
def test_the_mixed_fleet_example_shows_what_planning_gains():
    mission = load_mission("mixed-fleet")
    greedy, best = (plan_scenario(mission, planner=p, use_db=False).result.summary() for p in ("gsesh", "optimal"))
    assert best["delivered"] >= greedy["delivered"] and best["saving_pct"] > greedy["saving_pct"] + 5
    assert not any(mission.satellites[i].name.startswith("compute") for i in mission.groups.satellite)
