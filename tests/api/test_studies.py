"""`sweep`, `choose`, `score` and `query`, and the notebook that uses them all."""

import json
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

import oecplan
from oecplan.api.arguments import vary_texts
from oecplan.api.inputs import Inputs
from tests.support.paths import ROOT, case_file
from tests.support.results import relay_result

pytestmark = pytest.mark.filterwarnings("ignore:No satellite can")  # as mission-1 is meant to be

SMALL = case_file("small-1")  # at α = 2, at best 13 of its 18 services are delivered, and 71.429% is saved


@pytest.mark.slow
def test_a_sweep(tmp_path):
    sweep = oecplan.sweep(SMALL, {"satellite.alpha": np.arange(0, 3, 2)}, planner="optimal", out=tmp_path, jobs=1)
    table = sweep.table()
    assert table["satellite.alpha"].tolist() == [0, 2]
    assert table.saving_pct.tolist() == pytest.approx([0, 71.429], abs=1e-3)
    assert (table.cost.dtype, len(repr(sweep.best)) < 2000) == (float, True)
    assert sweep.chart("delivered").to_dict()["title"]["text"].startswith("Best by saving: satellite.alpha=2")
    assert (len(repr(sweep).splitlines()), "<table" in sweep._repr_html_()) == (4, True)
    assert oecplan.sweep(SMALL, "satellite.alpha=0,2", out=tmp_path).reused == 2
    with pytest.raises(oecplan.InputError, match="saving_pct"):
        sweep.chart("saving_pc")
    with pytest.raises(oecplan.InputError, match="a list of values"):
        oecplan.sweep(SMALL, {"satellite.alpha": 2})


def test_varied_dataframes_are_told_apart(tmp_path):
    inputs, frame = Inputs(tmp_path), pd.DataFrame({"count": [1]})
    (text,) = vary_texts({"services": {"table": [frame, frame]}}, inputs)
    assert inputs.without_files(text) == 'services.table="services.table[0]","services.table[1]"'


@pytest.mark.slow
def test_a_script_needs_no_guard_for_its_workers(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from oecplan.planner.sweep.pool import Pool\nprint('once')\nprint(list(Pool(1).run(abs, [-1])))\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert run.stdout == "once\n[(-1, 1)]\n"


def test_a_choice():
    choice = oecplan.choose(case_file("mission-1"), stations=3, db=False, jobs=1)
    assert choice.table().delivered_value.iloc[-1] == 31  # the case's optimum, with all of its stations
    assert choice.result.table("stations").station.tolist() == list(choice.chosen)
    assert repr(choice).startswith("3 of 3 stations")
    assert len(choice.chart().to_dict()["hconcat"]) == 2


def test_a_score():
    result = oecplan.plan(SMALL, db=False)
    routes = result.table("routes")
    card = oecplan.score(SMALL, routes)
    assert card.table().set_index("routes").saving_pct[["yours", "optimal"]].round(3).tolist() == [71.429] * 2
    assert (card.summary()["file"], repr(card).splitlines()[0]) == ("routes", "The routes keep every rule")
    assert oecplan.score(SMALL, result, compare=False).result.table("routes").equals(routes)

    card = oecplan.score(SMALL, routes, set={"satellite.power_w": 0.001})
    assert (card.valid, set(card.table().kind)) == (False, {"energy"})
    assert len(repr(card).splitlines()) <= 8

    too_many = routes[routes.route == 0].assign(count=50, note="two\nlines").rename(index="row {}".format)
    assert oecplan.score(result.mission, too_many).table().rows[0] == ["row 0"]
    with pytest.raises(oecplan.InputError, match=r"^the plan's routes\.csv"):
        oecplan.score(case_file("mission-1"), result)


def test_queries(store, capsys):
    stored, _ = store.import_plan(relay_result())
    where = {"plan": stored.plan_id[:-1]}
    routes = oecplan.query("MATCH (r:OecRoute {plan: $plan}) RETURN r.count AS count, r ORDER BY r.number", where)
    assert routes["count"].tolist() == [2, 2, 1]
    assert (type(routes.r[0]), routes.attrs["parameters"]) == (dict, {"plan": stored.plan_id})
    assert len(oecplan.query("busiest-links", limit=np.int64(1), **where)) == 1
    with pytest.warns(oecplan.OecplanWarning, match="OecRuote"):
        assert oecplan.query("MATCH (r:OecRuote) RETURN r").columns.tolist() == ["r"]
    change = "CREATE (n:Trial {text: $text}) DELETE n"
    with pytest.raises(oecplan.InputError, match="Add write=True to"):
        oecplan.query(change, text="x")
    assert oecplan.query(change, text="x", write=True).attrs["counts"]["nodes_created"] == 1
    assert "1 node created" in capsys.readouterr().err


def test_a_result_names_its_plan_and_its_scenario(store, capsys):
    stored = oecplan.Result.of(store.import_plan(relay_result())[0])
    text = "MATCH (p:OecPlan {id: $plan, scenario: $scenario}) RETURN p.scenario AS id"
    assert oecplan.query(text, plan=stored, scenario=stored).id.tolist() == [stored.scenario_id]
    assert repr(stored).endswith(stored.scenario_id)
    path = oecplan.query("service-path", plan=stored, service=np.int64(0)).path[0]
    assert json.loads(json.dumps(path))["nodes"][0]["properties"]["name"] == "S0"
    assert oecplan.query("passes", plan=stored).empty and "timeline=True" in capsys.readouterr().err
    with pytest.raises(oecplan.InputError, match="not stored"):
        oecplan.query("passes", plan=relay_result())


def test_values_go_in_and_come_out_as_pythons_own(neo4j_env):
    at = datetime(2026, 4, 27, 1, 2, 3, tzinfo=UTC)
    sent = {"cycles": range(2), "word": "12", "at": at, "days": np.array(["2026-04-27"], "datetime64[ns]")}
    sent["rows"] = pd.DataFrame({"name": ["a", "b"], "mb": [1.5, None]}).set_index("name")
    text = "RETURN [$cycles, $word, $at, date($days[0]), $rows, duration('PT10M'), duration('P1M')] AS all"
    rows = [{"name": "a", "mb": 1.5}, {"name": "b", "mb": None}]
    back = oecplan.query(text, sent)["all"][0]
    assert back == [[0, 1], "12", at, date(2026, 4, 27), rows, timedelta(minutes=10), "P1M"]
    assert [type(value) for value in back[2:4]] == [datetime, date]


def test_the_library_is_listed_without_a_server():
    assert oecplan.query().set_index("name").parameters["busiest-links"] == ["plan", "limit"]


def test_the_notebook_runs(neo4j_env, tmp_path):
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert "Warning" not in "".join(output.get("text", "") for output in outputs)
    pages = [output.data.get("text/html", "") for output in outputs]
    assert sum("<table" in page for page in pages) == 7
    assert sum("vega-lite" in page for page in pages) == 2
    assert (tmp_path / "tour-plan/routes.csv").exists()
