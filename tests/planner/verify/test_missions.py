"""The rules of real missions. The plans and their figures are worked by hand in `tests.support.fire`."""

from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.plan import ByCycles, Plan, Rejection, Route, Step, Timing
from oecplan.planner.verify import find_breaches
from oecplan.scenario.mission import Station
from oecplan.scenario.stages import Stage
from tests.support.fire import DATASHEET, EAST, WEST, fire_mission, fire_result, kind, with_groups
from tests.support.missions import make_mission

PROCESS, LAND = Step(0, "process", 0, 0), Step(0, "downlink", 0, -1)
STAGES = Stage("screen", 0.25, 0.5), Stage("detect", output_mb=8.0)


def kinds(mission, plan):
    return {breach.kind for breach in find_breaches(build_graph(mission), plan, mission)}


def priced(contacts, *rows, antennas=None, **hardware):
    mission = with_groups(make_mission(contacts, [], satellites=2, **DATASHEET | hardware), *rows)
    stations = (Station(each.name, antennas=antennas, price_per_min=6.0) for each in mission.stations)
    return replace(mission, stations=tuple(stations))


def staged(**hardware):
    """S0 does 4 × 40 + 80 Mb of work for 120 J and sends 160 Mb for 80 J in cycle 0. It then holds 80 + 4 + 320 Mb."""
    return kinds(fire_mission(**hardware), fire_result().plan)


def raw_landings(contacts, *landings, antennas=None):
    """Each (satellite, station) sends one raw image, which takes 8 s."""
    sources = sorted({node for node, _ in landings})
    rows = [(node, 0, [source for source, _ in landings].count(node), kind("map", "")) for node in sources]
    routes = (Route(node, 1, (LAND._replace(node=node),), station=station) for node, station in landings)
    return kinds(priced(contacts, *rows, antennas=antennas), Plan("gsesh", tuple(routes), ()))


def late_landing(cycle, deadline_min):
    mission = priced([(0, "East", 0, 2400)], (0, 0, 1, kind("fire", "", deadline_min=deadline_min)))
    return kinds(mission, Plan("gsesh", (Route(0, 1, (LAND._replace(cycle=cycle),), station=EAST),), ()))


def idling(battery_j):
    """In the dark, four idle cycles take 4,800 J, and one raw image 80 J."""
    battery = {"battery_wh": battery_j / 3600, "sunlit_s": 0.0}
    mission = priced([(0, "East", 0, 600)], (0, 0, 1, kind("map", "")), **battery)
    return kinds(mission, Plan("gsesh", (Route(0, 1, (LAND,), station=EAST),), ()))


def flown(screen_s=2.5, detect_s=5.0, sending_s=0.2, down_at_s=120.0, skipped=1, count=1):
    """Images are taken at 0 and 100 s, and are due in 90 s. Times are for one image."""
    mission = priced([(0, "East", 0, 600)], (0, 0, 2, kind("fire", "", deadline_min=1.5, stages=STAGES)))
    times = (
        Timing(100, 100 + count * screen_s, core=0),
        Timing(105, 105 + count * detect_s, core=0),
        Timing(down_at_s, down_at_s + count * sending_s, EAST),
    )
    route = Route(0, count, (PROCESS, PROCESS, LAND), times, skipped=skipped)
    rejections = (Rejection(0, 1, "no_capacity"),) * (2 - count)
    plan = Plan("gsesh", (route,), rejections, by_cycles=ByCycles(0, 0.0, None))
    return kinds(replace(mission, taken_s=np.array([0.0, 100.0])), plan)


# Each makes a plan that just keeps one rule, and breaks it when `d` is above 0.
EDGES = {
    "the work of each stage": ("processor", lambda d: staged(images_per_s=(240 - d) / 160 / 600)),
    "the size between stages": ("memory", lambda d: staged(memory_mb=404 - d)),
    "idle and busy power": ("energy", lambda d: staged(power_w=(1200 + 120 + 80 - d) / 600)),
    "idle power from a battery": ("battery", lambda d: idling(4880 - d)),
    "one pass": (
        "link",
        lambda d: raw_landings([(0, "East", 0, 8 - d), (0, "West", 0, 99), (1, "East", 0, 99)], (0, EAST)),
    ),
    "one radio": (
        "downlink",
        lambda d: raw_landings([(0, "East", 0, 10), (0, "West", 6, 16 - d)], (0, EAST), (0, WEST)),
    ),
    "one antenna": (
        "antenna",
        lambda d: raw_landings([(0, "East", 0, 10), (1, "East", 6, 16 - d)], (0, EAST), (1, EAST), antennas=1),
    ),
    "minutes, by cycles": ("deadline", lambda d: late_landing(2, 30 - d)),
    "minutes, within a cycle": ("deadline", lambda d: late_landing(0, 10 - d)),
    "minutes, to the second": ("deadline", lambda d: flown(down_at_s=189.8 + d)),
    "seconds of the first stage": ("duration", lambda d: flown(screen_s=2.5 - d)),
    "seconds of the second stage": ("duration", lambda d: flown(detect_s=5 - d)),
    "seconds of sending what is kept": ("duration", lambda d: flown(sending_s=0.2 - d)),
}


@pytest.mark.parametrize("rule", EDGES)
def test_a_rule_is_kept_exactly_and_broken_by_a_little(rule):
    breach, attempt = EDGES[rule]
    assert attempt(0) == set()
    assert attempt(0.01) == {breach}


def test_a_second_antenna_hears_a_second_satellite():
    contacts = [(0, "East", 0, 8), (1, "East", 0, 8)]
    assert raw_landings(contacts, (0, EAST), (1, EAST), antennas=1) == {"antenna"}
    assert raw_landings(contacts, (0, EAST), (1, EAST), antennas=2) == set()


@pytest.mark.parametrize(
    ("breach", "changes"),
    [
        ("contact", {"station": None}),
        ("contact", {"station": WEST}),  # which S1 never sees
        ("contact", {"station": 7}),
        ("path", {"steps": (PROCESS, PROCESS, PROCESS, Step(1, "downlink", 0, -1))}),
        ("claim", {"skipped": 0, "times": (Timing(0, 1),)}),
    ],
)
def test_a_broken_route(breach, changes):
    result = fire_result()
    first, *others = result.plan.routes
    assert kinds(result.mission, replace(result.plan, routes=(replace(first, **changes), *others))) == {breach}


def test_a_station_is_not_named_where_they_are_one_sink():
    mission = make_mission([(0, "East", 0, 8)], [(0, 0, 1)])
    assert kinds(mission, Plan("gsesh", (Route(0, 1, (LAND,), station=EAST),), ())) == {"contact"}


def test_each_image_of_a_timeline_has_its_own_deadline():
    assert flown(skipped=0) == {"deadline"}
    assert flown(skipped=0, count=2) == {"deadline"}
    assert flown(skipped=2) == {"count"}


@pytest.mark.parametrize(
    ("objective", "figure"),
    [
        ("latency", (4 * 5 * 600 + 2 * 1200) / 22),
        ("cost", (8 + 320) * 0.05 * 0.1 + (80 + 4) * 0.05),
        ("carbon", 320 * 100 / 3.6e6 * 0.36),
    ],
)
def test_no_plan_beats_its_bound_or_is_called_optimal_short_of_it(objective, figure):
    def claims(**figures):
        result = fire_result(objective=objective, **figures)
        return kinds(result.mission, result.plan)

    assert claims(status="optimal", value_bound=22, objective_bound=figure) == set()
    assert claims(value_bound=23, objective_bound=0.999 * figure) == set()
    assert claims(value_bound=22, objective_bound=1.001 * figure) == {"claim"}
    assert claims(value_bound=21.9, objective_bound=figure) == {"claim"}
    assert claims(status="optimal", value_bound=22, objective_bound=0.999 * figure) == {"claim"}
    assert claims(status="optimal", value_bound=23, objective_bound=figure) == {"claim"}


def test_fog_runs_no_stage_on_another_satellite():
    result = fire_result(planner="fog")
    assert kinds(result.mission, result.plan) == {"claim"}
