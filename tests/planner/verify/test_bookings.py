"""The rule on bookings, on timelines worked by hand. Each landing takes 8 s, and a lap 2,400 s."""

from collections import Counter

import pytest

from oecplan.planner.verify import find_breaches
from tests.support.timelines import landing_result, priced_by_sending, random_landings, with_antennas


def breaches(result, **options):
    return find_breaches(result.graph, result.plan, result.mission, **options)


def kinds(landings, contacts=None, antennas=1, **terms):
    return {breach.kind for breach in breaches(landing_result(landings, contacts, antennas=antennas, **terms))}


ALWAYS = (1, "north", 0, 2400)
SHORT = [(0, "north", 100, 108), ALWAYS]

# Each makes a timeline that just keeps the rule, and breaks it when `d` is above 0.
EDGES = {
    "set-up": lambda d: kinds([(0, 100), (1, 138 - d)], setup_s=30),
    "set-up before the rise": lambda d: kinds([(0, 100), (1, 62 + d)], SHORT, setup_s=30),
    "minimum": lambda d: kinds([(0, 100), (1, 160 - d)], min_contact_s=60),
    "minimum after the setting": lambda d: kinds([(0, 100), (1, 160 - d)], SHORT, min_contact_s=60),
    "minimum counts the set-up": lambda d: kinds([(0, 100), (1, 160 - d)], setup_s=30, min_contact_s=60),
    "last bit after the minimum": lambda d: kinds([(0, 100), (0, 300), (1, 338 - d)], setup_s=30, min_contact_s=60),
    "second antenna": lambda d: kinds([(0, 100), (1, 110), (2, 160 - d)], antennas=2, min_contact_s=60),
    "set-up wraps": lambda d: kinds([(0, 10), (1, 2372 + d)], periodic=True, setup_s=30),
    "minimum wraps": lambda d: kinds([(0, 2380), (1, 40 - d)], periodic=True, min_contact_s=60),
    "another lap": lambda d: kinds([(0, 100), (1, 2560 - d)], periodic=True, min_contact_s=60),
    "its own next lap": lambda d: kinds([(0, 100)], periodic=True, min_contact_s=2400 + d),
}


@pytest.mark.parametrize("name", EDGES)
def test_a_booking_just_kept_and_just_broken(name):
    assert EDGES[name](0) == EDGES[name](1e-8) == set()
    assert EDGES[name](1e-4) == {"booking"}


BETWEEN = [(0, 100), (1, 200), (0, 300)]


@pytest.mark.parametrize("terms", [{"price_per_min": 0.0}, {"setup_s": 1}, {"min_contact_s": 1}])
def test_a_booking_is_unbroken(terms):
    assert kinds(BETWEEN, **terms) == {"booking"}
    assert kinds(BETWEEN, antennas=2, **terms) == kinds(BETWEEN, antennas=None, **terms) == set()


def test_other_stations_share_their_antennas():
    assert kinds(BETWEEN) == kinds(BETWEEN, carbon_g_per_kwh=300.0) == set()


def test_what_is_one_pass():
    def with_gap(gap_s):
        return kinds(BETWEEN, [(0, "north", 0, 150), (0, "north", 150 + gap_s, 400), ALWAYS], setup_s=1)

    assert (with_gap(-10), with_gap(0), with_gap(1)) == ({"booking"}, {"booking"}, set())
    assert kinds([(0, 100), (1, 200), (0, 2700)], periodic=True, setup_s=1) == {"booking"}  # in whichever lap
    cut = [(0, "north", 0, 100), (0, "north", 2300, 2400), ALWAYS]
    assert kinds([(0, 2300), (1, 2350), (0, 2450)], cut, periodic=True, setup_s=1) == set()


def test_nothing_wraps_on_an_open_horizon():
    assert kinds([(0, 10), (1, 2390)], setup_s=30, min_contact_s=100) == set()
    assert kinds([(0, 0), (1, 8)], setup_s=30) == {"booking"}


def test_the_message_and_the_excuse_of_an_earlier_timeline():
    (breach,) = breaches(priced_by_sending())
    assert breach.message == "north needs 2 antennas for its bookings at 8.000000 s, but has 1"
    assert breaches(priced_by_sending(), booked=False) == []


@pytest.mark.parametrize("seed", range(30))
def test_random_bookings_against_a_count_of_every_second(seed):
    result, booked_s = random_landings(seed)
    most = max(Counter(second for seconds in booked_s for second in seconds).values())
    assert breaches(with_antennas(result, most)) == []
    if most > 1:
        assert "booking" in {breach.kind for breach in breaches(with_antennas(result, most - 1))}


def test_each_clash_is_a_breach_of_its_own():
    result = landing_result([(0, 0), (0, 4), (0, 6), (0, 100), (0, 104)])
    assert [breach.message for breach in find_breaches(result.graph, result.plan, result.mission)] == [
        "S0 has 3 downlinks at once at 6.000000 s",
        "S0 has 2 downlinks at once at 104.000000 s",
    ]
