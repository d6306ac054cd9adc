"""A plan that continues another: as files, as a story, as a page and beside the old plan."""

import json

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.report.comparison import compare_results
from oecplan.report.files import read_folder, write_folder
from oecplan.report.html.page import write_report
from oecplan.report.schedule import schedule
from oecplan.report.score import score_routes
from oecplan.report.story import explain_service
from oecplan.scenario.errors import InputError
from tests.support.commands import invoke, words
from tests.support.equality import assert_same
from tests.support.replanning import relay_day, replanned, stranded, with_outage, with_urgent_images


def lines(path):
    return path.read_text().splitlines()


@pytest.mark.parametrize("timeline", [False, True])
def test_a_folder_holds_it_whole(tmp_path, timeline):
    old, new = stranded(timeline=timeline)
    write_folder(new, tmp_path)
    assert_same(read_folder(tmp_path), new)
    write_folder(old, tmp_path)
    assert not (tmp_path / "past.json").exists()


def test_lost_images_keep_their_steps_in_the_tables(tmp_path):
    write_folder(stranded()[1], tmp_path)
    assert lines(tmp_path / "rejected.csv") == ["group,count,cause,held_by,route", "0,2,lost,S1,0"]
    assert lines(tmp_path / "routes.csv")[1:] == ["0,0,2,0,transmit,S0,S1,,", "0,0,2,0,process,S1,,1,"]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["replanned_at_s"], summary["lost"], summary["rejected"], summary["saving_pct"]) == (600, 2, 2, 0)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("rejected.csv", "S1,0", "S1,1", "line 2: route 1 is out of place"),
        ("rejected.csv", "S1,0", "S1,", "fails verification"),
        ("past.json", "600.0", '"x"', "past.json.*is not as oecplan wrote it"),
        ("past.json", "{", "[", "past.json.*is not as oecplan wrote it"),
        ("summary.json", '"replanned_at_s": 600.0', '"replanned_at_s": null', "continues no other"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, name, old, new, message):
    write_folder(stranded()[1], tmp_path)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_folder(tmp_path)


def test_the_story_the_schedule_and_the_page_have_the_lost_image(tmp_path, capsys):
    _, new = stranded(timeline=True)
    story = explain_service(new, 0)
    assert (story["outcome"], story["cause"], story["held_by"]) == ("rejected", "lost", "S1")
    assert [step["action"] for step in story["steps"]] == ["store", "transmit"]
    assert [(row.action, row.start_s) for row in schedule(new, satellite="S1")] == [("receive", 10)]
    write_folder(new, tmp_path)
    assert "S1 holds it until its deadline" in words(invoke(capsys, "explain", tmp_path, "--service", 0)[1])
    write_report(new, tmp_path / "page.html")
    assert "continues an earlier plan from 2026-01-01 00:01:40 UTC" in (tmp_path / "page.html").read_text()


def test_a_comparison_says_what_changed():
    old = relay_day()
    new = replanned(with_urgent_images(with_outage(old.mission, 600, station="north"), 1, 2, 1), old, 600, "ag")
    first, second = compare_results([old, new])
    assert first["changes"] is None
    assert second["changes"] == {
        "against": 0,
        "at_s": 600,
        "past_steps": 4,
        "past_steps_changed": 0,
        "services_added": 1,  # which is too large for south
        "services_removed": 0,
        "same_route": 0,
        "rerouted": 2,
        "newly_delivered": 0,
        "no_longer_delivered": 0,
        "contact_min": {"north": -1.667},
    }


def test_the_command_goes_on_from_a_folder(tmp_path, capsys):
    write_folder(relay_day(), tmp_path / "old")
    plan = "plan", tmp_path / "old/scenario.toml", "--no-db", "--set", 'outages=[{satellite="S1", start_s=600}]'
    status, output, errors = invoke(
        capsys, *plan, "--from", tmp_path / "old", "--at", "0:05", "--out", tmp_path / "new"
    )
    assert status == 0
    assert "Continues an earlier plan from 2026-01-01 00:10:00 UTC" in words(output)
    assert "2 of 2 services rejected, 2 of them lost on board" in words(errors)
    assert "No longer delivered 2" in words(invoke(capsys, "compare", tmp_path / "old", tmp_path / "new")[1])
    for arguments, message in [
        (("--at", 5), "Give both, or neither"),
        (("--from", tmp_path / "old", "--at", 5, "--timeline"), "Drop --timeline"),
    ]:
        status, _, errors = invoke(capsys, *plan, *arguments)
        assert status == 2 and message in words(errors)


@pytest.mark.parametrize("timeline", [False, True])
def test_score_accepts_it_and_compares_it_with_plans_of_the_same_past(tmp_path, timeline):
    old, new = stranded(timeline=timeline)
    write_folder(new, tmp_path)
    summary, own = score_routes(tmp_path, tmp_path / "routes.csv", progress=HeldWarnings()).summary(), new.summary()
    for key in "delivered", "lost", "satellite_energy_j", "replanned_at_s":
        assert summary[key] == own[key] == pytest.approx(summary["yardsticks"]["gsesh"][key])
    held = HeldWarnings()
    assert not score_routes(old.mission, tmp_path / "routes.csv", progress=held).valid
    assert "Score it on that" in held.warnings[-1]
