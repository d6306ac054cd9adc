"""Small planned results: written out by hand, or solved on the spot."""

from dataclasses import replace

from oecplan.graph.build import build_graph
from oecplan.graph.edits import Edit
from oecplan.graph.plan import Plan, Rejection, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.solve import solve
from tests.support.missions import make_mission

EDITS = (Edit("capacity_mb", 0, 1, GROUND, 1000.5), Edit("memory_mb", 1, 0, 0, 0.0))


def relay_result(names=("S0", "S1", "S2"), **changes):
    """S0 takes five images and reaches the ground through S1. Each processes two. S2's image has no way down."""
    mission = make_mission([(0, 1, 0, 100), (1, "Kiruna", 0, 600)], [(0, 0, 5, 0), (2, 0, 1, 0)], cycles=2)
    satellites = tuple(replace(satellite, name=name) for satellite, name in zip(mission.satellites, names, strict=True))
    hop, down = Step(0, "transmit", 0, 1), Step(0, "downlink", 1, GROUND)
    routes = (
        Route(0, 2, (Step(0, "process", 0, 0), hop, down)),
        Route(0, 2, (hop, Step(0, "process", 1, 1), down)),
        Route(0, 1, (hop, down)),
    )
    plan = Plan("gsesh", routes, (Rejection(1, 1, "no_contact"),))
    return Result(replace(mission, satellites=satellites), plan, **changes)


PASS = (0, "north", 100, 400)
HOSTILE = "[red]'}) $x =1"


def planned(contacts, groups, planner="gsesh", **settings):
    mission = make_mission(contacts, groups, **settings)
    return Result(mission, solve(build_graph(mission), planner))


def hostile_result():
    result = planned([(0, HOSTILE, 100, 400)], [(0, 0, 3, 0)], name=HOSTILE)
    fleet = (replace(result.mission.satellites[0], name="[b]S"),)
    return Result(replace(result.mission, satellites=fleet), result.plan)
