"""The query library on a mission, against the plan that is worked out in `tests.support.fire`."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from oecplan.cypher.catalog import library
from oecplan.graph.plan import NO_CONTACT, Plan, Price, Rejection, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.store import Store
from oecplan.graph.store.library import run_library
from oecplan.graph.timegraph import GROUND
from oecplan.scenario.limits import MAX_STAGES
from oecplan.scenario.stages import Stage
from tests.support.commands import invoke, words
from tests.support.fire import EAST, WEST, fire_mission, fire_result, kind, skipping_result, with_groups
from tests.support.timelines import flown, timed_result

PRICES = (
    Price("link", 1, 0, GROUND, 0.002, WEST),
    Price("energy", 0, 0, 0, 3e-8),
    Price("radio", 1, 0, 0, 0.5),
    Price("antenna", 1, GROUND, GROUND, 0.25, EAST),
)


@pytest.fixture(scope="module")
def plans(neo4j_server):
    result = fire_result("asked", "cost", prices=PRICES)
    nothing = Plan("ag", (), tuple(Rejection(group, count, NO_CONTACT) for group, count in enumerate([4, 2, 1])))
    with Store(neo4j_server) as store:
        return [store.import_plan(each)[0].plan_id for each in (replace(result, plan=nothing), result)]


@pytest.fixture
def answer(store, plans):
    return lambda name, **given: run_library(store, library()[name], {"plan": plans[1]} | given)


def test_latency_by_region(answer, store):
    found = answer("latency-by-region")
    assert found.columns == ["region", "product", "services", "delivered", "latency_s", "longest_s"]
    assert found.rows == [
        ["Chad", "map", 1, 0, None, None],
        ["Peru", "map", 2, 2, 1200, 1200],
        ["Spain", "fire", 4, 4, 600, 600],
    ]
    timeline = store.import_plan(skipping_result("asked"))[0].plan_id
    assert answer("latency-by-region", plan=timeline).rows == [["Spain", "fire", 5, 2, 58, 58]]


def test_a_timeline_counts_the_seconds_of_each_image(answer, store):
    # The images of 5, 100 and 200 s land at 600.8, 1,216 and 1,216 s, one and two cycles on.
    result = flown()
    groups = replace(result.mission.groups, region=np.array(["Spain"], dtype=object))
    plan = store.import_plan(replace(result, mission=replace(result.mission, name="seconds", groups=groups)))[0].plan_id
    slowest = [[share, 2, 1116, 3] for share in (75, 90, 95, 99, 100)]
    assert answer("latency-percentiles", plan=plan).rows == [[25, 1, 595.8, 1], [50, 2, 1016, 2], *slowest]
    by_region = [["Spain", 4, 3, 909.3, 1116]]
    assert answer("latency-by-region", plan=plan).rows == by_region
    as_first_released = "MATCH (r:OecRoute {plan: $plan}) REMOVE r.latency_s, r.longest_latency_s"
    store.query(as_first_released, {"plan": plan}, write=True)
    assert answer("latency-by-region", plan=plan).rows == by_region


def test_an_image_without_a_time_is_taken_as_its_cycle_begins(answer, store):
    plan = store.import_plan(timed_result("no-seconds"))[0].plan_id
    latencies_s = [row[2] for row in answer("latency-percentiles", plan=plan).rows]
    assert latencies_s == [750.8, 1204, *[1900.8] * 5]  # the first is taken at 1,800 s, and lands in the next lap


def test_station_deliveries(answer, plans):
    found = answer("station-deliveries")
    assert found.columns == ["station", "delivered", "received_mb", "sending_s", "cost", "carbon_kg"]
    # 320 Mb of work at East are 32,000 J, and 360 g a kWh are 1e-7 kg a joule.
    assert found.rows == [["East", 4, 328, 16.4, 1.64, 0.0032], ["West", 2, 84, 4.2, 4.2, None]]
    assert answer("station-deliveries", plan=plans[0]).note == "No service was delivered."


@pytest.mark.parametrize(
    ("service", "steps"),
    [
        (1, "0 process S0 S0 in_processing screen | 0 transmit S0 S1 in_processing"
            " | 0 process S1 S1 in_processing detect | 0 finish S1 S1 processed | 0 store S1 S1 processed"
            " | 1 downlink S1 East processed"),
        (2, "0 process S0 S0 in_processing screen | 0 store S0 S0 in_processing | 1 downlink S0 West in_processing"
            " | 1 process ground ground in_processing detect | 1 finish ground ground processed"),
        (3, "0 process S0 S0 in_processing screen | 0 process S0 S0 in_processing detect | 0 finish S0 S0 processed"
            " | 0 store S0 S0 processed | 1 downlink S0 West processed"),
    ],
)  # fmt: skip
def test_service_path(capsys, neo4j_env, plans, service, steps):
    out = invoke(capsys, "query", "service-path", "--param", f"plan={plans[1]}", "--param", f"service={service}")[1]
    assert " | ".join(map(words, out.splitlines()[1:])) == steps


def test_service_path_through_the_most_stages(answer, store):
    names = list("abcdefghijklmnop"[:MAX_STAGES])
    mission = with_groups(fire_mission("long"), (0, 1, 2, kind("", "", stages=map(Stage, names))))
    job, down = Step(1, "process", 0, 0), Step(1, "downlink", 0, GROUND)
    routes = Route(0, 1, (*[job] * MAX_STAGES, down), station=EAST), Route(0, 1, (job, down), station=EAST)
    plan = store.import_plan(Result(mission, Plan("gsesh", routes, ())))[0].plan_id
    for service, expected in enumerate([names, ["a", ", ".join(names[1:])]]):
        [[path]] = answer("service-path", plan=plan, service=service).rows
        assert [step["stage"] for step in path if step["action"] == "process"] == expected


def test_who_processes_each_stage(answer):
    assert answer("who-processes").rows == [
        ["S0", "S0", 4, "fire", "screen"],
        ["S0", "S1", 2, "fire", "detect"],
        ["S0", "ground", 2, "map", None],
        ["S0", "S0", 1, "fire", "detect"],
        ["S0", "ground", 1, "fire", "detect"],
    ]


def test_the_ground_spends_energy_on_the_work_that_is_left(answer):
    expected = [["S0", 0, 1, 2, 160, 8000, "fire", 80], ["S0", 0, 2, 4, 320, 32_000, "map", None]]
    assert answer("ground-processing").rows == expected


def test_busiest_links_tell_stations_apart(answer):
    assert answer("busiest-links").rows == [
        ["S0", "ground", 320, 1, 16, 2, "East"],
        ["S0", "S1", 160, 1, 20, 0, None],
        ["S0", "ground", 84, 1, 7, 1, "West"],
        ["S1", "ground", 8, 1, 0.4, 1, "East"],
    ]


def test_satellite_energy_counts_idle_cores(answer):
    found = answer("satellite-energy", satellite="S0")
    assert found.columns[-1] == "idle_j"
    # Cycle 0 has 4 × 40 + 80 Mb of work, and sends 160 Mb.
    assert found.rows[0] == [0, 120, 80, 1400, 13.73, None, None, 1200]
    assert found.rows[3] == [3, 0, 0, 1200, 11.76, None, None, 1200]


def test_valuable_resources_are_priced_in_the_objective(answer):
    # 1% more is 1 s of radio or antenna, 12 Mb of the pass, and 102 J.
    assert answer("valuable-resources").rows == [
        ["radio", "S0", None, 1, 0.5, "s", None, None, 0.5, "cost"],
        ["antenna", None, None, 1, 0.25, "s", None, "East", 0.25, "cost"],
        ["link", "S0", "ground", 1, 0.002, "Mb", None, "West", 0.024, "cost"],
        ["energy", "S0", None, 0, 3e-8, "J", None, None, 0.000003, "cost"],
    ]


def test_rejected_services_name_their_product_and_region(capsys, neo4j_env, plans):
    out = invoke(capsys, "query", "rejected-services", "--param", f"plan={plans[1]}", "--csv")[1]
    [row] = csv.DictReader(io.StringIO(out))
    assert (row["first_service"], row["product"], row["region"]) == ("6", "map", "Chad")


def test_plan_difference(answer, plans):
    assert answer("plan-difference", baseline=plans[0]).rows[9:] == [
        ["delivered_value", 0, 22, 22],
        ["latency_s", None, 654.545, None],  # (20 × 600 + 2 × 1,200) / 22
        ["cost", 0, 5.84, 5.84],
        ["carbon_kg", 0, 0.0032, 0.0032],
        ["processed by S0", 0, 4, 4],
        ["processed by S1", 0, 2, 2],
        ["processed by ground", 0, 3, 3],
    ]
