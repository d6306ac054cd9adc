import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.graph.build import build_graph
from oecplan.graph.doubts import doubt_hardware
from oecplan.planner.run import plan_scenario
from oecplan.scenario.build import build_mission
from oecplan.scenario.doubts import doubt_scenario
from oecplan.scenario.load import bundled_names, load_mission, load_scenario
from tests.support.missions import make_mission
from tests.support.scenarios import EAST, WEST, from_tables, over_the_equator

ROWS = "satellite,cycle,count\nA,0,3\n"
STAGES = [{"name": "screen", "work": 0.1, "keep": 0.5}, {"name": "detect", "work": 4}]


def doubts(source, *changes, timeline=False):
    scenario = load_scenario(source, changes)
    mission = build_mission(scenario)
    of_hardware = doubt_hardware(mission, build_graph(mission), timeline=timeline)
    return doubt_scenario(mission, scenario, timeline=timeline) + of_hardware


@pytest.mark.parametrize("name", bundled_names())
def test_the_examples_raise_none(name):
    assert doubts(name, "time.cycles=36") == []


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ("links.downlink_rate_mbps=520e6", "If it is in bit/s, write 520."),
        ("links.isl_rate_mbps=500e3", "in kbit/s, write 500."),
        ("satellite.memory_mb=32e9", "in bits, write 32000; if in bytes, write 256000."),
        ("satellite.power_w=17000", "in milliwatts, write 17."),
        ("links.tx_power_w=8000", "in milliwatts, write 8."),
        ("satellite.battery_reserve_pct=0.2", "too small for a percentage. If it is in fractions, write 20."),
        ("ground.carbon_g_per_kwh=0.285", "in kg/kWh, write 285."),
        ("links.isl_range_km=2e6", "in metres, write 2000."),
        ("links.frequency_ghz=8200", "in MHz, write 8.2."),
        ("links.frequency_ghz=26e9", "in Hz, write 26."),
        ("processing.ground_clock_ghz=4.5e9", "in Hz, write 4.5."),
    ],
)
def test_another_unit_is_noticed_once_and_converted(tmp_path, change, remedy):
    (doubt,) = doubts(from_tables(tmp_path, ROWS), change)
    assert doubt.startswith(change.partition("=")[0]) and doubt.endswith(remedy)


def test_real_hardware_raises_none(tmp_path):
    laser = {"downlink_rate_mbps": 200_000, "isl_rate_mbps": 0.0096, "frequency_ghz": 193_400, "isl_range_km": 45_000}
    satellite = {"images_per_s": 900, "busy_w": 700, "idle_w": 70, "power_w": 4000, "memory_mb": 8e7}
    path = from_tables(tmp_path, ROWS, links=laser, satellite=satellite, ground={"carbon_g_per_kwh": 0})
    assert doubts(path, "services.raw_mb=56000") == []


def test_a_unit_is_traced_to_its_region_override_or_table(tmp_path):
    products = [{"name": "fire", "regions": [WEST, EAST | {"raw_mb": 160e6}]}]
    overrides = [{"match": "*", "battery_wh": 72_000}]
    size, battery, *_ = doubts(over_the_equator(tmp_path, products=products, overrides=overrides))
    assert size.startswith("products.fire.regions.east.raw_mb is 160,000,000") and "write 160;" in size
    assert battery.startswith("overrides[0].battery_wh") and "joules, write 20;" in battery

    path = from_tables(tmp_path, "satellite,cycle,count,raw_mb\nA,0,1,2e7\nA,0,1,3e7\n")
    rows = "A,north,0,9,downlink,6e8\nA,north,10,19,downlink,inf\n"
    (tmp_path / "links.csv").write_text("from,to,start_s,end_s,kind,rate_mbps\n" + rows)
    size, rate, *_ = doubts(path)
    assert size.startswith("raw_mb in rows.csv is 20,000,000") and size.endswith("(1 more like it)")
    assert rate.startswith("rate_mbps in links.csv") and rate.endswith("write 600.")


def test_a_datasheet_entered_as_alpha(tmp_path):
    (doubt,) = doubts(from_tables(tmp_path, ROWS), "satellite.alpha=1200")
    assert "6,572,1" in doubt and "10,200 J" in doubt and "images_per_s = 2 " in doubt  # 4.564 J × 1200²


@pytest.mark.parametrize(
    ("changes", "timeline", "figures"),
    [
        # To detect takes 4 × 0.5 / 0.01 = 200 s, at 9 W above idle. Idling takes 600 J.
        (["satellite.power_w=4"], False, None),
        (["satellite.power_w=3.9"], False, "1,800 J on 'A', which can spend at most 1,740 J"),
        (["satellite.power_w=3.9", "overrides[0].power_w=4"], False, None),
        (["satellite.power_w=3.9", "satellite.cores=0"], False, None),
        (["satellite.power_w=3.9"], True, None),  # half in each of two cycles
        (["satellite.power_w=2.4"], True, "at most 840 J"),
        (["satellite.images_per_s=0.002"], False, "1,000 s on 'A', whose cores have 600 s"),
        (["satellite.images_per_s=0.002", "satellite.cores=2"], False, None),
        (["satellite.images_per_s=0.002"], True, None),
    ],
)
def test_a_stage_that_no_satellite_can_afford(tmp_path, changes, timeline, figures):
    path = from_tables(
        tmp_path,
        "satellite,cycle,count,product\nA,0,3,fire\nA,0,9,\n",
        satellite={"images_per_s": 0.01, "busy_w": 10, "idle_w": 1},
        products=[{"name": "fire", "stages": STAGES}],
        overrides=[{"match": "B"}],
    )
    found = doubts(path, *changes, timeline=timeline)
    assert len(found) == bool(figures)
    assert all("'detect' on even one of 3 images of 'fire'" in doubt and figures in doubt for doubt in found)


@pytest.mark.parametrize(("battery_j", "warnings"), [(13, 0), (12, 1)])
def test_a_battery_helps_to_pay(battery_j, warnings):
    hardware = {"power_w": 0.01, "battery_wh": battery_j / 3600, "sunlit_s": 600}  # 6 J a cycle, for a job of 18.3
    mission = make_mission([(0, "north", 0, 100)], [(0, 0, 1)], **hardware)
    assert len(doubt_hardware(mission, build_graph(mission))) == warnings


def test_an_image_that_exceeds_a_memory(tmp_path):
    path = from_tables(tmp_path, ROWS)
    assert doubts(path, "satellite.memory_mb=160") == []
    assert "160 Mb exceeds the memory of 'A' (64 Mb), so" in doubts(path, "satellite.memory_mb=64")[0]
    path = from_tables(tmp_path, ROWS, "A,B,0,9,isl\nB,north,600,700,downlink\n")
    assert "'A' (64 Mb) and 1 other satellite," in doubts(path, "satellite.memory_mb=64")[0]


def test_a_deadline_inside_a_cycle_needs_a_timeline(tmp_path):
    path = from_tables(tmp_path, ROWS)
    (doubt,) = doubts(path, "services.deadline_min=9")
    assert "rejects 3 images" in doubt and "time.cycle_s to 270" in doubt
    assert doubts(path, "services.deadline_min=9", timeline=True) == doubts(path, "services.deadline_min=10") == []


def test_a_size_that_stages_make_unused(tmp_path):
    services = {"regions": [WEST], "processed_mb": 5}
    products = [{"name": "a", "stages": STAGES}, {"name": "b"}]
    path = over_the_equator(tmp_path, satellite={"cores": 0}, services=services, products=products)
    assert doubts(path) == []
    assert doubts(path, "products.a.processed_mb=5")[0].startswith("products.a.processed_mb is not used")
    assert doubts(path, "products.b.processed_mb=5")[0].startswith("services.processed_mb is not used")
    rows = "satellite,cycle,count,processed_mb\nA,0,1,80\nA,0,1,\nA,0,1,5\n"
    (doubt,) = doubts(from_tables(tmp_path, rows, services={"stages": STAGES}))
    assert doubt.startswith("rows.csv, line 4: processed_mb = 5 is not used, since the stages leave 80 Mb")


def test_a_station_without_an_intensity_matters_only_for_carbon(tmp_path):
    path = from_tables(tmp_path, ROWS, ground={"stations": [{"name": "south", "carbon_g_per_kwh": 30}]})
    assert doubts(path) == []
    assert "no carbon_g_per_kwh for 'north'. That counts as 0" in doubts(path, "objective=carbon")[0]


def test_no_downlink_at_all(tmp_path):
    (doubt,) = doubts(from_tables(tmp_path, ROWS, "A,B,0,9,isl\n"))
    assert "no downlink at all" in doubt and "links.csv has rows of the kind downlink" in doubt
    (doubt,) = doubts(from_tables(tmp_path, ROWS, outages=[{"station": "*"}]))
    assert doubt.endswith("Check the outages too.")
    path = over_the_equator(tmp_path, satellite={"cores": 0}, services={"regions": [WEST]})
    (doubt,) = doubts(path, "ground.stations[0].lat_deg=80")
    assert doubt.endswith("positions and masks, or raise time.cycles.")


def test_planning_warns_and_loading_does_not(tmp_path):
    path, changes = from_tables(tmp_path, ROWS), ["links.downlink_rate_mbps=520e6", "satellite.alpha=1200"]
    mission = load_mission(path, changes, held := HeldWarnings())
    assert held.warnings == []
    plan_scenario(path, planner="gsesh", overrides=changes, use_db=False, progress=held)
    assert held.warnings == doubts(path, *changes) and len(held.warnings) == 2
    plan_scenario(mission, planner="gsesh", use_db=False, progress=(held := HeldWarnings()))
    assert held.warnings[0].startswith("downlink_rate_mbps of 'A' is 520,000,000")
