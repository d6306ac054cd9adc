"""The choice against brute force over subsets, and against cases worked by hand."""

import math
from dataclasses import replace

import pytest

from oecplan.core.errors import InputError
from oecplan.core.progress import HeldWarnings
from oecplan.graph.build import build_graph
from oecplan.planner.choose import effort
from oecplan.planner.choose.run import choose
from oecplan.planner.solve import solve
from oecplan.scenario.load import load_mission
from oecplan.scenario.mission import Station
from tests.support.choices import (
    best_of,
    covering,
    cut,
    every_subset,
    figures_of,
    mission_to_choose_in,
    optimum_of,
)
from tests.support.fire import DATASHEET
from tests.support.missions import make_mission
from tests.support.paths import case_file
from tests.support.real_missions import OBJECTIVES

OPTIONS = "stations", "processors"


def chosen(mission, option, count, **options):
    return choose(mission, **{option: count, "use_db": False, "jobs": 1, "progress": HeldWarnings()} | options)


def assert_equals_brute_force(mission, option, count):
    choice, optima = chosen(mission, option, count), every_subset(mission, option, count)
    value, figure = best = best_of(optima.values(), mission.objective)
    assert figures_of(choice.summary()) == pytest.approx(best)
    assert optima[choice.chosen] == pytest.approx(best)
    assert (choice.method, choice.proven_best, choice.stopped) == ("exhaustive", True, None)
    sense = 1 if mission.objective == "saving" else -1
    assert choice.value_bound >= value
    assert sense * (choice.objective_bound - figure) >= -1e-9 * figure
    return choice


@pytest.mark.parametrize(
    ("case", "objective", "option", "count", "best"),
    [  # what `every_subset` finds, which takes longer than the choice
        (1, "cost", "stations", 2, (27, 78.13333)),
        (2, "saving", "processors", 2, (31, 56.71642)),
        (4, "saving", "processors", 1, (30, 9.859155)),
    ],
)
def test_the_reference_missions_equal_brute_force(case, objective, option, count, best):
    choice = chosen(load_mission(case_file(f"mission-{case}"), [f"objective={objective}"]), option, count)
    assert (figures_of(choice.summary()), choice.proven_best) == (pytest.approx(best), True)


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("seed", range(4))
def test_seeded_missions_equal_brute_force_at_every_step(seed, option):
    mission = mission_to_choose_in(seed, OBJECTIVES[seed])
    choice = assert_equals_brute_force(mission, option, 2)
    order = [step.added for step in choice.steps if step.added]
    assert sorted(order) == sorted(choice.chosen)
    for step in choice.steps[:-1]:
        assert figures_of(step.summary) == pytest.approx(optimum_of(cut(mission, option, order[: step.count])))


def test_the_plan_is_the_usual_one_of_the_scenario_that_is_left():
    mission = mission_to_choose_in(4, "saving")
    choice = chosen(mission, "stations", 2)
    left = cut(mission, "stations", choice.chosen)
    assert choice.result.mission.fingerprint() == left.fingerprint()
    assert choice.result.plan == solve(build_graph(left))


def test_swapping_drops_the_station_that_is_best_alone(monkeypatch):
    monkeypatch.setattr(effort.Effort, "subsets", 0)
    choice = chosen(covering(), "stations", 2)
    assert (choice.method, choice.chosen, choice.summary()["delivered"]) == ("greedy", ("east", "west"), 11)
    assert [(row["added"], row["added_value"]) for row in choice.rows()] == [("west", 6), ("east", 5)]
    assert (choice.value_bound, choice.proven_best) == (12, False)


def test_a_fresh_start_finds_stations_that_only_work_together(monkeypatch):
    # "a" and "b" land 16 of the 18 images, and no single swap lands more. But "c" and "d" land them all.
    monkeypatch.setattr(effort.Effort, "subsets", 0)
    seen = {"a": [0, 1], "b": [2, 3], "c": [0, 2, 4], "d": [1, 3, 5]}
    contacts = [(node, station, 0, 600) for station, nodes in seen.items() for node in nodes]
    mission = make_mission(contacts, [(node, 0, count, 0) for node, count in enumerate([5, 5, 3, 3, 1, 1])], cycles=1)
    choice = chosen(mission, "stations", 2)
    assert (choice.method, choice.chosen, choice.summary()["delivered"]) == ("greedy", ("c", "d"), 18)


def test_a_greedy_choice_is_proven_if_it_meets_the_bound_with_all(monkeypatch):
    monkeypatch.setattr(effort.Effort, "subsets", 0)
    choice = chosen(covering(spares=2), "stations", 3)
    assert (choice.method, choice.chosen, choice.proven_best) == ("greedy", ("east", "far", "west"), True)


def test_a_large_problem_is_chosen_by_estimates_alone(monkeypatch):
    monkeypatch.setattr(effort, "SMALL", 0)
    monkeypatch.setattr(effort, "LARGE", 0)
    monkeypatch.setattr(effort.Effort, "subsets", 0)
    monkeypatch.setattr("oecplan.planner.optimal.master.MOST_FOR_SIMPLEX", 0)
    # Only the saving differs. S1 can process 5 of its images and S2 its 3, while S0 and S3 would do 2 and 1.
    contacts = [(node, "north", 0, 600) for node in range(4)]
    groups = [(node, 0, count, 0) for node, count in enumerate([9, 9, 3, 1])]
    mission = make_mission(contacts, groups, alpha=5.0, fleet={0: {"alpha": 2.0}})
    choice = chosen(mission, "processors", 2)
    assert choice.chosen == ("S1", "S2")
    assert [row["saving_pct"] for row in choice.rows()] == pytest.approx([0, 100 * 5 / 22, 100 * 8 / 22])
    assert choice.objective_bound == pytest.approx(100 * 11 / 22)


def test_the_bound_holds_where_more_processors_deliver_less():
    # Of 600 J, an idle core takes 540. Sending a raw image takes 80 J, and processing one takes 1,000 J more.
    hardware = DATASHEET | {"power_w": 1.0, "idle_w": 0.9, "busy_w": 100.9}
    mission = make_mission([(0, "north", 0, 600), (1, "north", 0, 600)], [(0, 0, 7, 0), (1, 0, 2, 0)], **hardware)
    choice = chosen(mission, "processors", 1)
    assert (choice.chosen, choice.value_bound) == (("S1",), 9)
    assert [(row["delivered"], row["added_value"]) for row in choice.rows()] == [(9, None), (7, -2)]
    assert chosen(mission, "processors", 2).summary()["delivered"] == 0


def test_the_bound_holds_where_a_slow_station_makes_sending_dearer():
    # 240 J send three images at 20 Mbps. At the mean rate of both stations they would not send one.
    mission = make_mission([(0, "fast", 0, 30), (0, "slow", 30, 600, 1)], [(0, 0, 3, 0)], cores=0, power_w=0.4)
    assert optimum_of(mission)[0] == 0
    choice = chosen(mission, "stations", 1)
    assert (choice.chosen, choice.summary()["delivered"], choice.value_bound) == (("fast",), 3, 3)


def test_a_subset_without_a_tariff_is_one_sink_as_in_a_plan():
    # Both satellites pass at once, so one antenna would hear only one image.
    contacts = [(node, name, 0, 8) for node in range(2) for name in ("paid", "plain")]
    mission = make_mission([*contacts[:2], contacts[3]], [(0, 0, 1, 0), (1, 0, 1, 0)], cores=0)
    mission = replace(mission, stations=(Station("paid", price_per_min=1.0), Station("plain", antennas=1)))
    choice = chosen(mission, "stations", 1)
    assert (choice.chosen, choice.summary()["delivered"], choice.value_bound) == (("plain",), 2, 2)


def test_the_bound_on_cost_allows_for_delivering_less():
    # An image takes 8 s. Both stations would deliver all three for 8 + 8 + 80, and one delivers two for 16.
    mission = make_mission([(0, "cheap", 0, 16), (0, "dear", 100, 108)], [(0, 0, 3, 0)], cores=0)
    stations = Station("cheap", price_per_min=60.0), Station("dear", price_per_min=600.0)
    choice = chosen(replace(mission, stations=stations, objective="cost"), "stations", 1)
    assert (choice.summary()["cost"], choice.value_bound) == (pytest.approx(16), 3)
    assert 15 < choice.objective_bound <= 16


def test_only_satellites_with_cores_are_candidates():
    contacts = [(node, "north", 0, 600) for node in range(3)]
    mission = make_mission(contacts, [(0, 0, 9, 0), (1, 0, 1, 0), (2, 0, 2, 0)], fleet={0: {"cores": 0}})
    choice = chosen(mission, "processors", 1)
    assert (choice.chosen, choice.candidates) == (("S2",), 2)
    assert [satellite.cores for satellite in choice.result.mission.satellites] == [0, 0, 1]


@pytest.mark.parametrize("option", OPTIONS)
def test_there_is_a_choice_even_if_no_image_has_a_cycle_to_land_in(option):
    mission = make_mission([(0, "north", 0, 60), (1, "south", 0, 60)], [(0, 0, 2, -1)])
    choice = chosen(mission, option, 1)
    assert (len(choice.chosen), choice.summary()["rejected"], choice.value_bound, choice.proven_best) == (1, 2, 0, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give --stations K or --processors K"),
        ({"stations": 1, "processors": 1}, "Drop one"),
        ({"stations": 0}, "--stations is 0. Give a whole number, 1 or more"),
        ({"stations": 1.5}, "--stations is 1.5. Give a whole number"),
        ({"processors": -1}, "satellite.cores=0"),
        ({"stations": 4}, "has 3 stations. Give 3 or fewer"),
        ({"processors": 1, "overrides": ["satellite.cores=0"]}, "0 satellites with cores. Raise satellite.cores"),
        ({"stations": 1, "time_limit_s": math.nan}, "time limit"),
        ({"stations": 1, "jobs": 0}, "--jobs is 0"),
    ],
)
def test_bad_arguments_name_their_remedy(options, message):
    with pytest.raises(InputError, match=message):
        choose(case_file("mission-1"), use_db=False, **options)
