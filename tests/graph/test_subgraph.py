"""A stored route as a py2neo subgraph."""

import sys

import pytest

from oecplan.graph.subgraph import route_subgraph
from oecplan.scenario.errors import InputError, OecplanError
from tests.support.needs import import_extra
from tests.support.results import PASS, planned


def test_a_route_as_a_subgraph(store):
    py2neo = import_extra("py2neo")
    id = store.import_plan(planned([PASS], [(0, 0, 1, 0)], name="subgraph"))[0].plan_id
    graph = route_subgraph(store, id, 0)
    steps = sorted(graph.relationships, key=lambda step: step["number"])
    assert (isinstance(graph, py2neo.Subgraph), len(graph.nodes)) == (True, 4)
    assert [(s["action"], s.end_node["name"]) for s in steps] == [
        ("process", "S0"),
        ("finish", "S0"),
        ("downlink", "ground"),
    ]
    with pytest.raises(InputError, match="no route 1"):
        route_subgraph(store, id, 1)


def test_a_subgraph_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "py2neo", None)
    with pytest.raises(OecplanError, match=r"oecplan\[py2neo\]"):
        route_subgraph(None, "latest", 0)
