"""When a map draws each link: during its contacts, in the cycles in which it carries data."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Ints, find_rows, spread, totals
from ...core.table import Table
from ...graph.plan import Route
from ...graph.result import Result
from ...graph.timegraph import GROUND, NO_STATION


@dataclass(frozen=True, eq=False)
class LinkSpans(Table):
    """A row for each contact of a link in a cycle. They are sorted by cycle, and then the busiest link is first."""

    cycle: Ints
    source: Ints
    target: Ints  # stations are numbered after the satellites
    start_s: Floats
    end_s: Floats
    load_mb: Floats  # of the link, in the whole cycle


@dataclass(frozen=True, eq=False)
class _Loads(Table):
    """What links carry in a cycle."""

    cycle: Ints
    source: Ints
    target: Ints
    station: Ints
    load_mb: Floats


def find_link_spans(result: Result) -> LinkSpans:
    """A link that was added in Cypher has no contact, and so no span."""
    mission, loads = result.mission, _links_in_use(result)
    contacts, cycle_s = mission.contacts, mission.horizon.cycle_s
    first = np.floor(contacts.start_s / cycle_s).astype(np.int64)
    row, cycle = spread(first, np.ceil(contacts.end_s / cycle_s).astype(np.int64))
    parts = contacts.select(row)
    target = np.where(parts.downlink, GROUND, parts.target)
    station = np.where(parts.downlink & result.names_stations, parts.target, NO_STATION)
    link = find_rows((loads.cycle, loads.source, loads.target, loads.station), (cycle, parts.source, target, station))
    spans = LinkSpans(
        cycle,
        parts.source,
        parts.target + parts.downlink * len(mission.satellites),
        np.maximum(parts.start_s, cycle * cycle_s),
        np.minimum(parts.end_s, (cycle + 1) * cycle_s),
        np.append(loads.load_mb, 0.0)[link],
    )
    spans = _longest_in_view(spans.select(link >= 0), link[link >= 0])
    return spans.select(np.lexsort((spans.start_s, -spans.load_mb, spans.cycle)))


def _longest_in_view(spans: LinkSpans, link: Ints) -> LinkSpans:
    """Where all stations are one sink, a downlink is drawn to the one that is longest in view."""
    alike = find_rows((link, spans.target), (link, spans.target))
    in_view_s = totals(alike, spans.end_s - spans.start_s, len(spans))[alike]
    order = np.argsort(-in_view_s, kind="stable")
    longest = order[find_rows((link[order],), (link,))]
    return spans.select(spans.target == spans.target[longest])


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
