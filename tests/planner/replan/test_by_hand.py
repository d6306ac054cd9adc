"""Replanning, worked by hand. A raw image takes 8 s and 80 J to send, and 300 s and 18.3 J to process."""

from dataclasses import replace

import numpy as np
import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.graph.edits import Edit
from oecplan.graph.past import Waste
from oecplan.graph.plan import LOST, NO_CAPACITY, Plan, Rejection, Route, Step, Timing
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.scenario.errors import InputError
from tests.support.missions import make_mission
from tests.support.replanning import planned, relay_day, replanned, with_hardware, with_outage, with_urgent_images
from tests.support.timelines import NIGHT, flown, landing_result


def spans(result):
    return [
        [(step.action, *timing[:2]) for step, timing in zip(r.steps, r.times, strict=True)] for r in result.plan.routes
    ]


def test_data_goes_on_from_its_place_and_stage():
    old = relay_day()
    new = replanned(with_outage(old.mission, 600, station="north"), old, 1)
    assert new.plan.past.at_s == 600
    assert new.plan.routes == (Route(0, 2, (*old.plan.routes[0].steps[:2], Step(2, "downlink", 1, GROUND))),)
    assert (new.plan.status, new.summary()["saving_pct"]) == ("optimal", 100)  # south has no room for a raw image


@pytest.mark.parametrize("planner", ["optimal", "ilp", "gsesh"])
def test_a_lost_image_holds_its_memory_until_its_deadline(planner):
    # Memory is for one image. The first is due in cycle 2, so one of cycle 1 finds no room, but one of cycle 2 does.
    contacts = [(0, "north", 600, 700), (0, "south", 1800, 1900)]
    mission = make_mission(contacts, [(0, 0, 1, 2), (0, 1, 1, 2), (0, 2, 1, 1)], memory_mb=160, cores=0)
    new = replanned(with_outage(mission, 600, station="north"), planned(mission), 600, planner)
    assert new.plan.rejections == (Rejection(0, 1, LOST), Rejection(1, 1, NO_CAPACITY))
    assert new.usage.memory_mb.tolist() == [[160, 160, 160, 0]]


def test_memory_is_planned_around_an_image_that_loses_to_a_dearer_one():
    # The one pass left in time takes the urgent image. So the old one stays, and leaves no room for that of cycle 2.
    mission = make_mission([(0, "north", 600, 608)], [(0, 0, 1, 3), (0, 2, 1, 1)], memory_mb=160, cores=0, cycles=5)
    later = make_mission([(0, "north", 600, 608), (0, "north", 2400, 2500)], [(0, 0, 1, 3), (0, 2, 1, 2)], cycles=5)
    later = with_urgent_images(replace(later, satellites=mission.satellites), 0, 1, 1)
    later = replace(later, groups=replace(later.groups, deadline_cycles=np.array([3, 0, 2])))
    summary = replanned(later, planned(mission), 600).summary()
    assert (summary["delivered_value"], summary["lost"], summary["rejected"]) == (9, 1, 2)
    assert (summary["status"], summary["delivered_value_bound"]) == ("feasible", 10)


@pytest.mark.parametrize("timeline", [False, True])
def test_images_on_board_are_not_lost_for_dearer_ones_that_then_find_no_room(timeline):
    mission = make_mission([(0, "north", 1800, 1816)], [(0, 0, 2)], memory_mb=320, cores=0)
    new = replanned(with_urgent_images(mission, 0, 2, 2), planned(mission, timeline=timeline), 600)
    assert (new.summary()["delivered"], new.plan.lost) == (2, 0)


def test_what_overflowed_a_shrunken_memory_stays_lost():
    mission = make_mission([(0, "north", 1200, 1300)], [(0, 0, 2)], cores=0)
    shrunken = with_hardware(mission, 0, memory_mb=200.0)
    first = replanned(with_outage(shrunken, 600, station="north"), planned(mission), 600)
    assert replanned(shrunken, first, 1200).plan.rejections == first.plan.rejections == (Rejection(0, 2, LOST),)


@pytest.mark.parametrize("planner", ["optimal", "ilp"])
def test_work_that_is_done_counts_in_which_image_is_saved(planner):
    # One result of 16 Mb can land. The large image is processed already, and the small one could be.
    contacts = [(0, "north", 600, 700), (0, "south", 600, 600.8)]
    mission = make_mission(contacts, [(0, 0, 1, 1, 320, 16), (0, 1, 1, 0, 160, 16)])
    early = Route(0, 1, (Step(0, "process", 0, 0), Step(1, "downlink", 0, GROUND)))
    old = Result(mission, Plan("gsesh", (early, Route(1, 1, (Step(1, "downlink", 0, GROUND),))), ()))
    new = replanned(with_outage(mission, 600, station="north"), old, 600, planner)
    assert (new.plan.routes, new.plan.status) == ((early,), "optimal")


def test_a_battery_goes_on_from_its_level():
    # Of 180 J above the reserve, two images have taken 160 J. An urgent one needs 80 J, and must wait for the sun.
    contacts = [(0, "north", 600, 2400)]
    mission = make_mission(contacts, [(0, 1, 2, 0)], battery_wh=0.1, battery_reserve_pct=50, **NIGHT)
    later = with_urgent_images(with_hardware(mission, 0, battery_start_pct=50.0), 0, 2, 1)
    later = replace(later, groups=replace(later.groups, deadline_cycles=np.array([0, 1])))
    new = replanned(later, planned(mission), 1200)
    assert new.plan.routes[1].steps == (Step(3, "downlink", 0, GROUND),)
    assert new.charge.level_j[0].tolist() == pytest.approx([360, 200, 200, 180])


def test_a_battery_that_cannot_feed_its_idle_cores_is_refused():
    datasheet = {"alpha": 0.0, "images_per_s": 1e-6, "busy_w": 1.0, "idle_w": 0.0, "cores": 1}
    mission = make_mission([(0, "north", 600, 700)], [(0, 1, 4, 0)], battery_wh=0.1, **NIGHT | datasheet)
    with pytest.raises(InputError, match=r"'S0' cannot even feed its idle cores.*idle_w"):
        replanned(with_hardware(mission, 0, idle_w=0.1), planned(mission), 1200)


def test_new_hardware_need_not_have_lasted_through_the_past():
    datasheet = {"alpha": 0.0, "images_per_s": 1e-6, "busy_w": 1.0, "idle_w": 0.2, "battery_wh": 0.1, "power_w": 1.0}
    mission = make_mission([(0, "north", 1800, 1900)], [(0, 3, 1)], sunlit_s=600, **datasheet)
    new = replanned(with_hardware(mission, 0, power_w=0.0), planned(mission), 1800)
    assert new.charge.level_j[0].tolist() == pytest.approx([360, 360, 360, 160])


def test_the_past_is_judged_by_the_old_hardware_and_edits():
    old = relay_day()
    old = replace(old, edits=(Edit("process_mb", 0, 1, 1, 999.0), Edit("process_mb", 3, 1, 1, 0.0)))
    held = HeldWarnings()
    new = replanned(with_hardware(with_hardware(old.mission, 1, cores=0), 0, tx_power_w=99.0), old, 600, progress=held)
    assert new.plan.routes == old.plan.routes
    assert new.graph.process_mb[1].tolist() == [999, 0, 0, 0]
    assert new.usage.energy_j[0].tolist() == [160, 0, 0, 0]
    assert any("1 edit of the old plan" in warning for warning in held.warnings)


def test_a_satellite_and_a_station_may_come_and_go():
    old = relay_day()
    later = make_mission([(1, "east", 1200, 1300), (2, "east", 0, 700)], [(0, 0, 2), (2, 1, 1)])
    renamed = (replace(each, name=name) for each, name in zip(later.satellites, ["S0", "S1", "A"], strict=True))
    new = replanned(replace(later, satellites=tuple(renamed)), old, 600, "ag")
    assert [each.name for each in new.mission.stations] == ["east", "north", "south"]
    assert [(each.name, each.outages_s) for each in new.mission.satellites] == [("A", (0, 600)), ("S0", ()), ("S1", ())]
    relayed = Step(0, "transmit", 1, 2), Step(0, "process", 2, 2), Step(2, "downlink", 2, GROUND)
    assert [route.steps for route in new.plan.routes] == [relayed, (Step(1, "downlink", 0, GROUND),)]


def test_a_step_under_way_is_finished_if_it_can_be():
    old = flown()
    new = replanned(with_outage(old.mission, 1210, 1211, satellite=1), old, 1204, "ag")
    assert (spans(new), new.plan.past.waste) == (spans(old), ())


def test_a_job_that_is_cut_short_is_done_again_and_its_energy_stays_spent():
    mission = make_mission([(0, "north", 1200, 1201)], [(0, 0, 1)])
    old = planned(mission, timeline=True)
    assert spans(old)[0][0] == ("process", 0, 300)
    new = replanned(with_outage(mission, 200, 250, satellite=0), old, 100)
    assert spans(new) == [[("process", 250, 550), ("downlink", 1200, 1200.8)]]
    assert new.plan.past.waste == (Waste("S0", 0, 100, pytest.approx(18.256 / 300, rel=1e-3)),)
    assert new.usage.energy_j[0, 0] == pytest.approx(old.usage.energy_j[0, 0] * 4 / 3)


def test_a_new_processor_starts_with_the_next_cycle():
    mission = make_mission([(0, "north", 1200, 1201)], [(0, 0, 1)])
    new = replanned(with_hardware(mission, 0, alpha=4.0), planned(mission, timeline=True), 100)
    assert spans(new)[0][0] == ("process", 600, 750)


def test_a_block_is_parted_if_only_some_of_it_can_land():
    contacts = [(0, 1, 0, 24), (1, "north", 600, 700), (1, "south", 700, 716)]
    mission = make_mission(contacts, [(0, 0, 3)], cores=0)
    steps = Step(0, "transmit", 0, 1), Step(1, "downlink", 1, GROUND)
    block = Route(0, 3, steps, (Timing(0, 24), Timing(600, 624, station=0)))
    old = Result(mission, replace(flown().plan, routes=(block,), rejections=()))
    new = replanned(with_outage(mission, 604, station="north"), old, 604)
    assert spans(new) == [[("transmit", 0, 16), ("downlink", 700, 716)]]
    assert new.plan.rejections == (Rejection(0, 1, LOST, steps[:1], (Timing(16, 24),)),)
    again = replanned(mission, new, 650)  # north is back
    assert (again.summary()["delivered"], again.plan.lost) == (3, 0)


def test_images_that_are_down_are_never_reported_as_lost():
    mission = make_mission([(0, "north", 700, 800)], [(0, 0, 10)], cores=0)
    new = replanned(with_outage(mission, 779, station="north"), planned(mission, timeline=True), 779)
    assert spans(new) == [[("downlink", 700, 772)]]
    assert (new.plan.rejections, new.plan.past.waste) == ((Rejection(0, 1, LOST),), (Waste("S0", 772, 779, 10),))


def test_a_second_replan_in_the_cycle_of_a_new_radio_can_keep_the_first():
    old = flown()
    weaker, held = with_hardware(old.mission, 0, tx_power_w=9.0), HeldWarnings()
    first = replanned(weaker, old, 100)
    held.note = held.warn
    assert replanned(weaker, first, 200, "gsesh", held).plan.routes == first.plan.routes
    assert "can still be flown" in held.warnings[-1]


def booked_day(*landings):
    contacts = [(0, "north", 0, 200), (1, "north", 0, 200), (1, "south", 300, 400)]
    return landing_result(landings, contacts, antennas=1, price_per_min=60.0, setup_s=30.0)


def test_a_booking_under_way_goes_on():
    old = booked_day((0, 40), (0, 100))
    new = replanned(replace(old.mission, objective="cost"), old, 60)
    assert [(row.start_s, row.end_s) for row in new.passes.rows()] == [(10, 68)]


def test_no_booking_begins_or_grows_in_the_past():
    old = booked_day((0, 40), (1, 300))
    landings = (replace(route, times=(route.times[0]._replace(station=route.group),)) for route in old.plan.routes)
    old = replace(old, plan=replace(old.plan, routes=tuple(landings)))
    new = replanned(replace(with_outage(old.mission, 60, station="south"), objective="latency"), old, 60, "ilp")
    assert [(row.satellite, row.start_s, row.end_s) for row in new.passes.rows()] == [(0, 10, 48), (1, 60, 98)]
