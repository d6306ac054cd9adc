import random

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.scenario.doubts import doubt_scenario
from oecplan.scenario.kinds import kinds_of
from oecplan.scenario.load import load_mission, load_scenario
from tests.support.folders import write_scenario
from tests.support.scenarios import EAST, WEST, over_the_equator

NAMES = ["=1+1", "'quoted", 'a,"b";c', "-1", "1,234", "[]", "Côte d’Ivoire", "火", "a.b[0]", "default ", "'=x", "\\n"]


def draw_traits(rng):
    stages = [{"name": rng.choice(NAMES), "work": 0.1, "keep": 1 / 3}, {"name": "last", "output_mb": 0.7}]
    choices = [
        [{"priority": 0.007}, {"priority": 12}],
        [{"deadline_cycles": 0}, {"deadline_cycles": 5}, {"deadline_min": 1}, {"deadline_min": 10}],
        [{"stages": stages}, {"stages": stages[:1]}, {"stages": []}],
        [{"raw_mb": 99.9}],
    ]
    return {key: value for some in choices if rng.random() < 0.5 for key, value in rng.choice(some).items()}


@pytest.mark.parametrize("seed", range(30))
def test_a_mission_replays_with_its_regions(tmp_path, seed):
    rng = random.Random(seed)

    def regions():
        return [box | {"name": rng.choice(NAMES)} | draw_traits(rng) for box in (WEST, EAST)]

    products = [{"name": name} | draw_traits(rng) for name in rng.sample(NAMES, rng.randint(0, 3))]
    for product in products:
        if rng.random() < 0.5 and product["name"] != "default ":
            product["regions"] = regions()
    board = {"images_per_s": 0.3, "busy_w": 9, "idle_w": rng.choice([0, 1.5])}
    station = {"name": rng.choice(NAMES), "lat_deg": 0, "lon_deg": 50, "price_per_min": 0}
    path = over_the_equator(
        tmp_path,
        objective=rng.choice(["saving", "latency", "cost"]),
        constellation={"walker": {"satellites": 3, "planes": 1, "inclination_deg": 0}},
        satellite=rng.choice([{"alpha": 5}, board]),
        overrides=[{"match": rng.choice([["*0"], ["*1", "*2"]])} | board | {"images_per_s": 4}],
        ground={"stations": [station], "carbon_g_per_kwh": 28, "antennas": 2, "j_per_image": 40},
        services={"regions": regions(), "until": 300} | draw_traits(rng),
        products=products,
    )
    mission = load_mission(path)
    folder = write_scenario(mission, tmp_path / "again")
    again = load_mission(folder, progress=(held := HeldWarnings()))
    assert kinds_of(again.groups) == kinds_of(mission.groups)
    assert (again.satellites, again.stations) == (mission.satellites, mission.stations)
    assert again.fingerprint() == mission.fingerprint()
    assert held.warnings + doubt_scenario(again, load_scenario(folder), timeline=True) == []
