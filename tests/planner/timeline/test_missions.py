"""Timelines of real missions."""

import pytest

from oecplan.scenario.load import load_mission
from tests.support.flown import fly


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
