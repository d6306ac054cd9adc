"""What the page's map is drawn from. The scripts `templates/map_*.js` draw it."""

import base64
import math
from itertools import islice, pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...core.wording import counted
from ...graph.result import Result
from ...scenario.mission import Mission
from ...scenario.places.countries import country_features
from ...scenario.places.geography import Feature, Geography
from .heat import list_measures, used_pct
from .link_spans import LinkSpans
from .section import Section
from .terms import PARTLY, node_names, possible_places

MOST_SPANS = 100_000
MOST_LOADS = 200_000  # of one measure
LONGEST_STEP_S = 2100  # a low orbit takes 88 minutes, so samples further apart no longer tell which way it went


def world(result: Result, spans: LinkSpans) -> Section:
    mission, horizon, geography = result.mission, result.mission.horizon, result.mission.geography
    assert geography is not None
    tracks = pack_tracks(geography, horizon.duration_s)
    most_spans = max(1, MOST_SPANS // horizon.cycles)
    firsts = spans.cycle.searchsorted(np.arange(horizon.cycles + 1))
    by_cycle = [spans.select(np.arange(first, stop)) for first, stop in pairwise(firsts)]
    wide = math.ceil(len(mission.satellites) * horizon.cycles / MOST_LOADS)

    notes = ["A link is drawn while its ends are in contact, in the cycles in which it carries data."]
    if not tracks["is_smooth"]:
        notes.append(f"Thinned: the plan has positions only every {geography.step_s / 60:g} minutes.")
        notes.append("The map moves in such steps, and draws no tracks or journeys.")
    elif not result.plan.is_timeline:
        notes.append("A plan by cycles has no order within a cycle, so a journey may go back along a track (dotted).")
    if max(map(len, by_cycle)) > most_spans:
        notes.append(f"Thinned: each cycle shows at most its {counted(most_spans, 'busiest link')}.")
    if wide > 1:
        notes.append(f"Binned: a satellite's load is that of up to {wide} cycles.")
    notes.append("Outlines: Natural Earth, public domain.")
    data = {
        "start_ms": horizon.start.timestamp() * 1000,
        "cycle_s": horizon.cycle_s,
        "length_s": horizon.duration_s,
        "periodic": horizon.periodic,
        "first_s": busiest_moment_s(spans, geography, horizon.duration_s),
        "names": node_names(mission),
        "satellites": len(mission.satellites),
        "tracks": tracks,
        "links": [_link_rows(own, most_spans) for own in by_cycle],
        "has_partly": PARTLY in possible_places(mission),
        "load_cycles": wide,
        "load_pct": {each: _packed(_whole_pct(used_pct(result, each, 1, wide))) for each in list_measures(result)},
        **places(mission, geography),
    }
    lead = "Drag to move, and scroll or pinch to zoom. Click a satellite for its load."
    return Section("map", "Map", lead, notes=notes, data=data)


def pack_tracks(geography: Geography, duration_s: float) -> dict[str, Any]:
    """The samples as they are stored, for `map_tracks.js` to interpolate."""
    times_s = geography.sample_times_s(duration_s)
    return {
        "is_smooth": geography.step_s <= LONGEST_STEP_S,
        "step_s": geography.step_s,
        "last_s": float(times_s[-1]),
        "samples": len(times_s),
        "lon_centideg": _packed(np.rint(100 * geography.lon_deg[:, : len(times_s)]).astype("<i2")),
        "lat_centideg": _packed(np.rint(100 * geography.lat_deg[:, : len(times_s)]).astype("<i2")),
    }


def busiest_moment_s(spans: LinkSpans, geography: Geography, duration_s: float) -> float:
    """The time of the first sample at which most links are drawn."""
    times_s = geography.sample_times_s(duration_s)
    times_s = times_s[times_s < duration_s]
    begun = np.sort(spans.start_s).searchsorted(times_s, "right")
    over = np.sort(spans.end_s).searchsorted(times_s, "right")
    return float(times_s[np.argmax(begun - over)])


def places(mission: Mission, geography: Geography) -> dict[str, list[dict[str, Any]]]:
    """All that stands still."""
    return {
        "land": [_clockwise(country) for country in country_features()],
        "regions": [_clockwise(region) for region in geography.regions],
        "stations": [
            {"node": node, "name": station.name, "lon": station.lon_deg, "lat": station.lat_deg}
            for node, station in enumerate(mission.stations, len(mission.satellites))
            if station.lat_deg is not None
        ],
    }


def _link_rows(spans: LinkSpans, most: int) -> list[list[float]]:
    """Each is [from, to, start_s, end_s, Mb]."""
    return [
        [each.source, each.target, math.floor(each.start_s), math.ceil(each.end_s), _short(each.load_mb)]
        for each in islice(spans.rows(), most)
    ]


def _short(size_mb: float) -> float:
    return round(size_mb) if size_mb >= 10 else float(f"{size_mb:.2g}")


def _whole_pct(shares_pct: Floats) -> NDArray[np.uint8]:
    """What is used at all stays above 0."""
    whole: NDArray[np.uint8] = np.clip(np.rint(shares_pct), shares_pct > 1e-6, 100).astype(np.uint8)
    return whole


def _packed(values: NDArray[Any]) -> str:
    """Row by row, in base 64, which takes half the room of JSON."""
    return base64.b64encode(values.tobytes()).decode()


def _clockwise(feature: Feature) -> dict[str, Any]:
    """Vega draws on the sphere: it wants clockwise rings, and would bend a long edge into a great circle."""
    shape = shapely.make_valid(shapely.geometry.shape(feature["geometry"]), method="structure", keep_collapsed=False)
    # Rounding comes first, since it can turn an islet inside out, which would then cover the globe.
    outline = shapely.orient_polygons(shapely.set_precision(shape.segmentize(3), 0.01), exterior_cw=True)
    return {"type": "Feature", "name": feature["properties"]["name"], "geometry": shapely.geometry.mapping(outline)}
