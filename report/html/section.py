"""One part of the page, and the wording that the parts share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import altair as alt

from ...scenario.mission import Horizon
from ..figures.charts import PALETTE, themed

ORBIT_COLOUR, GROUND_COLOUR, LINK_COLOUR = PALETTE[0], PALETTE[4], PALETTE[1]
PARTLY_COLOUR = PALETTE[3]
INK = "#1c2733"
Rows = Sequence[Mapping[str, Any]]
STANDALONE_WIDTH_PX = 640


class Figure:
    """A chart and its named datasets. Users' names belong in those, never in an expression."""

    def __init__(self, chart: alt.Chart | alt.LayerChart, **datasets: Rows) -> None:
        self.chart = chart
        self.datasets = datasets

    def for_page(self) -> dict[str, Any]:
        """A Vega-Lite specification, as wide as the page."""
        fitted = {"width": "container", "autosize": {"type": "fit-x", "contains": "padding"}, "padding": 4}
        return themed(self.chart) | fitted | {"datasets": self.datasets}

    def standalone(self) -> alt.TopLevelMixin:
        """With its data inline and no theme, so that it can be joined to other charts."""
        chart = self.chart.copy()
        for part in [chart, *chart.layer] if isinstance(chart, alt.LayerChart) else [chart]:
            if isinstance(part.data, alt.NamedData):
                part.data = {"values": list(self.datasets[part.data.name])}
        chart.width = STANDALONE_WIDTH_PX
        return chart


@dataclass(frozen=True)
class Section:
    """All text is plain. A file `templates/<id>.html`, if there is one, lays out the body instead of `body.html`."""

    id: str
    title: str
    lead: str
    chart: Figure | None = None
    table: Sequence[Sequence[str]] = ()  # the first row is the heading
    notes: Sequence[str] = ()  # says so wherever data is thinned or binned
    data: Mapping[str, Any] = field(default_factory=dict)  # for the section's template and script


def as_table(columns: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """From columns by heading."""
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def named(dataset: str) -> alt.Chart:
    return alt.Chart(alt.NamedData(name=dataset))


def name_axis(field_name: str, limit_px: int = 160) -> alt.Y:
    """For horizontal bars, in the order of their rows. With a `limit_px` of 0, no name is cut."""
    axis = alt.Axis(ticks=False, domain=False, labelPadding=6, labelLimit=limit_px)
    return alt.Y(f"{field_name}:N", title=None, sort=None, axis=axis)


def cycle_axis(field_name: str, cycles: int) -> alt.X:
    axis = alt.Axis(format="d", tickMinStep=1, grid=False, tickCount=alt.ExprRef(f"min({cycles}, ceil(width / 70))"))
    return alt.X(f"{field_name}:Q", title="Cycle", scale=alt.Scale(domain=[0, cycles], nice=False), axis=axis)


def span(first: int, stop: int) -> str:
    return str(first) if stop - first == 1 else f"{first}–{stop - 1}"


def utc(horizon: Horizon, cycle: int) -> str:
    """When the cycle begins."""
    moment = horizon.start + timedelta(seconds=cycle * horizon.cycle_s)
    return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + " UTC"
