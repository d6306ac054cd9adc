import pickle
import subprocess
import sys
import tomllib
from dataclasses import replace
from datetime import UTC, datetime, time

import altair as alt
import numpy as np
import pandas as pd
import pytest
import shapely

import oecplan
from oecplan.api.calls import calling
from oecplan.core.errors import DatabaseError
from oecplan.graph.store import Store
from oecplan.planner.run import plan_scenario
from oecplan.planner.warmup import COMPILING
from oecplan.scenario.load import load_mission
from tests.support.paths import case_file
from tests.support.results import relay_result

pytestmark = pytest.mark.filterwarnings("ignore:No satellite can")  # as mission-1 is meant to be

SMALL = case_file("small-1")  # at best, 13 of its 18 services are delivered, and 71.429% is saved


def as_dict(case):
    scenario = tomllib.loads(case_file(case).read_text())
    scenario["constellation"]["contacts"] = pd.read_csv(case_file(case, "contacts.csv"))
    scenario["services"]["table"] = pd.read_csv(case_file(case, "services.csv"))
    return scenario


def mission_of(scenario, **options):
    return oecplan.plan(scenario, planner="gsesh", db=False, **options).mission


@pytest.fixture(scope="module")
def timeline():
    return oecplan.plan(case_file("mission-1"), timeline=True, db=False)


def test_importing_loads_nothing_else():
    code = "import sys, oecplan; print(*[m for m in sys.modules if m.startswith(('oecplan.', 'numpy', 'pandas'))])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


def test_every_name_is_there_and_no_other():
    assert [getattr(oecplan, name).__name__ for name in oecplan.__all__] == oecplan.__all__
    assert set(oecplan.__all__) <= set(dir(oecplan))
    assert oecplan.__version__.count(".") == 2
    assert not hasattr(oecplan, "plann")


def test_a_dict_with_dataframes_reaches_the_optimum_and_is_left_as_it_was():
    scenario = as_dict("small-1")
    summary = oecplan.plan(scenario, planner="ilp", db=False).summary()
    assert (summary["delivered"], summary["saving_pct"]) == (13, pytest.approx(71.429, abs=1e-3))
    assert isinstance(scenario["services"]["table"], pd.DataFrame)


def test_dataframes_as_pandas_leaves_them_give_the_mission_of_the_file():
    scenario = as_dict("mission-1")
    scenario["constellation"]["contacts"] = scenario["constellation"]["contacts"].set_index(["from", "to"])
    scenario["services"]["table"] = scenario["services"]["table"].astype({"count": float, "satellite": "category"})
    scenario["ground"]["stations"] = [{"antennas": None} | each for each in scenario["ground"]["stations"]]
    scenario["products"] = pd.DataFrame(scenario["products"])
    scenario["time"]["cycles"] = np.int64(scenario["time"]["cycles"])
    assert mission_of(scenario).fingerprint() == load_mission(case_file("mission-1")).fingerprint()


def test_paths_in_a_dict_start_from_the_working_folder(monkeypatch):
    scenario = tomllib.loads(SMALL.read_text())
    with pytest.raises(oecplan.InputError, match="Paths start from the working folder"):
        mission_of(scenario)
    monkeypatch.chdir(SMALL.parent)
    assert mission_of(scenario).fingerprint() == load_mission(SMALL).fingerprint()


def test_set_takes_pythons_values():
    changes = {
        "name": 'a "b", \\ = é',
        "satellite.alpha": np.float64(3.5),
        "time.periodic": True,
        "time.start": pd.Timestamp("2026-05-01 02:00+02:00"),
        "outages": [{"satellite": "S0", "start_s": 5, "end_s": 7}],
        "services.table": pd.DataFrame({"satellite": ["S0"], "cycle": [1], "count": [4]}),
    }
    mission = mission_of(SMALL, set=changes)
    assert (mission.name, mission.groups.services, mission.horizon.periodic) == (changes["name"], 4, True)
    assert (mission.satellites[0].alpha, mission.satellites[0].outages_s) == (3.5, (5, 7))
    assert mission.horizon.start == datetime(2026, 5, 1, tzinfo=UTC)


def test_a_dict_in_set_leaves_the_sections_other_keys():
    first = mission_of(SMALL, set={"satellite": {"alpha": np.array(6)}}).satellites[0]
    assert (first.alpha, first.power_w) == (6, 0.5)


def test_a_shape_is_a_region():
    corners = [6.63, 36.62, 18.52, 47.09]
    by_box = mission_of("paper-small", set={"services.regions": [{"bbox": corners}]})
    by_shape = mission_of("paper-small", set={"services.regions": [shapely.box(*corners)]})
    assert by_shape.groups.services == by_box.groups.services > 0


def test_messages_name_the_key_and_the_row_and_point_at_the_caller():
    scenario = as_dict("small-1")
    table = scenario["services"]["table"].head(3).set_axis(list("abc"))
    scenario["services"]["table"] = table.assign(colour="red")
    with pytest.warns(oecplan.OecplanWarning, match=r"^services\.table\b.*colour") as caught:
        mission_of(scenario)
    assert caught[0].filename == __file__
    scenario["services"]["table"] = table.assign(count=[1, 1, -1])
    with pytest.raises(oecplan.InputError, match=r"^services\.table, row 'c': count"):
        mission_of(scenario)


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        (7, {}, "a path, a name or a dict"),
        ({"constelation": {}}, {}, "constellation"),
        (SMALL, {"set": 3}, "values by key"),
        (SMALL, {"set": {"satellite.alpha": None}}, "cannot hold"),
        (SMALL, {"set": {"satellite.alfa": 1}}, "alpha"),
        (SMALL, {"set": {"satellite.alpha": -1}}, "^`set`: satellite.alpha is -1"),
        (SMALL, {"time_limit_s": "5"}, "must be a number of seconds"),
        (SMALL, {"from_plan": 3, "at": 600}, "a text or a Path"),
        (SMALL, {"at": 600}, "Give both"),
        (SMALL, {"reload": True}, "db=False"),
    ],
)
def test_bad_input(scenario, options, message):
    with pytest.raises(oecplan.InputError, match=message):
        mission_of(scenario, **options)


def test_a_method_names_no_flag(timeline):
    with pytest.raises(oecplan.InputError, match=r"Try report\.html"):
        timeline.report("report.txt")


def test_only_a_stage_that_may_take_minutes_is_shown_unasked(capsys):
    with calling() as (_, progress):
        progress.stage("Reading contacts")
        progress.stage(COMPILING)
    assert capsys.readouterr().err == f"{COMPILING}\n"


def test_tables_are_those_of_the_folder(timeline, tmp_path):
    timeline.save(tmp_path)
    files = {path.stem for path in tmp_path.glob("*.csv")}
    assert set(timeline.tables) == files | {"products", "stations"}
    for name in files:
        times = ["start_utc", "end_utc"] if "start_utc" in timeline.table(name) else []
        on_disk = pd.read_csv(tmp_path / f"{name}.csv", parse_dates=times, date_format="ISO8601")
        pd.testing.assert_frame_equal(timeline.table(name), on_disk, check_dtype=False)
    assert timeline.table("products")["services"].sum() == 26
    assert oecplan.open_plan(tmp_path).plan == timeline.plan
    with pytest.raises(oecplan.InputError, match="Did you mean 'routes'"):
        timeline.table("route")


@pytest.mark.parametrize("names", [("007", "1e3", "12"), ("NA", "=1+1", "#2"), ("True", "'-x", "a;b")])
def test_names_stay_text(names):
    assert tuple(oecplan.Result.of(relay_result(names)).table("energy").satellite.unique()) == names


def test_every_chart_is_a_valid_altair_object(timeline):
    assert "latency" in timeline.charts
    for name in timeline.charts:
        chart = timeline.chart(name)
        assert isinstance(chart, alt.TopLevelMixin)
        assert chart.to_dict()["config"]["background"] == "white"


def test_a_result_prints_in_a_few_lines():
    assert repr(oecplan.Result.of(relay_result())).splitlines()[1::2] == [
        "Saving        66.67%",
        "Delivered     5 of 6 services, 1 rejected",
    ]
    outcome = plan_scenario(SMALL, planner="gsesh", use_db=False)
    assert len(repr(outcome)) < 250


def test_names_are_text_in_jupyter_and_in_a_terminal():
    plain = relay_result()
    result = oecplan.Result.of(replace(plain, mission=replace(plain.mission, name="<b>\x1b[2J")))
    assert "<table>" in result._repr_html_()
    assert "&lt;b&gt;" in result._repr_html_()
    assert "\x1b" not in repr(result)


def test_a_result_can_be_pickled_after_use(timeline):
    timeline.table("routes")
    assert pickle.loads(pickle.dumps(timeline)).summary() == timeline.summary()


def test_replanning_goes_on_from_a_result():
    old = oecplan.plan(SMALL, db=False)
    new = oecplan.plan(SMALL, from_plan=old, at=np.int64(1200), db=False)
    assert (new.summary()["replanned_at_s"], new.summary()["delivered"]) == (1200, 13)
    for at in np.timedelta64(1200 * 10**9, "ns"), time(0, 20):
        again = oecplan.plan(old.mission, from_plan=old, at=at, planner="gsesh", db=False)
        assert again.summary()["replanned_at_s"] == 1200
    with pytest.raises(oecplan.InputError, match="by cycles"):
        oecplan.plan(SMALL, from_plan=old, at=1200, timeline=True, db=False)


def test_a_plan_that_cannot_be_stored_is_returned(neo4j_env, monkeypatch):
    def fail(*_):
        raise DatabaseError("The disk is full.")

    monkeypatch.setattr(Store, "save_plan", fail)
    with pytest.warns(oecplan.OecplanWarning, match="The disk is full. The plan is not stored"):
        result = oecplan.plan(SMALL)
    assert (result.plan_id, result.summary()["delivered"]) == (None, 13)
