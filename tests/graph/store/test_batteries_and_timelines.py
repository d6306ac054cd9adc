"""Timelines and batteries on a real Neo4j. The plans are worked out in `tests.support.timelines`."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from oecplan.cypher.catalog import library
from oecplan.graph.build import build_graph
from oecplan.graph.store.library import run_library
from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.errors import DatabaseError
from tests.support.commands import invoke
from tests.support.equality import assert_same_graph, assert_same_result, assert_same_table
from tests.support.folders import contents
from tests.support.missions import random_mission, with_batteries
from tests.support.timelines import battery_result, timed_result


@pytest.mark.parametrize("mission", [battery_result().mission, *(with_batteries(random_mission(i), i) for i in (1, 2))])
def test_a_graph_with_batteries_comes_back_in_every_cycle(store, mission):
    graph = build_graph(mission)
    fetched = store.fetch_graph(store.save_scenario(mission, graph))
    assert_same_graph(fetched, graph)
    assert_same_table(fetched.batteries, graph.batteries)


def test_a_battery_has_its_level_in_every_cycle(store):
    plan = store.import_plan(battery_result())[0].plan_id
    found = store.query(
        "MATCH (u:OecUsage {plan: $plan, resource: 'energy'}) "
        "RETURN u.name, u.earned_j, u.level_j, u.capacity_j, u.utilisation ORDER BY u.name, u.cycle",
        {"plan": plan},
    )
    # Cycle 0 must leave 240 J of its 2,400 for cycle 1.
    assert found.rows == [
        *(["S0", 600, 2400, 2160, 0], ["S0", 0, 2160, 2400, 0.1], ["S0", 0, 2160, 2160, 0]),
        *(["S0", 300, 2460, 2460, 0], ["S1", None, None, 600, 80 / 600]),
    ]
    answer = run_library(store, library()["satellite-energy"], {"plan": plan, "satellite": "S0"})
    assert answer.columns[-2:] == ["sunlit_s", "level_j"]
    assert [row[-2:] for row in answer.rows] == [[600, 2400], [0, 2160], [0, 2160], [300, 2460]]


def test_paths_follow_steps_that_span_cycles(store):
    plan = store.import_plan(timed_result())[0].plan_id

    def path(service):
        return run_library(store, library()["service-path"], {"plan": plan, "service": service}).rows[0][0]

    def steps(service):
        return [(s["action"], s["cycle"], s.end_node["cycle"], s["start_s"], s["end_s"]) for s in path(service)]

    assert steps(0) == [
        *(("transmit", 0, 1, 596, 604), ("process", 1, 2, 1000, 1300), ("finish", 2, 2, None, None)),
        *(("store", 2, 3, 1300, 1900), ("downlink", 3, 3, 1900, 1900.8)),
    ]
    assert steps(1) == [
        *(("store", 0, 1, 0, 604), ("transmit", 1, 1, 604, 612), ("downlink", 1, 2, 1196, 1204)),
        *(("process", 2, 2, None, None), ("finish", 2, 2, None, None)),
    ]
    process, _, down = path(2)
    assert (process["core"], process.end_node["cycle"], down["station"], down["cycle"]) == (0, 0, "south", 4)
    assert down["end_utc"].to_native() == datetime(2026, 1, 1, 0, 42, 30, 800_000, tzinfo=UTC)
    routes = store.query(
        "MATCH (r:OecRoute {plan: $plan}) "
        "RETURN r.processed_cycle, r.delivered_cycle, r.delivered_s, r.station ORDER BY r.number",
        {"plan": plan},
    )
    assert routes.rows == [[2, 3, 1900.8, "north"], [2, 2, 1204, "north"], [4, 4, 2550.8, "south"]]


@pytest.mark.parametrize("result", [timed_result("exported", shift_s=1 / 3), battery_result("exported")])
def test_export_and_import_keep_everything(capsys, neo4j_env, store, tmp_path, result):
    saved, is_new = store.import_plan(result)
    assert is_new
    assert_same_result(store.load_result(saved.plan_id), saved)
    write_folder(saved, tmp_path / "direct")
    assert invoke(capsys, "export", saved.plan_id, "--out", str(tmp_path / "exported"))[0] == 0
    assert contents(tmp_path / "exported") == contents(tmp_path / "direct")
    twin, is_new = store.import_plan(read_folder(tmp_path / "exported"))
    assert (twin.plan_id, is_new) == (saved.plan_id, False)


def test_other_times_make_another_plan(store):
    first = timed_result("twins")
    later = replace(first, plan=timed_result(shift_s=1).plan)
    assert [store.import_plan(result)[1] for result in (first, later, first)] == [True, True, False]


@pytest.mark.parametrize("change", ["REMOVE r.step_ends_s", "SET r.step_cores = [0]"])
def test_damaged_times_are_reported(store, change):
    plan = store.import_plan(timed_result("damaged times"))[0].plan_id
    store.query(f"MATCH (r:OecRoute {{plan: $plan, number: 0}}) {change}", {"plan": plan}, write=True)
    with pytest.raises(DatabaseError, match="changed or deleted"):
        store.load_result(plan)
