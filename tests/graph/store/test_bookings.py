"""Bookings, and a timeline's bounds, on a real Neo4j. The plans are worked out in `tests.support.timelines`."""

from datetime import UTC, datetime

import pytest

from oecplan.cypher.catalog import library
from oecplan.graph.store.library import run_library
from oecplan.report.files import write_folder
from tests.support.commands import invoke
from tests.support.equality import assert_same_result
from tests.support.folders import contents
from tests.support.results import HOSTILE
from tests.support.timelines import battery_result, booked_result, bounded_result, flown, priced_by_sending


def ask(store, name, result, **parameters):
    return run_library(store, library()[name], {"plan": store.import_plan(result)[0].plan_id} | parameters)


def test_bookings_are_linked_and_go_with_their_plan(store):
    plan = {"plan": store.import_plan(booked_result("linked bookings", HOSTILE))[0].plan_id}
    found = store.query(
        "MATCH (b:OecBooking)-[:BOOKING_OF]->(:OecPlan {id: $plan}), (s)<-[:BOOKED_BY]-(b)-[:BOOKED_AT]->(g) "
        "RETURN s.name, g.name, b.antenna, b.start_s, b.end_s, b.cost, "
        "COUNT { (:OecRoute {plan: $plan, booking: b.number}) } ORDER BY b.number",
        plan,
    )
    assert found.rows == [
        ["S0", HOSTILE, 0, -20, 100, 12, 2],
        ["S1", HOSTILE, 1, 70, 130, 6, 1],
        ["S0", HOSTILE, 0, 970, 1030, 6, 1],
    ]
    (listed,) = (row for row in store.list_plans() if row["plan"] == plan["plan"])
    assert (listed["passes"], listed["booked_min"], listed["cost"]) == (3, 4, 24)
    store.delete_plan(plan["plan"])
    assert store.query("MATCH (n {plan: $plan}) RETURN count(n)", plan).rows == [[0]]


def test_the_library_lists_passes(store):
    answer = ask(store, "passes", booked_result())
    first = dict(zip(answer.columns, answer.rows[0], strict=True))
    assert first.pop("start_utc").to_native() == datetime(2025, 12, 31, 23, 59, 40, tzinfo=UTC)
    place = {"booking": 0, "satellite": "S0", "station": "north", "antenna": 0}
    assert (first, len(answer.rows)) == (place | {"booked_min": 2, "sent_mb": 320, "cost": 12}, 3)
    assert {"antenna", "cost"}.isdisjoint(ask(store, "passes", flown(name="free passes")).columns)
    assert "--timeline" in ask(store, "passes", battery_result()).note
    assert "earlier release" in ask(store, "passes", priced_by_sending()).note


def test_a_timeline_has_prices_if_it_has_a_bound(store):
    (row,) = ask(store, "valuable-resources", bounded_result()).rows
    assert row[:2] == ["processor", "S1"] and row[-1] == 1.6  # 1% of 320 Mb, at 0.5
    assert "computes none" in ask(store, "valuable-resources", flown(name="no prices")).note


@pytest.mark.parametrize("make", [booked_result, bounded_result, priced_by_sending])
def test_export_keeps_everything(capsys, neo4j_env, store, tmp_path, make):
    saved, _ = store.import_plan(make("exported bookings"))
    assert_same_result(store.load_result(saved.plan_id), saved)
    write_folder(saved, tmp_path / "direct")
    assert invoke(capsys, "export", saved.plan_id, "--out", tmp_path / "exported")[0] == 0
    assert contents(tmp_path / "exported") == contents(tmp_path / "direct")
