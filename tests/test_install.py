"""What the project asks for, and what `make` has pip choose."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.paths import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDED = {canonicalize_name(each.name): each.specifier for each in map(Requirement, PROJECT["dependencies"])}

# The project that `make` installs here needs `compiler`, and builds itself without setuptools.
TINY_PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
BACKEND = """import shutil
def build_editable(folder, *arguments, **options):
    shutil.copy("tiny-1-py3-none-any.whl", folder)
    return "tiny-1-py3-none-any.whl"
"""


def test_a_typer_that_crashes_is_not_accepted():
    assert list(NEEDED["typer"].filter(["0.12.5", "0.17.5", "0.18.0"])) == ["0.18.0"]


def test_every_dependency_is_pinned_within_its_bounds():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = {canonicalize_name(name): version for name, _, version in (line.partition("==") for line in lines)}
    assert [name for name, bounds in NEEDED.items() if name not in pins or pins[name] not in bounds] == []


def test_the_stated_pythons_agree():
    versions = [line.rpartition(" ")[2] for line in PROJECT["classifiers"] if "Python :: 3." in line]
    assert versions == ["3.11", "3.12", "3.13", "3.14"]
    assert PROJECT["requires-python"] == f">={versions[0]}"
    for name in "Makefile", "CONTRIBUTING.md":
        assert f"Python {versions[0]} to {versions[-1]}" in (ROOT / name).read_text(encoding="utf-8")


def write_wheel(folder, name, version, more=""):
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        about = f"{name}-{version}.dist-info"
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{more}")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")


def make_product(folder, python_folder, **environment):
    """Returns whether the product counts as installed."""
    shutil.copy(ROOT / "Makefile", folder)
    (folder / ".venv").mkdir()
    (folder / "pyproject.toml").write_text(TINY_PROJECT)
    (folder / "constraints.txt").write_text("compiler==3\n")
    command = ["make", ".venv/installed-product", "PYTHON=true", f"BIN={python_folder}"]
    made = subprocess.run(command, cwd=folder, env={"PATH": os.environ["PATH"], **environment})
    assert (made.returncode == 0) == (folder / ".venv/installed-product").exists()
    return made.returncode == 0


@pytest.mark.slow
def test_make_takes_the_newest_wheel_if_the_pinned_version_has_none(tmp_path):
    """pip resolves from this folder, and installs nothing."""
    (tmp_path / "backend.py").write_text(BACKEND)
    write_wheel(tmp_path, "tiny", "1", "Requires-Dist: compiler\n")
    write_wheel(tmp_path, "compiler", "1")
    write_wheel(tmp_path, "compiler", "2")
    (tmp_path / "compiler-3.tar.gz").touch()
    offline = {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    only_report = {"PIP_DRY_RUN": "1", "PIP_IGNORE_INSTALLED": "1", "PIP_REPORT": "report.json"}
    assert make_product(tmp_path, Path(sys.executable).parent, **offline, **only_report)
    resolved = [each["metadata"] for each in json.loads((tmp_path / "report.json").read_bytes())["install"]]
    assert {each["name"]: each["version"] for each in resolved} == {"tiny": "1", "compiler": "2"}


@pytest.mark.parametrize(("pip_status", "ci"), [(0, ""), (1, "true")])
def test_make_keeps_to_the_pins_where_they_work_and_always_in_ci(tmp_path, pip_status, ci):
    (tmp_path / "python").write_text(f'#!/bin/sh\necho "$@" >> calls\nexit {pip_status}\n')
    (tmp_path / "python").chmod(0o755)
    assert make_product(tmp_path, tmp_path, CI=ci) == (pip_status == 0)
    (call,) = (tmp_path / "calls").read_text().splitlines()
    assert "--constraint constraints.txt" in call
