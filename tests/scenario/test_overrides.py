"""`--set` into lists."""

import json
import re

import pytest

from oecplan.scenario.errors import InputError
from oecplan.scenario.keys import stated_values
from oecplan.scenario.load import load_scenario
from tests.support.scenarios import EAST, WEST, over_the_equator


def test_an_entry_is_reached_by_its_name_or_its_place():
    changes = ["products.fire.regions.Spain.priority=2", "products[0].stages.detect.work=3", "products[1].name=2026"]
    fire, survey = load_scenario("wildfire", changes).products
    assert [region.priority for region in fire.regions] == [None, 2, None, None]
    assert [stage.work for stage in fire.stages] == [0.1, 3] and survey.name == "2026"


def test_a_key_takes_the_place_of_its_alternative():
    fire = load_scenario("wildfire", ["products.fire.deadline_cycles=4"]).products[0]
    assert (fire.deadline_cycles, fire.deadline_min) == (4, None)
    assert load_scenario("paper", ["satellite.images_per_s=2", "satellite.busy_w=15"]).satellite.images_per_s == 2


def test_it_reaches_into_files_that_an_earlier_one_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text("name,lat,lon,price_per_min\nSt. John's,47,-52,4\nSt,0,0,5\n")
    (tmp_path / "farm.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 9]]]}))
    changes = ["ground.stations=sites.csv", "ground.stations.St. John's.price_per_min=3"]
    changes += ['services.regions=["farm.geojson"]', "services.regions.farm.priority=2"]
    scenario = load_scenario("paper", changes)
    assert [site.price_per_min for site in scenario.ground.stations] == [3, 5]
    assert (scenario.services.regions[0].file, scenario.services.regions[0].priority) == (tmp_path / "farm.geojson", 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("products.fier.priority=2", "no entry named 'fier'. Did you mean 'fire'"),
        ("products[2].priority=2", r"Places count from 0: products\[0\] to products\[1\]"),
        ("overrides[0].cores=2", "lists no overrides"),
        ("satellite[0].cores=2", "satellite is not a list"),
        ("products.fire.priority=-1", r"^--set: products\[0\].priority is -1"),
        ("satellite.alpha=5", "alpha and images_per_s both"),
    ],
)
def test_a_mistake_is_named(change, message):
    with pytest.raises(InputError, match=message):
        load_scenario("wildfire", [change])


def test_the_keys_that_messages_give_reach_their_values(tmp_path):
    names = ["a", "a.b", "a[0]", "x=y", " padded ", "Co\u0302te", "two words", "twin", "twin"]
    regions = [WEST | {"name": name, "priority": place + 1} for place, name in enumerate(names)]
    path = over_the_equator(tmp_path, products=[{"name": "p.q", "regions": regions}, {"name": "p", "regions": [EAST]}])
    keys = [key for key, _ in stated_values(load_scenario(path)) if key.endswith("priority")]
    assert keys[6] == "products[0].regions.two words.priority"
    changed = load_scenario(path, [f"{key}={10 * place + 10}" for place, key in enumerate(keys)])
    assert [region.priority for region in changed.products[0].regions] == list(range(10, 100, 10))


@pytest.mark.parametrize("entry", [".fire", '."fire"', "[fire]", "['fire']", "[0]", "[ 0 ]"])
def test_an_entry_may_be_written_in_several_ways(entry):
    assert load_scenario("wildfire", [f"products{entry}.priority=3"]).products[0].priority == 3


def test_overrides_and_outages_go_by_whom_they_name():
    scenario = load_scenario("mixed-fleet", ["overrides.compute-*.cores=2", "outages.compute-02.end_s=20000"])
    assert [each.cores for each in scenario.overrides] == [0, 2]
    assert (scenario.outages[0].end, scenario.outages[0].end_s) == (None, 20000)


@pytest.mark.parametrize(
    ("example", "key", "meant"),
    [
        ("wildfire", "deadline_min", "products.fire.deadline_min or products.survey.deadline_min"),
        ("wildfire", "product[1].deadline", "products.survey.deadline_min"),
        ("wildfire", "stations.Kiruna.price_per_min", "ground.stations.Kiruna.price_per_min"),
        ("wildfire", "ground.stations.Punta.antennas", "ground.stations.Punta Arenas.antennas"),
        ("wildfire", "services.regions.Spain.priority", "products.fire.regions.Spain.priority"),
        ("wildfire", "products.fire.stages.keep", "products.fire.stages.screen.keep"),
        ("wildfire", "constellation.shells[0].planes", "constellation.walker.planes"),
        ("mixed-fleet", "shells[1].planes", "constellation.shells.mapper.planes"),
        ("mixed-fleet", "overrides.power_w", "overrides.compute-*.power_w"),
        ("paper", "satelite.cores", "satellite.cores"),
    ],
)
def test_a_hint_gives_keys_that_work(example, key, meant):
    with pytest.raises(InputError, match=re.escape(f"Did you mean {meant}?")):
        load_scenario(example, [f"{key}=1"])
    for each in meant.split(" or "):
        value = 4 if "shells" in each else 1 if "keep" in each else 12
        assert load_scenario(example, [f"{each}={value}"]) != load_scenario(example)


def test_no_hint_leads_into_a_list_that_the_scenario_lacks():
    with pytest.raises(InputError, match="unknown key 'keep'") as error:
        load_scenario("paper", ["keep=0.5"])
    assert "stages" not in str(error.value)
