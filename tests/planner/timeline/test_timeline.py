"""With the defaults of `make_mission`, a raw image is 8 s on a link and 300 s on a core; a processed one 0.8 s."""

import random
from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.edits import LINK_FIELDS, Edit, apply_edits
from oecplan.graph.timegraph import SLOT_FIELDS
from oecplan.planner.solve import solve
from oecplan.planner.verify import find_breaches
from oecplan.scenario.load import load_mission
from tests.support.flown import fly, standing
from tests.support.missions import make_mission, random_mission, with_batteries


def figures(mission, planner="optimal"):
    summary = fly(mission, planner).summary()
    return summary["delivered"], summary["processed_in_orbit"]


def spans(route):
    return [
        (step.action, time.start_s, pytest.approx(time.end_s))
        for step, time in zip(route.steps, route.times, strict=True)
    ]


def test_a_link_that_closed_before_the_data_came_is_of_no_use():
    result = fly(make_mission([(0, 1, 300, 400), (1, "north", 100, 200)], [(0, 0, 1)]))
    assert (result.summary()["by_cycles_delivered"], result.summary()["delivered"]) == (1, 0)


def test_only_what_is_finished_in_time_leaves_processed():
    # By cycles both are processed. By 400 s the core has finished one, and the other must go raw.
    result = fly(make_mission([(0, "north", 390, 400)], [(0, 0, 2)]))
    assert (result.summary()["by_cycles_saving_pct"], result.summary()["saving_pct"]) == (100, 50)
    assert result.summary()["satellite_energy_j"] == pytest.approx(18.256 + 88, abs=1e-3)


def test_a_job_may_be_longer_than_a_cycle():
    # α = 0.4 is 1,500 s and 4.564 × 0.4² J an image, spent evenly over two and a half cycles.
    result = fly(make_mission([(0, "north", 1800, 1900)], [(0, 0, 1)], alpha=0.4), "gsesh")
    assert result.summary()["by_cycles_saving_pct"] == 0
    (job, downlink) = spans(result.plan.routes[0])
    assert (job[2], downlink) == (job[1] + 1500, ("downlink", 1800, 1800.8))
    assert result.usage.process_j.sum() == pytest.approx(0.7302, abs=1e-4)
    assert result.usage.process_j[0, 1] == pytest.approx(0.4 * 0.7302, abs=1e-4)


def test_a_job_is_spread_over_cycles_that_cannot_each_pay_for_it():
    # 12 J a cycle against 18.3 J a job, and 8 J to send the result.
    assert figures(make_mission([(0, "north", 1200, 1300)], [(0, 0, 1)], power_w=0.02)) == (1, 1)


@pytest.mark.parametrize(("antennas", "delivered"), [(None, 3), (2, 2), (1, 1)])
def test_antennas_limit_a_station(antennas, delivered):
    mission = make_mission([(s, "north", 0, 8) for s in range(3)], [(s, 0, 1) for s in range(3)])
    assert figures(replace(mission, stations=(replace(mission.stations[0], antennas=antennas),)))[0] == delivered


def test_a_satellite_talks_to_one_station_at_a_time():
    assert figures(make_mission([(0, "north", 0, 16), (0, "south", 0, 16)], [(0, 0, 4)]), "ag")[0] == 2


def test_a_cycle_need_not_be_a_whole_number_of_nanoseconds():
    mission = make_mission([(0, "north", 0, 260)], [(0, 3, 1)])
    assert figures(replace(mission, horizon=replace(mission.horizon, cycle_s=200 / 3)))[0] == 1


def test_an_image_does_not_leave_before_it_is_taken():
    mission = make_mission([(0, "north", 0, 110)], [(0, 0, 3)])
    assert figures(replace(mission, taken_s=np.array([10.0, 100.0, 200.0])), "ag")[0] == 2


def test_memory_holds_within_a_cycle():
    # By cycles nothing is ever stored. In time, S1 holds all that it relays, and has room for two.
    mission = make_mission([(0, 1, 0, 100), (1, "north", 200, 300)], [(0, 0, 5)], fleet={1: {"memory_mb": 320.0}})
    assert figures(mission, "ag")[0] == 2


def test_no_job_runs_in_an_outage():
    mission = make_mission([(0, "north", 1100, 1200)], [(0, 0, 4)], outages_s=(250.0, 700.0))
    assert figures(mission) == (4, 1)


def test_a_link_closed_in_the_graph_stays_closed():
    mission = make_mission([(0, "north", 0, 1200)], [(0, 0, 1)])
    graph = apply_edits(build_graph(mission), [Edit("capacity_mb", 0, 0, -1, 0.0)])
    assert spans(solve(graph, "ag", timeline_of=mission).routes[0]) == [("downlink", 600, 608)]


@pytest.mark.parametrize(("edited_mb", "delivered"), [(160.0, 1), (320.0, 2), (800.0, 2)])
def test_memory_in_the_graph_can_be_lowered_but_not_raised(edited_mb, delivered):
    mission = make_mission([(0, 1, 0, 100), (1, "north", 200, 300)], [(0, 0, 5)], fleet={1: {"memory_mb": 320.0}})
    graph = apply_edits(build_graph(mission), [Edit("memory_mb", 0, 1, 1, edited_mb)])
    assert sum(route.count for route in solve(graph, "ag", timeline_of=mission).routes) == delivered


@pytest.mark.parametrize("seed", range(25))
def test_timelines_of_randomly_edited_graphs_verify(seed):
    rng = random.Random(seed)
    mission = random_mission(seed)
    graph = build_graph(mission).windowed()

    def edited(values):
        return values * np.reshape(rng.choices([0, 0.3, 1, 1, 5], k=values.size), values.shape)

    links = replace(graph.links, **{field: edited(getattr(graph.links, field)) for field in LINK_FIELDS})
    graph = replace(graph, links=links, **{field: edited(getattr(graph, field)) for field in SLOT_FIELDS})
    assert find_breaches(graph, solve(graph, "gsesh", timeline_of=mission), mission) == []


@pytest.mark.slow
@pytest.mark.parametrize("planner", ["optimal", "gsesh", "fog", "ag"])
def test_random_timelines_verify(planner):
    delivered = 0
    for seed in range(40):
        rng, mission = random.Random(seed), random_mission(seed)
        offsets_s = [sorted(rng.randrange(600) for _ in range(count)) for count in mission.groups.count]
        mission = replace(
            with_batteries(mission, seed) if seed % 2 else mission,
            stations=tuple(replace(station, antennas=rng.choice([None, 1])) for station in mission.stations),
            taken_s=mission.capture_times_s() + np.concatenate(offsets_s) if seed % 3 else None,
        )
        result = fly(mission, planner)
        assert result.usage.link_mb.sum() >= result.summary()["delivered"] * 8
        delivered += result.summary()["delivered"]
    assert delivered > 50


@pytest.mark.parametrize("planner", ["optimal", "gsesh"])
def test_with_no_contact_everything_is_rejected(planner):
    assert figures(make_mission([], [(0, 0, 2)]), planner) == (0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("planner", ["optimal", "ilp"])
def test_the_timeline_is_no_worse_than_that_of_gsesh(planner):
    for mission in [load_mission("paper-small"), *map(random_mission, range(8))]:
        assert standing(fly(mission, planner)) >= standing(fly(mission, "gsesh"))
