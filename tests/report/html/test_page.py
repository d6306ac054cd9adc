"""The HTML report: its figures against a case worked by hand, and the page itself in Chromium."""

import base64
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from oecplan.cli.report import report
from oecplan.graph.plan import NO_CONTACT, Plan, Price, Rejection
from oecplan.graph.result import Result
from oecplan.planner.run import plan_scenario
from oecplan.planner.solve import solve
from oecplan.report.files import write_folder
from oecplan.report.html import gantt, heat
from oecplan.report.html.bottlenecks import bottlenecks
from oecplan.report.html.ground import ground
from oecplan.report.html.latency import latency
from oecplan.report.html.page import write_report
from oecplan.report.html.route import route
from oecplan.scenario.errors import InputError
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.places.geography import survey
from tests.support.missions import make_mission, random_mission
from tests.support.pages import ODD, rows, visit, worked
from tests.support.timelines import landing_result

NOTE_HEAT_LABELS = """
window.writtenInLoad = [];
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  const left = this.getTransform().transformPoint({ x, y }).x - this.measureText(text).actualBoundingBoxLeft;
  if (this.canvas.closest("#load") && left >= 0) writtenInLoad.push(text);
  fillText.call(this, text, x, y);
};
"""


def content_of(path):
    return json.loads(re.search('id="content">(.*?)</script>', path.read_text("utf-8"))[1])


def test_ground_energy_and_latency():
    # 2 × 2,389.5 J in cycle 2.
    assert [row["energy"] for row in rows(ground(worked()))] == pytest.approx([0, 0, 4779 / 3600, 0])
    section = latency(worked())
    assert [row["services"] for row in rows(section)] == [0, 0, 1, 0, 0, 2]  # orbit, then ground, for 0, 1, 2 cycles
    assert "within 2 cycles" in section.lead


def test_heat_map_and_its_bins(monkeypatch):
    # S0 sends 160 Mb and then 320 Mb at 0.5 J/Mb, out of 10,200 J. S1 processes 160 of 320 Mb.
    cells = rows(heat.heat(worked()))
    assert cells[0]["energy"] == [0.8, 0, 1.6, 0]
    assert cells[1]["processor"] == [50, 0, 0, 0]
    monkeypatch.setattr(heat, "MOST_ROWS", 1)
    monkeypatch.setattr(heat, "MOST_COLUMNS", 2)
    binned = heat.heat(worked())
    assert rows(binned)[0]["processor"] == [12.5, 0]  # 160 / (4 × 320)
    assert (rows(binned)[0]["label"], rows(binned)[0]["name"]) == ("S0 +1", "S0, S1")
    assert "Binned" in binned.notes[0]


def test_bottlenecks_by_use_and_by_price():
    result = worked()
    assert bottlenecks(result).table[1:3] == [["Link S0 → S1", "1", "100.0%"], ["Downlink of S0", "1", "100.0%"]]
    prices = (Price("link", 0, 0, 1, 1.0), Price("energy", 0, 1, 1, 0.5), Price("energy", 1, 1, 1, 0.25))
    priced = bottlenecks(replace(result, plan=replace(result.plan, prices=prices)))
    # 1% of 10,200 J × (0.5 + 0.25), and 1% of 160 Mb × 1.
    assert priced.table[1:] == [["Energy of S1", "76.5", "2"], ["Link S0 → S1", "1.6", "1"]]


def test_a_service_finds_its_route():
    def way(service):
        points = route(worked(), service).data["choices"][0]["datasets"]["points"]
        return " ".join(f"{point['name']}/{point['cycle']}/{point['layer'][0]}" for point in points)

    assert way(0) == "S0/0/U S1/0/U S1/0/I S1/0/P S1/1/P ground/1/P"
    assert way(1) == way(2) == "S0/0/U S0/2/U ground/2/U ground/2/I ground/2/P"
    assert "Service 3 is rejected" in route(worked(), 3).lead


@pytest.mark.parametrize("seed", range(5))
def test_charts_account_for_every_delivered_service(seed):
    empty = Result(random_mission(seed), Plan("gsesh", (), ()))
    result = replace(empty, plan=solve(empty.graph, "gsesh"))
    section = latency(result)
    assert sum(row["services"] for row in (rows(section) if section.chart else [])) == result.summary()["delivered"]


def test_command_reads_a_folder_and_leaves_its_files_alone(tmp_path):
    write_folder(worked(), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    (tmp_path / "folder.html").mkdir()
    for name, service, message in [
        ("routes.csv", None, "must end in .html"),
        ("folder.html", None, "is a folder"),
        ("routes.csv/report.html", None, "Not a directory"),
        ("report.html", 4, "from 0 to 3"),
        ("report.html", -1, "from 0 to 3"),
    ]:
        with pytest.raises(InputError, match=message):
            report(str(tmp_path), tmp_path / name, service)
    (tmp_path / "report.html").symlink_to(tmp_path / "routes.csv")
    report(str(tmp_path), tmp_path / "report.html")
    assert {path: path.read_bytes() for path in before} == before
    content = content_of(tmp_path / "report.html")
    savings = {row["name"]: row["saving"] for row in content["baselines"]["chart"]["datasets"]["rows"]}
    assert savings == {"gsesh (this plan)": 25, "fog": 100, "ag": 0}  # S0 alone can process two a cycle


def test_a_day_of_a_large_fleet_stays_under_10_mb(tmp_path, monkeypatch):
    """Planning one takes a minute, so this has its tracks, and scales a sample of steps up to the limit."""
    monkeypatch.setattr("oecplan.report.html.page.MOST_PLAIN_BYTES", 0)
    starts_s = np.random.default_rng(0).uniform(0, 2390, 1360).tolist()
    result = landing_result([(number % 136, start_s) for number, start_s in enumerate(starts_s)])
    day = survey(WalkerOrbits(136, 8, 1, 500, 97.4), 86_400, [])
    mission = replace(result.mission, geography=day)
    write_report(replace(result, mission=mission), tmp_path / "report.html", baselines=False)
    steps_bytes = len(content_of(tmp_path / "report.html")["timeline"]["deflated"])
    assert (tmp_path / "report.html").stat().st_size + steps_bytes / len(starts_s) * gantt.MOST_BARS < 10e6


def test_command_reads_a_stored_plan_with_its_map(neo4j_env, tmp_path):
    stored = plan_scenario(replace(worked().mission, name="report-stored"), planner="ag").result
    report(stored.plan_id, tmp_path / "stored.html", baselines=False)
    write_report(stored, tmp_path / "direct.html", baselines=False)
    content = content_of(tmp_path / "stored.html")
    lon_centideg = np.frombuffer(base64.b64decode(content["map"]["data"]["tracks"]["lon_centideg"]), "<i2")
    assert lon_centideg[:5].tolist() == [17000, -17000, -15000, -13000, -11000]
    assert content == content_of(tmp_path / "direct.html")


def test_page_answers_its_controls_and_keeps_names_as_text(tmp_path, chromium_page):
    with chromium_page(390, 800) as page:
        page.add_init_script(NOTE_HEAT_LABELS)
        faults = visit(page, worked(ODD), tmp_path / "report.html", service=2, baselines=False)
        assert page.inner_text("h1 bdi") == ODD
        assert page.inner_text(".figures .value") == "25.00%"
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        # The region is the box, and not the rest of the globe. A phone's map starts with 240° of longitude in view.
        page.click("#map [name=reset]")
        page.evaluate("new Promise(requestAnimationFrame)")
        width, height = (page.locator("#map .world").bounding_box()[side] for side in ("width", "height"))
        page.hover("#map .world", position={"x": width / 2 + 45 * width / 240, "y": height / 2 - 30 * width / 240})
        assert page.inner_text("#map .tip") == f"{ODD}\nRegion"
        page.hover("#map .world", position={"x": width / 2 - 45 * width / 240, "y": height / 2 - 30 * width / 240})
        assert page.is_hidden("#map .tip")
        page.select_option("#map [name=satellite]", index=1)
        assert page.inner_text("#map aside h3") == ODD
        assert page.input_value("#map [name=route]").startswith("Service 2 (as asked)")
        assert ODD in page.locator("#assumptions td").all_inner_texts()
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        # The heat map writes even this name in full.
        assert ODD in page.evaluate("writtenInLoad")

        picture = "document.querySelector('#load canvas').toDataURL()"
        before = page.evaluate(picture)
        page.check("#load [value=processor]")
        assert page.evaluate(picture) != before

        assert "The ground processes it." in page.inner_text("#route tbody")
        page.select_option("#route select", index=1)
        assert "S1 processes it to 16 Mb." in page.inner_text("#route tbody")
        page.wait_for_selector("#route svg text:text-is('S1')")
        assert page.locator("img").count() == 0
        assert faults == []


def test_page_of_table_input_with_nothing_delivered(tmp_path, chromium_page):
    result = Result(make_mission([(0, 1, 0, 8)], [(0, 0, 4)]), Plan("gsesh", (), (Rejection(0, 4, NO_CONTACT),)))
    with chromium_page(1280, 800) as page:
        faults = visit(page, result, tmp_path / "report.html")
        assert page.locator("#map").count() == 0
        assert "rejects 4 of 4 services" in page.inner_text("#rejections")
        assert "No service is delivered" in page.inner_text("#latency")
        assert "100,000 Mb" in page.inner_text("#assumptions")
        assert faults == []
