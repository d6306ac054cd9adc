from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.tabulate import build_problem
from oecplan.planner.reach import earliest_landing, find_reachable
from oecplan.planner.solve import solve
from tests.support.missions import random_mission


def test_reachability_equals_networkx():
    for seed in range(100):
        graph = build_graph(random_mission(seed))
        expected = []
        for source, born, last in zip(graph.groups.satellite, graph.groups.cycle, graph.last_cycle, strict=True):
            net = nx.DiGraph()
            for t in range(born, last + 1):
                net.add_edges_from(((s, t), (s, t + 1)) for s in range(-1, len(graph.satellites)))
                net.add_edges_from(
                    ((s, t), (to, t)) for cycle, s, to, *_ in graph.links.rows() if cycle == t % graph.cycles
                )
            expected.append(nx.has_path(net, (source, born), (-1, last)))
        assert find_reachable(build_problem(graph)).tolist() == expected


@pytest.mark.parametrize("seed", range(25))
def test_a_service_is_undeliverable_just_when_the_exact_planner_rejects_it_alone(seed):
    graph = build_graph(random_mission(seed))
    for row, late in enumerate(earliest_landing(build_problem(graph), 1e-9) > graph.last_cycle):
        one = replace(graph.groups.select([row]), count=np.array([1]))
        assert bool(solve(replace(graph, groups=one), "ilp").rejections) == late
