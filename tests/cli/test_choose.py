"""`oecplan choose`: what it prints, writes and stores."""

import json
import secrets
from dataclasses import replace
from pathlib import Path

import pytest

from oecplan.core.errors import DatabaseError
from oecplan.graph.store import Store
from oecplan.planner.choose.run import choose
from oecplan.report import choice_files
from oecplan.report.figures.charts import chart_svg
from oecplan.report.figures.choice_chart import choice_chart
from oecplan.report.files import read_folder
from oecplan.scenario.mission import Station
from tests.support.choices import covering
from tests.support.commands import invoke, words
from tests.support.folders import contents, read_rows, write_scenario

TWO = "--stations", 2, "--jobs", 1


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_scenario(covering(f"covering-{secrets.token_hex(4)}"), Path("source"))


@pytest.fixture
def no_plot(monkeypatch):
    """Drawing takes a second."""
    monkeypatch.setattr(choice_files, "save_chart", lambda chart, path: path.write_bytes(b"plot"))


def test_the_folder_is_a_plans_with_the_choice_beside_it(capsys, scenario):
    status, out, _ = invoke(capsys, "choose", scenario, *TWO, "--no-db", "--json", "--out", "out")
    summary = json.loads(out)
    assert (status, summary["chosen"], summary["delivered"]) == (0, ["east", "west"], 11)
    assert summary == json.loads(Path("out/summary.json").read_text())
    facts = {"of": "stations", "candidates": 4, "subsets": 6, "method": "exhaustive", "proven_best": True}
    assert summary["choice"].items() >= (facts | {"stopped": None, "delivered_value_bound": 12}).items()
    assert summary.items() >= read_folder("out").summary().items()
    rows = [
        (row["count"], row["added"], row["delivered"], row["added_value"]) for row in read_rows(Path("out/choice.csv"))
    ]
    assert rows == [("1", "west", "6", "6"), ("2", "east", "11", "5")]
    assert Path("out/choice.png").read_bytes().startswith(b"\x89PNG")


def test_the_terminal_says_what_each_adds_and_how_sure_it_is(capsys, scenario):
    status, out, err = invoke(capsys, "choose", scenario, *TWO, "--no-db")
    assert (status, "1 of 12 services rejected" in err) == (0, True)
    assert words(out).endswith(
        "Stations added delivered change saving change 1 west 6 +6 33.33% +33.33 2 east 11 +5 58.33% +25.00 "
        "Chosen east, west proven to be the best choice Method tried all 6 subsets "
        "Bound with all 4: delivered at most 12, saving at most 66.67%"
    )


def test_a_later_plan_takes_the_choice_away_but_not_the_users_files(capsys, scenario, no_plot):
    command, plan = ["choose", scenario, *TWO, "--no-db", "--out", "out"], ["plan", scenario, "--no-db", "--out", "out"]
    assert invoke(capsys, *command)[0] == 0
    Path("out/notes.txt").write_text("mine")
    assert invoke(capsys, *command, "--stations", 1)[0] == 0
    assert len(read_rows(Path("out/choice.csv"))) == 1
    assert invoke(capsys, *plan)[0] == 0
    assert {"notes.txt", "choice.csv", "choice.png"} & set(contents(Path("out"))) == {"notes.txt"}

    Path("out/choice.csv").write_text("mine too")
    assert invoke(capsys, *plan)[0] == 0
    status, _, err = invoke(capsys, *command)
    assert (status, "choice.csv would be lost" in err, Path("out/choice.csv").read_text()) == (2, True, "mine too")


def test_it_does_not_write_over_the_scenario_that_it_chooses_in(capsys, scenario):
    assert invoke(capsys, "plan", scenario, "--no-db", "--planner", "ag", "--out", "out")[0] == 0
    before = contents(Path("out"))
    status, _, err = invoke(capsys, "choose", "out/scenario.toml", *TWO, "--no-db", "--out", "out")
    assert (status, "only the chosen" in err, contents(Path("out"))) == (2, True, before)


def test_stations_without_a_price_leave_a_folder_that_opens(capsys, tmp_path, no_plot):
    mission = covering()
    stations = *mission.stations[:1], Station("far", price_per_min=5.0), *mission.stations[2:]
    scenario = write_scenario(replace(mission, stations=stations, objective="cost"), tmp_path / "source")
    status, _, err = invoke(capsys, "choose", scenario, *TWO, "--no-db", "--out", tmp_path / "out")
    assert (status, "That counts as free" in err) == (0, True)
    assert read_folder(tmp_path / "out").summary()["cost"] == 0


def test_names_stay_text(capsys, tmp_path, no_plot):
    odd = "=[bold]<b>&'\""
    mission = covering()
    mission = replace(mission, stations=(*mission.stations[:3], Station(odd)))
    choice = choose(mission, stations=2, use_db=False, jobs=1)
    choice_files.write_choice(choice, tmp_path / "out")
    assert read_rows(tmp_path / "out/choice.csv")[0]["added"] == f"'{odd}"
    assert "1: + =[bold]&lt;b&gt;&amp;" in chart_svg(choice_chart(choice))
    _, out, _ = invoke(capsys, "choose", write_scenario(mission, tmp_path / "source"), *TWO, "--no-db")
    assert f"1 {odd} 6" in words(out)


def test_neither_option_is_bad_input(capsys, scenario):
    status, out, err = invoke(capsys, "choose", scenario, "--json")
    assert (status, out, "Give --stations K or --processors K" in err) == (2, "", True)


def test_a_stored_scenario_is_chosen_in_and_keeps_its_name(capsys, scenario, store):
    name = json.loads(invoke(capsys, "plan", scenario, "--planner", "ag", "--json")[1])["scenario"]
    status, out, _ = invoke(capsys, "choose", name, *TWO, "--json")
    summary = json.loads(out)
    stored = store.load_result(summary["plan"])
    assert (status, summary["scenario"], stored.summary()["delivered"]) == (0, f"{name} with 2 stations", 11)
    assert [station.name for station in stored.mission.stations] == summary["chosen"]
    assert len(store.load_mission(name).stations) == 4


def test_a_choice_that_cannot_be_stored_is_kept_in_a_folder(capsys, scenario, neo4j_env, monkeypatch, no_plot):
    def refuse(*_):
        raise DatabaseError("The disk is full.")

    monkeypatch.setattr(Store, "save_plan", refuse)
    status, _, err = invoke(capsys, "choose", scenario, *TWO)
    [kept] = Path().glob("plan-*")
    assert (status, "oecplan import" in err, (kept / "choice.csv").exists()) == (3, True, True)
    assert read_folder(kept).summary()["delivered"] == 11


def test_a_wrong_password_shows_before_the_search(capsys, scenario, neo4j_env, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
    status, _, err = invoke(capsys, "choose", scenario, *TWO)
    assert (status, "Adding" in err) == (3, False)
