import json
import os
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from numba.extending import is_jitted

from oecplan.core.digests import digest_of_files
from oecplan.graph.build import build_graph
from oecplan.planner import kernels
from oecplan.planner.catalog import PLANNERS
from oecplan.planner.kernels.compiling import SOURCES
from oecplan.planner.solve import solve
from oecplan.report.check import check_mission
from tests.support.missions import random_mission, with_batteries
from tests.support.paths import ROOT

needs_jit = pytest.mark.skipif(os.environ.get("NUMBA_DISABLE_JIT") == "1", reason="nothing is compiled")


def all_kernels():
    modules = [import_module(f"{kernels.__name__}.{each.name}") for each in pkgutil.iter_modules(kernels.__path__)]
    return {value for module in modules for value in vars(module).values() if is_jitted(value)}


def plan_all():
    """Every planner, a timeline and `check`, with and without batteries."""
    answers = []
    for seed in range(4):
        for mission in random_mission(seed), with_batteries(random_mission(seed), seed):
            graph = build_graph(mission)
            answers += [repr(solve(graph, planner)) for planner in PLANNERS]
            answers.append(repr(solve(graph, "optimal", timeline_of=mission)))
            answers.append(check_mission(mission))
    return answers


def in_new_process(statement, **environment):
    """What a statement prints as JSON, with this module's names at hand."""
    code = f"import runpy; globals().update(runpy.run_path({__file__!r})); {statement}"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=os.environ | environment, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout)


def test_the_kernels_give_the_same_plans_as_plain_python():
    statement = "print(json.dumps([len(all_kernels()), plan_all()]))"
    assert in_new_process(statement, NUMBA_DISABLE_JIT="1") == [0, plan_all()]


@needs_jit
def test_warming_up_makes_every_kernel_ready():
    warm_up = "from oecplan.planner.warmup import compile_kernels; compile_kernels()"
    versions = in_new_process(f"{warm_up}; print([len(kernel.signatures) for kernel in all_kernels()])")
    assert versions == [1] * len(all_kernels())


@needs_jit
def test_no_problem_needs_a_kernel_compiled_for_other_types():
    plan_all()
    assert {len(kernel.signatures) for kernel in all_kernels()} == {1}


@needs_jit
def test_the_cache_is_named_after_the_whole_package():
    assert set(Path(kernels.__file__).parent.rglob("*.py")) < set(SOURCES)
    assert all(kernel.py_func.__qualname__.endswith(digest_of_files(SOURCES)) for kernel in all_kernels())
