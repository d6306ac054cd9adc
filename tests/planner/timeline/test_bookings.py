"""How the planners book passes. A raw image takes 8 s to send, and these satellites have no cores."""

import random
from dataclasses import replace

import numpy as np
import pytest

from tests.support.flown import fly, standing
from tests.support.missions import make_mission
from tests.support.real_missions import OBJECTIVES, random_real_mission


def rented(contacts, groups, objective="saving", taken_s=None, periodic=False, **terms):
    mission = make_mission(contacts, groups, cores=0, periodic=periodic)
    stations = tuple(replace(station, **terms) for station in mission.stations)
    return replace(mission, stations=stations, objective=objective, taken_s=taken_s and np.array(taken_s, float))


def booked(result):
    return [(row.satellite, row.start_s, row.end_s) for row in result.passes.rows()]


THREE_PASSES = [(0, "north", 100, 200), (0, "north", 700, 800), (0, "north", 1300, 1400)]
AN_IMAGE_BEFORE_EACH = [(0, 0, 1), (0, 1, 1), (0, 2, 1)]


@pytest.mark.parametrize("planner", ["optimal", "gsesh"])
@pytest.mark.parametrize("terms", [{}, {"price_per_min": 6.0}, {"setup_s": 30.0}])
def test_passes_are_dropped_where_that_loses_nothing(planner, terms):
    summary = fly(rented(THREE_PASSES, AN_IMAGE_BEFORE_EACH, **terms), planner).summary()
    assert (summary["delivered"], summary["passes"]) == (3, 1)
    assert 60 * summary["booked_min"] == pytest.approx(24 + terms.get("setup_s", 0))


def test_no_pass_is_dropped_at_the_price_of_latency():
    summary = fly(rented(THREE_PASSES, AN_IMAGE_BEFORE_EACH, "latency", price_per_min=6.0)).summary()
    assert (summary["passes"], summary["latency_s"]) == (3, 108)


def test_the_least_cost_is_one_booking_and_the_bound_knows_its_setup():
    summary = fly(rented(THREE_PASSES, AN_IMAGE_BEFORE_EACH, "cost", price_per_min=6.0, setup_s=36.0)).summary()
    assert (summary["passes"], summary["cost"]) == (1, pytest.approx(6.0))
    assert summary["objective_bound"] == pytest.approx(6.0)


def test_a_dearer_station_is_chosen_if_its_shortest_booking_is_cheaper():
    mission = rented([(0, "north", 100, 200), (0, "south", 300, 400)], [(0, 0, 1)], "cost", price_per_min=6.0)
    north, south = mission.stations
    stations = replace(north, min_contact_s=600.0), replace(south, price_per_min=30.0)
    assert fly(replace(mission, stations=stations)).summary()["cost"] == pytest.approx(4.0)


def test_a_booking_waits_for_its_last_image():
    result = fly(rented([(0, "north", 0, 500)], [(0, 0, 2)], "cost", [0, 400], price_per_min=60.0))
    ((_, start_s, end_s),) = booked(result)
    assert end_s - start_s == pytest.approx(16)


def test_setting_up_may_begin_before_the_satellite_rises():
    assert booked(fly(rented([(0, "north", 10, 18)], [(0, 0, 1)], setup_s=60.0))) == [(0, -50, 18)]


@pytest.mark.parametrize(
    ("terms", "delivered"),
    [
        ({}, 2),
        ({"setup_s": 14.0}, 2),  # 100 to 108, and then 108 to 130
        ({"setup_s": 15.0}, 1),
        ({"min_contact_s": 22.0}, 2),
        ({"min_contact_s": 23.0}, 1),
        ({"setup_s": 15.0, "antennas": 2}, 2),
    ],
)
def test_a_booking_holds_its_antenna_throughout(terms, delivered):
    contacts = [(0, "north", 100, 130), (1, "north", 100, 130)]
    assert fly(rented(contacts, [(0, 0, 1), (1, 0, 1)], **{"antennas": 1} | terms)).summary()["delivered"] == delivered


def test_setting_up_wraps_round_a_periodic_horizon():
    contacts, groups = [(0, "north", 0, 8), (1, "north", 2380, 2390)], [(0, 0, 1, 0), (1, 3, 1, 0)]
    missions = [rented(contacts, groups, periodic=periodic, antennas=1, setup_s=30.0) for periodic in (False, True)]
    assert [fly(mission).summary()["delivered"] for mission in missions] == [2, 1]


@pytest.mark.parametrize("planner", ["optimal", "gsesh"])
def test_an_urgent_image_does_not_wait_for_the_last_of_its_group(planner):
    mission = rented([(0, "north", 0, 600)], [(0, 0, 50)], taken_s=list(range(0, 500, 10)))
    summary = fly(replace(mission, groups=replace(mission.groups, deadline_min=30.0)), planner).summary()
    assert (summary["delivered"], summary["latency_s"]) == (50, pytest.approx(8))


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_random_bookings_verify_and_optimal_is_never_behind_gsesh(objective):
    passes = 0
    for seed in range(10):
        rng, mission = random.Random(seed), random_real_mission(seed, objective, batteries=seed % 2, most=8)
        terms = {"setup_s": rng.choice([0.0, 3.0, 700.0]), "min_contact_s": rng.choice([0.0, 10.0, 700.0])}
        mission = replace(mission, stations=tuple(replace(station, **terms) for station in mission.stations))
        ours = fly(mission)
        assert standing(ours) >= standing(fly(mission, "gsesh")), seed
        passes += len(ours.passes)
    assert passes > 10
