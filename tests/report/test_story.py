"""A raw image is 160 Mb, and takes 8 s and 80 J to send; processed, a tenth of that. Processing takes 18.3 J."""

from dataclasses import replace

import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.plan import NO_CAPACITY, ByCycles, Plan, Rejection, Route, Step
from oecplan.graph.result import Result
from oecplan.planner.solve import solve
from oecplan.report.story import explain_service
from tests.support.missions import make_mission, random_mission
from tests.support.results import PASS, planned
from tests.support.stories import why
from tests.support.timelines import drained, flown


def test_times_run_on_where_a_route_wraps():
    # Taken in cycle 3 of 4. The pass at 100-400 s comes again 2,400 s later: 00:41:40 to 00:46:40.
    story = explain_service(planned([PASS], [(0, 3, 1, 1)], periodic=True), 0)
    assert [(s["action"], s["cycle"]) for s in story["steps"]] == [("process", 3), ("store", 3), ("downlink", 4)]
    assert story["steps"][-1]["contacts"] == [
        {"to": "north", "start": "2026-01-01T00:41:40Z", "end": "2026-01-01T00:46:40Z"}
    ]
    assert (story["cause"], story["deadline"]) == (None, "2026-01-01T00:50:00Z")


def test_no_contact():
    assert why(planned([PASS], [(0, 1, 1)]), 0) == ("rejected", "no_contact", [])


def test_a_full_link():
    # 1 s at 20 Mbps carries one processed image, and 4 Mb are left.
    result = planned([(0, "north", 0, 1)], [(0, 0, 2, 0)])
    assert why(result, 1) == ("rejected", "no_capacity", [("link", 0, 16, 4)])


def test_a_full_processor():
    # α = 2: the first two fill it.
    assert why(planned([PASS], [(0, 0, 3, 0)]), 2) == ("processed_on_ground", "no_capacity", [("processor", 0, 160, 0)])


def test_a_full_memory():
    # 20 Mb hold one processed image until the pass.
    result = planned([(0, "north", 700, 900)], [(0, 0, 2, 1)], memory_mb=20.0)
    assert why(result, 1) == ("rejected", "no_capacity", [("memory", 0, 16, 4)])


def test_too_little_energy():
    # 120 J a cycle, of which the service's own 80 J count as free. At α = 6 processing takes 4.564 × 36 = 164.3 J.
    result = planned([PASS], [(0, 0, 1, 0)], power_w=0.2, alpha=6.0)
    assert why(result, 0) == ("processed_on_ground", "no_capacity", [("energy", 0, 164.3, 120)])


def test_the_planner_forbids_it():
    assert why(planned([PASS], [(0, 0, 1)], "ag"), 0) == ("processed_on_ground", "planner_rule", [])
    # S0 processes two, and the third passes through the idle S1.
    result = planned([(0, 1, 0, 100), (1, "north", 100, 400)], [(0, 0, 3, 0)], "fog")
    assert why(result, 2) == ("processed_on_ground", "planner_rule", [])


def test_unused_room():
    plan = Plan("gsesh", (Route(0, 1, (Step(0, "downlink", 0, -1),)),), ())
    assert why(Result(make_mission([PASS], [(0, 0, 1)]), plan), 0) == ("processed_on_ground", "unused_room", [])


@pytest.mark.parametrize("seed", range(15))
def test_stories_agree_with_the_plan(seed):
    mission = random_mission(seed)
    result = Result(mission, solve(build_graph(mission), "gsesh"))
    stories = [explain_service(result, service) for service in range(mission.groups.services)]
    for outcome in ("rejected", "processed_in_orbit"):
        assert sum(story["outcome"] == outcome for story in stories) == result.summary()[outcome]
    cut_off = sum(each.count for each in result.plan.rejections if each.cause == "no_contact")
    assert sum(story["cause"] == "no_contact" for story in stories) == cut_off
    assert all(bool(story["obstacles"]) == (story["cause"] == "no_capacity") for story in stories)


def test_explain_gives_exact_times():
    story = explain_service(flown(), 0)
    assert story["taken"] == "2026-01-01T00:00:05.000Z"
    assert [(s["action"], s["start"][14:-1], s["end"][14:-1], s["station"], s["core"]) for s in story["steps"]] == [
        ("store", "00:05.000", "00:10.000", None, None),
        ("transmit", "00:10.000", "00:18.000", None, None),
        ("process", "00:18.000", "05:18.000", None, 0),
        ("store", "05:18.000", "10:00.000", None, None),
        ("downlink", "10:00.000", "10:00.800", "north", None),
    ]


def test_room_by_cycles_is_not_blamed_on_the_heuristic():
    # S1's pass ends before S0 can reach S1, in the same cycle.
    mission = make_mission([(0, 1, 300, 400), (1, "north", 0, 100)], [(0, 0, 1)])
    plan = Plan("gsesh", (), (Rejection(0, 1, NO_CAPACITY),), by_cycles=ByCycles(1, 100, None))
    assert why(Result(mission, plan), 0) == ("rejected", "timing", [])


def test_free_energy_is_what_the_battery_can_give():
    # Cycle 2 earns nothing, but 200 − 180 J are left above the reserve.
    _, cause, cut = why(drained(), 2)
    assert (cause, cut[0]) == ("no_capacity", ("energy", 2, 80, 20))
    idle = replace(drained(), plan=Plan("gsesh", (), (Rejection(0, 3, NO_CAPACITY),)))
    assert why(idle, 2) == ("rejected", "unused_room", [])
