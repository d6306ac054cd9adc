"""The report's charts as Altair objects."""

import altair as alt
import pytest
import vl_convert

from oecplan.report.html.gallery import charts
from tests.support.fire import fire_result
from tests.support.pages import on_map, worked
from tests.support.timelines import NIGHT, flown

LOADS = ["energy_load", "processor_load", "memory_load"]


def test_a_plan_has_the_charts_that_apply_to_it():
    assert list(charts(worked())) == ["map", "latency", "ground_energy", *LOADS]
    assert list(charts(fire_result())) == ["latency", "products", "stations", "ground_energy", *LOADS]


def test_the_still_map_joins_a_link_to_its_satellites():
    _, _, _, links, satellites, *_ = charts(worked())["map"]().layer
    assert [(row["name"], row["lon"], row["busy"]) for row in satellites.data["values"]] == [
        ("S0", 170, False),
        ("S1", 160, True),
    ]
    [link] = links.data["values"]
    assert (link["name"], link["geometry"]["coordinates"]) == ("S0 → S1", [[170, 0], [160, 0]])


@pytest.mark.slow
def test_charts_draw_without_the_page_and_can_be_joined():
    makers = charts(on_map(flown(battery_wh=0.1, **NIGHT | {"cores": 1}))) | charts(fire_result())
    assert {"map", "timeline", "battery", "battery_load", "products"} < set(makers)
    joined = alt.vconcat(*(make() for make in makers.values())).resolve_scale(color="independent", fill="independent")
    svg = vl_convert.vegalite_to_svg(joined.to_dict())
    for text in (">Down to north<", ">2026-01-01 00:00:00 UTC<", ">East<", ">fire<", ">S1<", "Level (Wh): 0.1"):
        assert text in svg
