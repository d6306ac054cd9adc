from dataclasses import replace

import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.plan import Plan, Rejection, Route, Step
from oecplan.planner.verify import InvalidPlan, find_breaches, verify
from tests.support.missions import make_mission

CONTACTS = [(0, 1, 0, 17), (1, 0, 0, 100), (1, "north", 600, 2400)]
PROCESS, HOP, BACK = Step(0, "process", 0, 0), Step(0, "transmit", 0, 1), Step(0, "transmit", 1, 0)
LAND = Step(1, "downlink", 1, -1)
# S0 → S1 carries 16 + 2 × 160 = 336 of 340 Mb, and S1 holds them. S0 spends 18.26 + 168 J.
GOOD = Plan("gsesh", (Route(0, 1, (PROCESS, HOP, LAND)), Route(0, 2, (HOP, LAND))), ())


def kinds(plan, contacts=CONTACTS, **settings):
    graph = build_graph(make_mission(contacts, [(0, 0, 3, 2)], **settings))
    return {breach.kind for breach in find_breaches(graph, plan)}


def with_first(*steps):
    return replace(GOOD, routes=(Route(0, 1, steps), GOOD.routes[1]))


def test_limits_that_are_met_exactly_pass():
    assert kinds(GOOD, [(0, 1, 0, 16.8), *CONTACTS[1:]], memory_mb=336.0, alpha=1.0) == set()
    assert kinds(GOOD, power_w=186.3 / 600) == set()


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("link", {"contacts": [(0, 1, 0, 16.79), *CONTACTS[1:]]}),
        ("memory", {"memory_mb": 335.99}),
        ("processor", {"alpha": 0.99}),
        ("energy", {"power_w": 186.2 / 600}),
        ("energy", {"power_w": float("nan")}),
        ("contact", {"contacts": CONTACTS[1:]}),
    ],
)
def test_a_limit_just_too_low(kind, settings):
    assert kinds(GOOD, **settings) == {kind}


@pytest.mark.parametrize(
    ("kind", "plan"),
    [
        ("deadline", with_first(PROCESS, HOP, LAND._replace(cycle=3))),
        ("path", with_first(PROCESS, HOP)),
        ("path", with_first()),
        ("path", with_first(PROCESS, LAND)),
        ("path", with_first(PROCESS._replace(cycle=1), HOP, LAND)),
        ("path", with_first(PROCESS, PROCESS, HOP, LAND)),
        ("path", with_first(PROCESS, HOP, LAND, LAND)),
        ("path", with_first(PROCESS, HOP, LAND._replace(action="transmit"))),
        ("loop", with_first(PROCESS, HOP, BACK, HOP, LAND)),
        ("count", replace(GOOD, routes=GOOD.routes[:1])),
        ("count", replace(GOOD, rejections=(Rejection(0, 1, "no_capacity"),))),
        ("count", replace(GOOD, routes=(*GOOD.routes, Route(7, 1, (HOP, LAND))))),
        ("count", replace(GOOD, routes=(Route(0, 4, (HOP, LAND)), Route(0, -1, (HOP, LAND))))),
        ("count", Plan("gsesh", (), (Rejection(0, 3, "bad luck"),))),
        ("claim", replace(GOOD, planner="ag")),
        ("claim", replace(GOOD, saving_bound_pct=33.0)),
        ("claim", replace(GOOD, status="optimal")),
    ],
)
def test_a_broken_plan(kind, plan):
    assert kinds(plan) == {kind}


def test_an_open_horizon_cuts_the_deadline_and_a_periodic_one_shares_resources():
    contacts, groups = [(0, "north", 0, 8)], [(0, 0, 1), (0, 1, 1)]
    plan = Plan("ag", tuple(Route(g, 1, (Step(2 * g, "downlink", 0, -1),)) for g in (0, 1)), ())
    for periodic, message in (False, "must land by cycle 1"), (True, "S0 → ground carries 320 Mb in cycle 0"):
        with pytest.raises(InvalidPlan, match=message):
            verify(build_graph(make_mission(contacts, groups, cycles=2, periodic=periodic)), plan)


def battery_kinds(sent, sunlit_s, capacity_j, periodic=False, **battery):
    """`sent` images land raw in each cycle, for 80 J each. A cycle in full sunlight earns 120 J."""
    groups = [(0, cycle, count, 0) for cycle, count in enumerate(sent) if count]
    routes = tuple(Route(g, row[2], (Step(row[1], "downlink", 0, -1),)) for g, row in enumerate(groups))
    settings = {"sunlit_s": sunlit_s, "power_w": 0.2, "battery_wh": capacity_j / 3600, **battery}
    graph = build_graph(make_mission([(0, "north", 0, 2400)], groups, periodic=periodic, **settings))
    return [breach.kind for breach in find_breaches(graph, Plan("ag", routes, ()))]


@pytest.mark.parametrize(
    ("sent", "sunlit_s", "least_j", "settings"),
    [
        ([1, 1, 0, 0], 0, 160, {}),
        ([1, 1, 0, 0], 0, 200, {"battery_reserve_pct": 20}),
        ([1, 1, 0, 0], 0, 320, {"battery_start_pct": 50}),
        ([2, 0, 0, 0], 600, 40, {}),  # a cycle's earnings are spent without being stored
        ([0, 0, 2, 0], [600, 600, 0, 0], 160, {"battery_start_pct": 0}),  # the rest of 240 J spills
        ([1, 0, 0, 2], [0, 600, 600, 0], 240, {"periodic": True, "battery_start_pct": 0}),  # one night, over the end
    ],
)
def test_the_smallest_battery_that_will_do(sent, sunlit_s, least_j, settings):
    assert battery_kinds(sent, sunlit_s, least_j, **settings) == []
    assert battery_kinds(sent, sunlit_s, least_j * (1 - 1e-7), **settings) == ["battery"]


def test_a_periodic_horizon_spends_no_more_than_it_earns():
    assert battery_kinds([3, 0, 0, 0], [0, 600, 600, 0], 1000, periodic=True) == []
    assert battery_kinds([3, 0, 0, 0], [0, 600, 599.99, 0], 1000, periodic=True) == ["battery"]
    assert battery_kinds([1, 0, 0, 0], [600, float("nan"), 0, 0], 1000) == ["battery"]


def test_nothing_carries_over_without_a_battery():
    settings = {"fleet": {1: {"battery_wh": 1.0}}, "sunlit_s": 0}
    assert kinds(GOOD, power_w=186.3 / 600, **settings) == set()
    assert kinds(GOOD, power_w=186.2 / 600, **settings) == {"energy"}
