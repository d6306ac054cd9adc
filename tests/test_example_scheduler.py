"""examples/scheduler.py plans from the tables alone, and its routes keep every rule."""

import subprocess
import sys

import pytest

from oecplan.report.problem_files import write_problem
from oecplan.scenario.load import bundled_names, load_mission
from tests.support.paths import DATA, ROOT
from tests.support.results import relay_result
from tests.support.scoring import draw_mission, run_example, verified

CASES = sorted(path.name for path in DATA.iterdir() if path.is_dir())
QUICKER = {  # fewer cycles, or fewer and larger routes
    "paper": ["time.cycles=24"],
    "paper-tables": ["satellite.alpha=300", "satellite.power_w=1e6"],
    "mixed-fleet": ["time.cycles=24", "outages[0].start_s=600"],
}


@pytest.mark.parametrize("case", [*CASES, *bundled_names()])
def test_its_routes_are_valid(tmp_path, case):
    mission = load_mission(DATA / case if case in CASES else case, QUICKER.get(case, ()))
    card = verified(mission, run_example(mission, tmp_path))
    assert card.breaches == [] and card.summary()["processed_in_orbit"] > 0


@pytest.mark.parametrize("seed", range(12))
def test_its_routes_are_valid_on_a_random_mission(tmp_path, seed):
    mission = draw_mission(seed)
    assert verified(mission, run_example(mission, tmp_path)).breaches == []


def test_it_needs_only_the_standard_library_and_keeps_odd_names(tmp_path):
    write_problem(relay_result(names=("=A1", "Cône; 2", "S,3")).mission, tmp_path)
    subprocess.run([sys.executable, "-I", "-S", ROOT / "examples/scheduler.py", tmp_path], check=True)
    summary = verified(tmp_path, tmp_path).summary()
    assert (summary["delivered"], summary["processed_in_orbit"]) == (5, 4)  # as in the plan that is worked by hand
