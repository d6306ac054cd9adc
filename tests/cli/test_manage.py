import io
import json
import sys
from dataclasses import replace
from datetime import datetime

import pytest
from rich.console import Console

from oecplan.cli.plan_lists import plans_table
from oecplan.graph.edits import Edit
from oecplan.graph.plan import Price
from oecplan.graph.store import inventory
from oecplan.graph.timegraph import GROUND
from oecplan.planner import run
from oecplan.report.files import write_folder
from oecplan.scenario.errors import DatabaseError
from tests.support.commands import invoke, words
from tests.support.fire import EAST, fire_result
from tests.support.folders import write_scenario
from tests.support.results import HOSTILE, PASS, hostile_result, planned, relay_result
from tests.support.staged import staged_result
from tests.support.stored import relay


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


def test_a_stored_edit_has_names_beside_its_numbers(store):
    edits = Edit("capacity_mb", 1, 1, GROUND, 900.0, EAST), Edit("capacity_mb", 0, 0, 1, 700.0)
    id = store.import_plan(replace(fire_result("edited"), edits=edits))[0].plan_id
    names = "MATCH (e:OecEdit {plan: $id}) RETURN e.node, e.node_name, e.to_name, e.station_name ORDER BY e.number"
    assert store.query(names, {"id": id}).rows == [[1, "S1", "ground", "East"], [0, "S0", "S1", None]]
    assert store.load_result(id).edits == edits


@pytest.mark.parametrize(("width", "lines"), [(80, 4), (120, 2)])
def test_the_list_of_plans_breaks_no_id(width, lines):
    ids = {"plan": "paper-small-optimal-7c092f", "scenario_id": "paper-small-6f6817d8a091"}
    console = Console(width=width, file=io.StringIO())
    console.print(plans_table([relay_result().summary() | ids | {"stored_at": datetime(2026, 4, 27)}], width))
    shown = console.file.getvalue()
    assert set(ids.values()) <= set(shown.split()) and len(shown.splitlines()) == lines


def test_plan_shows_the_id_of_its_scenario(capsys, store, tmp_path):
    out = invoke(capsys, "plan", write_scenario(relay(), tmp_path / "in"), "--planner", "ag")[1]
    assert f"Scenario {store.list_plans()[0]['scenario_id']}" in words(out)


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


def test_plans_lists_objectives_beside_a_plan_of_the_first_release(capsys, store, tmp_path):
    new = store.import_plan(staged_result(tmp_path, "objective=cost"))[0].plan_id
    old = store.import_plan(planned([PASS], [(0, 0, 3, 0)], name="old"))[0].plan_id
    lacking = "objective", "objective_value", "offered_value", "delivered_value", "latency_s"
    removal = ", ".join(f"p.{name}" for name in lacking)
    store.query(f"MATCH (p:OecPlan {{id: $id}}) REMOVE {removal}", {"id": old}, write=True)
    out = invoke(capsys, "plans")[1]
    assert "feasible cost 25.05 95.7%" in words(out) and "feasible saving 66.67% 100.0%" in words(out)
    assert new in out
    assert invoke(capsys, "compare", new, old)[0] == 0
    assert invoke(capsys, "delete", new, old, "--yes")[0] == 0
