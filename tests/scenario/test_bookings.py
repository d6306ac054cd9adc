"""The keys `setup_s` and `min_contact_s`, wherever a station's terms can be given."""

import json

import pytest

from oecplan.scenario.doubts import doubt_scenario
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.places.stations import read_stations
from oecplan.scenario.replay import mission_files


def terms(mission):
    return {each.name: (each.setup_s, each.min_contact_s) for each in mission.stations}


def test_a_station_takes_its_own_terms_or_the_usual_ones(tmp_path):
    own = ["ground.stations.Kiruna.setup_s=0", "ground.stations.Matera.min_contact_s=300"]
    mission = load_mission("paper-small", ["ground.setup_s=60", "ground.min_contact_s=120", *own])
    assert terms(mission) == {"Kiruna": (0, 120), "Matera": (60, 300), "Kourou": (60, 120)}
    for name, text in mission_files(mission).items():
        (tmp_path / name).write_text(text)
    assert load_mission(tmp_path / "scenario.toml").fingerprint() == mission.fingerprint()


def test_only_terms_above_zero_change_the_fingerprint():
    plain, zero, booked = (
        load_mission("paper-small", keys) for keys in ([], ["ground.setup_s=0"], ["ground.setup_s=9"])
    )
    assert plain.fingerprint() == zero.fingerprint() != booked.fingerprint()


@pytest.mark.parametrize("key", ["ground.setup_s", "ground.stations.Kiruna.min_contact_s"])
@pytest.mark.parametrize("value", ["-1", "1e9", "nan", "soon"])
def test_a_bad_value_names_its_key(key, value):
    with pytest.raises(InputError, match=key.rpartition(".")[2]):
        load_mission("paper-small", [f"{key}={value}"])


def test_station_files(tmp_path):
    (tmp_path / "a.csv").write_text("name,lat,lon,Set-up time (s),min_contact_s\nA,1,2,45,\nB,3,4,,120\n")
    found = [(site.get("setup_s"), site.get("min_contact_s")) for site in read_stations(tmp_path / "a.csv")]
    assert found == [(45, None), (None, 120)]
    properties = {"name": "A", "setupS": 45, "min_contact_s": "120"}
    feature = {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": [2, 1]}}
    (tmp_path / "a.geojson").write_text(json.dumps(feature))
    (site,) = read_stations(tmp_path / "a.geojson")
    assert (site["setup_s"], site["min_contact_s"]) == (45, 120)


def test_minutes_and_milliseconds_are_doubted():
    mission = load_mission("paper-small", ["ground.setup_s=60000", "ground.min_contact_s=2"])
    setup, minimum = doubt_scenario(mission)
    assert "If it is in milliseconds, write 60." in setup and "If it is in minutes, write 120." in minimum
    assert doubt_scenario(load_mission("paper-small", ["ground.setup_s=60", "ground.min_contact_s=600"])) == []
