"""A stranger's file is read generously, and what cannot be read gets its line and a remedy."""

from dataclasses import replace

import numpy as np
import pytest

from oecplan.core.errors import InputError
from oecplan.scenario.load import load_mission
from tests.support.missions import make_mission
from tests.support.scoring import BY_CYCLES, IN_SECONDS, score_text, verified
from tests.support.staged import skipping_result, write_staged

ONE_SINK = make_mission([(0, 1, 0, 20), (1, "north", 600, 700), (1, "south", 0, 9)], [(0, 0, 4)])


@pytest.fixture
def staged(tmp_path):
    return load_mission(write_staged(tmp_path / "in"), ["satellite.cores=2"])


@pytest.mark.parametrize(
    "text",
    [
        f"{BY_CYCLES}\n0,0,1,0,transmit,S0,S1\n0,0,1,0,process,S1,\n0,0,1,1,downlink,S1,ground",
        f"{BY_CYCLES}\n-3,0,1,0,Transmit,S0,S1\n-3.0,0.0,1,0,PROCESS,S1,S1\n-3,0,1,1,downlink,S1,north",
        f"{BY_CYCLES},stage,station\n"
        "a,0,1,0,transmit,S0,S1,0,north\na,0,1,0,process,S1,NA,NA,\na,0,1,1,downlink,S1,,1,north",
        f"{BY_CYCLES},start_s,end_s\n0,0,1,0,transmit,S0,S1,,\n0,0,1,0,process,S1,,,\n0,0,1,1,downlink,S1,Ground,,",
        "My plan\n\nTo;Node;Action;Cycle;Count;Group;Route\n"
        "S1;S0;transmit;0;1;0;9\n;S1;process;0;1;0;9\n;S1;downlink;1;1;0;9",
    ],
)
def test_one_route_in_many_spellings(tmp_path, text):
    summary = score_text(ONE_SINK, tmp_path, text).summary()
    assert [summary[key] for key in ("delivered", "rejected", "saving_pct", "latency_s")] == [1, 3, 25, 600]


@pytest.mark.parametrize("header", [BY_CYCLES, IN_SECONDS])
def test_a_header_alone_rejects_everything(tmp_path, staged, header):
    card = score_text(staged, tmp_path, header, compare=True)
    summary = card.summary()
    assert (summary["valid"], summary["rejected"], summary["timeline"]) == (True, 7, header == IN_SECONDS)
    assert [each.cause for each in card.result.plan.rejections] == ["no_capacity", "no_capacity", "no_contact"]


def test_a_timeline_is_known_by_its_columns_and_needs_no_core_where_there_is_one(tmp_path):
    rows = "0,0,1,transmit,S0,S1,0,8", "0,0,1,process,S1,,8,308", "0,0,1,downlink,S1,north,600,600.8"
    (tmp_path / "routes.csv").write_text("\n".join([IN_SECONDS.removesuffix(",core"), *rows]))
    summary = verified(ONE_SINK, tmp_path).summary()
    assert (summary["timeline"], summary["latency_s"], summary["passes"]) == (True, 600.8, 1)


def test_images_go_to_the_routes_that_can_carry_them(tmp_path):
    mission = replace(make_mission([(0, "north", 0, 600)], [(0, 0, 3)]), taken_s=np.array([0.0, 10, 200]))
    card = score_text(mission, tmp_path, IN_SECONDS, "0,0,1,downlink,S0,north,200,208,", "1,0,2,downlink,S0,,10,26,")
    assert card.summary()["latency_s"] == pytest.approx((26 + 16 + 8) / 3)
    too_soon = score_text(mission, tmp_path, IN_SECONDS, "0,0,3,downlink,S0,north,199,223,")
    assert [breach.kind for breach in too_soon.breaches] == ["order"]


def test_routes_carry_the_oldest_images_unless_memory_needs_the_newest(tmp_path):
    rows = "0,0,1,downlink,S0,north,50,58,", "1,0,1,downlink,S0,north,300,308,"
    for memory_mb, latency_s in (320, (58 + 298) / 2), (160, (48 + 108) / 2):
        mission = make_mission([(0, "north", 0, 600)], [(0, 0, 4)], memory_mb=memory_mb)
        card = score_text(replace(mission, taken_s=np.array([0.0, 10, 200, 400])), tmp_path, IN_SECONDS, *rows)
        assert card.summary()["latency_s"] == latency_s


def test_an_image_that_is_too_old_for_a_route_is_passed_over(tmp_path):
    planned = skipping_result(tmp_path / "in")
    rows = "0,0,1,process,S0,,200,202.5,0", "0,0,1,process,S0,,202.5,220,0", "0,0,1,downlink,S0,West,400,400.5,"
    plan = score_text(planned.mission, tmp_path, IN_SECONDS, *rows).result.plan
    assert (plan.routes, plan.rejections) == (planned.plan.routes, planned.plan.rejections)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,3,1,0,process,S0,,,", "group is 3, but the scenario has groups 0 to 2. .*check SCENARIO --out"),
        ("1,-1,1,0,process,S0,,,", "group is -1, but the scenario has groups 0 to 2"),
        ("1,0,0,0,process,S0,,,", "count is 0, but must be at least 1"),
        ("1,0,0.5,0,process,S0,,,", "count is 0.5, but must be"),
        ("0,1,1,0,process,S0,,,", "group is 1, but line 2 has 0 for the same route; make them agree"),
        ("0,0,2,0,process,S0,,,", "count is 2, but line 2 has 1"),
        (",0,1,0,process,S0,,,", "route is '': every row needs the number of its route"),
        ("1,0,1,,process,S0,,,", "cycle is empty; fill it in"),
        ("1,0,1,0,proces,S0,,,", r"action is 'proces': write transmit, process or downlink \(the nearest is process\)"),
        ("1,0,1,0,store,S0,,,", "action is 'store': storage between steps is implied"),
        ("1,0,1,0,process,S01,,,", r"node is 'S01': the scenario has no such satellite \(the nearest is 'S1'\)"),
        ("1,0,1,0,process,ground,,,", "node is 'ground': .*delete the row"),
        ("1,0,1,0,process,S0,S1,,", "to is 'S1', but data stays where it is processed"),
        ("1,0,1,0,process,S0,,sort,", "stage is 'sort', but group 0 has only 'screen', 'detect'"),
        ("1,0,1,0,transmit,S0,,,", "to is '': a transmit row needs the satellite"),
        ("1,0,1,0,transmit,S0,ground,,", "to is 'ground': .*make the action downlink"),
        ("1,0,1,0,transmit,S0,Hubble,,", r"to is 'Hubble': the scenario has no such satellite \(it has S0, S1\)"),
        ("1,0,1,0,downlink,S0,ground,,Wes", r"station is 'Wes': .* no such station \(the nearest is 'West'\)"),
        ("1,0,1,0,downlink,S0,S1,,", "to is 'S1': the scenario has no such station"),
        ("1,0,1,0,downlink,S0,East,,West", "to is 'East', but station is 'West'"),
        ("1,0,1,0,downlink,S0,ground,,", "in a scenario with station prices .* put it in the column station"),
    ],
)
def test_a_mistake_gets_its_line_and_a_remedy(tmp_path, staged, row, message):
    with pytest.raises(InputError, match=f"mine.csv, line 4: {message}"):
        score_text(staged, tmp_path, f"{BY_CYCLES},stage,station", "0,0,1,0,downlink,S0,West,,", "", row)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (IN_SECONDS, "0,0,1,downlink,S0,ground,0,20,", "line 2: in a timeline, a downlink must name its station"),
        (IN_SECONDS, "0,0,1,process,S0,,0,2.5,", "line 2: core is empty, but the satellite has several"),
        (IN_SECONDS, "0,0,1,process,S0,,nan,2.5,0", "line 2: start_s is 'nan', which is not a number"),
        (f"{BY_CYCLES},start_s", "0,0,1,0,process,S0,,0", "the header has no end_s"),
        ("route,group,count,action,node,to", "", "the header has no cycle"),
        ("route,count,cycle,action,node,to", "", "line 1: the header has no group"),
    ],
)
def test_a_mistake_in_a_timeline_or_a_header_is_named(tmp_path, staged, header, row, message):
    with pytest.raises(InputError, match=message):
        score_text(staged, tmp_path, header, row)


def test_a_name_among_the_numbers_of_routes_is_a_damaged_cell(tmp_path):
    rows = (f"{route},0,1,0,process,S0," for route in (1, "#REF!", 2))
    with pytest.raises(InputError, match="line 3: route is '#REF!', but others have whole numbers"):
        score_text(ONE_SINK, tmp_path, BY_CYCLES, *rows)


def test_a_path_that_holds_no_routes_is_named(tmp_path):
    with pytest.raises(InputError, match="is a folder with no routes"):
        verified(ONE_SINK, tmp_path)
    with pytest.raises(InputError, match="cannot be read"):
        verified(ONE_SINK, tmp_path / "absent.csv")
