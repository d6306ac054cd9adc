import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.objective import Objective, Score
from oecplan.graph.tabulate import build_problem
from oecplan.planner.budget import Budget
from oecplan.planner.catalog import PLANNERS
from oecplan.planner.optimal.bounds import Bounds, add_bounds
from oecplan.planner.optimal.parts import split
from oecplan.planner.optimal.stripes import find_stripes
from oecplan.planner.running import run_planner
from oecplan.planner.solution import score_of
from oecplan.planner.solve import solve
from tests.support.missions import make_mission, random_mission

# S0 sends through S2. S1 is alone, and S3 takes no images.
CONTACTS = [(0, 2, 0, 100), (2, "north", 600, 700), (1, "south", 0, 16), (3, "north", 0, 100)]
GROUPS = [(0, 0, 7, 1), (1, 0, 30, 0)]


@pytest.mark.parametrize("periodic", [False, True])
def test_each_part_is_the_problem_of_its_own_satellites(periodic):
    problem = build_problem(build_graph(make_mission(CONTACTS, GROUPS, periodic=periodic)))
    parts = split(problem)
    assert [part.problem.satellites for part in parts] == [2, 1]
    scores = []
    for part in parts:
        bookings = run_planner(part.problem, PLANNERS["ilp"], Budget()).bookings
        assert [part.from_whole(part.to_whole(booking)) for booking in bookings] == bookings
        scores.append(score_of(problem, [part.to_whole(booking) for booking in bookings]))
    # S0 processes two, and S2 two in each cycle. S1's 320 Mb of downlink take two processed images and one raw.
    assert scores == [Score(7, 6 * 160), Score(3, 2 * 160)]


def test_the_parts_plans_and_bounds_add_up(monkeypatch):
    monkeypatch.setattr("oecplan.planner.optimal.solve.close_gap", lambda *_: None)
    plan = solve(build_graph(make_mission(CONTACTS, GROUPS)))
    assert (plan.status, plan.delivered_bound) == ("optimal", 10)
    assert plan.saving_bound_pct == pytest.approx(100 * 8 / 37)


def part_bounds(least_lost, lines):
    bounds = Bounds(Objective(np.array([100]), np.array([1]), np.array([[1.0, 0.0]])))
    bounds.least_lost = least_lost
    bounds.lines |= lines
    return bounds


def test_a_needless_rejection_counts_where_it_would_buy_the_most():
    # The first part saves at most 10 + 4 for each rejection, up to 18. The second 20 + 1 for each, of which 5 must be.
    parts = [part_bounds(0, {4.0: 10.0, 0.0: 18.0}), part_bounds(5, {1.0: 20.0})]
    saved_mb = [add_bounds(parts, Score(195 - needless, 0.0)).merit for needless in range(5)]
    assert saved_mb == pytest.approx([35, 39, 43, 44, 45])
    assert add_bounds(parts, Score(190, 0.0)).value == 195


def test_the_stripes_of_one_turn_share_no_cycle():
    side_by_side = 0
    for seed in range(60):
        problem = build_problem(build_graph(random_mission(seed, satellites=2, cycles=30, groups=30)))
        turns = find_stripes(problem)
        demands = [demand for stripes in turns for stripe in stripes for demand in stripe]
        assert sorted(demands) == list(range(len(problem.demands)))
        for stripes in turns:
            taken = set()
            for stripe in stripes:
                windows = zip(problem.first_cycle[stripe], problem.demands.last_cycle[stripe], strict=True)
                cycles = {cycle % problem.cycles for first, last in windows for cycle in range(first, last + 1)}
                assert not cycles & taken, seed
                taken |= cycles
            side_by_side += len(stripes) > 1
    assert side_by_side > 30
