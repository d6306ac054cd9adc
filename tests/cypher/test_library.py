"""The query library on a real server, against two plans small enough to follow on paper.

Four periodic cycles. An image is 160 Mb raw and 16 Mb processed; processing it costs 18.2559 J in orbit and
2,389.5 J on the ground. Sending costs 0.5 J/Mb. A satellite has 10,200 J a cycle, 1,000 Mb of memory, and room to
process 320 Mb. The links: S0>S1 800 Mb in cycle 0 and 320 in cycle 3, S0>ground 400 in 0, S1>ground 1,600 in 1.

services  taken        the plan                                            the baseline
0-1       S0, cycle 0  process in 0, down in 0                             0-4: to S1 in 0, down raw in 1
2-6       S0, cycle 0  to S1 in 0, down raw in 1                           the rest are rejected
7-8       S2, cycle 1  rejected
9         S0, cycle 3  to S1 in 3, process in 4, down in 5
10        S0, cycle 3  process in 3, wait a whole lap, to S1 in 7, down in 9
"""

import json
import re
from dataclasses import replace

import pytest

from oecplan.cypher.catalog import library
from oecplan.graph.build import build_graph
from oecplan.graph.plan import Plan, Price, Rejection, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.store import Store
from oecplan.graph.timegraph import GROUND
from tests.support.commands import invoke, words
from tests.support.fire import fire_result
from tests.support.missions import make_mission
from tests.support.paths import read_manual

ODD_NAME = "25544"  # S2's name, which reads as a number


def route(group, count, *steps):
    def action(node, to):
        return "downlink" if to == GROUND else "process" if to == node else "transmit"

    return Route(group, count, tuple(Step(cycle, action(node, to), node, to) for cycle, node, to in steps))


@pytest.fixture(scope="module")
def plans(neo4j_server):
    mission = make_mission(
        [(0, 1, 0, 40), (0, 1, 1800, 1816), (0, "north", 100, 120), (1, "north", 600, 680)],
        [(0, 0, 7), (2, 1, 2), (0, 3, 2, 6)],
        periodic=True,
        name="library",
        memory_mb=1000.0,
    )
    mission = replace(mission, satellites=(*mission.satellites[:2], replace(mission.satellites[2], name=ODD_NAME)))
    raw, cut_off = route(0, 5, (0, 0, 1), (1, 1, GROUND)), Rejection(1, 2, "no_contact")
    baseline = Plan("ag", (raw,), (Rejection(0, 2, "no_capacity"), cut_off, Rejection(2, 2, "no_capacity")))
    routes = (
        route(0, 2, (0, 0, 0), (0, 0, GROUND)),
        raw,
        route(2, 1, (3, 0, 1), (4, 1, 1), (5, 1, GROUND)),
        route(2, 1, (3, 0, 0), (7, 0, 1), (9, 1, GROUND)),
    )
    prices = (Price("link", 0, 0, 1, 0.5), Price("processor", 0, 0, 0, 1.0), Price("energy", 2, 2, 2, 0.1))
    with Store(neo4j_server) as store:
        store.save_scenario(mission, build_graph(mission))
        made = (baseline, Plan("optimal", routes, (cut_off,), prices=prices))
        return [store.save_plan(Result(mission, plan)).plan_id for plan in made]


@pytest.fixture
def ask(capsys, neo4j_env, plans):
    def run(name, *options, **parameters):
        pairs = [part for key, value in parameters.items() for part in ("--param", f"{key}={value}")]
        return invoke(capsys, "query", name, *pairs, *options)

    return run


@pytest.fixture
def rows(ask):
    def run(name, **parameters):
        status, out, err = ask(name, "--json", **parameters)
        assert status == 0, err
        return [list(row.values()) for row in json.loads(out)]

    return run


def test_each_query_declares_its_parameters_begins_at_the_plan_and_is_documented():
    manual = read_manual("queries.md")
    for query in library().values():
        body = re.sub(r"(?m)^\s*//.*\n", "", query.text)
        assert {parameter.name for parameter in query.parameters} == set(re.findall(r"\$(\w+)", body))
        assert body.startswith("MATCH (p:OecPlan {id: $plan})")
        assert f"| `{query.name}` | {query.question} |" in manual


def test_the_command_alone_lists_the_library(capsys):
    assert "service-path Which path does one service take? plan=latest, service (required)" in words(
        invoke(capsys, "query")[1]
    )
    assert [row["name"] for row in json.loads(invoke(capsys, "query", "--json")[1])] == list(library())


@pytest.mark.parametrize(
    ("service", "steps"),
    [
        (1, "0 process S0 S0 | 0 finish S0 S0 | 0 downlink S0 ground"),
        (2, "0 transmit S0 S1 | 0 store S1 S1 | 1 downlink S1 ground | 1 process ground ground"
            " | 1 finish ground ground"),
        (9, "3 transmit S0 S1 | 3 store S1 S1 | 4 process S1 S1 | 4 finish S1 S1 | 4 store S1 S1"
            " | 5 downlink S1 ground"),
        # The wait of a whole lap is a loop on one node, which the path must not skip.
        (10, "3 process S0 S0 | 3 finish S0 S0 | 3 store S0 S0 | 7 transmit S0 S1 | 7 store S1 S1"
             " | 9 downlink S1 ground"),
    ],
)  # fmt: skip
def test_service_path(ask, rows, service, steps):
    lines = ask("service-path", service=service)[1].splitlines()[1:]
    assert " | ".join(" ".join(line.split()[:4]) for line in lines) == steps
    ((path,),) = rows("service-path", service=service)
    assert len(path["relationships"]) == len(lines)


def test_busiest_links(rows):
    # S0>S1: 5 * 160 in cycle 0, 160 + 16 in cycle 3. S1>ground: 800 + 2 * 16 of 1,600. S0>ground: 2 * 16 of 400.
    expected = [["S0", "S1", 976, 2, 100, 0], ["S1", "ground", 832, 1, 52, 1], ["S0", "ground", 32, 1, 8, 0]]
    assert rows("busiest-links") == expected
    assert rows("busiest-links", limit=1) == expected[:1]


def test_satellite_energy(rows):
    # Cycle 0: 2 * 18.2559 and (800 + 32) / 2. Cycle 3, which is also cycle 7: 18.2559 and (160 + 16) / 2.
    expected = [[0, 36.512, 416, 452.512, 4.44], [1, 0, 0, 0, 0], [2, 0, 0, 0, 0], [3, 18.256, 88, 106.256, 1.04]]
    assert rows("satellite-energy", satellite="S0") == [[*row, None, None] for row in expected]  # no battery
    assert rows("satellite-energy", satellite=ODD_NAME) == [[cycle, 0, 0, 0, 0, None, None] for cycle in range(4)]


def test_who_processes(rows):
    assert rows("who-processes") == [["S0", "ground", 5], ["S0", "S0", 3], ["S0", "S1", 1]]


def test_ground_processing(rows):
    assert rows("ground-processing") == [["S0", 0, 5, 2, 5 * 160, 5 * 2389.5]]


def test_rejected_services(rows, plans):
    cut_off = [ODD_NAME, 1, 2, 7, 8, "no_contact"]
    assert rows("rejected-services") == [cut_off]
    expected = [["S0", 0, 2, 5, 6, "no_capacity"], cut_off, ["S0", 3, 2, 9, 10, "no_capacity"]]
    assert rows("rejected-services", plan=plans[0][:-1]) == expected


def test_latency_percentiles_count_services_and_not_routes(rows):
    # The latencies are 0 0 1 1 1 1 1 2 6. The ranks: 25% is the 3rd, 50% the 5th, 75% the 7th, 90% and above the 9th.
    expected = [[share, 1, 600, 7] for share in (25, 50, 75)] + [[share, 6, 3600, 9] for share in (90, 95, 99, 100)]
    assert rows("latency-percentiles") == expected


def test_fullest_memories(rows):
    # Out of cycle 0, which is also 4 and 8, S1 carries 5 * 160 + 16 + 16. S0 holds 16 in every cycle.
    assert rows("fullest-memories") == [["S1", 0, 832, 1000, 83.2], ["S0", 0, 16, 1000, 1.6]]


def test_valuable_resources(rows):
    # 1% more is 102 J at 0.1, 8 Mb at 0.5, and 3.2 Mb at 1.
    assert rows("valuable-resources") == [
        ["energy", ODD_NAME, None, 2, 0.1, "J", 10.2],
        ["link", "S0", "S1", 0, 0.5, "Mb", 4],
        ["processor", "S0", None, 0, 1, "Mb", 3.2],
    ]


def test_plan_difference_defaults_to_the_latest_two(rows, plans):
    assert rows("plan-difference") == [
        ["services", 11, 11, 0],
        ["delivered", 5, 9, 4],
        ["rejected", 6, 2, -4],
        ["processed_in_orbit", 0, 4, 4],
        ["saving_pct", 0, 36.364, 36.364],  # 4 / 11
        ["ground_energy_j", 11947.5, 11947.5, 0],
        ["satellite_energy_j", 800, 993.024, 193.024],  # 1,600 / 2, and (976 + 832 + 32) / 2 + 4 * 18.2559
        ["total_energy_j", 12747.5, 12940.524, 193.024],
        ["total_energy_change_pct", 0, -43.207, -43.207],  # against 9 * 2,389.5 and 16 * 160 / 2
        ["processed by S0", 0, 3, 3],
        ["processed by S1", 0, 1, 1],
    ]
    assert rows("plan-difference", plan=plans[0], baseline=plans[1][:-1])[1] == ["delivered", 9, 5, -4]


def test_an_empty_answer_says_why(ask, plans):
    status, out, err = ask("valuable-resources", "--json", plan=plans[0])
    assert (status, out, "no prices, as ag computes none" in err) == (0, "[]\n", True)
    status, out, err = ask("service-path", service=8)
    assert (status, out, "Service 8 was rejected, so it has no path: no chain of contacts" in err) == (0, "", True)
    assert "services have no regions" in words(ask("latency-by-region")[2])
    assert "the stations are one sink" in words(ask("station-deliveries")[2])


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("busiest-link", {}, "Did you mean busiest-links?"),
        ("Busiest links", {}, "Did you mean busiest-links?"),
        ("latency", {}, "Did you mean latency-percentiles?"),
        ("busiest-links", {"limt": 3}, "Did you mean limit?"),
        ("busiest-links", {"limit": 0}, "whole number from 1"),
        ("busiest-links", {"plan": 123456}, "no plan '123456'"),
        ("plan-difference", {"baseline": "absent"}, "no plan 'absent'"),
        ("service-path", {}, "needs --param service="),
        ("service-path", {"service": 11}, "numbered 0 to 10"),
        ("service-path", {"service": -1}, "whole number from 0"),
        ("service-path", {"service": "true"}, "whole number from 0"),
        ("satellite-energy", {"satellite": "s1"}, "Did you mean S1?"),
        ("satellite-energy", {"satellite": "S0'}) //"}, "It has: S0, S1, 25544."),
    ],
)
def test_bad_input(ask, name, parameters, message):
    status, out, err = ask(name, **parameters)
    assert (status, out) == (2, "")
    assert message in err


def test_a_half_written_plan_never_shows(neo4j_server, plans):
    with Store(neo4j_server) as store:
        plan = store.import_plan(fire_result("half", prices=(Price("energy", 0, 0, 0, 1.0),)))[0].plan_id
        values = {"plan": plan, "baseline": plans[0], "service": 0, "satellite": "S0", "limit": 10}
        # Only a timeline has passes.
        assert [name for name, query in library().items() if not store.query(query.text, values).rows] == ["passes"]
        store.query("MATCH (p:OecPlan {id: $plan}) REMOVE p:OecPlan SET p:LibraryHidden", values, write=True)
        try:
            assert [name for name, query in library().items() if store.query(query.text, values).rows] == []
        finally:
            store.query("MATCH (p:LibraryHidden) REMOVE p:LibraryHidden SET p:OecPlan", write=True)


def test_a_cypher_error_shows_the_message_and_position(ask):
    status, _, err = ask("MATCH (n)\nRETURN m")
    assert (status, "`m` not defined" in err, "line 2, column 8" in err, "       ^" in err) == (2, True, True, True)


@pytest.mark.parametrize(
    "change",
    [
        "CALL () { CREATE (:LibraryProbe) } IN TRANSACTIONS",
        "CREATE INDEX library_probe FOR (n:LibraryProbe) ON (n.x)",
        "CALL db.createLabel('LibraryProbe')",
        "DROP USER library_probe IF EXISTS",
    ],
)
def test_every_kind_of_change_needs_write(ask, change):
    status, _, err = ask(change)
    assert (status, "--write" in err) == (2, True), err
