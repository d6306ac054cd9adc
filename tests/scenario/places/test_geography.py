import json

import pytest
import shapely

from oecplan.graph.store import Store
from oecplan.planner.run import plan_scenario
from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry.flat_map import flat_box
from oecplan.scenario.geometry.polygons import flat_polygon
from oecplan.scenario.load import load_mission
from oecplan.scenario.places.countries import country_features


def test_tracks_begin_over_the_origin_and_reach_the_inclination():
    geography = load_mission("paper", ["time.cycles=12"]).geography
    assert (geography.step_s, geography.lat_deg.shape) == (60, (24, 121))
    assert (geography.lat_deg[0, 0], geography.lon_deg[0, 0]) == (0, 0)
    assert geography.lat_deg.max() == pytest.approx(180 - 98.24, abs=0.1)
    assert [region["properties"]["name"] for region in geography.regions] == ["Australia", "Mexico"]


def test_outlines_across_the_antimeridian_and_round_a_pole():
    square, hole = [(170, 0), (-170, 0), (-170, 10), (170, 10)], [(179, 4), (-179, 4), (-179, 6), (179, 6)]
    assert flat_polygon([square, hole]).shape.area == 200 - 4
    assert flat_polygon([square]).shape.equals(flat_box(170, 0, -170, 10))
    for cap in [(0, -80), (120, -80), (-120, -80)], [(-180, -80), (180, -80), (180, -90), (-180, -90)]:
        assert flat_polygon([cap]).shape.equals(shapely.box(-180, -90, 180, -80))


def test_countries_agree_with_a_separate_copy_of_natural_earth(fetched):
    reference = json.loads(fetched("regions/ne_110m_admin_0_countries.geojson").read_bytes())["features"]
    theirs = {country["properties"]["NAME"]: shapely.geometry.shape(country["geometry"]) for country in reference}
    ours = {
        country["properties"]["name"]: shapely.geometry.shape(country["geometry"]) for country in country_features()
    }
    for name in ("Russia", "Antarctica", "South Africa", "Australia", "Mexico"):
        a, b = shapely.make_valid(ours[name]), shapely.make_valid(theirs[name])
        assert a.intersection(b).area > 0.9 * a.union(b).area, name


def test_the_map_is_kept_in_folders_and_in_the_database(neo4j_env, tmp_path):
    settings = {"planner": "ag", "overrides": ["name=mapped"]}
    result = plan_scenario("paper-small", use_db=False, **settings).result
    write_folder(result, tmp_path)
    expected = result.mission.geography.to_json()
    assert read_folder(tmp_path).mission.geography.to_json() == expected
    with Store(neo4j_env) as store:
        from_tables = plan_scenario(tmp_path / "scenario.toml", planner="ag").result.plan_id
        assert store.load_result(from_tables).mission.geography is None
        stored = plan_scenario("paper-small", **settings).result.plan_id
        assert store.load_result(stored).mission.geography.to_json() == expected
    (tmp_path / "geography.json").write_text("[]")
    with pytest.raises(InputError, match=r"geography\.json: it does not hold the tracks of 24 satellites"):
        read_folder(tmp_path)
