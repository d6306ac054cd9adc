import random
from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.problem import LAND
from oecplan.graph.tabulate import build_problem
from oecplan.graph.tabulate_timeline import build_timeline_problem
from oecplan.planner.timeline.windows import with_windows
from tests.support.missions import make_mission


def windows_of(passes_s, **terms):
    """For a flow that sends for a tenth of every pass, each of which is another satellite's."""
    mission = make_mission([(number, "north", *span_s) for number, span_s in enumerate(passes_s)], [(0, 0, 1)])
    mission = replace(mission, stations=(replace(mission.stations[0], **terms),))
    graph = build_graph(mission)
    sliced = build_timeline_problem(mission, graph, build_problem(graph), ticks=1)
    problem = sliced.problem
    landed_mb = np.where(problem.arcs.kind == LAND, problem.resources.capacity[problem.own_resource] / 10, 0.0)
    narrowed = with_windows(mission, sliced, landed_mb)
    return narrowed and {row.source: (row.start_s, row.end_s) for row in narrowed.contacts.rows()}


@pytest.mark.parametrize("terms", [{"antennas": 1}, {"setup_s": 20.0}, {"antennas": 2, "setup_s": 20.0}])
def test_passes_stay_whole_unless_bookings_would_clash(terms):
    assert windows_of([(0, 300), (200, 500)], **terms) is None


def test_two_passes_share_their_overlap_less_the_setup():
    assert windows_of([(0, 300), (200, 500)], antennas=1, setup_s=20.0) == {0: (0, 240), 1: (260, 500)}


@pytest.mark.parametrize("seed", range(10))
def test_windows_lie_in_their_passes_and_never_need_more_antennas_than_there_are(seed):
    rng = random.Random(seed)
    passes_s = [(rise_s, rise_s + rng.randint(200, 600)) for rise_s in rng.sample(range(1000), 12)]
    antennas, setup_s = rng.randint(1, 2), rng.choice([0.0, 30.0])
    windows = windows_of(passes_s, antennas=antennas, setup_s=setup_s, price_per_min=1.0)
    assert len(windows) >= 6
    for number, (from_s, until_s) in windows.items():
        assert passes_s[number][0] <= from_s < until_s <= passes_s[number][1]
        begins_s = from_s - setup_s + 1e-6
        assert sum(first_s - setup_s <= begins_s < last_s for first_s, last_s in windows.values()) <= antennas
