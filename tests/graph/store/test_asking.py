"""One's own Cypher, on a real Neo4j: names, notices, counts and values."""

import pytest

from oecplan.core.errors import InputError
from oecplan.core.progress import HeldWarnings
from oecplan.graph.build import build_graph
from oecplan.graph.result import Result
from oecplan.graph.store import Store
from oecplan.graph.store.asking import ask
from oecplan.graph.store.scenarios import scenario_id
from tests.support.commands import invoke
from tests.support.stored import PLAN, relay

BOTH = "OPTIONAL MATCH (p:OecPlan {id: $plan}) RETURN $plan, $scenario"


@pytest.fixture(scope="module")
def ids(neo4j_server):
    """Two scenarios share a name, and the older is planned last. The newest of all has no plan."""
    missions = {"one": relay("Asked Twice"), "two": relay("Asked Twice", power_w=18.0), "year": relay("2026")}
    missions["bare"] = relay("asked-bare")
    with Store(neo4j_server) as store:
        found = {key: store.save_scenario(mission, build_graph(mission)) for key, mission in missions.items()}
        for key in "two", "one", "year":
            found[f"plan of {key}"] = store.save_plan(Result(missions[key], PLAN)).plan_id
    return found


def asked(store, text, write=False, **params):
    held = HeldWarnings()
    return ask(store, text, params, write=write, progress=held), held.warnings


def test_plan_and_scenario_are_resolved_and_each_follows_from_the_other(store, ids):
    for params, key in (
        ({}, "year"),
        ({"plan": "latest", "scenario": "latest"}, "year"),
        ({"plan": ids["plan of two"][:-1]}, "two"),
        ({"plan": "Asked Twice"}, "one"),
        ({"plan": ids["two"]}, "two"),
        ({"scenario": ids["two"][:-1]}, "two"),
        ({"scenario": ids["two"], "plan": "latest"}, "two"),
        ({"scenario": 2026}, "year"),
    ):
        answer, warnings = asked(store, BOTH, **params)
        assert (answer.rows, warnings) == ([[ids[f"plan of {key}"], ids[key]]], []), params
    assert asked(store, "RETURN $scenario", plan=ids["plan of two"])[0].rows == [[ids["two"]]]
    assert asked(store, "RETURN $scenario", scenario="asked-bare")[0].rows == [[ids["bare"]]]
    assert asked(store, "who-processes", plan="Asked Twice")[0].resolved == {"plan": ids["plan of one"]}


def test_of_scenarios_with_one_name_the_one_planned_last_is_taken_with_a_warning(store, ids):
    answer, (warning,) = asked(store, "RETURN $scenario", scenario="Asked Twice")
    assert answer.rows == [[ids["one"]]] and ids["two"] in warning


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"plan": "absent"}, "There is no plan 'absent'"),
        ({"plan": "asked-twice"}, "Several plans"),
        ({"plan": "gone-gsesh-0a1b2c"}, "There is no plan"),  # so no scenario follows from it
        ({"scenario": "asked-twice"}, "Several scenarios"),
        ({"scenario": ""}, "There is no scenario ''"),
        ({"scenario": "asked-bare"}, "has no plan"),
    ],
)
def test_a_name_that_fits_none_or_several_is_refused(store, ids, params, message):
    with pytest.raises(InputError, match=message):
        asked(store, BOTH, **params)


def test_a_value_that_is_meant_as_it_stands_is_sent_so(store, ids):
    by_name = "MATCH (s:OecScenario {name: $scenario}) RETURN count(s)"
    assert asked(store, by_name, scenario="Asked Twice")[0].rows == [[2]]
    assert asked(store, "RETURN $plan", plan=["latest"])[0].rows == [[["latest"]]]
    for text in (
        "OPTIONAL MATCH (p:OecPlan {planner: $plan}) RETURN $plan LIMIT 1",
        "OPTIONAL MATCH (own:Asked {plan: $plan}) RETURN $plan LIMIT 1",
    ):
        assert asked(store, text, plan="Asked Twice")[0].rows == [["Asked Twice"]]
    assert "$plan is null" in asked(store, BOTH, plan=None)[1][0]
    left_over = "OPTIONAL MATCH (r:OecRoute {plan: $plan}) RETURN $plan"
    for text, value in (left_over, "gone-gsesh-0a1b2c"), ("RETURN $plan", "gold"):
        answer, (warning,) = asked(store, text, plan=value)
        assert answer.rows == [[value]] and "There is no plan" in warning


def test_unknown_names_and_unused_parameters_are_warned_of(store, ids):
    text = "MATCH (p:OecPlans {id: $plan})-[:PLAN_OFF]->() RETURN p.savng_pct, p.savng_pct + 1"
    unused, label, kind, key = asked(store, text, Plan="x")[1]
    assert "no parameter 'Plan'" in unused and "Did you mean plan?" in unused
    assert "`OecPlans`" in label and "Did you mean `OecPlan`?" in label
    assert "`PLAN_OFF`" in kind and "Did you mean `PLAN_OF`?" in kind
    assert "`savng_pct`" in key and "Did you mean `saving_pct`?" in key
    assert "no parameter 'scenario'" in asked(store, "RETURN $plan", plan="2026", scenario="2026")[1][0]
    assert asked(store, "satellite-energy", satellite="S0")[1] == []  # it names properties that few plans have


def test_a_write_prints_its_counts_and_warns_if_there_are_none(capsys, neo4j_env, ids):
    edit = "MATCH (:OecNode {scenario: $scenario, cycle: 1, name: $name})-[e:TRANSMIT]->() SET e.capacity_mb = 0"
    command = "query", edit, "--write", "--param", "scenario=asked-bare", "--param"
    assert invoke(capsys, *command, "name=S0") == (0, "", f"scenario={ids['bare']}\n2 property values set.\n")
    status, out, err = invoke(capsys, *command, "name=S9", "--json")
    assert (status, out, "Warning: Nothing was changed." in err) == (0, "[]\n", True)


def test_counts_have_every_kind_of_change(store):
    answer, warnings = asked(store, "CREATE (a:Asked)-[:ASKED {n: 1}]->(b) DETACH DELETE a", write=True)
    assert (answer.counts["nodes_created"], warnings) == (2, [])
    assert answer.changes == (
        "2 nodes created, 1 node deleted, 1 relationship created, 1 relationship deleted, 1 property value set, "
        "1 label added"
    )
    store.query("MATCH (n) WHERE labels(n) = [] DELETE n", write=True)
    assert "unless by a procedure" in asked(store, "CALL db.createLabel('Asked')", write=True)[1][0]


def test_a_write_is_warned_of_a_misspelt_label_or_property(store, ids):
    label, nothing = asked(store, "MATCH (n:OecNods) DELETE n", write=True)[1]
    assert "`OecNods`. Did you mean `OecNode`?" in label and "Nothing was changed" in nothing
    edit = "MATCH (n:OecNode {scenario: $scenario, cycle: 0}) SET n.note = 1, n.energy = 0 REMOVE n.note, n.energy"
    warnings = asked(store, edit, write=True, scenario=ids["bare"])[1]
    assert warnings == ["Setting `energy` changes no plan. Did you mean `energy_j`?"]


@pytest.mark.parametrize(
    ("text", "params", "message"),
    [
        ("RETURN $x", {"x": object()}, "cannot take"),
        ("RETURN $x", {"x": 2**70}, "cannot take"),
        ("RETURN $x", {}, "x. Give each as --param"),
        ("busiest-links", {"plan": None}, "must be given as text"),
    ],
)
def test_a_wrong_parameter_is_bad_input(store, text, params, message):
    with pytest.raises(InputError, match=message):
        asked(store, text, **params)


@pytest.mark.parametrize("write", [False, True])
def test_the_store_refuses_to_end_transactions_but_not_to_show_them(store, write):
    for text in "TERMINATE TRANSACTIONS 'none'", "CALL dbms.killConnection('none')":
        with pytest.raises(InputError, match="is refused"):
            store.query(text, write=write)
    assert store.query("SHOW TRANSACTIONS YIELD status RETURN DISTINCT 'TERMINATE TRANSACTIONS'", write=write).rows


def test_plans_shows_each_scenarios_id(capsys, neo4j_env, ids):
    shown = invoke(capsys, "plans")[1].split()
    assert shown.index(ids["plan of year"]) < shown.index(scenario_id(relay("2026"))) < shown.index(ids["plan of one"])
