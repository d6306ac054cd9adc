"""A choice that is cut short, and one that is shared among workers."""

import multiprocessing
import os
import signal
import time
from contextlib import closing

import pytest

from oecplan.core.errors import OecplanError
from oecplan.core.progress import HeldWarnings
from oecplan.planner.budget import Budget
from oecplan.planner.choose import crew
from oecplan.planner.choose.run import choose
from oecplan.planner.sweep.pool import Pool
from oecplan.planner.verify import verify
from tests.support.choices import covering
from tests.support.needs import import_extra


class PressesCtrlC(HeldWarnings):
    def __init__(self, stage, times=1):
        super().__init__()
        self._stage, self._times = stage, times

    def stage(self, title, total=None):
        for _ in range(self._times * title.startswith(self._stage)):
            signal.raise_signal(signal.SIGINT)


def outline(choice):
    return choice.chosen, choice.result.plan, choice.rows(), choice.value_bound, choice.objective_bound


def assert_is_whole(choice, stopped, progress):
    assert (len(set(choice.chosen)), len(choice.steps), choice.stopped) == (2, 2, stopped)
    assert [station.name for station in choice.result.mission.stations] == list(choice.chosen)
    verify(choice.result.graph, choice.result.plan)
    assert 0 < choice.summary()["delivered"] <= 11 < choice.value_bound
    assert choice.summary()["delivered"] == 11 or not choice.proven_best
    assert "best choice so far" in progress.warnings[-1]


@pytest.mark.parametrize("stage", ["Adding station 1", "Comparing", "Finding what"])
def test_ctrl_c_ends_with_the_best_choice_so_far(stage):
    progress = PressesCtrlC(stage)
    assert_is_whole(choose(covering(), stations=2, use_db=False, jobs=1, progress=progress), "interrupted", progress)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_abandons_it():
    with pytest.raises(KeyboardInterrupt):
        choose(covering(), stations=2, use_db=False, jobs=1, progress=PressesCtrlC("Comparing", 2))


def test_any_time_limit_leaves_a_choice_and_an_ample_one_changes_nothing():
    progress, options = HeldWarnings(), {"stations": 2, "use_db": False, "jobs": 1}
    assert_is_whole(choose(covering(), time_limit_s=1e-9, progress=progress, **options), "time_limit", progress)
    ample = choose(covering(), time_limit_s=1e6, **options)
    assert (outline(ample), ample.stopped) == (outline(choose(covering(), **options)), None)


@pytest.mark.slow
def test_workers_make_the_same_choice(monkeypatch):
    alone, others = choose(covering(), stations=2, use_db=False, jobs=1), set(multiprocessing.active_children())
    monkeypatch.setattr(crew, "ALONE_S", 0.0)
    workers = set()

    class Watching(HeldWarnings):
        def update(self, done=None, detail=None):
            workers.update(set(multiprocessing.active_children()) - others)

    assert outline(choose(covering(), stations=2, use_db=False, jobs=2, progress=Watching())) == outline(alone)
    assert len(workers) == 2
    assert not any(worker.is_alive() for worker in workers)


@pytest.mark.slow
def test_dask_makes_the_same_choice_unless_its_code_differs(monkeypatch):
    distributed = import_extra("distributed")
    settings = {"n_workers": 1, "processes": False, "host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(**settings) as cluster:
        options = {"stations": 2, "use_db": False, "scheduler": cluster.scheduler_address}
        assert outline(choose(covering(), **options)) == outline(choose(covering(), stations=2, use_db=False, jobs=1))
        monkeypatch.setattr("oecplan.planner.sweep.code.describe_code", lambda: "0.0")
        with pytest.raises(OecplanError, match="Install the same"):
            choose(covering(), **options)


@pytest.mark.slow
def test_a_pool_gives_up_on_its_busy_workers():
    others = set(multiprocessing.active_children())
    with closing(Pool(1)) as pool:
        assert list(pool.run(time.sleep, [600, 600], give_up=lambda: True)) == []
        assert set(multiprocessing.active_children()) <= others


def test_the_work_of_a_dead_worker_is_done_again(monkeypatch):
    def dying(self, function, tasks, give_up):
        return ((task, crew.Failure("It died.", died=True)) for task in tasks)

    monkeypatch.setattr(crew, "ALONE_S", 0.0)
    monkeypatch.setattr(Pool, "run", dying)
    progress, jobs = HeldWarnings(), [lambda budget: os.getpid()] * 2
    assert dict(crew.Crew(2, None, progress).run(jobs, Budget())) == {0: os.getpid(), 1: os.getpid()}
    assert progress.warnings == ["It died. Its work is done again in this process."] * 2
