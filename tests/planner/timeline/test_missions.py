"""Timelines of real missions."""

import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.result import Result
from oecplan.planner.solve import solve
from oecplan.planner.verify import find_breaches
from oecplan.scenario.load import load_mission
from tests.support.real_missions import OBJECTIVES, random_real_mission


def summary_of(mission, planner):
    graph = build_graph(mission)
    plan = solve(graph, planner, timeline_of=mission)
    assert not find_breaches(graph, plan, mission)
    return Result(mission, plan).summary()


@pytest.mark.slow
def test_a_datasheet_saves_the_same_on_any_length_of_cycle():
    def saving_pct(cycle_s):
        time = [f"time.cycle_s={cycle_s}", f"time.cycles={8 * 3600 // cycle_s}", "services.until=18000"]
        hardware = ["satellite.images_per_s=0.01", "satellite.power_w=15"]
        return summary_of(load_mission("wildfire", time + hardware), "optimal")["saving_pct"]

    coarse, fine = saving_pct(600), saving_pct(120)
    assert 20 < coarse < 80  # so the processors are what limits it
    assert fine == pytest.approx(coarse, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("batteries", [False, True])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_random_missions_can_be_flown_and_optimal_is_never_behind_gsesh(objective, batteries):
    delivered = 0
    for seed in range(5):
        mission = random_real_mission(seed, objective, batteries=batteries)
        ours, theirs = summary_of(mission, "optimal"), summary_of(mission, "gsesh")
        assert ours["delivered_value"] >= theirs["delivered_value"], seed
        delivered += ours["delivered"]
    assert delivered
