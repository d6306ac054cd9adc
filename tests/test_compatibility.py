"""Folders and a stored graph that an earlier release wrote. Mend the product if these fail, never the fixture."""

import json
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pytest

from oecplan.core.arrays import Floats
from oecplan.core.progress import OecplanWarning
from oecplan.cypher.catalog import library
from oecplan.graph.store import Store, scenarios
from oecplan.graph.store.library import run_library
from oecplan.planner.run import plan_scenario
from oecplan.report.files import read_folder
from oecplan.scenario.load import load_mission
from oecplan.scenario.mission import Contacts, Groups
from tests.support.commands import invoke
from tests.support.equality import assert_same
from tests.support.paths import FIXTURES
from tests.support.scenarios import FROZEN_ORBIT

FROZEN = FIXTURES / "format-1"

# An image costs 2,389.5 J on the ground and 18.256 J in orbit; sending it costs 80 J raw and 8 J processed.
FIGURES = {
    # The edited link carries 640 / 160 = 4 of the 5 images. Only S1 has a processor, which takes 2.
    "fleet": {
        "status": "optimal",
        "delivered": 4,
        "rejected": 1,
        "saving_pct": 40,
        "ground_energy_j": 2 * 2389.5,
        "satellite_energy_j": 4 * 80 + 2 * (18.256 + 8) + 2 * 80,
    },
    # In the dark, 2 images are processed and one is sent raw, from a full battery of 3,600 J.
    "battery": {"delivered": 3, "saving_pct": 200 / 3, "depth_of_discharge_pct": (2 * (18.256 + 8) + 80) / 36},
    # Two images take 600 s to process, from 11 s at the latest, so they are ready for the contact at 700 s.
    "timeline": {"timeline": True, "saving_pct": 100, "satellite_energy_j": 2 * (18.256 + 8)},
    # A degree of the equator passes in 17.7 s, which gives 18 images, and the processor takes 12.
    "orbit": {"planner": "fog", "delivered": 18, "processed_in_orbit": 12},
}


def _typed(properties):
    return {k: datetime.fromisoformat(v["datetime"]) if isinstance(v, dict) else v for k, v in properties.items()}


@pytest.fixture(scope="module")
def store(neo4j_server):
    """The shared server, with the frozen graph loaded by plain Cypher."""
    nodes, edges, ids = defaultdict(list), defaultdict(list), {}
    for line, text in enumerate((FROZEN / "graph.jsonl").read_text(encoding="utf-8").splitlines()):
        row = json.loads(text)
        row |= {"line": line, "properties": _typed(row["properties"])}
        (nodes[":".join(row["labels"])] if "labels" in row else edges[row["type"]]).append(row)
    (schema,) = nodes.pop("OecSchema")
    with Store(neo4j_server) as opened:
        assert opened.query("MATCH (s:OecSchema) RETURN properties(s)").rows == [[schema["properties"]]]
        for labels, rows in nodes.items():
            create = f"UNWIND $rows AS row CREATE (n:{labels}) SET n = row.properties RETURN row.line, elementId(n)"
            ids.update(opened.query(create, {"rows": rows}, write=True).rows)
        for kind, rows in edges.items():
            opened.query(
                "UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row.a MATCH (b) WHERE elementId(b) = row.b "
                f"CREATE (a)-[e:{kind}]->(b) SET e = row.properties",
                {"rows": [row | {"a": ids[row["from"]], "b": ids[row["to"]]} for row in rows]},
                write=True,
            )
        yield opened


@pytest.mark.parametrize("name", FIGURES)
def test_a_frozen_folder_gives_its_figures(name):
    result = read_folder(FROZEN / name)
    for key, value in FIGURES[name].items():
        assert result.summary()[key] == (pytest.approx(value, rel=1e-4) if isinstance(value, float) else value), key
    assert load_mission(FROZEN / name).fingerprint() == result.mission.fingerprint()


def test_the_optional_files_are_read():
    fleet, battery, timeline, orbit = (read_folder(FROZEN / name) for name in FIGURES)
    assert [satellite.cores for satellite in fleet.mission.satellites] == [0, 1]
    assert [edit.value for edit in fleet.edits] == [640]
    assert fleet.plan.prices
    assert battery.mission.sunlit_s.tolist() == [[600, 0]]
    assert timeline.mission.taken_s.tolist() == [10, 11]
    assert all(route.times for route in timeline.plan.routes)
    assert orbit.mission.geography


@pytest.mark.parametrize("name", FIGURES)
def test_a_frozen_graph_holds_the_plan_of_its_folder(store, name):
    expected = read_folder(FROZEN / name)
    stored = store.load_result(expected.plan_id)
    assert_same(stored, expected)
    assert bool(stored.mission.geography) == (name == "orbit")
    twin, new = store.import_plan(expected)
    assert (twin.plan_id, new) == (expected.plan_id, False)


def test_a_frozen_graph_is_queried_and_planned_again(store, neo4j_env, capsys):
    frozen = read_folder(FROZEN / "fleet")
    out = invoke(capsys, "query", "who-processes", "--param", f"plan={frozen.plan_id}", "--csv")[1]
    assert out.split()[1:] == ["S0,S1,2", "S0,ground,2"]
    out = invoke(capsys, "query", "service-path", "--param", f"plan={frozen.plan_id}", "--param", "service=0", "--json")
    assert len(json.loads(out[1])) == 1
    with pytest.warns(OecplanWarning, match="differs from the scenario in 1 value"):
        again = plan_scenario("frozen-fleet").result
    assert (again.edits, again.summary()["saving_pct"]) == (frozen.edits, 40)


def ask(store, name, plan):
    return run_library(store, library()[name], {"plan": read_folder(FROZEN / plan).plan_id})


def test_a_frozen_timeline_tells_what_its_station_received(store):
    assert ask(store, "station-deliveries", "timeline").rows == [["north", 2, 32, 1.6]]  # 2 × 16 Mb at 20 Mbps


def test_a_frozen_timeline_has_its_latencies_in_seconds(store):
    frozen = read_folder(FROZEN / "timeline")
    landed_s = [route.times[-1].end_s for route in frozen.plan.routes for _ in range(route.count)]
    longest_s = max(landed_s[0] - 10, landed_s[1] - 11)
    assert ask(store, "latency-percentiles", "timeline").rows[-1][2] == pytest.approx(longest_s)


def test_a_frozen_scenario_keeps_its_id_and_gains_its_region(store, neo4j_env, tmp_path):
    assert "no regions" in ask(store, "latency-by-region", "orbit").note
    (tmp_path / "scenario.toml").write_text(FROZEN_ORBIT)
    plan_scenario(load_mission(tmp_path), planner="fog")
    assert [row["plans"] for row in store.list_scenarios() if row["scenario"] == "frozen-orbit"] == [2]
    assert ask(store, "latency-by-region", "orbit").rows == [["box", 18, 18, 0, 0]]


def test_edits_follow_a_scenario_whose_regions_now_split_a_group(store, neo4j_env, tmp_path):
    halves = '{ name = "west", bbox = [1, -1, 1.5, 1] }, { name = "east", bbox = [1.5, -1, 2, 1] }'
    (tmp_path / "scenario.toml").write_text(FROZEN_ORBIT.replace('{ name = "box", bbox = [1, -1, 2, 1] }', halves))
    mission = load_mission(tmp_path)
    assert mission.groups.region.tolist() == ["east", "west"]
    earlier = scenarios.scenario_id(read_folder(FROZEN / "orbit").mission)
    narrow = "MATCH (:OecNode {scenario: $id, name: 'S00'})-[e:PROCESS]->() SET e.capacity_mb = $mb"
    store.query(narrow, {"id": earlier, "mb": 480}, write=True)
    try:
        for _ in range(2):  # as it is stored, and from then on
            with pytest.warns(OecplanWarning, match="differs from the scenario in 1 value"):
                assert plan_scenario(mission, planner="fog").result.summary()["processed_in_orbit"] == 3
        assert plan_scenario(mission, planner="fog", reload=True).result.edits == ()
        assert plan_scenario(mission, planner="fog").result.summary()["processed_in_orbit"] == 12
    finally:
        store.query(narrow, {"id": earlier, "mb": 12 * 160.0}, write=True)


@dataclass(frozen=True, eq=False)
class LaterGroups(Groups):
    weight: Floats = 1.0
    effort: Floats | None = None


@dataclass(frozen=True, eq=False)
class LaterContacts(Contacts):
    price: Floats = 0.0


@pytest.fixture
def later_release(monkeypatch):
    """The store reads tables that have gained columns."""
    monkeypatch.setattr(scenarios, "Groups", LaterGroups)
    monkeypatch.setattr(scenarios, "Contacts", LaterContacts)


@pytest.mark.parametrize("name", FIGURES)
def test_a_frozen_graph_opens_after_its_tables_gain_columns(store, later_release, name):
    expected = read_folder(FROZEN / name)
    stored = store.load_result(expected.plan_id)
    assert_same(stored, expected)
    assert stored.mission.groups.weight.tolist() == [1.0] * len(expected.mission.groups)
    assert stored.mission.groups.effort is None
    assert stored.mission.contacts.price.tolist() == [0.0] * len(expected.mission.contacts)


def test_a_new_column_in_use_is_stored_and_tells_missions_apart(store, later_release):
    frozen = read_folder(FROZEN / "timeline")
    twos = np.full(len(frozen.mission.groups), 2.0)
    fingerprints = {frozen.mission.fingerprint()}
    for column in "weight", "effort":
        mission = replace(frozen.mission, groups=LaterGroups(**vars(frozen.mission.groups), **{column: twos}))
        stored, _ = store.import_plan(replace(frozen, mission=mission, plan_id=None))
        again = store.load_result(stored.plan_id).mission
        assert getattr(again.groups, column).tolist() == twos.tolist()
        fingerprints.add(again.fingerprint())
    assert len(fingerprints) == 3
