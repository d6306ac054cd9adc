"""Station files as operators have them."""

import json
import zipfile

import pytest

from oecplan.core.progress import HeldWarnings, OecplanWarning
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.places.stations import read_stations

pytestmark = pytest.mark.filterwarnings("error")

SOUTH = {"name": "South", "lat_deg": -33.15, "lon_deg": -70.67}
PLAIN = {"name": "South", "lat": -33.15, "lon": -70.67}
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>South</name>{}
<Point><coordinates>-70.67,-33.15,0</coordinates></Point></Placemark></kml>"""
TLE = """DEMO
1 43210U 18020A   26117.25000000  .00001000  00000-0  50000-4 0  9995
2 43210  97.5000 120.0000 0010000  90.0000 270.0000 15.10000000123457
"""
SCENARIO = """
time.cycles = 144
constellation.elements = "sat.tle"
ground.stations = "sites.txt"
services.regions = [{ bbox = [0, 30, 40, 60], per_second = 0.01 }]
"""


def feature(lon_deg=-70.67, lat_deg=-33.15, **properties):
    geometry = {"type": "Point", "coordinates": [lon_deg, lat_deg]}
    return {"type": "Feature", "properties": {"name": "South"} | properties, "geometry": geometry}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "sites.txt").write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return read_stations(tmp_path / "sites.txt")

    return read


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon\nSouth,33°09'00\"S,70°40'12\"W\n",
        'name,lat,lon\nSouth,"33°09\'00""S","70°40\'12""W"\n',
        "name,lat,lon\nSouth,33.15 S,70.67 W\n",
        "name;Latitude (DMS);Longitude (DMS)\nSouth;-33 09 00;-70 40,2\n",
        "name,Latitude (°S),Longitude (deg W)\nSouth,33.15,70°40'12\"\n",
        "name,Latitude (°N),Longitude (E/W)\nSouth,-33.15,70.67W\n",
        "name,lat,N/S,lon,E/W\nSouth,33.15,S,-70.67,West\n",
        "name,lat_deg,lat_min,lat_dir,lon_d,lon_m,lon_s\nSouth,33,9,S,-70,40,12\n",
        "name,lat,Hemisphere,lon,Hemisphere\nSouth,33.15,Southern,70.67 W,W\n",
        "lat,min,dir,lon,min,sec,dir,name\n33,9,S,70.0,40,12,W,South\n",
        "lat,,lon,,name\n33.15,S,70.67,W,South\n",
        "name,Lat S,Long W\nSouth,33.15,70.67\n",
        "name,Station latitude (N+/S-),lon_dec\nSouth,-33.15,-70.67\n",
        "X,Y,id\n-70.67,-33.15,South\n",
        [PLAIN],
        PLAIN,
        [{"Station": "South", "Latitude": "33°09'S", "Longitude": "-70.67", "Altitude": None}],
        {"count": 1, "meta": {"version": 2}, "data": {"stations": [PLAIN]}},
        {"South": {"x": -70.67, "y": -33.15}},
        {"stations": {"South": {"lat": -33.15, "lng": -70.67}}},
        {"South": {"location": {"lat": -33.15, "lon": -70.67}}, "version": 1},
        {"name": {"0": "South"}, "lat": {"0": -33.15}, "lon": {"0": -70.67}, "alt": {"0": float("nan")}},
        feature(name=None, site="South", station="Dish 1"),
        [{"name": "South", "location": {"latitude": -33.15, "longitude": -70.67}}],
        feature(lat=-33.15, lon=289.33, fid=3, owner="us", **{"stroke-width": 2}),
        KML.format(""),
    ],
)
def test_every_form_of_one_station(read, content):
    assert [{"alt_m": 0} | site for site in read(content)] == [{"alt_m": 0} | SOUTH]


def test_json_lines(read):
    text = f"{json.dumps(PLAIN)}\n\n{json.dumps(PLAIN | {'name': 'B'})}\n"
    assert read(text) == [SOUTH, SOUTH | {"name": "B"}]


def test_properties_take_units_as_headings_do(read, tmp_path):
    properties = {"Altitude (ft)": 1000, "setup": "2 min", "minHorizon": "7°30'", "price_per_hour": 90}
    expected = [SOUTH | {"alt_m": 304.8, "setup_s": 120, "min_elevation_deg": 7.5, "price_per_min": 1.5}]
    assert read(feature(**properties)) == read([PLAIN | properties]) == expected
    data = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in properties.items())
    with zipfile.ZipFile(tmp_path / "sites.kmz", "w") as archive:
        archive.writestr("doc.kml", KML.format(f"<ExtendedData>{data}</ExtendedData>"))
    assert read_stations(tmp_path / "sites.kmz") == expected


def test_an_altitude_may_have_its_unit_beside_it_or_repeat_the_points(read):
    assert read([PLAIN | {"alt": 1000, "alt_unit": "ft"}]) == [SOUTH | {"alt_m": 304.8}]
    both = feature(alt_ft=984)
    both["geometry"]["coordinates"].append(300)
    assert read(both) == [SOUTH | {"alt_m": 300}]


def test_bounds_are_no_minutes(read):
    with pytest.warns(OecplanWarning, match="is not used"):
        assert read("name,lat,lat_min,lat_max,lon\nA,33,32,34,0\n")[0]["lat_deg"] == 33


def test_a_point_in_a_coordinate_is_a_decimal_one(read):
    site = {"name": "North", "lat_deg": 67.857, "lon_deg": 20.964}
    assert read("name;lat;lon;alt_m\nNorth;67.857;20.964;400,5\n") == [site | {"alt_m": 400.5}]
    assert read("name;lat;lon;alt_m\nNorth;67.857;20.964;1.200\n") == [site | {"alt_m": 1.2}]
    assert read("name;lat;lon;alt_m\nNorth;67,857;20,964;1.200\n") == [site | {"alt_m": 1200}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,site,lat,lon\nSouth,Chile,-33.15,-70.67\n", "'site', is not used. name is taken from 'name'"),
        ("site,station,lat,lon\nChile,South,-33.15,-70.67\n", "'site', is not used"),
        ("name,lat,lon,X (m),Y (m)\nSouth,-33.15,-70.67,344000,6330000\n", r"\(m\)', is not used"),
        ("name,lat,lon,Elevation (deg)\nSouth,-33.15,-70.67,5\n", "is not used. Did you mean min_elevation_deg"),
        (feature(horizon_limit="low"), "property 'horizon_limit' is not used. Did you mean"),
        ("name,lat,lon,lat_min,lon_ref\nSouth,-33.15,-70.67,9,WGS84\n", "'(lat_min|lon_ref)', is not used"),
        ("name,lon,lat,band\nSouth,-70.67,-33.15,N\n", "'band', is not used"),
        ("name,,lat,lon\nSouth,5,-33.15,-70.67\n", "column 2, which holds '5', has no heading"),
        (feature(setup="manual"), "property 'setup' is not used"),
        (feature(link="100 Mbps"), "property 'link' is not used"),
        (feature(settings={"min_elevation": 10}), "property 'settings' is not used"),
        ({"min_elevation": 10, "stations": [PLAIN]}, "'min_elevation' is not used, as it is outside the stations"),
        (feature(threshold=5), "property 'threshold' is not used"),
        (feature(setup=5), "property 'setup' is not used. Did you mean setup_s"),
        (feature(lat=-70.67), "a property gives lat_deg as -70.67, but the Point's -33.15 is used"),
        ([PLAIN | {"owner": "us"}], "key 'owner' is not used"),
        ([PLAIN | {"id": 4}], "key 'id' is not used, as another gives name"),
    ],
)
def test_what_is_not_used_is_pointed_out(read, content, message):
    with pytest.warns(OecplanWarning, match=message):
        assert read(content) == [SOUTH]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,lat,lon\nA,70.67 W,33.15 S\n", "line 2: .* may be swapped"),
        ("name,lat,lon\nA,139.7,35.7\n", "line 2: .* may be swapped"),
        ("name,lat,lon\nA,33.15 X,0\n", "line 2: .* -33.15, 33.15 S or"),
        ("name,lat,Lon (W)\nA,0,-70\n", "line 2: .* negative under a heading that says W"),
        ("name,lat,Lon (-W)\nA,0,70\n", "line 1: .* not known"),
        ("name,Lat (DMS),lon\nA,33.0900,0\n", "line 2: .* may be degrees, or hold minutes"),
        ("name,lat,lat_dir,lon\nA,-33,N,0\n", "line 2: .* both a sign and a hemisphere"),
        ("name,X,Y\nA,344000,6330000\n", "line 2: .* not in degrees.*EPSG:4326"),
        ("name;lat;lon;alt_m\nA;1,5;2,5;12.500\n", "line 2: .* means 12500 .* use one mark"),
        ("name;lat;lon;alt_m\nA;67.857;20.964;1,200\n", "line 2: .* may mean 1.2 or 1200"),
        (feature(alt_yd=3), "feature 1: 'alt_yd' has the unit 'yd'"),
        ([PLAIN, {"name": "B", "lat": 1, "lon": None}], "station 2: it has no lon_deg"),
        (feature(alt_foo=3), "feature 1: 'alt_foo' has the unit 'foo'"),
        ([{"name": "A", "x": 344000, "y": 6330000}], "station 1: .* not in degrees.*EPSG:4326"),
        ({"name": "Net", "centre": {"lat": 0, "lon": 0}, "stations": [PLAIN]}, "2 lists of places"),
        ({"A": {"lat": 1, "lon": 2}, "B": {"lon": 2}}, "station 2: it has no lat_deg"),
        ([PLAIN, *[5] * 10_000], "10,001 stations are over the limit"),  # before any is read
        ([PLAIN, 5], "station 2: 5 is not an object"),
        ([PLAIN | {"lat": True}], "station 1: lat_deg is True"),
        ([PLAIN | {"lat": 95}], "station 1: lat_deg is 95"),
        ([PLAIN | {"latitude": 3}], "station 1: lat_deg is given twice, as -33.15 and 3.0"),
        ({"stations": [PLAIN], "targets": [PLAIN]}, "2 lists of places"),
        ([{"name": "A", "coordinates": [1, 2]}], "name, lat and lon"),
        ([["A", 1, 2]], "name, lat and lon"),
    ],
)
def test_errors_name_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"sites.txt.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("text", "passes"),  # by Skyfield
    [
        ("name,lat,lon\nNorth,78.2,15.4\n# South,-72.0,2.5\n", 13),
        (KML.format("").replace("-70.67,-33.15", "15.4,78.2"), 13),
        (json.dumps(feature(15.4, 60.2, min_horizon=30)), 3),
    ],
)
def test_a_day_of_passes(tmp_path, text, passes):
    for name, content in {"sat.tle": TLE, "scenario.toml": SCENARIO, "sites.txt": text}.items():
        (tmp_path / name).write_text(content)
    mission = load_mission(tmp_path, progress=HeldWarnings())
    assert (len(mission.stations), mission.contacts.downlink.sum()) == (1, passes)
