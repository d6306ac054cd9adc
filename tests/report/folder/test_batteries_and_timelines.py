"""Timelines and batteries in a plan folder, and the schedules made from a timeline."""

import random

import pytest

from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.errors import InputError
from tests.support.equality import assert_same
from tests.support.folders import contents
from tests.support.results import relay_result
from tests.support.timelines import battery_result, timed_result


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
        "route,group,count,action,node,to,start_s,end_s,core,first_service",
        *(
            "0,0,1,transmit,S0,S1,596,604,,0",
            "0,0,1,process,S1,,1000,1300,0,0",
            "0,0,1,downlink,S1,north,1900,1900.8,,0",
        ),
        *("1,0,1,transmit,S0,S1,604,612,,1", "1,0,1,downlink,S1,north,1196,1204,,1"),
        *("2,1,1,process,S0,,2250,2550,0,2", "2,1,1,downlink,S0,south,2550,2550.8,,2"),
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
        ("1,0,1,transmit,S0,S1,604,612,,1\n", "", "has 6 rows, but routes.csv has 7"),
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
