"""Full disks, unwritable folders and killed writers. A limit on the size of files stands in for a full disk."""

import itertools
import json
import shutil
from pathlib import Path

import pytest

from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.errors import InputError
from tests.support.commands import invoke
from tests.support.folders import contents, write_scenario
from tests.support.missions import make_mission
from tests.support.results import EDITS, relay_result

ROOM_BYTES = 2000  # enough to pass the check before the solve, but not for the tables of 200 contacts
SWEEP = ["--vary", "satellite.alpha=1,2", "--planner", "gsesh", "--jobs", 1]


@pytest.fixture
def scenario(launch, capsys):
    """Planned once into `good`, which also compiles the planner while there is room."""
    contacts = [(0, "north", 10 * n, 10 * n + 9) for n in range(200)]
    path = write_scenario(make_mission(contacts, [(0, 0, 3)], name="many-contacts"), Path("input"))
    assert invoke(capsys, "plan", path, "--planner", "gsesh", "--no-db", "--out", "good")[0] == 0
    return path


def test_an_unwritable_out_is_refused_before_any_work(capsys, scenario):
    Path("file").touch()
    for command in (["plan", scenario], ["export", "latest"], ["report", "good"], ["sweep", scenario, *SWEEP]):
        status, out, err = invoke(capsys, *command, "--out", "file/below.html")
        assert (status, out) == (2, "")
        assert err.startswith("Error: Cannot write") and "Choose another --out" in err


def test_a_disk_that_is_already_full_is_refused_before_any_work(launch, scenario):
    before = contents(Path("good"))
    for command in (["plan", scenario], ["export", "latest"]):
        status, _, err = launch(*command, "--out", "good", file_limit_bytes=0).finish()
        assert (status, err.startswith("Error: Cannot write to good")) == (2, True)
    assert contents(Path("good")) == before


def test_a_nearly_full_disk_is_warned_of_before_the_solve(capsys, scenario, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=300_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    status, _, err = invoke(capsys, "plan", scenario, "--planner", "gsesh", "--no-db", "--out", "new/plan")
    assert (status, err.startswith("Warning: Only 0.3 MB is free")) == (0, True)


def test_a_disk_that_fills_keeps_the_old_folder_and_the_stored_plan(launch, capsys, scenario, neo4j_env):
    before = contents(Path("good"))
    plan = ["plan", scenario, "--planner", "fog", "--json", "--out", "good"]
    assert invoke(capsys, *plan[:4], "--no-db")[0] == 0
    status, out, err = launch(*plan, file_limit_bytes=ROOM_BYTES).finish()
    id = json.loads(out)["plan"]
    assert (status, f"oecplan export {id} --out DIR" in err) == (1, True)
    for command in (["export", id, "--out", "good"], [*plan, "--no-db"]):
        status, _, err = launch(*command, file_limit_bytes=ROOM_BYTES).finish()
        assert (status, "Cannot write to good: File too large. Make room" in err) == (1, True)
    assert contents(Path("good")) == before
    assert sorted(path.name for path in Path().iterdir()) == ["good", "input"]
    assert invoke(capsys, "export", id, "--out", "good")[0] == 0


def test_a_disk_that_fills_keeps_the_old_report(launch, scenario):
    Path("pages").mkdir()
    Path("pages/report.html").write_text("earlier")
    status, _, err = launch("report", "good", "--out", "pages/report.html", file_limit_bytes=ROOM_BYTES).finish()
    assert (status, "Cannot write pages/report.html" in err) == (1, True)
    assert contents(Path("pages")) == {"report.html": b"earlier"}


def test_a_sweep_that_fills_the_disk_resumes(launch, capsys, scenario):
    command = ["sweep", scenario, *SWEEP, "--out", "sweep"]
    status, _, err = launch(*command, file_limit_bytes=100).finish()  # full already, so refused before any work
    assert (status, "Cannot write to sweep" in err) == (2, True)
    status, _, err = launch(*command, file_limit_bytes=300).finish()  # less than a line of the journal
    assert (status, "Make room" in err, Path("sweep/sweep.csv").exists()) == (1, True, False)
    assert invoke(capsys, *command)[0] == 0
    before = contents(Path("sweep"))
    assert len(before["sweep.csv"].splitlines()) == 3
    status, _, err = launch(*command, file_limit_bytes=ROOM_BYTES).finish()
    assert (status, "Cannot write sweep/sweep.png" in err, contents(Path("sweep"))) == (1, True, before)


@pytest.mark.parametrize("rewrite", [True, False])
def test_a_killed_writer_leaves_no_mixture_that_reads_as_a_plan(launch, capsys, neo4j_env, rewrite):
    # The plans differ only in their edits and ids, so any mixture of their files would pass the verifier.
    write_folder(relay_result(edits=EDITS), "edited")
    id = invoke(capsys, "import", "edited")[1].strip()
    invoke(capsys, "export", id, "--out", "whole")
    whole = contents(Path("whole"))
    for renames in itertools.count(1):
        folder = Path(f"out-{renames}")
        if rewrite:
            write_folder(relay_result(), folder)
        writer = launch("export", id, "--out", folder, pause=("rename", renames))
        if not writer.wait():
            break
        writer.kill()
        if renames < len(whole):
            with pytest.raises(InputError, match="did not finish"):
                read_folder(folder)
        else:
            assert (read_folder(folder).plan_id, read_folder(folder).edits) == (id, EDITS)
        assert invoke(capsys, "export", id, "--out", folder)[0] == 0
        assert contents(folder) == whole
    assert renames == len(whole) + 1


def test_two_writers_of_one_folder_take_turns(launch, scenario):
    plan = ["plan", scenario, "--no-db", "--planner", "gsesh", "--out", "good"]
    first = launch(*plan, pause=("rename", 2))
    assert first.wait()
    second = launch(*plan, "--set", "satellite.alpha=1", pause=("solve", 1)).resume()
    second.process.join(0.5)
    assert second.process.is_alive()
    assert (first.resume().finish()[0], second.finish()[0]) == (0, 0)
    assert read_folder("good").mission.satellites[0].alpha == 1


def test_a_disk_that_fills_keeps_the_scenario_that_init_would_replace(launch):
    Path("mine.toml").write_text("earlier")
    status, _, err = launch("init", "mine.toml", "--force", file_limit_bytes=ROOM_BYTES).finish()
    assert (status, "Cannot write mine.toml" in err) == (2, True)
    assert contents(Path()) == {"mine.toml": b"earlier"}
