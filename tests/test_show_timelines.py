"""Batteries and timelines in the summary, explain, check, compare and the report, on cases worked by hand.

A raw image takes 8 s and 80 J to send, and 300 s and 18.3 J to process.
"""

from dataclasses import replace

import numpy as np
import pytest

from oecplan.cli.summary import print_summary
from oecplan.graph.plan import NO_CAPACITY, ByCycles, Plan, Rejection, Route, Step, Timing
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.catalog import solve
from oecplan.planner.sweep.run import run_sweep
from oecplan.report.check import check_mission
from oecplan.report.files import write_folder
from oecplan.report.html import gantt
from oecplan.report.html.battery import battery
from oecplan.report.html.bottlenecks import bottlenecks
from oecplan.report.html.headline import comparison, figures
from oecplan.report.html.heat import heat
from oecplan.report.html.latency import latency
from oecplan.report.story import explain_service
from tests.chromium import chromium_page
from tests.missions import make_mission
from tests.test_cli import invoke, words
from tests.test_explain import why
from tests.test_report import ODD, rows, visit

NIGHT = {"sunlit_s": [600, 0, 0, 600], "power_w": 0.1, "cores": 0}  # 60 J in each of cycles 0 and 3


def flown(station="north", **hardware):
    """Of S0's four images, S1 processes the first, the next two land raw as a block, and the last is left."""
    contacts = [(0, 1, 0, 20), (1, station, 600, 700), (0, station, 1200, 1216)]
    mission = replace(make_mission(contacts, [(0, 0, 4)], **hardware), taken_s=np.array([5.0, 100, 200, 300]))
    steps = Step(0, "transmit", 0, 1), Step(0, "process", 1, 1), Step(1, "downlink", 1, GROUND)
    relayed = Route(0, 1, steps, (Timing(10, 18), Timing(18, 318, core=0), Timing(600, 600.8, station=0)))
    raw = Route(0, 2, (Step(2, "downlink", 0, GROUND),), (Timing(1200, 1216, station=0),))
    return Result(
        mission, Plan("gsesh", (relayed, raw), (Rejection(0, 1, NO_CAPACITY),), by_cycles=ByCycles(4, 50, 50.001))
    )


def drained():
    """360 J, half in reserve. Two of three images land in cycle 2, for 160 J: the levels are 360, 360, 200, 260."""
    mission = make_mission([(0, "north", 1200, 1300)], [(0, 0, 3)], battery_wh=0.1, battery_reserve_pct=50, **NIGHT)
    route = Route(0, 2, (Step(2, "downlink", 0, GROUND),))
    return Result(mission, Plan("gsesh", (route,), (Rejection(0, 1, NO_CAPACITY),)))


def test_the_summary_gives_the_figure_by_cycles_and_the_wear(capsys):
    print_summary(flown(), {})
    print_summary(drained(), {})
    shown = words(capsys.readouterr().out)
    assert "as a timeline" in shown and "Saving 25.00%" in shown and "By cycles 50.00% saved and 4 delivered" in shown
    assert "Rejected 1: no way was found that has room and its contacts in the right order" in shown
    assert "depth of discharge 44.4% at most, on S0 equivalent full cycles 0.44" in shown  # 160 of 360 J


def test_explain_gives_exact_times():
    story = explain_service(flown(), 0)
    assert story["taken"] == "2026-01-01T00:00:05.000Z"
    assert [(s["action"], s["start"][14:-1], s["end"][14:-1], s["station"], s["core"]) for s in story["steps"]] == [
        ("store", "00:05.000", "00:10.000", None, None),
        ("transmit", "00:10.000", "00:18.000", None, None),
        ("process", "00:18.000", "05:18.000", None, 0),
        ("store", "05:18.000", "10:00.000", None, None),
        ("downlink", "10:00.000", "10:00.800", "north", None),
    ]


def test_explain_and_compare_a_folder(tmp_path, capsys):
    timed, by_cycles = tmp_path / "timed", tmp_path / "cycles"
    write_folder(flown(), timed)
    write_folder(drained(), by_cycles)
    shown = words(invoke(capsys, "explain", timed, "--service", 2)[1])
    assert "00:03:20.000 S0 takes the image" in shown
    assert "00:20:00.000-00:20:16.000 S0 sends it down to north" in shown and "block of 2 images" in shown
    assert "contacts in the right order" in shown and "heuristic" not in shown
    shown = words(invoke(capsys, "compare", timed, by_cycles)[1])
    assert "Timeline yes no" in shown and "Saving by cycles (%) 50.00 -" in shown
    assert "Bound by cycles (%) 50.01 -" in shown
    assert "Depth of discharge (%) - 44.4" in shown


def test_room_by_cycles_is_not_blamed_on_the_heuristic():
    # S1's pass ends before S0 can reach S1, in the same cycle.
    mission = make_mission([(0, 1, 300, 400), (1, "north", 0, 100)], [(0, 0, 1)])
    plan = Plan("gsesh", (), (Rejection(0, 1, NO_CAPACITY),), by_cycles=ByCycles(1, 100, None))
    assert why(Result(mission, plan), 0) == ("rejected", "timing", [])


def test_free_energy_is_what_the_battery_can_give():
    # Cycle 2 earns nothing, but 200 − 180 J are left above the reserve.
    _, cause, cut = why(drained(), 2)
    assert (cause, cut[0]) == ("no_capacity", ("energy", 2, 80, 20))
    idle = replace(drained(), plan=Plan("gsesh", (), (Rejection(0, 3, NO_CAPACITY),)))
    assert why(idle, 2) == ("rejected", "unused_room", [])


@pytest.mark.parametrize(("battery_wh", "undeliverable"), [(81 / 3600, 0), (79 / 3600, 1)])
def test_check_lets_a_battery_pay(battery_wh, undeliverable):
    mission = make_mission([(0, "north", 1200, 1300)], [(0, 0, 1)], battery_wh=battery_wh, **NIGHT)
    assert check_mission(mission)["undeliverable"] == undeliverable


def test_the_report_on_batteries():
    section = battery(drained())
    [choice] = section.data["choices"]
    assert np.array(choice["level_wh"]) * 3600 == pytest.approx([360, 360, 360, 200, 260], rel=1e-3)
    assert (choice["reserve_wh"], choice["shadow_pct"]) == (0.05, [0, 100, 100, 0])
    assert section.table[1] == ["S0", "44.4%", "0.44"]
    cell = rows(heat(drained()))[2]
    assert (cell["energy"], cell["battery"]) == (88.9, 44.4)  # 160 of 180 J, and of 360 J
    assert ["Energy of S0", "0", "88.9%"] in bottlenecks(drained()).table
    assert battery(flown()) is None


def test_the_report_on_a_timeline(monkeypatch):
    result = flown()
    assert figures(result)[0] == ("Saving", "25.00%", "as a timeline; 50.00% by cycles")
    table = comparison(result, [Result(result.mission, solve(result.graph, "ag"))]).table
    assert [row[0] for row in table[1:]] == ["timeline (this plan)", "gsesh by cycles", "ag by cycles"]
    # 600.8 − 5, 1216 − 100 and 1216 − 200 s are 9.93, 18.6 and 16.93 minutes.
    section = latency(result)
    assert [row["wait"] for row in rows(section) if row["services"]] == ["9–10", "16–17", "18–19"]
    assert "within 17.0 minutes" in section.lead and "all within 18.6" in section.lead
    assert [(lane["from"], lane["to"], lane["bars"]) for lane in gantt.gantt(result).data["lanes"]] == [
        (0, 1, [(10_000, 8000, gantt.RAW, 0, 1)]),
        (0, 2, [(1_200_000, 16_000, gantt.RAW, 1, 2)]),
        (1, 1, [(18_000, 300_000, gantt.PROCESSING, 0, 1)]),
        (1, 2, [(600_000, 800, gantt.PROCESSED, 0, 1)]),
    ]
    monkeypatch.setattr(gantt, "MOST_BARS", 3)
    assert "stops at 2026-01-01 00:20:00" in gantt.gantt(result).notes[-1]
    assert gantt.gantt(drained()) is None


def test_the_charts_answer_their_controls(tmp_path):
    result = flown(ODD, battery_wh=0.1, **NIGHT | {"cores": 1})
    with chromium_page(390, 800) as page:
        faults = visit(page, result, tmp_path / "report.html", baselines=False)
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        picture = "document.querySelector('#battery canvas').toDataURL()"
        before = page.evaluate(picture)
        page.select_option("#battery select", "S1")
        assert page.evaluate(picture) != before

        assert page.locator("#timeline option").all_text_contents() == ["S0", "S1", ODD]
        page.select_option("#timeline select", "1")
        assert page.inner_text("#timeline output") == "2026-01-01 00:00:00 to 01-01 00:40:00 UTC"
        canvas = page.locator("#timeline canvas")
        page.click("#timeline [name=in]")
        page.fill("#timeline input", "0")
        assert page.inner_text("#timeline output") == "2026-01-01 00:00:00 to 01-01 00:13:20 UTC"
        canvas.hover(position={"x": 170, "y": 18})
        assert "Core 0" in page.inner_text("#vg-tooltip-element")
        assert "00:05:18.000" in page.inner_text("#vg-tooltip-element")
        page.mouse.down()
        canvas.hover(position={"x": 120, "y": 18})
        page.mouse.up()
        assert float(page.input_value("#timeline input")) > 0
        assert "S1 processes it to 16 Mb on core 0, 00:00:18.000 to 00:05:18.000." in page.inner_text("#route tbody")
    assert faults == []


def test_a_sweep_keeps_timelines_apart_from_plans_by_cycles(tmp_path):
    grid = "paper-small", ["satellite.alpha=0.5"], tmp_path
    [by_cycles] = run_sweep(*grid, planners=["gsesh"], jobs=1).rows()
    sweep = run_sweep(*grid, planners=["gsesh"], timeline=True, jobs=1)
    [timed] = sweep.rows()
    assert (sweep.reused, timed["error"], by_cycles["timeline"], timed["timeline"]) == (0, None, False, True)
    assert timed["by_cycles_delivered"] == by_cycles["delivered"]
