"""The map at one moment, as a chart that needs none of the page's scripts."""

import math
from typing import Any

import altair as alt

from ...graph.result import Result
from ..times import exact_utc
from .link_spans import find_link_spans
from .section import GROUND_COLOUR, INK, LINK_COLOUR, ORBIT_COLOUR, STANDALONE_WIDTH_PX, Figure, named
from .terms import node_names
from .world import busiest_moment_s, places

TRAIL_S = 360
MOST_TRAILS = 200  # more would hide the map
MOST_LABELS = 12
REGION_COLOUR = "#009E73"


def still_map(result: Result) -> Figure:
    """At the moment with which the page's map opens. That is the time of a sample, so positions are as stored."""
    mission, horizon, geography = result.mission, result.mission.horizon, result.mission.geography
    assert geography is not None
    spans, names, fixed = find_link_spans(result), node_names(mission), places(mission, geography)
    times_s = geography.sample_times_s(horizon.duration_s)
    now_s = busiest_moment_s(spans, geography, horizon.duration_s)
    recent = ((now_s - TRAIL_S <= times_s) & (times_s <= now_s)).nonzero()[0]
    tracks = zip(geography.lon_deg[:, recent].tolist(), geography.lat_deg[:, recent].tolist(), strict=True)
    trails = [list(map(list, zip(lon, lat, strict=True))) for lon, lat in tracks]
    is_busy = result.usage.process_mb[:, int(now_s // horizon.cycle_s)] > 0
    satellites = [
        {"name": names[node], "lon": trail[-1][0], "lat": trail[-1][1], "busy": bool(is_busy[node])}
        for node, trail in enumerate(trails)
    ]
    where = {node: trail[-1] for node, trail in enumerate(trails)}
    where |= {station["node"]: [station["lon"], station["lat"]] for station in fixed["stations"]}
    links = [
        _shape("LineString", [where[link.source], where[link.target]])
        | {
            "name": f"{names[link.source]} → {names[link.target]}",
            "kind": "Satellite link" if link.target < len(trails) else "Downlink",
            "mb": link.load_mb,
        }
        for link in spans.select((spans.start_s <= now_s) & (now_s < spans.end_s)).rows()
        if link.target in where
    ]
    drawn = [_shape("MultiLineString", trails)] if len(recent) > 1 and len(trails) <= MOST_TRAILS else []
    chart = _chart(len(fixed["stations"])).properties(title=f"{exact_utc(horizon, now_s)[:19]} UTC")
    return Figure(chart, trails=drawn, links=links, satellites=satellites, **fixed)


def _shape(kind: str, coordinates: list[Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}


def _chart(stations: int) -> alt.LayerChart:
    name = alt.Tooltip("name:N", title="Name")
    sites = named("stations").encode(longitude="lon:Q", latitude="lat:Q", tooltip=[name])
    kinds = alt.Scale(domain=["Satellite link", "Downlink"], range=[LINK_COLOUR, GROUND_COLOUR])
    layers = [
        named("land").mark_geoshape(fill="#dde3e6", stroke="white", strokeWidth=0.5, aria=False),
        named("regions")
        .mark_geoshape(fill=REGION_COLOUR, fillOpacity=0.2, stroke=REGION_COLOUR)
        .encode(tooltip=[name]),
        named("trails").mark_geoshape(filled=False, stroke="#7b93a8", strokeWidth=0.7, aria=False),
        named("links")
        .mark_geoshape(filled=False, strokeWidth=1.8, strokeCap="round")
        .encode(
            alt.Stroke("kind:N", scale=kinds, legend=alt.Legend(orient="bottom", title=None, symbolType="stroke")),
            tooltip=[alt.Tooltip("name:N", title="Link"), alt.Tooltip("mb:Q", title="Mb", format=",.0f")],
        ),
        named("satellites")
        .mark_point(size=24, stroke=ORBIT_COLOUR, strokeWidth=1.2, opacity=1)
        .encode(
            alt.Fill("busy:N", scale=alt.Scale(domain=[False, True], range=["white", ORBIT_COLOUR]), legend=None),
            longitude="lon:Q",
            latitude="lat:Q",
            tooltip=[name, alt.Tooltip("busy:N", title="Processing")],
        ),
        sites.mark_point(shape="triangle-up", filled=True, color=INK, size=70, opacity=1),
    ]
    if stations <= MOST_LABELS:
        layers.append(sites.mark_text(dy=12, fontSize=10, color=INK, limit=120).encode(text="name:N"))
    width = STANDALONE_WIDTH_PX
    whole_world = alt.Projection(type="equirectangular", scale=width / math.tau, translate=[width / 2, width / 4])
    return alt.LayerChart(layer=layers, height=width / 2, projection=whole_world)
