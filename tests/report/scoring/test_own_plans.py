"""`score` accepts every plan that oecplan writes, with the same figures."""

import json
import shutil

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.graph.build import build_graph
from oecplan.graph.result import Result
from oecplan.planner.solve import solve
from oecplan.report.files import read_folder, write_folder
from tests.support import timelines
from tests.support.paths import FIXTURES
from tests.support.scoring import disguise, draw_mission, figures, verified
from tests.support.staged import skipping_result, staged_result

FROZEN = FIXTURES / "format-1"


@pytest.mark.parametrize("name", ["battery", "fleet", "orbit", "timeline"])
@pytest.mark.parametrize("file", ["", "routes.csv"])
def test_a_frozen_folder_has_the_figures_that_its_release_wrote(name, file):
    stated = figures(json.loads((FROZEN / name / "summary.json").read_text()))
    found = verified(FROZEN / name, FROZEN / name / file).summary()
    assert {key: found[key] for key in stated} == pytest.approx(stated)


@pytest.mark.parametrize("seed", range(16))
def test_a_random_plan_has_its_figures_however_its_rows_are_arranged(tmp_path, seed):
    mission = draw_mission(seed)
    for timeline_of, file in (None, "routes.csv"), (mission, "timeline.csv"):
        planner = ("gsesh", "optimal", "fog")[seed % 3] if timeline_of is None else "gsesh"
        planned = Result(mission, solve(build_graph(mission), planner, timeline_of=timeline_of))
        write_folder(planned, tmp_path / "plan")
        own = verified(mission, tmp_path / "plan/routes.csv").result
        assert (own.plan.routes, own.plan.rejections) == (planned.plan.routes, planned.plan.rejections)
        shuffled = verified(mission, disguise(tmp_path / "plan" / file, tmp_path / "mine.csv", seed, ["stage"]))
        assert figures(shuffled.summary()) == pytest.approx(figures(planned.summary()))


@pytest.mark.parametrize("make", [staged_result, skipping_result, lambda _: timelines.timed_result()])
def test_a_scored_result_can_be_written_and_read_as_any_other(tmp_path, make):
    planned = make(tmp_path / "in")
    write_folder(planned, tmp_path / "plan")
    write_folder(verified(planned.mission, tmp_path / "plan", compare=True).result, tmp_path / "again")
    again = read_folder(tmp_path / "again")
    assert (again.plan.planner, again.plan.routes) == ("own", planned.plan.routes)


def test_a_timelines_routes_are_scored_by_cycles_once_they_are_changed_or_moved(tmp_path):
    planned, progress = timelines.flown(), HeldWarnings()
    write_folder(planned, tmp_path / "plan")
    routes = tmp_path / "plan/routes.csv"
    assert not verified(planned.mission, shutil.copy(routes, tmp_path)).summary()["timeline"]
    routes.write_text("\n".join(routes.read_text().splitlines()[:-1]))
    summary = verified(planned.mission, routes, progress=progress).summary()
    assert (summary["timeline"], summary["delivered"]) == (False, 1)
    assert "does not match a timeline.csv" in progress.warnings[0]


def test_edits_count_only_in_their_plan_folder_and_their_scenario(tmp_path):
    folder, progress = FROZEN / "fleet", HeldWarnings()
    card = verified(folder, folder, compare=True, progress=progress)
    assert card.summary()["edits"] == 1 and "changes 1 value of the scenario" in progress.warnings[0]
    assert card.yardsticks["optimal"].graph.links.capacity_mb[0] == 640
    assert verified(folder, folder, overrides=["satellite.memory_mb=9e5"], progress=progress).summary()["edits"] == 0
    assert "is not applied" in progress.warnings[-1]
    shutil.copy(folder / "edits.csv", tmp_path)
    assert verified(folder, shutil.copy(folder / "routes.csv", tmp_path)).summary()["edits"] == 0


def test_a_timeline_from_before_bookings_is_excused_only_in_its_folder(tmp_path):
    planned = timelines.priced_by_sending()
    write_folder(planned, tmp_path / "plan")
    assert verified(planned.mission, tmp_path / "plan").summary()["cost"] == 24  # three images, 8 s each, at 1 a second
    moved = verified(planned.mission, shutil.copy(tmp_path / "plan/timeline.csv", tmp_path))
    assert [breach.kind for breach in moved.breaches] == ["booking"]
