"""Scenario files, `--set`, the two tables and replay."""

import re
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from oecplan.core.progress import OecplanWarning
from oecplan.scenario.build import build_geometry, build_mission, geometry_key, isl_range_km
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import UnknownScenario, bundled_names, load_mission, load_scenario
from oecplan.scenario.replay import mission_files
from oecplan.scenario.schema import Scenario
from tests.support.missions import random_mission
from tests.support.paths import case_file, read_manual

TOML = '[time]\ncycles = 2\n[constellation]\ncontacts = "contacts.csv"\n[services]\ntable = "services.csv"\n'
CONTACTS = "from,to,start_s,end_s,kind,rate_mbps\nS10,S2,5,20,isl,\nS2,north,0.1,30,downlink,7\n"
SERVICES = "satellite,cycle,count,raw_mb\nS10,1,2,\nS10,0,4,80\nS2,1,1,\nS10,1,3,160\n"


def write(folder, files=None, toml=TOML, contacts=CONTACTS, services=SERVICES):
    folder.mkdir(exist_ok=True)
    for name, text in (files or {"scenario.toml": toml, "contacts.csv": contacts, "services.csv": services}).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "scenario.toml"


def test_tables_become_a_mission(tmp_path):
    mission = load_mission(write(tmp_path))
    contacts, groups = mission.contacts, mission.groups
    assert [satellite.name for satellite in mission.satellites] == ["S2", "S10"]
    assert not mission.horizon.periodic
    assert (contacts.source.tolist(), contacts.downlink.tolist()) == ([0, 1], [True, False])
    assert contacts.rate_mbps.tolist() == [7, 500]
    # The first and last rows agree once the default size is filled in: 2 + 3.
    assert list(zip(groups.cycle, groups.satellite, groups.count, groups.raw_mb, strict=True)) == [
        (0, 1, 4, 80),
        (1, 0, 1, 160),
        (1, 1, 5, 160),
    ]


def test_contacts_are_cut_to_the_horizon(tmp_path):
    rows = "from,to,start_s,end_s,kind\nS2,S10,-5,9,isl\nS2,x,1200,1300,downlink\nS2,x,1100,1300,downlink\n"
    with pytest.warns(OecplanWarning, match="left out 1 of 3 contacts.*line 3"):
        contacts = load_mission(write(tmp_path, contacts=rows)).contacts
    assert (contacts.start_s.tolist(), contacts.end_s.tolist()) == ([0, 1100], [9, 1200])


@pytest.mark.parametrize(
    ("contact", "service", "message"),
    [
        ("S2,S10,9,5,isl", "", r"contacts.csv, line 4: the contact ends \(5 s\) before"),
        ("S2,S2,1,5,isl", "", "line 4: 'S2' is linked to itself"),
        ("S2,Ground,1,5,isl", "", "line 4: .*cannot name a satellite"),
        ("S2,S10,1,5,downlink", "", "line 4: .*is a satellite"),
        ("S2,S10,1,5,laser", "", "line 4: .*isl or downlink"),
        ("S2,S10,1,5,isl,0", "", "line 4: rate_mbps is 0"),
        ("S2,\x1b[2J,1,5,isl", "", "line 4: .*control characters"),
        ("", "S11,0,1", "services.csv, line 6: .*no such satellite.*'S10'"),
        ("", "S2,2,1", "line 6: .*cycles 0 to 1"),
        ("", "S2,0,-1", "line 6: count is -1"),
        ("", "S2,0,1,-160", "line 6: raw_mb is -160"),
        ("", "S2,0,1,8", r"line 6: processed_mb \(16\) exceeds raw_mb \(8\)"),
    ],
)
def test_impossible_rows(tmp_path, contact, service, message):
    with pytest.raises(InputError, match=message) as caught:
        load_mission(write(tmp_path, contacts=CONTACTS + contact, services=SERVICES + service))
    assert str(caught.value).isprintable()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("satellite.alfa=1", "--set: unknown key 'satellite.alfa'. Did you mean satellite.alpha?"),
        ("alpha=1", "Did you mean satellite.alpha?"),
        ("satelite.alpha=1", "Did you mean satellite.alpha?"),
        ("satellite.alpha", "write key=value"),
        ("satellite.alpha=nan", "satellite.alpha is nan: it must be a finite number"),
        ("satellite.alpha=true", "satellite.alpha is true: it must be a number"),
        ("satellite.cores=true", "whole number"),
        ("satellite.cores=1.5", "whole number"),
        ("satellite.power_w=-1", "at least 0"),
        ("satellite.alpha.x=1", "has no keys of its own"),
        ("time.periodic=1", "true or false"),
        ("satellite=3", "a table of keys, such as { key = value }"),
        ("ground.stations=3", "a list in square brackets"),
        ("ground.stations=absent.csv", "does not exist"),
        ("ground.stations=[{name=1}]", "text in quotes"),
        ("ground.min_elevation_deg=90", "less than 90"),
        ("processing.energy_coefficient=0", "more than 0"),
        ("services.regions=[]", "at least 1 entry"),
        ("time.start=01/02/2026", "write a time such as"),
        ("time.cycles=1000000", "at most 100000"),
        ("time.cycles=100000", "366 days"),
        ("constellation.walker.planes=5", "24 satellites do not divide into 5 planes"),
        ("constellation.walker.pattern=rosette", "'delta' or 'star'"),
        ("ground.stations=[]", "ground.stations is needed"),
        ('ground.stations=[{name="A",lat_deg=95,lon_deg=0}]', "ground.stations[0].lat_deg is 95"),
        ('ground.stations=[{name="A",latitude=5,lon_deg=0}]', "Did you mean ground.stations[0].lat_deg?"),
        ('ground.stations=[{name="A"}]', "has no position"),
        ("services.regions=[{bbox=[0,9,5,1]}]", "[west, south, east, north]"),
        ("services.table=absent.csv", "does not exist"),
        (f"constellation.contacts={__file__}", "services.regions needs orbits"),
    ],
)
def test_bad_values_name_key_and_remedy(override, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_scenario("paper", [override])


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("", "constellation is missing"),
        ("name = demo", "not valid TOML.*line 1"),
        (TOML + "deadline = 3", "Did you mean services.deadline_min"),
        (TOML + "regions = [{ bbox = [0, 0, 1, 1] }]", "only one of regions and table"),
    ],
)
def test_bad_files_are_named(tmp_path, toml, message):
    with pytest.raises(InputError, match=rf"scenario\.toml: .*{message}"):
        load_scenario(write(tmp_path, toml=toml))


def test_a_scenario_pasted_from_a_page_and_saved_on_windows(tmp_path):
    path = write(tmp_path)
    clean = load_scenario(path)
    path.write_bytes(TOML.replace(" ", "\xa0").replace("\n", "\r\n").encode("utf-16"))
    assert load_scenario(path) == clean


def test_an_unknown_source_suggests_an_example():
    assert {"paper", "paper-small"} <= set(bundled_names())
    with pytest.raises(UnknownScenario, match="Did you mean paper-small"):
        load_scenario("paper_small")


def test_overrides(tmp_path, monkeypatch):
    path = write(tmp_path / "in")
    (tmp_path / "mine.csv").write_text(SERVICES)
    monkeypatch.chdir(tmp_path)
    texts = ["name=2026", "satellite.cores=2.0", "time.start=2026-04-27T02:00:00+02:00", "services.table=mine.csv"]
    scenario = load_scenario(path, texts)
    assert (scenario.name, scenario.satellite.cores) == ("2026", 2)
    assert scenario.time.start == datetime(2026, 4, 27, tzinfo=UTC)
    assert scenario.services.table == tmp_path / "mine.csv"
    assert scenario.constellation.contacts == tmp_path / "in" / "contacts.csv"


def test_defaults_are_the_papers_values(tmp_path):
    bare, paper = load_scenario(write(tmp_path)), load_scenario("paper")
    assert (bare.satellite, bare.links, bare.processing) == (paper.satellite, paper.links, paper.processing)
    assert isl_range_km(paper.links) == pytest.approx(515.1, abs=0.1)


@pytest.mark.parametrize(("name", "services", "tolerance"), [("paper", 110_251, 551), ("paper-small", 353, 3)])
def test_bundled_scenarios_and_their_replay(tmp_path, name, services, tolerance):
    mission = load_mission(name)
    assert mission.groups.services == pytest.approx(services, abs=tolerance)
    replayed = load_mission(write(tmp_path, mission_files(mission)))
    assert replayed.fingerprint() == mission.fingerprint()
    assert (replayed.stations[0].name, replayed.stations[0].lat_deg) == ("Kiruna", 67.857)


def test_reference_tables():
    groups = load_mission(case_file("paper-tables")).groups
    assert (groups.services, len(groups)) == (110_251, 504)


@pytest.mark.parametrize("seed", range(15))
def test_random_missions_replay(tmp_path, seed):
    def rows(mission):
        return sorted(zip(*(column.tolist() for column in vars(mission.contacts).values()), strict=True))

    made = random_mission(seed)
    first = load_mission(write(tmp_path, mission_files(made)))
    assert (first.satellites, first.workload, first.horizon) == (made.satellites, made.workload, made.horizon)
    assert (rows(first), first.groups.count.tolist()) == (rows(made), made.groups.count.tolist())
    assert load_mission(write(tmp_path, mission_files(first))).fingerprint() == first.fingerprint()


def test_replay_keeps_odd_names_idle_nodes_and_own_rates(tmp_path):
    contacts = CONTACTS + '=A1,"@Tromsø; ""x""",0.30000000000000004,9,downlink\n'
    listed = ['constellation.satellites=["idle"]', 'ground.stations=[{name="unused"}]']
    mission = load_mission(write(tmp_path / "in", contacts=contacts), listed)
    path = write(tmp_path / "out", mission_files(mission))
    assert [satellite.name for satellite in mission.satellites] == ["=A1", "idle", "S2", "S10"]
    assert load_mission(path).fingerprint() == mission.fingerprint()
    assert load_mission(path, ["links.isl_rate_mbps=3"]).contacts.rate_mbps.tolist() == [7, 520, 3]


def test_geometry_is_shared_across_hardware():
    base = load_scenario("paper-small")
    varied = load_scenario("paper-small", ["satellite.alpha=3", "services.raw_mb=80", "links.downlink_rate_mbps=9"])
    assert geometry_key(varied) == geometry_key(base)
    assert build_mission(varied, geometry=build_geometry(base)).fingerprint() == build_mission(varied).fingerprint()
    for change in ("links.tx_power_w=20", "links.bandwidth_mhz=500", "ground.min_elevation_deg=9", "time.cycles=5"):
        assert geometry_key(load_scenario("paper-small", [change])) != geometry_key(base)


def test_table_input_imports_no_geometry(tmp_path):
    code = (
        "import sys; from oecplan.scenario.load import load_mission; load_mission(sys.argv[1]); "
        "print(sorted({'scipy', 'shapely'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, write(tmp_path)], text=True).strip() == "[]"


def test_the_manual_lists_every_key():
    manual = read_manual("scenario.md")
    keys = {key for section in Scenario.model_json_schema()["$defs"].values() for key in section["properties"]}
    assert {key for key in keys if f"`{key}`" not in manual} == set()


def test_messages_show_a_path_without_its_detours(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/a.toml").write_text('[constellation]\ncontacts = "../lost.csv"')
    with pytest.raises(InputError) as caught:
        load_scenario(tmp_path / "sub/a.toml")
    assert f"names {str(tmp_path.resolve() / 'lost.csv')!r}" in str(caught.value)
