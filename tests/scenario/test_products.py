"""Products, stages and `until`. Over the equator, `WEST` is imaged in seconds 0 to 178, and `EAST` in 179 to 357."""

import math
from collections import Counter

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.scenario.errors import InputError
from oecplan.scenario.kinds import cycles_within, kinds_of
from oecplan.scenario.load import load_mission
from tests.support.scenarios import EAST, WEST, from_tables, over_the_equator

STAGES = [{"name": "screen", "work": 0.1, "keep": 0.4}, {"work": 2, "keep": 0.5, "output_mb": 10}]


def counts(mission, *fields):
    found = Counter()
    for kind, count in zip(kinds_of(mission.groups), mission.groups.count.tolist(), strict=True):
        found[tuple(getattr(kind, field) for field in fields)] += count
    return found


def test_neighbouring_regions_keep_their_own_images(tmp_path):
    groups = load_mission(over_the_equator(tmp_path, services={"regions": [WEST, EAST]})).groups
    assert list(zip(groups.cycle, groups.region, groups.count, strict=True)) == [
        (0, "west", 100),
        (1, "east", 21),
        (1, "west", 79),
        (2, "east", 100),
        (3, "east", 58),
    ]


def test_a_region_comes_before_its_product_and_that_before_services(tmp_path):
    services = {"regions": [WEST | {"deadline_cycles": 2, "priority": 7}, EAST], "deadline_min": 10, "raw_mb": 80}
    products = [{"name": "a", "priority": 3, "deadline_cycles": 4}, {"name": "b", "raw_mb": 40}]
    mission = load_mission(over_the_equator(tmp_path, services=services, products=products))
    assert counts(mission, "product", "region", "priority", "raw_mb", "deadline_cycles", "deadline_min") == {
        ("a", "west", 7, 80, 2, math.inf): 179,
        ("a", "east", 3, 80, 4, math.inf): 179,
        ("b", "west", 7, 40, 2, math.inf): 179,
        ("b", "east", 1, 40, 5, 10): 179,
    }


def test_each_product_takes_its_own_images_and_inside_one_the_first_region_wins(tmp_path):
    both = {"bbox": [-1, -5, 20, 5]}
    path = over_the_equator(tmp_path, services={"regions": [EAST]}, products=[{"name": "a", "regions": [WEST, both]}])
    assert counts(load_mission(path), "product", "region") == {
        ("a", "west"): 179,
        ("a", "box 2"): 179,
        ("default", "east"): 179,
    }


def test_stages_give_expected_sizes_and_work(tmp_path):
    services = {"regions": [WEST, EAST | {"stages": []}], "stages": STAGES}
    groups = load_mission(over_the_equator(tmp_path, services=services)).groups
    staged, plain = groups.pipeline(0), groups.pipeline(-1)
    assert staged.names == ("screen", "2")
    assert staged.work_mb == pytest.approx((16, 128)) and staged.size_mb == pytest.approx((160, 64, 2))
    assert plain.work_mb == (160,) and plain.size_mb == (160, 16)
    assert groups.processed_mb[[0, -1]] == pytest.approx([2, 16])


@pytest.mark.parametrize(
    ("minutes", "cycle_s", "cycles"), [(30, 600, 2), (29.9, 600, 1), (10, 600, 0), (9, 600, -1), (0.07, 0.6, 6)]
)
def test_minutes_become_whole_cycles(minutes, cycle_s, cycles):
    assert cycles_within(minutes, cycle_s) == cycles


@pytest.mark.parametrize("until", ["150", "2026-01-01T00:02:30Z", "2026-01-01T01:02:30+01:00"])
def test_until_stops_the_cameras_but_for_a_product_with_its_own(tmp_path, until):
    products = [{"name": "a"}, {"name": "b", "until": 200}]
    path = over_the_equator(tmp_path, services={"regions": [WEST, EAST]}, products=products)
    assert counts(load_mission(path, [f"services.until={until}"]), "product") == {("a",): 150, ("b",): 200}


def test_until_takes_a_row_at_its_cycles_start_or_at_its_captures(tmp_path):
    path = from_tables(tmp_path, "satellite,cycle,count\nA,0,2\nA,1,5\nA,2,3\n")
    assert load_mission(path, ["services.until=1200"]).groups.count.tolist() == [2, 5]
    (tmp_path / "times.csv").write_text("group,start_s,count,interval_s\n0,0,2,1\n1,700,5,100\n2,1200,3,1\n")
    mission = load_mission(path, ["services.until=900", f"services.captures={tmp_path / 'times.csv'}"])
    assert mission.groups.count.tolist() == [2, 2] and mission.taken_s.tolist() == [0, 1, 700, 800]


def test_a_product_without_images_is_pointed_out(tmp_path):
    products = [{"name": "a", "regions": [WEST]}, {"name": "b", "regions": [EAST], "until": 100}]
    load_mission(over_the_equator(tmp_path, products=products), progress=(held := HeldWarnings()))
    assert held.warnings == ["case: no image of the product 'b' is taken. Check its regions, since and until."]


@pytest.mark.parametrize(
    ("products", "message"),
    [
        ([{"name": "a"}, {"name": "a"}], "2 products are named 'a'"),
        ([{"name": "default", "regions": [EAST]}], "would form the product 'default'.*rename it"),
        ([{"name": "a", "priority": 0.0005}], "at most 3 decimals"),
        ([{"name": "a", "deadline_min": 5, "deadline_cycles": 5}], "only one of deadline_cycles and deadline_min"),
        ([{"name": "a", "deadline_min": 1e6}], "products.a: deadline_min .* over the limit"),
        ([{"name": "a", "raw_mb": 10}], r"products.a: processed_mb \(16\) exceeds raw_mb \(10\)"),
        ([{"name": "a", "regions": [WEST, EAST | {"raw_mb": 10}]}], "products.a, over east: processed_mb"),
        ([{"name": "a", "stages": [{"output_mb": 200}]}], r"output_mb \(200\) of the stage '1' exceeds"),
        ([{"name": "a", "stages": [{"name": "2"}, {}]}], "2 stages are named '2'"),
        ([{"name": "a", "stages": [{"keep": 40}]}], r"stages\[0\].keep is 40: it must be at most 1"),
        ([{"name": "a", "stages": [{"keep": 1e-5}, {"keep": 1e-5}]}], "less than a bit"),
        ([{"name": "a", "until": "noon"}], "write a time such as"),
        ([{"name": "a", "until": 0}], "no image is taken before each product's until"),
        ([{"name": "a", "prioritty": 2}], r"Did you mean products\[0\].priority"),
        (
            [{"name": name, "per_second": 1000, "regions": [{"bbox": [-180, -5, 180, 5]}]} for name in "ab"],
            "60 million",
        ),
    ],
)
def test_a_mistake_is_named(tmp_path, products, message):
    time = {"cycle_s": 100, "cycles": 300}
    with pytest.raises(InputError, match=message):
        load_mission(over_the_equator(tmp_path, time=time, services={"regions": [WEST]}, products=products))


def test_a_row_takes_its_own_cells_and_then_its_products(tmp_path):
    rows = (
        "satellite,cycle,count,product,region,priority,deadline_cycles,deadline_min,stages\n"
        "A,0,1,fire,,,,,\nA,0,2,fire,Crete,2.5,1,,[]\n"
        'A,0,3,,,,,20,"[{""keep"":\xa00.5}]"\n'
    )
    products = [{"name": "fire", "priority": 9, "deadline_min": 30, "stages": STAGES}]
    mission = load_mission(from_tables(tmp_path, rows, products=products))
    assert counts(mission, "product", "region", "priority", "deadline_cycles", "deadline_min", "processed_mb") == {
        ("fire", "", 9, 2, 30, 2): 1,
        ("fire", "Crete", 2.5, 1, math.inf, 16): 2,
        ("default", "", 1, 1, 20, 80): 3,
    }


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("product", "fier", "no such product .the nearest is 'fire'"),
        ("priority", "1.23456", "at most 3 decimals"),
        ("stages", "screen", "write JSON such as"),
        ("stages", '"[{""keep"": 2}]"', "keep input should be less than or equal to 1"),
        ("deadline_cycles", "-1", "empty the cell, or write at least 0"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(tmp_path, column, cell, message):
    path = from_tables(tmp_path, f"satellite,cycle,count,{column}\nA,0,1,{cell}\n", products=[{"name": "fire"}])
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        load_mission(path)
