"""The `ilp` planner against brute force, reference optima and cases worked by hand."""

import math
import os
import random
import signal
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from ortools.sat.python import cp_model

from oecplan.graph.battery import room
from oecplan.graph.build import build_graph
from oecplan.graph.paths import to_routes
from oecplan.graph.plan import NO_CONTACT, Price, Step
from oecplan.graph.problem import ENERGY, TRANSMIT
from oecplan.graph.tabulate import build_problem
from oecplan.graph.timegraph import GROUND, SLOT_FIELDS
from oecplan.planner.budget import Budget
from oecplan.planner.catalog import GSESH
from oecplan.planner.ilp import model
from oecplan.planner.ilp import solve as ilp
from oecplan.planner.ilp.edges import Edges, count_window_edges
from oecplan.planner.ilp.flows import book_flows, flows_of
from oecplan.planner.ilp.whole import whole_limit, whole_weights
from oecplan.planner.running import run_planner
from oecplan.planner.solution import Solution, to_plan
from oecplan.planner.solve import solve
from oecplan.planner.verify import verify
from oecplan.scenario.errors import InputError, OecplanError
from oecplan.scenario.load import load_mission
from tests.support.brute_force import optimum
from tests.support.missions import make_mission, random_mission, with_batteries
from tests.support.paths import case_file
from tests.support.problems import path_of

SMALL = {1: (13, 71.429), 2: (13, 37.838), 3: (23, 74.074), 4: (24, 74.138), 5: (22, 89.286), 6: (6, 25.0)}


def worth(graph, plan):
    saved_mb = sum(route.count * graph.groups.raw_mb[route.group] for route in plan.routes if route.processing)
    return sum(route.count for route in plan.routes), saved_mb


def proven(graph):
    plan = solve(graph, "ilp")
    assert (plan.planner, plan.status) == ("ilp", "optimal")
    return worth(graph, plan)


def small_case(case):
    return build_graph(load_mission(case_file(f"small-{case}")))


def uneven(graph, seed):
    """Sizes with no common unit, and limits that differ by slot, some 0 and some infinite."""
    rng = np.random.default_rng(seed)

    def vary(limits):
        factors = rng.choice([0, 0.7, 1, 1.9, math.inf], limits.shape, p=[0.05, 0.3, 0.3, 0.25, 0.1])
        return limits * np.where(limits > 0, factors, 0)

    slots = {name: vary(getattr(graph, name)) for name in SLOT_FIELDS if name != "process_j_per_mb"}
    return replace(
        graph,
        groups=replace(graph.groups, raw_mb=graph.groups.raw_mb * rng.uniform(0.7, 1.1, len(graph.groups))),
        links=replace(graph.links, capacity_mb=vary(graph.links.capacity_mb)),
        process_j_per_mb=graph.process_j_per_mb * rng.uniform(0, 2, graph.process_j_per_mb.shape),
        **slots,
    )


@pytest.mark.parametrize("case", SMALL)
def test_reference_optima(case):
    graph = small_case(case)
    delivered, saved_mb = proven(graph)
    assert (delivered, 100 * saved_mb / graph.groups.offered_mb) == pytest.approx(SMALL[case], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("irregular", [False, True])
def test_tiny_cases_equal_brute_force(irregular):
    beats_gsesh = 0
    for seed in range(120):
        graph = build_graph(random_mission(seed, satellites=3, cycles=3, groups=2, most=3))
        graph = uneven(graph, seed) if irregular else graph
        best = optimum(graph)
        assert proven(graph) == pytest.approx(best, rel=1e-9), seed
        beats_gsesh += best > worth(graph, solve(graph, "gsesh"))
    assert beats_gsesh >= 10


def tiny_with_batteries(seed, battery_wh=None):
    """A cycle in sunlight earns 48 J. A raw image takes 80 J to send, or 18 + 8 J with processing."""
    rng = random.Random(seed)
    links = [(0, "G"), (0, "G"), (1, "G"), (0, 1), (1, 0)]
    contacts = [(*link, 600 * t, 600 * t + 20) for t in range(5) for link in links if rng.random() < 0.4]
    groups = [(rng.choice([0, 0, 1]), rng.randrange(5), rng.randint(1, 2), rng.randint(0, 1)) for _ in range(4)]
    mission = make_mission(contacts, groups, satellites=2, cycles=5, periodic=seed % 2 == 0, power_w=0.08)
    return build_graph(with_batteries(mission, seed, rng.choice([0.01, 0.02]) if battery_wh is None else battery_wh))


@pytest.mark.slow
@pytest.mark.parametrize("run_terms", [0, model._MAX_RUN_TERMS])
def test_tiny_cases_with_batteries_equal_brute_force(run_terms, monkeypatch):
    monkeypatch.setattr(model, "_MAX_RUN_TERMS", run_terms)
    shared_energy_binds = []
    for seed in range(60):
        graph = tiny_with_batteries(seed)
        graph = uneven(graph, seed) if seed % 3 == 0 else graph
        best = optimum(graph)
        assert proven(graph) == pytest.approx(best, rel=1e-9), seed
        problem = build_problem(graph)
        closed = to_plan(problem, "optimal", ilp.close_gap(problem, Solution([]), Budget()))
        verify(graph, closed)
        assert (closed.status, worth(graph, closed)) == ("optimal", pytest.approx(best, rel=1e-9)), seed
        if best < optimum(replace(graph, batteries=None, energy_j=problem.by_satellite(ENERGY, room(problem)))):
            shared_energy_binds.append(graph.periodic)
    assert min(shared_energy_binds.count(False), shared_energy_binds.count(True)) >= 3


@pytest.mark.slow
def test_a_larger_battery_never_lowers_the_optimum():
    gains = 0
    for seed in range(25):
        optima = [proven(tiny_with_batteries(seed, battery_wh)) for battery_wh in (0.0, 0.005, 0.02, 0.1)]
        assert optima == sorted(optima), seed
        gains += optima[0] < optima[-1]
    assert gains >= 10


@pytest.mark.parametrize(("share", "delivered"), [(1, 3), (1 - 3e-9, 2)])
@pytest.mark.parametrize("periodic", [False, True])
def test_a_battery_is_emptied_exactly_and_never_further(periodic, share, delivered):
    # Three images go down in the dark at 0.5 J/Mb. On a periodic horizon the night runs over the end.
    sizes_mb = [10 * math.pi, 10 * math.e, 10 * math.sqrt(2)]
    groups = [(0, cycle, 1, 0, size, 1) for cycle, size in zip((0, 1, 3), sizes_mb, strict=True)]
    battery = {"battery_wh": sum(sizes_mb) * 0.5 * share / 3600, "sunlit_s": [0, 0, 600 * periodic, 0]}
    mission = make_mission([(0, "G", 0, 2400)], groups, periodic=periodic, alpha=0.0, **battery)
    assert proven(build_graph(mission)) == (delivered, 0)


def test_a_route_is_not_shortened_with_energy_that_is_needed_later():
    # The battery holds 400 J, or five raw downlinks. Three are due in the dark cycle 1, so only two fit in cycle 0.
    settings = {"alpha": 0.0, "battery_wh": 400 / 3600, "sunlit_s": [0, 0, 600, 0]}
    graph = build_graph(make_mission([(0, "G", 0, 2400)], [(0, 0, 5), (0, 1, 3, 0)], **settings))
    problem = build_problem(graph)
    edges = Edges(problem)
    flows = flows_of(edges, [(0, path_of(problem, 0, (2, 0, GROUND)), 5), (1, path_of(problem, 1, (1, 0, GROUND)), 3)])
    routes = to_routes(problem, book_flows(edges, flows))
    assert [(route.group, route.count, route.steps[0].cycle) for route in routes] == [
        (0, 2, 0),
        (0, 3, 2),
        (1, 3, 1),
    ]


def test_the_curve_of_the_validation_case():
    # The reference has 353 services where the example has 352, which moves a saving by up to 0.06 points.
    curve = [0, 2.8, 5.7, 8.5, 11.3, 13.9, 15.0, 10.5, 7.6, 5.4, 5.1, 2.5, 2.5, 2.5, 2.3, 0, 0]
    for power_w, alpha, saving_pct in [*((1.7, *point) for point in enumerate(curve)), (3.4, 7, 19.5)]:
        graph = build_graph(load_mission("paper-small", [f"satellite.alpha={alpha}", f"satellite.power_w={power_w}"]))
        delivered, saved_mb = proven(graph)
        assert delivered == graph.groups.services
        assert 100 * saved_mb / graph.groups.offered_mb == pytest.approx(saving_pct, abs=0.11)


def test_delivery_comes_before_saving():
    # 40 J. Processing 160 Mb and sending the result takes 18.3 + 8 J, which leaves too little for any other.
    # Two images of 40 Mb go down raw for 20 J each, or processed for 4.6 + 19 J each, which is too much.
    groups = [(0, 0, 1, 0, 160, 16), (0, 0, 2, 0, 40, 38)]
    assert proven(build_graph(make_mission([(0, "G", 0, 600)], groups, power_w=40 / 600))) == (2, 0)


@pytest.mark.parametrize(("share", "delivered"), [(1, 3), (1 - 2e-9, 2), (1 - 1e-7, 2)])
@pytest.mark.parametrize("limit", ["link", "energy"])
def test_a_limit_met_exactly_is_used_and_never_passed(limit, share, delivered):
    sizes_mb = [10 * math.pi, 10 * math.e, 10 * math.sqrt(2)]
    total_mb = sum(sizes_mb) * share  # at 20 Mbps and 0.5 J/Mb
    contact = (0, "G", 0, total_mb / 20 if limit == "link" else 600)
    power_w = total_mb * 0.5 / 600 if limit == "energy" else 17
    mission = make_mission([contact], [(0, 0, 1, 0, size, 1) for size in sizes_mb], alpha=0.0, power_w=power_w)
    assert proven(build_graph(mission)) == (delivered, 0)


def test_rounding_loses_no_solution_and_understates_no_value():
    rng = random.Random(1)
    for _ in range(300):
        amounts = [rng.choice([0.1, 16, 160, rng.uniform(0.01, 500)]) for _ in range(rng.randint(1, 5))]
        counts = [rng.randint(1, 200) for _ in amounts]
        load = float(sum(Fraction(amount) * count for amount, count in zip(amounts, counts, strict=True)))
        for share, allowed in ((1 + 1e-12, True), (1 - 5e-10, False)):
            weights, limit = whole_limit(amounts, counts, load * share)
            assert (np.dot(weights, counts) <= limit) == allowed
        weights, unit = whole_weights(amounts, counts, load)
        assert load * (1 - 1e-13) <= np.dot(weights, counts) * unit <= load * (1 + 2e-10)


def test_no_links_at_all():
    graph = build_graph(make_mission([], [(0, 0, 5)]))
    plan = solve(graph, "ilp")
    assert (plan.status, plan.delivered_bound, plan.saving_bound_pct) == ("optimal", 0, 0)
    assert [(rejection.count, rejection.cause) for rejection in plan.rejections] == [(5, NO_CONTACT)]


def test_a_window_longer_than_the_horizon_shares_its_resources():
    # The one contact carries 8 s × 20 Mbps = 160 Mb, however many times the window passes it.
    graph = build_graph(make_mission([(0, "G", 0, 8)], [(0, 0, 3, 7)], cycles=2, periodic=True, alpha=0.0))
    assert proven(graph) == (1, 0)
    # A link in two layers; two stores and a process edge.
    assert count_window_edges(build_problem(graph)) == 4 * 2 + 8 * 3


def test_detours_and_circles_are_removed_without_the_solver():
    contacts = [(0, 1, 0, 1200), (1, 0, 0, 1200), (0, "G", 600, 1800)]
    graph = build_graph(make_mission(contacts, [(0, 0, 4)], alpha=0.0))
    problem = build_problem(graph)
    edges = Edges(problem)
    flows = flows_of(edges, [(0, path_of(problem, 0, (0, 0, 1), (1, 1, 0), (2, 0, GROUND)), 4)])
    for index, edge in enumerate(edges.all):
        flows[index] += edge.move.kind == TRANSMIT and edge.move.tail.cycle == 1
    (route,) = to_routes(problem, book_flows(edges, flows))
    assert (route.count, route.steps) == (4, (Step(1, "downlink", 0, GROUND),))


def test_a_large_case_is_refused_before_any_work(monkeypatch):
    monkeypatch.delattr(ilp, "Edges")
    monkeypatch.delattr(ilp, "plan_gsesh")
    graph = build_graph(make_mission([], [(0, t, 1, 50) for t in range(50)], cycles=50, satellites=40))
    with pytest.raises(InputError, match="--planner optimal"):
        solve(graph, "ilp")
    assert ilp.close_gap(build_problem(graph), Solution([]), Budget()) is None


def assert_stopped_soundly(graph, plan, case):
    delivered, saving_pct = SMALL[case]
    assert worth(graph, plan) >= worth(graph, solve(graph, "gsesh"))
    assert plan.delivered_bound >= delivered
    assert plan.saving_bound_pct >= saving_pct - 1e-3


@pytest.mark.parametrize("work", [0, 1e-4, 1e-3, 1e-2])
@pytest.mark.parametrize("case", [1, 4, 5])
def test_bounds_hold_wherever_the_search_stops(case, work, monkeypatch):
    monkeypatch.setattr(ilp, "_PROOF", ilp.Work(work, work, work, work))
    graph = small_case(case)
    assert_stopped_soundly(graph, solve(graph, "ilp"), case)


def test_a_spent_time_limit_still_gives_a_plan():
    graph = small_case(5)
    plan = solve(graph, "ilp", time_limit_s=0)
    assert plan.status == "feasible"
    assert_stopped_soundly(graph, plan, 5)


def test_ctrl_c_stops_the_solver(monkeypatch):
    usual = cp_model.CpSolver.solve

    def interrupted(solver, programme):
        os.kill(os.getpid(), signal.SIGINT)
        return usual(solver, programme)

    monkeypatch.setattr(cp_model.CpSolver, "solve", interrupted)
    graph = small_case(5)
    plan = solve(graph, "ilp")
    assert plan.status == "feasible"
    assert_stopped_soundly(graph, plan, 5)


def test_a_solver_failure_is_reported(monkeypatch):
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *_: cp_model.MODEL_INVALID)
    with pytest.raises(OecplanError, match="MODEL_INVALID"):
        solve(small_case(1), "ilp")


@pytest.mark.parametrize("case", SMALL)
def test_close_gap_proves_small_cases_and_keeps_the_callers_fields(case):
    graph = small_case(case)
    problem = build_problem(graph)
    start = replace(run_planner(problem, GSESH, Budget()), prices=(Price("energy", 0, 0, 0, 1.0),))
    plan = to_plan(problem, "optimal", ilp.close_gap(problem, start, Budget()))
    verify(graph, plan)
    assert (plan.planner, plan.status, plan.prices) == ("optimal", "optimal", start.prices)
    assert (plan.delivered_bound, plan.saving_bound_pct) == pytest.approx(SMALL[case], abs=1e-3)


def test_the_same_case_gives_the_same_plan():
    graph = small_case(4)
    assert solve(graph, "ilp") == solve(graph, "ilp")
