"""A mission with products, stages and priced stations, and a plan for it that is worked by hand.

A core takes 10 s and 50 J for an effort of 1, and the ground takes 1 Wh. Sending takes 1 s and 10 J for 8 Mb.
A fire image has 160 Mb raw, 80 Mb after screening (effort 0.25), and 4 Mb after detection (effort 1.75).
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from oecplan.graph.plan import NO_CAPACITY, NO_CONTACT, ByCycles, Plan, Rejection, Route, Step, Timing
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.run import plan_scenario
from oecplan.scenario.load import load_mission

SCENARIO = """
name = "staged"
time = { cycle_s = 600, cycles = 3 }
constellation = { contacts = "contacts.csv", satellites = ["S0", "S1"] }
satellite = { images_per_s = 0.1, busy_w = 6, idle_w = 1, power_w = 4 }
links = { isl_rate_mbps = 8, downlink_rate_mbps = 8, tx_power_w = 10 }
services = { table = "services.csv", raw_mb = 160 }

[ground]
j_per_image = 3600
stations = [
    { name = "East", antennas = 1, price_per_min = 6, carbon_g_per_kwh = 500 },
    { name = "West", antennas = 1, price_per_min = 30, carbon_g_per_kwh = 100 },
]

[[products]]
name = "fire"
priority = 5
deadline_min = 25
stages = [{ name = "screen", work = 0.25, keep = 0.5 }, { name = "detect", work = 3.5, output_mb = 8 }]

[[products]]
name = "map"
deadline_cycles = 2
processed_mb = 40
"""
CONTACTS = "S0,S1,0,100,isl\nS0,West,0,100,downlink\nS1,East,600,700,downlink\n"
SERVICES = "S0,0,4,fire,Spain\nS0,0,2,map,\nS1,2,1,map,\n"
EAST, WEST = 0, 1


def write_staged(folder, contacts=CONTACTS, services=SERVICES, scenario=SCENARIO):
    folder.mkdir(exist_ok=True)
    (folder / "contacts.csv").write_text("from,to,start_s,end_s,kind\n" + contacts)
    (folder / "services.csv").write_text("satellite,cycle,count,product,region\n" + services)
    (folder / "scenario.toml").write_text(scenario)
    return folder / "scenario.toml"


def staged_result(folder, *overrides, **claims):
    """Of four fire images, one is wholly processed (by S0 and then S1), two are only screened, and one lands raw.

    S0 processes both of its maps, and S1's has no way down. Only the first fire image lands at East, a cycle later.
    """
    process, down = Step(0, "process", 0, 0), Step(0, "downlink", 0, GROUND)
    relayed = process, Step(0, "transmit", 0, 1), Step(0, "process", 1, 1), Step(1, "downlink", 1, GROUND)
    routes = (
        Route(0, 1, relayed, station=EAST),
        Route(0, 2, (process, down), station=WEST),
        Route(0, 1, (down,), station=WEST),
        Route(1, 2, (process, down), station=WEST),
    )
    plan = Plan("optimal", routes, (Rejection(2, 1, NO_CONTACT),), **claims)
    return Result(load_mission(write_staged(folder), overrides), plan)


def skipping_result(folder):
    """A timeline. S0 takes fire images at 0, 200 and 590 s, each due in five minutes, and sees West from 400 to 450 s.

    Only the second can land. S0 screens it and runs detection, and it goes down in half a second.
    """
    scenario = write_staged(folder, "S0,West,400,450,downlink\nS1,East,0,9,downlink\n", "S0,0,3,fire,\nS1,2,1,map,\n")
    mission = load_mission(scenario, ["products.fire.deadline_min=5"])
    process, down = Step(0, "process", 0, 0), Step(0, "downlink", 0, GROUND)
    times = Timing(200, 202.5, core=0), Timing(202.5, 220, core=0), Timing(400, 400.5, station=WEST)
    route = Route(0, 1, (process, process, down), times, skipped=1)
    rejections = Rejection(0, 1, NO_CAPACITY), Rejection(0, 1, NO_CAPACITY), Rejection(1, 1, NO_CONTACT)
    plan = Plan("gsesh", (route,), rejections, by_cycles=ByCycles(0, 0.0, None))
    return Result(replace(mission, taken_s=np.array([0.0, 200, 590, 1200])), plan)


def solved(scenario, *overrides, **options):
    return plan_scenario(scenario, overrides=overrides, use_db=False, **options).result


def mission_case(number):
    return Path(__file__).parents[1] / "data" / f"mission-{number}" / "scenario.toml"
