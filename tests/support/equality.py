"""Asserts that what was read back is what was written."""

from dataclasses import fields

import numpy as np

from oecplan.graph.timegraph import SLOT_FIELDS


def assert_same(one, other):
    assert one.mission.fingerprint() == other.mission.fingerprint()
    assert (one.plan, one.edits, one.seconds, one.plan_id) == (other.plan, other.edits, other.seconds, other.plan_id)


def assert_same_table(found, expected):
    for field in fields(expected):
        a, b = getattr(found, field.name), getattr(expected, field.name)
        contents = [each.tolist() if each.dtype == object else each.tobytes() for each in (a, b)]
        assert (a.dtype, a.shape, contents[0]) == (b.dtype, b.shape, contents[1]), field.name


def assert_same_graph(found, expected):
    for name in ("satellites", "cycles", "cycle_s", "periodic", "ground_j_per_mb", "objective"):
        assert getattr(found, name) == getattr(expected, name)
    for name in (*SLOT_FIELDS, "idle_j"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), strict=True)
    assert_same_table(found.links, expected.links)
    assert_same_table(found.groups, expected.groups)
    assert (found.stations is None) == (expected.stations is None)
    if expected.stations:
        assert_same_table(found.stations.passes, expected.stations.passes)
        for name in ("in_view_s", "antenna_s", "names", "price_per_s", "carbon_kg_per_j"):
            np.testing.assert_array_equal(getattr(found.stations, name), getattr(expected.stations, name))


def assert_same_result(found, expected):
    for name in ("plan_id", "plan", "edits"):
        assert getattr(found, name) == getattr(expected, name)
    assert list(found.seconds.items()) == list(expected.seconds.items())
    for name in ("name", "horizon", "workload", "satellites", "stations", "objective"):
        assert getattr(found.mission, name) == getattr(expected.mission, name)
    assert_same_table(found.mission.contacts, expected.mission.contacts)
    assert_same_table(found.mission.groups, expected.mission.groups)
