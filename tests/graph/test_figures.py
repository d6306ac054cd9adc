"""The change in total energy. A raw image takes 80 J to send, 18.256 J to process, and 2,389.5 J on the ground."""

import pytest

from oecplan.graph.plan import Plan, Route
from oecplan.graph.result import Result
from oecplan.planner.solve import solve
from tests.support.missions import make_mission, random_mission
from tests.support.real_missions import random_real_mission
from tests.support.staged import staged_result
from tests.support.timelines import timed_result


def test_a_timeline_is_set_against_sending_the_same_images_raw():
    summary = timed_result().summary()
    total_j, baseline_j = 2389.5 + 2 * 18.256 + 3 * 80 + 2 * 8, 3 * 2389.5 + 5 * 80
    assert summary["total_energy_j"] == pytest.approx(total_j, abs=0.01)
    assert summary["baseline_energy_j"] == pytest.approx(baseline_j, abs=0.01)
    assert summary["total_energy_change_pct"] == pytest.approx(100 * total_j / baseline_j - 100, abs=1e-3)


def test_total_energy_rises_where_the_ground_is_cheap_and_sending_is_free(tmp_path):
    changes = "ground.j_per_image=2", "satellite.idle_w=0", "links.tx_power_w=0"
    summary = staged_result(tmp_path, *changes).summary()
    assert summary["saving_pct"] > 0
    assert summary["total_energy_change_pct"] == pytest.approx(100 * (11 + 270) / 20 - 100)


def test_a_plan_that_spends_nothing_has_no_change():
    summary = Result(make_mission([], [(0, 0, 1)], satellites=1), Plan("ag", (), ())).summary()
    assert (summary["baseline_energy_j"], summary["total_energy_change_pct"]) == (0, None)


@pytest.mark.parametrize("seed", range(12))
def test_the_baseline_is_the_total_of_the_same_routes_without_their_processing(seed):
    mission = random_real_mission(seed, "saving") if seed % 2 else random_mission(seed)
    plan = solve(Result(mission, Plan("", (), ())).graph, "gsesh")
    unprocessed = tuple(
        Route(r.group, r.count, tuple(step for step in r.steps if step.action != "process"), station=r.station)
        for r in plan.routes
    )
    raw = Result(mission, Plan("ag", unprocessed, plan.rejections)).summary()
    assert Result(mission, plan).summary()["baseline_energy_j"] == pytest.approx(raw["total_energy_j"])
    assert raw["total_energy_change_pct"] in (0, None)
