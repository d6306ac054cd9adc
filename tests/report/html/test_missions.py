"""The HTML report on a mission, against the plans that are worked out in `tests.support.fire`."""

from dataclasses import replace
from itertools import pairwise

import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.edits import Edit
from oecplan.graph.plan import Price, Route, Step, Timing
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.solve import solve
from oecplan.report.html import gantt
from oecplan.report.html.bottlenecks import bottlenecks
from oecplan.report.html.ground import ground
from oecplan.report.html.headline import comparison, figures
from oecplan.report.html.latency import latency
from oecplan.report.html.link_spans import find_link_spans
from oecplan.report.html.page import write_report
from oecplan.report.html.products import products
from oecplan.report.html.rejections import rejections
from oecplan.report.html.route import route
from oecplan.report.html.stations import stations
from oecplan.report.html.world import world
from oecplan.scenario.mission import Station
from tests.support.fire import EAST, WEST, fire_mission, fire_result, skipping_result
from tests.support.pages import ODD, on_map, rows, visit
from tests.support.timelines import flown


def timed(odd=""):
    """Service 0 is screened on S0 and lands at West; nothing else is drawn."""
    result = fire_result(odd=odd, by_cycles=flown().plan.by_cycles)
    steps = Step(0, "process", 0, 0), Step(1, "downlink", 0, GROUND)
    routes = (Route(0, 1, steps, (Timing(0, 300, core=0), Timing(620, 624, station=WEST))),)
    return replace(result, plan=replace(result.plan, routes=routes))


@pytest.mark.parametrize(
    ("objective", "bounds", "card"),
    [
        ("saving", {"saving_bound_pct": 50.0}, ("Saving", "41.67%", "proven upper bound 50.00%")),  # 400 of 960 Mb
        ("latency", {"objective_bound": 599.99}, ("Mean latency", "10.91 min", "proven lower bound 9.999 min")),
        ("cost", {"objective_bound": 5.84, "status": "optimal"}, ("Cost", "5.840", "proven optimal")),
        ("carbon", {}, ("Carbon", "0.003200 kg", "no bound is known")),
    ],
)
def test_the_page_leads_with_the_objective_and_the_value(objective, bounds, card):
    cards = figures(fire_result(objective=objective, value_bound=22.0, **bounds))
    assert cards[0] == card
    assert ("Value delivered", "22", "of 23; no plan delivers more") in cards[1:3]
    assert ("Saving", "Total energy") in pairwise(label for label, _, _ in cards)
    assert ("Processed in orbit", "4", "1 only in part; 2 by another satellite") in cards
    assert {"Saving", "Mean latency", "Cost", "Carbon"} < {label for label, _, _ in cards}


def test_a_baseline_that_is_cheaper_for_delivering_less_is_marked():
    result = fire_result(objective="cost", objective_bound=5.0)
    lazy = replace(result, plan=replace(result.plan, planner="ag", routes=result.plan.routes[3:]))
    section = comparison(result, [lazy])
    # 40 and 32 kJ on the ground. In orbit, 9,600 J are idle, and 486 or 160 J go into the routes.
    assert section.table == [
        ["Planner", "Cost", "Value", "Delivered", "Ground energy", "Total energy"],
        ["optimal (this plan)", "5.840", "22", "6", "11.11 Wh", "13.91 Wh"],
        ["ag", "1.600", "2", "2", "8.89 Wh", "11.60 Wh"],
    ]
    assert [(row["name"], row["label"]) for row in rows(section)] == [
        ("lower bound", "5.000"),
        ("optimal (this plan)", "5.840"),
        ("ag", "1.600\ndelivers less"),
    ]


def test_figures_by_product_and_by_station():
    section = products(fire_result())
    assert section.table[1:] == [
        ["fire", "5", "4 of 4", "83.33%", "10.00 min", "4.240", "0.000000 kg"],
        ["map", "1", "2 of 3", "0.00%", "20.00 min", "1.600", "0.003200 kg"],
    ]
    assert [row["services"] for row in rows(section)] == [3, 1, 0, 0, 0, 0, 2, 1]  # orbit, partly, ground, rejected
    assert stations(fire_result()).table[1:] == [
        ["East", "4", "328", "0.27", "1.640", "0.003200 kg"],
        ["West", "2", "84", "0.07", "4.200", "–"],
    ]
    assert (products(flown()), stations(flown())) == (None, None)


def test_latency_ground_energy_and_rejections():
    section = latency(fire_result())
    assert section.table[1:] == [["fire", *["1 cycle"] * 3], ["map", *["2 cycles"] * 3]]
    assert [row["services"] for row in rows(section)] == [0, 0, 0, 3, 1, 0, 0, 0, 2]
    assert "spends 11.11 Wh on the stages that are left" in ground(fire_result()).lead
    section = rejections(fire_result(value_bound=22.0))
    assert section.table[1][1:] == ["1", "1", "map", "S1 (1)"]
    assert section.lead.endswith("worth 1 of 23. It is proven that no plan loses less value than 1.")


def test_bottlenecks_name_stations_and_gain_in_the_objective():
    prices = Price("link", 1, 0, GROUND, 0.002, WEST), Price("radio", 1, 0, 0, 0.5)
    antenna = Price("antenna", 1, GROUND, GROUND, 0.25, EAST)
    # 1% more is 1 s of radio or antenna, and 12 Mb of the pass.
    assert bottlenecks(fire_result(objective="carbon", prices=(*prices, antenna))).table == [
        ["Resource", "Gain (kg)", "Cycles with a price"],
        ["Radio of S0", "0.5000", "1"],
        ["Antennas of East", "0.2500", "1"],
        ["Downlink S0 → West", "0.02400", "1"],
    ]
    assert ["Energy of S0", "0", "13.7%"] in bottlenecks(fire_result()).table  # 1,200 J idle and 200 J more


def test_a_route_goes_through_its_stages_to_its_station():
    def way(service):
        choice = route(fire_result(), service).data["choices"][0]
        points = " ".join(f"{point['name']}/{point['layer'][0]}" for point in choice["datasets"]["points"])
        return points, [sentence for _, sentence in choice["story"][1:]]

    screen = "S0 runs “screen”, which leaves 80 Mb."
    assert way(0) == (
        "S0/U S0/I S1/I S1/I S1/P S1/P East/P",
        [screen, "S0 sends 80 Mb to S1.", "S1 runs “detect”, which leaves 4 Mb.", "S1 sends 4 Mb to East."],
    )
    assert way(2) == (
        "S0/U S0/I S0/I West/I West/I West/P",
        [screen, "S0 sends 80 Mb to West.", "The ground runs “detect”."],
    )


def test_skipped_images_have_no_route_and_no_latency():
    result = skipping_result()
    assert latency(result).table[1] == ["fire", *["58.0 s"] * 3]
    assert route(result, 2).lead.startswith("Service 2 is rejected")
    assert ";" not in route(result, 2).lead  # one cause for its three runs
    assert "00:05:00.000 UTC" in route(result, 3).data["choices"][0]["story"][0][1]


def test_the_gantt_chart_names_stages():
    data = gantt.gantt(timed()).data
    [job], [down] = (lane["bars"] for lane in data["lanes"])
    assert (data["topics"][job[-1]], data["topics"][down[-1]]) == (("fire", "screen"), ("fire", ""))
    assert data["kinds"][down[2]] == "Partly processed"


def links_on_map(result):
    return world(result, find_link_spans(result)).data["links"]


def test_the_map_draws_a_downlink_to_the_station_that_is_used():
    # S0 sees East for longer in cycle 1, but sends to West, which is node 3.
    assert links_on_map(on_map(fire_result()))[1] == [[0, 3, 620, 680, 84], [1, 2, 600, 700, 8]]
    sites = Station("East", 10.0, 20.0), Station("West", -10.0, -20.0)
    assert links_on_map(on_map(timed(), stations=sites))[1] == [[0, 3, 620, 680, 80]]
    # Where the plan names no station, it is the one that is longest in view.
    unnamed = replace(fire_result().plan, routes=(replace(fire_result().plan.routes[1], station=None),))
    assert links_on_map(on_map(replace(fire_result(), plan=unnamed), stations=sites))[1] == [[0, 2, 600, 700, 80]]


def test_the_map_leaves_out_a_link_that_has_no_contact():
    result = on_map(fire_result())
    steps = Step(0, "transmit", 0, 1), Step(0, "transmit", 1, 0), Step(1, "downlink", 0, GROUND)
    plan = replace(result.plan, routes=(Route(1, 1, steps, station=WEST),))
    edited = replace(result, plan=plan, edits=(Edit("capacity_mb", 0, 1, 0, 160.0),))
    assert links_on_map(edited)[0] == [[0, 1, 0, 40, 160]]
    stops = route(edited, None, find_link_spans(edited)).data["choices"][0]["journey"]
    assert [(stop["time_s"], stop["to"]) for stop in stops] == [(0, 0), (0, 1), (0, 0), (620, 3)]


@pytest.mark.parametrize(("objective", "timeline"), [("latency", False), ("cost", True)])
def test_a_mission_that_delivers_nothing(tmp_path, objective, timeline):
    mission = fire_mission(objective=objective, memory_mb=0.0)
    result = Result(mission, solve(build_graph(mission), timeline_of=mission if timeline else None))
    assert figures(result)[0][2] == "nothing is delivered"
    write_report(result, tmp_path / "report.html")
    assert "rejects 7 of 7 services, worth 23 of 23" in (tmp_path / "report.html").read_text("utf-8")


def test_names_stay_text_and_the_page_fits_a_phone(tmp_path, chromium_page):
    with chromium_page(390, 800) as page:
        faults = visit(page, timed(ODD), tmp_path / "report.html")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.locator("#products td").first.inner_text() == "fire" + ODD
        assert "East" + ODD in page.locator("#stations td").all_inner_texts()
        assert f"runs “screen{ODD}”" in page.inner_text("#route tbody")
        page.locator("#timeline canvas").hover(position={"x": 110, "y": 11})
        assert "screen" + ODD in page.inner_text("#vg-tooltip-element")
        assert page.locator("img").count() == 0
    assert faults == []
