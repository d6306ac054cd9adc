import importlib
import io
import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from oecplan.graph.edits import Edit
from oecplan.graph.plan import Price
from oecplan.graph.store import Store, inventory
from oecplan.graph.subgraph import route_subgraph
from oecplan.planner import run
from oecplan.report.files import write_folder
from oecplan.scenario.errors import DatabaseError, InputError, OecplanError
from tests.test_cli import invoke
from tests.test_explain import HOSTILE, PASS, hostile_result, planned

MANUAL = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")


@pytest.fixture
def store(neo4j_env):
    with Store(neo4j_env) as opened:
        yield opened


def owned(store, id):
    nodes = "MATCH (n) WHERE $id IN [n.id, n.plan, n.scenario] RETURN count(n)"
    return sum(store.query(q, {"id": id}).rows[0][0] for q in (nodes, "MATCH ()-[s {plan: $id}]->() RETURN count(s)"))


def test_import_list_and_delete(capsys, store, tmp_path, monkeypatch):
    result = hostile_result()
    plan = replace(result.plan, saving_bound_pct=70.0, prices=(Price("processor", 0, 0, 0, 1.0),))
    edits = (Edit("memory_mb", 1, 0, 0, 5.0),)
    write_folder(replace(result, plan=plan, edits=edits), tmp_path)
    id = invoke(capsys, "import", tmp_path)[1].strip()
    assert (store.load_result(id).plan, store.load_result(id).edits) == (plan, edits)
    _, out, err = invoke(capsys, "import", tmp_path)
    assert (out.strip(), "already stored" in err) == (id, True)
    (row,) = [row for row in json.loads(invoke(capsys, "plans", "--json")[1]) if row["scenario"] == HOSTILE]
    assert (row["plan"], row["processed_in_orbit"], id in invoke(capsys, "plans")[1]) == (id, 2, True)

    other, scenario = store.import_plan(result)[0].plan_id, row["scenario_id"]
    before = owned(store, id), owned(store, other)
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    for refused in ([id], [id, HOSTILE, "--yes"], [id, "--scenario", scenario, "--yes"]):
        assert invoke(capsys, "delete", *refused)[0] == 2
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda self: True})
    monkeypatch.setattr(sys, "stdin", terminal("\ny\n"))
    assert (invoke(capsys, "delete", id)[0], owned(store, id)) == (1, before[0])
    assert (invoke(capsys, "delete", id)[0], owned(store, id), owned(store, other)) == (0, 0, before[1])
    assert store.load_result(other).plan == result.plan
    assert invoke(capsys, "delete", other, "--scenario", scenario, "--yes")[0] == 0
    assert (owned(store, other), owned(store, scenario)) == (0, 0)


def test_a_failed_store_names_the_import_command(capsys, tmp_path, monkeypatch):
    outcome = run.Outcome(hostile_result(), store_error=DatabaseError("It went away."))
    monkeypatch.setattr(run, "plan_scenario", lambda *_, **__: outcome)
    monkeypatch.chdir(tmp_path)
    assert "oecplan import 'my plan'" in invoke(capsys, "plan", "paper-small", "--out", "my plan")[2]


def test_a_damaged_folder_stores_nothing(capsys, store, tmp_path):
    write_folder(planned([PASS], [(0, 0, 3, 0)], name="damaged-import"), tmp_path)
    routes = tmp_path / "routes.csv"
    routes.write_text("".join(routes.read_text().splitlines(keepends=True)[:-1]))
    assert invoke(capsys, "import", tmp_path)[0] == 2
    assert "damaged-import" not in [row["scenario"] for row in store.list_scenarios()]


def test_the_next_writer_finishes_an_interrupted_delete(store, monkeypatch):
    result = planned([PASS], [(0, 0, 3, 0)], name="half-deleted")
    id = store.import_plan(result)[0].plan_id

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(inventory, "sweep", interrupt)
    with pytest.raises(KeyboardInterrupt):
        store.delete_plan(id)
    assert (id in [row["plan"] for row in store.list_plans()], owned(store, id) > 0) == (False, True)
    assert (store.import_plan(result)[1], owned(store, id)) == (True, 0)


def test_a_route_as_a_subgraph(store):
    py2neo = pytest.importorskip("py2neo")
    id = store.import_plan(planned([PASS], [(0, 0, 1, 0)], name="subgraph"))[0].plan_id
    graph = route_subgraph(store, id, 0)
    steps = sorted(graph.relationships, key=lambda step: step["number"])
    assert (isinstance(graph, py2neo.Subgraph), len(graph.nodes)) == (True, 4)
    assert [(s["action"], s.end_node["name"]) for s in steps] == [
        ("process", "S0"),
        ("finish", "S0"),
        ("downlink", "ground"),
    ]
    with pytest.raises(InputError, match="no route 1"):
        route_subgraph(store, id, 1)


def test_a_subgraph_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "py2neo", None)
    with pytest.raises(OecplanError, match=r"oecplan\[py2neo\]"):
        route_subgraph(None, "latest", 0)


def test_the_manuals_example_runs(neo4j_env, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    assert names["again"].plan == names["result"].plan


def test_the_public_names_exist():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", MANUAL, re.MULTILINE)
    assert rows
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(importlib.import_module(f"oecplan.{module}")))
