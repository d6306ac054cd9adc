"""What a new scenario may change, and what gets a refusal."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.splice.moment import parse_moment_s, round_moment_s
from tests.support.replanning import planned, relay_day, replanned, with_hardware, with_urgent_images
from tests.support.scenarios import EAST, WEST, from_tables, over_the_equator
from tests.support.timelines import booked_result, priced_by_sending

HORIZON = replace(relay_day().mission.horizon, start=datetime(2026, 1, 1, 22, tzinfo=UTC))


@pytest.mark.parametrize(
    ("at", "expected_s"),
    [
        ("90", 90),
        (90.5, 90.5),
        ("22:10", 600),
        ("1:00:30", 10_830),
        ("2026-01-01T23:30:00+01:00", 1800),
        ("2026-01-02", 7200),
    ],
)
def test_a_time_is_seconds_a_date_or_a_time_of_day(at, expected_s):
    assert parse_moment_s(at, HORIZON) == expected_s


@pytest.mark.parametrize("at", ["noon", "25:00", "-5", "nan", "inf", ""])
def test_any_other_time_is_refused(at):
    with pytest.raises(InputError, match="Give a time such as 2026-01-01T22:10:00Z"):
        parse_moment_s(at, HORIZON)


def test_by_cycles_a_time_is_rounded_up():
    assert [round_moment_s(at_s, 600, timeline=False) for at_s in (0, 1, 600, 600.5)] == [0, 600, 600, 1200]
    assert [round_moment_s(at_s, 600, timeline=True) for at_s in (0, 1, 600, 600.5)] == [0, 1, 600, 600.5]


def with_horizon(**keys):
    return lambda mission: replace(mission, horizon=replace(mission.horizon, **keys))


@pytest.mark.parametrize(
    ("change", "at", "message"),
    [
        (with_horizon(periodic=True), 600, "periodic.*time.periodic = false"),
        (with_horizon(start=HORIZON.start), 600, "Set time.start = 2026-01-01T00:00:00Z"),
        (with_horizon(cycle_s=300.0), 600, "Set time.cycle_s = 600"),
        (with_horizon(), 2401, "outside the old plan.*from 0 to 2400 seconds"),
        (with_horizon(), "2025-12-31T23:00:00Z", "outside the old plan"),
        (with_horizon(), 1801, "nothing is left to plan"),
        (
            lambda m: with_urgent_images(m, 1, 0, 3),
            600,
            "cycle 0, 'S1' takes 3 images of 'urgent', but the old plan has 0",
        ),
        (
            lambda m: replace(m, groups=replace(m.groups, count=m.groups.count + 1)),
            1,
            "takes 3 images, but the old plan has 2",
        ),
        (
            lambda m: replace(m, groups=replace(m.groups, deadline_cycles=m.groups.count)),
            1,
            "services before .* differ",
        ),
        (lambda m: with_hardware(m, 0, battery_wh=5.0), 600, "changes battery_wh of 'S0'"),
        (lambda m: replace(m, workload=replace(m.workload, ground_j_per_image=1.0)), 600, "changes ground.j_per_image"),
        (
            lambda m: replace(m, stations=tuple(replace(s, price_per_min=1.0) for s in m.stations)),
            600,
            "tells stations apart",
        ),
    ],
)
def test_a_scenario_that_would_change_the_past_is_refused(change, at, message):
    old = relay_day()
    with pytest.raises(InputError, match=message):
        replanned(change(old.mission), old, at)


def test_a_station_keeps_its_terms_once_it_has_been_used():
    old = booked_result()
    dearer = replace(old.mission, stations=(replace(old.mission.stations[0], price_per_min=12.0),))
    assert replanned(dearer, old, 5, "ag").summary()["cost"] > 0
    with pytest.raises(InputError, match="changes price_per_min of 'north'"):
        replanned(dearer, old, 15)
    with pytest.raises(InputError, match="made before passes were booked"):
        replanned(priced_by_sending().mission, priced_by_sending(), 30)


def test_the_horizon_may_grow():
    old = relay_day()
    longer = with_urgent_images(with_horizon(cycles=6)(old.mission), 0, 5, 1)
    assert replanned(longer, old, 2400, "gsesh").summary()["services"] == 3


def test_newer_orbits_keep_the_old_images_and_a_new_product_needs_since(tmp_path):
    def mission(*overrides):
        return load_mission(over_the_equator(tmp_path, products=[{"name": "map", "regions": [WEST, EAST]}]), overrides)

    old, higher = planned(mission(), "ag"), "constellation.walker.altitude_km=800"
    new = replanned(mission(higher), old, 300, "ag")
    assert new.mission.groups.count[:4].tolist() == old.mission.groups.count[:4].tolist()
    assert new.mission.groups.services == mission(higher).groups.services != old.mission.groups.services
    with pytest.raises(InputError, match=r"services before .* differ"):
        replanned(mission("services.per_second=0.5"), old, 300)
    with pytest.raises(InputError, match=r"services before .* differ"):
        replanned(mission(higher, "services.per_second=0.5"), old, 300)

    products = 'products=[{{name="map"}}, {{name="fire", priority=5{}}}]'
    both = "services.regions=[{name='west', bbox=[-1, -5, 10, 5]}, {name='east', bbox=[10, -5, 20, 5]}]"
    with pytest.raises(InputError, match=r"of 'fire'.*since = .*T00:05:00Z"):
        replanned(mission(both, products.format("")), old, 300)
    summary = replanned(mission(both, products.format(", since=300")), old, 300, "ag").summary()
    assert summary["products"]["fire"]["services"] == 58  # the 20th degree is passed at 357.1 s
    with pytest.raises(InputError, match=r"services before .* differ"):
        replanned(mission(higher, "services.deadline_cycles=2"), new, 300)


def test_a_satellite_may_leave_with_its_rows_while_the_horizon_grows(tmp_path):
    (tmp_path / "sun.csv").write_text("satellite,cycle,sunlit_s\n" + "".join(f"A,{cycle},600\n" for cycle in range(4)))
    battery = {"match": "A", "images_per_s": 1, "busy_w": 2, "idle_w": 1, "battery_wh": 0.1}
    keys = {"overrides": [battery], "constellation": {"contacts": "links.csv", "sunlight": "sun.csv"}}
    old = planned(load_mission(from_tables(tmp_path, "satellite,cycle,count\nA,0,1\nB,0,1\n", **keys)), "ag")
    later = from_tables(tmp_path, "satellite,cycle,count\nB,0,1\n", "B,north,600,700,downlink\n", time={"cycles": 9})
    assert replanned(later, old, 600, "ag").summary()["delivered"] == 2


def test_newer_elements_keep_the_old_start(tmp_path):
    def scenario(epoch, anomaly_deg):
        angles = {"INCLINATION": 0.1, "RA_OF_ASC_NODE": 100, "ARG_OF_PERICENTER": 0, "MEAN_ANOMALY": anomaly_deg}
        shape = {"MEAN_MOTION": 15, "ECCENTRICITY": 0.001, "BSTAR": 0, "MEAN_MOTION_DOT": 0, "MEAN_MOTION_DDOT": 0}
        names = {"OBJECT_NAME": "KITE", "NORAD_CAT_ID": 70001, "EPOCH": epoch}
        (tmp_path / "kite.json").write_text(json.dumps([names | angles | shape]))
        return over_the_equator(tmp_path, constellation={"elements": "kite.json"}, services={"regions": [WEST, EAST]})

    old = planned(load_mission(scenario("2026-01-01T00:00:00", 0)), "ag")
    new = replanned(scenario("2026-01-01T00:01:36", 6.2), old, 200, "ag")  # 6 degrees on, and a little ahead
    assert new.mission.horizon == old.mission.horizon
    assert new.mission.contacts.start_s[0] == pytest.approx(old.mission.contacts.start_s[0] - 3.4, abs=0.3)


def test_images_between_the_time_and_the_next_cycle_stand(tmp_path):
    path, held = over_the_equator(tmp_path, services={"regions": [WEST]}), HeldWarnings()
    old = planned(load_mission(path), "ag")
    failed = load_mission(path, ['outages=[{satellite="*", start_s=50}]'])
    assert replanned(failed, old, 70, "ag", held).mission.groups.services == 100
    assert not any("differs by" in warning for warning in held.warnings)
    more = load_mission(path, ['products=[{name="a"}]', "products.a.until=80"])
    replanned(more, planned(load_mission(path, ['products=[{name="a"}]']), "ag"), 70, "ag", held)
    assert any("differs by 20 images" in warning for warning in held.warnings)


def test_since_applies_to_a_table(tmp_path):
    path = from_tables(tmp_path, "satellite,cycle,count\nA,0,1\nA,1,2\n", services={"since": 1})
    assert load_mission(path).groups.count.tolist() == [2]
    with pytest.raises(InputError, match="no image is taken between since and until"):
        load_mission(path, ["services.since=601"])
