"""Results with a timeline or a battery, worked by hand.

A raw image takes 8 s and 80 J to send, and 300 s and 18.3 J to process.
"""

import random
from dataclasses import replace

import numpy as np

from oecplan.graph.plan import NO_CAPACITY, ByCycles, Plan, Price, Rejection, Route, Step, Timing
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


def landing_result(landings, contacts=None, *, periodic=False, name="booked", **terms):
    """One raw image lands at north for each (satellite, start_s), in 8 s. A lap is 2,400 s.

    Without `contacts`, each satellite sees north all the time. `terms` are those of every station.
    """
    landings = sorted(landings)
    satellites = sorted({satellite for satellite, _ in landings})
    contacts = contacts or [(satellite, "north", 0, 2400) for satellite in satellites]
    mission = make_mission(contacts, [(satellite, 0, 1, 11) for satellite, _ in landings], periodic=periodic, name=name)
    routes = tuple(
        Route(
            satellites.index(satellite),
            1,
            (Step(int(start_s // 600), "downlink", satellite, GROUND),),
            (Timing(start_s, start_s + 8, station=0),),
        )
        for satellite, start_s in landings
    )
    stations = tuple(replace(station, **terms) for station in mission.stations)
    return Result(replace(mission, stations=stations), Plan("ag", routes, (), by_cycles=ByCycles(len(routes), 0, None)))


def booked_result(name="booked", station="north"):
    """With 30 s to set up and 60 s at least, at 6 a minute, there are three bookings on two antennas.

    S0 has -20 to 100 s for two images, S1 has 70 to 130 s for one, and S0 has 970 to 1,030 s for one.
    """
    contacts = [(0, station, 0, 50), (0, station, 50, 100), (1, station, 100, 110), (0, station, 1000, 1100)]
    terms = {"antennas": 2, "price_per_min": 6.0, "setup_s": 30.0, "min_contact_s": 60.0}
    return landing_result([(0, 10), (0, 92), (1, 100), (0, 1000)], contacts, name=name, **terms)


def bounded_result(name="bounded"):
    """`flown`, with all that `optimal` proves. The graph has no antenna as a resource, but one has a price."""
    result = flown(name=name)
    prices = Price("processor", 0, 1, 1, 0.5), Price("antenna", 1, GROUND, GROUND, 2.0, station=0)
    proofs = {"saving_bound_pct": 30.001, "delivered_bound": 3, "stopped": "gap", "prices": prices}
    return replace(result, plan=replace(result.plan, planner="optimal", **proofs))


def priced_by_sending(name="earlier"):
    """As a release without bookings made it: S1 sends between two downlinks of S0, on the one antenna."""
    result = landing_result([(0, 0), (1, 8), (0, 16)], name=name, antennas=1, price_per_min=60.0)
    return replace(result, booked=False)


def random_landings(seed):
    """A result, and for each pass that it uses the whole seconds that are booked, found by trying every second."""
    rng = random.Random(seed)
    periodic, setup_s, min_contact_s = rng.random() < 0.5, rng.choice([0, 40, 300]), rng.choice([0, 100, 700])
    contacts, landings, booked_s = [], [], []
    for satellite in range(4):
        blocks = sorted(rng.sample(range(12), 5))  # of 200 s; neighbours touch
        contacts += [(satellite, "north", 200 * block, 200 * block + 200) for block in blocks]
        in_view = {second for block in blocks for second in range(200 * block, 200 * block + 200)}
        starts_s = [200 * block + rng.randrange(193) for block in rng.sample(blocks, 3)]
        landings += [(satellite, start_s + 2400 * periodic * rng.randrange(2)) for start_s in starts_s]
        by_rise = {}
        for start_s in starts_s:
            rise_s = next(second for second in range(start_s, -1, -1) if second - 1 not in in_view)
            by_rise.setdefault(rise_s, []).append(start_s)
        for own_s in by_rise.values():
            from_s = min(own_s) - setup_s
            seconds = range(from_s, max(max(own_s) + 8, from_s + min_contact_s))
            booked_s.append([second % 2400 if periodic else second for second in seconds])
    terms = {"price_per_min": 60.0, "setup_s": setup_s, "min_contact_s": min_contact_s}
    return landing_result(landings, contacts, periodic=periodic, **terms), booked_s


def with_antennas(result, antennas):
    stations = tuple(replace(station, antennas=antennas) for station in result.mission.stations)
    return replace(result, mission=replace(result.mission, stations=stations))
