"""The schedules made from a timeline."""

from datetime import UTC, datetime

import pytest

from oecplan.report.schedule import schedule
from oecplan.scenario.errors import InputError
from tests.support.results import relay_result
from tests.support.staged import skipping_result
from tests.support.timelines import timed_result


def brief(activities):
    return [(round(a.start_s, 6), round(a.end_s, 6), a.action, a.peer, a.route, a.size_mb) for a in activities]


def test_schedules_are_in_order_and_fold_into_the_horizon():
    result = timed_result()
    assert brief(schedule(result, satellite="S0")) == [
        (0, 150, "process", None, 2, 80),  # half of 2,250 to 2,550 s lies past the lap's end
        (150, 150.8, "downlink", "south", 2, 16),
        (596, 604, "transmit", "S1", 0, 160),
        (604, 612, "transmit", "S1", 1, 160),
        (2250, 2400, "process", None, 2, 80),
    ]
    assert [(a.action, a.peer, a.data) for a in schedule(result, satellite="S1")] == [
        *[("receive", "S0", "raw")] * 2,
        *[("process", None, "raw"), ("downlink", "north", "raw"), ("downlink", "north", "processed")],
    ]
    north = schedule(result, station="north")
    assert brief(north) == [(1196, 1204, "receive", "S1", 1, 160), (1900, 1900.8, "receive", "S1", 0, 16)]
    assert north[1].end_utc == datetime(2026, 1, 1, 0, 31, 40, 800_000, tzinfo=UTC)


def test_a_plan_by_cycles_has_no_schedule():
    with pytest.raises(InputError, match="--timeline"):
        schedule(relay_result(), satellite="S0")


def test_each_stage_has_its_own_size(tmp_path):
    rows = schedule(skipping_result(tmp_path), satellite="S0")
    assert [(row.action, row.product, row.stage, row.data, row.size_mb) for row in rows] == [
        ("process", "fire", "screen", "raw", 160),
        ("process", "fire", "detect", "partial", 80),
        ("downlink", "fire", "detect", "processed", 4),
    ]
    assert {(row.product, row.stage) for row in schedule(timed_result(), satellite="S1")} == {(None, None)}
