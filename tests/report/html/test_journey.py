"""The times that the map gives to links and to a route's steps, and how it thins a large plan."""

from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.plan import Plan, Route, Step
from oecplan.graph.result import Result
from oecplan.graph.timegraph import GROUND
from oecplan.planner.solve import solve
from oecplan.report.html import world
from oecplan.report.html.journey import journey
from oecplan.report.html.link_spans import find_link_spans
from tests.support.fire import fire_result
from tests.support.missions import make_mission, random_mission
from tests.support.pages import on_map, worked
from tests.support.timelines import flown


def stops(result, number=0):
    found = journey(result, result.plan.routes[number], result.first_services[number], find_link_spans(result))
    return [(stop["time_s"], stop["to"], stop["state"]) for stop in found]


def test_a_journey_has_the_times_of_its_timeline():
    assert stops(flown()) == [(5, 0, "raw"), (10, 1, "raw"), (18, 1, "processed"), (600, 2, "processed")]


def test_a_journey_by_cycles_goes_through_its_stages():
    states = [state for _, _, state in stops(fire_result())]
    assert states == ["raw", "partly", "partly", "processed", "processed"]


@pytest.mark.parametrize(
    ("cycle", "passes_s", "landed_s"),
    [
        (0, [(50, 60), (400, 410), (500, 510)], 400),  # the first pass after the link
        (0, [(290, 310)], 300),
        (0, [(10, 20), (50, 60)], 60),  # all are over by then
        (4, [(50, 60)], 2450),  # in the next lap
    ],
)
def test_a_journey_by_cycles_takes_the_earliest_contact(cycle, passes_s, landed_s):
    contacts = [(0, 1, 300, 320), *((1, "north", *ends) for ends in passes_s)]
    route = Route(0, 1, (Step(0, "transmit", 0, 1), Step(cycle, "downlink", 1, GROUND)))
    result = Result(make_mission(contacts, [(0, 0, 1, 4)], periodic=True), Plan("ag", (route,), ()))
    assert stops(result) == [(0, 0, "raw"), (300, 1, "raw"), (landed_s, 2, "raw")]


@pytest.mark.parametrize("seed", range(10))
def test_every_hop_of_a_journey_lies_in_a_contact_and_on_a_link_of_the_map(seed):
    mission = random_mission(seed)
    result = Result(mission, solve(build_graph(mission), "gsesh"))
    spans, satellites = find_link_spans(result), len(mission.satellites)
    contacts = [(c.source, c.target + c.downlink * satellites, c.start_s, c.end_s) for c in mission.contacts.rows()]
    drawn = [(each.source, each.target, each.start_s, each.end_s) for each in spans.rows()]
    for route, service in zip(result.plan.routes, result.first_services, strict=True):
        for stop in journey(result, route, service, spans):
            hop, time_s = (stop["node"], stop["to"]), stop["time_s"] % mission.horizon.duration_s
            for links in (contacts, drawn) if stop["node"] != stop["to"] else ():
                assert any(link[:2] == hop and link[2] <= time_s <= link[3] for link in links)


def test_the_map_says_when_it_thins(monkeypatch):
    result = on_map(fire_result())
    assert "Thinned" not in str(world.world(result, find_link_spans(result)).notes)
    monkeypatch.setattr(world, "MOST_SPANS", 4)
    monkeypatch.setattr(world, "MOST_LOADS", 4)
    section = world.world(result, find_link_spans(result))
    assert section.data["links"][1] == [[0, 3, 620, 680, 84]]
    assert "Thinned: each cycle shows at most its 1 busiest link." in section.notes
    assert "Binned: a satellite's load is that of up to 2 cycles." in section.notes


def test_samples_that_lie_too_far_apart_are_not_joined():
    result = worked()
    sparse = replace(result.mission.geography, step_s=2400.0, lat_deg=np.zeros((2, 2)), lon_deg=np.zeros((2, 2)))
    result = replace(result, mission=replace(result.mission, geography=sparse))
    section = world.world(result, find_link_spans(result))
    assert not section.data["tracks"]["is_smooth"]
    assert "Thinned: the plan has positions only every 40 minutes." in section.notes
