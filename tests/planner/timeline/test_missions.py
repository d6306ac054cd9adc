"""Timelines of real missions."""

import pytest

from oecplan.scenario.load import load_mission
from tests.support.fire import kind, with_groups
from tests.support.flown import fly
from tests.support.missions import make_mission


def test_an_urgent_image_is_processed_first_where_that_loses_nothing():
    # A job takes 150 s, so only four are done by the first pass.
    mission = make_mission([(0, "north", 700, 740), (0, "north", 1500, 1540)], [], alpha=4.0)
    mission = with_groups(mission, (0, 0, 2, kind("fire", "", 5.0)), (0, 0, 5, kind("map", "", deadline_min=90.0)))
    summary = fly(mission).summary()
    assert (summary["saving_pct"], summary["products"]["fire"]["latency_s"]) == (100, pytest.approx(701.2, abs=0.5))


@pytest.mark.slow
def test_a_datasheet_saves_the_same_on_any_length_of_cycle():
    def saving_pct(cycle_s):
        time = [f"time.cycle_s={cycle_s}", f"time.cycles={8 * 3600 // cycle_s}", "services.until=18000"]
        hardware = ["satellite.images_per_s=0.01", "satellite.power_w=15"]
        return fly(load_mission("wildfire", time + hardware)).summary()["saving_pct"]

    coarse, fine = saving_pct(600), saving_pct(120)
    assert 20 < coarse < 80  # so the processors are what limits it
    assert fine == pytest.approx(coarse, abs=2)


@pytest.mark.slow
def test_under_the_objective_cost_little_more_is_booked_than_is_sent():
    summary = fly(load_mission("wildfire", ["objective=cost", "time.cycles=96", "services.until=18000"])).summary()
    sending_min = sum(station["sending_s"] for station in summary["stations"].values()) / 60
    assert summary["booked_min"] <= 1.2 * sending_min
    assert summary["cost"] <= 2 * summary["objective_bound"]


@pytest.mark.slow
def test_where_gsesh_delivers_one_image_more_the_saving_elsewhere_is_kept():
    mission = load_mission("mixed-fleet")
    ours, theirs = fly(mission).summary(), fly(mission, "gsesh").summary()
    assert ours["delivered"] >= theirs["delivered"]
    assert ours["saving_pct"] >= ours["saving_bound_pct"] - 3
