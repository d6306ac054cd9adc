"""Horizon masks: the ways to give one, and all that carries it along."""

import json

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.planner.choose.run import choose
from oecplan.planner.run import plan_scenario
from oecplan.planner.sweep.points import list_points
from oecplan.planner.sweep.task import Options
from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.build import geometry_key
from oecplan.scenario.doubts import doubt_scenario
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission, load_scenario
from tests.support.equality import assert_same_result
from tests.support.replanning import planned, replanned
from tests.support.scenarios import WEST, over_the_equator

QUITO = {"name": "Quito", "lat_deg": 0, "lon_deg": 30}
RIDGE = [(0.0, 2.0), (90.0, 2.0), (270.0, 30.5)]
TABLE = "azimuth_deg,elevation_deg\n0,2\n90,2\n270,30.5\n"


def scenario(folder, stations=None, **keys):
    ground = {"stations": stations or [QUITO | keys]}
    return over_the_equator(folder, ground=ground, services={"regions": [WEST], "per_second": 0.02})


def mask_of(path, *overrides):
    (site,) = load_scenario(path, overrides, held := HeldWarnings()).ground.stations
    assert held.warnings == []
    return site.horizon_mask


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        "Survey of the site\r\n\r\nEl;Az\r\n30,5;270\r\n2;90\r\n2;0\r\n",
        "# from the roof\nAzimuth (rad),Horizon\n0,2\n1.5707963267948966,2\n4.71238898038469,30.5\n",
        "Azimuth (°),Elevation (°)\n-90,30.5\n0,2\n90,2\n",
        "Az,Alt\n0,2\n90,2\n270,30.5\n",
        "Name,Azimuth angle (deg),Elevation angle (deg)\nQuito,0,2\nQuito,90,2\nQuito,270,30.5\n",
        "station,az,el\nQuito,0,2\nQuito,90,2\nQuito,270,30.5\n",
    ],
)
def test_a_table(tmp_path, table):
    (tmp_path / "ridge.csv").write_text(table, encoding="utf-8")
    assert mask_of(scenario(tmp_path, horizon_mask="ridge.csv")) == RIDGE


def test_a_misspelt_row_is_pointed_out(tmp_path):
    (tmp_path / "m.csv").write_text("station,az,el\nQuito,0,2\nQUITO,90,40\n")
    load_scenario(scenario(tmp_path, horizon_mask="m.csv"), progress=(held := HeldWarnings()))
    assert "the rows for 'QUITO' are not used" in held.warnings[0]


def as_feature(**properties):
    point = {"type": "Point", "coordinates": [30, 0]}
    return json.dumps({"type": "Feature", "geometry": point, "properties": {"name": "Quito"} | properties})


def with_station_file(folder, text):
    (folder / "sites/masks").mkdir(parents=True)
    (folder / "sites/masks/ridge.csv").write_text(TABLE)
    (folder / "sites/list").write_text(text)
    return scenario(folder, "sites/list")


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon,mask,Horizon mask\nQuito,0,30,-1.5,masks/ridge.csv\n",
        "name;lat;lon;Min. elevation;Mask file\nQuito;0;30;-1,5;masks\\ridge.csv\n",
        as_feature(minElevation=-1.5, horizonMask="masks/ridge.csv"),
        as_feature(min_horizon="-1.5", horizon_mask=RIDGE),
        json.dumps([QUITO | {"min_elevation_deg": -1.5, "horizon_mask": "masks/ridge.csv"}]),
        '<kml><Placemark><name>Quito</name><ExtendedData><Data name="mask"><value>-1.5</value></Data>'
        '<Data name="horizon_mask"><value>masks/ridge.csv</value></Data></ExtendedData>'
        "<Point><coordinates>30,0</coordinates></Point></Placemark></kml>",
    ],
)
def test_a_station_file_gives_both_masks(tmp_path, text):
    path = with_station_file(tmp_path, text)
    assert mask_of(path) == RIDGE
    (site,) = load_scenario(path, ["ground.stations.Quito.horizon_mask=[]"]).ground.stations
    assert (site.min_elevation_deg, site.horizon_mask) == (-1.5, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon,horizon_mask\nQuito,0,30,ridge.csv", "line 2: horizon_mask names .*sites.ridge.csv"),
        (as_feature(horizon_mask=[[1]]), r"feature 1: horizon_mask is \[\[1\]\]: \[1\] is not two numbers"),
        (as_feature(horizon_mask=RIDGE, mask_file="a"), "feature 1: horizon_mask is given twice"),
    ],
)
def test_bad_masks_in_a_station_file(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_scenario(with_station_file(tmp_path, text))


@pytest.mark.parametrize("text", ["name,lat,lon,horizon_mask\nQuito,0,30,10", as_feature(horizon_mask=7.5)])
def test_a_number_is_no_horizon_mask(tmp_path, text):
    (site,) = load_scenario(with_station_file(tmp_path, text), progress=(held := HeldWarnings())).ground.stations
    assert site.horizon_mask == [] and held.warnings[0].endswith("Did you mean min_elevation_deg?")


@pytest.mark.parametrize(
    ("given", "arranged"),
    [
        ([[350, 0], [350, 30], [10, 30], [10, 0]], [(10, 30), (10, 0), (350, 0), (350, 30)]),
        ([[-180, 7], [0, 1], [180, 3]], [(0, 1), (180, 3), (180, 7)]),
        ([[0, 1], [180, 2], [360, 3]], [(0, 1), (180, 2), (360, 3)]),
    ],
)
def test_walls_keep_their_sides(tmp_path, given, arranged):
    assert mask_of(scenario(tmp_path, horizon_mask=given)) == arranged
    assert mask_of(scenario(tmp_path, horizon_mask=arranged)) == arranged


def test_set_gives_changes_and_removes_a_mask(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "here/ridge.csv").write_text(TABLE)
    monkeypatch.chdir(tmp_path / "here")
    path, key = scenario(tmp_path, horizon_mask=[[0, 9]]), "ground.stations.Quito.horizon_mask="
    assert mask_of(path, key + "ridge.csv") == mask_of(path, key + json.dumps(RIDGE)) == RIDGE
    assert mask_of(path, key + "[]") == []
    assert geometry_key(load_scenario(path)) != geometry_key(load_scenario(path, [key + "[[0, 8]]"]))
    with pytest.raises(InputError, match=r"--set: ground.stations\[0\].horizon_mask names .* the working folder"):
        load_scenario(path, [key + "absent.csv"])


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        (5, "write a file name in quotes, or pairs"),
        ([0, 5], "0 is not two numbers"),
        ([[0, 5, 1]], "is not two numbers"),
        ([[0, True]], "is not two numbers"),
        ([[5, 180]], "the elevation of .* the azimuth comes first"),
        ([[float("nan"), 1]], "the azimuth of"),
        ([[270, 0], [180, 0], [180, 9], [90, 9]], "azimuth 180 has two elevations, 0 and 9; .* clockwise"),
        ("az,el\n0,1\n90,2\n0,3\n", "m.csv, line 4: the azimuth 0 has two elevations"),
        ("az,el\n0,1\n400,2\n", "m.csv, line 3: azimuth_deg is 400, but must be at most 360"),
        ("az,el\n0,1\n90,\n", "m.csv, line 3: elevation_deg is empty"),
        ("az,el\n", "m.csv: the mask has no rows"),
        ("0,1\n90,2\n", "m.csv: .*azimuth_deg, elevation_deg"),
        ("az el\n0 1\n90 2\n", "m.csv: its columns are separated by spaces"),
        ("stk.v.11.0\nBEGIN AzElMask\n", "m.csv: this is an STK file"),
        ("name,az,el\nLima,0,1\nCusco,9,1\n", "m.csv: no row is for the station 'Quito'"),
        ("station,az,el\nQuitto,0,1\n", "m.csv: no row is for the station 'Quito'.* Did you mean 'Quitto'"),
        ("station,az,el\nQuito,0,1\n,90,1\n", "m.csv, line 3: station is ''"),
        pytest.param("az,el\n" + "0,1\n" * 10_001, "line 10002: .* at most 10,000 points", id="too many"),
    ],
)
def test_bad_masks(tmp_path, mask, message):
    (tmp_path / "m.csv").write_text(str(mask))
    with pytest.raises(InputError, match=message):
        load_scenario(scenario(tmp_path, horizon_mask="m.csv" if isinstance(mask, str) else mask))


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"min_elevation_deg": -1}, None),
        ({"min_elevation_deg": -3, "alt_m": 5000}, None),
        ({"min_elevation_deg": -4, "alt_m": 5000}, "to -4°, but from 5,000 m the Earth hides all below -2.3°"),
        ({"min_elevation_deg": -90, "horizon_mask": [[0, 0], [180, 9]]}, None),
        ({"horizon_mask": [[80, 20], [100, 20]]}, "from the azimuth 100° clockwise to 80°"),
        ({"horizon_mask": [[80, 0], [90, 20], [100, 0]]}, None),
        ({"horizon_mask": [[0, 9], [90, 20], [360, 9]]}, None),
    ],
)
def test_doubtful_masks(tmp_path, keys, doubt):
    found = doubt_scenario(load_mission(scenario(tmp_path, **keys)))
    assert [doubt in each for each in found] == [True] * bool(doubt)


def test_a_plan_folder_keeps_masks(tmp_path):
    wall = [[0, 1 / 3], [12.345, 1 / 3], [12.345, 40], [360, -1]]
    sites = [QUITO | {"horizon_mask": RIDGE}, QUITO | {"name": "plain"}]
    sites += [QUITO | {"name": name, "horizon_mask": wall} for name in ("# 1", "=A1", "Total", "1,5")]
    result = plan_scenario(scenario(tmp_path, sites), planner="gsesh", use_db=False, progress=HeldWarnings()).result
    assert {len(each.mask_azimuths_deg) for each in result.mission.stations} == {0, 3, 4}
    write_folder(result, tmp_path / "out")
    again = read_folder(tmp_path / "out").mission
    assert (again.stations, again.fingerprint()) == (result.mission.stations, result.mission.fingerprint())


def with_a_new_wall(folder):
    """A plan that takes over at 500 s, when a wall goes up east of a station that the satellite is about to cross."""
    old = planned(load_mission(scenario(folder, horizon_mask=RIDGE)), "gsesh")
    walled = load_mission(scenario(folder, horizon_mask=[[0, 90], [180, 90], [180, 0], [360, 0]]))
    return old, replanned(walled, old, 500, "gsesh")


def test_replanning_keeps_the_old_mask_for_the_past(tmp_path):
    old, new = with_a_new_wall(tmp_path)
    assert new.mission.contacts.start_s.min() == old.mission.contacts.start_s.min()
    assert new.mission.contacts.end_s.max() == pytest.approx(30 * 17.857, abs=0.1)  # overhead
    write_folder(new, tmp_path / "out")
    (era,) = read_folder(tmp_path / "out").plan.past.eras
    assert era.stations == old.mission.stations


def test_the_stored_graph_keeps_masks(tmp_path, store):
    stored, _ = store.import_plan(with_a_new_wall(tmp_path)[1])
    again = store.load_result(stored.plan_id)
    assert_same_result(again, stored)
    assert again.mission.stations[0].mask_elevations_deg == (90, 90, 0, 0)


def test_choose_avoids_a_walled_station(tmp_path):
    sites = [QUITO | {"horizon_mask": [[0, 90], [360, 90]]}, QUITO | {"name": "Ridge", "horizon_mask": RIDGE}]
    choice = choose(scenario(tmp_path, sites), stations=1, jobs=1, use_db=False, progress=HeldWarnings())
    assert [(each.name, each.mask_azimuths_deg) for each in choice.result.mission.stations] == [("Ridge", (0, 90, 270))]


def test_a_sweep_notices_a_changed_table(tmp_path):
    path, fingerprints = scenario(tmp_path, horizon_mask="m.csv"), []
    for table in (TABLE, TABLE.replace(",", ";"), TABLE + "300,7"):
        (tmp_path / "m.csv").write_text(table)
        (point,) = list_points(path, [], ["gsesh"], [], Options(), HeldWarnings())
        fingerprints.append(point.fingerprint)
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]
