"""A first run, on a machine where nothing is compiled yet."""

import json
import os
import subprocess

import psutil
import pytest

from oecplan.core.progress import QUIET, Progress
from oecplan.graph.server.local import STARTING
from oecplan.planner.background import COMPILING, compiling_in_background
from oecplan.planner.run import plan_scenario
from oecplan.scenario.build import build_mission
from tests.support.commands import COMMAND


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    return tmp_path / "cache"


def run(*arguments):
    done = subprocess.run([*COMMAND, *arguments, "--json"], capture_output=True, text=True, check=True)
    return json.loads(done.stdout), done.stderr.splitlines()


@pytest.mark.slow
def test_compiling_is_announced_once_and_takes_none_of_the_time_limit(empty_cache):
    # With gsesh, whose kernels are a fifth of all. test_compiling.py shows that the others are made ready alike.
    command = ["plan", "paper-small", "--no-db", "--planner", "gsesh", "--time-limit", "3"]
    summary, said = run(*command)
    assert (summary["stopped"], summary["rejected"], said.count(COMPILING)) == (None, 0, 1)
    assert said.index(COMPILING) < said.index("Routing services with gsesh")
    assert "compile" in summary["seconds"]
    assert COMPILING not in run(*command)[1]


@pytest.mark.slow
def test_check_announces_it_too_and_a_damaged_cache_is_named(empty_cache):
    assert COMPILING in run("check", "paper-small")[1]
    for path in empty_cache.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    done = subprocess.run([*COMMAND, "check", "paper-small"], capture_output=True, text=True)
    assert (done.returncode, "Set NUMBA_CACHE_DIR" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def compilers(parent):
    found = []
    for child in psutil.Process(parent).children():
        try:
            found += [child] * ("oecplan.planner.warmup" in child.cmdline())
        except psutil.Error:  # it has just ended
            continue
    return found


def test_neo4j_starts_while_the_geometry_is_worked_out_and_the_kernels_compile(
    managed_server, empty_cache, monkeypatch
):
    managed_server.stop()
    seen = {}

    def building(*arguments):
        seen["server"] = managed_server.status().running
        return build_mission(*arguments)

    class Watcher(Progress):
        def stage(self, title, total=None):
            if title == STARTING:
                seen["compilers"] = len(compilers(os.getpid()))
                for compiler in compilers(os.getpid()):
                    compiler.kill()  # the run must go on without it

    monkeypatch.setattr("oecplan.planner.sources.build_mission", building)
    assert plan_scenario("paper-small", planner="ag", progress=Watcher()).result.plan_id
    assert seen == {"server": True, "compilers": 1}


def test_a_failure_meanwhile_stops_the_compiler(empty_cache):
    with pytest.raises(KeyboardInterrupt), compiling_in_background(QUIET):
        (compiler,) = compilers(os.getpid())
        raise KeyboardInterrupt
    assert not compiler.is_running()
