"""Batteries and timelines in the summary, explain, check, compare and the report, on cases worked by hand.

A raw image takes 8 s and 80 J to send, and 300 s and 18.3 J to process.
"""

from itertools import pairwise

import numpy as np
import pytest

from oecplan.graph.result import Result
from oecplan.planner.solve import solve
from oecplan.report.html import gantt
from oecplan.report.html.battery import battery
from oecplan.report.html.bottlenecks import bottlenecks
from oecplan.report.html.headline import comparison, figures
from oecplan.report.html.heat import heat
from oecplan.report.html.latency import latency
from oecplan.report.html.stations import stations
from tests.support.pages import ODD, rows, visit
from tests.support.timelines import NIGHT, booked_result, bounded_result, drained, flown, landing_result


def test_the_report_on_batteries():
    section = battery(drained())
    [choice] = section.data["choices"]
    assert np.array(choice["level_wh"]) * 3600 == pytest.approx([360, 360, 360, 200, 260], rel=1e-3)
    assert (choice["reserve_wh"], choice["shadow_pct"]) == (0.05, [0, 100, 100, 0])
    assert section.table[1] == ["S0", "44.4%", "0.44"]
    [row] = rows(heat(drained()))
    assert (row["energy"][2], row["battery"][2]) == (88.9, 44.4)  # 160 of 180 J, and of 360 J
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


def test_the_charts_answer_their_controls(tmp_path, chromium_page):
    result = flown(ODD[:30], battery_wh=0.1, **NIGHT | {"cores": 1})
    with chromium_page(390, 800) as page:
        faults = visit(page, result, tmp_path / "report.html", baselines=False)
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        picture = "document.querySelector('#battery canvas').toDataURL()"
        before = page.evaluate(picture)
        page.select_option("#battery select", "S1")
        assert page.evaluate(picture) != before

        assert page.locator("#timeline option").all_text_contents() == ["S0", "S1", ODD[:30]]
        page.select_option("#timeline select", "0")
        page.click("#timeline [name=in]")
        page.fill("#timeline input", "0")
        assert page.get_attribute(".gantt", "aria-label") == "Rows: To S1"
        page.fill("#timeline input", "1500000")
        assert page.is_visible("#timeline .empty")
        page.click("#timeline [name=out]")
        assert page.get_attribute(".gantt", "aria-label") == f"Rows: To S1, Down to {ODD[:30]}"
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        page.select_option("#timeline select", "1")
        assert page.inner_text("#timeline output") == "2026-01-01 00:00:00 to 01-01 00:40:00 UTC"
        canvas = page.locator("#timeline canvas")
        page.click("#timeline [name=in]")
        page.fill("#timeline input", "0")
        assert page.inner_text("#timeline output") == "2026-01-01 00:00:00 to 01-01 00:13:20 UTC"
        plot_left = page.locator(".gantt .axis .role-axis-domain line").bounding_box()["x"] - canvas.bounding_box()["x"]
        canvas.hover(position={"x": plot_left + 40, "y": 11})
        assert "Core 0" in page.inner_text("#vg-tooltip-element")
        assert "00:05:18.000" in page.inner_text("#vg-tooltip-element")
        page.mouse.down()
        canvas.hover(position={"x": plot_left + 10, "y": 11})
        page.mouse.up()
        assert float(page.input_value("#timeline input")) > 0
        assert page.is_hidden("#route button")  # there is no map to show it on
        assert "S1 processes it to 16 Mb on core 0, 00:00:18.000 to 00:05:18.000." in page.inner_text("#route tbody")
    assert faults == []


def test_the_report_on_a_timeline_with_a_bound():
    result = bounded_result()
    assert figures(result)[0][2] == "as a timeline; proven upper bound 30.01%; 50.00% by cycles"
    notes = comparison(result, [Result(result.mission, solve(result.graph, "ag"))]).notes
    assert notes[-1].startswith("No timeline that delivers as many services can save more")
    assert bottlenecks(result).table[1:] == [["Processor of S1", "1.6", "1"]]  # 1% of 320 Mb, at 0.5


def test_the_report_on_bookings():
    result = booked_result()
    assert ("Passes", "3", "booked for 4.000 min") in figures(result)
    assert ("Cost", "24.00", "for the minutes booked") in figures(result)
    assert stations(result).table[1][-3:] == ["3", "4.00", "24.00"]
    assert [lane["bookings"] for lane in gantt.gantt(result).data["lanes"]] == [
        [(-20_000, 120_000, 0, 0), (970_000, 60_000, 2, 0)],
        [(70_000, 60_000, 1, 1)],
    ]


def test_the_gantt_chart_of_a_busy_station(tmp_path, chromium_page, monkeypatch):
    monkeypatch.setattr("oecplan.report.html.page.MOST_PLAIN_BYTES", 0)  # as for a large plan
    result = landing_result([(satellite, 35 * satellite) for satellite in range(60)])
    edges = "labels => labels.map((each) => each.getBoundingClientRect()).map(({ left, right }) => [left, right])"
    with chromium_page(390, 800) as page:
        faults = visit(page, result, tmp_path / "report.html", baselines=False)
        assert '"lanes":' not in page.text_content("#content")
        page.select_option("#timeline select", label="north")
        window = page.locator("#timeline .window")
        assert page.locator("#timeline canvas").bounding_box()["height"] == 60 * 22
        window.evaluate("window => { window.scrollTop = 700; }")
        assert window.bounding_box()["height"] < 600
        assert page.locator(".gantt .axis").bounding_box()["y"] == pytest.approx(window.bounding_box()["y"], abs=1)

        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            for button in ["in"] * 5 + ["out"] * 5:
                page.dispatch_event(f"#timeline [name={button}]", "click")
                labels = sorted(page.eval_on_selector_all(".gantt .axis .role-axis-label text[opacity='1']", edges))
                assert labels
                assert all(right + 8 < left for (_, right), (left, _) in pairwise(labels)), labels

        # All 60 are in contact throughout, but 800 s hold the downlinks of only 23.
        page.click("#timeline [name=in]")
        page.fill("#timeline input", "0")
        assert page.get_attribute(".gantt", "aria-label") == "Rows: " + ", ".join(f"From S{n}" for n in range(23))
        assert page.locator("#timeline canvas").bounding_box()["height"] == 23 * 22

        # A booking tells its antenna. This one lasts from 70 to 130 s, and its downlink begins at 100 s.
        faults += visit(page, booked_result(), tmp_path / "report.html", baselines=False)
        assert "Station booked" in page.inner_text("#timeline .key")
        page.select_option("#timeline select", "1")
        canvas, plot = page.locator("#timeline canvas"), page.locator(".gantt .role-axis-domain line").bounding_box()
        canvas.hover(position={"x": plot["x"] - canvas.bounding_box()["x"] + plot["width"] * 85 / 2400, "y": 11})
        tip = " ".join(page.inner_text("#vg-tooltip-element").split())
        assert "Booking 1 Antenna 1 Start 2026-01-01 00:01:10.000" in tip
    assert faults == []
