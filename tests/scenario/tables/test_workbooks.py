"""Tables in Excel workbooks."""

import zipfile
from datetime import datetime

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from oecplan.core.progress import OecplanWarning
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.places.stations import read_stations
from oecplan.scenario.tables import survey
from tests.support.missions import make_mission
from tests.support.scenarios import from_tables
from tests.support.scoring import IN_SECONDS, verified
from tests.support.workbooks import rewrite_archive, write_workbook

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [["Name", "Lat", "Lon", "Altitude"], ["Kiruna", 67.857, 20.964, 400], [7, -5.251, 1.234, 400]]
SITES = [
    {"name": "Kiruna", "lat_deg": 67.857, "lon_deg": 20.964, "alt_m": 400},
    {"name": "7", "lat_deg": -5.251, "lon_deg": 1.234, "alt_m": 400},
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sites.dat"  # it is known by its content


def setting(**cells):
    def change(sheet):
        for address, value in cells.items():
            sheet[address] = value

    return change


def merging(*ranges):
    return lambda sheet: [sheet.merge_cells(each) for each in ranges]


def hiding(sheet):
    sheet.sheet_state = "hidden"
    sheet.parent.active = 1


FORMS = {
    "plain": {"A": ROWS},
    "a title and a margin": {"A": [["Our sites"], [], *([None, *row] for row in ROWS)], "change": merging("A1:E1")},
    "comments": {"A": [ROWS[0], ["# Troll", -72, 2.5], ROWS[1], [], ["# checked"], ROWS[2]]},
    "beside other sheets": {"Notes": [["#REF!", "=1/0"]], "Empty": [], "A": ROWS},
    "beside a hidden table": {"Old": ROWS[:2], "A": ROWS, "change": hiding},
    "numbers as text": {"A": ROWS, "change": setting(B2="67,857", D2=" 400,0 ", B3="5.251 S")},
    "merged downwards": {"A": ROWS, "change": merging("D2:D3")},
    "two rows of headings": {
        "A": [["Name", "Position", None, "Altitude"], [None, "Lat", "Lon"], *ROWS[1:]],
        "change": merging("A1:A2", "B1:C1", "D1:D2"),
    },
    "a row of units": {
        "A": [ROWS[0], [None, "°", "°", "km"], *([*row[:3], 0.4] for row in ROWS[1:])],
        "change": merging("A1:A2"),
    },
    "a far cell with only a style": {
        "A": ROWS,
        "change": lambda sheet: setattr(sheet["XFD1048576"], "number_format", "0.0"),
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_sheets_as_people_make_them(path, form):
    assert read_stations(write_workbook(path, **FORMS[form])) == SITES


def test_a_stored_number_is_exact_whatever_mark_the_texts_have(path):
    write_workbook(path, setting(D2=1.234, D3="400,5"), A=ROWS)
    assert [site["alt_m"] for site in read_stations(path)] == [1.234, 400.5]
    with pytest.raises(InputError, match=r"may mean 1\.234 or 1234"):
        read_stations(write_workbook(path, setting(D2=0.5, D3="1,234"), A=ROWS))
    with pytest.raises(InputError, match=r"may mean 2\.371 or 2371"):
        read_stations(write_workbook(path, setting(C2="18.94 E", D2="1.426,5", D3="2.371"), A=ROWS))


def formatted(address, value, number_format):
    def change(sheet):
        sheet[address] = value
        sheet[address].number_format = number_format

    return change


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (("D2", 1000, '#,##0" ft"'), {"alt_m": 304.8}),
        (("D2", 1.234, r"0.0\ \k\m"), {"alt_m": 1234}),
        (("D2", 1200, '0.0," km"'), {"alt_m": 1200}),  # shown in thousands
        (("B2", 33.15, '0.00"°S"'), {"lat_deg": -33.15}),
        (("B2", -33.15, '0.00"°N";0.00"°S"'), {"lat_deg": -33.15}),
    ],
)
def test_a_number_means_what_its_format_shows(path, cell, expected):
    assert read_stations(write_workbook(path, formatted(*cell), A=ROWS)) == [SITES[0] | expected, SITES[1]]


def test_a_date_out_of_all_range_is_named_and_nothing_is_printed(path, capfd):
    with pytest.raises(InputError, match="row 2: D2 has the format of a date"):
        read_stations(write_workbook(path, formatted("D2", -1e18, "yyyy-mm-dd"), A=ROWS))
    assert not capfd.readouterr().err


def test_a_position_may_lie_under_one_merged_heading(path):
    rows = [["Name", "Latitude", None, None, "Longitude"], ["South", 33, 9, "S", 70, 40, 12, "W"]]
    sites = read_stations(write_workbook(path, merging("B1:D1", "E1:H1"), A=rows))
    assert sites == [{"name": "South", "lat_deg": -33.15, "lon_deg": -70.67}]


def test_a_formula_gives_its_stored_result(path):
    write_workbook(path, setting(D2="=200*2", D3='=""'), A=ROWS)
    rewrite_archive(path, "<f>200*2</f><v />", "<f>200*2</f><v>400</v>")
    rewrite_archive(path, '<c r="D3">', '<c r="D3" t="str">')
    assert [site.get("alt_m") for site in read_stations(path)] == [400, None]
    rewrite_archive(path, "<v>400</v>", "<v>0</v>")  # what XlsxWriter stores for every formula
    with pytest.raises(InputError, match="D2 is a formula that has not been calculated"):
        read_stations(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (setting(D3="#DIV/0!"), "sheet 'A', row 3: D3 holds the error '#DIV/0!'"),
        (setting(A3="#N/A"), "sheet 'A', row 3: A3 holds the error '#N/A'"),
        (setting(D2="=200*2"), "sheet 'A', row 2: D2 is a formula that has not been calculated"),
        (setting(A5="=A2", B5="=B2", C5="=C2"), "row 5: A5 is a formula"),
        (setting(D2=datetime(2026, 5, 1)), "row 2: alt_m is '2026-05-01'"),
        (setting(D2=True), "row 2: alt_m is 'true'"),
        (setting(C1="Place"), "sheet 'A', row 1: the header has no lon_deg"),
        (merging("C2:D2"), "row 2: D2 is merged with the cell to its left"),
        (setting(XFD1048576="x"), "sheet 'A' reaches to XFD1048576, .* limit of 10,000,000 cells"),
        (lambda sheet: sheet.parent.copy_worksheet(sheet), r"several sheets hold such a table \('A', 'A Copy'\)"),
        (hiding, r"no header was found in its sheets \('Notes'\).* Hidden sheets are not read: 'A'"),
    ],
)
def test_errors_name_the_sheet_and_the_cell(path, change, message):
    with pytest.raises(InputError, match=f"sites.dat.*{message}"):
        read_stations(write_workbook(path, change, A=ROWS, Notes=[["see A"]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "row 3: the row is hidden, but is read"),
        (setting(F2="ask Ann"), "column 6, which holds 'ask Ann', has no heading"),
        (setting(E1="Check", E2="#N/A"), "'Check', is not used"),
    ],
)
def test_nothing_is_passed_over_in_silence(path, change, message):
    with pytest.warns(OecplanWarning, match=message):
        assert read_stations(write_workbook(path, change, A=ROWS)) == SITES


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<sheetData>", "<sheetData>" + "<a>" * 200, "nest deeper than the limit"),
        ("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "DOCTYPE"),
        ('r="B2"', 'r="2B"', "damaged"),
        ("/xl/worksheets/sheet1.xml", "gone.xml", "damaged"),
        ("<v>67.857</v>", "<v>north</v>", "damaged"),
    ],
)
def test_a_damaged_workbook_is_refused(path, old, new, message):
    rewrite_archive(write_workbook(path, A=ROWS), old, new)
    with pytest.raises(InputError, match=f"sites.dat.*{message}"):
        read_stations(path)


def test_texts_that_cells_share_count_each_time(path, monkeypatch):
    write_workbook(path, setting(A2=-1, A3=-1), A=ROWS)
    shared = {"xl/sharedStrings.xml": "<sst><si><t>Kiruna</t></si></sst>"}
    rewrite_archive(path, 't="n"><v>-1</v>', 't="s"><v>0</v>', shared)
    monkeypatch.setattr(survey, "MAX_TABLE_BYTES", 11)
    with pytest.raises(InputError, match="its cells hold more than the limit"):
        read_stations(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\(\.xls\), or one with a password.* \(\.xlsx\)"),
        (b"<html><table><tr><td>name</td></tr></table></html>", r"table in HTML or XML.* \.xlsx"),
        ("content.xml", r"\(\.ods\).* \(\.xlsx\)"),
        ("xl/workbook.bin", r"\(\.xlsb\).* \(\.xlsx\)"),
        ("sites.csv", "zip archive.* unpack it"),
    ],
)
def test_other_kinds_are_named_with_a_remedy(path, content, message):
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(content, "")
    with pytest.raises(InputError, match=f"sites.dat.*{message}"):
        read_stations(path)


@pytest.mark.parametrize("from_1904", [False, True])
def test_one_workbook_holds_every_table_of_a_scenario(tmp_path, from_1904):
    midnight, later = datetime(2026, 4, 27), datetime(2026, 4, 27, 0, 12, 0, 250_000)
    write_workbook(
        tmp_path / "all.xlsx",
        lambda sheet: from_1904 and setattr(sheet.parent, "epoch", CALENDAR_MAC_1904),
        Passes=[["From", "To", "Start", "End", "Kind"], ["#1", "Kiruna", midnight, later, "downlink"]],
        Images=[["Satellite", "Cycle", "Count", "Raw (GB)"], ["#1", 0, 2, 0.1]],
        Times=[["Group", "Start (s)", "Count", "Interval (s)"], [0, 1.234, 2, 1]],
        Sun=[["Satellite", "Cycle", "Sunlit (s)"], *(["#1", cycle, 60] for cycle in range(4))],
        Sites=ROWS[:2],
    )
    scenario = from_tables(
        tmp_path,
        "",
        constellation={"contacts": "all.xlsx", "sunlight": "all.xlsx", "satellites": ["#1"]},
        satellite={"battery_wh": 10},
        ground={"stations": "all.xlsx"},
        services={"table": "all.xlsx", "captures": "all.xlsx"},
    )
    mission = load_mission(scenario)
    assert (mission.horizon.start.replace(tzinfo=None), mission.contacts.end_s.tolist()) == (midnight, [720.25])
    assert (mission.groups.raw_mb.tolist(), mission.taken_s.tolist()) == ([800], [1.234, 2.234])
    assert (mission.sunlit_s.sum(), mission.stations[0].lat_deg) == (240, 67.857)


def test_routes_are_scored_from_a_workbook(path):
    mission = make_mission([(0, "north", 0, 600)], [(0, 0, 4)])
    lasts_min = mission.groups.raw_mb[0] / mission.contacts.rate_mbps[0] / 60
    header = IN_SECONDS.replace("_s", " (min)").split(",")
    write_workbook(path, Routes=[header, ["# the first"], [0, 0, 1, "downlink", "S0", "north", 2, 2 + lasts_min]])
    summary = verified(mission, path).summary()
    assert (summary["delivered"], summary["latency_s"]) == (1, pytest.approx(120 + 60 * lasts_min))
