import pytest

from oecplan.graph.build import build_graph
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from tests.support.scenarios import from_tables

ROWS = "satellite,cycle,count\nA,0,1\n"
BOARD = {"images_per_s": 2, "busy_w": 15, "idle_w": 3}


def test_a_datasheet_takes_the_place_of_an_inherited_alpha(tmp_path):
    path = from_tables(tmp_path, ROWS, satellite={"alpha": 2}, overrides=[{"match": "B", "cores": 2} | BOARD])
    graph = build_graph(load_mission(path))
    assert graph.process_mb[:, 0].tolist() == [2 * 160, 2 * 2 * 600 * 160]
    assert 160 * graph.process_j_per_mb[:, 0] == pytest.approx([4.564 * 2**2, (15 - 3) / 2], rel=1e-3)
    assert graph.idle_j[:, 0].tolist() == [0, 2 * 3 * 600]


def test_an_override_may_change_one_figure_of_a_datasheet(tmp_path):
    path = from_tables(tmp_path, ROWS, satellite=BOARD, overrides=[{"match": "B", "busy_w": 20}])
    assert [(each.images_per_s, each.busy_w) for each in load_mission(path).satellites] == [(2, 15), (2, 20)]


@pytest.mark.parametrize(
    ("satellite", "override", "message"),
    [
        (BOARD | {"alpha": 3}, {}, "alpha and images_per_s both"),
        (BOARD, {"alpha": 3}, r"overrides\[0\] gives 'B' an alpha"),
        ({}, {"images_per_s": 2}, "'B' has images_per_s, so it needs busy_w"),
        ({"busy_w": 5}, {}, "go with images_per_s"),
        ({}, BOARD | {"idle_w": 16}, "idle_w = 16, above its busy_w of 15"),
        (BOARD, {"cores": 6}, "idle cores of 'B' draw 10,800 J in cycle 0, but it has only 10,200 J"),
        # 3 W for two cycles of night take 1 Wh of 2, and 1.2 must stay.
        (BOARD, {"battery_wh": 2, "battery_reserve_pct": 60}, "to 1.000 Wh in cycle 1, below its reserve of 1.200 Wh"),
    ],
)
def test_a_processor_that_cannot_be_is_refused(tmp_path, satellite, override, message):
    (tmp_path / "sun.csv").write_text("satellite,cycle,sunlit_s\nB,0,0\nB,1,0\nB,2,600\nB,3,600\n")
    constellation = {"contacts": "links.csv", "sunlight": "sun.csv"}
    overrides = [{"match": "B"} | override]
    path = from_tables(tmp_path, ROWS, constellation=constellation, satellite=satellite, overrides=overrides)
    with pytest.raises(InputError, match=message):
        build_graph(load_mission(path))
