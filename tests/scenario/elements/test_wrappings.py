"""Element sets inside bulletins, JSON and tables; bad sets beside good ones; and formats that are only named."""

import csv
import io
import json

import pytest

from oecplan.scenario.elements.orbits import load_orbits
from oecplan.scenario.elements.recognition import read_elements
from oecplan.scenario.errors import InputError
from tests.support.elements import EPOCH, as_csv, as_kvn, as_xml, omm, tle, with_checksum

KITE, OWL = tle().splitlines(), tle("OWL", "70002", anomaly=10).splitlines()
BOTH = [KITE, OWL]
OWL_OMM = omm(OBJECT_NAME="OWL", NORAD_CAT_ID=70002, MEAN_ANOMALY=10)


def as_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def as_table(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def keyed(*keys):
    return [dict(zip(keys, lines, strict=True)) for lines in BOTH]


def assert_both(path, log):
    sets = read_elements(path, log)
    assert [(each.name, each.number, each.epoch, each.orbit) for each in sets] == [
        (name, number, EPOCH, (14.8, 0.0012, 97.5, 120.25, 45, anomaly_deg, 0.00012345))
        for name, number, anomaly_deg in (("KITE", 70001, 270), ("OWL", 70002, 10))
    ]


WRAPPINGS = {
    "tle0": json.dumps(keyed("tle0", "tle1", "tle2")),
    "any keys": json.dumps({"count": 2, "links": [], "member": keyed("Satellite Name", "a", "b")}),
    "some elements too": json.dumps([each | {"mean_motion": 1} for each in keyed("name", "TLE_LINE1", "TLE_LINE2")]),
    "one text": json.dumps([{"tle": "\r\n".join(["0 " + lines[0], *lines[1:]])} for lines in BOTH]),
    "name beside": json.dumps([{"info": {"satname": name}, "tle": f"{a}\n{b}"} for name, a, b in BOTH]),
    "name above": json.dumps([{"name": name, "orbit": {"line2": b, "line1": a}} for name, a, b in BOTH]),
    "name as key": json.dumps({"data": {name: lines for name, *lines in BOTH}}),
    "remark": "// exported\n" + json.dumps(keyed("name", "tle1", "tle2"), indent=1),
    "lists": json.dumps(BOTH),
    "satellites as tle1 and tle2": json.dumps({"tle1": KITE, "tle2": OWL}),
    "columns": json.dumps({key: [KITE[at], OWL[at]] for at, key in enumerate(["name", "line1", "line2"])}),
    "OMM columns": json.dumps({key: {"0": first, "1": OWL_OMM[key]} for key, first in omm().items()}),
    "headings apart": json.dumps({"columns": ["name", "id", "a", "b"], "data": [[n, 7, a, b] for n, a, b in BOTH]}),
    "joined JSON": json.dumps([omm()]) + "[]\n" + json.dumps(OWL_OMM, indent=1),
    "joined CSV": as_csv([omm()]) + as_csv([OWL_OMM]),
    "source and name": as_table([["own", *lines] for lines in BOTH]),
    "one list": json.dumps(KITE + OWL),
    "TLE lines": as_lines(keyed("name", "line1", "line2")),
    "OMM lines": as_lines([omm(), OWL_OMM]).replace("\n", "\n\n"),
    "wrapped OMM": json.dumps({"data": [omm(), OWL_OMM]}),
    "CSV": as_table([["name", "line1", "line2"], *BOTH]),
    "no header": as_table(BOTH, delimiter="\t"),
    "other headings": as_table([["Fleet, 2026"], ["Mission", "First", "Second"], *BOTH], delimiter=";"),
    "quoted": as_table(
        [["source", "eccentricity", "TLE 2", "TLE 1", "Name"], *(["own", 0, *lines[::-1]] for lines in BOTH)],
        quoting=csv.QUOTE_ALL,
    ),
    "one cell": as_table([["id", "tle"], *([7, "\n".join(lines)] for lines in BOTH)]),
    "one column": as_table([[line, ""] for line in KITE + OWL]),
    "bulletins": "\n".join([*KITE, "/EX", *OWL, "", "/EX", "NNNN", "-----"]),
}


@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_wrappings(tmp_path, log, wrapping):
    (path := tmp_path / "orbits").write_bytes(WRAPPINGS[wrapping].encode())
    assert_both(path, log)
    assert not log.warnings


def test_names_belong_to_satellites(read):
    history = [tle("", epoch=epoch) for epoch in ("26031.50000000", "26032.50000000")]
    assert read(json.dumps({"name": "KITE", "tles": history})).names == ["KITE"]
    assert read(json.dumps({"name": "Fleet", "tles": KITE[1:] + OWL[1:]})).names == ["70001", "70002"]
    assert read(as_table([["own", *lines[1:]] for lines in BOTH])).names == ["70001", "70002"]


def test_a_title_may_begin_like_a_line(read):
    assert read(f"1 2026 fleet\n{tle()}").names == ["KITE"]


def test_a_row_that_is_taken_as_a_comment_gets_a_warning(read, log):
    assert read(as_csv([omm(OBJECT_NAME="#1"), OWL_OMM])).names == ["OWL"]
    assert ["line 2: the row is left out" in warning for warning in log.warnings] == [True]


def test_microseconds_that_are_kept_apart(tmp_path):
    for epoch in "2026-02-01 12:00:00", "2026-02-01 12:00:00.9":
        (path := tmp_path / "orbits").write_text(json.dumps(omm(EPOCH=epoch, EPOCH_MICROSECONDS=900_000)))
        assert read_elements(path)[0].epoch == EPOCH.replace(microsecond=900_000)


def test_workbooks(tmp_path, log):
    from openpyxl import Workbook

    omms = [omm(EPOCH=EPOCH.replace(tzinfo=None)), OWL_OMM]
    tables = [["name", "a", "b"], *BOTH], [[line] for line in KITE + OWL], [omms[0], *(each.values() for each in omms)]
    for rows in tables:
        book = Workbook()
        book.active.append(["Notes"])
        sheet = book.create_sheet("Fleet")
        for row in rows:
            sheet.append(list(row))
        book.save(path := tmp_path / "orbits.dat")
        assert_both(path, log)
    with pytest.raises(InputError, match="OWL"):
        sheet["D3"] = "fast"
        book.save(path)
        load_orbits(path, [], [], None, 600, log)


@pytest.mark.parametrize(
    ("trailer", "warnings"),
    [("/EX", 1), ("\nThanks for reading", 2), ("73 de N0CALL", 1), ("--\nTo leave this list,\nreply to it", 2)],
)
def test_a_bulletin_has_one_satellite(read, log, trailer, warnings):
    assert read(f"Weekly elements\nFor all members\n\n{tle('DEMO')}{trailer}\n").names == ["DEMO"]
    assert len(log.warnings) == warnings


@pytest.mark.parametrize(
    ("fields", "bstar"),
    [
        ("  00000-0 42000-10", 0.42e-10),
        ("  00000-0-42000-10", -0.42e-10),
        ("  00000-0  42000-10", 0.42e-10),
        ("  00000-0 -42000-11", -0.42e-11),
        (" 12345-12 -42000-4", -0.42e-4),
        (" -12345-12  42000-4", 0.42e-4),
    ],
)
def test_two_digit_exponents(tmp_path, read, fields, bstar):
    line = f"1 70001U 26001A   26032.50000000  .00001000{fields} 0  999"
    for first in line, with_checksum(line):
        read(f"{first}\n{KITE[2]}")
        assert read_elements(tmp_path / "elements.txt")[0].bstar == bstar
    with pytest.raises(InputError, match="checksum"):
        read(f"{with_checksum(line).replace('42', '43')}\n{KITE[2]}")


def test_doubtful_ephemeris_types_get_a_warning(read, log):
    read(tle(kind=2) + tle("OWL", "70002", kind=1) + tle("LARK", "70003", kind=3))
    assert ["LARK (PPT3), OWL (SGP)." in warning for warning in log.warnings] == [True]
    with pytest.raises(InputError, match="PPT3"):
        read(json.dumps(omm(EPHEMERIS_TYPE=3, MEAN_MOTION=2)))


BAD = tle("BAD", "70009").splitlines()
BAD_TLES = {
    "checksum": [BAD[0], BAD[1], BAD[2].replace("97.5", "97.6")],
    "no first line": [BAD[0], BAD[2]],
    "no second line": BAD[:2],
    "no lines": BAD[:1],
    "first line cut": [BAD[0], BAD[1][:7], BAD[2]],
    "both lines cut": [BAD[0], BAD[1][:7], BAD[2][:7]],
    "second line garbled": [*BAD[:2], "x" + BAD[2][1:]],
    "two numbers": [*BAD[:2], OWL[2]],
    "theory": tle("BAD", "70009", kind=4).splitlines(),
}
OMMS = [omm(), omm(OBJECT_NAME="BAD", NORAD_CAT_ID=70009, EPOCH="soon"), omm(OBJECT_NAME="OWL", NORAD_CAT_ID=70002)]
WITH_BAD_SET = {
    **{fault: "\n".join(KITE + lines + OWL) for fault, lines in BAD_TLES.items()},
    **{encode.__name__: encode(OMMS) for encode in (json.dumps, as_lines, as_csv, as_kvn, as_xml)},
    "stray line": as_kvn(OMMS).replace("EPOCH = soon", "soon"),
    "broken JSON line": as_lines(OMMS).replace('"soon"', ""),
    "null lines": json.dumps([*keyed("name", "line1", "line2"), {"name": "BAD", "line1": None}]),
    "surplus cell": as_csv(OMMS).replace("soon", "soon,later"),
    "shifted line": as_table([["name", "line1", "line2"], *BOTH, ["BAD", "THE", *BAD[1:]]]),
    "empty cells": as_table([["name", "line1", "line2"], ["BAD", "", ""], *BOTH]),
}


@pytest.mark.parametrize("fault", WITH_BAD_SET)
def test_a_bad_set_stops_only_a_plan_that_chooses_it(read, log, fault):
    text = WITH_BAD_SET[fault]
    assert read(text, ["KITE", "70002"]).names == read(text, [], ["BAD"]).names == ["KITE", "OWL"]
    assert (log.warnings, log.notes[0]) == ([], "Passed over 1 bad element set that the plan does not need: BAD.")
    with pytest.raises(InputError, match=r"(line|record) \d.* Or add 'BAD' to constellation.exclude"):
        read(text)
    with pytest.raises(InputError, match=r"(line|record) \d"):
        read(text, ["B*"])


def test_a_row_with_a_surplus_cell_is_bad_even_if_the_rest_can_be_read(read):
    with pytest.raises(InputError, match="line 3: the row has more cells"):
        read(as_csv([omm(), OWL_OMM | {"BSTAR": "0,00012345"}]), ["70002"])


def test_a_bad_set_that_lost_its_number_is_known_by_its_name(read):
    text = "\n".join([*KITE, "KITE", *OWL])
    with pytest.raises(InputError, match="no elements follow 'KITE'"):
        read(text, ["70001"])


def test_a_bad_set_of_no_known_satellite(read, log):
    assert read(f"{json.dumps(omm())}\nNo data found\n", ["KITE"]).names == ["KITE"]
    assert "line 2: not valid JSON" in log.warnings.pop()
    text = json.dumps([omm(), {}])
    assert read(text, ["KITE"]).names == ["KITE"]
    assert "record 2" in log.warnings[0]
    with pytest.raises(InputError, match="record 2"):
        read(text)


def test_the_limits_of_xml_hold(read):
    with pytest.raises(InputError, match="nest deeper"):
        read("<omm>" + "<a>" * 200)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("#dP2026  2  1  0  0  0.00000000      96 ORBIT IGS20 FIT  ANY\n", "SP3"),
        ("stk.v.11.0\n\nBEGIN Ephemeris\nNumberOfEphemerisPoints 2\n", "STK"),
        ("CCSDS_OPM_VERS = 2.0\nMETA_START\nMETA_STOP\nX = 7000\nECCENTRICITY = 0.1\n", "OPM"),
        ('<?xml version="1.0"?>\n<opm id="CCSDS_OPM_VERS"><body/></opm>', "OPM"),
        ("CCSDS_OCM_VERS = 3.0\nMETA_START\nMETA_STOP\n", "OCM"),
        ("CCSDS_AEM_VERS = 1.0\nMETA_START\nMETA_STOP\n", "attitude"),
        ("DAF/SPK \0\0\0\x02", "SPICE"),
        ("H1 CPF  2  ANY 2026  2  1 12\n", "CPF"),
        ("<Earth_Explorer_File></Earth_Explorer_File>", "Earth Explorer"),
        ("created:2026-02-01\nephemeris_start:2026-02-01 ephemeris_stop:2026-02-02 step_size:60\n", "ITC"),
        ("time,x,y,z,vx_km_s,vy_km_s,vz_km_s\n", "state vectors"),
        ('<kml xmlns="urn:example"></kml>', "KML"),
    ],
    ids=lambda value: value[:12],
)
def test_formats_that_are_not_read_are_named(read, text, name):
    with pytest.raises(InputError, match=f"this is .*{name}.*does not read.* OEM"):
        read(text)
