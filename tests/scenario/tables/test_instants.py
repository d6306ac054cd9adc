"""UTC times in a contact table."""

from datetime import UTC, datetime

import pytest

from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.tables.instants import read_instant
from tests.support.scenarios import from_tables

pytestmark = pytest.mark.filterwarnings("error")

ROW = "A,north,2026-04-27T06:10:00.5Z,2026-04-27 06:12:00,downlink"


def load(folder, times, *rows, start=None):
    path = from_tables(folder, "satellite,cycle,count\nA,0,1\n")
    (folder / "links.csv").write_text("\n".join([f"from,to,{times},kind", *rows]))
    mission = load_mission(path, [f"time.start={start}"] if start else [])
    return mission.horizon.start, [(each.start_s, each.end_s) for each in mission.contacts.rows()]


def test_the_usual_ways_to_write_a_time():
    texts = [
        *("2026-04-27T18:05:09.25Z", "2026-04-27 18:05:09,250", "2026/4/27 18:05:09.25 UTC", "20260427T180509.25Z"),
        *("2026-04-27T20:05:09.25+02:00", "2026-04-27 12:35:09.25 -0530", "2026-04-28 03:05:09.25 UTC+9"),
        *("2026-117T18:05:09.25", "2026:117:18:05:09.25", "27 Apr 2026 18:05:09.250", "27-APR-2026 18:05:09.25"),
        *("2026-Apr-27 18:05:09.25", "April 27, 2026 6:05:09.25 PM", "27.04.2026 18:05:09,25"),
        *("4/27/2026 6:05:09.25 p.m.", "27/04/2026 18:05:09.25", "Mon, 27 Apr 2026 18:05:09.25 GMT"),
    ]
    expected = datetime(2026, 4, 27, 18, 5, 9, 250_000, UTC)
    assert {text: read_instant(text) for text in texts} == dict.fromkeys(texts, expected)
    midnights = ["2026-04-27", "2026-04-26T24:00:00", "2026-04-27 12:00 AM"]
    assert set(map(read_instant, midnights)) == {datetime(2026, 4, 27, tzinfo=UTC)}


@pytest.mark.parametrize("times", ["start_s,end_s", "start,end", "Start Time (UTCG),Stop Time (UTCG)", "AOS,LOS"])
def test_times_count_from_the_scenarios_start(tmp_path, times):
    assert load(tmp_path, times, ROW, start="2026-04-27T06:00:00Z")[1] == [(600.5, 720)]


def test_without_a_start_the_first_contact_gives_it(tmp_path):
    assert load(tmp_path, "start_utc,end_utc", ROW) == (datetime(2026, 4, 27, 6, 10, tzinfo=UTC), [(0.5, 120)])


def test_seconds_and_times_may_be_mixed_if_the_start_is_known(tmp_path):
    rows = [ROW, "A,north,10,2026-04-27T06:01:00Z,downlink"]
    assert load(tmp_path, "start_s,end_s", *rows, start="2026-04-27T06:00:00Z")[1] == [(10, 60), (600.5, 720)]
    with pytest.raises(InputError, match=r"line 3: start_s is a number, .* set time\.start"):
        load(tmp_path, "start_s,end_s", *rows)


@pytest.mark.parametrize(
    ("times", "cells", "message"),
    [
        ("start,end", "04/05/2026 06:00,04/05/2026 06:05", "line 2: .* either order"),
        ("start,end", "27-Apr-26 06:00,27-Apr-26 06:05", "line 2: .* year could come first or last"),
        ("start_local,end_local", "2026-04-27T06:00,2026-04-27T06:05", "line 1: .* the unit 'local'"),
        ("start,end", "2026-02-30T06:00,2026-03-01T06:00", "line 2: .* not a time in UTC"),
        ("start,end", "2026-366T06:00,2027-002T06:00", "line 2: .* not a time in UTC"),
        ("start,end", "2026-04-27 06:00 CEST,2026-04-27 06:05 CEST", "line 2: .* not a time in UTC"),
        ("start,end", "06:00:00,06:05:00", "line 2: .* or a time such as"),
        ("start,end", "0,100", "line 2: .* has no unit"),
        ("start_utc,end_utc", "46139.25,46139.26", "line 2: .* a number and not a time"),
        ("Start (TAI),End (TAI)", "2026-04-27T06:00,2026-04-27T06:05", "line 1: .* the unit 'TAI'"),
    ],
)
def test_a_time_is_never_guessed_at(tmp_path, times, cells, message):
    with pytest.raises(InputError, match=f"links.csv, {message}"):
        load(tmp_path, times, f"A,north,{cells},downlink")
