"""A timeline as a Gantt chart. The page's script feeds it one satellite or station, and one stretch of time."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import altair as alt

from ...graph.result import Result
from ..times import exact_utc
from .section import LINK_COLOUR, ORBIT_COLOUR, PARTLY_COLOUR, Figure, Section, name_axis, named
from .terms import PARTLY, node_names, possible_places

MOST_BARS = 450_000
MOST_CONTACTS = 100_000
KINDS = {
    "Processing": "#009E73",
    "Raw": LINK_COLOUR,
    "Processed": ORBIT_COLOUR,
    "Partly processed": PARTLY_COLOUR,
    "Contact": "#dfe5ea",
    "Booking": "#f3d27a",
}
PROCESSING, RAW, PROCESSED, PARTLY_PROCESSED = range(4)
# By the largest unit of which a tick is a whole number.
TIME_FORMATS = alt.TimeFormatSpecifier(
    milliseconds="%H:%M:%S.%L",
    seconds="%H:%M:%S",
    minutes="%H:%M",
    hours="%H:%M",
    date="%b %d",
    week="%b %d",
    month="%b %d",
    quarter="%b %d",
    year="%b %d",
)

# A lane is a core, as (satellite, satellite, core), or a link, as (from, to, -1). Stations follow the satellites.
Lane = tuple[int, int, int]
# Start and length in ms, kind, first service, services, and the number of its `Topic` if that names anything.
Bar = tuple[int, ...]
Topic = tuple[str, str]  # a product and a stage; either may be empty


def has_gantt(result: Result) -> bool:
    return result.plan.is_timeline and bool(result.plan.flown_routes)


def gantt(result: Result) -> Section | None:
    mission, horizon = result.mission, result.mission.horizon
    if not has_gantt(result):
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

    notes = [
        "Drag the chart to move through time. A bar is a block of images on one route; point at it for its times.",
        "Only the rows that are in use in this stretch of time are shown.",
    ]
    if horizon.periodic:
        notes.append("The schedule repeats, so what runs past the horizon's end is drawn at its start.")
    if len(bars) > MOST_BARS:
        until = exact_utc(horizon, bars[MOST_BARS][0][0] / 1000)[:19]
        notes.append(f"Thinned: the chart stops at {until} UTC. timeline.csv has all {len(bars):,} steps.")
    if len(contacts) > MOST_CONTACTS:
        notes.append("Thinned: contacts are left out.")
    busy = sorted({node for lane in lanes for node in lane[:2]})
    data = {
        "start_ms": horizon.start.timestamp() * 1000,
        "length_ms": round(horizon.duration_s * 1000),
        "periodic": horizon.periodic,
        "names": node_names(mission),
        "satellites": len(mission.satellites),
        "busy": busy,
        "kinds": list(KINDS),
        "topics": topics,
        "has_bookings": bool(result.passes),
        "has_partly": PARTLY in possible_places(mission),
        "lanes": [{"from": lane[0], "to": lane[1], "core": lane[2]} | lanes[lane] for lane in sorted(lanes)],
    }
    lead = "What each satellite and station does, second by second."
    parameters = alt.param(name="labels", value=[]), alt.param(name="stretch", value=[0, 1])
    chart = _chart(alt.ExprRef("labels"), alt.ExprRef("stretch")).add_params(*parameters)
    return Section("timeline", "Timeline", lead, Figure(chart, bars=[]), notes=notes, data=data)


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


def still_gantt(result: Result) -> Figure:
    """The satellite with most steps, over the whole horizon. It needs no script, and Vega itself zooms it."""
    mission, horizon = result.mission, result.mission.horizon
    bars, _ = _bars(result)
    [(node, _)] = Counter(lane[0] for _, lane in bars).most_common(1)
    names, kinds, start_ms = node_names(mission), list(KINDS), horizon.start.timestamp() * 1000
    rows, order = [], {}
    for (at_ms, length_ms, kind, _, count, *_), (source, target, core) in bars:
        if node not in (source, target):
            continue
        if core >= 0:
            label, rank = f"Core {core}", 0
        elif target < len(mission.satellites):  # a row for each partner would be hundreds
            label, rank = "From satellites" if target == node else "To satellites", 1
        else:
            label, rank = f"Down to {names[target]}", 2
        order[label] = rank, core, label
        tip = {"What": label if core >= 0 else f"{names[source]} → {names[target]}", "Services": count}
        tip |= {"Start": exact_utc(horizon, at_ms / 1000), "Seconds": length_ms / 1000}
        times = {"from": start_ms + at_ms, "to": start_ms + at_ms + length_ms}
        rows.append({"label": label, "kind": kinds[kind], "shade": 1, "tip": tip} | times)
    used = [kind for kind in KINDS if any(row["kind"] == kind for row in rows)]
    chart = _chart(sorted(order, key=order.__getitem__), alt.Undefined)
    chart = chart.encode(_colour(used).legend(orient="bottom", title=None))
    return Figure(chart.properties(title=names[node], height=22 * len(order)).interactive(bind_y=False), bars=rows)


def _colour(kinds: list[str]) -> alt.Color:
    return alt.Color("kind:N", scale=alt.Scale(domain=kinds, range=[KINDS[kind] for kind in kinds]))


def _chart(labels: Any, stretch: Any) -> alt.Chart:
    """Takes the domains of its two axes."""
    time_axis = alt.Axis(
        orient="top",
        format=TIME_FORMATS,
        tickCount=alt.ExprRef("ceil(width / 90)"),
        labelFlush=False,
        labelBound=True,
        labelOverlap="greedy",
        labelSeparation=14,
    )
    chart: alt.Chart = (
        named("bars")
        .mark_rect(aria=False, clip=True, x2Offset=1.5)  # so that the shortest step still shows
        .encode(
            alt.X("from:T", title="UTC", scale=alt.Scale(type="utc", domain=stretch), axis=time_axis),
            alt.X2("to:T"),
            name_axis("label", limit_px=0).scale(domain=labels, paddingInner=0.25, paddingOuter=0.125),
            _colour(list(KINDS)).legend(None),
            alt.Opacity("shade:Q", scale=None),
            alt.Tooltip("tip:N"),
        )
    )
    return chart
