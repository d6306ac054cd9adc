"""A timeline as a Gantt chart. The page's script feeds it one satellite or station, and one stretch of time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import altair as alt

from ...graph.result import Result
from ..times import exact_utc
from .section import LINK_COLOUR, ORBIT_COLOUR, PARTLY_COLOUR, Section, named, specification
from .terms import PARTLY, possible_places

MOST_BARS = 150_000
MOST_CONTACTS = 50_000
KINDS = {
    "Processing": "#009E73",
    "Raw": LINK_COLOUR,
    "Processed": ORBIT_COLOUR,
    "Partly processed": PARTLY_COLOUR,
    "Contact": "#dfe5ea",
    "Booking": "#f3d27a",
}
PROCESSING, RAW, PROCESSED, PARTLY_PROCESSED = range(4)

# A lane is a core, as (satellite, satellite, core), or a link, as (from, to, -1). Stations follow the satellites.
Lane = tuple[int, int, int]
# Start and length in ms, kind, first service, services, and the number of its `Topic` if that names anything.
Bar = tuple[int, ...]
Topic = tuple[str, str]  # a product and a stage; either may be empty


def gantt(result: Result) -> Section | None:
    mission, horizon = result.mission, result.mission.horizon
    if not result.plan.is_timeline or not result.plan.flown_routes:
        return None
    bars, topics = _bars(result)
    lanes: defaultdict[Lane, dict[str, list[Any]]] = defaultdict(lambda: {"bars": [], "contacts": [], "bookings": []})
    for bar, lane in bars[:MOST_BARS]:
        lanes[lane]["bars"].append(bar)
    contacts = [(lane, span) for lane, span in _contacts(result) if lane in lanes]
    if len(contacts) <= MOST_CONTACTS:
        for lane, span in contacts:
            lanes[lane]["contacts"].append(span)
    for lane, booking in _bookings(result):
        if lane in lanes:
            lanes[lane]["bookings"].append(booking)

    notes = ["Drag the chart to move through time. A bar is a block of images on one route; point at it for its times."]
    if horizon.periodic:
        notes.append("The schedule repeats, so what runs past the horizon's end is drawn at its start.")
    if len(bars) > MOST_BARS:
        until = exact_utc(horizon, bars[MOST_BARS][0][0] / 1000)[:19]
        notes.append(f"Thinned: the chart stops at {until} UTC. timeline.csv has all {len(bars):,} steps.")
    if len(contacts) > MOST_CONTACTS:
        notes.append("Thinned: contacts are left out.")
    names = [node.name for node in mission.satellites] + [node.name for node in mission.stations]
    busy = sorted({node for lane in lanes for node in lane[:2]})
    data = {
        "start_ms": horizon.start.timestamp() * 1000,
        "length_ms": round(horizon.duration_s * 1000),
        "periodic": horizon.periodic,
        "names": names,
        "satellites": len(mission.satellites),
        "busy": busy,
        "kinds": list(KINDS),
        "topics": topics,
        "has_bookings": bool(result.passes),
        "has_partly": PARTLY in possible_places(mission),
        "lanes": [{"from": lane[0], "to": lane[1], "core": lane[2]} | lanes[lane] for lane in sorted(lanes)],
    }
    lead = "What each satellite and station does, second by second."
    return Section("timeline", "Timeline", lead, specification(_chart(), bars=[]), notes=notes, data=data)


def _bars(result: Result) -> tuple[list[tuple[Bar, Lane]], list[Topic]]:
    """In order of time."""
    groups = result.mission.groups
    satellites, length_ms = len(result.mission.satellites), round(result.mission.horizon.duration_s * 1000)
    bars: list[tuple[Bar, Lane]] = []
    topics: dict[Topic, int] = {}
    for route, service in zip(result.plan.flown_routes, result.first_flown, strict=True):
        load, stages_left = RAW, list(groups.pipeline(route.group).names)
        for step, timing in zip(route.steps, route.times, strict=True):
            stage = ""
            if timing.core is not None:
                lane, kind = (step.node, step.node, timing.core), PROCESSING
                stage = stages_left.pop(0)
                load = PARTLY_PROCESSED if stages_left else PROCESSED
            else:
                lane, kind = (step.node, step.to if timing.station is None else satellites + timing.station, -1), load
            start_ms, end_ms = round(timing.start_s * 1000), round(timing.end_s * 1000)
            folded_ms = start_ms % length_ms if result.graph.periodic else start_ms
            bar: Bar = folded_ms, end_ms - start_ms, kind, service, route.count
            topic = groups.product[route.group], stage if groups.stages[route.group] else ""
            if any(topic):
                bar = *bar, topics.setdefault(topic, len(topics))
            bars.append((bar, lane))
    return sorted(bars), list(topics)


def _contacts(result: Result) -> list[tuple[Lane, tuple[int, int]]]:
    contacts = result.mission.contacts
    target = contacts.target + contacts.downlink * len(result.mission.satellites)
    columns = (each.tolist() for each in (contacts.source, target, contacts.start_s * 1000, contacts.end_s * 1000))
    return [((a, b, -1), (round(start), round(end - start))) for a, b, start, end in zip(*columns, strict=True)]


def _bookings(result: Result) -> Iterator[tuple[Lane, tuple[int, ...]]]:
    """Each has its start and length in ms, its number and its antenna."""
    satellites = len(result.mission.satellites)
    for number, row in enumerate(result.passes.rows() if result.passes else ()):
        start_ms, end_ms = round(row.start_s * 1000), round(row.end_s * 1000)
        yield (row.satellite, satellites + row.station, -1), (start_ms, end_ms - start_ms, number, row.antenna)


def _chart() -> alt.TopLevelMixin:
    length = "(stretch[1] - stretch[0])"
    form = f"{length} > 864e5 ? '%b %d %H:%M' : {length} > 12e5 ? '%H:%M' : '%H:%M:%S'"
    time_axis = alt.Axis(
        labelExpr=f"utcFormat(datum.value, {form})", tickCount=alt.ExprRef("ceil(width / 110)"), labelFlush=True
    )
    lane_axis = alt.Axis(labelExpr="labels[datum.value]", labelLimit=110, ticks=False, domain=False, labelPadding=6)
    chart: alt.TopLevelMixin = (
        named("bars")
        .add_params(alt.param(name="stretch", value=[0, 1]), alt.param(name="labels", value=[]))
        .mark_rect(aria=False, clip=True, x2Offset=0.75)  # so that the shortest step still shows
        .encode(
            alt.X("from:T", title="UTC", scale=alt.Scale(type="utc", domain=alt.ExprRef("stretch")), axis=time_axis),
            alt.X2("to:T"),
            alt.Y("row:O", title=None, axis=lane_axis).scale(
                domain=alt.ExprRef("sequence(length(labels))"), paddingInner=0.25, paddingOuter=0.15
            ),
            alt.Color("kind:N", scale=alt.Scale(domain=list(KINDS), range=list(KINDS.values())), legend=None),
            alt.Opacity("shade:Q", scale=None),
            alt.Tooltip("tip:N"),
        )
        .properties(height=24)
    )
    return chart
