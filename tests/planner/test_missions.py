"""Real missions by cycles: the exact planners against reference optima, brute force and each other."""

import pytest

from oecplan.graph.build import build_graph
from oecplan.planner.optimal import solve as optimal
from oecplan.planner.solve import solve
from oecplan.scenario.load import load_mission
from tests.support.mission_brute_force import optimum
from tests.support.paths import case_file
from tests.support.real_missions import OBJECTIVES, bound_of, random_real_mission, value_and_figure

# The value delivered, and then the best saving, latency, cost and carbon.
OPTIMA = {
    1: (31, 10.989, 367.742, 113.333, 0.4727),
    2: (31, 74.627, 251.613, 23.600, 0.1211),
    3: (70, 50.000, 308.571, 43.813, 0.0396),
    4: (30, 15.493, 220.000, 31.467, 0.1517),
    5: (35, 16.456, 188.571, 21.200, 0.0462),
}
TINY = {"satellites": 2, "cycles": 3, "groups": 3, "most": 2}

each_objective = pytest.mark.parametrize("objective", OBJECTIVES)
with_and_without_batteries = pytest.mark.parametrize("batteries", [False, True])


def proven(graph, planner):
    plan = solve(graph, planner, gap_pct=0)
    assert plan.status == "optimal"
    return value_and_figure(graph, plan)


@pytest.mark.parametrize("planner", ["ilp", "optimal"])
@each_objective
@pytest.mark.parametrize("case", OPTIMA)
def test_reference_optima(case, objective, planner):
    graph = build_graph(load_mission(case_file(f"mission-{case}"), [f"objective={objective}"]))
    value, *figures = OPTIMA[case]
    last_digit = 1e-4 if objective == "carbon" else 1e-3
    assert proven(graph, planner) == pytest.approx((value, figures[OBJECTIVES.index(objective)]), abs=last_digit / 2)


@pytest.mark.slow
@with_and_without_batteries
@each_objective
def test_tiny_missions_equal_brute_force(objective, batteries):
    beats_gsesh = 0
    for seed in range(30):
        mission = random_real_mission(seed, objective, batteries=batteries, **TINY)
        graph, best = build_graph(mission), pytest.approx(optimum(mission), rel=1e-9)
        assert proven(graph, "ilp") == best, seed
        beats_gsesh += value_and_figure(graph, solve(graph, "gsesh")) != best
    assert beats_gsesh >= 3


@pytest.mark.slow
@with_and_without_batteries
@each_objective
def test_optimal_agrees_with_ilp_and_its_own_bounds_hold(objective, batteries, monkeypatch):
    sense = 1 if objective == "saving" else -1
    for seed in range(100, 106):
        graph = build_graph(random_real_mission(seed, objective, batteries=batteries))
        value, figure = proven(graph, "ilp")
        assert proven(graph, "optimal") == pytest.approx((value, figure), rel=1e-9), seed
        with monkeypatch.context() as patch:
            patch.setattr(optimal, "close_gap", lambda *_: None)  # as on a large problem
            searched = solve(graph, "optimal", gap_pct=0)
        assert (searched.value_bound or searched.delivered_bound) >= value, seed
        if value_and_figure(graph, searched)[0] == value:
            assert sense * (bound_of(graph, searched) - figure) >= -1e-9 * figure, seed


@pytest.mark.parametrize("planner", ["gsesh", "fog", "ag"])
def test_the_heuristics_ignore_the_objective(planner):
    for seed in range(10):
        plans = [solve(build_graph(random_real_mission(seed, objective)), planner) for objective in OBJECTIVES]
        assert len({plan.routes for plan in plans}) == 1, seed
