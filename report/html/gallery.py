"""The report's charts as Altair objects, for notebooks."""

from collections.abc import Callable
from functools import partial

import altair as alt

from ...graph.result import Result
from .battery import battery
from .gantt import has_gantt, still_gantt
from .ground import ground
from .heat import heat_map, list_measures
from .latency import latency
from .products import products
from .section import Figure
from .stations import stations
from .still_map import still_map


def charts(result: Result) -> dict[str, Callable[[], alt.TopLevelMixin]]:
    """The charts that apply to a plan, each as a function that makes it, with its data inline.

    The names are `map`, `timeline`, `latency`, `products`, `stations`, `ground_energy`, `battery`, and the heat maps
    `energy_load`, `processor_load`, `memory_load` and `battery_load`.

    Args:
        result: The plan.
    """
    makers: dict[str, Callable[[], alt.TopLevelMixin]] = {}
    if result.mission.geography:
        makers["map"] = partial(_standalone, still_map, result)
    if has_gantt(result):
        makers["timeline"] = partial(_standalone, still_gantt, result)
    sections = {"latency": latency, "products": products, "stations": stations, "ground_energy": ground}
    for name, make_section in sections.items():
        if (section := make_section(result)) and section.chart:
            makers[name] = section.chart.standalone
    if (section := battery(result)) and section.chart:
        makers["battery"] = partial(_most_worn, section.chart)
    for measure in list_measures(result):
        makers[f"{measure}_load"] = partial(_load, result, measure)
    return makers


def _standalone(make_figure: Callable[[Result], Figure], result: Result) -> alt.TopLevelMixin:
    """Not a lambda, so that a result that keeps its makers can be pickled."""
    return make_figure(result).standalone()


def _most_worn(batteries: Figure) -> alt.TopLevelMixin:
    [first] = batteries.datasets["rows"]
    title = alt.Title(first["name"], subtitle="The most worn battery, with its capacity, its reserve and its eclipses")
    return batteries.standalone().properties(title=title)


def _load(result: Result, measure: str) -> alt.TopLevelMixin:
    return heat_map(result, measure).standalone().properties(title=measure.capitalize())
