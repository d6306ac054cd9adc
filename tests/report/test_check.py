import json
from dataclasses import replace

import pytest
import typer
from typer.testing import CliRunner

from oecplan.cli.check import check
from oecplan.report.check import check_mission
from tests.support.folders import write_scenario
from tests.support.missions import make_mission
from tests.support.timelines import NIGHT


def troubled():
    """S0 lands in cycle 3, S1 has 4 s × 20 Mbps = 80 Mb for an image of 160 Mb, S2 is fine and S3 is alone."""
    contacts = [(0, "north", 1800, 1900), (1, "north", 0, 4), (2, "north", 0, 100)]
    return make_mission(contacts, [(0, 0, 5, 1), (0, 1, 2, 1), (1, 0, 3), (2, 0, 7), (3, 2, 1)], cores=0)


def test_each_cause_has_its_count_and_remedy():
    found = check_mission(troubled())
    assert (found["services"], found["undeliverable"], found["satellites_without_contacts"]) == (18, 11, ["S3"])
    assert [tuple(cause.values()) for cause in found["causes"]] == [
        ("no_contact", 8, {"S0": 7, "S3": 1}, 7, 3, 2),
        ("too_large", 3, {"S1": 3}, 0, None, 0),
    ]


@pytest.mark.parametrize(
    ("hardware", "lost"),
    [
        ({}, 0),  # processed to 16 Mb, it fits the 80 Mb of cycle 1
        ({"cores": 0}, 1),
        ({"memory_mb": 16.0}, 0),
        ({"memory_mb": 15.0}, 1),
        ({"power_w": 0.03}, 1),  # 18 J a cycle, and processing takes 18.3 J
        ({"power_w": 0.031}, 0),
    ],
)
def test_processing_can_make_an_image_fit(hardware, lost):
    assert check_mission(make_mission([(0, "north", 600, 604)], [(0, 0, 1)], **hardware))["undeliverable"] == lost


def test_the_deadline_wraps_in_a_periodic_horizon():
    (cause,) = check_mission(make_mission([(0, "north", 600, 700)], [(0, 2, 1, 0)], periodic=True))["causes"]
    assert cause["deadline_cycles"] == 3  # from cycle 2 to cycle 4 + 1


def test_the_command_prints_findings_and_takes_overrides(tmp_path):
    app = typer.Typer()
    app.command()(check)
    scenario = str(write_scenario(replace(troubled(), name="[red]x"), tmp_path / "input"))
    text = " ".join(CliRunner().invoke(app, [scenario]).stdout.split())
    assert text.startswith("[red]x is a valid scenario")
    assert "1 with no contact: S3" in text and "deadline_cycles = 3 opens a way for 7 of them" in text
    found = json.loads(CliRunner().invoke(app, [scenario, "--json", "--set", "satellite.cores=1"]).stdout)
    assert [cause["cause"] for cause in found["causes"]] == ["no_contact"]


@pytest.mark.parametrize(("battery_wh", "undeliverable"), [(81 / 3600, 0), (79 / 3600, 1)])
def test_check_lets_a_battery_pay(battery_wh, undeliverable):
    mission = make_mission([(0, "north", 1200, 1300)], [(0, 0, 1)], battery_wh=battery_wh, **NIGHT)
    assert check_mission(mission)["undeliverable"] == undeliverable
