"""Each kind of breach, with its place. A raw image takes 8 s and 80 J to send, and 300 s to process."""

from dataclasses import replace

import numpy as np
import pytest

from oecplan.scenario.load import load_mission
from tests.support.missions import make_mission
from tests.support.scoring import BY_CYCLES, IN_SECONDS, score_text
from tests.support.staged import write_staged

CONTACTS = [(0, 1, 0, 20), (1, 0, 0, 20), (0, "north", 600, 700), (1, "north", 600, 700), (0, "south", 600, 700)]
NIGHT = {"battery_wh": 0.1, "sunlit_s": 0}


def mission_with(station=None, **settings):
    """S0 takes 20 images and S1 one, all in cycle 0 and due in cycle 1."""
    mission = make_mission(CONTACTS, [(0, 0, 20, 1), (1, 0, 1, 1)], **settings)
    return replace(mission, stations=tuple(replace(each, **station or {}) for each in mission.stations))


def found(card):
    return [(breach.kind, breach.route, breach.lines) for breach in card.breaches]


@pytest.mark.parametrize(
    ("kind", "settings", "rows", "place"),
    [
        ("count", {}, ["7,1,2,1,downlink,S1,ground"], "group 1 has 1 service, but its routes take 2"),
        ("path", {}, ["7,0,1,0,transmit,S0,S1"], "route 7 never lands"),
        ("loop", {}, ["7,0,1,0,transmit,S0,S1", "7,0,1,0,transmit,S1,S0"], "route 7 returns to S0 in cycle 0"),
        ("contact", {}, ["7,0,1,0,downlink,S0,ground"], "route 7 leaves S0 in cycle 0"),
        ("deadline", {}, ["7,0,1,2,downlink,S0,ground"], "route 7 has a step in cycle 2, but must land by cycle 1"),
        ("link", {}, ["7,0,13,1,downlink,S0,ground"], "S0 → ground carries 2080 Mb in cycle 1, above 2000"),
        ("memory", {"memory_mb": 300}, ["7,0,2,1,downlink,S0,ground"], "S0 needs 320 Mb in cycle 0"),
        ("processor", {}, ["7,0,3,0,process,S0,", "7,0,3,1,downlink,S0,ground"], "S0 needs 480 Mb in cycle 0"),
        ("energy", {"power_w": 0.1}, ["7,0,1,1,downlink,S0,ground"], "S0 needs 80 J in cycle 1, above 60"),
        ("battery", NIGHT, ["7,0,5,1,downlink,S0,ground"], "S0 falls to -0.0111111 Wh in cycle 1"),  # 40 J
        (
            "downlink",
            {"station": {"price_per_min": 1}},
            ["7,0,7,1,downlink,S0,north", "8,0,7,1,downlink,S0,south"],
            "S0 needs 112 s of sending in cycle 1, above 100",
        ),
        (
            "antenna",
            {"station": {"price_per_min": 1, "antennas": 1}},
            ["7,0,12,1,downlink,S0,north", "8,1,1,1,downlink,S1,north"],
            "north needs 104 s of its antennas in cycle 1",
        ),
    ],
)
def test_a_breach_by_cycles(tmp_path, kind, settings, rows, place):
    card = score_text(mission_with(**settings), tmp_path, BY_CYCLES, *rows)
    (breach,) = card.breaches
    assert breach.kind == kind and place in breach.message
    assert not card.valid and card.result is None


def landing(route, satellite, start_s, station="north"):
    return f"{route},{satellite},1,downlink,S{satellite},{station},{start_s},{start_s + 8},"


def processed(route, start_s, core=0):
    down = f"{route},0,1,downlink,S0,north,{600 + route},{600.8 + route},"
    return f"{route},0,1,process,S0,,{start_s},{start_s + 300},{core}", down


def relayed(route, start_s):
    down = f"{route},0,1,downlink,S1,north,{600 + 10 * route},{608 + 10 * route},"
    return f"{route},0,1,transmit,S0,S1,{start_s},{start_s + 8},", down


@pytest.mark.parametrize(
    ("kind", "settings", "rows", "place"),
    [
        ("timing", {}, ["7,0,1,downlink,S0,north,608,600,"], "route 7 has a step that starts at 608"),
        ("order", {}, processed(7, 400), "route 7 starts a step at 607.000000 s, before its data is ready at 700"),
        ("duration", {}, ["7,0,1,downlink,S0,north,600,607,"], "route 7 is sent in 7.000000 s, but that takes 8"),
        ("contact", {}, [landing(7, 0, 695)], "route 7 leaves S0 from 695"),
        ("deadline", {}, [landing(7, 0, 1200)], "must land by 1200"),
        ("core", {}, processed(7, 0, core=1), "route 7 runs on core 1"),
        ("core", {}, [*processed(7, 0), *processed(8, 299)], "core 0 of S0 runs 2 jobs at once at 299"),
        ("outage", {"outages_s": (100.0, 200.0)}, processed(7, 0), "route 7 is processed while S0 is off"),
        ("link", {}, [*relayed(1, 0), *relayed(2, 7)], "S0 → S1 carries 2 transfers at once at 7"),
        ("downlink", {}, [landing(7, 0, 600), landing(8, 0, 604, "south")], "S0 has 2 downlinks at once at 604"),
        ("antenna", {"station": {"antennas": 1}}, [landing(7, 0, 600), landing(8, 1, 604)], "north needs 2 antennas"),
        (
            "booking",
            {"station": {"antennas": 1, "setup_s": 30.0}},
            [landing(7, 0, 600), landing(8, 1, 620)],
            "north needs 2 antennas for its bookings at 590",
        ),
        ("memory", {"memory_mb": 100}, [landing(7, 0, 600)], "S0 holds 160 Mb at 0"),
        ("energy", {"power_w": 0.1}, [landing(7, 0, 600)], "S0 needs 80 J in cycle 1"),
    ],
)
def test_a_breach_in_a_timeline(tmp_path, kind, settings, rows, place):
    (breach,) = score_text(mission_with(**settings), tmp_path, IN_SECONDS, *rows).breaches
    assert breach.kind == kind and place in breach.message


def test_every_breach_has_the_users_own_number_and_lines_and_a_wrong_count_hides_none(tmp_path):
    rows = (
        "90,1,1,0,downlink,S1,ground",  # no contact yet
        "40,0,1,0,process,S0,",
        "0,0,1,2,downlink,S0,ground",
        "",
        "40,0,1,1,downlink,S1,ground",  # from where its data is not
        "5,0,999999999,1,downlink,S0,ground",
    )
    assert found(score_text(mission_with(), tmp_path, BY_CYCLES, *rows)) == [
        ("contact", 90, (2,)),
        ("count", None, (3, 4, 7)),
        ("path", 40, (3, 6)),
        ("deadline", 0, (4,)),
        *((kind, None, ()) for kind in ("link", "memory", "energy")),
    ]


@pytest.mark.parametrize("taken_s", [None, np.arange(21.0)])
def test_too_many_images_in_a_timeline_hide_no_clash(tmp_path, taken_s):
    mission = replace(mission_with(), taken_s=taken_s)
    card = score_text(mission, tmp_path, IN_SECONDS, landing(3, 1, 600), landing(2, 1, 604))
    assert found(card) == [("count", None, (2, 3)), ("downlink", None, ())]
    huge = score_text(mission, tmp_path, IN_SECONDS, "3,1,999999999,downlink,S1,north,600,608,")
    assert found(huge) == [("count", 3, (2,))]


def test_routes_may_not_take_the_images_of_another_route_or_group(tmp_path):
    rows = (f"{landing(route, 0, 600 + 10 * route)},{first}" for route, first in enumerate([4, 4, 20, 0]))
    card = score_text(mission_with(), tmp_path, f"{IN_SECONDS},first_service", *rows)
    assert [breach.message for breach in card.breaches] == [
        "route 1 takes service 4, which another route takes too",
        "route 2 takes services 20 to 20, but its group has 0 to 19",
    ]


def test_stages_run_in_order_and_a_route_that_never_lands_needs_no_station(tmp_path):
    rows = "0,0,1,0,process,S0,,detect", "0,0,1,0,downlink,S0,West,", "1,0,1,0,process,S0,,1"
    card = score_text(load_mission(write_staged(tmp_path)), tmp_path, f"{BY_CYCLES},stage", *rows)
    assert [each.message for each in card.breaches] == [
        "route 0 runs the stage 'detect' before 'screen'",
        "route 1 never lands",
    ]


@pytest.mark.parametrize(
    ("header", "row", "hint"),
    [
        (BY_CYCLES, "0,0,1,4,downlink,S1,ground", "numbered from 0"),
        (BY_CYCLES, "0,0,1,0,downlink,S0,ground", "keep counting"),
        (IN_SECONDS, "0,0,1,downlink,S0,north,2400,2405.333,", "9 decimals"),
        (IN_SECONDS, "0,0,1,downlink,S0,north,2400,2409.123456789,", None),
    ],
)
def test_a_common_slip_gets_its_hint(tmp_path, header, row, hint):
    mission = make_mission([(0, "north", 0, 100, 30.0)], [(0, 3, 1)], periodic=True, satellites=2)
    card = score_text(mission, tmp_path, header, row)
    assert not card.valid and [hint in each for each in card.hints] == ([True] if hint else [])
    assert score_text(mission, tmp_path, IN_SECONDS, "0,0,1,downlink,S0,north,2400,2405.333333333,").valid
