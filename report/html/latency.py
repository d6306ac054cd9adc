"""How long services take to reach the ground."""

import math

import altair as alt
import numpy as np

from ...core.arrays import Ints
from ...core.wording import counted
from ...graph.result import Result
from .section import GROUND_COLOUR, ORBIT_COLOUR, Section, named, span, specification

MOST_BARS = 40
PLACES = ("Processed in orbit", "Processed on the ground")
_SHARES = (0.5, 0.95, 1.0)


def latency(result: Result) -> Section:
    if not result.plan.routes:
        return Section("latency", "Latency", "No service is delivered.")
    return _by_clock(result) if result.plan.is_timeline else _by_cycles(result)


def _by_cycles(result: Result) -> Section:
    routes, born = result.plan.routes, result.mission.groups.cycle.tolist()
    waits = np.repeat([route.steps[-1].cycle - born[route.group] for route in routes], [r.count for r in routes])
    median, most, longest = (int(wait) for wait in np.quantile(waits, _SHARES, method="inverted_cdf"))
    wide = math.ceil((longest + 1) / MOST_BARS)
    labels = [span(left, left + wide) for left in range(0, longest + 1, wide)]
    lead = (
        f"Half of the delivered services land within {counted(median, 'cycle')}, 95% within {most:,}, "
        f"and all within {longest:,}. A cycle lasts {result.graph.cycle_s:g} s; 0 is the cycle of the image itself."
    )
    notes = [f"Binned: a bar covers {wide} cycles."] if wide > 1 else []
    return _histogram(result, waits // wide, labels, "Cycles", lead, notes)


def _by_clock(result: Result) -> Section:
    routes, taken_s = result.plan.routes, result.mission.capture_times_s()
    blocks = zip(routes, result.first_services, strict=True)
    waits_s = np.concatenate([route.times[-1].end_s - taken_s[first : first + route.count] for route, first in blocks])
    unit, unit_s = ("Minutes", 60) if waits_s.max() > 300 else ("Seconds", 1)
    waits = waits_s / unit_s
    # Rounded up, so that "within" holds.
    median, most, longest = np.ceil(np.quantile(waits, _SHARES, method="inverted_cdf") * 10 - 1e-6) / 10
    wide = next(step * 10**n for n in range(20) for step in (1, 2, 5) if longest < step * 10**n * MOST_BARS)
    bars = (waits // wide).astype(np.int64)
    labels = [f"{bar * wide}–{(bar + 1) * wide}" for bar in range(int(bars.max()) + 1)]
    lead = (
        f"Half of the delivered services land within {median:,.1f} {unit.lower()} of their image, "
        f"95% within {most:,.1f}, and all within {longest:,.1f}."
    )
    notes = ["A service has landed when its block's downlink ends."]
    if result.mission.taken_s is None:
        notes.append("Only each image's cycle is known, so it counts as taken at the cycle's start.")
    return _histogram(result, bars, labels, unit, lead, notes)


def _histogram(result: Result, bars: Ints, labels: list[str], unit: str, lead: str, notes: list[str]) -> Section:
    """`bars` gives each delivered service's bar, in the routes' order."""
    routes = result.plan.routes
    on_ground = np.repeat([route.processing is None for route in routes], [route.count for route in routes])
    services = np.bincount(2 * bars + on_ground, minlength=2 * len(labels)).reshape(-1, 2).tolist()
    rows = [
        {"wait": label, "place": place, "services": count}
        for label, counts in zip(labels, services, strict=True)
        for place, count in zip(PLACES, counts, strict=True)
    ]
    colours = alt.Scale(domain=list(PLACES), range=[ORBIT_COLOUR, GROUND_COLOUR])
    axis = alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6)
    chart = (
        named("rows")
        .mark_bar()
        .encode(
            alt.X("wait:O", title=f"{unit} from image to landing", sort=None, axis=axis),
            alt.Y("services:Q", title="Services", axis=alt.Axis(tickCount=5, tickMinStep=1, format=",d")),
            alt.Color("place:N", title=None, scale=colours, legend=alt.Legend(orient="top")),
            tooltip=[alt.Tooltip("wait:O", title=unit), alt.Tooltip("services:Q", title="Services", format=",")],
        )
        .properties(height=200)
    )
    return Section("latency", "Latency", lead, specification(chart, rows=rows), notes=notes)
