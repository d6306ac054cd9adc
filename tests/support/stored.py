"""One small mission and its plan, for tests that store them and count what is there."""

import secrets

from oecplan.graph.build import build_graph
from oecplan.graph.plan import NO_CAPACITY, Plan, Rejection, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.store import Store
from oecplan.graph.timegraph import GROUND
from tests.support.equality import assert_same_graph
from tests.support.missions import make_mission

# Services 0 and 1 are processed by S1, service 2 waits and lands raw, and service 3 is rejected.
PLAN = Plan(
    "gsesh",
    (
        Route(0, 2, (Step(0, "transmit", 0, 1), Step(0, "process", 1, 1), Step(2, "downlink", 1, GROUND))),
        Route(0, 1, (Step(1, "downlink", 0, GROUND),)),
    ),
    (Rejection(0, 1, NO_CAPACITY),),
)


def relay(name=None, **options):
    """At 20 Mbps the links hold 400 Mb (S0 to S1), 160 Mb (S0 down) and 200 Mb (S1 down)."""
    contacts = [(0, 1, 0, 20), (0, "north", 600, 608), (1, "north", 1200, 1210)]
    return make_mission(contacts, [(0, 0, 4, 2)], name=name or f"relay-{secrets.token_hex(4)}", **options)


def plan_through(server, mission):
    with Store(server) as store:
        scenario = store.save_scenario(mission, build_graph(mission))
        assert_same_graph(store.fetch_graph(scenario), build_graph(mission).windowed())
        return store.save_plan(Result(mission, PLAN))


def census(store, mission):
    """How many nodes and relationships belong to this mission and its plans."""
    owned = "WHERE coalesce(x.id, x.plan, x.scenario) STARTS WITH $name RETURN count(DISTINCT x)"
    nodes = store.query(f"MATCH (x) {owned}", {"name": mission.name})
    edges = store.query(
        "MATCH (x)-[e]->() WHERE coalesce(x.id, x.plan, x.scenario) STARTS WITH $name RETURN count(e)",
        {"name": mission.name},
    )
    return nodes.rows[0][0], edges.rows[0][0]
