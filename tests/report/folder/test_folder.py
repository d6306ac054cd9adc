import csv
import errno
import json
import os
import tempfile
from dataclasses import replace

import pytest

from oecplan.planner.run import plan_scenario
from oecplan.report.breakdown import break_down
from oecplan.report.files import read_folder, write_folder
from oecplan.report.folder.replacing import check_writable
from oecplan.report.folder.write import write_new_folder
from oecplan.report.source import open_result
from oecplan.scenario.errors import InputError, OecplanError
from tests.support.equality import assert_same
from tests.support.folders import contents, write_scenario
from tests.support.missions import random_mission
from tests.support.results import EDITS, relay_result


def test_the_files_of_a_small_plan(tmp_path):
    write_folder(relay_result(), tmp_path)
    assert sorted(contents(tmp_path)) == [
        *("contacts.csv", "energy.csv", "rejected.csv", "routes.csv", "scenario.toml", "services.csv", "summary.json")
    ]
    assert (tmp_path / "routes.csv").read_text().splitlines() == [
        "route,group,count,cycle,action,node,to,stage,station",
        *("0,0,2,0,process,S0,,1,", "0,0,2,0,transmit,S0,S1,,", "0,0,2,0,downlink,S1,ground,,"),
        *("1,0,2,0,transmit,S0,S1,,", "1,0,2,0,process,S1,,1,", "1,0,2,0,downlink,S1,ground,,"),
        *("2,0,1,0,transmit,S0,S1,,", "2,0,1,0,downlink,S1,ground,,"),
    ]
    assert (tmp_path / "rejected.csv").read_text() == "group,count,cause\n1,1,no_contact\n"
    # Processing takes 4.564 × 2² = 18.256 J, sending 80 J raw and 8 J processed.
    s0_j, s1_j = 2 * 18.256 + 2 * 8 + 3 * 80, 2 * 18.256 + 4 * 8 + 80
    rows = list(csv.DictReader((tmp_path / "energy.csv").read_text().splitlines()))
    assert [(row["satellite"], row["cycle"]) for row in rows] == [(s, t) for s in ("S0", "S1", "S2") for t in "01"]
    assert [float(row["used_j"]) for row in rows] == pytest.approx([s0_j, 0, s1_j, 0, 0, 0], abs=0.01)
    assert json.loads((tmp_path / "summary.json").read_text()) == {
        "format": 1,
        "plan": None,
        **{"offered_value": 6, "delivered_value": 5, "delivered_value_bound": None},
        **{"objective": "saving", "objective_value": pytest.approx(100 * 4 / 6), "objective_bound": None},
        **{"latency_s": 0, "cost": None, "carbon_kg": None, "products": {}, "stations": {}},
        **{"passes": None, "booked_min": None, "continues": None, "replanned_at_s": None, "lost": None},
        "scenario": "case",
        "planner": "gsesh",
        "status": "feasible",
        "stopped": None,
        "services": 6,
        "delivered": 5,
        "rejected": 1,
        "processed_in_orbit": 4,
        "saving_pct": pytest.approx(100 * 4 / 6),
        "saving_bound_pct": None,
        "delivered_bound": None,
        "ground_energy_j": pytest.approx(2389.5),
        "satellite_energy_j": pytest.approx(s0_j + s1_j, abs=0.01),
        "total_energy_j": pytest.approx(2389.5 + s0_j + s1_j, abs=0.01),
        "baseline_energy_j": pytest.approx(5 * (2389.5 + 2 * 80)),
        "total_energy_change_pct": pytest.approx(100 * (2389.5 + s0_j + s1_j) / (5 * (2389.5 + 2 * 80)) - 100),
        "depth_of_discharge_pct": None,
        "battery_full_cycles": None,
        "timeline": False,
        "by_cycles_delivered": None,
        "by_cycles_saving_pct": None,
        "by_cycles_saving_bound_pct": None,
        "seconds": {},
    }


def test_the_breakdown_compares_only_what_was_delivered():
    parts = break_down(relay_result())
    assert (parts.on_source, parts.on_other, parts.on_ground) == (2, 2, 1)
    assert (parts.by_satellite, parts.rejected_by_cause) == ({"S0": 2, "S1": 2}, {"no_contact": 1})
    assert (parts.process_j, parts.transmit_j) == pytest.approx((4 * 18.256, 6 * 8 + 4 * 80), abs=0.01)


@pytest.mark.parametrize("names", [("S0", "S1", "S2"), ("=1+1", 'a,"b"', "é"), ("007", "'=x", "-1")])
def test_reading_undoes_writing(tmp_path, names):
    result = relay_result(names, edits=EDITS, seconds={"solve": 0.25, "load": 1.5}, plan_id="abc")
    result = replace(
        result,
        plan=replace(
            result.plan, status="optimal", saving_bound_pct=100 * 4 / 6, delivered_bound=result.summary()["delivered"]
        ),
    )
    write_folder(result, tmp_path)
    assert_same(read_folder(tmp_path), result)
    for path in tmp_path.glob("*.csv"):
        assert not [cell for row in csv.reader(path.read_text().splitlines()) for cell in row if cell.startswith("=")]


@pytest.mark.parametrize("seed", range(25))
def test_random_plans_are_read_back_and_replayed(tmp_path, seed):
    result = plan_scenario(write_scenario(random_mission(seed), tmp_path / "in"), planner="gsesh", use_db=False).result
    write_folder(result, tmp_path / "out")
    assert_same(read_folder(tmp_path / "out"), result)
    assert plan_scenario(str(tmp_path / "out/scenario.toml"), planner="gsesh", use_db=False).result.plan == result.plan


def test_a_new_plan_removes_stale_files_and_only_ours(tmp_path):
    write_folder(relay_result(edits=EDITS), tmp_path)
    assert (tmp_path / "edits.csv").read_text().splitlines()[1] == "capacity_mb,0,S1,ground,1000.5"
    (tmp_path / "notes.txt").write_text("mine")
    write_folder(relay_result(), tmp_path)
    assert not (tmp_path / "edits.csv").exists()
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert read_folder(tmp_path).edits == ()


@pytest.mark.parametrize("name", ["scenario.toml", "contacts.csv", "edits.csv", "summary.json"])
def test_a_users_files_are_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=f"would replace its {name}"):
        write_folder(relay_result(), tmp_path)
    assert contents(tmp_path) == {name: b"{}"}


def test_a_full_disk_leaves_the_old_plan_whole(tmp_path, monkeypatch):
    write_folder(relay_result(edits=EDITS), tmp_path)
    before, synced = contents(tmp_path), []

    def fill_up(descriptor):
        synced.append(descriptor)
        if len(synced) == 5:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(OecplanError, match="No space left"):
        write_folder(relay_result(("A", "B", "C")), tmp_path)
    assert contents(tmp_path) == before


def test_checking_a_folder_creates_nothing(tmp_path):
    check_writable(tmp_path / "a/b")
    assert not contents(tmp_path)
    (tmp_path / "file").touch()
    (tmp_path / "dangling").symlink_to(tmp_path / "nowhere")
    for bad in ("file", "file/below", "dangling", "x" * 300):
        with pytest.raises(InputError, match="Choose another --out"):
            check_writable(tmp_path / bad)


def test_new_folders_take_safe_unused_names(tmp_path, monkeypatch):
    result = relay_result()
    result = replace(result, mission=replace(result.mission, name="../a b"))
    monkeypatch.chdir(tmp_path)
    assert [str(write_new_folder(result)) for _ in range(2)] == ["plan-a-b-gsesh-1", "plan-a-b-gsesh-2"]
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir(tmp_path / "gone")
    (tmp_path / "gone").rmdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert write_new_folder(result) == tmp_path / "plan-a-b-gsesh-3"


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("summary.json", '"format": 1', '"format": 2', "Upgrade oecplan"),
        ("summary.json", '"format": 1,', "", "not a plan folder"),
        ("summary.json", '"feasible"', '"great"', "status"),
        ("summary.json", '"processed_in_orbit": 4', '"processed_in_orbit": 5', "processed_in_orbit"),
        ("routes.csv", "2,0,1,0,downlink,S1", "2,0,1,0,downlink,S9", "routes.csv.*S9"),
        ("routes.csv", "2,0,1,0,downlink", "2,0,7,0,downlink", "routes.csv.*route 2"),
        ("routes.csv", "2,0,1,0,downlink", "2,0,1,soon,downlink", "routes.csv.*soon"),
        ("routes.csv", "2,0,1,0,downlink", "2,0,1,0,drop", "routes.csv.*drop"),
        ("routes.csv", "2,0,1,0,downlink", "2,0,1,1,downlink", "verif"),
        ("rejected.csv", "1,1,no_contact\n", "", "verif"),
        ("edits.csv", "1000.5", "100", "verif"),
        ("edits.csv", "memory_mb,1", "memory_mb,9", "edits.csv.*cycle"),
        ("edits.csv", "memory_mb", "colour", "edits.csv.*colour"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, name, old, new, message):
    write_folder(relay_result(edits=EDITS), tmp_path)
    text = (tmp_path / name).read_text()
    assert old in text
    (tmp_path / name).write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_folder(tmp_path)


@pytest.mark.parametrize("summary", ["", "{,}", None])
def test_a_damaged_folder_is_not_taken_for_the_id_of_a_stored_plan(tmp_path, monkeypatch, summary):
    monkeypatch.chdir(tmp_path)
    write_folder(relay_result(), "mine")
    (tmp_path / "mine/summary.json").unlink()
    if summary is not None:
        (tmp_path / "mine/summary.json").write_text(summary)
    with pytest.raises(InputError, match=r"mine is not a plan folder: it has no readable summary\.json"):
        open_result("mine")
