"""Against the best timelines on whole seconds."""

from dataclasses import replace

import pytest

from oecplan.graph.result import Result
from oecplan.planner.verify import find_breaches
from tests.support.exact_timeline import ExactTimeline, tiny_mission
from tests.support.flown import fly, standing
from tests.support.real_missions import OBJECTIVES

SEEDS = range(10)


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_exact_timeline_beats_the_bound_and_ours_matches_nine_in_ten(objective):
    matches = 0
    for seed in SEEDS:
        mission = tiny_mission(seed, objective, batteries=seed % 2)
        ours = fly(mission)
        routes, rejections = ExactTimeline(mission).solve()
        exact = Result(mission, replace(ours.plan, routes=routes, rejections=rejections, status="feasible"))
        assert not find_breaches(ours.graph, exact.plan, mission), seed

        summary, (value, figure) = ours.summary(), standing(exact)
        assert value <= summary["delivered_value_bound"], seed
        if value >= summary["delivered_value"]:
            sign = 1 if objective == "saving" else -1
            assert figure <= sign * summary["objective_bound"] + 1e-6, seed
        matches += standing(ours) >= standing(exact)
    assert matches >= 0.9 * len(SEEDS)
