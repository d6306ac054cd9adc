"""Looks into the HTML report: at a section's data, or at the page in a browser."""

from dataclasses import replace

import numpy as np

from oecplan.graph.plan import NO_CAPACITY, Plan, Rejection, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.verify import verify
from oecplan.report.html.page import write_report
from oecplan.scenario.mission import Station
from oecplan.scenario.places.geography import Geography
from tests.support.missions import make_mission

ODD = "</script><img src=x onerror=alert(1)>'\"]{{7*7}}" + "W" * 60


def worked(name=None):
    """S0 takes 4 images in cycle 0. S1 processes one and lands it in cycle 1; two land raw in cycle 2; one is left."""
    mission = make_mission([(0, 1, 0, 8), (1, "north", 600, 700), (0, "north", 1200, 1216)], [(0, 0, 4)])
    islet = [[10, 46.004], [10.1, 46.006], [10.2, 46.014], [10, 46.004]]  # rounding reverses its direction
    box = {"type": "MultiPolygon", "coordinates": [[[[0, 0], [90, 0], [90, 45], [0, 45], [0, 0]]], [islet]]}
    regions = [{"type": "Feature", "properties": {"name": name or "box"}, "geometry": box}]
    lon_deg = np.array([[170.0, -170, -150, -130, -110], [160, 180, -160, -140, -120]])
    mission = replace(
        mission,
        name=name or "case",
        satellites=(replace(mission.satellites[0], name=name or "S0"), mission.satellites[1]),
        stations=(Station(name or "north", 10.0, -150.0),),
        geography=Geography(600.0, np.zeros((2, 5)), lon_deg, regions),
    )
    relayed = Route(0, 1, (Step(0, "transmit", 0, 1), Step(0, "process", 1, 1), Step(1, "downlink", 1, GROUND)))
    raw = Route(0, 2, (Step(2, "downlink", 0, GROUND),))
    result = Result(mission, Plan("gsesh", (relayed, raw), (Rejection(0, 1, NO_CAPACITY),)))
    verify(result.graph, result.plan)
    return result


def on_map(result, **changes):
    """With satellites that stand still."""
    tracks = np.zeros((len(result.mission.satellites), 5))
    return replace(result, mission=replace(result.mission, geography=Geography(600.0, tracks, tracks, []), **changes))


def rows(section):
    return section.chart.datasets["rows"]


def visit(page, result, path, **options):
    """Opens the report, and returns the list that collects anything that a clean page would not do."""
    write_report(result, path, **options)
    faults = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    return faults
