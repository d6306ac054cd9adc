"""The shared table reader and writer."""

import codecs
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oecplan.core.progress import OecplanWarning
from oecplan.scenario.errors import InputError
from oecplan.scenario.tables.csv_text import table_text
from oecplan.scenario.tables.read import read_table
from oecplan.scenario.text import read_text

CLEAN = "name,lat_deg,alt_m\nTromsø,69.66,1200\nKiruna,-7.857,0\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "decimal commas": EUROPEAN.encode(),
    "grouped digits": EUROPEAN.replace("1200", "1.200").encode(),
    "grouped in quotes": CLEAN.replace("1200", '"1,200"').encode(),
    "sep line": f"sep=;\n{EUROPEAN}".encode(),
    "headings": CLEAN.replace("name,lat_deg,alt_m", " NAME, Latitude ,Alt (m)").encode(),
    "title and blank rows": ("Stations, 2026\n\n" + CLEAN.replace("\n", "\n,,\n\n")).encode(),
    "trailing delimiters": CLEAN.replace("\n", ",,\n").encode(),
    "typeset minus": CLEAN.replace("-", "\u2212").encode(),
}


def read(folder, data):
    path = folder / "t.csv"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    table = read_table(path, ("name", "lat_deg"), ("alt_m",), aliases={"latitude": "lat_deg"})
    return table.texts("name"), table.numbers("lat_deg", -90, 90).tolist(), table.integers("alt_m", default=7).tolist()


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(tmp_path, form):
    assert read(tmp_path, SAVED[form]) == (["Tromsø", "Kiruna"], [69.66, -7.857], [1200, 0])


def test_a_guessed_code_page_is_shown(tmp_path):
    with pytest.warns(OecplanWarning, match="Windows-1252: line 2 .*Tromsø"):
        assert read(tmp_path, CLEAN.encode("cp1252"))[0] == ["Tromsø", "Kiruna"]


def test_a_misspelt_optional_column_is_pointed_out(tmp_path):
    with pytest.warns(OecplanWarning, match="Did you mean alt_m"):
        assert read(tmp_path, "name,lat_deg,alt\nA,1,2\n") == (["A"], [1], [7])


def test_the_range_can_settle_a_decimal_mark(tmp_path):
    assert read(tmp_path, "name;lat_deg\nA;67.857\n")[1] == [67.857]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "the file is empty"),
        ("<html>\n", "no header was found"),
        ("title\nname,lon\n", "line 2: the header has no lat_deg"),
        ("name,lat_deg,latitude\n", "line 1: there are two columns for lat_deg"),
        ("title\n\nname,lat_deg\n\nA,95\n", "line 5: lat_deg is 95, but must be at most 90"),
        ('name,lat_deg\n"A\nB",1\nC,NaN\n', "line 4: lat_deg is 'NaN', which is not a number"),
        ("name,lat_deg\nA,1e999\n", "line 2: .* at most 90"),
        ("name,lat_deg\nA,1_0\n", "line 2: .* not a number"),
        ("name,lat_deg\nA\n", "line 2: lat_deg is empty"),
        ("name,lat_deg\nA,1,5\n", "line 2: 3 cells, but the header has 2"),
        ('name,lat_deg\n"A,1\nB,2\n', "line 2: not valid CSV"),
        ("name,lat_deg,alt_m\nA,1,2.5\n", "line 2: .* whole number"),
        ("name;lat_deg;alt_m\nA;1;1.000\n", "line 2: .* may mean 1 or 1000"),
        ('name,lat_deg,alt_m\nA,1,"1,000"\n', "line 2: .* may mean 1 or 1000"),
        (CLEAN.encode() + b"\xe9,1,1", "line 4: a byte here is not UTF-8"),
        (b"PK\x03\x04", "damaged or cut short"),
        (CLEAN.encode("utf-16")[:-1], "not valid UTF-16"),
    ],
)
def test_errors_name_file_line_and_cause(tmp_path, data, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read(tmp_path, data)


def test_a_file_over_the_limit_is_refused(tmp_path):
    (tmp_path / "big").write_text("x" * 11)
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(tmp_path / "big", 10)


def test_cells_are_written_plainly():
    rows = [(None, np.float64(0.1), 39.0, -2, np.True_, "=1+1", "a,b")]
    assert table_text(list("abcdefg"), rows) == 'a,b,c,d,e,f,g\n,0.1,39,-2,true,\'=1+1,"a,b"\n'


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.text("=+-@'\",; aø1").map(str.strip), st.floats(-1e12, 1e12))
def test_cells_read_back_unchanged_and_are_no_formulas(tmp_path_factory, name, number):
    text = table_text(("name", "x"), [(name, number)])
    assert not list(csv.reader(io.StringIO(text)))[1][0].startswith(tuple("=+-@"))
    path = tmp_path_factory.getbasetemp() / "round.csv"
    path.write_text(text, encoding="utf-8")
    table = read_table(path, ("name", "x"))
    assert (table.texts("name"), table.numbers("x").tolist()) == ([name], [number])


@pytest.mark.parametrize("text", ['name,alt_m\n"1,5",274.123\n', "name;alt_m\n1.5;274,123\n"])
def test_a_name_does_not_set_the_decimal_mark(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    assert read_table(tmp_path / "t.csv", ("name", "alt_m")).numbers("alt_m").tolist() == [274.123]
