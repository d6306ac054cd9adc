"""The rules for a plan that continues another."""

from dataclasses import replace

import pytest

from oecplan.graph.past import Era, Past, Waste
from oecplan.graph.plan import LOST, NO_CAPACITY, Plan, Rejection, Route, Step, Timing
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.verify import find_breaches
from tests.support.missions import make_mission
from tests.support.replanning import with_hardware
from tests.support.timelines import flown, landing_result, with_antennas

BOTH = pytest.mark.parametrize("timeline", [False, True])
HOP, LANDING = Step(0, "transmit", 0, 1), Step(2, "downlink", 1, GROUND)


def with_lost_image(timeline, memory_mb=320.0, **changes):
    """S0's image is lost on S1, where it is due as cycle 2 ends. S1 holds one of its own from cycle 1 to cycle 2."""
    mission = make_mission([(0, 1, 0, 8), (1, "north", 1200, 1300)], [(0, 0, 1, 2), (1, 1, 1)], memory_mb=memory_mb)
    lost = replace(Rejection(0, 1, LOST, (HOP,), (Timing(0, 8),) * timeline), **changes)
    route = Route(1, 1, (LANDING,), (Timing(1200, 1208, station=0),) * timeline)
    by_cycles = flown().plan.by_cycles if timeline else None
    return Result(mission, Plan("gsesh", (route,), (lost,), by_cycles=by_cycles, past=Past(600.0)))


def kinds(result, **changes):
    result = replace(result, plan=replace(result.plan, **changes))
    return [breach.kind for breach in find_breaches(result.graph, result.plan, result.mission)]


@BOTH
def test_a_lost_image_counts_in_memory(timeline):
    assert kinds(with_lost_image(timeline)) == []
    assert kinds(with_lost_image(timeline, 319.0)) == ["memory"]


@BOTH
def test_lost_images_alone_may_overflow(timeline):
    result = with_lost_image(timeline, 100.0)
    assert kinds(result, routes=(), rejections=(*result.plan.rejections, Rejection(1, 1, NO_CAPACITY))) == []


@BOTH
def test_only_what_was_on_board_can_be_lost(timeline):
    result = with_lost_image(timeline)
    assert kinds(result, past=None) == kinds(result, past=Past(0.0)) == ["count"]
    assert kinds(with_lost_image(timeline, cause=NO_CAPACITY)) == ["count"]


@BOTH
def test_the_steps_of_a_lost_image_are_checked(timeline):
    late = {"steps": (HOP._replace(cycle=1),), "times": (Timing(600, 608),) * timeline}
    assert kinds(with_lost_image(timeline, **late)) == ["contact"]
    landed = {"steps": (HOP, LANDING), "times": (Timing(0, 8), Timing(1210, 1218, station=0)) * timeline}
    assert kinds(with_lost_image(timeline, **landed)) == ["path"]


def test_each_step_is_judged_by_the_hardware_of_its_time():
    old = flown()
    slower = replace(old, mission=with_hardware(old.mission, 1, alpha=1.0))
    assert kinds(slower) == ["duration"]
    assert kinds(slower, past=Past(600.0, eras=(Era(600.0, old.mission.satellites[1:]),))) == []


def test_antennas_are_those_of_their_time():
    both = landing_result([(0, 0), (1, 4)], antennas=2)
    one = with_antennas(both, 1)
    assert kinds(one, past=Past(5.0, eras=(Era(5.0, stations=both.mission.stations),))) == []
    assert kinds(one, past=Past(4.0, eras=(Era(4.0, stations=both.mission.stations),))) == ["antenna"]


def test_wasted_energy_counts():
    assert kinds(flown(), past=Past(600.0, waste=(Waste("S0", 0, 600, 17.0),))) == ["energy"]
