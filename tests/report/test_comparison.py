"""Plans side by side."""

from oecplan.report.comparison import compare_results
from tests.support.results import PASS, planned
from tests.support.staged import staged_result
from tests.support.timelines import landing_result


def test_only_the_settings_that_differ_are_compared():
    rows = compare_results([planned([PASS], [(0, 0, 3, 0)], alpha=alpha) for alpha in (2.0, 3.0)])
    assert [(row["settings"], row["processed_in_orbit"]) for row in rows] == [
        ({"satellite.alpha": 2}, 2),
        ({"satellite.alpha": 3}, 3),
    ]


def test_the_settings_of_a_mission_are_compared_under_their_keys(tmp_path):
    changes = {
        "objective": ("saving", "cost"),
        "ground.j_per_image": (3600, 40),
        "satellite.images_per_s": (0.1, 0.2),
        "satellite.idle_w": (1, 2),
        "products.fire.priority": (5, 2),
        "products.fire.deadline_min": (25, 30),
        "products.fire.stages.screen.keep": (0.5, 0.25),
    }
    overrides = [f"{key}={new}" for key, (_, new) in changes.items()]
    stations = "ground.stations.East.price_per_min=7", "ground.stations.West.carbon_g_per_kwh=9"
    rows = compare_results([staged_result(tmp_path), staged_result(tmp_path, *overrides, *stations)])
    found = {name: (value, rows[1]["settings"][name]) for name, value in rows[0]["settings"].items()}
    del found["service groups"]
    assert found == changes | {"price_per_min of East": (6, 7), "carbon_g_per_kwh of West": (100, 9)}


def test_a_datasheet_has_no_alpha_and_the_paper_has_no_products(tmp_path):
    paper, mission = (
        row["settings"] for row in compare_results([planned([PASS], [(0, 0, 1)]), staged_result(tmp_path)])
    )
    keys = "satellite.alpha", "satellite.busy_w", "products.fire.stages"
    assert [(paper[key], mission[key]) for key in keys] == [(2, None), (None, 6), (None, "screen, detect")]


def test_bookings_and_their_terms_are_compared():
    rows = compare_results([landing_result([(0, 100)], setup_s=setup_s) for setup_s in (0.0, 52.0)])
    assert [(row["settings"], row["passes"], row["booked_min"]) for row in rows] == [
        ({"setup_s of north": 0}, 1, 8 / 60),
        ({"setup_s of north": 52}, 1, 1),
    ]
