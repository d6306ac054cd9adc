"""With the defaults of `make_mission`, a raw image is 8 s and 80 J on a link, and a processed one 0.8 s and 8 J."""

from collections import Counter

import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.result import Result
from oecplan.planner.solve import solve
from oecplan.scenario.load import load_mission
from tests.support.literal_gsesh import LiteralGsesh
from tests.support.missions import make_mission, random_mission
from tests.support.paths import case_file

G = -1


def routes(mission, planner="gsesh"):
    plan = solve(build_graph(mission), planner)
    found = Counter({(r.group, tuple((s.cycle, s.node, s.to) for s in r.steps)): r.count for r in plan.routes})
    return found + Counter({(r.group, ()): r.count for r in plan.rejections})


def summary(mission, planner):
    return Result(mission, solve(build_graph(mission), planner)).summary()


RELAY = [(0, 1, 0, 100), (1, "north", 600, 700)]


def test_gsesh_fills_processors_in_order_of_time_then_lands_the_rest_raw():
    # α = 2, so each of S0 in cycle 0, S1 in cycle 0 and S1 in cycle 1 takes two of the seven.
    assert routes(make_mission(RELAY, [(0, 0, 7)])) == {
        (0, ((0, 0, 0), (0, 0, 1), (1, 1, G))): 2,
        (0, ((0, 0, 1), (0, 1, 1), (1, 1, G))): 2,
        (0, ((0, 0, 1), (1, 1, 1), (1, 1, G))): 2,
        (0, ((0, 0, 1), (1, 1, G))): 1,
    }


@pytest.mark.parametrize(("planner", "in_orbit"), [("gsesh", 6), ("fog", 2), ("ag", 0)])
def test_restrictions_and_their_energy(planner, in_orbit):
    found = summary(make_mission(RELAY, [(0, 0, 7)]), planner)
    assert (found["delivered"], found["processed_in_orbit"]) == (7, in_orbit)
    assert found["saving_pct"] == pytest.approx(100 * in_orbit / 7)
    assert found["ground_energy_j"] == pytest.approx((7 - in_orbit) * 2389.5)
    # Two hops each; the two processed at the source make both small, the others one.
    small_hops = in_orbit + min(in_orbit, 2)
    expected_j = in_orbit * 4.564 * 2**2 + small_hops * 8 + (14 - small_hops) * 80
    assert found["satellite_energy_j"] == pytest.approx(expected_j, rel=1e-4)


def test_a_link_is_shared_by_the_layers():
    # 9 s carry 180 Mb: two processed images leave 148 Mb, too little for the third, raw.
    plan = solve(build_graph(make_mission([(0, "north", 0, 9)], [(0, 0, 3)])), "gsesh")
    assert [(r.count, r.cause) for r in plan.rejections] == [(1, "no_capacity")]


def test_a_window_wraps_only_on_a_periodic_horizon():
    case = [(0, "north", 0, 100)], [(0, 3, 1)]
    assert routes(make_mission(*case, periodic=True)) == {(0, ((3, 0, 0), (4, 0, G))): 1}
    assert solve(build_graph(make_mission(*case)), "gsesh").rejections[0].cause == "no_contact"


def test_the_margin_keeps_energy_for_waiting_images():
    # 180 J a cycle. Two waiting images hold 2 × 176 × 0.5 = 176 J, so the first cannot be processed (18.3 J).
    # After its downlink, 100 J are left against a margin of 88 J, and the second cannot either.
    case = [(0, "north", 0, 100)], [(0, 0, 2, 0)]
    assert routes(make_mission(*case, power_w=0.3)) == {(0, ((0, 0, G),)): 2}
    assert routes(make_mission(*case, power_w=0.35)) == {(0, ((0, 0, 0), (0, 0, G))): 2}


def test_a_result_waits_when_there_is_no_energy_to_send_it():
    # 108 J cover the margin (88) and the processing (18.3), but not 8 J more.
    mission = make_mission([(0, "north", 0, 1200)], [(0, 0, 1)], power_w=0.18)
    assert routes(mission) == {(0, ((0, 0, 0), (1, 0, G))): 1}


def test_two_edges_of_one_path_cannot_overdraw_one_budget():
    # Only S2 can process. There and back through S1 costs S1 80 + 8 J, and it has 84.
    contacts = [(0, 1, 0, 100), (1, 2, 0, 100), (2, 1, 0, 100), (1, "north", 0, 100)]
    fleet = {0: {"alpha": 0.0}, 1: {"alpha": 0.0, "power_w": 0.14}}
    assert routes(make_mission(contacts, [(0, 0, 1, 0)], fleet=fleet)) == {(0, ((0, 0, 1), (0, 1, G))): 1}


@pytest.mark.parametrize("planner", ["gsesh", "fog", "ag"])
def test_random_plans_verify_and_equal_one_dijkstra_for_each_service(planner):
    for seed in range(200):
        mission = random_mission(seed, satellites=6, cycles=6, groups=6, most=12)
        assert routes(mission, planner) == LiteralGsesh(build_graph(mission), planner).run(), seed


@pytest.mark.parametrize("case", range(1, 7))
def test_small_cases_equal_one_dijkstra_for_each_service(case):
    mission = load_mission(case_file(f"small-{case}"))
    assert routes(mission) == LiteralGsesh(build_graph(mission)).run()


@pytest.mark.parametrize(
    ("alpha", "power_w", "planner", "saving_pct"),
    [
        (5, 17, "fog", 14.98),
        (5, 17, "gsesh", 27.93),
        (12, 17, "fog", 35.03),
        (12, 17, "gsesh", 63.42),
        (13, 17, "gsesh", 65.06),
        (20, 17, "gsesh", 27.87),
        (27, 170, "gsesh", 100.0),
    ],
)
def test_reference_savings_at_full_scale(alpha, power_w, planner, saving_pct):
    settings = [f"satellite.alpha={alpha}", f"satellite.power_w={power_w}"]
    mission = load_mission(case_file("paper-tables"), settings)
    assert summary(mission, planner)["saving_pct"] == pytest.approx(saving_pct, abs=1.5)


def test_the_bundled_paper_scenario():
    mission = load_mission("paper")
    assert mission.groups.services == pytest.approx(110_251, rel=0.005)
    savings = [summary(mission, planner)["saving_pct"] for planner in ("gsesh", "fog", "ag")]
    assert savings == [pytest.approx(63.4, abs=2), pytest.approx(35.0, abs=2), 0]
