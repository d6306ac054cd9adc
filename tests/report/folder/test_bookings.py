"""Bookings, and a timeline's bounds, in a plan folder."""

import json
from dataclasses import replace

import pytest

from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.errors import InputError
from tests.support.equality import assert_same
from tests.support.timelines import booked_result, bounded_result, drained, flown, priced_by_sending, with_antennas


def test_passes_csv_has_a_row_for_each_booking(tmp_path):
    write_folder(booked_result(station="=north"), tmp_path)
    assert (tmp_path / "passes.csv").read_text().splitlines() == [
        "satellite,station,antenna,start_s,end_s,start_utc,end_utc,sent_mb,cost",
        "S0,'=north,0,-20,100,2025-12-31T23:59:40.000000Z,2026-01-01T00:01:40.000000Z,320,12",
        "S1,'=north,1,70,130,2026-01-01T00:01:10.000000Z,2026-01-01T00:02:10.000000Z,160,6",
        "S0,'=north,0,970,1030,2026-01-01T00:16:10.000000Z,2026-01-01T00:17:10.000000Z,160,6",
    ]
    (tmp_path / "passes.csv").unlink()
    assert_same(read_folder(tmp_path), booked_result(station="=north"))


def test_a_free_station_has_no_antenna_or_cost_and_a_plan_by_cycles_no_file(tmp_path):
    write_folder(flown(), tmp_path)
    last = (tmp_path / "passes.csv").read_text().splitlines()[-1]
    assert last == "S0,north,,1200,1216,2026-01-01T00:20:00.000000Z,2026-01-01T00:20:16.000000Z,320,"
    assert "setup_s" not in (tmp_path / "scenario.toml").read_text()  # so an earlier release can read it
    write_folder(drained(), tmp_path)
    assert not (tmp_path / "passes.csv").exists()


def test_overlapping_bookings_are_refused(tmp_path):
    write_folder(with_antennas(booked_result(), 1), tmp_path)
    with pytest.raises(InputError, match="north needs 2 antennas for its bookings"):
        read_folder(tmp_path)


def test_a_priced_timeline_from_before_bookings_keeps_its_cost(tmp_path):
    write_folder(priced_by_sending(), tmp_path / "old")
    summary = json.loads((tmp_path / "old" / "summary.json").read_text())
    for figures in summary, summary["stations"]["north"]:
        del figures["passes"], figures["booked_min"]
    (tmp_path / "old" / "summary.json").write_text(json.dumps(summary))
    write_folder(read_folder(tmp_path / "old"), tmp_path / "again")
    assert read_folder(tmp_path / "again").summary()["cost"] == 24  # seconds of sending


def test_a_timeline_keeps_its_bounds_and_prices(tmp_path):
    bounded, booked = bounded_result(), booked_result()
    proofs = {"planner": "ilp", "status": "optimal", "stopped": "optimal", "delivered_bound": 4, "objective_bound": 24}
    cheapest = replace(booked, mission=replace(booked.mission, objective="cost"), plan=replace(booked.plan, **proofs))
    for result in bounded, cheapest:
        write_folder(result, tmp_path)
        assert_same(read_folder(tmp_path), result)
    write_folder(replace(cheapest, plan=replace(cheapest.plan, objective_bound=3.2)), tmp_path)  # 32 s of sending
    with pytest.raises(InputError, match="does not meet its bounds"):
        read_folder(tmp_path)
