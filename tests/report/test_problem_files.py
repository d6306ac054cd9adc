"""`check --out`: the problem's tables, and whose files they may replace."""

import json

import pytest

from oecplan.core.errors import InputError, OecplanError
from oecplan.report import problem_files
from oecplan.report.files import write_folder
from oecplan.report.problem_files import write_problem
from oecplan.scenario.load import load_mission
from tests.support.commands import invoke
from tests.support.folders import contents, read_rows
from tests.support.missions import make_mission
from tests.support.paths import read_manual
from tests.support.staged import write_staged
from tests.support.timelines import battery_result

PLAIN = make_mission([(0, "north", 0, 100)], [(0, 0, 2)])


def lines(path):
    return path.read_text().splitlines()[1:]


def test_the_tables_hold_figures_that_are_worked_by_hand(capsys, tmp_path):
    scenario, out = write_staged(tmp_path / "in"), tmp_path / "out"
    status, printed, _ = invoke(capsys, "check", scenario, "--out", out, "--json")
    assert (status, json.loads(printed)["services"]) == (0, 7)
    assert load_mission(out).fingerprint() == load_mission(scenario).fingerprint()
    assert lines(out / "demands.csv") == ["0,S0,0,1,4,5,fire,0,25", "1,S0,0,2,2,1,map,4,", "2,S1,2,2,1,1,map,6,"]
    assert lines(out / "loads.csv")[:3] == ["0,0,160,screen,40", "0,1,80,detect,280", "0,2,4,,"]
    assert lines(out / "satellites.csv")[0] == "S0,16,1,100000,8,8,10"
    assert lines(out / "stations.csv") == ["East,1,6,500,0,0", "West,1,30,100,0,0"]

    (arc,) = [row for row in read_rows(out / "arcs.csv") if row["station"] == "West"]
    assert (arc["cycle"], arc["action"], arc["node"], arc["to"]) == ("0", "downlink", "S0", "ground")
    assert float(arc["cost_per_mb"]) == pytest.approx(30 / 60 / 8)
    assert float(arc["carbon_kg_per_work_mb"]) == pytest.approx(0.1 / 1000 / 160)  # 1 Wh for 160 Mb
    resources = lines(out / "resources.csv")
    uses = [row for row in read_rows(out / "uses.csv") if row["arc"] == arc["arc"]]
    taken = {resources[int(row["resource"])].partition(",")[2]: row["per_mb"] for row in uses}
    assert taken == {"link,0,S0,ground,West,mb,800,0,800": "1", "energy,0,S0,,,j,2400,600,1800": "1.25"}


def test_a_battery_spares_what_it_can_give_in_every_cycle(tmp_path):
    write_problem(battery_result().mission, tmp_path)  # S0 starts with 1,800 J and earns 900 J in four cycles
    spare_j = [float(row["spare"]) for row in read_rows(tmp_path / "resources.csv") if row["kind"] == "energy"]
    assert spare_j == pytest.approx([2700 / 4, 600] * 4)
    assert lines(tmp_path / "batteries.csv") == ["S0,3600,0,1800"]


def test_the_manual_names_every_file_and_column(tmp_path):
    manual = read_manual("score.md")
    for path in write_problem(battery_result().mission, tmp_path):
        assert f"`{path.name}`" in manual
        if path.suffix == ".csv" and path.stem not in ("contacts", "services", "sunlight"):
            assert f"`{path.read_text().splitlines()[0]}`" in manual


def test_earlier_tables_are_replaced_and_other_files_kept(tmp_path):
    write_problem(battery_result().mission, tmp_path)
    (tmp_path / "routes.csv").write_text("mine")
    write_problem(PLAIN, tmp_path)
    assert load_mission(tmp_path).fingerprint() == PLAIN.fingerprint()
    assert not (tmp_path / "batteries.csv").exists() and (tmp_path / "routes.csv").read_text() == "mine"


@pytest.mark.parametrize("case", ["scenario", "plan", "changed", "stations"])
def test_no_file_of_the_users_is_lost(capsys, tmp_path, case):
    if case == "scenario":
        write_staged(tmp_path)
    elif case == "plan":
        write_folder(battery_result(), tmp_path)
    elif case == "changed":
        write_problem(PLAIN, tmp_path)
        (tmp_path / "scenario.toml").write_text((tmp_path / "scenario.toml").read_text() + "# my note\n")
    else:
        (tmp_path / "stations.csv").write_text("name,lat,lon\n")
    before = contents(tmp_path)
    status, _, err = invoke(capsys, "check", "paper-small", "--out", tmp_path)
    assert status == 2 and "They would be lost" in err and contents(tmp_path) == before


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(InputError, match="Choose another --out"):
        write_problem(PLAIN, tmp_path / "file")


def test_a_write_that_fails_halfway_leaves_no_header_and_can_be_repeated(tmp_path, monkeypatch):
    write_problem(battery_result().mission, tmp_path)
    replace_file = problem_files.replace_file

    def fill_up(path, content):
        if path.name == "arcs.csv":
            raise OSError(28, "No space left on device")
        replace_file(path, content)

    with monkeypatch.context() as patch, pytest.raises(OecplanError, match="No space left"):
        patch.setattr(problem_files, "replace_file", fill_up)
        write_problem(PLAIN, tmp_path)
    assert not (tmp_path / "problem.json").exists()
    assert tmp_path / "problem.json" in write_problem(PLAIN, tmp_path)
