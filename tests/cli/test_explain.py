"""What `explain` and `compare` print."""

import json

import pytest

from oecplan.report.files import write_folder
from tests.support.commands import invoke, words
from tests.support.results import HOSTILE, hostile_result, planned
from tests.support.staged import staged_result
from tests.support.timelines import booked_result, drained, flown


@pytest.mark.parametrize(("start_s", "told"), [(0, False), (500, True)])
def test_contacts_out_of_order_are_pointed_out(capsys, tmp_path, start_s, told):
    write_folder(planned([(0, 1, start_s, start_s + 50), (1, "north", 100, 400)], [(0, 0, 1, 0)]), tmp_path)
    assert ("route's order" in words(invoke(capsys, "explain", tmp_path, "--service", "0")[1])) == told


def test_names_stay_text(capsys, tmp_path):
    write_folder(hostile_result(), tmp_path)
    status, out, _ = invoke(capsys, "explain", tmp_path, "--service", "2")
    assert (status, f"contact with {HOSTILE}" in words(out), "[b]S processor" in out) == (0, True, True)
    assert json.loads(invoke(capsys, "explain", tmp_path, "--service", "2", "--json")[1])["scenario"] == HOSTILE
    assert invoke(capsys, "compare", tmp_path, tmp_path)[1].count(HOSTILE) == 2
    assert invoke(capsys, "explain", tmp_path, "--service", "3")[0] == 2
    assert invoke(capsys, "explain", tmp_path / "absent", "--service", "0")[0] == 2


def test_explain_and_compare_a_folder(tmp_path, capsys):
    timed, by_cycles = tmp_path / "timed", tmp_path / "cycles"
    write_folder(flown(), timed)
    write_folder(drained(), by_cycles)
    shown = words(invoke(capsys, "explain", timed, "--service", 2)[1])
    assert "00:03:20.000 S0 takes the image" in shown
    assert "00:20:00.000-00:20:16.000 S0 sends it down to north" in shown and "block of 2 images" in shown
    assert "contacts in the right order" in shown and "heuristic" not in shown
    shown = words(invoke(capsys, "compare", timed, by_cycles)[1])
    assert "Timeline yes no" in shown and "Saving by cycles (%) 50.00 -" in shown
    assert "Bound by cycles (%) 50.01 -" in shown
    assert "Depth of discharge (%) - 44.4" in shown


def test_compare_gives_objectives_bounds_and_products(tmp_path, capsys):
    cheap = staged_result(tmp_path, "objective=cost", objective_bound=20.009, value_bound=23.0)
    write_folder(cheap, tmp_path / "cheap")
    write_folder(drained(), tmp_path / "paper")
    shown = words(invoke(capsys, "compare", tmp_path / "cheap", tmp_path / "paper")[1])
    assert "Objective cost saving" in shown and "Value offered 23 3 Value delivered 22 2 Value bound 23 -" in shown
    assert "Latency 2.273 min 20.00 min Cost 25.05 - Cost bound 20.00 - Carbon 0.0005500 kg -" in shown
    assert "Product fire Delivered 4 - Rejected 0 - Saving 31.25% - Latency 2.500 min - Cost 20.05 -" in shown
    assert "Latency" not in invoke(capsys, "compare", tmp_path / "paper", tmp_path / "paper")[1]


def test_a_service_is_told_with_its_booking(capsys, tmp_path):
    write_folder(booked_result(), tmp_path)
    shown = words(invoke(capsys, "explain", tmp_path, "--service", "3")[1])
    assert "It lands in booking 1, on antenna 1 of north, 00:01:10.000-00:02:10.000." in shown
    assert "Passes 3 3 Booked (min) 4.0 4.0" in words(invoke(capsys, "compare", tmp_path, tmp_path)[1])
