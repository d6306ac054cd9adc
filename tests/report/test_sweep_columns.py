"""`sweep --plot`: which columns can be drawn, and their titles."""

import struct

import pytest

from oecplan.core.errors import InputError
from oecplan.planner.sweep import run as running
from oecplan.planner.sweep.result import Sweep
from oecplan.planner.sweep.run import run_sweep
from oecplan.planner.sweep.task import run_task
from oecplan.report.figures.charts import chart_svg
from oecplan.report.figures.sweep_chart import sweep_chart
from oecplan.report.sweep_columns import describe, foresee_columns
from oecplan.report.sweep_files import write_sweep
from tests.support.commands import invoke, words
from tests.support.paths import FIXTURES, case_file
from tests.support.staged import write_staged
from tests.support.sweeps import solved


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(running, "run_locally", lambda tasks, jobs: (run_task(task) for task in tasks))


@pytest.mark.parametrize(
    ("scenario", "vary", "planner", "timeline"),
    [
        (case_file("small-1"), "satellite.cores=1", "gsesh", False),
        (case_file("mission-1"), "objective=cost", "optimal", False),
        (FIXTURES / "format-1/battery", "objective=latency,saving", "ilp", False),
        (FIXTURES / "format-1/timeline", "ground.stations[0].carbon_g_per_kwh=5", "optimal", True),
    ],
)
def test_the_columns_that_are_foreseen_are_those_that_get_figures(tmp_path, scenario, vary, planner, timeline):
    sweep = run_sweep(scenario, [vary], tmp_path, planners=[planner], timeline=timeline)
    lacks = foresee_columns(sweep.points, timeline=timeline)
    assert {column for column, lack in lacks.items() if lack is None} == set(sweep.figures())


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("latncy_s", "no such column of figures. Did you mean latency_s?"),
        ("energy", "Did you mean ground_energy_j, satellite_energy_j, total_energy_j"),
        ("status", "no such column of figures"),
        ("products.fire.cost", "no such column of figures"),
        ("satellite.alpha", "that key is varied"),
        ("cost", "would be empty, as it needs a station's price"),
        ("passes", "add --timeline"),
        ("delivered_bound", "add --planner optimal"),
    ],
)
def test_a_column_without_figures_is_refused_before_any_work(capsys, tmp_path, column, message):
    options = "--vary", "satellite.alpha=1,2", "--planner", "fog", "--plot", "latency", "--plot", column
    status, _, err = invoke(capsys, "sweep", case_file("small-1"), *options, "--out", tmp_path / "out")
    assert status == 2 and message in err and not (tmp_path / "out").exists()


def test_the_price_of_a_deadline_is_one_command_and_another_plot_plans_nothing(capsys, tmp_path):
    scenario = write_staged(tmp_path / "in", services="S0,0,1,fire,\nS1,2,1,map,\n")
    vary, change = "products.fire.deadline_min=15,25", "objective=cost"
    run_sweep(scenario, [vary], tmp_path, overrides=[change])
    command = "sweep", scenario, "--vary", vary, "--set", change
    status, out, err = invoke(capsys, *command, "--out", tmp_path, "--plot", "latency", "--plot", "stations.East.cost")
    assert status == 0 and "Already done: 2 of 2" in err
    width, height = struct.unpack(">II", (tmp_path / "sweep.png").read_bytes()[16:24])
    assert height > width  # one chart is wider than it is high
    # 4 Mb take half a second, at East for 6 a minute a cycle later, or at West for 30.
    assert "25 optimal 83.3% 0.0500 10.00 min 1 optimal 15 optimal 83.3% 0.2500 0.00 min" in words(out)


def test_the_chart_draws_the_column_in_the_unit_of_its_title():
    name, key = 'a.b"\\<i>', 'products.a.b"\\<i>.priority'
    points = [solved({key: at}, products={name: {"latency_s": 90 * at}}) for at in (1, 2)] + [solved({key: 3})]
    chart = sweep_chart(Sweep((key,), tuple(points)), columns=[f"products.{name}.latency_s"])
    assert [row["figure"] for row in chart.data["values"]] == [1.5, 3, None]
    svg = chart_svg(chart)
    assert "Mean latency: a.b" in svg and "&lt;i&gt; (min)" in svg and "Best by saving" in svg


def test_the_objectives_columns_take_its_unit():
    assert describe("objective_bound", ["carbon"]).title == "Bound on the objective: carbon (kg)"
    assert describe("objective_value", ["latency"]).scale == 1 / 60
    assert describe("objective_value", ["latency", "cost"]).scale == 1


@pytest.mark.parametrize("whose", ["ground", "satellite", "total", "baseline"])
def test_energy_is_plotted_in_watt_hours(whose):
    figure = describe(f"{whose}_energy_j", ["saving"])
    assert figure.title.endswith("(Wh)") and 7200 * figure.scale == 2


def test_a_column_that_turns_out_empty_costs_no_result(tmp_path):
    (tmp_path / "sweep.png").write_text("of an earlier sweep")
    with pytest.raises(InputError, match="The points are kept"):
        write_sweep(Sweep(("n",), (solved({"n": 1}, latency_s=None),)), tmp_path, plot=["latency"])
    assert [path.name for path in tmp_path.iterdir()] == ["sweep.csv"]
