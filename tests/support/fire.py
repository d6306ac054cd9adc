"""A mission with products, regions, stages and priced stations, and a plan for it, worked by hand.

Sending takes 0.05 s and 0.5 J a Mb. A Mb of work takes 0.5 J in orbit and 100 J on the ground, and an idle core draws
1,200 of a cycle's 10,200 J. East costs 0.1 a second and 360 g a kWh; West costs 1 a second.
A fire image has 160 Mb, 80 after `screen` (40 Mb of work) and 4 after `detect` (80 Mb of work).

services  are                        the plan
0-1       fire, Spain, S0, cycle 0   screen on S0, detect on S1, 8 Mb down to East in cycle 1
2         the same                   screen on S0, 80 Mb down to West in cycle 1, detect on the ground
3         the same                   both stages on S0, 4 Mb down to West in cycle 1
4-5       map, Peru, S0, cycle 0     320 Mb down to East in cycle 2, raw
6         map, Chad, S1, cycle 2     rejected
"""

from dataclasses import replace

import numpy as np

from oecplan.graph.build import build_graph
from oecplan.graph.plan import NO_CONTACT, Plan, Rejection, Route, Step, action_of
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.solve import solve
from oecplan.planner.verify import verify
from oecplan.scenario.kinds import Kind, make_groups, settle
from oecplan.scenario.mission import Station
from oecplan.scenario.stages import Stage, stages_text
from tests.support.missions import make_mission

EAST, WEST = 0, 1
DATASHEET = {"alpha": 0.0, "images_per_s": 0.1, "busy_w": 10.0, "idle_w": 2.0}


def kind(product, region, priority=1.0, deadline_min=40.0, stages=()):
    return settle(Kind(160.0, 16.0, 0, product, region, priority, deadline_min, stages_text(stages)), 600.0)


def with_groups(mission, *rows):
    """Rows of: satellite, cycle, count, kind."""
    *columns, kinds = zip(*rows, strict=True)
    return replace(mission, groups=make_groups(*map(np.array, columns), kinds, np.arange(len(rows)))[0])


def fire_mission(name="fire", objective="saving", odd="", **hardware):
    """`odd` is added to the names of a product, a region, a stage and a station."""
    contacts = [(0, 1, 0, 40), (0, "East", 600, 700), (1, "East", 600, 700), (0, "West", 620, 680)]
    mission = make_mission([*contacts, (0, "East", 1200, 1300)], [], name=name, **DATASHEET | hardware)
    stages = Stage("screen" + odd, 0.25, 0.5), Stage("detect", output_mb=8.0)
    fire = kind("fire" + odd, "Spain" + odd, 5.0, stages=stages)
    return replace(
        with_groups(mission, (0, 0, 4, fire), (0, 0, 2, kind("map", "Peru")), (1, 2, 1, kind("map", "Chad"))),
        stations=(
            Station("East" + odd, 10.0, 20.0, antennas=1, price_per_min=6.0, carbon_g_per_kwh=360.0),
            Station("West", -10.0, -20.0, price_per_min=60.0),
        ),
        workload=replace(mission.workload, ground_j_per_image=16_000.0),
        objective=objective,
    )


def fire_result(name="fire", objective="saving", odd="", **figures):
    """`figures` are further fields of the plan."""

    def route(group, count, station, *steps):
        whole = tuple(Step(cycle, action_of(node, to), node, to) for cycle, node, to in steps)
        return Route(group, count, whole, station=station)

    routes = (
        route(0, 2, EAST, (0, 0, 0), (0, 0, 1), (0, 1, 1), (1, 1, GROUND)),
        route(0, 1, WEST, (0, 0, 0), (1, 0, GROUND)),
        route(0, 1, WEST, (0, 0, 0), (0, 0, 0), (1, 0, GROUND)),
        route(1, 2, EAST, (2, 0, GROUND)),
    )
    result = Result(fire_mission(name, objective, odd), Plan("optimal", routes, (Rejection(2, 1, NO_CONTACT),)))
    verify(result.graph, result.plan)
    return replace(result, plan=replace(result.plan, **figures))


def skipping_result(name="skipping", objective="saving"):
    """Five images, 100 s apart, are each due in 90 s. Only 1 and 3 meet a contact: they land at 158 and 358 s."""
    mission = make_mission([(0, "north", 150, 160), (0, "north", 350, 360)], [], name=name, cores=0)
    mission = with_groups(mission, (0, 0, 5, kind("fire", "Spain", deadline_min=1.5)))
    mission = replace(mission, taken_s=100.0 * np.arange(5), objective=objective)
    return Result(mission, solve(build_graph(mission), "gsesh", timeline_of=mission))
