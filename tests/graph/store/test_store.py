"""The store on a real Neo4j: round trips, edits, other people's data, and the manual's examples."""

import math
import re
from dataclasses import replace

import pytest

from oecplan.core.progress import OecplanWarning
from oecplan.graph.build import build_graph
from oecplan.graph.edits import Edit, find_edits
from oecplan.graph.plan import NO_CAPACITY
from oecplan.graph.result import Result
from oecplan.graph.store import Store
from oecplan.graph.timegraph import GROUND
from oecplan.planner.solve import solve
from oecplan.scenario.errors import DatabaseError, InputError
from oecplan.scenario.mission import Station
from tests.support.equality import assert_same_graph, assert_same_result
from tests.support.missions import make_mission, random_mission
from tests.support.paths import read_manual
from tests.support.stored import PLAN, relay


@pytest.fixture
def stored(store):
    mission = relay()
    return mission, store.save_scenario(mission, build_graph(mission))


def edit(store, scenario, kind, change, *, name="S0", cycle=0, layer="unprocessed", **parameters):
    node = "(n:OecNode {scenario: $scenario, cycle: $cycle, name: $name, layer: $layer})"
    parameters |= {"scenario": scenario, "cycle": cycle, "name": name, "layer": layer}
    store.query(f"MATCH {node}-[e:{kind}]->() {change}", parameters, write=True)


def edits_of(store, mission, scenario):
    return find_edits(build_graph(mission).windowed(), store.fetch_graph(scenario))


ODD_MISSIONS = [
    relay("it's `odd` $id\n東京", memory_mb=math.inf, power_w=math.inf),
    make_mission([], [(0, 0, 1)], name="silent"),
    make_mission([(0, "north", 0, 9)], [(0, 0, 2)], name="one cycle", cycles=1, periodic=True),
    make_mission([(0, "north", 0, 9)], [], name="idle"),
    replace(relay("placed"), stations=(Station("north", 67.857, 20.964, 0.0, 5.0),)),
]


@pytest.mark.parametrize("mission", [*map(random_mission, range(6)), *ODD_MISSIONS])
def test_graph_and_plan_come_back_as_they_went_in(store, mission):
    graph = build_graph(mission)
    scenario = store.save_scenario(mission, graph)
    assert_same_graph(store.fetch_graph(scenario), graph.windowed())
    saved = store.save_plan(Result(mission, solve(graph, "gsesh"), seconds={"solve": 0.25, "contacts": 1.5}))
    assert re.fullmatch(r"[a-z0-9-]+-gsesh-[0-9a-f]{6}", saved.plan_id)
    assert saved.seconds["store"] > 0
    assert_same_result(store.load_result(saved.plan_id), saved)
    drawn = store.query(
        "MATCH (r:OecRoute {plan: $plan})-[:STARTS_AT]->(n)"
        "MATCH (n)-[:STEP* {plan: $plan, route: r.number}]->({name: 'ground', layer: 'processed'})"
        "RETURN count(DISTINCT r)",
        {"plan": saved.plan_id},
    )
    assert drawn.rows == [[len(saved.plan.routes)]]


def test_all_layers_and_kinds_of_edge_are_stored(store, stored):
    counts = store.query("MATCH (:OecNode {scenario: $id})-[e]->() RETURN type(e), count(*)", {"id": stored[1]}).rows
    # 3 links × 2 layers; (2 satellites + ground) × 3 gaps between 4 cycles × 3 layers; 3 nodes × 4 cycles.
    assert dict(counts) == {"TRANSMIT": 6, "STORE": 27, "PROCESS": 12, "FINISH": 12}
    layer = store.query("MATCH (n:OecInProcessing {scenario: $id}) RETURN n.caption", {"id": stored[1]}).rows
    assert len(layer) == 12
    assert ["S1 · cycle 3"] in layer


@pytest.mark.parametrize(
    ("kind", "layer", "change", "expected"),
    [
        ("TRANSMIT", "unprocessed", "SET e.capacity_mb = 0", [Edit("capacity_mb", 0, 0, 1, 0)]),
        ("TRANSMIT", "processed", "SET e.capacity_mb = 16", [Edit("capacity_mb", 0, 0, 1, 16)]),
        ("TRANSMIT", "processed", "SET e.capacity_mb = 9999", []),
        ("TRANSMIT", "processed", "DELETE e", [Edit("capacity_mb", 0, 0, 1, 0)]),
        ("TRANSMIT", "processed", "SET e.energy_j_per_mb = 2", [Edit("energy_j_per_mb", 0, 0, 1, 2)]),
        ("STORE", "in_processing", "SET e.capacity_mb = 5", [Edit("memory_mb", 0, 0, 0, 5)]),
        ("STORE", "processed", "DELETE e", [Edit("memory_mb", 0, 0, 0, 0)]),
        ("PROCESS", "unprocessed", "SET e.capacity_mb = Infinity", [Edit("process_mb", 0, 0, 0, math.inf)]),
        ("FINISH", "in_processing", "DELETE e", [Edit("process_mb", 0, 0, 0, 0)]),
        ("FINISH", "in_processing", "SET n.energy_j = 7", [Edit("energy_j", 0, 0, 0, 7)]),
    ],
)
def test_an_edit_reaches_the_arrays(store, stored, kind, layer, change, expected):
    edit(store, stored[1], kind, change, layer=layer)
    assert list(edits_of(store, *stored)) == expected


@pytest.mark.parametrize("value", [-1, math.nan, "12", True, None])
def test_a_bad_capacity_names_its_edge(store, stored, value):
    edit(store, stored[1], "TRANSMIT", "SET e.capacity_mb = $value", value=value)
    with pytest.raises(InputError, match=r"TRANSMIT edge from 'S0' \(cycle 0, unprocessed\) to 'S1'.*capacity_mb"):
        store.fetch_graph(stored[1])


def test_an_edit_to_the_ground_is_ignored_with_a_warning(store, stored):
    edit(store, stored[1], "STORE", "SET e.capacity_mb = 0", name="ground")
    with pytest.warns(OecplanWarning, match="ground"):
        assert edits_of(store, *stored) == ()


def test_only_reload_undoes_edits_and_it_keeps_plans(store, stored):
    mission, scenario = stored
    edit(store, scenario, "STORE", "DETACH DELETE n", name="S1", layer="in_processing", cycle=1)
    edits = edits_of(store, *stored)
    assert Edit("memory_mb", 1, 1, 1, 0) in edits
    saved = store.save_plan(Result(mission, replace(PLAN, status="optimal", saving_bound_pct=50.0), edits))
    assert store.save_scenario(mission, build_graph(mission)) == scenario
    assert edits_of(store, *stored) == edits

    store.save_scenario(mission, build_graph(mission), reload=True)
    assert_same_graph(store.fetch_graph(scenario), build_graph(mission).windowed())
    assert_same_result(store.load_result(saved.plan_id), saved)
    steps = store.query("MATCH ()-[s:STEP {plan: $plan}]->() RETURN count(s)", {"plan": saved.plan_id})
    assert steps.rows == [[5 + 4]]


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (n:OecGroup {scenario: $id}) SET n.count = 9",
        "MATCH (n:OecSatellite {scenario: $id}) SET n.alpha = 9",
        "MATCH (n:OecStation {scenario: $id}) DETACH DELETE n",
    ],
)
def test_a_changed_record_is_refused_until_reloaded(store, stored, change):
    mission, scenario = stored
    store.query(change, {"id": scenario}, write=True)
    with pytest.raises(InputError, match="--reload"):
        store.load_mission(scenario)
    store.save_scenario(mission, build_graph(mission), reload=True)
    assert store.load_mission(scenario).fingerprint() == mission.fingerprint()


def test_foreign_data_is_neither_read_nor_touched(store, stored):
    mission, scenario = stored
    store.query(
        "MATCH (n:OecNode {scenario: $id, cycle: 0, name: 'S0', layer: 'processed'}) UNWIND [1, 2] AS copy "
        "CREATE (n)-[:TRANSMIT {capacity_mb: -1}]->(f:Satellite:Plan:Scenario:Node {id: $id, name: $name}) "
        "SET f.scenario = $id, f.key = 4, f.number = 0, n.note = 'mine' CREATE (f)-[:STORE]->(n)-[:LIKES]->(n)",
        {"id": scenario, "name": mission.name},
        write=True,
    )
    theirs = "MATCH (f:Satellite {id: $id})-[e]-(n)-[own:LIKES]->() RETURN properties(f), elementId(e), n.note"
    before = store.query(theirs, {"id": scenario}).rows
    assert edits_of(store, *stored) == ()
    store.save_scenario(mission, build_graph(mission), reload=True)
    assert store.load_mission(mission.name).fingerprint() == mission.fingerprint()
    assert len(before) == 2 * 2 * 2
    assert store.query(theirs, {"id": scenario}).rows == before


def test_plans_and_scenarios_are_found_by_name(store, stored):
    mission, scenario = stored
    first, second = (store.save_plan(Result(mission, PLAN)).plan_id for _ in range(2))
    assert store.resolve_plan("latest") == second
    assert store.resolve_plan(first[:-1]) == first
    with pytest.raises(InputError, match="Several plans"):
        store.resolve_plan(mission.name)
    for unknown in ("nothing", ""):
        with pytest.raises(InputError, match=f"{second}, {first}"):
            store.load_result(unknown)

    newer = relay(mission.name, alpha=3.0)
    with pytest.raises(DatabaseError, match="Store it before"):
        store.save_plan(Result(newer, PLAN))
    assert store.save_scenario(newer, build_graph(newer)) != scenario
    assert [store.load_mission(name).satellites[0].alpha for name in (mission.name, scenario)] == [3, 2]
    with pytest.raises(InputError, match=scenario):
        store.load_mission("nothing")


def test_a_query_is_read_only_unless_asked(store):
    for change in ("CREATE (:Scribble)", "CREATE INDEX scribble FOR (n:Scribble) ON (n.x)", "DROP USER nobody"):
        with pytest.raises(InputError, match="--write"):
            store.query(change)
    assert store.query("RETURN COUNT { (:Scribble) } AS n, $x AS x", {"x": "'"}) == (["n", "x"], [[0, "'"]])
    assert store.query("CREATE (n:Scribble) DELETE n RETURN 1", write=True).rows == [[1]]


@pytest.mark.parametrize(
    ("text", "message"), [("RETURN nope", "line 1, column 8"), ("RETURN 1 / 0", "by zero"), (" ", "empty")]
)
def test_a_cypher_error_is_bad_input(store, text, message):
    with pytest.raises(InputError, match=message):
        store.query(text)


def test_a_newer_schema_is_refused_untouched(store, neo4j_server):
    indexes = "SHOW INDEXES YIELD name WHERE name = 'oec_edit_plan'"
    store.query("DROP INDEX oec_edit_plan", write=True)
    store.query("MATCH (s:OecSchema) SET s.version = 2", write=True)
    try:
        with pytest.raises(DatabaseError, match="version 2"):
            Store(neo4j_server)
        assert store.query(indexes).rows == []
    finally:
        store.query("MATCH (s:OecSchema) SET s.version = 1", write=True)
    Store(neo4j_server).close()
    assert store.query(indexes).rows == [["oec_edit_plan"]]


def test_every_example_in_the_manual(store, stored):
    mission, scenario = stored
    plan = store.save_plan(Result(mission, PLAN)).plan_id
    manual = read_manual("graph.md")
    plans, route, service, links, energy, close, close_station = re.findall(r"```cypher\n(.*?)\n```", manual, re.DOTALL)

    def ask(text, **more):
        return store.query(text, {"plan": plan, "scenario": scenario, **more}, write=text is close).rows

    assert ask(plans)[0] == [plan, scenario, 50, 1]  # 2 of 4 are processed in orbit
    [[path]] = ask(route)
    assert [step["action"] for step in path] == ["transmit", "process", "finish", "store", "downlink"]
    assert [(node["name"], node["cycle"], node["layer"]) for node in path.nodes] == [
        ("S0", 0, "unprocessed"),
        ("S1", 0, "unprocessed"),
        ("S1", 0, "in_processing"),
        ("S1", 0, "processed"),
        ("S1", 2, "processed"),
        ("ground", 2, "processed"),
    ]
    assert [ask(service, service=number) for number in range(5)] == [
        [[0, "S1", 2, None]],
        [[0, "S1", 2, None]],
        [[1, "ground", 1, None]],
        [[0, None, None, NO_CAPACITY]],
        [],
    ]
    # Sending costs 10 W / 20 Mbps = 0.5 J a Mb; processing an image costs 4.564 · 2² = 18.26 J.
    assert ask(links) == [
        ["S0", "ground", 1, 160, 160, 1, 80],
        ["S0", "S1", 0, 320, 400, 0.8, 160],
        ["S1", "ground", 2, 32, 200, 0.16, 16],
    ]
    assert dict(ask(energy)) == pytest.approx({"S0": 80 + 160, "S1": 16 + 2 * 18.26}, abs=0.02)
    ask(close)
    assert edits_of(store, *stored) == (Edit("capacity_mb", 1, 0, GROUND, 0),)

    priced = replace(mission, stations=(Station("Kiruna", price_per_min=1.0),))
    apart = store.save_scenario(priced, build_graph(priced))
    store.query(close_station, {"scenario": apart}, write=True)
    assert edits_of(store, priced, apart) == tuple(Edit("capacity_mb", t, t - 1, GROUND, 0, 0) for t in (1, 2))
