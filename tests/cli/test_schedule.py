"""What `schedule` prints and refuses."""

import csv
import json

import pytest

from oecplan.report.files import write_folder
from tests.support.commands import invoke, words
from tests.support.folders import contents
from tests.support.staged import skipping_result
from tests.support.timelines import booked_result, timed_result


@pytest.fixture
def folder(tmp_path):
    write_folder(timed_result(), tmp_path / "plan")
    return tmp_path / "plan"


def test_the_command_in_each_form(capsys, folder, tmp_path):
    def run(*options):
        status, out, err = invoke(capsys, "schedule", str(folder), "--station", "south", *options)
        assert status == 0, err
        return out

    assert "00:02:30.000 00:02:30.800 2 1 16 processed receive from S0" in words(run())
    (row,) = json.loads(run("--json"))
    assert (row["start_utc"], row["peer"], row["core"]) == ("2026-01-01T00:02:30.000000Z", "S0", None)
    assert run("--out", str(tmp_path / "south.csv")) == ""
    assert (tmp_path / "south.csv").read_text() == run("--csv")
    (line,) = csv.DictReader(run("--csv").splitlines())
    assert (list(line), line["end_utc"]) == (list(row), "2026-01-01T00:02:30.800000Z")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "exactly one"),
        (["--satellite", "S0", "--station", "north"], "exactly one"),
        (["--station", "North"], "Did you mean north?"),
        (["--satellite", "north"], "It has: S0, S1."),
        (["--satellite", "S0", "--csv", "--json"], "at most one"),
        (["--satellite", "S0", "--out", "timeline.csv"], "belongs to the plan"),
        (["--satellite", "S0", "--out", "scenario.toml"], "does not end in .csv"),
        (["--satellite", "S0", "--out", "routes.csv/a.csv"], "Cannot write"),
    ],
)
def test_the_command_refuses_bad_input(capsys, monkeypatch, folder, options, message):
    monkeypatch.chdir(folder)
    before = contents(folder)
    status, out, err = invoke(capsys, "schedule", ".", *options)
    assert (status, out, contents(folder)) == (2, "", before)
    assert message in err


def test_a_schedule_names_products_and_stages(capsys, tmp_path):
    write_folder(skipping_result(tmp_path), tmp_path / "plan")
    shown = words(invoke(capsys, "schedule", tmp_path / "plan", "--satellite", "S0")[1])
    assert "80 partial fire detect on core 0" in shown and "4 processed fire downlink to West" in shown


def test_a_booking_has_a_line_in_the_terminal_and_columns_elsewhere(capsys, tmp_path):
    write_folder(booked_result(), tmp_path)
    shown = words(invoke(capsys, "schedule", tmp_path, "--satellite", "S0")[1])
    assert "23:59:40.000 00:01:40.000+1d booking 0 at north, antenna 0" in shown and shown.count("booking") == 2
    shown = words(invoke(capsys, "schedule", tmp_path, "--station", "north")[1])
    assert "00:01:10.000 00:02:10.000 booking 1 for S1, antenna 1 00:01:32.000" in shown
    rows = json.loads(invoke(capsys, "schedule", tmp_path, "--station", "north", "--json")[1])
    found = [(row["size_mb"], row["booking"], row["antenna"], row["booking_start_s"]) for row in rows]
    assert found == [(160, 0, 0, -20), (160, 0, 0, -20), (160, 1, 1, 70), (160, 2, 0, 970)]
    assert rows[-1]["booking_end_utc"] == "2026-01-01T00:17:10.000000Z"
