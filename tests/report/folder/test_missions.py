"""Products, stages, stations and objectives in a plan folder."""

import json
from dataclasses import replace

import pytest

from oecplan.graph.edits import Edit
from oecplan.graph.plan import Price
from oecplan.graph.timegraph import GROUND
from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.errors import InputError
from tests.support.equality import assert_same, assert_same_result
from tests.support.folders import contents, read_rows
from tests.support.results import EDITS, relay_result
from tests.support.staged import (
    CONTACTS,
    EAST,
    SCENARIO,
    WEST,
    mission_case,
    skipping_result,
    solved,
    staged_result,
    write_staged,
)

pytestmark = pytest.mark.filterwarnings("ignore:No satellite can")


def round_trip(result, folder):
    write_folder(result, folder / "first")
    again = read_folder(folder / "first")
    assert_same(again, result)
    assert_same_result(again, result)
    write_folder(again, folder / "second")
    assert contents(folder / "second") == contents(folder / "first")
    return folder / "first"


def priced_and_edited(folder):
    prices = Price("link", 0, 0, GROUND, 0.5, WEST), Price("energy", 0, 0, 0, 2.0)
    prices += Price("radio", 0, 0, 0, 3.0), Price("antenna", 1, GROUND, GROUND, 4.0, EAST)
    edits = Edit("capacity_mb", 0, 0, GROUND, 700.0, WEST), Edit("memory_mb", 0, 1, 1, 50.0)
    return replace(staged_result(folder, prices=prices), edits=edits)


def test_the_tables_name_stages_and_stations(tmp_path):
    folder = round_trip(priced_and_edited(tmp_path), tmp_path)

    def lines(name):
        return (folder / name).read_text().splitlines()[1:]

    assert lines("routes.csv")[:6] == [
        *("0,0,1,0,process,S0,,screen,", "0,0,1,0,transmit,S0,S1,,", "0,0,1,0,process,S1,,detect,"),
        *("0,0,1,1,downlink,S1,ground,,East", "1,0,2,0,process,S0,,screen,", "1,0,2,0,downlink,S0,ground,,West"),
    ]
    assert lines("prices.csv") == [
        *("link,0,S0,ground,0.5,West", "energy,0,S0,,2,", "radio,0,S0,,3,", "antenna,1,ground,,4,East")
    ]
    assert lines("edits.csv") == ["capacity_mb,0,S0,ground,700,West", "memory_mb,0,S1,,50,"]
    # S0 idles for 600 J, works off an effort of 2.75 for 137.5 J, and sends for a minute.
    assert lines("energy.csv")[:2] == ["S0,0,1337.5,600", "S0,1,600,600"]


@pytest.mark.parametrize("timeline", [False, True])
@pytest.mark.parametrize(("case", "objective"), list(enumerate(["saving", "latency", "cost", "carbon"], 1)))
def test_a_planned_mission_is_read_back_as_it_was(tmp_path, case, objective, timeline):
    result = solved(mission_case(case), f"objective={objective}", timeline=timeline, gap_pct=100)
    summary = json.loads((round_trip(result, tmp_path) / "summary.json").read_text())
    assert (summary["objective"], summary["timeline"]) == (objective, timeline)
    assert summary["objective_bound"] is not None


@pytest.mark.parametrize("timeline", [False, True])
def test_batteries_that_idle_cores_draw_on(tmp_path, timeline):
    sunlight = tmp_path / "sun.csv"
    rows = (f"S{satellite},{cycle},{0 if cycle == 1 else 600}\n" for satellite in range(2) for cycle in range(3))
    sunlight.write_text("satellite,cycle,sunlit_s\n" + "".join(rows))
    battery = "satellite.battery_wh=1", f"constellation.sunlight={sunlight}"
    folder = round_trip(solved(write_staged(tmp_path), *battery, planner="gsesh", timeline=timeline), tmp_path)
    dark = read_rows(folder / "energy.csv")[1]  # S0 has no contact in this cycle, and began it with a full 3,600 J
    assert (dark["used_j"], dark["idle_j"], dark["level_j"]) == ("600", "600", "3000")


def test_skipped_images_are_kept(tmp_path):
    folder = round_trip(skipping_result(tmp_path), tmp_path)
    assert [row["first_service"] for row in read_rows(folder / "timeline.csv")] == ["1", "1", "1"]


@pytest.mark.parametrize("timeline", [False, True])
@pytest.mark.parametrize("name", ["=1+1", 'a,"b"; c', "'é[0].x\\", "007"])
def test_awkward_names(tmp_path, name, timeline):
    scenario = SCENARIO
    for plain in ("fire", "screen", "West"):
        scenario = scenario.replace(f'"{plain}"', json.dumps(name))
    cell = '"' + name.replace('"', '""') + '"'
    path = write_staged(tmp_path, CONTACTS.replace("West", cell), f"S0,0,2,{cell},{cell}\nS0,0,1,map,\n", scenario)
    folder = round_trip(solved(path, planner="gsesh", timeline=timeline), tmp_path)
    again = read_folder(folder)
    assert again.summary()["products"][name]["delivered"] == 2 and name in again.summary()["stations"]
    assert (again.mission.groups.region[0], again.mission.groups.pipeline(0).names[0]) == (name, name)
    cells = [cell for table in folder.glob("*.csv") for row in read_rows(table) for cell in row.values()]
    assert not any(cell.startswith("=") for cell in cells)


@pytest.mark.parametrize(
    ("make", "name", "old", "new", "message"),
    [
        (staged_result, "routes.csv", "screen", "detect", "line 2: stage is 'detect', but stages run in order"),
        (staged_result, "routes.csv", "S0,S1,,", "S0,S1,screen,", "line 3: .*only a process row has one"),
        (staged_result, "routes.csv", "S0,S1,,", "S0,S1,,East", "line 3: .*does not lead to the ground"),
        (staged_result, "routes.csv", "East", "Eats", "line 5: .*a station of scenario.toml"),
        (staged_result, "routes.csv", "East", "West", "route 0 leaves S1 in cycle 1 with no such contact"),
        (staged_result, "routes.csv", "East", "", "route 0 names no station"),
        (staged_result, "summary.json", '"received_mb": 4.0', '"received_mb": 5', "stations.East.received_mb = 5"),
        (staged_result, "summary.json", '"format": 1', '"format": "1"', 'it is "1", but must be the number 1'),
        (staged_result, "summary.json", '"format": 1', '"format": 0', "it is 0, but must be the number 1"),
        (priced_and_edited, "edits.csv", "50,", "50,East", "line 3: .*does not lead to the ground"),
        (priced_and_edited, "prices.csv", "West", "North", "line 2: .*a station of scenario.toml"),
        (skipping_result, "routes.csv", "West", "East", "line 4: this is not the step of route 0"),
        (skipping_result, "timeline.csv", ",,1\n", ",,0\n", "line 4: first_service differs"),
        (skipping_result, "timeline.csv", ",1\n", ",3\n", "line 2: first_service is 3, .* from 0 to 2"),
        (skipping_result, "timeline.csv", ",1\n", ",-1\n", "line 2: first_service"),
        (skipping_result, "timeline.csv", ",1\n", ",one\n", "line 2: first_service"),
        (skipping_result, "timeline.csv", ",1\n", ",0\n", "must land by 300"),
        (skipping_result, "timeline.csv", ",1\n", ",2\n", "before its data is ready"),
    ],
)
def test_a_damaged_cell_is_refused(tmp_path, make, name, old, new, message):
    write_folder(make(tmp_path), folder := tmp_path / "plan")
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_folder(folder)


def test_an_edit_names_no_station_where_they_are_one_sink(tmp_path):
    write_folder(relay_result(edits=EDITS), tmp_path)
    (tmp_path / "edits.csv").write_text("field,cycle,node,to,value,station\ncapacity_mb,0,S1,ground,1000,Kiruna\n")
    with pytest.raises(InputError, match="does not tell them apart"):
        read_folder(tmp_path)
