import multiprocessing
import os
import shutil
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from oecplan.planner.sweep import points
from oecplan.planner.sweep import run as running
from oecplan.planner.sweep.journal import JOURNAL, open_journal
from oecplan.planner.sweep.points import Point
from oecplan.planner.sweep.result import Sweep
from oecplan.planner.sweep.run import run_sweep
from oecplan.planner.sweep.task import Options, Task, run_task
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from tests.support.commands import COMMAND, invoke, words
from tests.support.folders import read_rows
from tests.support.needs import import_extra
from tests.support.sweeps import solved


@pytest.fixture
def scenario(tmp_path):
    """One satellite, one cycle, eight images and ample energy: the saving is 12.5% × α × cores."""
    folder = tmp_path / "input"
    folder.mkdir()
    (folder / "contacts.csv").write_text("from,to,start_s,end_s,kind\nA,Kiruna,0,600,downlink\n")
    (folder / "services.csv").write_text("satellite,cycle,count\nA,0,8\n")
    (folder / "one.toml").write_text(
        "time.cycles = 1\nsatellite.power_w = 170\n"
        'constellation.contacts = "contacts.csv"\nservices.table = "services.csv"\n'
    )
    return folder / "one.toml"


@pytest.fixture
def in_process(monkeypatch):
    """Spares the tests that are not about workers their start."""
    monkeypatch.setattr(running, "run_locally", lambda tasks, jobs: (run_task(task) for task in tasks))


def sweep(scenario, *vary, **options):
    return running.run_sweep(scenario, vary, scenario.parent.parent / "out", **{"planners": ["gsesh"]} | options)


def savings(result):
    return [point.summary and point.summary["saving_pct"] for point in result.points]


def test_the_command_writes_the_table_and_names_the_best(capsys, scenario, tmp_path, in_process):
    grid = ["--vary", "satellite.alpha=1..3", "--set", "satellite.cores=2", "--planner", "gsesh", "--planner", "ag"]
    status, out, _ = invoke(capsys, "sweep", scenario, *grid, "--out", tmp_path / "out")
    assert status == 0
    assert "Best: satellite.alpha=3 with gsesh saves 75.00% and delivers 8 of 8" in words(out)
    rows = read_rows(tmp_path / "out/sweep.csv")
    assert next(iter(rows[0])) == "satellite.alpha"
    assert [(row["planner"], row["saving_pct"]) for row in rows[:4]] == [
        *(("gsesh", "25"), ("ag", "0"), ("gsesh", "50"), ("ag", "0"))
    ]
    assert float(rows[0]["seconds.solve"]) >= 0
    assert (tmp_path / "out/sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "satellite.alpah=1,2"], "--vary: unknown key 'satellite.alpah'. Did you mean satellite.alpha?"),
        (["--vary", "satellite.alpha=1,-1"], "--vary: satellite.alpha is -1"),
        (["--vary", "satellite.alpha=1", "--set", "satellite.core=1"], "--set: unknown key"),
        (["--vary", "satellite.alpha=1", "--planner", "fgo"], "no planner"),
        (["--vary", "satellite.alpha=1", "--jobs", "0"], "1 or more"),
        (["--vary", "satellite.alpha=1", "--time-limit", "nan"], "above 0"),
    ],
)
def test_bad_input_fails_before_any_work(capsys, scenario, tmp_path, arguments, message):
    status, _, err = invoke(capsys, "sweep", scenario, *arguments, "--out", tmp_path / "out")
    assert (status, message in words(err)) == (2, True)
    assert not (tmp_path / "out").exists()


def test_a_foreign_table_and_a_busy_folder_are_left_alone(capsys, scenario, tmp_path):
    (tmp_path / "sweep.csv").write_text("mine")
    assert invoke(capsys, "sweep", scenario, "--vary", "satellite.alpha=1", "--out", tmp_path)[0] == 2
    assert (tmp_path / "sweep.csv").read_text() == "mine"
    with open_journal(tmp_path / "out"), pytest.raises(InputError, match="Another sweep"):
        sweep(scenario, "satellite.alpha=1")


def test_only_unchanged_points_are_reused(scenario, tmp_path, in_process):
    assert sweep(scenario, "satellite.alpha=1,2").reused == 0
    with (tmp_path / "out" / JOURNAL).open("a") as journal:
        journal.write('{"fingerprint": "cut sh')
    assert sweep(scenario, "satellite.alpha=1..3").reused == 2
    assert sweep(scenario, "satellite.alpha=1..3").reused == 3
    for change in ({"overrides": ["satellite.cores=2"]}, {"time_limit_s": 5}, {"planners": ["fog"]}):
        assert sweep(scenario, "satellite.alpha=1", **change).reused == 0
    (scenario.parent / "services.csv").write_text("satellite,cycle,count\nA,0,4\n")
    assert savings(sweep(scenario, "satellite.alpha=1")) == [25]
    scenario.write_text(scenario.read_text() + "satellite.cores = 3\n")
    assert savings(sweep(scenario, "satellite.alpha=1")) == [75]


def test_points_of_other_code_are_planned_again(scenario, monkeypatch, in_process):
    assert [sweep(scenario, "satellite.alpha=1", planners=["ag"]).reused for _ in range(2)] == [0, 1]
    monkeypatch.setattr(points, "planning_code_digest", lambda: "other")
    assert sweep(scenario, "satellite.alpha=1", planners=["ag"]).reused == 0


def test_a_worker_with_other_code_of_the_same_version_refuses(scenario):
    task = Task("point", load_mission(scenario), "ag", Options())
    assert run_task(task).error is None
    version, _ = task.code.split(" ", 1)
    refused = run_task(replace(task, code=f"{version} (code 0123456789ab)"))
    assert "Install the same there as here" in refused.error


def test_a_file_edited_during_the_sweep_is_not_recorded_as_the_old_one(scenario, monkeypatch):
    def edit_then_run(tasks, jobs):
        (scenario.parent / "services.csv").write_text("satellite,cycle,count\nA,0,4\n")
        return (run_task(task) for task in tasks)

    monkeypatch.setattr(running, "run_locally", edit_then_run)
    assert "changed during the sweep" in sweep(scenario, "satellite.alpha=1").failed[0].error


def test_geometry_is_built_once_for_the_points_that_share_it(scenario, monkeypatch, in_process):
    built, build = [], running.build_geometry
    monkeypatch.setattr(running, "build_geometry", lambda *given: built.append(given[0].time.cycles) or build(*given))
    assert savings(sweep(scenario, "satellite.alpha=1..3", "time.cycles=1,2")) == [12.5, 12.5, 25, 25, 37.5, 37.5]
    assert built == [1, 2]


def test_a_failed_point_is_recorded_and_the_others_finish(capsys, scenario, tmp_path, monkeypatch, in_process):
    monkeypatch.chdir(scenario.parent)
    Path("=bad.csv").write_text("satellite,cycle,count\nA,0,many\n")
    grid = ["--vary", "services.table==bad.csv,services.csv", "--planner", "gsesh"]
    status, out, err = invoke(capsys, "sweep", scenario, *grid, "--out", tmp_path / "out")
    assert (status, "1 of 2 points failed" in err, "Best: services.table=services.csv" in out) == (1, True, True)
    bad, good = read_rows(tmp_path / "out/sweep.csv")
    assert (bad["services.table"], bad["saving_pct"], good["saving_pct"], good["error"]) == ("'=bad.csv", "", "100", "")
    assert "not a number" in bad["error"]


def test_a_dead_worker_costs_one_point_which_is_retried(scenario, monkeypatch):
    others, run_locally = set(multiprocessing.active_children()), running.run_locally

    def killing(tasks):
        yield next(tasks)
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        yield from tasks

    with monkeypatch.context() as patch:
        patch.setattr(running, "run_locally", lambda tasks, jobs: run_locally(killing(tasks), jobs))
        first = sweep(scenario, "satellite.alpha=1,2", jobs=2)
    assert savings(first) == [None, 25]
    assert "worker process died" in first.points[0].error
    assert set(multiprocessing.active_children()) <= others
    second = sweep(scenario, "satellite.alpha=1,2")
    assert (savings(second), second.reused) == ([12.5, 25], 1)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("how", ["interrupt", "kill"])
def test_a_stopped_sweep_leaves_no_worker_and_resumes(scenario, tmp_path, in_process, how):
    journal = tmp_path / "out" / JOURNAL
    command = ["sweep", scenario, "--vary=satellite.alpha=1..1000", "--planner=ag", "--jobs=1", "--out", journal.parent]
    with subprocess.Popen(
        [*COMMAND, *command],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        while process.poll() is None and not (journal.exists() and journal.stat().st_size):
            time.sleep(0.01)
        children = psutil.Process(process.pid).children()
        if how == "kill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)
        err = process.communicate(timeout=60)[1]  # returns once the children have let go of the pipe, too
    assert children
    assert (process.returncode, "resume" in err, "Traceback" in err) == (
        (-signal.SIGKILL, False, False) if how == "kill" else (130, True, False)
    )
    assert sweep(scenario, "satellite.alpha=1", planners=["ag"]).reused == 1


@pytest.mark.slow
def test_dask_workers_need_none_of_the_files(scenario, monkeypatch):
    distributed = import_extra("distributed")
    run_on_cluster = running.run_on_cluster

    def without_files(tasks, *rest):
        tasks = list(tasks)
        shutil.rmtree(scenario.parent)
        return run_on_cluster(tasks, *rest)

    monkeypatch.setattr(running, "run_on_cluster", without_files)
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        result = sweep(scenario, "satellite.alpha=0..19", scheduler=cluster.scheduler_address)
    assert savings(result) == [12.5 * min(alpha, 8) for alpha in range(20)]


@pytest.mark.slow
def test_a_point_that_kills_dask_workers_takes_no_other_with_it(scenario, monkeypatch):
    distributed = import_extra("distributed")
    died = str(scenario.parent / "died")

    def deadly(task):  # local, so that it is sent by value
        if task.source.satellites[0].alpha == 2:
            Path(died).touch()
            os._exit(1)
        while not Path(died).exists() or distributed.get_worker().state.executing_count > 1:
            time.sleep(0.05)
        return run_task(task)

    monkeypatch.setattr("oecplan.planner.sweep.cluster.run_task", deadly)
    settings = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings, scheduler_kwargs={"allowed_failures": 0}) as cluster:
        result = sweep(scenario, "satellite.alpha=1,2", scheduler=cluster.scheduler_address)
    assert savings(result) == [12.5, None]
    assert "worker that took this point died" in result.points[1].error


def test_delivery_outranks_saving():
    figures = [(99, 100, 90), (10, 10, 20), (10, 10, 30), (20, 20, 30)]
    points = (*(solved({"k": at}, *each) for at, each in enumerate(figures)), Point({"k": 4}, "gsesh", error="no"))
    assert [point.settings["k"] for point in Sweep(("k",), points).ranked()] == [2, 3, 1, 0]


@pytest.mark.slow
def test_a_sweep_keeps_timelines_apart_from_plans_by_cycles(tmp_path):
    grid = "paper-small", ["satellite.alpha=0.5"], tmp_path
    [by_cycles] = run_sweep(*grid, planners=["gsesh"], jobs=1).rows()
    sweep = run_sweep(*grid, planners=["gsesh"], timeline=True, jobs=1)
    [timed] = sweep.rows()
    assert (sweep.reused, timed["error"], by_cycles["timeline"], timed["timeline"]) == (0, None, False, True)
    assert timed["by_cycles_delivered"] == by_cycles["delivered"]
