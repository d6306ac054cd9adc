import zipfile

import pytest

from oecplan.core.errors import InputError
from oecplan.core.progress import OecplanWarning
from oecplan.scenario.places.features import is_map_file, read_map

pytestmark = pytest.mark.filterwarnings("error")


def kml(*parts):
    return f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n{"".join(parts)}</kml>'


def point(coordinates="15.4,78.2,458", mode="", more=""):
    return (
        f"<Placemark><name>North</name>{more}<Point>{mode}<coordinates>{coordinates}</coordinates></Point></Placemark>"
    )


def read(folder, text):
    (folder / "map").write_text(text)
    return read_map(folder / "map")


def test_a_point_with_data_in_kml_and_kmz(tmp_path):
    data = """<ExtendedData><Data name="mask"><displayName>Mask</displayName><value>10</value></Data>
        <SchemaData schemaUrl="#s"><SimpleData name="antennas">2</SimpleData></SchemaData><my:owner>Us</my:owner>
        </ExtendedData>"""
    text = kml("<Document><Folder><name>Polar</name>", point(" 15.4, 78.2, 458\n", more=data), "</Folder></Document>")
    (tmp_path / "plain").write_text(text)
    with zipfile.ZipFile(tmp_path / "packed", "w") as archive:
        archive.writestr("doc.kml", text)
    for path in tmp_path.iterdir():
        assert is_map_file(path)
        (entry,) = read_map(path)
        assert entry.properties == {"name": "North", "mask": "10", "antennas": "2", "owner": "Us"}
        assert list(entry.parts()) == [("Point", [15.4, 78.2, 458])]


@pytest.mark.parametrize("mode", ["clampToGround", "relativeToGround", "relativeToSeaFloor"])
def test_a_height_above_the_ground_is_no_altitude(tmp_path, mode):
    with pytest.warns(OecplanWarning, match=f"line 3: .*{mode}"):
        (entry,) = read(tmp_path, kml(point(mode=f"<gx:altitudeMode>{mode}</gx:altitudeMode>")))
    assert list(entry.parts()) == [("Point", [15.4, 78.2])]


@pytest.mark.parametrize("coordinates", ["15,4,78,2", "15.4 78.2", "15.4;78.2", "nan,1", "1_0,2", "1,2 3,4"])
def test_bad_positions(tmp_path, coordinates):
    with pytest.raises(InputError, match=r"map, line 3: .*position"):
        read(tmp_path, kml(point(coordinates)))
