import os
import signal
from dataclasses import replace

import numpy as np
import pytest

from oecplan.core.errors import InputError
from oecplan.core.progress import Progress
from oecplan.graph.build import build_graph
from oecplan.graph.plan import Price
from oecplan.graph.result import Result
from oecplan.graph.store import Store
from oecplan.graph.tabulate import build_problem
from oecplan.planner.optimal.parts import split
from oecplan.planner.optimal.room import whole_loads
from oecplan.planner.run import plan_scenario
from oecplan.planner.solve import solve
from oecplan.planner.verify import find_breaches, verify
from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.load import load_mission
from tests.support.missions import make_mission, random_mission
from tests.support.paths import case_file


def summary(mission, planner="optimal", **arguments):
    return Result(mission, solve(build_graph(mission), planner, **arguments)).summary()


def worth(found):
    return found["delivered"], round(found["saving_pct"], 6)


def paper_tables(alpha):
    return load_mission(case_file("paper-tables"), [f"satellite.alpha={alpha}"])


@pytest.fixture
def unaided(monkeypatch):
    """Column generation alone, as on cases too large for the exact solver."""
    monkeypatch.setattr("oecplan.planner.optimal.solve.close_gap", lambda *_: None)


@pytest.mark.parametrize(
    ("case", "delivered", "saving_pct"),
    [(1, 13, 71.429), (2, 13, 37.838), (3, 23, 74.074), (4, 24, 74.138), (5, 22, 89.286), (6, 6, 25.0)],
)
def test_small_cases_are_proven(case, delivered, saving_pct):
    found = summary(load_mission(case_file(f"small-{case}")))
    assert (found["status"], found["delivered"]) == ("optimal", delivered)
    assert found["saving_pct"] == pytest.approx(saving_pct, abs=1e-3)


@pytest.mark.slow
def test_it_agrees_with_ilp():
    for seed in range(60):
        found, exact = summary(random_mission(seed)), summary(random_mission(seed), "ilp")
        assert (found["status"], worth(found)) == ("optimal", worth(exact)), seed


@pytest.mark.slow
def test_unaided_it_lies_between_gsesh_and_the_optimum_and_its_bounds_hold(unaided):
    for seed in range(100, 170):
        found, exact, greedy = (summary(random_mission(seed), planner) for planner in ("optimal", "ilp", "gsesh"))
        assert worth(greedy) <= worth(found) <= worth(exact), seed
        assert found["delivered_bound"] >= exact["delivered"], seed
        assert found["saving_bound_pct"] >= exact["saving_pct"] - 1e-9, seed
        assert found["status"] == "feasible" or worth(found) == worth(exact), seed


@pytest.mark.slow
def test_no_hop_can_be_left_out(unaided):
    for seed in range(200, 260):
        graph = build_graph(random_mission(seed))
        plan = solve(graph, "optimal")
        for number, route in enumerate(plan.routes):
            for first, last in zip(*np.triu_indices(len(route.steps), 1), strict=True):
                detour = route.steps[first : last + 1]
                if all(step.action == "transmit" for step in detour) and detour[0].node == detour[-1].to:
                    steps = route.steps[:first] + route.steps[last + 1 :]
                    routes = (*plan.routes[:number], replace(route, steps=steps), *plan.routes[number + 1 :])
                    assert find_breaches(graph, replace(plan, routes=routes)), seed
        verify(graph, plan)


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "known_pct"), [(5, 28.256), (12, 65.993), (20, 28.255)])
def test_full_scale(alpha, known_pct):
    """The slow setting, 13, is checked by `make bench ROWS=alphas`."""
    found = summary(paper_tables(alpha))
    assert found["rejected"] == 0
    assert known_pct <= found["saving_bound_pct"] <= found["saving_pct"] + 0.1
    assert found["saving_pct"] >= known_pct - 0.05


def test_paper_small_follows_the_reference_curve():
    curve = [0, 2.8, 5.7, 8.5, 11.3, 13.9, 15.0, 10.5, 7.6, 5.4, 5.1, 2.5, 2.5, 2.5, 2.3, 0, 0]
    for power_w, alpha, saving_pct in [*((1.7, alpha, pct) for alpha, pct in enumerate(curve)), (3.4, 7, 19.5)]:
        found = summary(load_mission("paper-small", [f"satellite.alpha={alpha}", f"satellite.power_w={power_w}"]))
        assert (found["status"], found["rejected"]) == ("optimal", 0)
        # The curve is out of 353 services. Geodetic latitudes give us 352, so compare the counts.
        assert found["processed_in_orbit"] == round(saving_pct * 3.53)


def test_it_keeps_a_processor_for_the_group_that_has_no_other(unaided):
    # S0's images could wait a cycle, but GSESH gives them S1's processor in cycle 0 so as to land them sooner.
    contacts = [(0, 1, 0, 100), (1, "north", 0, 100), (0, "north", 600, 700)]
    mission = make_mission(contacts, [(0, 0, 4, 1), (1, 0, 2, 0)])
    assert summary(mission, "gsesh")["processed_in_orbit"] == 4
    assert (summary(mission)["processed_in_orbit"], summary(mission)["status"]) == (6, "optimal")


@pytest.mark.parametrize(
    ("limit_mb", "sizes_mb", "whole_mb"),
    [
        (500, [160], 480),
        (480, [160], 480),
        (409, [160, 250], 320),
        (0.3, [0.1], 0.3),
        (1e8 + 9, [16, 160], 1e8),
        (np.inf, [7], np.inf),
    ],
)
def test_whole_loads(limit_mb, sizes_mb, whole_mb):
    assert whole_loads(np.array([limit_mb], float), np.array(sizes_mb, float))[0] == pytest.approx(whole_mb)


BUSY = [(0, "north", 0, 600)], [(0, 0, 5, 0)]


def test_prices_name_what_is_worth_enlarging():
    # With power to spare, one more Mb of processor saves one more Mb.
    assert solve(build_graph(make_mission(*BUSY))).prices == (Price("processor", 0, 0, 0, 1.0),)
    # At α = 10 an image takes 456.4 J, and 1,200 J pay for two: a joule more would buy 160 / 456.4 Mb.
    (price,) = solve(build_graph(make_mission(*BUSY, alpha=10.0, power_w=2.0))).prices
    assert (price.resource, price.saved_mb_per_unit) == ("energy", pytest.approx(160 / 456.4, rel=1e-4))


def test_prices_and_bounds_survive_the_database_and_a_folder(neo4j_env, tmp_path):
    result = plan_scenario("paper-small").result
    assert {price.resource for price in result.plan.prices} >= {"processor"}
    assert result.plan.stopped == "optimal"
    write_folder(result, tmp_path)
    with Store(neo4j_env) as store:
        assert store.load_result(result.plan_id).plan == read_folder(tmp_path).plan == result.plan


def test_with_no_time_it_returns_gsesh_under_a_valid_bound():
    mission = paper_tables(12)
    found = summary(mission, time_limit_s=1e-6)
    assert worth(found) == worth(summary(mission, "gsesh"))
    assert (found["status"], found["saving_bound_pct"] >= 66.0) == ("feasible", True)
    assert found["stopped"] == "time_limit"


class Interrupter(Progress):
    def __init__(self, after):
        self.after, self.details, self.warnings = after, [], []

    def update(self, done=None, detail=None):
        if detail:
            self.details.append(detail)
            if len(self.details) == self.after:
                os.kill(os.getpid(), signal.SIGINT)

    def warn(self, message):
        self.warnings.append(message)


def test_ctrl_c_returns_the_best_plan_so_far():
    progress = Interrupter(after=3)
    found = summary(paper_tables(12), progress=progress)
    assert progress.details[0].startswith("plan 63.44%, 10 rejected, bound ")
    assert progress.warnings == ["Interrupted. This is the best plan so far."]
    assert found["stopped"] == "interrupted"
    assert found["delivered"] >= 110_241
    assert found["saving_bound_pct"] >= 65.993


@pytest.mark.slow
def test_the_plan_is_the_same_on_any_number_of_cores(monkeypatch):
    # As on a large fleet, every stage is cut into pieces. It is one part, or else the parts would take the cores.
    monkeypatch.setattr("oecplan.planner.optimal.stripes.ENTRIES_FOR_THREADS", 0)
    monkeypatch.setattr("oecplan.planner.optimal.columns.ARCS_FOR_A_PIECE", 5_000)
    monkeypatch.setattr("oecplan.planner.optimal.pricing.ROWS_FOR_A_PIECE", 500)
    changes = ["satellite.alpha=13", "time.cycles=40", "services.deadline_cycles=5", "links.isl_range_km=8000"]
    graph = build_graph(load_mission("paper", changes))
    assert len(split(build_problem(graph))) == 1
    plans = []
    for cores in 1, 3:
        monkeypatch.setattr("oecplan.planner.cores.usable_cores", lambda cores=cores: cores)
        plans.append(solve(graph))
    assert plans[0] == plans[1]


def test_a_wide_gap_accepts_the_plan_of_gsesh():
    mission = paper_tables(5)
    found = summary(mission, gap_pct=50)
    assert (found["stopped"], found["saving_pct"] < 28.2) == ("gap", True)
    assert worth(found) >= worth(summary(mission, "gsesh"))


def test_however_wide_the_gap_it_delivers_all_that_can_be():
    # GSESH rejects ten.
    assert summary(paper_tables(12), gap_pct=50)["rejected"] == 0


@pytest.mark.slow
def test_it_ends_when_the_gap_cannot_be_reached():
    found = summary(load_mission("paper", ["satellite.alpha=13", "time.cycles=40"]), gap_pct=0)
    assert (found["stopped"], found["status"]) == ("stalled", "feasible")


@pytest.mark.slow
def test_a_long_deadline_makes_gsesh_fill_its_memories_and_optimal_is_proven():
    changes = ["services.deadline_cycles=36"]
    assert summary(load_mission("paper", changes), "gsesh")["rejected"] > 10_000
    assert summary(load_mission("paper", [*changes, "satellite.memory_mb=1e7"]), "gsesh")["rejected"] == 0
    found = summary(load_mission("paper", changes))
    # All 24 processors do their 12 images in all 287 cycles.
    assert (found["stopped"], found["rejected"], found["processed_in_orbit"]) == ("optimal", 0, 24 * 12 * 287)


@pytest.mark.parametrize("gap_pct", [-0.1, 101, float("nan")])
def test_a_gap_must_be_a_percentage(gap_pct):
    with pytest.raises(InputError, match="from 0 to 100"):
        plan_scenario("paper-small", gap_pct=gap_pct, use_db=False)


def test_a_large_plan_near_the_quick_bound_skips_the_master(monkeypatch, unaided):
    # Five images may use cycles 0 and 1, which process four. One more has cycle 3 to itself.
    monkeypatch.setattr("oecplan.planner.optimal.master.MOST_FOR_SIMPLEX", 0)
    monkeypatch.delattr("oecplan.planner.optimal.master.Master.solve")
    plan = solve(build_graph(make_mission([(0, "north", 0, 2400)], [(0, 0, 5, 1), (0, 3, 1, 0)])))
    assert (plan.status, plan.saving_bound_pct) == ("optimal", pytest.approx(100 * 5 / 6))
    assert plan.prices == (Price("processor", 0, 0, 0, 1.0), Price("processor", 1, 0, 0, 1.0))
