import json

import pytest

from oecplan.core.progress import OecplanWarning
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.places.stations import read_stations

pytestmark = pytest.mark.filterwarnings("error")

SITES = [
    {"name": "Tromsø", "lat_deg": 69.662, "lon_deg": 18.94, "alt_m": 130, "min_elevation_deg": 0},
    {"name": "Kourou", "lat_deg": 5.251, "lon_deg": -52.805},
]
CSV = "name,lat,lon,alt_m,mask\nTromsø,69.662,18.94,130,0\nKourou,5.251,-52.805,,\n"


def point(*coordinates, **properties):
    return {"type": "Feature", "geometry": {"type": "Point", "coordinates": coordinates}, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "sites.txt").write_bytes(text.encode(encoding))
        return read_stations(tmp_path / "sites.txt")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        CSV,
        "[Draft] Our sites\r\n\r\nStation;Longitude (°);LATITUDE;Height (m);Min. elevation\r\n"
        "Tromsø;18,94;69,662;130;0\r\n;;;;\r\nKourou;-52,805;5,251\r\n",
        collection(point(18.94, 69.662, 130, name="Tromsø", mask=0), point(-52.805, 5.251, name="Kourou", owner="x")),
        collection(
            point(18.94, 69.662, 0, Name="Tromsø ", altitude="130", minElevation=0),
            point(-52.805, 5.251, alt=None) | {"id": "Kourou"},
        ),
    ],
)
def test_every_form_gives_the_same_stations(read, text, encoding):
    assert read(text, encoding) == SITES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV + "A,95,0", "line 4: lat_deg is 95"),
        (CSV + "A,NaN,0", "line 4: lat_deg is 'NaN'"),
        (CSV + "A,,0", "line 4: lat_deg is empty"),
        (CSV + "Total,74.913,-33.865,130,0", "line 4: 'Total' looks like a spreadsheet's summary"),
        (CSV + ",1,0", "line 4: name"),
        (CSV + "A,1,0,0,90", "line 4: min_elevation_deg is 90.0, but must be less than 90"),
        (CSV + "Kourou,1,0", "line 4: 'Kourou' also names the station of line 3"),
        ("name,lat\nA,1", "line 1: the header has no lon_deg"),
        ("name,lat,lon\n", "no stations"),
        ("<html>Not found</html>", "no header"),
        (collection(), "no stations"),
        (collection(point(35, 139, name="A")), "feature 1: .* swapped"),
        (collection(point(500_000, 7e6, name="A")), "feature 1: .* projected"),
        (collection(point(0, float("nan"), name="A")), "feature 1: .* not on the Earth"),
        (collection(point("1", "2", name="A")), "feature 1: .* not a position"),
        (collection(point(1, 2, 3, name="A", alt=4)), "feature 1: alt_m is given as both 3.0 and 4.0"),
        (collection(point(1, 2, name="A", alt="4 kg")), "feature 1: alt_m is '4 kg', whose unit"),
        (collection(point(1, 2, name="A", alt=1e5)), "feature 1: alt_m is 100000.0"),
        (collection(point(1, 2, name="A\x1b")), "feature 1: .* control characters"),
        (collection(point(1, 2, name="A"), point() | {"geometry": None}), "feature 2: .* no geometry"),
        ('{\n"features": [,]}', "line 2: not valid JSON"),
        ('{"features": [1], "features": []}', "two values for 'features'"),
        ("// sites\n" + collection(), "line 1: not valid JSON"),
        (collection(point(float("inf"), 0, name="A")), "feature 1: .* not on the Earth"),
        ('{"error": 404}', "not GeoJSON"),
    ],
)
def test_errors_name_the_file_the_place_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"sites.txt.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message", "names"),
    [
        (CSV + "Kourou,5.251,-52.805", "line 4: 'Kourou' repeats line 3", ["Tromsø", "Kourou"]),
        ("name,lat,lon,elevation\nA,1,2,3", "'elevation', is not used", ["A"]),
        (collection(point(1, 2, name="A", elevation=3)), "'elevation' is not used", ["A"]),
        (collection(point(1, 2)), "no name", ["Station 1"]),
    ],
)
def test_nothing_is_passed_over_in_silence(read, text, message, names):
    with pytest.warns(OecplanWarning, match=message):
        assert [site["name"] for site in read(text)] == names


def test_a_mask_of_its_own_wins_over_the_scenarios(tmp_path):
    (tmp_path / "sites.csv").write_text(CSV, encoding="utf-8")
    mission = load_mission("paper-small", [f"ground.stations={tmp_path / 'sites.csv'}"])
    assert {station.name: station.min_elevation_deg for station in mission.stations} == {"Tromsø": 0, "Kourou": 5}


@pytest.mark.parametrize(("name", "count"), [("aws", 12), ("ksat", 36)])
def test_real_networks(name, count, fetched):
    sites = read_stations(fetched(f"stations/{name}.geojson"))
    assert len(sites) == count
    assert {"name": "Punta Arenas", "lat_deg": -52.94, "lon_deg": -70.87} in sites


@pytest.mark.parametrize(
    "text",
    [
        "Name;Lat;Lon;Price (per min);Carbon (g/kWh)\nOslo;59,9;10,7;2,5;28\nBergen;60,4;5,3;;\n",
        '{"type": "FeatureCollection", "features": ['
        '{"type": "Feature", "geometry": {"type": "Point", "coordinates": [10.7, 59.9]},'
        ' "properties": {"name": "Oslo", "pricePerMin": "2.5", "carbon_g_per_kWh": 28}},'
        '{"type": "Feature", "geometry": {"type": "Point", "coordinates": [5.3, 60.4]},'
        ' "properties": {"name": "Bergen", "pricePerMin": null}}]}',
    ],
)
def test_a_station_has_its_own_price_and_intensity_or_those_of_the_ground(tmp_path, text):
    (path := tmp_path / "sites").write_text(text)
    mission = load_mission("paper-small", [f"ground.stations={path}", "ground.price_per_min=9"])
    assert [(each.price_per_min, each.carbon_g_per_kwh) for each in mission.stations] == [(9, None), (2.5, 28)]
