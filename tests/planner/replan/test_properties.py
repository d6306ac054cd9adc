"""Replanning on seeded missions, by cycles and in a timeline."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from oecplan.planner.verify import find_breaches
from oecplan.scenario.tables.contacts import with_rates
from tests.support.flown import standing
from tests.support.mission_brute_force import optimum
from tests.support.real_missions import OBJECTIVES, random_real_mission
from tests.support.replanning import draw_time_s, open_mission, past_of, planned, replanned, with_mishaps, with_outage

BOTH = pytest.mark.parametrize("timeline", [False, True], ids=["by cycles", "timeline"])


def assert_keeps_the_past(old, new):
    at_s = new.plan.past.at_s
    then, now = past_of(old, at_s), past_of(new, at_s)
    if old.plan.is_timeline:  # a step under way may be given up, and a key's last part says whether it had ended
        assert {key[:-1] for key in then if key[-1]} <= {key[:-1] for key in now} <= {key[:-1] for key in then}
    else:
        assert now == then
    over = int(at_s // 600)
    np.testing.assert_allclose(new.usage.energy_j[:, :over], old.usage.energy_j[:, :over], atol=1e-5)


@BOTH
def test_the_past_stays_and_the_whole_plan_verifies_again_and_again(timeline):
    seen = Counter()
    for seed in range(30):
        rng, mission = random.Random(seed), open_mission(seed)
        old = planned(mission, "gsesh", timeline=timeline)
        for planner in rng.choice(["optimal", "gsesh", "gsesh"]), rng.choice(["gsesh", "fog", "ag"]):
            at_s = draw_time_s(rng, old)
            mission = with_mishaps(rng, mission, at_s)
            new = replanned(mission, old, at_s, planner)
            assert_keeps_the_past(old, new)
            assert find_breaches(new.graph, new.plan, new.mission) == [], seed
            seen.update(lost=new.plan.lost > 0, waste=bool(new.plan.past.waste), eras=bool(new.plan.past.eras))
            old = new
    assert seen["lost"] >= 4 and seen["eras"] >= 5 and (seen["waste"] >= 2) == timeline


@BOTH
def test_an_unchanged_scenario_is_never_planned_worse(timeline):
    for seed in range(100, 116):
        rng, mission = random.Random(seed), open_mission(seed)
        first, second = [("optimal", "gsesh"), ("gsesh", "optimal")][seed % 2]
        old = planned(mission, first, timeline=timeline)
        new = replanned(mission, old, draw_time_s(rng, old), second)
        assert_keeps_the_past(old, new)
        assert standing(new) >= standing(old), seed
        assert new.mission.fingerprint() == mission.fingerprint()


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_optimum_and_the_bound_for_a_past_against_brute_force(objective):
    proven = 0
    for seed in range(12):
        mission = random_real_mission(seed, objective, batteries=seed % 3 == 0, satellites=3, groups=3, most=2)
        horizon, contacts = replace(mission.horizon, periodic=False), with_rates(mission.contacts, mission.satellites)
        mission, cycle = replace(mission, horizon=horizon, contacts=contacts), 1 + seed % (horizon.cycles - 1)
        old, failed = planned(mission, "gsesh"), with_outage(mission, 600.0 * cycle, station="north")
        value, figure = optimum(failed, old.plan.routes, cycle)
        summary = replanned(failed, old, 600 * cycle, ["optimal", "ilp"][seed % 2]).summary()
        assert summary["delivered_value"] <= value <= summary["delivered_value_bound"], seed
        if summary["status"] == "optimal":
            assert (summary["delivered_value"], summary["objective_value"] or 0) == pytest.approx((value, figure)), seed
            proven += 1
    assert proven >= 11
