"""A loop gives the same answer from new machine code, from kept code, and through numba."""

import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from oecplan.planner import native
from oecplan.planner.compiled import inner
from tests.support.commands import COMMAND

linking = pytest.mark.skipif(not native.SUPPORTED, reason="machine code is kept only on Linux on x86-64")


class Terms(NamedTuple):
    values: np.ndarray
    wanted: np.ndarray
    factor: float
    negate: bool


@inner
def scale(terms, first):
    count = 0
    for at in range(first, len(terms.values)):
        if terms.wanted[at]:
            terms.values[at] *= -terms.factor if terms.negate else terms.factor
            count += 1
    return count


@inner
def picky(values):
    if values[0] < 0:
        raise ValueError("negative")
    return len(values)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "code"))
    return tmp_path / "code"


def check_in_a_new_run():
    native._load.cache_clear()
    terms = Terms(np.array([1.0, 2.0, 3.0, 4.0]), np.array([True, True, False, True]), 1.5, True)
    run = native.bind(scale, terms, 1)
    assert (run(), terms.values.tolist()) == (2, [1, -3, 3, -6])
    assert (run(), terms.values.tolist()) == (2, [1, 4.5, 3, 9])


@linking
def test_code_is_kept_and_made_again_if_damaged(folder, monkeypatch):
    check_in_a_new_run()
    (path,) = folder.glob("*.o")
    with monkeypatch.context() as patch:
        patch.delattr(native, "_compile")
        patch.delattr(native, "_through_numba")
        check_in_a_new_run()
    path.write_bytes(damaged := path.read_bytes()[:300])
    check_in_a_new_run()
    assert len(path.read_bytes()) > len(damaged)


@linking
def test_code_for_another_processor_is_not_used(folder, monkeypatch):
    check_in_a_new_run()
    monkeypatch.setattr(native, "_processor", lambda: ("x86-64", ""))
    check_in_a_new_run()
    assert len(list(folder.glob("*.o"))) == 2


def test_numba_steps_in_where_code_cannot_be_kept(folder):
    folder.touch()
    check_in_a_new_run()
    assert folder.read_bytes() == b""


def test_a_loop_that_may_raise_still_does(folder):
    assert native.bind(picky, np.array([1, 2]))() == 2
    with pytest.raises(ValueError, match="negative"):
        native.bind(picky, np.array([-1]))()


@pytest.mark.parametrize("array", [np.zeros((2, 2)), np.zeros(4)[::2], np.array(["a"])])
def test_an_array_that_would_be_misread_is_refused(array):
    with pytest.raises(TypeError, match="cannot take"):
        native.bind(picky, array)


@linking
def test_a_scripted_gsesh_run_loads_neither_numba_nor_rich():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "plan", "paper-small", "--planner", "gsesh"]
    for _ in range(2):  # the first may have to compile
        done = subprocess.run([*command, "--no-db", "--json"], capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert loaded & {"llvmlite", "numba", "rich"} == {"llvmlite"}
