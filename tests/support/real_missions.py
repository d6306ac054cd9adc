"""Missions drawn from a seed, with datasheet processors, products, stages and priced stations."""

import random
from dataclasses import replace

import numpy as np

from oecplan.graph.figures import list_landings
from oecplan.scenario.mission import Station
from oecplan.scenario.stages import Stage
from tests.support.fire import kind, with_groups
from tests.support.missions import make_mission

OBJECTIVES = "saving", "latency", "cost", "carbon"
STATIONS = "north", "south"
PIPELINES = [
    (),
    (Stage("screen", 0.25, 0.5), Stage("detect", 1.5, output_mb=8.0)),
    (Stage("shrink", 0.5, output_mb=60.0), Stage("screen", 0.5, 0.25)),
    (Stage("screen", 0.125, 0.75), Stage("shrink", output_mb=40.0), Stage("detect", 2.0, 0.5, 4.0)),
]


def random_real_mission(seed, objective, *, batteries=False, satellites=4, cycles=4, groups=5, most=4):
    """Passes, radios, antennas, cores, memory, energy and deadlines all bind. Contacts last whole seconds."""
    rng = random.Random(seed)
    satellites, cycles = rng.randint(2, satellites), rng.randint(2, cycles)
    mission = make_mission(
        _draw_contacts(rng, satellites, cycles),
        [],
        name=f"real-{seed}",
        satellites=satellites,
        cycles=cycles,
        periodic=rng.random() < 0.4,
        alpha=0.0,
        images_per_s=rng.choice([0.5, 1.0, 2.0]) / 600,
        cores=rng.randint(1, 2),
        busy_w=rng.choice([0.1, 0.3]),
        idle_w=rng.choice([0.0, 0.02]),
        power_w=rng.choice([0.25, 0.5, 2.0]),
        memory_mb=rng.choice([100.0, 400.0, 100_000.0]),
    )
    products = [
        kind(name, "", rng.choice(priorities), rng.choice([15.0, 20.0, 30.0]), rng.choice(PIPELINES))
        for name, priorities in (("fire", [1.5, 2.0, 5.0]), ("map", [1.0]))
    ]
    rows = [
        (rng.randrange(satellites), rng.randrange(cycles), rng.randint(1, most), rng.choice(products))
        for _ in range(rng.randint(2, groups))
    ]
    mission = replace(
        with_groups(mission, *rows),
        stations=tuple(_draw_station(rng, name) for name in STATIONS),
        workload=replace(mission.workload, ground_j_per_image=36_000.0),
        objective=objective,
    )
    return _with_batteries(rng, mission) if batteries else mission


def _draw_contacts(rng, satellites, cycles):
    contacts = [(0, station, 0, 1) for station in STATIONS]  # so that both exist
    for cycle in range(cycles):
        for source in range(satellites):
            for target in [*range(satellites), *STATIONS]:
                if target != source and rng.random() < 0.45:
                    start_s = 600 * cycle + rng.randint(2, 10)  # so near, that passes overlap
                    contacts.append((source, target, start_s, start_s + rng.randint(1, 14)))
    return contacts


def _draw_station(rng, name):
    price_per_min, carbon_g_per_kwh = rng.choice([0.0, 3.0, 10.0, 22.0]), rng.choice([30.0, 300.0, 700.0])
    return Station(
        name, antennas=rng.choice([1, 1, None]), price_per_min=price_per_min, carbon_g_per_kwh=carbon_g_per_kwh
    )


def _with_batteries(rng, mission):
    """Every other cycle is at least partly lit, so that the idle draw alone never empties one."""
    battery = {"battery_wh": rng.choice([0.03, 0.06]), "battery_reserve_pct": rng.choice([0.0, 20.0])}
    fleet = tuple(replace(each, **battery, battery_start_pct=rng.choice([60.0, 100.0])) for each in mission.satellites)
    choices_s = [300.0, 600.0], [0.0, 0.0, 600.0]
    sunlit_s = [[rng.choice(choices_s[cycle % 2]) for cycle in range(mission.horizon.cycles)] for _ in fleet]
    return replace(mission, satellites=fleet, sunlit_s=np.array(sunlit_s))


def value_and_figure(graph, plan):
    """Of a plan by cycles, under the graph's objective."""
    landings = list_landings(graph, plan)
    figure = plan.saving_pct(graph.groups) if graph.objective == "saving" else landings.figure(graph.objective)
    return landings.value.sum(), figure or 0.0


def bound_of(graph, plan):
    return plan.saving_bound_pct if graph.objective == "saving" else plan.objective_bound
