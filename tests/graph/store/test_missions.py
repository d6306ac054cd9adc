"""Products, regions, stages and stations on a real Neo4j. The plans are worked out in `tests.support.fire`."""

import secrets
from dataclasses import replace

import pytest

from oecplan.core.errors import InputError
from oecplan.core.progress import OecplanWarning
from oecplan.graph.build import build_graph
from oecplan.graph.edits import Edit, find_edits
from oecplan.graph.result import Result
from oecplan.graph.size import stored_size
from oecplan.graph.timegraph import GROUND
from oecplan.planner.run import plan_scenario
from oecplan.planner.solve import solve
from oecplan.scenario.load import load_mission
from tests.support.equality import assert_same_graph, assert_same_result
from tests.support.fire import EAST, WEST, fire_mission, fire_result, skipping_result
from tests.support.paths import case_file
from tests.support.results import HOSTILE
from tests.support.stored import census

pytestmark = pytest.mark.filterwarnings("ignore:No satellite can")

DOWNLINKS = "MATCH (n:OecNode {scenario: $id})-[e:TRANSMIT]->({name: 'ground'}) "


@pytest.fixture
def stored(store):
    mission = fire_mission(f"fire-{secrets.token_hex(4)}", "cost")
    return mission, store.save_scenario(mission, build_graph(mission))


def edits_of(store, mission, scenario):
    return find_edits(build_graph(mission).windowed(), store.fetch_graph(scenario))


def plan_edited(mission, **options):
    with pytest.warns(OecplanWarning, match="differs from the scenario"):
        return plan_scenario(mission, **options).result


def members(store, scenario):
    found = store.query(
        "MATCH (g:OecGroup {scenario: $id})-[e:OF_PRODUCT|IN_REGION]->(n) "
        "RETURN type(e), n.name, n.services, g.number ORDER BY type(e), g.number",
        {"id": scenario},
    )
    return [tuple(row) for row in found.rows]


@pytest.mark.parametrize(
    ("case", "objective", "timeline"),
    [(1, "carbon", False), (2, "cost", False), (3, "latency", True), (4, "saving", True)],
)
def test_a_case_is_planned_as_without_the_database_and_comes_back(store, case, objective, timeline):
    mission = replace(load_mission(case_file(f"mission-{case}")), objective=objective)
    saved = plan_scenario(mission, timeline=timeline).result
    direct = plan_scenario(mission, timeline=timeline, use_db=False).result
    assert (saved.plan, saved.edits) == (direct.plan, ())
    assert saved.plan.prices or timeline
    assert_same_result(store.load_result(saved.plan_id), saved)
    drawn = store.query(
        "MATCH (r:OecRoute {plan: $plan})-[:STARTS_AT]->(n) "
        "MATCH (n)-[:STEP* {plan: $plan, route: r.number}]->({name: 'ground', layer: 'processed'}) "
        "RETURN count(DISTINCT r)",
        {"plan": saved.plan_id},
    )
    assert drawn.rows == [[len(saved.plan.routes)]]


def test_a_mission_with_batteries_idle_cores_and_odd_names_comes_back(store):
    mission = fire_mission("odd", "carbon", HOSTILE, battery_wh=1.0, sunlit_s=[600, 0, 0, 600])
    graph = build_graph(mission)
    assert_same_graph(store.fetch_graph(store.save_scenario(mission, graph)), graph)
    saved = store.save_plan(Result(mission, solve(graph, "gsesh")))
    assert_same_result(store.load_result(saved.plan_id), saved)
    # S1 takes no image and is sent none, so in the dark its 3,600 J fall by the 1,200 J of its idle core alone.
    levels = "MATCH (u:OecUsage {plan: $plan, name: 'S1', resource: 'energy'}) RETURN u.level_j ORDER BY u.cycle"
    assert store.query(levels, {"plan": saved.plan_id}).rows == [[3600], [2400], [1200], [3600]]


def test_each_skipped_service_is_in_one_rejection(store):
    saved, _ = store.import_plan(skipping_result())
    assert_same_result(store.load_result(saved.plan_id), saved)
    ranges = store.query(
        "MATCH (r:OecRoute|OecRejection {plan: $plan}) "
        "RETURN r.first_service, r.last_service, r.latency_s ORDER BY r.first_service",
        {"plan": saved.plan_id},
    )
    assert ranges.rows == [[0, 0, None], [1, 1, 58], [2, 2, None], [3, 3, 58], [4, 4, None]]


def test_routes_and_usage_name_their_products_regions_and_stations(store):
    plan = {"plan": store.import_plan(fire_result("named"))[0].plan_id}
    routes = "MATCH (r:OecRoute {plan: $plan}) RETURN r.product, r.region, r.station, r.processors, r.hops"
    assert store.query(f"{routes} ORDER BY r.number", plan).rows == [
        ["fire", "Spain", "East", ["S0", "S1"], 2],
        ["fire", "Spain", "West", ["S0", "ground"], 1],
        ["fire", "Spain", "West", ["S0", "S0"], 1],
        ["map", "Peru", "East", None, 1],
    ]
    # In cycle 1, S0 sees two stations at once and sends 84 Mb. East sees two satellites, and hears 8 Mb.
    seconds = store.query(
        "MATCH (u:OecUsage {plan: $plan}) WHERE u.resource IN ['radio', 'antenna'] "
        "RETURN u.resource, u.name, u.station, u.cycle, round(u.used_s, 6), u.capacity_s ORDER BY u.resource",
        plan,
    )
    assert seconds.rows == [["antenna", "ground", "East", 1, 0.4, 100], ["radio", "S0", None, 1, 4.2, 100]]


def test_groups_link_to_products_and_regions_until_the_scenario_is_deleted(store, stored):
    mission, scenario = stored
    expected = [
        *(("IN_REGION", "Spain", 4, 0), ("IN_REGION", "Peru", 2, 1), ("IN_REGION", "Chad", 1, 2)),
        *(("OF_PRODUCT", "fire", 4, 0), ("OF_PRODUCT", "map", 3, 1), ("OF_PRODUCT", "map", 3, 2)),
    ]
    assert members(store, scenario) == expected
    before = census(store, mission)
    assert stored_size(mission, build_graph(mission)) == before
    store.query(DOWNLINKS + "DELETE e", {"id": scenario}, write=True)
    store.query(
        "MATCH (n:OecProduct|OecRegion {scenario: $id}) WHERE n.name IN ['map', 'Peru'] DETACH DELETE n",
        {"id": scenario},
        write=True,
    )
    store.save_scenario(mission, build_graph(mission), reload=True)
    assert (members(store, scenario), census(store, mission)) == (expected, before)
    assert_same_graph(store.fetch_graph(scenario), build_graph(mission).windowed())
    store.delete_scenario(scenario)
    assert census(store, mission) == (0, 0)


def test_a_renamed_region_keeps_the_scenario_and_the_other_regions(store, stored):
    mission, scenario = stored
    store.query("MATCH (n:OecRegion {scenario: $id}) SET n.note = 'mine'", {"id": scenario}, write=True)
    regions = mission.groups.region.copy()
    regions[2] = "Niger"
    renamed = replace(mission, groups=replace(mission.groups, region=regions))
    assert store.save_scenario(renamed, build_graph(renamed)) == scenario
    notes = store.query("MATCH (n:OecRegion {scenario: $id}) RETURN n.name, n.note", {"id": scenario})
    assert dict(notes.rows) == {"Spain": "mine", "Peru": "mine", "Niger": None}
    assert store.load_mission(scenario).groups.region.tolist() == ["Spain", "Peru", "Niger"]


@pytest.mark.parametrize("timeline", [False, True])
def test_a_closed_station_is_obeyed_and_recorded(store, stored, timeline):
    mission, scenario = stored
    store.query(DOWNLINKS + "WHERE e.station = 'East' SET e.capacity_mb = 0", {"id": scenario}, write=True)
    result = plan_edited(mission, timeline=timeline)
    assert result.edits == tuple(Edit("capacity_mb", *at, GROUND, 0, EAST) for at in [(1, 0), (1, 1), (2, 0)])
    assert {route.lands_at for route in result.plan.routes} == {WEST}  # though it is ten times as dear
    assert result.summary()["delivered"] == 6
    assert_same_result(store.load_result(result.plan_id), result)


def test_one_pass_is_closed_and_another_made_faster(store, stored):
    mission, scenario = stored
    change = "WHERE e.station = 'East' AND n.cycle = 1 SET e.capacity_mb = CASE n.name WHEN 'S0' THEN 8000 ELSE 0 END"
    store.query(DOWNLINKS + change, {"id": scenario}, write=True)
    result = plan_edited(mission)
    assert result.edits == (Edit("capacity_mb", 1, 0, GROUND, 8000, EAST), Edit("capacity_mb", 1, 1, GROUND, 0, EAST))
    # 4 × 4 + 2 × 16 Mb, at 8,000 Mb in 100 s, take 0.6 s.
    assert result.summary()["cost"] == pytest.approx(0.06)


def test_a_link_is_also_edited_between_two_stages(store, stored):
    narrow = "MATCH (:OecInProcessing {scenario: $id})-[e:TRANSMIT]->({name: 'S1'}) SET e.capacity_mb = 80"
    store.query(narrow, {"id": stored[1]}, write=True)
    assert edits_of(store, *stored) == (Edit("capacity_mb", 0, 0, 1, 80),)


def test_a_downlink_to_a_station_out_of_view_is_ignored_with_a_warning(store, stored):
    store.query(
        "MATCH (a:OecNode {scenario: $id, cycle: 0, name: 'S0'}), (b:OecNode {scenario: $id, cycle: 0, name: 'ground'})"
        "WHERE a.layer = b.layer CREATE (a)-[:TRANSMIT {capacity_mb: 9, energy_j_per_mb: 0, station: 'East'}]->(b)",
        {"id": stored[1]},
        write=True,
    )
    with pytest.warns(OecplanWarning, match="Ignored 1 downlink"):
        assert edits_of(store, *stored) == ()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "MATCH (n:OecProcessed {scenario: $id, name: 'S1', cycle: 2}) SET n.energy_j = 1000",
            "idle cores of 'S1' draw 1,200 J in cycle 2, but it has only 1,000 J.*--reload",
        ),
        (DOWNLINKS + "WHERE e.station = 'West' SET e.capacity_mb = -1", "at the station 'West' has capacity_mb = -1"),
    ],
)
def test_an_impossible_edit_is_named(store, stored, change, message):
    store.query(change, {"id": stored[1]}, write=True)
    with pytest.raises(InputError, match=message):
        store.fetch_graph(stored[1])
