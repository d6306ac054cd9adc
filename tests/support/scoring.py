"""Routes as a stranger might write them, and what a score says of them."""

import csv
import random
import runpy
import sys
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from oecplan.core.progress import HeldWarnings
from oecplan.report.problem_files import write_problem
from oecplan.report.score import score_routes
from tests.support.folders import read_rows
from tests.support.missions import random_mission, with_batteries
from tests.support.paths import ROOT
from tests.support.real_missions import random_real_mission

BY_CYCLES = "route,group,count,cycle,action,node,to"
IN_SECONDS = "route,group,count,action,node,to,start_s,end_s,core"
FIGURES = (
    *("services", "delivered", "rejected", "processed_in_orbit", "saving_pct", "ground_energy_j", "satellite_energy_j"),
    *("depth_of_discharge_pct", "timeline", "delivered_value", "objective_value", "latency_s", "cost", "carbon_kg"),
    *("passes", "booked_min"),
)


def figures(summary):
    return {key: summary[key] for key in FIGURES if key in summary}


def verified(source, path, **options):
    return score_routes(source, path, **{"compare": False, "progress": HeldWarnings()} | options)


def score_text(mission, folder, header, *rows, **options):
    """The first row is on line 2."""
    (path := folder / "mine.csv").write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return verified(mission, path, **options)


def disguise(source, target, seed, without=()):
    """The same routes under other numbers, with their rows interleaved and the columns in another order."""
    rng, routes = random.Random(seed), {}
    for row in read_rows(source):
        routes.setdefault(row["route"], []).append(row)
    numbers = dict(zip(routes, rng.sample(range(10 * len(routes)), len(routes)), strict=True))
    turns = [route for route, rows in routes.items() for _ in rows]
    rng.shuffle(turns)
    columns = [column for column in source.read_text().partition("\n")[0].split(",") if column not in without]
    rng.shuffle(columns)
    with target.open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(routes[route].pop(0) | {"route": numbers[route]} for route in turns)
    return target


def draw_mission(seed):
    """Of the paper's model or a real one, with or without batteries. Each image is taken at a second of its own."""
    objective = ("saving", "latency", "cost", "carbon")[seed // 4 % 4]
    if seed % 2:
        mission = random_real_mission(seed, objective, batteries=seed % 4 == 3)
    else:
        mission = with_batteries(random_mission(seed), seed) if seed % 4 else random_mission(seed)
    rng = np.random.default_rng(seed)
    taken_s = [600.0 * group.cycle + np.sort(rng.integers(0, 600, group.count)) for group in mission.groups.rows()]
    return replace(mission, taken_s=np.concatenate(taken_s))


def run_example(mission, folder):
    """Writes the mission's tables, and has the example scheduler add its routes."""
    write_problem(mission, folder)
    with patch.object(sys, "argv", ["scheduler.py", str(folder)]):
        runpy.run_path(str(ROOT / "examples/scheduler.py"))
    return folder / "routes.csv"
