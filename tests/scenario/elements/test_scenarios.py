"""Ephemerides and several files, from the scenario's keys to a plan."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tomli_w

from oecplan.planner.run import plan_scenario
from oecplan.planner.sweep.grid import parse_axis
from oecplan.planner.sweep.points import list_points
from oecplan.planner.sweep.run import run_sweep
from oecplan.planner.sweep.task import Options
from oecplan.report.files import write_folder
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission, load_scenario
from oecplan.scenario.template import write_template
from tests.support.elements import EPOCH, tle
from tests.support.ephemerides import header, kvn, segment, states, xml
from tests.support.replanning import planned, replanned

OWL = tle("OWL", "70002", anomaly=280, motion=14.5)
FILES = ["kite-9.oem", "kite-10.oem", "owl.xml"]


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    """Two satellites, in a folder of ephemerides and as TLEs."""
    (folder := tmp_path / "[mission]" / "oem").mkdir(parents=True)
    texts = kvn(states()[:61]), kvn(states()[60:]), xml(states("ITRF", text=OWL), OBJECT_NAME="OWL", REF_FRAME="ITRF")
    for name, text in zip(FILES, texts, strict=True):
        (folder / name).write_text(text)
    (folder / ".trash").mkdir()
    for name in ".hidden", "Thumbs.db", "owl.xml~", ".trash/old-1.oem":
        (folder / name).write_text("no orbit")
    (folder.parent / "both.tle").write_text(tle() + OWL)
    monkeypatch.chdir(folder.parent)
    sections = {
        "time": {"cycles": 12},
        "constellation": {"elements": "oem"},
        "satellite": {"battery_wh": 20},
        "links": {"isl_range_km": 800},  # KITE catches up with OWL
        "ground": {
            "stations": [
                {"name": "north", "lat_deg": 85, "lon_deg": 0},
                {"name": "south", "lat_deg": -85, "lon_deg": 0},
            ]
        },
        "services": {"regions": [{"bbox": [-180, 0, 180, 5]}], "deadline_cycles": 3},
    }
    (path := folder.parent / "case.toml").write_text(tomli_w.dumps(sections))
    return path


def test_ephemerides_give_the_mission_of_their_tles(scenario):
    ours, theirs = load_mission(scenario), load_mission(scenario, ["constellation.elements=both.tle"])
    assert (ours.horizon, ours.satellites) == (theirs.horizon, theirs.satellites)
    assert ours.contacts.downlink.sum() == 4
    assert ours.contacts.start_s[~ours.contacts.downlink].min() > 0
    assert ours.contacts.start_s == pytest.approx(theirs.contacts.start_s, abs=0.1)
    assert ours.contacts.end_s == pytest.approx(theirs.contacts.end_s, abs=0.1)
    assert ours.groups.count.tolist() == theirs.groups.count.tolist() != []
    assert ours.sunlit_s == pytest.approx(theirs.sunlit_s, abs=0.01)
    assert ours.sunlit_s.min() == 0
    assert ours.geography.lat_deg == pytest.approx(theirs.geography.lat_deg, abs=0.011)


@pytest.mark.parametrize(
    "value", ["oem", "oem/*", "o?m/*.*", '["oem/kite-*.oem", "oem/owl.xml"]', '["oem/kite-9.oem", "oem"]', "**/*-*.oem"]
)
def test_lists_folders_and_patterns(scenario, value):
    files = load_scenario(scenario, [f"constellation.elements={value}"]).constellation.element_files
    assert files == [scenario.parent / "oem" / name for name in FILES[: 2 if "**" in value else 3]]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("[]", "name at least one file"),
        ('["oem", 3]', "write a file name"),
        ('["oem", "absent.oem"]', r"absent\.oem', which does not exist"),
        ("oem/*.sp3", "no file fits this pattern"),
        ("what?/absent.oem", r"absent\.oem', which does not exist"),
        ("empty", "this folder holds no files"),
        (".", r"case\.toml: this is not orbital data.* use a pattern"),
    ],
)
def test_wrong_names_of_files(scenario, value, message):
    Path("empty").mkdir()
    Path("what?").mkdir()
    with pytest.raises(InputError, match=message):
        load_mission(scenario, [f"constellation.elements={value}"])


@pytest.mark.parametrize(
    ("name", "value"),
    [("[2026]", None), ("a[1].tle", None), ("b*.tle", None), ("bot?.tle", None), ("a[1].tle", "a[1]*")],
)
def test_signs_in_the_name_of_a_file_are_its_own(scenario, name, value):
    Path(name).write_text(OWL)
    Path("a1.tle").write_text(OWL)
    files = load_scenario(scenario, [f"constellation.elements={value or name}"]).constellation.element_files
    assert files == [scenario.parent / name]


def test_a_sweep_plans_ephemerides_as_it_does_their_tles(scenario):
    sweep = run_sweep(scenario, ["constellation.elements=oem,both.tle"], "sweep", planners=["ag"], jobs=1)
    ours, theirs = sweep.rows()
    assert ours["delivered"] == theirs["delivered"] > 0


def test_a_stored_plan_needs_its_ephemerides_no_more(scenario, store):
    result, _ = store.import_plan(planned(load_mission(scenario, ["time.cycles=3"]), "ag"))
    shutil.rmtree("oem")
    stored = store.load_mission("case")
    assert stored.fingerprint() == result.mission.fingerprint()
    assert np.array_equal(stored.geography.lat_deg, result.mission.geography.lat_deg)


def test_a_sweep_notices_a_changed_or_added_file(scenario, log):
    def fingerprint():
        (point,) = list_points(scenario, [parse_axis("satellite.alpha=1")], ["ag"], [], Options(), log)
        return point.fingerprint

    seen = [fingerprint(), fingerprint()]
    for name in "kite-9.oem", "new.oem":
        Path("oem", name).write_text(kvn(states()))
        seen.append(fingerprint())
    assert seen[0] == seen[1]
    assert len(set(seen)) == 3


def test_a_newer_ephemeris_is_replanned_from_the_old_start(scenario):
    old = planned(load_mission(scenario), "ag")
    ahead = states(first_s=3600, text=tle(anomaly=270.03))  # by half a second
    Path("oem/newer.oem").write_text(header("2026-02-01T12:30:00") + segment(ahead))
    new = replanned(scenario, old, 3600, "ag").mission
    assert new.horizon.start == EPOCH
    passes_s = [np.sort(each.contacts.start_s[each.contacts.downlink]) for each in (old.mission, new)]
    assert np.sort(passes_s[0] - passes_s[1])[[0, -1]] == pytest.approx([0, 0.49], abs=0.02)


def test_init_fits_the_plan_to_the_ephemerides(scenario, log):
    write_template(Path("new.toml"), [Path("oem/kite*"), Path("oem/owl.xml")], regions=["Italy"], progress=log)
    written = load_scenario("new.toml")
    assert (written.time.cycles, [file.name for file in written.constellation.element_files]) == (12, FILES)


def test_init_excludes_a_satellite_whose_elements_are_bad(scenario, log):
    Path("both.tle").write_text(tle() + OWL.replace("97.5", "97.6"))
    write_template(Path("new.toml"), Path("both.tle"), regions=["Italy"], progress=log)
    assert ["checksum" in warning and "excludes OWL" in warning for warning in log.warnings] == [True]
    assert list(load_scenario("new.toml").constellation.exclude) == ["OWL"]


def test_the_iss_is_planned_across_its_reboost(scenario, fetched, log):
    overrides = [
        f"constellation.elements={json.dumps(str(fetched('oem/iss.txt')))}",
        "time.start=2023-03-30T16:00:00Z",  # the burn lasts from 16:48:00 to 17:06:43
        "ground.stations.north.lat_deg=45",
    ]
    mission = load_mission(scenario, overrides, log)
    result = plan_scenario(mission, planner="ag", use_db=False).result
    assert result.summary()["delivered"] > 0
    assert not log.warnings
    write_folder(result, "plan")
    assert load_mission("plan").fingerprint() == mission.fingerprint()
