"""A raw image is 160 Mb, and takes 8 s and 80 J to send; processed, a tenth of that. Processing takes 18.3 J."""

import json
from dataclasses import replace

import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.plan import Plan, Route, Step
from oecplan.graph.result import Result
from oecplan.planner.catalog import solve
from oecplan.report.comparison import compare_results
from oecplan.report.files import write_folder
from oecplan.report.story import explain_service
from tests.missions import make_mission, random_mission
from tests.test_cli import invoke, words

PASS = (0, "north", 100, 400)
HOSTILE = "[red]'}) $x =1"


def planned(contacts, groups, planner="gsesh", **settings):
    mission = make_mission(contacts, groups, **settings)
    return Result(mission, solve(build_graph(mission), planner))


def hostile_result():
    result = planned([(0, HOSTILE, 100, 400)], [(0, 0, 3, 0)], name=HOSTILE)
    fleet = (replace(result.mission.satellites[0], name="[b]S"),)
    return Result(replace(result.mission, satellites=fleet), result.plan)


def why(result, service):
    story = explain_service(result, service)
    cut = [(o["resource"], o["cycle"], round(o["needed"], 1), round(o["free"], 1)) for o in story["obstacles"]]
    return story["outcome"], story["cause"], cut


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


def test_only_the_settings_that_differ_are_compared():
    rows = compare_results([planned([PASS], [(0, 0, 3, 0)], alpha=alpha) for alpha in (2.0, 3.0)])
    assert [(row["settings"], row["processed_in_orbit"]) for row in rows] == [
        ({"satellite.alpha": 2}, 2),
        ({"satellite.alpha": 3}, 3),
    ]


@pytest.mark.parametrize(("start_s", "told"), [(0, False), (500, True)])
def test_contacts_out_of_order_are_pointed_out(capsys, tmp_path, start_s, told):
    write_folder(planned([(0, 1, start_s, start_s + 50), (1, "north", 100, 400)], [(0, 0, 1, 0)]), tmp_path)
    assert ("route's order" in words(invoke(capsys, "explain", tmp_path, "--service", "0")[1])) == told


def test_names_stay_text(capsys, tmp_path):
    write_folder(hostile_result(), tmp_path)
    status, out, _ = invoke(capsys, "explain", tmp_path, "--service", "2")
    assert (status, f"contact with {HOSTILE}" in words(out), "[b]S processor" in out) == (0, True, True)
    assert json.loads(invoke(capsys, "explain", tmp_path, "--service", "2", "--json")[1])["scenario"] == HOSTILE
    assert invoke(capsys, "compare", tmp_path, tmp_path)[1].count(HOSTILE) == 2
    assert invoke(capsys, "explain", tmp_path, "--service", "3")[0] == 2
    assert invoke(capsys, "explain", tmp_path / "absent", "--service", "0")[0] == 2
