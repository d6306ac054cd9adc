"""Runs a whole process, and words what it cost.

This process imports nothing heavy, because a child's peak memory counts from that of its parent.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

OECPLAN = Path(sys.executable).with_name("oecplan")
HERE = Path(__file__).resolve().parent
TABLES = HERE.parent / "tests/data/paper-tables/scenario.toml"
REFERENCE = HERE.parents[1] / "shared"
REPEATS = 3  # of a run that takes seconds; the median counts
RSS_UNIT_BYTES = 1 if sys.platform == "darwin" else 1024


class Skipped(Exception):
    """A row cannot be measured here."""


class Failed(Exception):
    """A measured process ended with an error."""


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str

    @property
    def json(self):
        return json.loads(self.output)

    def __str__(self):
        digits = 2 if self.wall_s < 10 else 1
        return f"{self.wall_s:.{digits}f} s (CPU {self.cpu_s:.{digits}f}), {self.peak_mb:,.0f} MB"


def reference(relative):
    if not (path := REFERENCE / relative).exists():
        raise Skipped(f"needs ../shared/{relative} beside the checkout")
    return path


def run(*command, variables=None):
    # The user's own server is never reached, and bytecode is cached as after an ordinary install.
    hidden = ("NEO4J_", "PYTHONDONTWRITEBYTECODE")
    env = {name: value for name, value in os.environ.items() if not name.startswith(hidden)} | (variables or {})
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        began = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=messages, env=env)
        _, status, usage = os.wait4(child.pid, 0)
        wall_s = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if child.returncode:
            raise Failed(f"exit status {child.returncode}: {messages.read().strip()[-300:]}")
        return Run(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * RSS_UNIT_BYTES / 1e6, output.read())


def script(name, *arguments):
    return run(sys.executable, HERE / name, *arguments)


def plan(scenario, planner, *options, home=None):
    """`oecplan plan`, through the local server of `home`, or else with --no-db."""
    command = (OECPLAN, "plan", scenario, "--planner", planner, "--json", *options)
    return run(*command, variables={"OECPLAN_HOME": str(home)}) if home else run(*command, "--no-db")


def median(measure, *arguments, **options):
    return sorted((measure(*arguments, **options) for _ in range(REPEATS)), key=lambda each: each.wall_s)[REPEATS // 2]
