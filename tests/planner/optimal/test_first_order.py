"""The master of large fleets, forced on cases that the exact solver can check."""

import pytest

from oecplan.core.progress import QUIET
from oecplan.graph.build import build_graph
from oecplan.graph.tabulate import build_problem
from oecplan.planner.budget import Budget
from oecplan.planner.catalog import GSESH, PLANNERS
from oecplan.planner.optimal.bounds import Bounds
from oecplan.planner.optimal.columns import Columns
from oecplan.planner.optimal.relaxation import Relaxation
from oecplan.planner.optimal.search import Search
from oecplan.planner.optimal.simplex import solve_by_simplex
from oecplan.planner.running import run_planner
from oecplan.planner.solution import score_of, to_plan
from oecplan.planner.verify import verify
from tests.support.missions import random_mission, with_batteries


@pytest.fixture(autouse=True)
def _first_order_alone(monkeypatch):
    monkeypatch.setattr("oecplan.planner.optimal.master.MOST_FOR_SIMPLEX", 0)
    monkeypatch.setattr("oecplan.planner.optimal.relaxation.MOST_FOR_POLISH", 0)
    monkeypatch.setattr("oecplan.planner.optimal.solve.close_gap", lambda *_: None)


def random_graph(seed):
    mission = random_mission(seed)
    return build_graph(with_batteries(mission, seed) if seed % 2 else mission)


def score_by(planner, problem):
    solution = run_planner(problem, PLANNERS[planner], Budget(), QUIET)
    assert planner != "ilp" or solution.proven
    return score_of(problem, solution.bookings)


def bounds_of_every_round(problem, score):
    """For a plan with this score. The search starts from nothing, so that it takes many rounds."""
    bounds = []
    search = Search(Columns.of(problem, []), lambda: bounds.append(search.bounds.bound_for(score)))
    search.run(Budget(gap_pct=0))
    return bounds


@pytest.mark.slow
def test_the_bound_is_above_the_optimum_at_every_round():
    rounds = 0
    for seed in range(300, 360):
        problem = build_problem(random_graph(seed))
        optimum = score_by("ilp", problem)
        for bound in bounds_of_every_round(problem, optimum):
            assert bound.value >= optimum.value, seed
            assert bound.merit >= optimum.merit - 1e-9, seed
            rounds += 1
    assert rounds > 500


@pytest.mark.slow
def test_its_plans_are_valid_and_lie_between_gsesh_and_the_optimum():
    reached = 0
    for seed in range(400, 460):
        graph = random_graph(seed)
        problem = build_problem(graph)
        solution = run_planner(problem, PLANNERS["optimal"], Budget())
        verify(graph, to_plan(problem, "optimal", solution))
        score, optimum = score_of(problem, solution.bookings), score_by("ilp", problem)
        assert score_by("gsesh", problem) <= score <= optimum, seed
        assert solution.bound.value >= optimum.value, seed
        assert solution.bound.merit >= optimum.merit - 1e-9, seed
        assert score == optimum or not solution.proven, seed
        reached += score == optimum
    assert reached >= 50


@pytest.mark.parametrize("seed", range(500, 512))
def test_it_nears_the_optimum_of_the_simplex(seed):
    problem = build_problem(random_graph(seed))
    columns = Columns.of(problem, run_planner(problem, GSESH, Budget()).bookings)
    relaxation = Relaxation(columns, Bounds(problem.objective), lambda: None)
    relaxed = relaxation.solve(Budget())
    exact = solve_by_simplex(relaxed.columns, relaxation.weights, relaxation.master.limits, Budget())
    assert relaxed.earned == pytest.approx(exact.earned, abs=0.05)
