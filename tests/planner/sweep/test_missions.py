"""Sweeps over objectives, products and stations."""

import re

import pytest

from oecplan.planner.sweep import run as running
from oecplan.planner.sweep.points import Point
from oecplan.planner.sweep.result import Sweep
from oecplan.planner.sweep.task import run_task
from oecplan.report.figures.charts import chart_svg
from oecplan.report.figures.sweep_chart import sweep_chart
from oecplan.scenario.build import build_geometry, build_mission, geometry_key
from oecplan.scenario.load import load_scenario
from tests.support.commands import invoke, words
from tests.support.folders import read_rows
from tests.support.staged import mission_case, write_staged
from tests.support.sweeps import solved


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(running, "run_locally", lambda tasks, jobs: (run_task(task) for task in tasks))


def order(*points):
    return [point.settings["n"] for point in Sweep(("n",), points).ranked()]


def test_points_rank_by_share_of_value_and_then_by_their_objective():
    def point(n, value, objective="cost", **figures):
        return solved({"n": n}, 10 - n, offered_value=20, delivered_value=value, objective=objective, **figures)

    assert order(point(0, 15.5, cost=1), point(1, 16, cost=9), point(2, 16, cost=3)) == [2, 1, 0]
    assert order(point(0, 9, "carbon", carbon_kg=3e-12), point(1, 9, "carbon", carbon_kg=2e-12)) == [1, 0]
    assert order(point(0, 0, "latency", latency_s=None), point(1, 1, "latency", latency_s=900)) == [1, 0]
    assert order(point(0, 9, cost=1, saving_pct=5), point(1, 9, "saving", cost=2, saving_pct=6)) == [1, 0]


def test_a_sweep_over_objectives_gives_the_figure_of_each(capsys, tmp_path):
    status, out, _ = invoke(capsys, "sweep", mission_case(1), "--vary", "objective=saving,cost", "--out", tmp_path)
    assert status == 0 and "by share of value delivered and then by saving, as their objectives differ" in words(out)
    assert "Best: objective=saving with optimal saves 10.99%" in out  # the case's known optima
    assert re.search(r"cost optimal 79.5% \S+ [+-]\S+% 113.33", words(out))
    _, cheapest = read_rows(tmp_path / "sweep.csv")
    assert (cheapest["delivered_value"], cheapest["products.fire.services"]) == ("31", "13")
    bills = [float(cheapest[f"stations.{name}.cost"]) for name in ("East", "North", "West")]
    assert sum(bills) == pytest.approx(113.333, abs=1e-3)


def test_lists_are_varied_by_name_and_by_place(capsys, tmp_path):
    # One fire image. West sees it in its own cycle, and East in the next, which a deadline of 15 minutes rules out.
    scenario = write_staged(tmp_path / "in", services="S0,0,1,fire,\nS1,2,1,map,\n")
    grid = "--vary", "products.fire.deadline_min=5,15,25", "--vary", "ground.stations[0].price_per_min=6,12"
    _, out, _ = invoke(capsys, "sweep", scenario, *grid, "--set", "objective=cost", "--out", tmp_path / "out")
    costs = [float(row["objective_value"]) for row in read_rows(tmp_path / "out/sweep.csv")]
    assert costs == pytest.approx([0, 0, 0.25, 0.25, 0.05, 0.1])  # 4 Mb take half a second
    assert "25 6 optimal 83.3% 0.0500 1 optimal 25 12 optimal 83.3% 0.1000" in words(out)
    assert max(map(len, out[: out.index("Best:")].splitlines())) <= 80


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "products.fire.priority=1,-2"], "--vary: products[0].priority is -2"),
        (["--vary", "products.fire.priority=1", "--set", "products.map.priority=0"], "--set: products[1].priority"),
        (["--vary", "products[0].priority=1,2", "--vary", "products=[]"], "twice"),
        (["--vary", "products[0].priority=1,2", "--vary", "products.fire.priority=3"], "priority changes nothing"),
    ],
)
def test_a_mistake_in_a_list_is_laid_to_its_option(capsys, tmp_path, arguments, message):
    assert message in invoke(capsys, "sweep", mission_case(1), *arguments, "--planner", "ag", "--out", tmp_path)[2]


def test_a_failed_point_keeps_its_objective_and_the_plot_has_an_axis_for_each():
    points = (
        solved({"objective": "latency"}, objective="latency", latency_s=60, carbon_kg=2),
        solved({"objective": "carbon"}, objective="carbon", latency_s=90, carbon_kg=1),
        Point({"objective": "cost"}, "gsesh", error="It failed."),
    )
    sweep = Sweep(("objective",), points)
    assert [row["objective"] for row in sweep.rows()] == ["latency", "carbon", "cost"]
    svg = chart_svg(sweep_chart(sweep))
    assert "Mean latency (min)" in svg and "Carbon (kg)" in svg and "energy saved" not in svg


ORBITS = """
time = { start = 2026-08-01T06:00:00Z, cycle_s = 600, cycles = 6 }
constellation.walker = { satellites = 2, planes = 2, altitude_km = 550, inclination_deg = 97.6 }
satellite = { images_per_s = 1, busy_w = 5 }
ground.stations = [{ name = "Pole", lat_deg = 78, lon_deg = 15 }]
services.per_second = 0.1

[[products]]
name = "fire"
regions = [{ name = "north", bbox = [-170, 20, 170, 60] }, { name = "arctic", bbox = [-170, 50, 170, 70] }]
stages = [{ name = "screen", keep = 0.5 }]

[[products]]
name = "map"
regions = [{ bbox = [-170, -40, 170, 0] }]
"""
SHARING = (
    *("satellite.images_per_s=2", "satellite.idle_w=1", "ground.j_per_image=5", "objective=latency"),
    *("ground.price_per_min=3", "ground.stations.Pole.carbon_g_per_kwh=9", "ground.stations.Pole.antennas=2"),
    *("products.fire.priority=4", "products.map.deadline_min=30", "products.fire.stages.screen.keep=0.1"),
    *("products.fire.regions.north.deadline_cycles=1", "products.map.raw_mb=80", "products.fire.until=700"),
)
SHAPING = (
    *("products.fire.per_second=0.2", "products.map.swath_km=900", "products.fire.daylight_only=true"),
    *("products.fire.regions.arctic.per_second=0.5", "products.map.regions[0].bbox=[-170,-30,170,0]"),
    *("services.per_second=0.2", "ground.stations.Pole.lat_deg=70", "ground.stations.Pole.min_elevation_deg=20"),
    *("constellation.walker.altitude_km=700", "satellite.battery_wh=50"),
)


def test_geometry_is_shared_exactly_when_it_is_the_same(tmp_path):
    (path := tmp_path / "orbits.toml").write_text(ORBITS)
    base = load_scenario(path)
    geometry = build_geometry(base)
    usual = build_mission(base, geometry=geometry).fingerprint()
    for change in SHARING:
        changed = load_scenario(path, [change])
        assert geometry_key(changed) == geometry_key(base), change
        assert build_mission(changed, geometry=geometry).fingerprint() == build_mission(changed).fingerprint() != usual
    for change in SHAPING:
        assert geometry_key(load_scenario(path, [change])) != geometry_key(base), change
