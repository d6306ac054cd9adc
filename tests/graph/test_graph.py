import random
from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.edits import Edit, apply_edits, find_edits
from oecplan.graph.plan import Route, Step
from oecplan.graph.tabulate import build_problem
from oecplan.graph.timegraph import window_cycles
from oecplan.graph.usage import measure_usage
from tests.support.missions import make_mission


def links(graph):
    rows = zip(*(column.tolist() for column in vars(graph.links).values()), strict=True)
    return {row[:3]: row[3:5] for row in rows}


def test_energy_figures_of_the_model():
    graph = build_graph(make_mission([(0, 1, 0, 10)], [(0, 0, 1)], alpha=12.0, cores=2, isl_rate_mbps=500.0))
    assert 160 * graph.process_j_per_mb[0, 0] == pytest.approx(4.564 * 12**2, rel=1e-4)
    assert 160 * graph.ground_j_per_mb == pytest.approx(2389.5)
    assert 160 * graph.links.energy_j_per_mb[0] == pytest.approx(3.2)
    assert (graph.process_mb[0, 0], graph.energy_j[0, 0]) == (2 * 12 * 160, 10_200)


def test_stations_form_a_union_and_contacts_split_at_cycle_edges():
    contacts = [(0, "north", 500, 700), (0, "south", 650, 800), (1, 0, 0, 600)]
    assert links(build_graph(make_mission(contacts, [(0, 0, 1)]))) == {
        (0, 0, -1): (100 * 20, 0.5),
        (0, 1, 0): (600 * 20, 0.5),
        (1, 0, -1): (200 * 20, 0.5),
    }


def test_capacity_equals_the_best_rate_summed_second_by_second():
    rng = random.Random(1)
    for _ in range(20):
        starts = [rng.randrange(1500) for _ in range(6)]
        contacts = [(0, rng.choice("ab"), s, s + rng.randint(1, 800), rng.choice([10, 20, 50])) for s in starts]
        best = np.zeros(2400)
        for _, _, start, end, rate in contacts:
            best[start:end] = np.maximum(best[start:end], rate)
        expected = {
            (t, 0, -1): pytest.approx((rates.sum(), 10 * np.count_nonzero(rates) / rates.sum()))
            for t, rates in enumerate(best.reshape(4, 600))
            if rates.any()
        }
        assert links(build_graph(make_mission(contacts, [(0, 0, 1)]))) == expected


def test_windows_wrap_or_end():
    groups = make_mission([], [(0, 4, 1, 2)], cycles=6).groups
    assert np.flatnonzero(window_cycles(groups, 6, 600, periodic=True)).tolist() == [0, 4, 5]
    assert np.flatnonzero(window_cycles(groups, 6, 600, periodic=False)).tolist() == [4, 5]


def test_usage_of_a_route_that_wraps():
    graph = build_graph(make_mission([(0, 1, 0, 100), (1, "north", 600, 700)], [(0, 2, 2)], periodic=True))
    steps = Step(3, "process", 0, 0), Step(4, "transmit", 0, 1), Step(5, "downlink", 1, -1)
    usage = measure_usage(build_problem(graph), [Route(0, 1, steps), Route(0, 1, steps[1:])])
    assert usage.link_mb.tolist() == [176, 176]
    assert usage.memory_mb.tolist() == [[0, 0, 320, 176], [176, 0, 0, 0]]
    assert usage.ground_mb.tolist() == [0, 160, 0, 0]
    assert usage.energy_j == pytest.approx(np.array([[88, 0, 0, 18.256], [0, 88, 0, 0]]), abs=1e-3)


def test_edits_are_found_and_applied():
    built = build_graph(make_mission([(0, 1, 0, 100), (1, "north", 600, 700)], [(0, 0, 1)]))
    edits = (
        Edit("capacity_mb", 0, 0, 1, 0.0),
        Edit("capacity_mb", 2, 1, 0, 50.0),
        Edit("energy_j_per_mb", 2, 1, 0, 0.1),
        Edit("memory_mb", 1, 0, 0, 7.0),
    )
    edited = apply_edits(built, edits)
    assert links(edited) == {(0, 0, 1): (0, 0.5), (1, 1, -1): (2000, 0.5), (2, 1, 0): (50, 0.1)}
    assert (edited.memory_mb[0, 1], built.memory_mb[0, 1]) == (7, 100_000)
    assert find_edits(built, edited) == edits
    assert find_edits(built, replace(built, links=built.links.select(np.array([1]))))[0] == edits[0]
