import random

import numpy as np
import pytest

from oecplan.graph.battery import room
from oecplan.graph.build import build_graph
from oecplan.graph.result import Result
from oecplan.graph.tabulate import build_problem
from oecplan.planner.kernels.ledger import credit, new_ledger
from oecplan.planner.solve import solve
from tests.support.missions import make_mission, random_mission, with_batteries


def planned(mission, planner):
    return Result(mission, solve(build_graph(mission), planner))


def worth(mission, planner):
    summary = planned(mission, planner).summary()
    return summary["delivered"], round(summary["saving_pct"], 6)


def survives(graph, satellite, used_j):
    """The recurrence itself, from every whole starting level that a periodic horizon could choose."""
    capacity, reserve, start = (
        float(getattr(graph.batteries, f"{k}_j")[satellite]) for k in ("capacity", "reserve", "start")
    )
    for first in np.arange(reserve, capacity + 1) if graph.periodic else [start]:
        levels = [first]
        for earned, used in zip(graph.energy_j[satellite], used_j, strict=True):
            levels.append(min(capacity, levels[-1] + earned - used))
        if min(levels) >= reserve and (not graph.periodic or levels[-1] >= first):
            return True
    return False


def test_spendable_energy_equals_trial_and_error():
    rng = random.Random(0)
    for _ in range(60):
        battery = {"battery_wh": 0.01, "battery_reserve_pct": 25.0, "battery_start_pct": 50.0, "power_w": 1.0}  # 36 J
        sunlit_s = [rng.choice([0, 0, 10, 40]) for _ in range(5)]
        graph = build_graph(
            make_mission([], [(0, 0, 1)], cycles=5, periodic=rng.random() < 0.5, sunlit_s=sunlit_s, **battery)
        )
        problem = build_problem(graph)
        ledger = new_ledger(problem)
        energy = problem.slots.energy
        used_j = np.zeros(5)
        for _ in range(4):
            cycle, most_j = rng.randrange(5), 0
            while survives(graph, 0, used_j + (most_j + 1) * np.eye(5)[cycle]):
                most_j += 1
            taken = np.bincount(energy, used_j, len(problem.resources))
            assert room(problem, taken)[energy[cycle]] == pytest.approx(most_j)
            assert ledger.left[energy[cycle]] == pytest.approx(most_j, abs=1e-6)
            used_j[cycle] += (spent_j := rng.randint(0, most_j))
            credit(ledger, energy[[cycle]], np.array([float(spent_j)]), -1)


@pytest.mark.parametrize("planner", ["gsesh", "fog", "ilp", "optimal"])
def test_processing_now_leaves_the_energy_to_send_later(planner):
    # In the dark with 180 J. S0 cannot process in cycle 2, when relaying S1's image takes 80 J. That leaves 100 J.
    # At α = 4 that is 73 + 8 J processed, which fits. At α = 5 it is 114 + 8 J, and it must go raw for 80 J.
    contacts = [(0, "north", 0, 100), (1, 0, 1200, 1300), (0, "north", 1300, 1400)]
    for alpha, in_orbit in (4.0, 1), (5.0, 0):
        fleet = {0: {"battery_wh": 0.05, "alpha": alpha, "outages_s": (1200.0, 1800.0)}, 1: {"alpha": 0.0}}
        summary = planned(
            make_mission(contacts, [(0, 0, 1, 0), (1, 2, 1, 0)], fleet=fleet, sunlit_s=0), planner
        ).summary()
        assert (summary["delivered"], summary["processed_in_orbit"]) == (2, in_orbit)


def test_levels_depth_and_wear():
    # 360 J, earning 60 J in cycles 2 and 3. Raw downlinks take 160 J in cycle 0 and 80 J in cycle 3.
    mission = make_mission(
        [(0, "north", 0, 2400)], [(0, 0, 2, 0), (0, 3, 1, 0)], battery_wh=0.1, power_w=0.1, sunlit_s=[0, 0, 600, 600]
    )
    result = planned(mission, "ag")
    assert result.charge.level_j.tolist() == [[200, 200, 260, 240]]
    assert result.summary()["depth_of_discharge_pct"] == pytest.approx(100 * 160 / 360)
    assert result.summary()["battery_full_cycles"] == pytest.approx((160 + 20) / 360)


def test_a_periodic_horizon_cannot_live_on_its_charge():
    case = [(0, "north", 0, 2400)], [(0, 0, 4)]
    battery = {"battery_wh": 1.0, "power_w": 0.3, "sunlit_s": [0, 0, 0, 600]}  # it earns 180 J
    assert [worth(make_mission(*case, periodic=p, **battery), "ag")[0] for p in (False, True)] == [4, 2]


@pytest.mark.slow
def test_optimal_equals_ilp_and_is_no_worse_than_gsesh():
    for seed in range(50):
        mission = with_batteries(random_mission(seed), seed)
        assert worth(mission, "gsesh") <= worth(mission, "optimal") == worth(mission, "ilp"), seed


@pytest.mark.slow
def test_the_bounds_of_column_generation_hold(monkeypatch):
    monkeypatch.setattr("oecplan.planner.optimal.solve.close_gap", lambda *_: None)
    for seed in range(50, 100):
        mission = with_batteries(random_mission(seed), seed)
        plan, (delivered, saving_pct) = planned(mission, "optimal").plan, worth(mission, "ilp")
        assert plan.delivered_bound >= delivered, seed
        assert plan.saving_bound_pct >= saving_pct - 1e-6, seed


@pytest.mark.slow
def test_a_larger_battery_never_lowers_the_optimum():
    for seed in range(15):
        found = [worth(with_batteries(random_mission(seed), seed, wh), "optimal") for wh in (0.0, 0.02, 0.1, 1.0)]
        assert found == sorted(found), seed
