"""From a scenario to a stored plan, on a real server."""

import pytest

from oecplan.core.progress import OecplanWarning
from oecplan.graph.connection import ServerUnavailable
from oecplan.graph.store import Store
from oecplan.planner.run import plan_scenario
from oecplan.scenario.errors import InputError
from tests.support.missions import make_mission, random_mission


def relays(outcome):
    return {step.node for route in outcome.result.plan.routes for step in route.steps if step.action == "downlink"}


def test_a_link_closed_in_cypher_is_avoided_until_a_reload(neo4j_env):
    # S1 lands a cycle before S2, so it is the relay for as long as S0 can reach it.
    contacts = [(0, 1, 0, 100), (0, 2, 0, 100), (1, "north", 0, 100), (2, "north", 600, 700)]
    first = plan_scenario(make_mission(contacts, [(0, 0, 2)], name="two-relays"))
    assert relays(first) == {1}
    with Store(neo4j_env) as store:
        store.query(
            "MATCH (s:OecScenario {name: 'two-relays'}) "
            "MATCH (:OecNode {scenario: s.id, cycle: 0, name: 'S0'})-[e:TRANSMIT]->({name: 'S1'}) "
            "SET e.capacity_mb = 0",
            write=True,
        )
        with pytest.warns(OecplanWarning, match="differs from the scenario in 1 value"):
            second = plan_scenario("two-relays")
        assert relays(second) == {2}
        assert store.load_result(second.result.plan_id).graph.links.capacity_mb[0] == 0
        assert store.load_result(first.result.plan_id).plan == first.result.plan
    assert relays(plan_scenario("two-relays", reload=True)) == {1}


@pytest.mark.parametrize("seed", range(4))
def test_the_database_changes_nothing_in_the_plan(neo4j_env, seed):
    stored, in_memory = (plan_scenario(random_mission(seed), use_db=use_db) for use_db in (True, False))
    assert stored.result.plan == in_memory.result.plan
    assert (stored.server.uri, in_memory.server, in_memory.result.plan_id) == (neo4j_env.uri, None, None)


def test_without_a_server_to_be_had_it_plans_in_memory(monkeypatch):
    def refuse(*_):
        raise ServerUnavailable("Neo4j could not be downloaded.")

    monkeypatch.setattr("oecplan.graph.server.local.fetch", refuse)
    with pytest.warns(OecplanWarning, match="nothing is stored in Neo4j. Neo4j could not be downloaded"):
        outcome = plan_scenario("paper-small")
    assert (outcome.server, outcome.result.summary()["rejected"]) == (None, 0)


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        ("paper-small", {"planner": "gses"}, "Did you mean 'gsesh'"),
        ("paper-small", {"time_limit_s": float("nan")}, "above 0"),
        ("papr", {}, "paper"),
        (random_mission(0), {"overrides": ["satellite.alpha=3"]}, "--set changes a scenario file"),
    ],
)
def test_bad_arguments_are_refused_before_a_server_starts(source, arguments, message):
    with pytest.raises(InputError, match=message):
        plan_scenario(source, **arguments)
