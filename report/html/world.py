"""The world map. The page's script feeds it one cycle at a time."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import altair as alt
import numpy as np
import shapely

from ...core.arrays import Floats, Ints
from ...core.table import Table
from ...core.wording import counted
from ...graph.plan import Route
from ...graph.result import Result
from ...graph.timegraph import GROUND, NO_STATION
from ...scenario.places.countries import country_features
from ...scenario.places.geography import Feature, Geography
from .section import GROUND_COLOUR, LINK_COLOUR, ORBIT_COLOUR, Section, named, specification

MOST_POINTS = 300_000
MOST_LINKS = 30_000
MOST_TRACKS = 100  # more would hide the map
LONGEST_STEP_S = 900  # beyond this, a line between two samples no longer follows the track
REGION_COLOUR = "#009E73"


@dataclass(frozen=True, eq=False)
class _Loads(Table):
    """What links carry in a cycle."""

    cycle: Ints
    source: Ints
    target: Ints
    station: Ints
    load_mb: Floats


def world(result: Result) -> Section | None:
    mission, horizon = result.mission, result.mission.horizon
    if (geography := mission.geography) is None:
        return None
    everyone = len(mission.satellites)
    shown = np.arange(0, everyone, math.ceil(everyone * horizon.cycles / MOST_POINTS))
    steps = max(1, min(math.ceil(horizon.cycle_s / geography.step_s), MOST_POINTS // (len(shown) * horizon.cycles)))
    step_s = horizon.cycle_s / steps
    times_s = np.linspace(0.0, horizon.duration_s, horizon.cycles * steps + 1, dtype=np.float64)
    lon_deg, lat_deg = _positions_deg(geography, shown[:, None], times_s)
    track_stride = math.ceil(len(shown) / MOST_TRACKS) if max(step_s, geography.step_s) <= LONGEST_STEP_S else 0
    links, in_use = _links(result, geography)

    notes = ["A dot is a satellite at the cycle's end. A link is drawn at the middle of its longest contact."]
    if len(shown) < everyone:
        notes.append(f"Thinned: {len(shown):,} of {everyone:,} satellites are shown.")
    if track_stride > 1:
        notes.append(f"Thinned: one satellite in {track_stride} has its track drawn.")
    if not track_stride:
        notes.append("Thinned: tracks are left out, as their samples lie too far apart.")
    if sum(map(len, links)) < sum(in_use):
        notes.append(f"Thinned: each cycle shows at most its {counted(max(map(len, links)), 'busiest link')}.")
    notes.append("Outlines: Natural Earth, public domain.")
    stations = [
        {"name": station.name, "lon": station.lon_deg, "lat": station.lat_deg}
        for station in mission.stations
        if station.lat_deg is not None
    ]
    chart = specification(
        _chart(everyone, len(stations)),
        land=[_clockwise(country) for country in country_features()],
        regions=[_clockwise(region) for region in geography.regions],
        stations=stations,
        tracks=[],
        links=[],
        satellites=[],
    ) | {"autosize": {"type": "none"}, "padding": 0, "background": "#f2f7fb"}
    data = {
        "start_ms": horizon.start.timestamp() * 1000,
        "cycle_s": horizon.cycle_s,
        "first_cycle": int(np.argmax(in_use)),
        "steps": steps,
        "satellites": everyone,
        "track_stride": track_stride,
        "names": [mission.satellites[index].name for index in shown],
        "lon_decideg": np.rint(lon_deg * 10).astype(int).tolist(),
        "lat_decideg": np.rint(lat_deg * 10).astype(int).tolist(),
        "processing": [np.flatnonzero(column).tolist() for column in result.usage.process_mb[shown].T],
        "nodes": [node.name for node in mission.satellites] + [node.name for node in mission.stations],
        "links": links,
        "in_use": in_use,
    }
    lead = "Where the satellites fly in each cycle, and which links carry data."
    return Section("map", "Map", lead, chart, notes=notes, data=data)


def _positions_deg(geography: Geography, satellite: Ints, time_s: Floats) -> tuple[Floats, Floats]:
    """Longitude and latitude. Interpolating vectors holds at the poles and the antimeridian."""
    last = geography.lat_deg.shape[1] - 1
    before = np.minimum(time_s // geography.step_s, last).astype(np.int64)
    share = time_s / geography.step_s - before

    def vector(sample: Ints) -> Floats:
        lat, lon = np.radians(geography.lat_deg[satellite, sample]), np.radians(geography.lon_deg[satellite, sample])
        return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    x, y, z = vector(before) * (1 - share) + vector(np.minimum(before + 1, last)) * share
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _links(result: Result, geography: Geography) -> tuple[list[list[list[float]]], list[int]]:
    """By cycle: the busiest links as [from, to, Mb, lon, lat, lon, lat], and how many are in use.

    Stations are numbered after the satellites.
    """
    mission, links = result.mission, _links_in_use(result)
    contacts, cycle_s, cycles = mission.contacts, mission.horizon.cycle_s, mission.horizon.cycles
    width = len(mission.satellites) + 1
    pair = contacts.source * width + np.where(contacts.downlink, GROUND, contacts.target) + 1
    by_pair = np.argsort(pair)
    pair = pair[by_pair]
    drawn: list[list[list[float]]] = [[] for _ in range(cycles)]
    for cycle, source, target, station, load_mb in links.select(np.argsort(-links.load_mb, kind="stable")).rows():
        if len(drawn[cycle]) >= max(1, MOST_LINKS // cycles):
            continue
        key = source * width + target + 1
        own = by_pair[pair.searchsorted(key) : pair.searchsorted(key + 1)]
        if station != NO_STATION:
            own = own[contacts.target[own] == station]
        if not len(own):  # a link that was added in Cypher
            continue
        start_s = np.maximum(contacts.start_s[own], cycle * cycle_s)
        end_s = np.minimum(contacts.end_s[own], (cycle + 1) * cycle_s)
        longest = np.argmax(end_s - start_s)
        middle_s = np.full(2, (start_s[longest] + end_s[longest]) / 2)
        ends = np.array(_positions_deg(geography, np.array([source, target]), middle_s)).T
        if target == GROUND:
            number = int(contacts.target[own[longest]])
            target, site = len(mission.satellites) + number, mission.stations[number]
            if site.lat_deg is None:
                continue
            ends[1] = site.lon_deg, site.lat_deg
        drawn[cycle].append([source, target, round(load_mb, 2), *ends.round(1).ravel().tolist()])
    return drawn, np.bincount(links.cycle, minlength=cycles).tolist()


def _links_in_use(result: Result) -> _Loads:
    """A downlink has its station wherever the plan names one."""
    links = result.graph.links
    loads = _Loads(links.cycle, links.source, links.target, links.station, result.usage.link_mb)
    if result.graph.stations or not result.plan.is_timeline:
        return loads.select(loads.load_mb > 0)
    # The graph has one downlink to all stations, but each route of a timeline lands at one.
    lands = links.target == GROUND
    parts = [loads.select(~lands & (loads.load_mb > 0))]
    by_station: defaultdict[int | None, list[Route]] = defaultdict(list)
    for route in result.plan.routes:
        by_station[route.lands_at].append(route)
    for station, routes in by_station.items():
        own = replace(loads, station=np.full(len(loads), station), load_mb=result.usage_of(routes).link_mb)
        parts.append(own.select(lands & (own.load_mb > 0)))
    return _Loads.concatenate(parts)


def _clockwise(feature: Feature) -> dict[str, Any]:
    """Vega draws on the sphere: it wants clockwise rings, and would bend a long edge into a great circle."""
    shape = shapely.make_valid(shapely.geometry.shape(feature["geometry"]), method="structure", keep_collapsed=False)
    # Rounding comes first, since it can turn an islet inside out, which would then cover the globe.
    outline = shapely.orient_polygons(shapely.set_precision(shape.segmentize(3), 0.01), exterior_cw=True)
    return {"type": "Feature", "name": feature["properties"]["name"], "geometry": shapely.geometry.mapping(outline)}


def _chart(satellites: int, stations: int) -> alt.TopLevelMixin:
    name = alt.Tooltip("name:N", title="Name")
    sites = named("stations").encode(longitude="lon:Q", latitude="lat:Q", tooltip=[name])
    dot_size = alt.ExprRef(f"max(width, 500) / {18 if satellites <= MOST_TRACKS else 60}")
    layers = [
        named("land").mark_geoshape(fill="#dde3e6", stroke="white", strokeWidth=0.5, aria=False),
        named("regions")
        .mark_geoshape(fill=REGION_COLOUR, fillOpacity=0.2, stroke=REGION_COLOUR)
        .encode(tooltip=[name]),
        named("tracks").mark_geoshape(filled=False, stroke="#7b93a8", strokeWidth=1, aria=False),
        named("links")
        .mark_geoshape(filled=False, strokeWidth=3 if satellites <= MOST_TRACKS else 1.5, strokeCap="round")
        .encode(
            alt.Stroke(
                "down:N", scale=alt.Scale(domain=[False, True], range=[LINK_COLOUR, GROUND_COLOUR]), legend=None
            ),
            tooltip=[alt.Tooltip("name:N", title="Link"), alt.Tooltip("mb:Q", title="Mb", format=",")],
        ),
        named("satellites")
        .mark_point(size=dot_size, stroke=ORBIT_COLOUR, strokeWidth=1.2, opacity=1)
        .encode(
            alt.Fill("busy:N", scale=alt.Scale(domain=[False, True], range=["white", ORBIT_COLOUR]), legend=None),
            longitude="lon:Q",
            latitude="lat:Q",
            tooltip=[name],
        ),
        sites.mark_point(shape="triangle-up", filled=True, color="#1c2733", size=80, opacity=1),
    ]
    if stations <= 12:
        layers.append(sites.mark_text(dy=13, fontSize=11, color="#1c2733", limit=120).encode(text="name:N"))
    chart: alt.TopLevelMixin = alt.layer(*layers).project(
        "equirectangular", scale=alt.ExprRef("width / (2 * PI)"), translate=alt.ExprRef("[width / 2, height / 2]")
    )
    return chart
