"""Results with a timeline or a battery, worked by hand.

A raw image takes 8 s and 80 J to send, and 300 s and 18.3 J to process.
"""

from dataclasses import replace

import numpy as np

from oecplan.graph.plan import NO_CAPACITY, ByCycles, Plan, Rejection, Route, Step, Timing
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from tests.support.missions import make_mission

NIGHT = {"sunlit_s": [600, 0, 0, 600], "power_w": 0.1, "cores": 0}  # 60 J in each of cycles 0 and 3


def flown(station="north", **hardware):
    """Of S0's four images, S1 processes the first, the next two land raw as a block, and the last is left."""
    contacts = [(0, 1, 0, 20), (1, station, 600, 700), (0, station, 1200, 1216)]
    mission = replace(make_mission(contacts, [(0, 0, 4)], **hardware), taken_s=np.array([5.0, 100, 200, 300]))
    steps = Step(0, "transmit", 0, 1), Step(0, "process", 1, 1), Step(1, "downlink", 1, GROUND)
    relayed = Route(0, 1, steps, (Timing(10, 18), Timing(18, 318, core=0), Timing(600, 600.8, station=0)))
    raw = Route(0, 2, (Step(2, "downlink", 0, GROUND),), (Timing(1200, 1216, station=0),))
    return Result(
        mission, Plan("gsesh", (relayed, raw), (Rejection(0, 1, NO_CAPACITY),), by_cycles=ByCycles(4, 50, 50.001))
    )


def drained():
    """360 J, half in reserve. Two of three images land in cycle 2, for 160 J: the levels are 360, 360, 200, 260."""
    mission = make_mission([(0, "north", 1200, 1300)], [(0, 0, 3)], battery_wh=0.1, battery_reserve_pct=50, **NIGHT)
    route = Route(0, 2, (Step(2, "downlink", 0, GROUND),))
    return Result(mission, Plan("gsesh", (route,), (Rejection(0, 1, NO_CAPACITY),)))


def timed_result(name="timed", stations=("north", "south"), shift_s=0.0):
    """A lap is 2,400 s. An image takes 300 s to process, and 8 s to send raw or 0.8 s processed.

    Route 0 is sent and processed across the ends of cycles, route 1 lands across one, and route 2 wraps.
    """
    contacts = [(0, "south", 100, 200), (0, 1, 590, 700), (1, "north", 1190, 1300), (1, "north", 1900, 2000)]
    mission = make_mission(contacts, [(0, 0, 2), (0, 3, 1)], periodic=True, name=name)
    named = tuple(replace(station, name=new) for station, new in zip(mission.stations, stations, strict=True))

    def route(group, *rows):
        times = (Timing(start_s + shift_s, end_s + shift_s, **more) for *_, start_s, end_s, more in rows)
        return Route(group, 1, tuple(Step(*row[:4]) for row in rows), tuple(times))

    routes = (
        route(
            0,
            (0, "transmit", 0, 1, 596, 604, {}),
            (1, "process", 1, 1, 1000, 1300, {"core": 0}),
            (3, "downlink", 1, GROUND, 1900, 1900.8, {"station": 0}),
        ),
        route(0, (1, "transmit", 0, 1, 604, 612, {}), (1, "downlink", 1, GROUND, 1196, 1204, {"station": 0})),
        route(
            1, (3, "process", 0, 0, 2250, 2550, {"core": 0}), (4, "downlink", 0, GROUND, 2550, 2550.8, {"station": 1})
        ),
    )
    return Result(replace(mission, stations=named), Plan("gsesh", routes, (), by_cycles=ByCycles(3, 100.0, None)))


def battery_result(name="battery"):
    """S0 starts with 1,800 J of 3,600, earns 600, 0, 0 and 300 J, and sends three raw images for 240 J in cycle 1.

    Its levels are 2,400, 2,160, 2,160 and 2,460 J. S1 has no battery, and sends one image for 80 J in cycle 0.
    """
    mission = make_mission(
        [(1, "north", 0, 100), (0, "north", 600, 700)],
        [(0, 0, 3, 1), (1, 0, 1, 1)],
        name=name,
        power_w=1.0,
        fleet={0: {"battery_wh": 1.0, "battery_start_pct": 50.0}},
        sunlit_s=[600, 0, 0, 300],
    )
    routes = (Route(0, 3, (Step(1, "downlink", 0, GROUND),)), Route(1, 1, (Step(0, "downlink", 1, GROUND),)))
    return Result(mission, Plan("ag", routes, ()))
