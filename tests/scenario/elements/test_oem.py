"""Ephemerides, against Skyfield and against orbits that are integrated here."""

import random
import re
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from oecplan.scenario.elements.orbits import load_orbits
from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry.arcs import cut_into_arcs, evaluate
from oecplan.scenario.geometry.passes import find_passes
from oecplan.scenario.mission import Station
from tests.support.elements import EPOCH, as_xml, omm, tle
from tests.support.ephemerides import header, kvn, segment, stamp, states, xml

DAY_S = 86_400
MOLNIYA = "\n".join(line[:68] for line in tle(anomaly=340, motion=2).replace("0012000", "7200000").splitlines())
STATIONS = [Station("north", 78.2, 15.4, 0, 5), Station("mid", 40.6, 16.7, 500, 10), Station("south", -53, -70.9, 0, 0)]


@pytest.fixture
def fly(read):
    return lambda text, duration_s=7200, **options: read(text, duration_s=duration_s, **options)


def miss_m(orbits, text=None, satellite=0):
    """The furthest that it is from Skyfield's position, at times between the states."""
    truth = states("ITRF", 0, 7200, 37, text)
    times_s = truth[:, 0] - (orbits.start - EPOCH).total_seconds()
    return 1000 * np.linalg.norm(orbits.positions_ecef_km(times_s)[satellite] - truth[:, 1:4], axis=1).max()


@pytest.mark.parametrize("encode", [kvn, xml])
@pytest.mark.parametrize("frame", ["EME2000", "GCRF", "ITRF", "TEME"])
def test_an_oem_gives_the_passes_of_its_tle(read, log, frame, encode):
    ours = read(encode(states(frame, last_s=DAY_S, step_s=240), REF_FRAME=frame))
    assert (ours.names, ours.start, log.warnings) == (["KITE"], EPOCH, [])
    assert miss_m(ours) < 2
    found, expected = (find_passes(orbits, STATIONS, DAY_S) for orbits in (ours, read(tle())))
    assert len(found) == len(expected) > 20
    assert max(abs(found.start_s - expected.start_s).max(), abs(found.end_s - expected.end_s).max()) < 0.01


@pytest.mark.parametrize(
    ("frame", "spelling"),
    [("EME2000", "j2000"), ("GCRF", "ICRF"), *(("ITRF", each) for each in ("ITRF-93", "ITRF2000", "ITRF_2020"))],
)
def test_other_names_of_frames(fly, frame, spelling):
    assert miss_m(fly(kvn(states(frame), REF_FRAME=spelling))) < 0.5  # EME2000 and GCRF are 0.8 m apart


def test_teme_of_an_epoch(fly, log):
    from skyfield.api import load
    from skyfield.sgp4lib import TEME

    rows, turn = states("GCRF"), TEME.rotation_at(load.timescale().utc(2010))
    frozen = np.c_[rows[:, 0], rows[:, 1:4] @ turn.T, rows[:, 4:] @ turn.T]
    assert miss_m(fly(kvn(frozen, REF_FRAME="TEME", REF_FRAME_EPOCH="2010-01-01T00:00:00"))) < 1
    assert ["If it is TEME of date" in warning for warning in log.warnings] == [True]


@pytest.mark.parametrize(
    ("frame", "spelling"), [("TEME", "TEMEOfDate"), ("ITRF", "IGS20"), ("EME2000", "EarthMJ2000Eq")]
)
def test_other_frames_have_no_use_for_an_epoch(fly, log, frame, spelling):
    assert miss_m(fly(kvn(states(frame), REF_FRAME=spelling, REF_FRAME_EPOCH="2010.0"))) < 0.5
    assert not log.warnings


@pytest.mark.parametrize(("system", "ahead_s"), [("TAI", 37), ("GPS", 18), ("TT", 69.184), ("tdb", 69.184)])
def test_time_systems_are_converted(fly, system, ahead_s):
    orbits = fly(kvn(states() + np.r_[ahead_s, [0] * 6], TIME_SYSTEM=system))
    assert orbits.start == EPOCH
    assert miss_m(orbits) < 1


def test_a_leap_second_is_flown(fly):
    rows = states("ITRF")
    lines = kvn(rows, REF_FRAME="ITRF", START_TIME=None, STOP_TIME=None).splitlines()
    for at, row in enumerate(rows, len(lines) - len(rows)):
        label = datetime(2016, 12, 31, 23) + timedelta(seconds=row[0] - (row[0] > 3600))
        lines[at] = ("2016-12-31T23:59:60" if row[0] == 3600 else label.isoformat()) + lines[at][26:]
    truth = states("ITRF", 0, 7200, 37)
    assert abs(fly("\n".join(lines)).positions_ecef_km(truth[:, 0])[0] - truth[:, 1:4]).max() < 0.001


COVARIANCE = "COVARIANCE_START\nEPOCH = 2026-02-01T12:00:00\nCOV_REF_FRAME = RTN\n"
COVARIANCE += "".join("1.0e-4 " * count + "\n" for count in range(1, 7)) + "COVARIANCE_STOP\n"
XML_COVARIANCE = "<covarianceMatrix><EPOCH>2026-02-01T12:00:00</EPOCH><CX_X>1</CX_X></covarianceMatrix></data>"
SPELLINGS = {
    "day of the year": lambda text: text.replace("2026-02-01T", "2026-032T"),
    "Z": lambda text: text.replace(".000000 ", "Z "),
    "space for T": lambda text: text.replace("-01T", "-01 "),
    "accelerations": lambda text: re.sub(r"(?m)^2026.*", r"\g<0> 0.008 0 -1e-3", text),
    "covariance": lambda text: text + COVARIANCE,
    "comments": lambda text: text.replace("\n", "\n\nCOMMENT META_START = x\n"),
    "tabs and CRLF": lambda text: text.replace(" ", "\t").replace("\n", " \r\n  "),
    "Fortran": lambda text: re.sub(r"(\.[0-9]{9})\b", r"\1D+00", text),
    "lower case": lambda text: text.lower(),
    "no header": lambda text: text.removeprefix(header()),
    "data markers": lambda text: text.replace("META_STOP", "META_STOP\nDATA_START") + "DATA_STOP\n",
    "twice": lambda text: text + text,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_kvn_spellings(fly, log, spelling):
    assert miss_m(fly(SPELLINGS[spelling](kvn(states())))) < 1
    assert not log.warnings


def test_xml_with_prefixes_units_covariance_and_other_messages(fly, log):
    text = xml(states()).replace("</data>", XML_COVARIANCE).replace("<X>", '<X_DDOT>1</X_DDOT><X units="km">')
    others = as_xml([omm(OBJECT_NAME="OWL", OBJECT_ID="")]).split("\n")[2] + "<opm/>"
    orbits = fly(re.sub(r"<(/?)", r"<\1n:", f'<ndm xmlns:n="urn:example">{text}{others}</ndm>'))
    assert orbits.names == ["KITE", "OWL"]
    assert miss_m(orbits) < 1
    assert ["this OPM is not read" in warning for warning in log.warnings] == [True]


@pytest.mark.parametrize(
    ("text", "step_s", "most_m"),
    [(tle(), 600, 30), (tle(), 900, 300), (tle(motion=1.0027), 3600, 300), (MOLNIYA, 120, 100)],
    ids=["10 min", "15 min", "geostationary", "elliptic"],
)
def test_steps_and_heights(fly, text, step_s, most_m):
    rows = states("TEME", step_s=step_s, text=text)
    assert miss_m(fly(kvn(rows, REF_FRAME="TEME")), text) < most_m


def test_seeded_uneven_steps(fly):
    rng, rows = np.random.default_rng(1), states("ITRF", 0, 7200, 4)
    for _ in range(5):
        kept = np.cumsum(np.r_[0, rng.choice([1, 2, 15, 60], 200)])
        assert miss_m(fly(kvn(rows[[*kept[kept < 1800], 1800]], REF_FRAME="ITRF"))) < 2


BURN_S, BURN_KM_S = 3030, 0.05


@cache
def burning():
    """Functions of time for the states before and after a push of 50 m/s, round a point mass."""

    def falling(state, span_s):
        def rates(_, y):
            return np.r_[y[3:], -398600.4418 * y[:3] / np.linalg.norm(y[:3]) ** 3]

        return solve_ivp(rates, span_s, state, "DOP853", dense_output=True, rtol=1e-11, atol=1e-9).sol

    before = falling(states("TEME")[0, 1:], (0, 7200))
    pushed = before(BURN_S)
    pushed[3:] *= 1 + BURN_KM_S / np.linalg.norm(pushed[3:])
    return before, falling(pushed, (BURN_S, 7200))


def burn_rows(part, times_s):
    return np.c_[times_s, burning()[part](times_s).T]


def burn_file(form):
    early_s, late_s = np.r_[0:BURN_S:60, BURN_S], np.r_[BURN_S:7200:60, 7200]
    early, late = burn_rows(0, early_s), burn_rows(1, late_s)
    if form == "segments":
        return kvn(early, REF_FRAME="TEME") + COVARIANCE + segment(late, REF_FRAME="TEME")
    if form == "useable times":  # the first goes on as if there were no burn
        padded = burn_rows(0, np.r_[0:3300:60])
        first = segment(padded, REF_FRAME="TEME", USEABLE_STOP_TIME=stamp(BURN_S))
        return header("2026-01-01T00:00:00") + segment(late, REF_FRAME="TEME") + header() + first
    return kvn(np.r_[early, late if form == "repeated epoch" else late[1:]], REF_FRAME="TEME")


@pytest.mark.parametrize("form", ["segments", "useable times", "repeated epoch", "unmarked"])
def test_nothing_is_interpolated_across_a_manoeuvre(fly, log, form):
    orbits, times_s = fly(burn_file(form)), np.arange(2700.0, 3400)
    truth_km = np.where(times_s < BURN_S, *(part(times_s) for part in burning()))[:3].T
    ours_km = orbits.positions_ecef_km(times_s)[0]
    # The height and z are the same in every frame that turns about z.
    miss_km = np.hypot(ours_km[:, 2] - truth_km[:, 2], np.diff(np.linalg.norm([ours_km, truth_km], axis=2), axis=0)[0])
    in_burn = (times_s > BURN_S) & (times_s < BURN_S + 60) & (form == "unmarked")
    assert miss_km[~in_burn].max() < 0.003
    assert not log.warnings
    # The searches' own curves round the corner off.
    (arcs,) = cut_into_arcs(orbits, 7200)
    curves_km = evaluate(arcs.coefficients, np.full(120, 0.5)).T
    assert np.linalg.norm(curves_km - orbits.positions_ecef_km(arcs.start_s + 30.0)[0], axis=1).max() < 1


def test_the_newer_ephemeris_counts_where_two_overlap(fly, log):
    old = header("2026-01-30T00:00:00") + segment(states(first_s=600, text=tle(anomaly=270.01)))
    for text in old + kvn(states()), kvn(states()) + old:
        assert miss_m(fly(text)) < 1
    assert not log.warnings
    orbits = fly(kvn(states()) + segment(states(first_s=3600, text=tle(anomaly=270.1))))
    assert 12_000 < miss_m(orbits) < 13_000  # a tenth of a degree
    assert re.search("jumps .* 12 km for KITE at 2026-02-01T13:00:00Z", log.warnings[0])


def test_segments_may_differ_in_frame_and_time_system_and_leave_a_seam(fly, log):
    late = states("ITRF", first_s=3600) + np.r_[37, [0] * 6]
    assert miss_m(fly(header() + segment(late, REF_FRAME="ITRF", TIME_SYSTEM="TAI") + segment(states()[:60]))) < 2
    assert ["60 s for KITE at 2026-02-01T12:59:00Z" in warning for warning in log.warnings] == [True]


def test_a_seam_is_interpolated_between_the_states_on_its_sides(fly, log):
    rows, ahead = states(), states(text=tle(anomaly=270.1))
    assert miss_m(fly(kvn(rows[:57:4]) + segment(rows[60::4]))) < 2
    # Halfway, the satellite is between two ephemerides that are 12 km apart, and not on the extension of either.
    middle_km = [
        fly(text).positions_ecef_km(np.array([3570.0]))
        for text in (kvn(rows), kvn(ahead), kvn(rows[:60]) + segment(ahead[60:]))
    ]
    assert middle_km[2] == pytest.approx((middle_km[0] + middle_km[1]) / 2, abs=0.2)
    assert re.search("jumps .* 12 km for KITE at 2026-02-01T12:59:00Z", log.warnings[-1])


def test_a_gap_of_more_than_a_step_is_not_crossed(fly):
    rows = states(step_s=10, last_s=600)
    with pytest.raises(InputError, match="has a gap"):
        fly(kvn(rows[:30]) + segment(rows[31:]), 600)


def test_a_horizon_within_a_seam(fly):
    orbits = fly(kvn(states()[:60]) + segment(states()[60:]), 10, start=EPOCH + timedelta(seconds=3550))
    assert orbits.positions_ecef_km(np.array([2.0]))[0, 0] == pytest.approx(
        states("ITRF", 0, 7200, 37)[96, 1:4], abs=0.001
    )


GAP = "covers 2026-02-01T12:00:00Z to 2026-02-01T12:30:00Z, 2026-02-01T13:00:00Z to 2026-02-01T14:00:00Z, but"


@pytest.mark.parametrize(
    ("make", "start_s", "duration_s", "message"),
    [
        (lambda rows: kvn(rows), None, 7201, "12:00:00Z to 2026-02-01T14:00:00Z, but .* set time.cycles = 12, or add"),
        (lambda rows: kvn(rows), -1, 600, "set time.start = 2026-02-01T12:00:00Z, or add the earlier"),
        (lambda rows: kvn(rows), 7000, 600, "set time.start = 2026-02-01T13:50:00Z, or"),
        (lambda rows: kvn(rows), DAY_S, DAY_S, "set time.start = 2026-02-01T12:00:00Z and time.cycles = 12"),
        (lambda rows: kvn(rows, USEABLE_STOP_TIME=stamp(3600)), None, 4200, "set time.cycles = 6"),
        (lambda rows: kvn(rows, USEABLE_START_TIME=stamp(0.5)), 0, 600, "set time.start = 2026-02-01T12:00:01Z"),
        (lambda rows: kvn(rows[:31]) + segment(rows[60:]), None, 3600, f"{GAP}.* = 3, or set time.start = .*T13:00"),
        (lambda rows: kvn(np.r_[rows[:31], rows[60:]]), None, 7200, GAP),
        (lambda rows: kvn(rows[:1]), None, 600, "line 4: the ephemeris of KITE is too short"),
    ],
)
def test_nothing_is_extrapolated(fly, make, start_s, duration_s, message):
    text, start = make(states()), None if start_s is None else EPOCH + timedelta(seconds=start_s)
    with pytest.raises(InputError, match=message) as refusal:
        fly(text, duration_s, start=start)
    assert ("has a gap" if "covers" in message else "too short") in str(refusal.value)
    if advice := re.search(r"set (?:time.start = (\S+Z))?(?: and )?(?:time.cycles = (\d+))?", str(refusal.value)):
        start = advice[1] and datetime.fromisoformat(advice[1])
        fly(text, 600 * int(advice[2]) if advice[2] else duration_s, start=start)


def changed(rows, where, factor):
    rows = rows.copy()
    rows[where] *= factor
    return rows


FAULTS = [
    (lambda rows: kvn(rows, CENTER_NAME="MOON"), "line 4: CENTER_NAME is 'MOON'"),
    (lambda rows: xml(rows, CENTER_NAME="EARTH BARYCENTER"), "line 2: CENTER_NAME is 'EARTH BARYCENTER'"),
    (lambda rows: kvn(rows, REF_FRAME="TOD"), "REF_FRAME is 'TOD'. Export .* in EME2000"),
    (lambda rows: kvn(rows, REF_FRAME=None), "no value for REF_FRAME"),
    (lambda rows: kvn(rows, TIME_SYSTEM="UT1"), "TIME_SYSTEM is 'UT1'"),
    (lambda rows: kvn(rows, OBJECT_NAME="Ground"), "the name is 'Ground'"),
    (lambda rows: kvn(rows, USEABLE_START_TIME="noon"), "USEABLE_START_TIME is 'noon'"),
    (lambda rows: kvn(rows, REF_FRAME="ITRF"), "move as in a frame that is fixed to the stars"),
    (lambda rows: kvn(states("ITRF")), "move as in a frame that turns with the Earth"),
    (lambda rows: kvn(changed(rows, np.s_[:, 1:], 1000)), "line 13: no satellite is .* in km and km/s"),
    (lambda rows: kvn(changed(rows, np.s_[:, 4:], 1000)), "line 13: no satellite is"),
    (lambda rows: kvn(changed(rows, np.s_[5, 2], np.nan)), "line 18: no satellite is nan km"),
    (
        lambda rows: kvn(changed(rows, np.s_[:, 4:], 0)),
        "line 14: .* not follow from line 13: it is 45. km",
    ),
    (lambda rows: kvn(changed(rows, np.s_[5, 3], 1.01)), "line 18: this state does not follow"),
    (lambda rows: kvn(changed(rows, np.s_[-1, 4:], 1.1)), "line 133: this state does not follow"),
    (lambda rows: kvn(rows[[0, 2, 1, 3]]), "line 15: this epoch is earlier"),
    (lambda rows: kvn(rows[::30]), "1,800 s apart.* at most 960 s"),
    (lambda rows: kvn(rows)[:-30], "line 133: .* is not a state"),
    (lambda rows: kvn(rows).replace(":00.000000 ", " "), "line 13: the epoch is .* with seconds"),
    (lambda rows: kvn(rows).replace(".", ","), "line 13: .* is not a number"),
    (lambda rows: kvn(rows).replace("META_STOP", "REF_FRAME = GCRF\nMETA_STOP"), "line 12: 'REF_FRAME' is given twice"),
    (lambda rows: kvn(rows).replace("META_STOP", ""), "line 4: this META_START has no META_STOP"),
    (lambda rows: kvn(rows) + "COVARIANCE_START\n" + segment(rows), "line 134: .* no COVARIANCE_STOP"),
    (lambda rows: kvn(rows) + "CCSDS_OMM_VERS = 2.0", "line 134: .* file of its own"),
    (lambda rows: header(), "no META_START"),
    (lambda rows: xml(rows).replace("<X>", '<X units="m">'), "line 3: X is in 'm'"),
    (lambda rows: xml(rows).replace("Z_DOT", "W"), "line 3: this state has no Z_DOT"),
    (lambda rows: '<!DOCTYPE oem [<!ENTITY x "y">]>' + xml(rows), "DOCTYPE"),
    (lambda rows: kvn(rows) + segment(states(text=tle(anomaly=90))), "line 134: two ephemerides of KITE are 14,"),
]


@pytest.mark.parametrize(("make", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_faults_are_named_with_their_place(fly, make, message):
    with pytest.raises(InputError, match=message):
        fly(make(states()))


def test_doubts_get_a_warning(fly, log):
    fly(kvn(states(), USEABLE_END_TIME=stamp(60), STOP_TIME=stamp(DAY_S)))
    assert "Did you mean USEABLE_" in log.warnings[0]
    assert "end before STOP_TIME" in log.warnings[1]


def test_a_doubt_is_told_once_for_all_segments(fly, log):
    fly(header() + "".join(segment(states()[first : first + 41], MASS=5) for first in (0, 40, 80)))
    assert ["line 4 and 2 more: 'MASS' is not a keyword" in warning for warning in log.warnings] == [True]


def test_seeded_damage_is_refused_or_harmless(fly):
    rng, rows, refused = random.Random(3), states()[:5], 0
    expected_km = fly(kvn(rows), 240).positions_ecef_km(np.arange(241.0))
    for text in [kvn(rows), xml(rows)] * 100:
        at = rng.randrange(len(text))
        try:
            orbits = fly(text[:at] + rng.choice(' 9-+.e,"<\n²=') + text[at + 1 :], 240, start=EPOCH)
        except InputError:
            refused += 1
        else:
            assert abs(orbits.positions_ecef_km(np.arange(241.0)) - expected_km).max() < 15  # two seconds of flight
    assert 50 < refused < 200


def test_satellites_are_told_apart_and_chosen(fly):
    other = tle(anomaly=90)
    text = kvn(states()) + segment(states(text=other), OBJECT_ID="70002")
    text += segment(states(), OBJECT_NAME="OWL") + segment(states(), OBJECT_NAME="LUNA", CENTER_NAME="MOON")
    orbits = fly(text, exclude=["LUNA"])
    assert orbits.names == ["KITE (2026-001A)", "KITE (70002)", "OWL"]
    assert max(miss_m(orbits), miss_m(orbits, other, 1), miss_m(orbits, None, 2)) < 1
    assert fly(text, include=["70002"]).names == ["KITE (70002)"]
    assert fly(text, include=["2026-001A"], exclude=["LUNA"]).names == ["KITE (2026-001A)", "OWL"]


def test_ephemerides_mix_with_element_sets(tmp_path, log):
    texts = {
        "kite.oem": kvn(states(), OBJECT_ID="UNKNOWN"),
        "wren.xml": xml(states(first_s=-600), OBJECT_NAME="WREN", OBJECT_ID="70003"),
        "all.tle": tle("Kite", anomaly=10) + tle("OWL", "70002", "26033.00000000") + tle("OBJECT C", "70003"),
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    files = [tmp_path / name for name in texts]
    orbits = load_orbits(files, [], [], None, 7200, log)
    assert (orbits.names, orbits.start) == (["Kite", "OBJECT C", "OWL", "WREN"], EPOCH)
    assert max(miss_m(orbits), miss_m(orbits, tle(epoch="26033.00000000"), 2), miss_m(orbits, None, 3)) < 1
    assert log.notes == ["The ephemeris is used, and not the element sets, for Kite."]
    assert ["two satellites: WREN and OBJECT C" in warning for warning in log.warnings] == [True]
    assert miss_m(load_orbits(files, ["70001"], [], None, 7200, log)) < 1


def test_the_iss_crosses_the_equator_where_its_header_says(fetched, log):
    path = fetched("oem/iss.txt")
    orbits = load_orbits(path, [], [], None, 15 * DAY_S - 1, log)
    assert (orbits.names, orbits.start, log.warnings) == (["ISS"], datetime(2023, 3, 24, 18, 41, 30, tzinfo=UTC), [])
    nodes = re.findall(r"asc. node ?: EPOCH = (\S+) .* = (\S+)", path.read_text())
    assert len(nodes) == 2
    for epoch, lon_deg in nodes:
        time_s = (datetime.fromisoformat(f"{epoch}Z") - orbits.start).total_seconds()
        before, (x, y, _), after = orbits.positions_ecef_km(time_s + np.array([-0.01, 0, 0.01]))[0]
        assert before[2] < 0 < after[2]
        assert np.degrees(np.arctan2(y, x)) == pytest.approx(float(lon_deg), abs=0.001)
