"""Every command leaves a newer database alone, and none shows a password."""

from pathlib import Path

import psutil
import pytest

from oecplan.graph.store import Store
from tests.support.commands import invoke
from tests.support.folders import write_scenario
from tests.support.stored import relay

NEWER = "MATCH (s:OecSchema) SET s.version = $version"


@pytest.fixture
def commands(neo4j_env, launch, capsys):
    """Each command that uses the database, in an order in which all succeed."""
    plan = ["plan", write_scenario(relay(), Path("input")), "--planner", "gsesh"]
    assert invoke(capsys, *plan, "--timeline", "--out", "folder")[0] == 0
    return [
        [*plan, "--reload"],
        [*plan, "--timeline", "--out", "planned"],
        ["export", "latest", "--out", "exported"],
        ["report", "latest", "--no-baselines", "--out", "report.html"],
        ["explain", "latest", "--service", 0],
        ["schedule", "latest", "--satellite", "S0"],
        ["browse", "--no-open", "--out", "browser"],
        ["query", "who-processes"],
        ["query", "RETURN 1", "--write"],
        ["compare", "latest", "folder"],
        ["plans"],
        ["import", "folder"],
        ["delete", "latest", "--yes"],
    ]


def test_every_command_refuses_a_newer_schema(capsys, commands, neo4j_env):
    state = [
        "MATCH (n:OecSchema|OecScenario|OecPlan|OecDraft) RETURN properties(n) ORDER BY elementId(n)",
        "MATCH (n) RETURN count(n)",
        "MATCH ()-[e]->() RETURN count(e)",
        "SHOW INDEXES YIELD name ORDER BY name",
    ]
    with Store(neo4j_env) as store:
        store.query(NEWER, {"version": 2}, write=True)
        try:
            before = [store.query(text) for text in state]
            for command in commands:
                status, out, err = invoke(capsys, *command)
                assert (status, out, "schema version 2" in err, "Upgrade oecplan" in err) == (3, "", True, True)
            assert [store.query(text) for text in state] == before
        finally:
            store.query(NEWER, {"version": 1}, write=True)
    assert sorted(path.name for path in Path().iterdir()) == ["folder", "input"]


def test_an_upgrade_during_the_solve_costs_no_plan(launch, commands, neo4j_env):
    solver = launch(*commands[1], pause=("solve", 1))
    assert solver.wait()
    with Store(neo4j_env) as store:
        before = store.list_plans()
        store.query(NEWER, {"version": 2}, write=True)
        try:
            status, _, err = solver.resume().finish()
        finally:
            store.query(NEWER, {"version": 1}, write=True)
        assert (status, "The plan is kept in planned" in err, store.list_plans()) == (3, True, before)


def test_no_command_prints_or_writes_the_password(capsys, launch, commands, neo4j_env, monkeypatch):
    password = neo4j_env.password
    monkeypatch.setenv("NEO4J_URI", neo4j_env.uri.replace("://", f"://neo4j:{password}@"))
    for command in [*commands, ["db", "status"]]:
        status, out, err = invoke(capsys, *command)
        assert (status, password in out + err) == (0, False), command
    assert not [path for path in Path().rglob("*") if path.is_file() and password.encode() in path.read_bytes()]

    solver = launch(*commands[0], pause=("solve", 1))
    assert solver.wait()
    assert password not in str([child.cmdline() for child in psutil.Process().children(recursive=True)])
    status, _, err = solver.resume(RuntimeError("a fault")).finish()
    assert (status, "Traceback" in err, password in err) == ("traceback", True, False)


@pytest.mark.parametrize("in_uri", [False, True])
@pytest.mark.parametrize("password", ["wrong-secret", "wrong-secret\udcff"])
def test_a_refused_password_is_not_quoted(capsys, neo4j_env, monkeypatch, password, in_uri):
    monkeypatch.setenv("NEO4J_USERNAME", "nobody")  # so that failed logins do not lock out the real user
    monkeypatch.setenv("NEO4J_PASSWORD", "" if in_uri else password)
    if in_uri:
        monkeypatch.setenv("NEO4J_URI", neo4j_env.uri.replace("://", f"://nobody:{password}@"))
    status, out, err = invoke(capsys, "plans")
    assert (status, "NEO4J_PASSWORD" in err, "secret" in out + err) == (3, True, False)
