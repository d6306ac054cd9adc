"""A route with a time for each step, so that the map can draw it."""

from itertools import zip_longest
from typing import Any

import numpy as np

from ...graph.plan import Route, Step
from ...graph.result import Result
from ...graph.timegraph import GROUND
from .link_spans import LinkSpans


def journey(result: Result, route: Route, service: int, spans: LinkSpans) -> list[dict[str, Any]]:
    """The taking of the image, and then each step. `state` is that of the data afterwards.

    A plan by cycles has no times, so each step gets the earliest that its contacts allow after the step before.
    `to` is None for a downlink to no known station.
    """
    mission, groups = result.mission, result.mission.groups
    source = int(groups.satellite[route.group])
    time_s = float(mission.capture_times_s()[service])
    stops: list[dict[str, Any]] = [{"time_s": time_s, "node": source, "to": source, "state": "raw"}]
    stages_left = len(groups.pipeline(route.group).names)
    for step, timing in zip_longest(route.steps, route.times):
        if timing is None:
            time_s, to = _earliest(result, route, step, time_s, spans)
        else:
            time_s = timing.start_s
            to = step.to if timing.station is None else len(mission.satellites) + timing.station
        state = stops[-1]["state"]
        if step.action == "process":
            stages_left -= 1
            state = "partly" if stages_left else "processed"
        stops.append({"time_s": time_s, "node": step.node, "to": to, "state": state})
    return stops


def _earliest(result: Result, route: Route, step: Step, after_s: float, spans: LinkSpans) -> tuple[float, int | None]:
    """When a step of a plan by cycles could happen, and the node that it goes to."""
    horizon, satellites = result.mission.horizon, len(result.mission.satellites)
    after_s = max(after_s, step.cycle * horizon.cycle_s)
    if step.to != GROUND:
        fits = spans.target == step.to
    elif route.lands_at is not None:
        fits = spans.target == satellites + route.lands_at
    else:
        fits = spans.target >= satellites
    lap, cycle = divmod(step.cycle, horizon.cycles)
    own = spans.select(fits & (spans.cycle == cycle) & (spans.source == step.node))
    if not len(own):  # processing, or a link that was added in Cypher
        return after_s, None if step.to == GROUND else step.to
    lap_s = lap * horizon.duration_s
    nearest_s = np.clip(after_s, own.start_s + lap_s, own.end_s + lap_s)
    # Such a plan ignores order within a cycle, so every contact may be over by then.
    in_order = nearest_s >= after_s
    time_s = nearest_s[in_order].min() if in_order.any() else nearest_s.max()
    return float(time_s), int(own.target[0])
