import json
import os
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import pytest
from numba.extending import is_jitted

from oecplan.core.digests import digest_of_files
from oecplan.graph.build import build_graph
from oecplan.planner import kernels
from oecplan.planner.catalog import PLANNERS
from oecplan.planner.kernels.compiling import sources_of
from oecplan.planner.solve import solve
from oecplan.planner.timeline import improve
from oecplan.report.check import check_mission
from tests.support.missions import random_mission, with_batteries
from tests.support.paths import ROOT

needs_jit = pytest.mark.skipif(os.environ.get("NUMBA_DISABLE_JIT") == "1", reason="nothing is compiled")


def all_kernels():
    modules = [import_module(each.name) for each in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}.")]
    return {value for module in modules for value in vars(module).values() if is_jitted(value)}


@patch.object(improve, "SHAKES_IN_A_ROUND", 5)  # each takes a while in plain Python
def plan_all():
    """Every planner, a timeline and `check`, with and without batteries."""
    answers = []
    for seed in range(4):
        for mission in random_mission(seed), with_batteries(random_mission(seed), seed):
            graph = build_graph(mission)
            answers += [repr(vars(solve(graph, planner))) for planner in PLANNERS]
            answers.append(repr(vars(solve(graph, "optimal", timeline_of=mission))))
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
    warm_up = "from oecplan.planner.warmup import compile_kernels; compile_kernels(timeline=True)"
    versions = in_new_process(f"{warm_up}; print([len(kernel.signatures) for kernel in all_kernels()])")
    assert versions == [1] * len(all_kernels())


@needs_jit
def test_no_problem_needs_a_kernel_compiled_for_other_types():
    plan_all()
    assert {len(kernel.signatures) for kernel in all_kernels()} == {1}


@needs_jit
def test_the_cache_is_named_after_all_that_a_kernel_can_call():
    package = Path(kernels.__file__).parent
    assert set(package.glob("*.py")) < set(sources_of(package))
    assert set(package.rglob("*.py")) < set(sources_of(package / "timeline"))
    for kernel in all_kernels():
        folder = Path(kernel.py_func.__code__.co_filename).parent
        assert kernel.py_func.__qualname__.endswith(digest_of_files(sources_of(folder)))
