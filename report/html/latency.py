"""How long services take to reach the ground."""

import math
from collections.abc import Callable

import altair as alt
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.wording import counted
from ...graph.figures import product_figures
from ...graph.result import Result
from .section import Figure, Section, named, span
from .terms import PLACES, UNKNOWN, find_places, possible_places

MOST_BARS = 40
_SHARES = (0.5, 0.95, 1.0)


def latency(result: Result) -> Section:
    if not result.plan.routes:
        return Section("latency", "Latency", "No service is delivered.")
    return _by_clock(result) if result.plan.is_timeline else _by_cycles(result)


def _by_cycles(result: Result) -> Section:
    routes, born = result.plan.routes, result.mission.groups.cycle.tolist()
    waits = np.repeat([route.steps[-1].cycle - born[route.group] for route in routes], [r.count for r in routes])
    median, most, longest = map(int, _quantiles(waits))
    wide = math.ceil((longest + 1) / MOST_BARS)
    labels = [span(left, left + wide) for left in range(0, longest + 1, wide)]
    lead = (
        f"Half of the delivered services land within {counted(median, 'cycle')}, 95% within {most:,}, "
        f"and all within {longest:,}. A cycle lasts {result.graph.cycle_s:g} s; 0 is the cycle of the image itself."
    )
    notes = [f"Binned: a bar covers {wide} cycles."] if wide > 1 else []
    table = _by_product(result, waits, lambda wait: counted(int(wait), "cycle"))
    return Section("latency", "Latency", lead, _histogram(result, waits // wide, labels, "Cycles"), table, notes)


def _by_clock(result: Result) -> Section:
    routes, taken_s = result.plan.routes, result.mission.capture_times_s()
    blocks = zip(routes, result.first_services, strict=True)
    waits_s = np.concatenate([route.times[-1].end_s - taken_s[first : first + route.count] for route, first in blocks])
    unit, unit_s = ("Minutes", 60) if waits_s.max() > 300 else ("Seconds", 1)
    waits = waits_s / unit_s
    median, most, longest = _quantiles(waits)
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
    table = _by_product(result, waits, lambda wait: f"{wait:,.1f} {'s' if unit_s == 1 else 'min'}")
    return Section("latency", "Latency", lead, _histogram(result, bars, labels, unit), table, notes)


def _quantiles(waits: Floats | Ints) -> list[float]:
    """Rounded up to a tenth, so that "within" holds."""
    tenths = np.ceil(np.quantile(waits, _SHARES, method="inverted_cdf") * 10 - 1e-6)
    return [int(each) / 10 for each in tenths]


def _by_product(result: Result, waits: Floats | Ints, as_text: Callable[[float], str]) -> list[list[str]]:
    """`waits` has one for each delivered service, in the routes' order."""
    landings = result.landings
    product_of = result.mission.groups.product[landings.group]
    table = []
    for product in product_figures(result.mission, landings):
        own = waits[np.repeat(product_of == product, landings.count)]
        table.append([product, *(map(as_text, _quantiles(own)) if len(own) else [UNKNOWN] * len(_SHARES))])
    return [["Product", "Half within", "95% within", "All within"], *table] if table else []


def _histogram(result: Result, bars: Ints, labels: list[str], unit: str) -> Figure:
    """`bars` gives each delivered service's bar, in the routes' order."""
    places = possible_places(result.mission)
    services = np.zeros((len(labels), len(PLACES)), np.int64)
    np.add.at(services, (bars, np.repeat(find_places(result), result.landings.count)), 1)
    rows = [
        {"wait": label, "place": place, "services": count}
        for label, counts in zip(labels, services.tolist(), strict=True)
        for place, count in zip(PLACES, counts, strict=True)
        if place in places
    ]
    colours = alt.Scale(domain=places, range=[PLACES[place] for place in places])
    axis = alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6)
    chart = (
        named("rows")
        .mark_bar()
        .encode(
            alt.X("wait:O", title=f"{unit} from image to landing", sort=None, axis=axis),
            alt.Y("services:Q", title="Services", axis=alt.Axis(tickCount=5, tickMinStep=1, format=",d")),
            alt.Color("place:N", title=None, scale=colours, legend=alt.Legend(orient="top", columns=2)),
            tooltip=[alt.Tooltip("wait:O", title=unit), alt.Tooltip("services:Q", title="Services", format=",")],
        )
        .properties(height=200)
    )
    return Figure(chart, rows=rows)
