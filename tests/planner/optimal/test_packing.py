import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.tabulate import build_problem
from oecplan.planner.kernels.descent import Carries
from oecplan.planner.kernels.packing import Terms, move_energy, move_services
from oecplan.planner.kernels.pool import Matrix
from oecplan.planner.optimal import solve as optimal
from oecplan.planner.optimal.tallies import with_tallies
from oecplan.planner.solve import solve
from oecplan.scenario.load import load_mission
from tests.support.missions import make_mission


def terms(overload, fine):
    """With prices too low to matter."""
    rows = len(overload)
    return Terms(np.array(overload), np.zeros(rows), np.full(rows, 1e-6), np.full(rows, fine))


@pytest.mark.parametrize(("fine", "expected"), [(0.5, [0, 5]), (2.0, [2, 3])])
def test_services_leave_a_full_resource_once_the_fine_exceeds_what_they_earn(fine, expected):
    # Five services earn 1 each on a resource with room for three, or nothing elsewhere.
    taken = Matrix(np.array([0, 0, 1]), np.zeros(1, np.int32), np.ones(1))
    services, rows = np.array([0, 5]), terms([2.0], fine)
    move_services(np.array([0, 2]), np.array([0.0, 1.0]), taken, services, rows, np.zeros(1, np.int64))
    assert (services.tolist(), rows.overload.tolist()) == (expected, [expected[1] - 3])


@pytest.mark.parametrize(("most_j", "overload"), [(10.0, 0.0), (1.5, 0.5)])
def test_a_battery_carries_spare_energy_to_an_overloaded_cycle(most_j, overload):
    carries = Carries(np.array([0]), np.array([1]), np.ones(1), np.ones(1), np.array([most_j]), np.zeros(1))
    rows = terms([-3.0, 2.0], 1.0)
    move_energy(carries, rows)
    assert (rows.overload.max(), rows.overload.sum()) == pytest.approx((overload, -1))


def test_images_of_two_sizes_without_stages_are_planned_as_in_the_paper():
    mission = make_mission([(0, "a", 0, 600)], [(0, 0, 9, 3, 160, 16), (0, 0, 1, 3, 40, 4)])
    assert with_tallies(build_problem(build_graph(mission))).tallies is None


@pytest.mark.slow
@pytest.mark.parametrize("battery", [[], ["satellite.battery_wh=5", "satellite.power_w=7"]])
def test_the_search_alone_ends_near_its_bound_where_energy_is_short(battery, monkeypatch):
    monkeypatch.setattr(optimal, "close_gap", lambda *_: None)
    graph = build_graph(load_mission("wildfire", ["satellite.images_per_s=0.03", *battery]))
    plan = solve(graph, "optimal")
    assert not plan.rejections
    assert plan.saving_bound_pct - 0.5 < plan.saving_pct(graph.groups) <= plan.saving_bound_pct < 90
