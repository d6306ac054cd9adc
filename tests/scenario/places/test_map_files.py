import io
import json
from datetime import UTC, datetime

import openpyxl
import pytest
import shapely

from oecplan.core.progress import HeldWarnings
from oecplan.planner.sweep.points import list_points
from oecplan.planner.sweep.task import Options
from oecplan.scenario.build import geometry_key
from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.load import load_scenario
from oecplan.scenario.places.features import companions, is_map_file, read_map
from oecplan.scenario.places.regions import find_region_images, load_regions, region_names
from oecplan.scenario.products import Services
from tests.support.maps import WGS84, outline, polygon, ring, shapefile_parts, zipped
from tests.support.scenarios import over_the_equator

# Zürich has a hole, and Fiji steps over the seam.
RINGS = {"Zürich": [ring(0, 30, 40, 60), ring(10, 40, 20, 50)], "Fiji": [ring(172, -20, 190, -15)]}
ZURICH = shapely.box(0, 30, 40, 60) - shapely.box(10, 40, 20, 50)
FIJI = shapely.box(172, -20, 180, -15) | shapely.box(-180, -20, -170, -15)
WKT = {name: shapely.Polygon(rings[0], rings[1:]).wkt for name, rings in RINGS.items()}
SHAPEFILE = shapefile_parts(RINGS)
BOX = polygon(ring(0, 0, 9, 9))
IN_GRADS = {"type": "name", "properties": {"name": "EPSG:4807"}}


def kml_polygon(outer, *inner):
    def linear(points):
        return f"<LinearRing><coordinates>{' '.join(f'{x},{y},0' for x, y in points)}</coordinates></LinearRing>"

    holes = "".join(f"<innerBoundaryIs>{linear(each)}</innerBoundaryIs>" for each in inner)
    return f"<Polygon>{holes}<outerBoundaryIs>{linear(outer)}</outerBoundaryIs></Polygon>"


def kml(data, head="", names=tuple(RINGS)):
    folders = "".join(
        f"<Folder><name>{name} area</name><Placemark><name>{name}</name>{data.format(code)}"
        f"<MultiGeometry><MultiGeometry>{kml_polygon(*rings)}</MultiGeometry></MultiGeometry></Placemark></Folder>"
        for code, (name, rings) in enumerate(RINGS.items(), 1)
        if name in names
    )
    return f'{head}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'


def link(address):
    return f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"


def table(header, row):
    return header + "".join(row.format(name=name, code=code, wkt=WKT[name]) for code, name in enumerate(RINGS, 1))


def workbook():
    """With a sheet for each region, and an empty one."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for code, name in enumerate(RINGS, 1):
        sheet = book.create_sheet(name)
        for row in (["Our areas"], [], ["Name", "Code", "Outline"], [name, code, WKT[name]]):
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


DATA = '<ExtendedData><Data name="code"><value>00{}</value></Data></ExtendedData>'
DESCRIPTION = (
    "<description><![CDATA[<table><tr bgcolor='#D4E4F3'>\n<td>CODE</td>\n<td>{}</td></tr></table>]]></description>"
)
GEOJSON = json.dumps(
    [
        {"type": "Feature", "properties": {"NAME": name, "code": float(code)}, "geometry": polygon(*rings)}
        for code, (name, rings) in enumerate(RINGS.items(), 1)
    ]
)
FILES = {
    "GeoJSON": {"map": GEOJSON},
    "zipped GeoJSON": {"map": zipped({"a.geojson": GEOJSON, "about.json": "{}"})},
    "GeoJSON sequence": {"map": "".join(f"\x1e{json.dumps(each)}\n" for each in json.loads(GEOJSON))},
    "GeoJSON collections, joined": {
        "map": "\n\n".join(
            json.dumps({"type": "FeatureCollection", "features": [each]}) for each in json.loads(GEOJSON)
        )
    },
    "KML with old tags, and no heights": {
        "map": kml(DATA).replace("MultiGeometry", "MultiPolygon").replace(",0 ", ",NaN ")
    },
    "shapefile with padded notes": SHAPEFILE | {"map.prj": WGS84 + "\0", "map.cpg": "LDID/87\0"},
    "table from psql": {"map": table(" name | code | wkt\n---+---+---\n", " {name} | {code} | {wkt}\n") + "(2 rows)\n"},
    "KML": {"map": kml(DATA, "<!DOCTYPE kml>")},
    "KML from ArcGIS": {"map": kml(DESCRIPTION)},
    "KML in UTF-16": {"map": kml(DATA, '<?xml version="1.0" encoding="UTF-16"?>').encode("utf-16")},
    "KML in its declared encoding": {"map": kml(DATA, '<?xml version="1.0" encoding="cp850"?>').encode("cp850")},
    "KMZ": {"map": zipped({"doc.kml": kml(DATA), "files/icon.png": b"\0"})},
    "KMZ with a document for each layer": {
        "map": zipped(
            {"doc.kml": f"<kml>{link('layers/Z%C3%BCrich.kml')}{link('layers/Fiji.kml')}</kml>"}
            | {f"layers/{name}.kml": kml(DATA, names=[name]) for name in RINGS}
        )
    },
    "shapefile": SHAPEFILE,
    "shapefile in capitals": {name.upper(): content for name, content in SHAPEFILE.items()},
    "shapefile without an index": {name: content for name, content in SHAPEFILE.items() if name != "map.shx"},
    "shapefile with a code page": shapefile_parts(RINGS, encoding="cp850") | {"map.cpg": "OEM 850\r\n"},
    "shapefile in Latin-1": shapefile_parts(RINGS, encoding="latin-1") | {"map.cpg": "88591"},
    "shapefile with its hole first": shapefile_parts({name: rings[::-1] for name, rings in RINGS.items()}),
    "zipped shapefile": {"map": zipped(shapefile_parts(RINGS, "in/a.b") | {"__MACOSX/in/._a.b.shp": "x"})},
    "table in a workbook": {"map": workbook()},
    "table with its header in a comment": {"map": table("# name,code,wkt\n", '{name},{code},"{wkt}"\n')},
    "table from ogr2ogr": {"map": table("WKT,name,code\n", '"{wkt}",{name},{code}\n')},
    "table from QGIS's clipboard": {"map": table("wkt_geom\tname\tcode\n", "{wkt}\t{name}\t{code}\n")},
    "table from PostGIS": {"map": table("code,name,geom\n", '{code},{name},"SRID=4326;{wkt}"\n')},
    "table from a spreadsheet": {
        "map": table("Our areas;;;\n\nName;Code;Centre;Polygon (WKT)\n", "{name};{code};POINT (1 2);{wkt}\n")
        + "# Old;3;;POLYGON ((0 0, 9 0, 9 9, 0 0))\n"
    },
}


@pytest.fixture
def saved(tmp_path):
    def save(files):
        """The path of the first."""
        for name, content in files.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / next(iter(files))

    return save


@pytest.mark.parametrize("kind", FILES)
def test_every_format_gives_the_same_outlines_and_attributes(saved, kind):
    path = saved(FILES[kind])
    assert is_map_file(path) != kind.startswith("table")
    for where, expected in [(None, ZURICH | FIJI), ({"name": "Zürich"}, ZURICH), ({"Code": 2}, FIJI)]:
        shape, warnings = outline(path, where=where)
        assert shape.equals(expected)
        assert not warnings


@pytest.mark.parametrize(
    "text",
    [
        f"{WKT['Zürich']}\n{WKT['Fiji']}\n",
        f"# Two areas\nSRID=4674;{WKT['Zürich']};\n\n'{WKT['Fiji'].lower()}'".replace(", ", ",\n  "),
        shapely.force_3d(ZURICH | FIJI, 5).wkt,
        f"GEOMETRYCOLLECTION({WKT['Zürich']},MULTIPOLYGON(((172 -20,190 -20,190 -15,172 -15))))",
        f"{WKT['Zürich']} POLYGON M ((172 -20 1,190 -20 1,190 -15 1,172 -15 1,172 -20 1))",
        f"{WKT['Zürich']} PolygonZM ((172 -20 0 nan,190 -20 0 nan,190 -15 0 nan,172 -15 0 nan,172 -20 0 nan))",
        f"{WKT['Zürich']}\n{WKT['Fiji']}".replace("-", "−").replace(" ", "\xa0"),
        f"wkt\n{WKT['Zürich']}\n{WKT['Fiji']}\n",
        f'name,wkt\na,"{WKT["Zürich"]}"\nb,"{shapely.segmentize(FIJI, 0.004).wkt}"\n',  # over the csv module's limit
    ],
    ids=range(9),
)
def test_spellings_of_wkt(saved, text):
    shape, warnings = outline(saved({"map": text}))
    assert (shape ^ (ZURICH | FIJI)).area == 0
    assert not warnings


@pytest.mark.parametrize(
    ("where", "expected", "name"),
    [
        ({"NAME": ["fiji", "Zu\u0308rich"]}, ZURICH | FIJI, "fiji, Zürich"),
        ({"NAME": "*i*", "code": "2"}, FIJI, "*i*, 2"),
        ({"code": 1}, ZURICH, "map 1"),
    ],
)
def test_choices(saved, where, expected, name):
    path = saved({"map": GEOJSON})
    assert outline(path, where=where)[0].equals(expected)
    assert region_names(Services(regions=[{"file": path, "where": where}])) == [name]


def test_a_lone_placemark_whose_suffix_names_it_as_a_file(saved):
    triangle = [[0, 30], [40, 30], [40, 60], [0, 30]]
    path = saved({"area.KML": f"<kml><Placemark><name>North</name>{kml_polygon(triangle)}</Placemark></kml>"})
    (target,) = load_regions(load_scenario("paper", [f"services.regions=['{path}']"]).services)
    assert shapely.geometry.shape(target.feature["geometry"]).equals(shapely.Polygon(triangle))


def test_layers(saved):
    assert outline(saved({"map": kml(DATA)}), layer="Fiji area")[0].equals(FIJI)
    assert outline(saved({"map": workbook()}), layer="Fiji")[0].equals(FIJI)
    documents = {f"{name}.kml": kml(DATA, names=[name]) for name in RINGS}
    assert outline(saved({"map": zipped(documents)}), layer="Fiji")[0].equals(FIJI)
    both = saved({"map": zipped(SHAPEFILE | shapefile_parts({"Fiji": RINGS["Fiji"]}, "data/islands"))})
    assert outline(both, layer="islands")[0].equals(FIJI)
    with pytest.raises(InputError, match=r"several maps: 'map', 'islands'\. .*layer"):
        outline(both)


def test_a_scenario_names_a_file_and_chooses_from_it(saved):
    path = saved(SHAPEFILE)
    assert {file.name for file in companions(path)} == {"map.shx", "map.dbf", "map.prj"}
    keys = set()
    for name in RINGS:
        scenario = load_scenario("paper", [f"services.regions=['{path}']", f"services.regions.map.where.NAME={name}"])
        assert region_names(scenario.services) == [name]
        keys.add(geometry_key(scenario))
    assert len(keys) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("file='{}', where={{NAEM='Fiji'}}", "no feature has the attribute 'NAEM'. Did you mean 'NAME'"),
        ("file='{}', where={{NAME=['Zürich', 'Figi']}}", "no feature has 'Figi' as its 'NAME'. Did you mean 'Fiji'"),
        ("file='{}', where={{NAME='Fiji', code=1}}", "no one feature fits all"),
        ("file='{}', where='NAME=Fiji'", "write an attribute and its value"),
        ("file='{}', where={{NAME=[]}}", "give 'NAME' a text"),
        ("file='{}', layer='a'", "It has no layers"),
        ("country='Fiji', where={{NAME='Fiji'}}", "give file too"),
    ],
)
def test_bad_choices(saved, keys, message):
    region = keys.format(saved({"map": GEOJSON}))
    with pytest.raises(InputError, match=message):
        load_regions(load_scenario("paper", [f"services.regions=[{{{region}}}]"]).services)


@pytest.mark.parametrize("code", [4674, 4490, 6668, 4167, 4617, 4686, 4989, 7683])
def test_systems_within_metres_of_wgs84(saved, code):
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    assert outline(saved({"map": json.dumps(polygon(*RINGS["Fiji"]) | {"crs": crs})}))[0].equals(FIJI)
    assert outline(saved({"map": f"SRID={code};{WKT['Fiji']}"}))[0].equals(FIJI)


@pytest.mark.parametrize(
    "prj",
    [
        "EPSG:4326",
        "+proj=longlat +datum=WGS84 +no_defs",
        WGS84.replace("0.0174", ".0174"),
        WGS84.replace("WGS_1984", "SIRGAS_2000").replace("223563", "222101"),
        'GEOGCRS["JGD2011",DATUM["JGD2011",ELLIPSOID["GRS 1980",6378137,298.257222101,LENGTHUNIT["metre",1]]],\n'
        ' PRIMEM["Greenwich",0,ANGLEUNIT["degree",0.0174532925199433]],CS[ellipsoidal,2]]',
    ],
)
def test_projection_files_that_agree_with_wgs84(saved, prj):
    assert outline(saved(SHAPEFILE | {"map.prj": prj}))[0].equals(ZURICH | FIJI)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (SHAPEFILE | {"map.prj": ""}, "no .prj file"),
        (shapefile_parts(RINGS, encoding="cp1252"), "read as Windows-1252"),
        ({"map": table("name;wkt\n", "{name};{wkt}\n") + f"#3;{WKT['Fiji']}"}, "line 4: the row is left out"),
        ({"map": kml(DATA).replace("<Document>", "<Document>" + link("more.kml"))}, "never followed, so 'more.kml'"),
    ],
)
def test_what_is_assumed_or_left_out_is_pointed_out(saved, files, message):
    path = saved(files | {"more.kml": f"<kml><Placemark>{kml_polygon(ring(50, 0, 60, 9))}</Placemark></kml>"})
    shape, (warning,) = outline(path, where={"name": ["Zürich", "Fiji"]})
    assert shape.equals(ZURICH | FIJI)
    assert message in warning


@pytest.mark.parametrize(
    "text",
    [
        f'name,wkt\nNone yet,NULL\nFiji,"{WKT["Fiji"]}"\n',
        kml(DATA).replace("<Document>", "<Document><Placemark><Point><coordinates/></Point></Placemark>"),
    ],
    ids=["table", "KML"],
)
def test_a_feature_without_a_geometry_does_not_stop_the_others(saved, text):
    assert outline(saved({"map": text}), where={"name": "Fiji"}) == (outline(saved({"b": WKT["Fiji"]}))[0], [])


def test_the_documents_of_a_kmz_share_the_limit(saved, monkeypatch):
    monkeypatch.setattr("oecplan.scenario.containers.markup.MAX_XML_ELEMENTS", 50)
    with pytest.raises(InputError, match="map: it has more than the limit of 50 elements"):
        outline(saved({"map": zipped({f"{name}.kml": kml(DATA) for name in "abc"})}))


def test_a_sweep_notices_a_changed_companion(saved, tmp_path):
    path = over_the_equator(tmp_path, services={"regions": [{"file": "map.shp", "where": {"CODE": 1}}]})
    renamed = shapefile_parts(dict(zip("ab", RINGS.values(), strict=True)))["map.dbf"]
    fingerprints = []
    for change in ({}, {}, {"map.dbf": renamed}, {"map.prj": "EPSG:4674"}):
        saved(SHAPEFILE | change)
        (point,) = list_points(path, [], ["gsesh"], [], Options(), HeldWarnings())
        fingerprints.append(point.fingerprint)
    assert fingerprints[0] == fingerprints[1]
    assert len(set(fingerprints)) == 3


def test_a_deleted_row_takes_its_own_shape_with_it(saved):
    rows = bytearray(SHAPEFILE["map.dbf"])
    rows[int.from_bytes(rows[8:10], "little")] = ord("*")
    path = saved(SHAPEFILE | {"map.dbf": bytes(rows)})
    assert [entry.properties for entry in read_map(path)] == [{"NAME": "Fiji", "CODE": 2}]
    assert outline(path)[0].equals(FIJI)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (SHAPEFILE | {"map.prj": f'PROJCS["UTM_32N",{WGS84}]'}, "'UTM_32N', which is projected"),
        (SHAPEFILE | {"map.prj": WGS84.replace("6378137.0", "6378206.4")}, "not known to agree"),
        (SHAPEFILE | {"map.prj": WGS84.replace('"Greenwich",0.0', '"Paris",2.337')}, "not known to agree"),
        (SHAPEFILE | {"map.prj": WGS84.replace("0.0174532925199433", "0.0157079")}, "not known to agree"),
        (SHAPEFILE | {"map.prj": WGS84.replace("]],", "],TOWGS84[-199,74,246]],")}, "not known to agree"),
        (SHAPEFILE | {"map.prj": WGS84.replace("GCS_WGS_1984", "GCS_VN_2000")}, "not known to agree"),
        ({"map": json.dumps([{"geometry": BOX, "crs": IN_GRADS}])}, "feature 1: .*'EPSG:4807'"),
        ({"map": json.dumps([BOX, {"geometry": BOX | {"crs": IN_GRADS}}])}, "feature 2: .*'EPSG:4807'"),
        ({"map": json.dumps(polygon(*ring(0, 0, 9, 9)))}, "count the brackets"),
        ({"map": json.dumps(polygon([ring(0, 0, 9, 9)]))}, "count the brackets"),
        ({"map": "!table\n!version 450\n!charset Neutral\n"}, "MapInfo"),
        (SHAPEFILE | {"map.cpg": "rot13"}, "unknown encoding 'rot13'"),
        (SHAPEFILE | {"map.dbf": shapefile_parts({"Fiji": RINGS["Fiji"]})["map.dbf"]}, "2 shapes, but its .dbf has 1"),
        *[(SHAPEFILE | {f"map.{part}": SHAPEFILE[f"map.{part}"][:-8]}, "cut short") for part in ("shp", "shx", "dbf")],
        ({"map.dbf": b""} | SHAPEFILE, "Name the .shp file"),
        ({"map": zipped({"inner.zip": zipped(SHAPEFILE)})}, "'inner.zip', but no shapefile.*Unpack it"),
        ({"map": f"<kml>{link('more.kml')}</kml>"}, "never followed"),
        ({"map": kml(DATA)[:-9]}, "line 1: not valid XML"),
        ({"map": f"SRID=3857;{WKT['Fiji']}"}, "'EPSG:3857'.*EPSG:4326"),
        ({"map": f"\n{WKT['Fiji'][:-1]}"}, "line 2: a bracket .* never closed"),
        ({"map": f"name,wkt\na,{WKT['Fiji']}"}, "line 2: .*quotes round a cell"),
        ({"map": f"{WKT['Fiji']}\nPOLYGN ((0 0, 1 0, 1 1))"}, "line 2: .* is not WKT"),
        ({"map": f"POLYGN ((0 0, 1 0, 1 1))\n{WKT['Fiji']}"}, "begins with 'POLYGN"),
        ({"map": f"a;wkt\n1;POLYGN ((0 0, 1 0, 1 1))\n2;{WKT['Fiji']}"}, "line 2: .* is not WKT"),
        ({"map": "POLYGON ((0,5 1,5, 2,5 1,5, 2,5 3,5))"}, "not valid WKT"),
        ({"map": "POLYGON ((0 0, 9 nan, 9 9, 0 0))"}, "position is not a number"),
        ({"map": "POLYGON ((0 0, 1e999 0, 9 9, 0 0))"}, "position"),
        ({"map": "POLYGON ((-39 113, -10 113, -10 153))"}, "swapped"),
        ({"map": "CURVEPOLYGON (CIRCULARSTRING (0 0, 4 0, 0 0))"}, "straight edges"),
        ({"map": "GEOMETRYCOLLECTION (" * 9999 + "POINT (0 0)" + ")" * 9999}, "limit of 20"),
        ({"map": table("a;b\n", "{wkt};{wkt}\n")}, "'a', 'b' each hold"),
        ({"map": f"geom\n{FIJI.wkb_hex}"}, "ST_AsText"),
        ({"map": b"SQLite format 3\0"}, "GeoPackage.*Convert it to GeoJSON"),
        ({"map": '<?xml version="1.0"?>\n<gpx version="1.1"/>'}, "GPX"),
        ({"map": '<a xmlns:gml="http://www.opengis.net/gml/3.2"/>'}, "GML"),
        ({"map": '{"geometryType": "esriGeometryPolygon", "features": []}'}, "Esri JSON"),
        ({"map": "<!DOCTYPE html><html>Sign in</html>"}, "web page"),
        ({"map": "lon,lat\n1,2\n"}, "begins with 'lon,lat.*Give GeoJSON"),
        ({"map": ""}, "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(saved, files, message):
    with pytest.raises(InputError, match=f"map.*{message}"):
        outline(saved(files))


@pytest.mark.parametrize("name", ["Fiji", "Russia", "Antarctica", "Italy"])
def test_natural_earth_as_a_shapefile_and_as_geojson(fetched, name):
    held, services = HeldWarnings(), []
    orbits = WalkerOrbits(35, 7, 3, 600, 88)
    for suffix in ("shp", "geojson"):
        region = {"file": fetched(f"regions/ne_110m_admin_0_countries.{suffix}"), "where": {"NAME": name}}
        targets = load_regions(Services(regions=[region]), held)
        services.append(len(find_region_images(orbits, targets, datetime(2026, 4, 27, tzinfo=UTC), 86_400)))
    assert services[0] == pytest.approx(services[1], rel=0.01)
    assert services[0] > 20
    assert not held.warnings
