"""Bookings and their figures, on timelines worked by hand and against a count of every second."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph.passes import NO_ANTENNA
from oecplan.graph.plan import NO_CAPACITY, Rejection, Timing
from tests.support.timelines import (
    booked_result,
    drained,
    landing_result,
    priced_by_sending,
    random_landings,
    timed_result,
    with_antennas,
)


def rows(result):
    return [tuple(row) for row in result.passes.rows()]


def test_bookings_worked_by_hand():
    result = booked_result()
    assert rows(result) == [(0, 0, 0, -20, 100, 320, 12), (1, 0, 1, 70, 130, 160, 6), (0, 0, 0, 970, 1030, 160, 6)]
    assert result.booking_of_route.tolist() == [0, 0, 2, 1]
    summary = result.summary()
    for figures in summary, summary["stations"]["north"]:
        assert (figures["passes"], figures["booked_min"], figures["cost"]) == (3, 4, 24)


def test_a_booking_is_paid_for_by_seconds_of_sending():
    result = landing_result([(0, 0), (0, 92)], [(0, "north", 0, 50, 60), (0, "north", 50, 100)], price_per_min=66.0)
    quick = replace(result.plan.routes[0], times=(Timing(0, 8 / 3, 0),))
    result = replace(result, plan=replace(result.plan, routes=(quick, result.plan.routes[1])))
    assert result.landings.cost == pytest.approx([27.5, 82.5])  # 100 s cost 110


def test_a_station_that_is_not_booked_lists_first_bit_to_last():
    assert rows(timed_result()) == [
        pytest.approx((0, 1, NO_ANTENNA, 150, 150.8, 16, 0)),  # a lap later
        (1, 0, NO_ANTENNA, 1196, 1204, 160, 0),
        pytest.approx((1, 0, NO_ANTENNA, 1900, 1900.8, 16, 0)),
    ]


def test_laps_share_a_booking_whose_set_up_wraps():
    result = landing_result([(0, 100), (0, 2410)], periodic=True, setup_s=30)
    assert rows(result) == [(0, 0, 0, 2380, 2508, 320, 0)]


def test_periodic_antennas_are_numbered_from_a_quiet_moment():
    # Counted from second 0, the first and the last booking would both take antenna 0, and they overlap.
    result = landing_result([(0, 50), (1, 1000), (2, 2350)], periodic=True, antennas=2, min_contact_s=200)
    assert result.passes.antenna.tolist() == [1, 0, 0]


def test_a_station_that_is_never_idle_keeps_to_its_antennas():
    def antennas(starts_s, min_contact_s):
        landings = list(enumerate(starts_s))
        return landing_result(landings, periodic=True, antennas=2, min_contact_s=min_contact_s).passes.antenna.tolist()

    assert antennas([0, 600, 1200, 1800], 700) == [1, 0, 1, 0]
    assert set(antennas([0, 800, 1600], 900)) == {0, 1}  # each overlaps both others, so they take turns by lap


def test_plans_without_bookings():
    for result in drained(), priced_by_sending():
        assert (result.passes, result.summary()["passes"], result.summary()["booked_min"]) == (None, None, None)
    assert priced_by_sending().summary()["cost"] == 24  # seconds of sending
    result = booked_result()
    rejections = Rejection(0, 3, NO_CAPACITY), Rejection(1, 1, NO_CAPACITY)
    summary = replace(result, plan=replace(result.plan, routes=(), rejections=rejections)).summary()
    assert (summary["passes"], summary["booked_min"], summary["cost"]) == (0, 0, 0)


@pytest.mark.parametrize("seed", range(30))
def test_random_bookings_against_a_count_of_every_second(seed):
    result, booked_s = random_landings(seed)
    busy = Counter(second for seconds in booked_s for second in seconds)
    result, periodic = with_antennas(result, max(busy.values())), result.graph.periodic
    held = [np.arange(row.start_s, row.end_s, dtype=int) for row in result.passes.rows()]
    held = [(seconds % 2400 if periodic else seconds).tolist() for seconds in held]
    assert sorted(held) == sorted(booked_s)
    assert result.summary()["cost"] == pytest.approx(busy.total())  # 1 a second
    assert set(result.passes.antenna.tolist()) == set(range(max(busy.values())))
    if not periodic or len(busy) < 2400:
        uses = [(antenna, second) for antenna, own in zip(result.passes.antenna, held, strict=True) for second in own]
        assert len(set(uses)) == len(uses)
