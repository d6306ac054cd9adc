"""Element files and their troubles. All the satellites are made up."""

import json
import random
import re
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from sgp4.api import Satrec

from oecplan.scenario.elements import selection
from oecplan.scenario.elements.orbits import load_orbits
from oecplan.scenario.elements.recognition import read_elements
from oecplan.scenario.errors import InputError
from tests.support.elements import EPOCH, TIMES_S, as_csv, as_kvn, as_xml, assert_flies_like, omm, tle

encodings = pytest.mark.parametrize("encode", [json.dumps, as_csv, as_kvn, as_xml])


def test_seeded_orbits_from_low_to_geostationary_agree_with_skyfield(read):
    rng = random.Random(1)
    for _ in range(20):
        drag = f"{rng.choice(' +-')}{rng.randrange(100_000):05}-{rng.randint(3, 6)}"
        text = tle(epoch=f"26{rng.uniform(1, 365):012.8f}", drag=drag, motion=rng.uniform(1, 15.5))
        assert_flies_like(read(text), text)


@encodings
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_omm_encoding_is_recognised(read, log, encode, encoding):
    text = encode([omm(), omm(OBJECT_NAME="ÑANDÚ", NORAD_CAT_ID=2, MEAN_ANOMALY=3)]).replace("\n", "\r\n")
    orbits = read(text, encoding=encoding)
    assert (orbits.names, orbits.start, log.warnings) == (["KITE", "ÑANDÚ"], EPOCH, [])
    assert_flies_like(orbits, tle())


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(omm()),
        json.dumps([{key: str(value) for key, value in omm().items()}]),
        json.dumps([{key.lower(): value for key, value in omm(DECAY_DATE=None).items()}]),
        json.dumps([omm(OBJECT_ID="")]),
        json.dumps([omm(OBJECT_ID=None, NORAD_CAT_ID=None)]),
        "My fleet\n\n" + as_csv([omm()]).replace(",", ";").replace(".", ","),
        as_kvn([omm(INCLINATION="97.5 [deg]", BSTAR=".12345E-3 [1/ER]", MEAN_ELEMENT_THEORY="SGP/SGP4")]),
        "\n" + as_xml([omm()]),
    ],
    ids=["object", "strings", "lower case", "empty id", "no number", "decimal commas", "units", "blank line"],
)
def test_omm_spellings(read, text):
    assert_flies_like(read(text), tle())


@pytest.mark.parametrize(
    "epoch",
    [
        "2026-02-01T12:00:00Z",
        "2026-02-01 12:00:00.0",
        "2026-02-01T12:00:00",
        "2026-032T12:00:00",
        "2026-02-01T14:30:00+02:30",
        "2026-02-01T12:00:00.000000001",
    ],
)
def test_epoch_spellings(read, epoch):
    assert read(json.dumps([omm(EPOCH=epoch)])).start == EPOCH


@pytest.mark.parametrize(("text", "number"), [("A0001", 100_001), ("J2345", 182_345), ("Z9999", 339_999), ("    5", 5)])
def test_alpha5_numbers(read, text, number):
    assert read(tle("", text) + tle(), [text]).names == [str(number)]
    assert read(tle("", text) + tle(), [], [str(number)]).names == ["KITE"]


@encodings
def test_numbers_beyond_alpha5(read, encode):
    assert_flies_like(read(encode([omm(NORAD_CAT_ID=799_500_123)]), ["799500123"]), tle())


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("", "70001"),
        ("KITE", "KITE"),
        ("KITE".ljust(24), "KITE"),
        ("0 KITE", "KITE"),
        ("1 KITE", "1 KITE"),
        ("2 KITE 1.5", "2 KITE 1.5"),
        ("2026-001A", "2026-001A"),
        ("[KITE]", "[KITE]"),
    ],
)
def test_name_lines(read, line, name):
    assert read(tle(line)).names == [name]


def test_whole_numbers_with_a_point(read):
    assert read(as_csv([omm(NORAD_CAT_ID=70001.0, EPHEMERIS_TYPE=0.0)]), ["70001"]).names == ["KITE"]


def test_non_breaking_spaces(read):
    orbits = read(tle("0 KITE 1").replace(" ", "\xa0"))
    assert orbits.names == ["KITE 1"]
    assert_flies_like(orbits, tle())


def test_missing_checksums(read):
    assert_flies_like(read("\n".join(line[:68] for line in tle().splitlines())), tle())


def test_a_title_is_reported(read, log):
    assert read("My fleet\n# a comment\n\n" + tle()).names == ["KITE"]
    assert "line 1: 'My fleet'" in log.warnings[0]


def test_two_digit_years(read):
    assert read(tle(epoch="57300.25000000")).start == datetime(1957, 10, 27, 6, tzinfo=UTC)
    assert read(tle(epoch="56366.00000000")).start == datetime(2056, 12, 31, tzinfo=UTC)


NAME, FIRST, SECOND = tle().splitlines(keepends=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n" + tle().replace("97.5000", "97.6000"), "line 4: the checksum"),
        (NAME + FIRST, "line 2: .* no second line"),
        (NAME + SECOND, "line 2: .* no first line"),
        (tle() + "LOST\n", "line 4: no elements follow 'LOST'"),
        (tle() + "LOST\n" + tle(number="70002"), "line 4: no elements follow 'LOST'"),
        (tle()[:-12], "line 3: a TLE line has 69"),
        (tle().replace("  ", " "), "line 2: a TLE line has 69"),
        (NAME + FIRST + SECOND.replace(" 97.5000 ", "97.5000  ").replace("120.2500 0", "120.25000"), "line 3: column"),
        (FIRST + tle("", "70002").splitlines()[1], "line 2: this line is for satellite 70002"),
        (tle(number="I0001"), "line 2: 'I0001' is not a catalogue number"),
        (tle(epoch="26366.00000000"), "line 2: .* day 366"),
        (tle(motion=0), "line 3: the mean motion is 0"),
        *((tle(kind=kind), "line 2: .* not SGP4") for kind in (4, 5, 6, "H")),
        (tle("Ground"), "line 1: the name"),
        (tle("A\x1b[2J"), "line 1: .* control characters"),
        (tle() + tle("OTHER", anomaly=90), "line 2 and line 5: two orbits at one epoch"),
        (json.dumps([omm()])[:-20], "line 1, column .* not valid JSON"),
        (json.dumps([omm(), 3]), "record 2: there is no value for EPOCH"),
        (json.dumps([omm()]).replace("}", ', "BSTAR": 0}'), "BSTAR is given twice"),
        (as_xml([omm()])[:-3], "line 4: not valid XML"),
        (as_kvn([omm()]) + "stray", "line 14: 'stray' is not KEYWORD"),
        (as_csv([omm(), omm(EPOCH="")]), "line 3 .*no value for EPOCH"),
    ],
    ids=lambda value: value if len(value) < 55 else "",
)
def test_damage_is_named_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@encodings
@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("MEAN_ELEMENT_THEORY", "SGP4-XP", "not SGP4"),
        ("EPHEMERIS_TYPE", 3, "not SGP4 but PPT3"),
        ("EPHEMERIS_TYPE", 4, "not SGP4"),
        ("INCLINATION", "1.7 [rad]", "give it in deg"),
        ("REF_FRAME", "EME2000", "not TEME"),
        ("TIME_SYSTEM", "TAI", "not UTC"),
        ("CENTER_NAME", "MOON", "not EARTH"),
        ("ECCENTRICITY", 1.2, "eccentricity is 1.2"),
        ("INCLINATION", float("nan"), "write a number"),
        ("BSTAR", "1e999", "BSTAR is inf"),
        ("BSTAR", "", "no value for BSTAR"),
        ("NORAD_CAT_ID", -1, "write a whole number"),
        ("EPOCH", "2026-02-01 12:00", "with seconds"),
        ("EPOCH", "2026-366T12:00:00", "EPOCH is"),
        ("EPOCH", "01/02/2026 12:00:00", "EPOCH is"),
    ],
)
def test_other_theories_and_impossible_values_are_refused(read, encode, key, value, message):
    with pytest.raises(InputError, match=f"'KITE'.*{message}"):
        read(encode([omm(**{key: value})]))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "No GP data found",
        "1 apple a day\n2 pears\n",
        f"<!DOCTYPE html><html><pre>\n{tle()}</pre></html>",
        "[]",
        '[{"error": "Log in first"}]',
        "[" * 100_000,
        "name,lat,lon\nA,1,2\n",
        as_csv([omm()]).splitlines()[0],
        "<ndm></ndm>",
    ],
    ids=lambda text: text[:20],
)
def test_other_content_is_not_orbital_data(read, text):
    with pytest.raises(InputError, match="not orbital data"):
        read(text)


def test_xml_entities_are_never_expanded(read, tmp_path):
    (other := tmp_path / "other.txt").write_text("NAME")
    for entity in '"NAME"', f'SYSTEM "{other.as_uri()}"':
        text = as_xml([omm(OBJECT_NAME="&x;")]).replace("<ndm", f"<!DOCTYPE ndm [<!ENTITY x {entity}>]><ndm")
        with pytest.raises(InputError, match="DOCTYPE"):
            read(text)


def test_seeded_damage_never_crashes(tmp_path, log):
    rng, path, refused = random.Random(2), tmp_path / "damaged", 0
    bare = "\n".join(line[:68] for line in tle().splitlines())
    for text in [bare, *(encode([omm()]) for encode in (json.dumps, as_csv, as_kvn, as_xml))] * 100:
        at = rng.randrange(len(text))
        path.write_text(text[:at] + rng.choice(' 9-+.e,"<\n²') + text[at + 1 :], encoding="utf-8")
        try:
            assert np.isfinite(load_orbits(path, [], [], None, 600, log).positions_ecef_km(TIMES_S[:2])).all()
            assert len(read_elements(path, log)) == 1
        except InputError:
            refused += 1
    assert 100 < refused < 500


def test_one_name_for_two_satellites(read):
    text = tle() + tle(number="70002") + tle("KITE (70001)", "70003")
    assert read(text, ["KITE"]).names == ["KITE (70001) (70001)", "KITE (70002)"]
    assert read(text, ["70002"]).names == ["KITE (70002)"]
    assert [len(name) for name in read(tle("K" * 200) + tle("K" * 200, "70002")).names] == [200, 200]


def test_the_epoch_nearest_the_start_is_used(read):
    sets = [tle(epoch=f"260{day}.50000000", anomaly=day) for day in (32, 38, 29)]
    for days, nearest in (0, 0), (2.9, 0), (3.1, 1), (-2, 2):
        orbits = read("".join(sets), start=EPOCH + timedelta(days))
        assert orbits.names == ["KITE"]
        assert_flies_like(orbits, sets[nearest])


def test_a_renamed_satellite_is_reported(read, log):
    assert read(tle() + tle("OBJECT A", epoch="26030.00000000")).names == ["KITE"]
    assert "2 names for number 70001" in log.warnings[0]


def test_selection_and_order(read):
    text = "".join(tle(name, f"7000{i}") for i, name in enumerate(["KITE 10", "KITE 2", "KITE 3", "WREN", "OWL"]))
    assert read(text).names == ["KITE 2", "KITE 3", "KITE 10", "OWL", "WREN"]
    assert read(text, ["kite*", "070003"], ["* 3"]).names == ["KITE 2", "KITE 10", "WREN"]
    for include, exclude, message in [
        (["OWL", "WRENN"], [], "include: 'WRENN' fits no name.*Did you mean 'WREN'"),
        ([], ["12"], "exclude: '12' fits no name"),
        (["OWL"], ["O*"], "leaves no satellite"),
    ]:
        with pytest.raises(InputError, match=message):
            read(text, include, exclude)


def test_positions_follow_the_names(read):
    assert_flies_like(read(tle("B", "70002", anomaly=10) + tle("A")), tle())


def test_the_limit_counts_chosen_satellites(read, monkeypatch):
    monkeypatch.setattr(selection, "MAX_SATELLITES", 1)
    text = tle() + tle("OWL", "70002")
    assert read(text, ["OWL"]).names == ["OWL"]
    with pytest.raises(InputError, match="over the limit of 1"):
        read(text)


def test_the_default_start_is_the_newest_chosen_epoch_cut_to_a_second(read):
    text = tle() + tle("OWL", "70002", "26033.50002000")  # 0.00002 days are 1.728 s
    assert read(text).start == EPOCH + timedelta(days=1, seconds=1)
    assert read(text, ["KITE"]).start == EPOCH


def test_a_start_with_an_offset_becomes_utc(read):
    orbits = read(tle(), start=datetime(2026, 2, 1, 7, tzinfo=timezone(timedelta(hours=-5))))
    assert orbits.start.isoformat() == "2026-02-01T12:00:00+00:00"
    assert_flies_like(orbits, tle())


FALLING = tle("FALLING", "70002", drag=" 50000-2", motion=16.1)


def test_a_satellite_that_decays_within_the_horizon_is_left_out(read, log):
    assert read(tle() + FALLING, duration_s=3600).names == ["FALLING", "KITE"]
    assert read(tle() + FALLING, duration_s=10 * 86_400).names == ["KITE"]
    assert len(log.warnings) == 1
    assert "FALLING (decayed)" in log.warnings[0]
    with pytest.raises(InputError, match="no chosen satellite stays in orbit"):
        read(FALLING, duration_s=10 * 86_400)


def test_nonsense_with_error_code_0_is_left_out(read, log):
    model = Satrec.twoline2rv(*FALLING.splitlines()[1:])
    silent = {}
    for days in range(-60, 60):
        code, position_km, _ = model.sgp4_tsince(days * 1440)
        if code == 0 and np.linalg.norm(position_km) > 10_000:
            silent[days > 0] = days
    assert silent
    for days in silent.values():
        log.warnings.clear()
        assert read(tle() + FALLING, start=EPOCH + timedelta(days), duration_s=60).names == ["KITE"]
        assert "FALLING" in log.warnings[0]


@pytest.mark.parametrize(
    ("days", "horizon_days", "words"),
    [(12, 1, None), (21, 1, "start.*21 days"), (-21, 1, "start.*21 days"), (0, 30, "end of the horizon.*30 days")],
)
def test_old_elements_get_a_warning(read, log, days, horizon_days, words):
    read(tle(), start=EPOCH + timedelta(days), duration_s=horizon_days * 86_400)
    assert [bool(re.search(words, warning)) for warning in log.warnings] == ([True] if words else [])
