"""Missions to choose in, and the best choice by planning every subset with `ilp`."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np

from oecplan.graph.build import build_graph
from oecplan.planner.solve import solve
from oecplan.scenario.mission import Contacts, Station
from tests.support.missions import make_mission
from tests.support.real_missions import random_real_mission, value_and_figure


def names_of(mission, option):
    if option == "stations":
        return [station.name for station in mission.stations]
    return [satellite.name for satellite in mission.satellites if satellite.cores]


def cut(mission, option, names):
    """The mission with only these stations, or with cores on only these satellites."""
    if option == "processors":
        fleet = [each if each.name in names else replace(each, cores=0) for each in mission.satellites]
        return replace(mission, satellites=tuple(fleet))
    stations = [station for station in mission.stations if station.name in names]
    rows = [
        row._replace(target=stations.index(mission.stations[row.target])) if row.downlink else row
        for row in mission.contacts.rows()
        if not row.downlink or mission.stations[row.target] in stations
    ]
    if mission.objective in ("cost", "carbon"):  # for which stations are told apart, and a missing figure is 0
        stations = [replace(each, price_per_min=each.price_per_min or 0.0) for each in stations]
    return replace(mission, stations=tuple(stations), contacts=_contacts(rows))


def optimum_of(mission):
    """The value and the figure."""
    graph = build_graph(mission)
    plan = solve(graph, "ilp")
    assert plan.status == "optimal"
    return value_and_figure(graph, plan)


def every_subset(mission, option, count):
    """The optimum of each, by its names."""
    subsets = combinations(names_of(mission, option), count)
    return {names: optimum_of(cut(mission, option, names)) for names in subsets}


def best_of(optima, objective):
    sense = 1 if objective == "saving" else -1
    return max(optima, key=lambda optimum: (optimum[0], sense * optimum[1]))


def figures_of(summary):
    return summary["delivered_value"], summary["objective_value"] or 0.0


def mission_to_choose_in(seed, objective, *, stations=4, satellites=4):
    """Some stations have no tariff, passes differ in rate, and idle cores may take much of the energy."""
    rng = random.Random(seed)
    mission = random_real_mission(seed, objective, batteries=seed % 3 == 0, satellites=satellites)
    rows = [row for row in mission.contacts.rows() if not row.downlink]
    for cycle in range(mission.horizon.cycles):
        for source in range(len(mission.satellites)):
            for station in (each for each in range(stations) if rng.random() < 0.35):
                start_s = 600 * cycle + rng.randint(2, 10)
                rows.append(
                    (source, station, True, start_s, start_s + rng.randint(1, 14), rng.choice([20, 20, 10, 40]))
                )
    sites = [Station(f"G{number}", antennas=rng.choice([1, None])) for number in range(stations)]
    for number in rng.sample(range(stations), rng.randint(objective in ("cost", "carbon"), stations)):
        tariffs = {"price_per_min": rng.choice([3.0, 10.0, 22.0]), "carbon_g_per_kwh": rng.choice([30.0, 700.0])}
        sites[number] = replace(sites[number], **tariffs)
    fleet = mission.satellites
    if mission.sunlit_s is None:
        fleet = tuple(replace(each, busy_w=0.3, idle_w=rng.choice([0.0, 0.05, 0.12])) for each in fleet)
    return replace(mission, satellites=fleet, stations=tuple(sites), contacts=_contacts(rows))


def covering(name="covering", spares=0):
    """Alone, "middle" lands 8 images, "west" 6, "east" 5 and "far" 1. But "west" and "east" have all of the first's.

    `spares` are further stations that see nothing new.
    """
    seen = {"west": [0, 1], "middle": [1, 2], "east": [2, 3], "far": [4]} | {f"spare{n}": [0] for n in range(spares)}
    contacts = [(node, station, 0, 600) for station, nodes in seen.items() for node in nodes]
    groups = [(node, 0, count, 0) for node, count in enumerate([2, 4, 4, 1, 1])]
    return make_mission(contacts, groups, name=name, cycles=1)


def _contacts(rows):
    kinds = int, int, bool, float, float, float
    return Contacts(*(np.array([row[at] for row in rows], dtype=kind) for at, kind in enumerate(kinds)))
