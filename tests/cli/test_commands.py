import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from oecplan.cli.query import parse_parameters
from oecplan.graph.connection import Server
from oecplan.planner import run as planning
from oecplan.report.files import read_folder
from oecplan.scenario.errors import DatabaseError, InputError
from tests.support.commands import COMMAND, invoke, words
from tests.support.folders import contents, write_scenario
from tests.support.missions import make_mission
from tests.support.results import relay_result


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_scenario(relay_result().mission, tmp_path / "input")


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "neo4j", "ortools", "scipy", "numba"}
    assert {"plan", "export", "query", "db"} <= set(done.stdout.split())


@pytest.mark.slow
def test_a_closed_standard_error_leaves_the_json_alone(scenario):
    command = [*COMMAND, "plan", scenario, "--no-db", "--planner", "gsesh", "--json"]
    done = subprocess.run(["sh", "-c", '"$@" 2>&-', "sh", *command], stdout=subprocess.PIPE, check=True)
    assert json.loads(done.stdout)["services"] == 6


def test_help_cuts_no_description_short(capsys):
    _, out, _ = invoke(capsys, "--help")
    assert "import" in out
    assert not [line for line in out.splitlines()[1:] if line.endswith("...")]


@pytest.mark.parametrize("command", [["check"], ["plan", "--no-db", "--planner", "gsesh", "--timeline"]])
def test_lines_end_without_padding(capsys, scenario, command):
    status, out, _ = invoke(capsys, *command, scenario)
    assert status == 0
    assert out.splitlines() == [line.rstrip() for line in out.splitlines()]


def test_a_long_title_breaks_before_its_counts(capsys, scenario):
    _, out, _ = invoke(capsys, "plan", scenario, "--no-db", "--planner", "gsesh", "--set", f"name={'n' * 40}")
    title, counts = out.splitlines()[:2]
    assert title == f"{'n' * 40} planned by gsesh:"
    assert counts.endswith("6 services")


def test_plan_prints_a_summary_and_warns_of_rejections(capsys, scenario, tmp_path):
    status, out, err = invoke(capsys, "plan", scenario, "--no-db", "--planner", "gsesh")
    assert status == 0
    for line in (
        "Saving 66.67%",  # 4 of 6
        "Delivered 5 of 6",
        "Rejected 1: no chain of contacts",
        "on the source satellite 2 40.0% on another satellite 2 40.0% on the ground 1 20.0%",
        "Busiest S0 (2), S1 (2)",
        "processing on the ground 0.664 Wh",  # 2,389.5 J
        "if all ran on the ground 3.541 Wh",  # 5 × (2,389.5 J, and 80 J on each of two links)
        "change in total energy, satellites included: -77.80%",  # 2,389.5 + 4 × 18.256 + 6 × 8 + 4 × 80 J
        "not stored",
    ):
        assert line in words(out)
    assert max(map(len, out.splitlines())) <= 80
    assert "Warning: 1 of 6 services rejected" in err
    assert "\x1b" not in out + err
    assert [path.name for path in tmp_path.iterdir()] == ["input"]


def test_json_is_all_that_standard_output_holds(capsys, scenario, tmp_path):
    options = ["--no-db", "--json", "--planner", "fog", "--set", "satellite.alpha=3", "--out", "out"]
    status, out, _ = invoke(capsys, "plan", scenario, *options)
    assert (status, out) == (0, (tmp_path / "out/summary.json").read_text())
    assert (json.loads(out)["planner"], json.loads(out)["processed_in_orbit"]) == ("fog", 3)


def test_a_plan_that_delivers_nothing_is_still_a_result(capsys, tmp_path):
    scenario = write_scenario(make_mission([(1, "Kiruna", 0, 9)], [(0, 0, 3)]), tmp_path / "input")
    status, out, _ = invoke(capsys, "plan", scenario, "--no-db")
    assert (status, "Delivered 0 of 3" in words(out)) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "missing.toml", "--no-db"], "missing.toml"),
        (["plan", "paper", "--no-db", "--set", "satellite.alfa=3"], "alpha"),
        (["plan", "paper", "--planner", "best"], "gsesh"),
        (["plan", "paper", "--time-limit", "nan"], "time limit"),
        (["plan", "paper", "--time-limit", "0"], "time limit"),
        (["plan", "paper", "--no-db", "--reload"], "--reload"),
        (["plan", "input/scenario.toml", "--out", "input"], "would replace its scenario.toml"),
        (["export", "latest", "--out", "input/scenario.toml"], "not a folder"),
        (["export", "latest"], "--out"),
        (["query", "RETURN 1", "--json", "--csv"], "Choose one"),
        (["query", "RETURN 1", "--param", "x"], "NAME=VALUE"),
        (["query", " "], "empty"),
    ],
)
def test_bad_input_exits_2_before_any_work(capsys, scenario, tmp_path, arguments, message):
    before = contents(tmp_path / "input")
    status, out, err = invoke(capsys, *arguments)
    assert (status, out) == (2, "")
    assert message in err
    assert contents(tmp_path / "input") == before
    assert not any(Path(os.environ["OECPLAN_HOME"]).iterdir())


@pytest.mark.parametrize(
    ("error", "options", "expected", "folder"),
    [
        (None, [], 0, "plan-case-gsesh-1"),
        (DatabaseError("It went away."), [], 3, "plan-case-gsesh-1"),
        (DatabaseError("It went away."), ["--out", "mine"], 3, "mine"),
    ],
)
def test_a_plan_that_was_not_stored_is_kept_as_files(capsys, scenario, monkeypatch, error, options, expected, folder):
    outcome = planning.Outcome(result=relay_result(), server=None, store_error=error)
    monkeypatch.setattr(planning, "plan_scenario", lambda *_, **__: outcome)
    status, out, err = invoke(capsys, "plan", scenario, *options)
    assert (status, f"Files {folder}" in words(out)) == (expected, True)
    assert (f"It went away.\nThe plan is kept in {folder}." in err) == bool(error)
    assert read_folder(folder).plan == outcome.result.plan


@pytest.mark.parametrize(("plan_id", "advice"), [(None, "kept in plan-case-gsesh-1"), ("ab12", "oecplan export ab12")])
def test_a_folder_lost_during_the_solve_does_not_lose_the_plan(
    capsys, scenario, tmp_path, monkeypatch, plan_id, advice
):
    def solve(*_, **__):
        (tmp_path / "out").touch()
        server = Server("unused", "", "", "") if plan_id else None
        return planning.Outcome(result=relay_result(plan_id=plan_id), server=server, store_error=None)

    monkeypatch.setattr(planning, "plan_scenario", solve)
    status, _, err = invoke(capsys, "plan", scenario, "--out", "out", *([] if plan_id else ["--no-db"]))
    assert (status, advice in err) == (2, True)


def test_ctrl_c_ends_quietly(capsys, scenario, monkeypatch):
    monkeypatch.setattr(planning, "plan_scenario", lambda *_, **__: signal.default_int_handler(signal.SIGINT, None))
    status, out, err = invoke(capsys, "plan", scenario)
    assert (status, out, err.strip()) == (130, "", "")


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_closed_pipe_ends_quietly_with_the_files_written(scenario, options):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "plan", scenario, "--no-db", "--planner", "gsesh", "--out", "out", *options]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writer)
    assert done.returncode == 1
    assert not any(word in done.stderr for word in ("Traceback", "Error", "Exception"))
    assert read_folder("out").summary()["delivered"] == 5


def test_parameters_keep_their_json_types():
    texts = ["12", "-0.5", "true", "null", '[1,{"a":2}]', '"12"', "007", "NaN", "12e45678", "a=b", ""]
    values = [12, -0.5, True, None, [1, {"a": 2}], "12", "007", "NaN", "12e45678", "a=b", ""]
    assert [repr(parse_parameters([f"x={text}"])["x"]) for text in texts] == list(map(repr, values))
    with pytest.raises(InputError, match="too large"):
        parse_parameters([f"x={2**63}"])


@pytest.mark.parametrize(
    ("argument", "remedy"), [("fleet.tle", "`oecplan init` writes one"), ("fleet", "Did you mean 'fleet.toml'?")]
)
def test_the_wrong_file_for_a_scenario_gets_a_remedy(capsys, tmp_path, monkeypatch, argument, remedy):
    monkeypatch.chdir(tmp_path)
    Path("fleet.tle").write_text("SKYSAT-A\n")
    Path("fleet.toml").write_text("")
    status, _, err = invoke(capsys, "check", argument)
    assert status == 2
    assert remedy in err


def test_a_scenario_given_as_a_plan_is_named_as_such(capsys, scenario):
    status, _, err = invoke(capsys, "report", scenario, "--out", "report.html")
    assert status == 2
    assert "is a scenario, not a plan" in err
