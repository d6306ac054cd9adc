import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from oecplan.cli.check import check
from oecplan.core.progress import HeldWarnings
from oecplan.report.check import check_mission
from oecplan.scenario.build import build_geometry, build_mission
from oecplan.scenario.load import load_scenario
from tests.support.folders import write_scenario
from tests.support.missions import make_mission
from tests.support.scenarios import EAST, WEST, from_tables, over_the_equator
from tests.support.timelines import NIGHT

pytestmark = pytest.mark.filterwarnings("ignore::oecplan.core.progress.OecplanWarning")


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
    assert (
        "1 with no contact: S3" in text
        and "opens a way for 7 images in services.csv, give their rows a deadline_cycles of at least 3" in text
    )
    found = json.loads(CliRunner().invoke(app, [scenario, "--json", "--set", "satellite.cores=1"]).stdout)
    assert [cause["cause"] for cause in found["causes"]] == ["no_contact"]


@pytest.mark.parametrize(("battery_wh", "undeliverable"), [(81 / 3600, 0), (79 / 3600, 1)])
def test_check_lets_a_battery_pay(battery_wh, undeliverable):
    mission = make_mission([(0, "north", 1200, 1300)], [(0, 0, 1)], battery_wh=battery_wh, **NIGHT)
    assert check_mission(mission)["undeliverable"] == undeliverable


def checked(source, changes=(), geometry=None):
    scenario = load_scenario(source, changes)
    mission = build_mission(scenario, HeldWarnings(), geometry)
    return mission, check_mission(mission, scenario, HeldWarnings())


def test_advice_names_the_region_and_its_own_key(tmp_path):
    """The station at 50° east rises 21.9° before it, in second 502, which is in cycle 5."""
    services = {"regions": [WEST | {"deadline_min": 8}, EAST], "deadline_cycles": 9}
    products = [{"name": "a"}, {"name": "b", "deadline_cycles": 3}]
    path = over_the_equator(tmp_path, services=services, products=products)
    _, found = checked(path)
    assert [(each["set"], each["products"], each["regions"], each["services"]) for each in found["advice"]] == [
        (["products.b.deadline_cycles=4"], ["b"], ["east"], 21),
        (["services.regions.west.deadline_min=10"], ["a", "b"], ["west"], 358),
    ]
    assert {name: each["undeliverable"] for name, each in found["products"].items()} == {"a": 179, "b": 200}
    assert found["causes"][0]["deadline_cycles"] == 9  # 5 would do, but would shorten that of the others

    app = typer.Typer()
    app.command()(check)
    text = " ".join(CliRunner().invoke(app, [str(path)]).stdout.split())
    assert "379 of 716, by any plan without --timeline a: 179 of 358 b: 200 of 358" in text
    assert "opens a way for 21 images of b over east --set products.b.deadline_cycles=4" in text


def test_until_is_offered_for_the_horizons_end_but_not_for_a_silent_satellite(tmp_path):
    rows = "satellite,cycle,count\nA,0,20\nC,0,1\nA,1,2\nB,1,4\nB,2,3\n"
    _, found = checked(from_tables(tmp_path, rows, constellation={"contacts": "links.csv", "satellites": ["C"]}))
    assert [(each["set"], each["services"], each["drops"]) for each in found["advice"]] == [
        (["services.until=600"], 5, 9)
    ]


def test_the_warnings_are_listed(tmp_path):
    path = from_tables(tmp_path, "satellite,cycle,count\nA,0,1\n")
    _, found = checked(path, ["links.downlink_rate_mbps=520e6", "satellite.memory_mb=1"])
    assert [warning.split()[0] for warning in found["warnings"]] == ["links.downlink_rate_mbps", "A"]


def deadlines_s(mission):
    """For each image, by its satellite, product and time: what a plan by cycles allows, and what a timeline does."""
    groups, cycle_s = mission.groups, mission.horizon.cycle_s
    by_cycles_s = (groups.cycle + groups.deadline_cycles + 1) * cycle_s
    group = np.repeat(np.arange(len(groups)), groups.count)
    taken_s = mission.capture_times_s()
    in_timeline_s = np.where(np.isfinite(groups.deadline_min[group]), taken_s + 60 * groups.deadline_min[group], np.inf)
    in_timeline_s = np.where(np.isfinite(in_timeline_s), in_timeline_s, by_cycles_s[group])
    images = zip(groups.satellite[group], groups.product[group], groups.region[group], taken_s, strict=True)
    return dict(zip(images, zip(by_cycles_s[group], in_timeline_s, strict=True), strict=True))


def follow_advice(source, changes=()):
    """Follows each piece alone, then all, and then the one deadline for all. Returns the keys that were advised."""
    geometry = build_geometry(load_scenario(source, changes))
    mission, found = checked(source, changes, geometry)
    before = deadlines_s(mission)

    def left_after(more, in_timeline=True):
        changed, after = checked(source, [*changes, *more], geometry)
        for image, (by_cycles_s, in_timeline_s) in deadlines_s(changed).items():
            assert by_cycles_s >= before[image][0]
            assert in_timeline_s >= before[image][1] or not in_timeline
        return after

    usable = [advice for advice in found["advice"] if advice["set"]]
    for advice in usable:
        after = left_after(advice["set"])
        assert 0 < advice["services"] <= found["undeliverable"] - after["undeliverable"]
        assert found["services"] - after["services"] == advice["drops"]
    after = left_after([change for advice in usable for change in advice["set"]])
    if usable == found["advice"] and not mission.horizon.periodic:
        assert not any(cause["helped_by_deadline"] for cause in after["causes"])
    for cause in found["causes"]:
        if cause["deadline_cycles"] is not None:
            # A table's cell that repeated the minutes of [services] holds by itself once they are gone.
            has_orbits = mission.geography is not None
            after = left_after([f"services.deadline_cycles={cause['deadline_cycles']}"], in_timeline=has_orbits)
            assert after["undeliverable"] <= found["undeliverable"]
    return {advice["key"] for advice in usable}


def draw_deadline(rng):
    return rng.choice([{}, {}, {"deadline_cycles": rng.randint(0, 7)}, {"deadline_min": rng.choice([1, 4, 7.5, 14])}])


def test_advice_on_regions_keeps_its_promise_and_shortens_nothing(tmp_path):
    advised = set()
    for seed in range(25):
        rng = random.Random(seed)
        boxes = [WEST, EAST, {"bbox": [20, -5, 24, 5]}, {"bbox": [73, -5, 76, 5]}]  # the last is past the station

        def regions(rng=rng, boxes=boxes):
            return [box | {"name": rng.choice(["x", "y", "a.b"])} | draw_deadline(rng) for box in boxes]

        products = [
            {"name": name} | draw_deadline(rng) | rng.choice([{}, {"regions": regions()}, {"until": 1390}])
            for name in ["p", "q = r", "s"][: rng.randint(0, 3)]
        ]
        services = {"regions": regions(), "per_second": 0.1} | draw_deadline(rng)
        time = {"cycle_s": 100, "cycles": 15, "periodic": rng.random() < 0.3}
        advised |= follow_advice(over_the_equator(tmp_path, time=time, services=services, products=products))
    assert advised == {"deadline_cycles", "deadline_min", "until"}


def test_advice_on_tables_offers_no_key_that_a_cell_would_beat(tmp_path):
    advised = set()
    for seed in range(40):
        rng = random.Random(seed)
        cells = [",", ",", ",", "0,", "1,", ",12"]
        rows = "satellite,cycle,count,product,region,deadline_cycles,deadline_min\n" + "".join(
            f"{rng.choice('AB')},{rng.randrange(4)},2,{rng.choice(['p', 'q', ''])},r{row},{rng.choice(cells)}\n"
            for row in range(8)
        )
        deadlines = [{}, {"deadline_cycles": 0}, {"deadline_min": 15}, {"deadline_min": 25}]
        products = [{"name": name} | rng.choice(deadlines) for name in "pq"]
        contacts = "A,north,1800,1900,downlink\nB,north,1200,1300,downlink\n"
        advised |= follow_advice(
            from_tables(tmp_path, rows, contacts, services=rng.choice(deadlines), products=products)
        )
    assert advised == {"deadline_cycles", "deadline_min", "until"}


def test_minutes_that_a_table_repeats_as_cycles_are_raised_in_the_table(tmp_path):
    path = from_tables(tmp_path, "satellite,cycle,count,deadline_cycles\nB,0,5,-1\n", services={"deadline_min": 4})
    (advice,) = checked(path)[1]["advice"]
    assert (advice["set"], advice["key"], advice["value"]) == ([], "deadline_min", 20)
    Path(advice["table"]).write_text("satellite,cycle,count,deadline_cycles,deadline_min\nB,0,5,-1,20\n")
    assert checked(path)[1]["undeliverable"] == 0


def test_advice_for_the_mixed_fleet_is_safe():
    assert follow_advice("mixed-fleet", ["links.max_links=0"]) == {"deadline_cycles", "until"}
