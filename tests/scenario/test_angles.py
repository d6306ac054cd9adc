import random

import pytest

from oecplan.scenario.angles import read_angle_deg
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_scenario

SOUTH = [
    *("33°09'00\"S", "33° 09′ 00″ S", "33º09’00”S", "33°09'00''S", "S33°09'", "S 33 09 00", "33 9 0 s", "33:09:00S"),
    *("33-09-00.0S", "33d09m00s S", "33d 09m S", "33 deg 9 min south", "33°09.0'S", "33.15 S", "33,15°S", "330900S"),
    *("3309.0S", "-33°09'", "−33 09 00", "-33:09", "-33.15°", "33°08'60\"S"),
]


def test_every_form_of_one_latitude():
    assert {text: read_angle_deg(text, "NS") for text in SOUTH} == dict.fromkeys(SOUTH, -33.15)


def test_the_sign_and_the_letter_cover_the_whole_angle():
    assert [read_angle_deg(text, "EW") for text in ("-0°30'", "0 30 W", "00030W", "E0°30'")] == [-0.5, -0.5, -0.5, 0.5]
    assert read_angle_deg("33d09m36s", "NS") == 33.16  # s for seconds is not south


def test_angles_that_were_written_out_read_back():
    draw = random.Random(1)
    for _ in range(200):
        seconds = draw.randrange(-180 * 3600, 180 * 3600)
        parts = abs(seconds) // 3600, abs(seconds) // 60 % 60, abs(seconds) % 60
        form = draw.choice(
            ["{}°{}'{}\"{letter}", "{letter} {} {} {}", "{sign}{}:{:02}:{:02}", "{:03}{:02}{:02}{letter}"]
        )
        text = form.format(*parts, letter="W" if seconds < 0 else "E", sign="-" if seconds < 0 else "")
        assert read_angle_deg(text, "EW") == seconds / 3600


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("70.67 W", "may be swapped"),
        ("-33.15 S", "both a sign and a hemisphere"),
        ("-33.15 N", "both a sign and a hemisphere"),
        ("33°61'S", "below 60"),
        ("33.5°09'S", "decimals before its last part"),
        ("33d09m00S", "seconds or south"),
        ("00030N", "do not divide"),
    ],
)
def test_a_doubtful_angle_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read_angle_deg(text, "NS")


def test_other_texts_are_no_angles():
    assert {read_angle_deg(text, "NS") for text in ("", "N", "N33S", '33°09"', "1 2 3 4", "33 km", "--1")} == {None}


def test_a_scenario_takes_them_in_quotes():
    keys = ["ground.stations.Kiruna.lat_deg=33°09'S", "ground.stations.Kiruna.lon_deg=70.67 W"]
    (site,) = (each for each in load_scenario("paper-small", keys).ground.stations if each.name == "Kiruna")
    assert (site.lat_deg, site.lon_deg) == (-33.15, -70.67)
    for text, message in ("70.67 W", "may be swapped"), ("far north", "write degrees"), ("95 N", "at most 90"):
        with pytest.raises(InputError, match=f"lat_deg is .*{message}"):
            load_scenario("paper-small", [f"ground.stations.Kiruna.lat_deg={text}"])
