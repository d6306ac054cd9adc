"""How long services take to reach the ground."""

import math
from collections import Counter

import altair as alt
import numpy as np

from ...graph.result import Result
from .section import GROUND_COLOUR, ORBIT_COLOUR, Section, counted, named, span, specification

MOST_BARS = 40
PLACES = ("Processed in orbit", "Processed on the ground")


def latency(result: Result) -> Section:
    routes, born = result.plan.routes, result.mission.groups.cycle.tolist()
    if not routes:
        return Section("latency", "Latency", "No service is delivered.")
    waits = [route.steps[-1].cycle - born[route.group] for route in routes]
    within = np.bincount(waits, [route.count for route in routes]).cumsum()
    median, most, longest = (int(within.searchsorted(within[-1] * pct / 100)) for pct in (50, 95, 100))
    wide = math.ceil((longest + 1) / MOST_BARS)
    services: Counter[tuple[int, str]] = Counter()
    for wait, route in zip(waits, routes, strict=True):
        services[wait - wait % wide, PLACES[route.processing is None]] += route.count
    rows = [
        {"cycles": span(left, left + wide), "place": place, "services": services[left, place]}
        for left in range(0, longest + 1, wide)
        for place in PLACES
    ]
    colours = alt.Scale(domain=list(PLACES), range=[ORBIT_COLOUR, GROUND_COLOUR])
    chart = (
        named("rows")
        .mark_bar()
        .encode(
            alt.X("cycles:O", title="Cycles from image to landing", sort=None).axis(labelAngle=0, labelOverlap=True),
            alt.Y("services:Q", title="Services", axis=alt.Axis(tickCount=5, tickMinStep=1, format=",d")),
            alt.Color("place:N", title=None, scale=colours, legend=alt.Legend(orient="top")),
            tooltip=[alt.Tooltip("cycles:O", title="Cycles"), alt.Tooltip("services:Q", title="Services", format=",")],
        )
        .properties(height=200)
    )
    lead = (
        f"Half of the delivered services land within {counted(median, 'cycle')}, 95% within {most:,}, "
        f"and all within {longest:,}. A cycle lasts {result.graph.cycle_s:g} s; 0 is the cycle of the image itself."
    )
    notes = [f"Binned: a bar covers {wide} cycles."] if wide > 1 else []
    return Section("latency", "Latency", lead, specification(chart, rows=rows), notes=notes)
