"""Timelines and batteries in a plan folder, and the schedules made from a timeline."""

import csv
import json
import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from oecplan.graph.plan import ByCycles, Plan, Route, Step, Timing
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.report.files import read_folder, write_folder
from oecplan.report.schedule import schedule
from oecplan.scenario.errors import InputError
from tests.missions import make_mission
from tests.test_cli import invoke, words
from tests.test_files import assert_same, contents, relay_result


def timed_result(name="timed", stations=("north", "south"), shift_s=0.0):
    """A lap is 2,400 s. An image takes 300 s to process, and 8 s to send raw or 0.8 s processed.

    Route 0 is sent and processed across the ends of cycles, route 1 lands across one, and route 2 wraps.
    """
    contacts = [(0, "south", 100, 200), (0, 1, 590, 700), (1, "north", 1190, 1300), (1, "north", 1900, 2000)]
    mission = make_mission(contacts, [(0, 0, 2), (0, 3, 1)], periodic=True, name=name)
    named = tuple(replace(station, name=new) for station, new in zip(mission.stations, stations, strict=True))

    def route(group, *rows):
        times = (Timing(start_s + shift_s, end_s + shift_s, **more) for *_, start_s, end_s, more in rows)
        return Route(group, 1, tuple(Step(*row[:4]) for row in rows), tuple(times))

    routes = (
        route(
            0,
            (0, "transmit", 0, 1, 596, 604, {}),
            (1, "process", 1, 1, 1000, 1300, {"core": 0}),
            (3, "downlink", 1, GROUND, 1900, 1900.8, {"station": 0}),
        ),
        route(0, (1, "transmit", 0, 1, 604, 612, {}), (1, "downlink", 1, GROUND, 1196, 1204, {"station": 0})),
        route(
            1, (3, "process", 0, 0, 2250, 2550, {"core": 0}), (4, "downlink", 0, GROUND, 2550, 2550.8, {"station": 1})
        ),
    )
    return Result(replace(mission, stations=named), Plan("gsesh", routes, (), by_cycles=ByCycles(3, 100.0, None)))


def battery_result(name="battery"):
    """S0 starts with 1,800 J of 3,600, earns 600, 0, 0 and 300 J, and sends three raw images for 240 J in cycle 1.

    Its levels are 2,400, 2,160, 2,160 and 2,460 J. S1 has no battery, and sends one image for 80 J in cycle 0.
    """
    mission = make_mission(
        [(1, "north", 0, 100), (0, "north", 600, 700)],
        [(0, 0, 3, 1), (1, 0, 1, 1)],
        name=name,
        power_w=1.0,
        fleet={0: {"battery_wh": 1.0, "battery_start_pct": 50.0}},
        sunlit_s=[600, 0, 0, 300],
    )
    routes = (Route(0, 3, (Step(1, "downlink", 0, GROUND),)), Route(1, 1, (Step(0, "downlink", 1, GROUND),)))
    return Result(mission, Plan("ag", routes, ()))


@pytest.fixture
def folder(tmp_path):
    write_folder(timed_result(), tmp_path / "plan")
    return tmp_path / "plan"


def test_the_energy_table_has_the_levels(tmp_path):
    write_folder(battery_result(), tmp_path)
    assert (tmp_path / "energy.csv").read_text().splitlines() == [
        "satellite,cycle,used_j,sunlit_s,level_j",
        *("S0,0,0,600,2400", "S0,1,240,0,2160", "S0,2,0,0,2160", "S0,3,0,300,2460"),
        *("S1,0,80,,", "S1,1,0,,", "S1,2,0,,", "S1,3,0,,"),
    ]
    assert_same(read_folder(tmp_path), battery_result())


def test_the_timeline_table(folder):
    assert (folder / "timeline.csv").read_text().splitlines() == [
        "route,group,count,action,node,to,start_s,end_s,core",
        *("0,0,1,transmit,S0,S1,596,604,", "0,0,1,process,S1,,1000,1300,0", "0,0,1,downlink,S1,north,1900,1900.8,"),
        *("1,0,1,transmit,S0,S1,604,612,", "1,0,1,downlink,S1,north,1196,1204,"),
        *("2,1,1,process,S0,,2250,2550,0", "2,1,1,downlink,S0,south,2550,2550.8,"),
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stations", [("north", "south"), ("=1+1", 'a,"b"')])
def test_times_are_read_back_exactly(tmp_path, stations, seed):
    result = timed_result(stations=stations, shift_s=random.Random(seed).random())
    write_folder(result, tmp_path)
    assert_same(read_folder(tmp_path), result)


def test_a_plainer_plan_removes_the_tables_that_it_lacks(folder, tmp_path):
    write_folder(battery_result(), folder)
    write_folder(relay_result(), folder)
    write_folder(relay_result(), tmp_path / "fresh")
    assert contents(folder) == contents(tmp_path / "fresh")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1,0,1,transmit,S0,S1,604,612,\n", "", "has 6 rows, but routes.csv has 7"),
        ("S0,S1,604", "S1,S0,604", "line 5.*route 1"),
        ("south", "east", "line 8.*east"),
        ("596", "soon", "line 2.*soon"),
        ("604,612", "600,608", "verif"),
        ("1900,1900.8", "1850,1850.8", "verif"),
        ("1300,0", "1300,", "verif"),
    ],
)
def test_a_damaged_timeline_is_refused(folder, old, new, message):
    path = folder / "timeline.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_folder(folder)


def brief(activities):
    return [(round(a.start_s, 6), round(a.end_s, 6), a.action, a.peer, a.route, a.size_mb) for a in activities]


def test_schedules_are_in_order_and_fold_into_the_horizon():
    result = timed_result()
    assert brief(schedule(result, satellite="S0")) == [
        (0, 150, "process", None, 2, 80),  # half of 2,250 to 2,550 s lies past the lap's end
        (150, 150.8, "downlink", "south", 2, 16),
        (596, 604, "transmit", "S1", 0, 160),
        (604, 612, "transmit", "S1", 1, 160),
        (2250, 2400, "process", None, 2, 80),
    ]
    assert [(a.action, a.peer, a.data) for a in schedule(result, satellite="S1")] == [
        *[("receive", "S0", "raw")] * 2,
        *[("process", None, "raw"), ("downlink", "north", "raw"), ("downlink", "north", "processed")],
    ]
    north = schedule(result, station="north")
    assert brief(north) == [(1196, 1204, "receive", "S1", 1, 160), (1900, 1900.8, "receive", "S1", 0, 16)]
    assert north[1].end_utc == datetime(2026, 1, 1, 0, 31, 40, 800_000, tzinfo=UTC)


def test_the_command_in_each_form(capsys, folder, tmp_path):
    def run(*options):
        status, out, err = invoke(capsys, "schedule", str(folder), "--station", "south", *options)
        assert status == 0, err
        return out

    assert "00:02:30.000 00:02:30.800 2 1 16 processed receive from S0" in words(run())
    (row,) = json.loads(run("--json"))
    assert (row["start_utc"], row["peer"], row["core"]) == ("2026-01-01T00:02:30.000000Z", "S0", None)
    assert run("--out", str(tmp_path / "south.csv")) == ""
    assert (tmp_path / "south.csv").read_text() == run("--csv")
    (line,) = csv.DictReader(run("--csv").splitlines())
    assert (list(line), line["end_utc"]) == (list(row), "2026-01-01T00:02:30.800000Z")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "exactly one"),
        (["--satellite", "S0", "--station", "north"], "exactly one"),
        (["--station", "North"], "Did you mean north?"),
        (["--satellite", "north"], "It has: S0, S1."),
        (["--satellite", "S0", "--csv", "--json"], "at most one"),
        (["--satellite", "S0", "--out", "timeline.csv"], "belongs to the plan"),
        (["--satellite", "S0", "--out", "scenario.toml"], "does not end in .csv"),
        (["--satellite", "S0", "--out", "routes.csv/a.csv"], "Cannot write"),
    ],
)
def test_the_command_refuses_bad_input(capsys, monkeypatch, folder, options, message):
    monkeypatch.chdir(folder)
    before = contents(folder)
    status, out, err = invoke(capsys, "schedule", ".", *options)
    assert (status, out, contents(folder)) == (2, "", before)
    assert message in err


def test_a_plan_by_cycles_has_no_schedule():
    with pytest.raises(InputError, match="--timeline"):
        schedule(relay_result(), satellite="S0")
