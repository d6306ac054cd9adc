"""With the defaults of `make_mission`, a raw image is 8 s on a link and 300 s on a core; a processed one 0.8 s."""

from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph import slicing
from oecplan.graph.build import build_graph
from oecplan.graph.problem import LAND, PROCESS, TRANSMIT
from oecplan.graph.tabulate import build_problem
from oecplan.graph.tabulate_timeline import build_timeline_problem
from oecplan.scenario.load import load_mission
from tests.support.flown import fly, standing
from tests.support.missions import make_mission, random_mission
from tests.support.paths import ROOT


def test_slots_are_cut_at_a_satellites_own_contacts_and_contacts_at_the_cuts_of_both_ends():
    mission = make_mission([(0, 1, 100, 700), (1, "north", 300, 400)], [(0, 0, 1, 1)], cycles=2)
    graph = build_graph(mission)
    problem = build_timeline_problem(mission, graph, build_problem(graph), ticks=1).problem
    starts_s = [problem.slots.start_s[problem.slots.satellite == satellite].tolist() for satellite in (0, 1)]
    assert starts_s == [[0, 100, 600, 700], [0, 100, 300, 400, 600, 700]]

    capacity_mb = problem.resources.capacity[problem.own_resource]
    assert capacity_mb[problem.arcs.kind == TRANSMIT].tolist() == [4000, 2000, 4000, 2000]
    assert capacity_mb[problem.arcs.kind == LAND].tolist() == [2000]
    assert capacity_mb[problem.arcs.kind == PROCESS].sum() == pytest.approx(2 * 2 * 320)


def test_the_bound_knows_that_a_link_closed_before_the_data_came():
    summary = fly(make_mission([(0, 1, 300, 400), (1, "north", 100, 200)], [(0, 0, 1)])).summary()
    assert (summary["delivered_bound"], summary["status"], summary["stopped"]) == (0, "optimal", "optimal")


def test_the_bound_knows_that_a_core_has_only_the_time_until_the_pass():
    # 400 s are a job and a third, and a third of a job saves nothing.
    summary = fly(make_mission([(0, "north", 390, 400)], [(0, 0, 2)])).summary()
    assert (summary["saving_pct"], summary["saving_bound_pct"], summary["status"]) == (50, 50, "optimal")


def test_the_bound_allows_a_job_that_spans_cycles():
    summary = fly(make_mission([(0, "north", 1800, 1900)], [(0, 0, 1)], alpha=0.4)).summary()
    assert (summary["by_cycles_saving_bound_pct"], summary["saving_bound_pct"]) == (0, 100)


def test_a_processor_is_worth_only_the_part_of_its_cycle_that_can_be_used():
    # One more Mb in the cycle is half a Mb more before the pass ends, at 300 s.
    plan = fly(make_mission([(0, "north", 200, 300)], [(0, 0, 5)])).plan
    assert [(price.resource, price.cycle, price.saved_mb_per_unit) for price in plan.prices] == [("processor", 0, 0.5)]


def test_a_deadline_in_minutes_counts_in_the_bound():
    mission = make_mission([(0, "north", 400, 500)], [(0, 0, 1)])
    in_minutes = [replace(mission.groups, deadline_min=minutes) for minutes in (6.0, 7.0)]
    assert [fly(replace(mission, groups=groups)).plan.delivered_bound for groups in in_minutes] == [0, 1]


def test_latency_is_bounded_in_seconds():
    mission = replace(make_mission([(0, "north", 250, 300)], [(0, 0, 1)], cores=0), taken_s=np.array([100.0]))
    summary = fly(replace(mission, objective="latency")).summary()
    assert (summary["latency_s"], summary["objective_bound"]) == (158, pytest.approx(150, abs=1e-3))


def test_a_heuristic_claims_no_bound():
    summary = fly(random_mission(1), "gsesh").summary()
    assert [summary[key] for key in ("saving_bound_pct", "delivered_bound", "stopped")] == [None] * 3


@pytest.mark.slow
def test_with_fewer_cuts_the_bound_is_still_true(monkeypatch):
    missions = [random_mission(seed) for seed in range(12)]
    fine = [fly(mission) for mission in missions]
    monkeypatch.setattr(slicing, "MOST_CUTS", 4)
    for mission, best in zip(missions, fine, strict=True):
        coarse, (delivered, saving_pct) = fly(mission).plan, standing(best)
        assert coarse.delivered_bound >= best.plan.delivered_bound >= delivered
        if delivered >= sum(route.count for route in coarse.routes):
            assert coarse.saving_bound_pct >= saving_pct - 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "least_pct", "bound_pct"), [(12, 59.9, 60.52), (13, 63.9, 64.91)])
def test_paper_tables_is_flown_whole_and_near_its_reference_bound(alpha, least_pct, bound_pct):
    mission = load_mission(ROOT / "tests/data/paper-tables/scenario.toml", [f"satellite.alpha={alpha}"])
    summary = fly(mission).summary()
    assert (summary["rejected"], summary["delivered_bound"]) == (0, 110_251)
    assert least_pct <= summary["saving_pct"] <= bound_pct
    assert summary["saving_bound_pct"] <= bound_pct + 0.25


def test_a_search_that_is_cut_short_gives_a_whole_timeline_with_a_true_bound():
    mission = load_mission("paper-small")
    short, full = fly(mission, time_limit_s=1e-6).summary(), fly(mission).summary()
    assert (short["stopped"], short["rejected"]) == ("time_limit", 0)
    assert short["saving_bound_pct"] >= full["saving_pct"] > 0
