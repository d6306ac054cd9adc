"""What the report says that a plan takes as given, and its figures for energy."""

import math
import re
from dataclasses import replace

from oecplan.graph.plan import Plan
from oecplan.graph.result import Result
from oecplan.report.html.assumptions import assumptions
from oecplan.report.html.headline import figures
from oecplan.report.html.page import write_report
from tests.support.fire import fire_result
from tests.support.missions import make_mission
from tests.support.pages import worked
from tests.support.timelines import booked_result


def records(result, title):
    headings, *rows = assumptions(result).data["tables"][title]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_a_mission_states_its_hardware_products_and_stations():
    result = fire_result()
    assert assumptions(result).data["tables"] == {
        "Hardware": [
            [
                "Satellites",
                "Cores",
                "Speed of a core",
                "Power of a core",
                "Power",
                "Memory",
                "Radio",
                "Links",
                "Downlinks",
            ],
            ["All 2", "1", "0.1 images/s", "10 W busy, 2 W idle", "17 W", "100,000 Mb", "10 W", "20 Mb/s", "20 Mb/s"],
        ],
        "Products": [
            ["Product", "Regions", "Images", "Priority", "Deadline", "Raw", "Processed", "Stages"],
            [
                *["fire", "Spain", "4", "5", "40 min", "160 Mb", "4 Mb on average"],
                "screen: work 0.25, keeps 50%; detect: work 1, leaves 8 Mb",
            ],
            ["map", "Peru, Chad", "3", "1", "40 min", "160 Mb", "16 Mb", "–"],
        ],
        "Stations": [
            ["Station", "Latitude", "Longitude", "Antennas", "Price", "Carbon"],
            ["East", "10.00° N", "20.00° E", "1", "6 a minute", "360 g/kWh"],
            ["West", "10.00° S", "20.00° W", "no limit", "60 a minute", "–"],
        ],
    }
    assert "The ground processes one for 16,000.00 J." in assumptions(result).notes[0]


def test_a_mixed_fleet_from_a_table_of_contacts():
    contacts = [(0, 1, 0, 8, 5.0), (1, 0, 0, 8), (7, "north", 0, 9, math.inf)]
    fleet = {7: {"battery_wh": 20.0, "battery_reserve_pct": 30.0}, 2: {"outages_s": (0.0, 60.0)}}
    mission = make_mission(contacts, [(0, 0, 4, 1), (1, 0, 2, 3, 320, 16)], fleet=fleet, sunlit_s=[600] * 4)
    result = Result(mission, Plan("ag", (), ()))
    most, last = records(result, "Hardware")
    assert most["Satellites"] == "S0, S1, S2, S3 and 3 more"
    assert (most["Speed of a core"], most["Battery"]) == ("α = 2 images a cycle", "–")
    assert (most["Links"], most["Downlinks"]) == ("5–20 Mb/s", "none")
    assert (last["Satellites"], last["Power"], last["Downlinks"]) == ("S7", "17 W in sunlight", "unlimited")
    assert last["Battery"] == "20 Wh, 30% in reserve, starts at 100%"
    assert records(result, "Products") == [
        {"Images": "6", "Priority": "1", "Deadline": "1–3 cycles", "Raw": "160–320 Mb", "Processed": "16 Mb"}
    ]
    assert records(result, "Stations") == [{"Station": "north", "Antennas": "no limit"}]
    assert "Switched off for some of the time: S2." in assumptions(result).notes


def test_terms_of_booking_and_the_plans_that_ignore_them():
    booked = booked_result()
    [station] = records(booked, "Stations")
    assert (station["Set-up"], station["Shortest booking"]) == ("30 s", "60 s")
    mask = {"mask_azimuths_deg": (0.0, 180.0, 360.0), "mask_elevations_deg": (3.0, 12.5, 3.0)}
    masked = replace(booked.mission, stations=(replace(booked.mission.stations[0], **mask),))
    assert records(replace(booked, mission=masked), "Stations")[0]["Horizon mask"] == "3–12.5°"
    assert "ignores" not in str(assumptions(booked).notes)
    by_cycles = replace(booked, plan=Plan("ag", (), ()))
    assert (
        "A plan by cycles ignores set-up and the shortest booking. A timeline does not." in assumptions(by_cycles).notes
    )


def test_energy_is_in_watt_hours_and_its_total_stands_beside_the_saving(tmp_path):
    # The plan: 4,779 J on the ground, 18.3 J to process and 248 J to send. Otherwise: 7,168.5 J, and 320 J to send.
    saving, total, *_, ground = figures(worked())
    assert saving[0] == "Saving"
    assert total == ("Total energy", "-32.63%", "1.401 Wh, or 2.080 Wh if all ran on the ground")
    assert ground[2] == "and 0.07396 Wh in orbit"
    write_report(worked(), tmp_path / "report.html")
    without_scripts = (tmp_path / "report.html").read_text("utf-8").partition('<script type="module">')[0]
    assert set(re.findall(r"[ \"(]([kMG]?(?:J|Wh))\b(?!\.)", without_scripts)) == {"Wh"}
