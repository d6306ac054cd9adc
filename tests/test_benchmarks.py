"""The benchmark's baseline is the real GSESH, and its checks notice a difference."""

import json

import pytest

from benchmarks import heapq_gsesh
from benchmarks.agreement import same_passes, same_plan
from oecplan.planner.run import plan_scenario
from oecplan.report.files import write_folder
from tests.support.paths import case_file


@pytest.mark.parametrize("case", range(7))
def test_the_script_makes_the_planners_plan(case, tmp_path, capsys):
    scenario = case_file(f"small-{case}") if case else "paper-small"
    write_folder(plan_scenario(scenario, planner="gsesh", use_db=False).result, tmp_path)
    heapq_gsesh.main(scenario)
    rows = json.loads(capsys.readouterr().out)
    assert same_plan(tmp_path, rows)
    rows[0][1] += 1
    assert not same_plan(tmp_path, rows)


@pytest.mark.parametrize(
    ("theirs", "same"),
    [
        ([("A", 0, 100.4, 399.7)], True),
        ([("A", 0, 100, 400), ("A", 0, 900, 903)], True),  # a graze
        ([("A", 0, 100, 400), ("A", 0, 900, 1000)], False),
        ([("A", 0, 100, 405)], False),
        ([("A", 1, 100, 400)], False),
        ([], False),
    ],
)
def test_passes_are_compared_one_by_one(theirs, same):
    assert same_passes([("A", 0, 100, 400)], theirs)[0] is same
