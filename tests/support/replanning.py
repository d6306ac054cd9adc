"""Old plans, mishaps drawn from a seed, and the past of a plan as it can be seen from outside."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np

from oecplan.core.progress import HeldWarnings
from oecplan.graph.build import build_graph
from oecplan.graph.plan import Plan, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.replan.run import replan_scenario
from oecplan.planner.solve import solve
from oecplan.scenario.fleet import Fleet, merge_spans
from oecplan.scenario.kinds import kinds_of, make_groups
from oecplan.scenario.mission import Groups
from oecplan.scenario.tables.contacts import with_rates
from tests.support.missions import make_mission, random_mission, with_batteries
from tests.support.real_missions import OBJECTIVES, random_real_mission
from tests.support.timelines import flown


def planned(mission, planner="optimal", *, timeline=False):
    return Result(mission, solve(build_graph(mission), planner, timeline_of=mission if timeline else None))


def replanned(mission, old, at, planner="optimal", progress=None, **options):
    progress = progress or HeldWarnings()
    return replan_scenario(mission, old, at, planner=planner, use_db=False, progress=progress, **options).result


def relay_day(name="relay"):
    """S1 processes S0's two images in cycle 0, and lands them at north in cycle 1. South has 40 Mb in cycle 2."""
    mission = make_mission([(0, 1, 0, 16), (1, "north", 600, 700), (1, "south", 1200, 1202)], [(0, 0, 2)], name=name)
    steps = Step(0, "transmit", 0, 1), Step(0, "process", 1, 1), Step(1, "downlink", 1, GROUND)
    return Result(mission, Plan("gsesh", (Route(0, 2, steps),), ()))


def stranded(name="stranded", *, timeline=False):
    """The old plan and the new. S1 is switched off for good with images of S0 on board, and S0 gets less power.

    By cycles it has processed two. In the timeline it has one, whose job is given up at 100 s.
    """
    old = flown(name=name) if timeline else relay_day(name)
    at_s = 100 if timeline else 600
    return old, replanned(
        with_hardware(with_outage(old.mission, at_s, satellite=1), 0, power_w=9.0), old, at_s, "gsesh"
    )


def open_mission(seed):
    """The paper's kind or a real one, with or without batteries, bookings and times for its images."""
    rng = random.Random(seed)
    if rng.random() < 0.4:
        mission = random_mission(seed, most=5)
        mission = with_batteries(mission, seed) if rng.random() < 0.4 else mission
    else:
        mission = random_real_mission(seed, rng.choice(OBJECTIVES), batteries=rng.random() < 0.4)
    terms = rng.choice([{}, {}, {"setup_s": 3.0, "min_contact_s": 8.0, "antennas": 2}, {"antennas": 1}])
    mission = replace(
        mission,
        horizon=replace(mission.horizon, periodic=False),
        stations=tuple(replace(each, **terms) for each in mission.stations),
        contacts=with_rates(mission.contacts, mission.satellites),
    )
    if rng.random() < 0.5:
        offsets_s = [sorted(rng.choices([0, 1, 5, 300], k=count)) for count in mission.groups.count.tolist()]
        mission = replace(mission, taken_s=mission.capture_times_s() + np.concatenate(offsets_s))
    return mission


def draw_time_s(rng, result):
    """Most often in the middle of a step."""
    last_s = result.mission.horizon.duration_s - 600
    times = [timing for route in result.plan.routes for timing in route.times]
    if times and rng.random() < 0.8:
        timing = rng.choice(times)
        return round(timing.start_s + rng.choice([0.0, 0.3, 0.9, 1.0]) * (timing.end_s - timing.start_s), 3)
    return float(rng.choice([600 * rng.randint(0, int(last_s // 600)), rng.randint(1, int(last_s))]))


def with_outage(mission, start_s, end_s=np.inf, *, station=None, satellite=None):
    span = start_s, min(end_s, mission.horizon.duration_s)
    fleet = list(mission.satellites)
    if satellite is not None:
        earlier = np.reshape(fleet[satellite].outages_s, (-1, 2)).tolist()
        fleet[satellite] = replace(fleet[satellite], outages_s=merge_spans([*map(tuple, earlier), span]))
    off_s = [span if each.name == station else () for each in mission.stations]
    contacts = Fleet(tuple(fleet), np.ones(len(fleet), bool), off_s).around_outages(mission.contacts)
    return replace(mission, satellites=tuple(fleet), contacts=with_rates(contacts, fleet))


def with_hardware(mission, satellite, **keys):
    fleet = (replace(each, **keys) if number == satellite else each for number, each in enumerate(mission.satellites))
    return replace(mission, satellites=tuple(fleet))


def with_urgent_images(mission, satellite, cycle, count):
    """Taken as that cycle starts."""
    columns = {"satellite": satellite, "cycle": cycle, "count": count}
    urgent = replace(mission.groups.select([0]), **{key: np.array([value]) for key, value in columns.items()})
    both = Groups.concatenate([mission.groups, replace(urgent, priority=9.0, product="urgent")])
    groups, group = make_groups(both.satellite, both.cycle, both.count, kinds_of(both), np.arange(len(both)))
    taken_s = np.append(mission.capture_times_s(), [600.0 * cycle] * count)
    taken_s = taken_s[np.lexsort((taken_s, np.repeat(group, both.count)))]
    return replace(mission, groups=groups, taken_s=None if mission.taken_s is None else taken_s)


def with_mishaps(rng, mission, at_s):
    """One to three of all that a new scenario may change."""
    satellites, next_cycle = len(mission.satellites), int(-(-at_s // 600))
    for _ in range(rng.randint(1, 3)):
        satellite = rng.randrange(satellites)
        own, since_s = mission.satellites[satellite], rng.choice([0.0, at_s, at_s, at_s + 2])
        match rng.choice(["station", "station", "satellite", "hardware", "orbits", "antennas", "urgent"]):
            case "station" if mission.stations:
                station = rng.choice(mission.stations).name
                mission = with_outage(mission, since_s, since_s + rng.choice([700, np.inf]), station=station)
            case "satellite" if since_s < mission.horizon.duration_s:
                mission = with_outage(mission, since_s, since_s + rng.choice([100, np.inf]), satellite=satellite)
            case "hardware":
                key = rng.choice(
                    ["cores", "memory_mb", "tx_power_w", "power_w", "images_per_s" if own.busy_w else "alpha"]
                )
                value = rng.choice([0, 1, 3]) if key == "cores" else getattr(own, key) * rng.choice([0.5, 2.0])
                mission = with_hardware(mission, satellite, **{key: value})
            case "orbits":
                contacts, end_s = mission.contacts, mission.horizon.duration_s
                later = replace(contacts, start_s=contacts.start_s + 1, end_s=(contacts.end_s + 1).clip(max=end_s))
                mission = replace(mission, contacts=later.select(later.start_s < later.end_s))
            case "antennas":
                mission = replace(mission, stations=tuple(replace(each, antennas=1) for each in mission.stations))
            case "urgent" if next_cycle < mission.horizon.cycles:
                mission = with_urgent_images(mission, satellite, next_cycle, rng.randint(1, 3))
    return mission


def past_of(result, at_s):
    """How many images of each group took each step before that time. In a timeline, each image has its own seconds."""
    mission, past = result.mission, Counter()
    kinds, name = kinds_of(mission.groups), result.graph.node_name
    for route, first in zip(result.plan.flown_routes, result.first_flown, strict=True):
        group = (
            mission.groups.cycle.item(route.group),
            name(mission.groups.satellite.item(route.group)),
            kinds[route.group],
        )
        for number, step in enumerate(route.steps):
            station = route.lands_at if step.action == "downlink" else None
            done = (
                *group,
                number,
                step.action,
                name(step.node),
                name(step.to),
                station and mission.stations[station].name,
            )
            if not route.times:
                past[*done, step.cycle] += route.count * (step.cycle * mission.horizon.cycle_s < at_s)
                continue
            start_s, end_s, _, core = route.times[number]
            edges_s = np.linspace(start_s, end_s, route.count + 1)
            for image in range(route.count):
                place = first + image - mission.groups.first_service.item(route.group)
                if edges_s[image] < at_s - 1e-6:
                    past[*done, place, core, round(edges_s[image], 4), round(edges_s[image + 1], 4), end_s <= at_s] += 1
    return +past
