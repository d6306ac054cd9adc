"""What `explain` tells of products, stages, stations and objectives. tests/support/staged.py has the figures."""

from dataclasses import replace

import pytest

from oecplan.graph.plan import NO_CAPACITY, Plan, Rejection, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.report.files import write_folder
from oecplan.report.story import explain_service
from oecplan.scenario.load import load_mission
from tests.support.commands import invoke, words
from tests.support.staged import EAST, WEST, mission_case, skipping_result, solved, staged_result, write_staged
from tests.support.stories import why

pytestmark = pytest.mark.filterwarnings("ignore::oecplan.core.progress.OecplanWarning")
PROCESS, DOWN = Step(0, "process", 0, 0), Step(0, "downlink", 0, GROUND)


@pytest.fixture
def told(capsys, tmp_path):
    def tell(result, service):
        write_folder(result, tmp_path / "plan")
        return words(invoke(capsys, "explain", tmp_path / "plan", "--service", service)[1])

    return tell


def by_hand(folder, contacts, services, routes, *overrides, rejections=(), planner="optimal"):
    return Result(load_mission(write_staged(folder, contacts, services), overrides), Plan(planner, routes, rejections))


def test_each_stage_is_told_with_its_size_and_its_place(tmp_path, told):
    result = staged_result(tmp_path)
    story = explain_service(result, 1)
    assert [story[key] for key in ("product", "region", "priority", "station")] == ["fire", "Spain", 5, "West"]
    assert (story["deadline_min"], story["deadline"][11:]) == (25, "00:20:00Z")  # its own cycle, and one more
    assert story["stages"] == [
        {"name": "screen", "work_mb": 40, "size_mb": 80, "done": "in_orbit"},
        {"name": "detect", "work_mb": 280, "size_mb": 4, "done": "on_ground"},
    ]
    assert [(step["node"], step["stage"], step["size_mb"], step["station"]) for step in story["steps"]] == [
        *(("S0", "screen", 80, None), ("S0", None, 80, "West"), ("ground", "detect", 4, None))
    ]
    shown = told(result, 1)
    assert "partly processed in orbit Product fire, region Spain, priority 5." in shown
    assert "S0 runs screen, leaving 80 Mb" in shown and "The ground runs detect, leaving 4 Mb" in shown
    assert "S0 sends it down to West" in shown and "a way to run detect in orbit and deliver it still has" in shown
    assert why(result, 0) == ("processed_in_orbit", None, [])


def test_two_stages_share_a_processor_even_after_a_hop_away_and_back(tmp_path, told):
    # A core does 300 Mb of work in a cycle: 40 to screen and 280 to detect fit one at a time. S1 has no core.
    hardware = "satellite.images_per_s=0.003125", 'overrides=[{match = "S1", cores = 0}]', "satellite.power_w=9"
    contacts = "S0,S1,0,100,isl\nS1,S0,0,100,isl\nS0,West,0,100,downlink\nS1,East,1200,1300,downlink\n"
    result = by_hand(tmp_path, contacts, "S0,0,1,fire,\n", (Route(0, 1, (PROCESS, DOWN), station=WEST),), *hardware)
    _, cause, cut = why(result, 0)
    assert (cause, cut[0]) == ("no_capacity", ("processor", 0, 320, 300))
    assert "S0 processor: needs 320 Mb, 300 of 300 free *" in told(result, 0)


@pytest.mark.parametrize(
    ("contacts", "count", "resource", "shown"),
    [
        ("S1,West,0,20,downlink\nS0,West,0,20,downlink\n", 1, "antenna", "West antenna: needs 20 s, 0 of 20 free"),
        ("S0,East,0,20,downlink\nS0,West,0,20,downlink\n", 0, "radio", "S0 radio: needs 20 s, 0 of 20 free"),
        ("S0,West,0,25,downlink\n", 0, "link", "S0 link to West: needs 160 Mb, 40 of 200 free"),
    ],
)
def test_a_full_station_or_radio(tmp_path, told, contacts, count, resource, shown):
    # Without a core, a map lands raw, in 20 s. A second waits on S1, or on S0 itself.
    contacts += "S1,East,1200,1210,downlink\n"
    services = f"S0,0,1,map,\nS{count},0,1,map,\n"
    changes = "satellite.cores=0", "products.map.deadline_cycles=0"
    routes, rejections = (Route(0, 1, (DOWN,), station=WEST),), (Rejection(count, 1, NO_CAPACITY),)
    result = by_hand(tmp_path, contacts, services, routes, *changes, rejections=rejections)
    assert resource in [each["resource"] for each in explain_service(result, 1)["obstacles"]]
    assert shown in told(result, 1)


@pytest.mark.parametrize(
    ("change", "planner", "cause", "shown"),
    [
        ("objective=latency", "optimal", "worse_for_objective", "would land it later"),
        ("objective=carbon", "optimal", "unused_room", "still has room"),
        ("objective=cost", "optimal", "same_for_objective", "would not lower the cost"),
        ("objective=latency", "gsesh", "unused_room", "This heuristic"),
    ],
)
def test_room_that_the_objective_has_no_use_for(tmp_path, told, change, planner, cause, shown):
    # Only S1 has a core, and it sees East a cycle later. Both stations are free, and the map lands raw at West.
    contacts = "S0,S1,0,100,isl\nS0,West,0,100,downlink\nS1,East,600,700,downlink\n"
    free = (f"ground.stations[{station}].price_per_min=0" for station in (EAST, WEST))
    changes = change, 'overrides=[{match = "S0", cores = 0}]', *free
    result = by_hand(tmp_path, contacts, "S0,0,1,map,\n", (Route(0, 1, (DOWN,), station=WEST),), *changes)
    result = replace(result, plan=replace(result.plan, planner=planner))
    assert why(result, 0) == ("processed_on_ground", cause, [])
    assert shown in told(result, 0)


def test_a_timeline_holds_each_image_to_its_own_deadline(tmp_path, told):
    result = skipping_result(tmp_path)
    stories = [explain_service(result, service) for service in range(3)]
    assert [(story["outcome"], story["cause"], story["deadline"][14:]) for story in stories] == [
        ("rejected", "no_contact", "05:00.000Z"),  # before the pass
        ("processed_in_orbit", None, "08:20.000Z"),
        ("rejected", "no_contact", "14:50.000Z"),  # taken after it
    ]
    assert "Due by 00:08:20.000, for a deadline of 5 min." in told(result, 1)


def test_a_deadline_within_one_cycle_calls_for_a_timeline(tmp_path, told):
    result = solved(write_staged(tmp_path), "products.fire.deadline_min=5", planner="gsesh")
    assert "shorter than a cycle" in told(result, 0) and "Plan with --timeline" in told(result, 0)


@pytest.mark.parametrize("objective", ["saving", "latency", "cost", "carbon"])
def test_a_proven_optimum_is_never_said_to_leave_useful_room(objective):
    result = solved(mission_case(1), f"objective={objective}", planner="ilp")
    stories = [explain_service(result, service) for service in range(26)]
    assert sum(story["priority"] for story in stories if story["outcome"] != "rejected") == 31
    assert "unused_room" not in [story["cause"] for story in stories]
