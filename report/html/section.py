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
Rows = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Section:
    """All text is plain. A file `templates/<id>.html`, if there is one, lays out the body instead of `body.html`."""

    id: str
    title: str
    lead: str
    chart: dict[str, Any] | None = None  # from `specification`
    table: Sequence[Sequence[str]] = ()  # the first row is the heading
    notes: Sequence[str] = ()  # says so wherever data is thinned or binned
    data: Mapping[str, Any] = field(default_factory=dict)  # for the section's template and script


def specification(chart: alt.TopLevelMixin, **datasets: Rows) -> dict[str, Any]:
    """A chart as wide as the page. Users' names belong in its named datasets, never in an expression."""
    fitted = {"width": "container", "autosize": {"type": "fit-x", "contains": "padding"}, "padding": 4}
    return themed(chart) | fitted | {"datasets": datasets}


def as_table(columns: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """From columns by heading."""
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def named(dataset: str) -> alt.Chart:
    return alt.Chart(alt.NamedData(name=dataset))


def name_axis(field_name: str) -> alt.Y:
    """For horizontal bars, in the order of their rows."""
    return alt.Y(f"{field_name}:N", title=None, sort=None, axis=alt.Axis(ticks=False, domain=False, labelPadding=8))


def cycle_axis(field_name: str, cycles: int) -> alt.X:
    axis = alt.Axis(format="d", tickMinStep=1, grid=False, tickCount=alt.ExprRef(f"min({cycles}, ceil(width / 70))"))
    return alt.X(f"{field_name}:Q", title="Cycle", scale=alt.Scale(domain=[0, cycles], nice=False), axis=axis)


def span(first: int, stop: int) -> str:
    return str(first) if stop - first == 1 else f"{first}–{stop - 1}"


def energy_unit(largest_j: float) -> tuple[str, float]:
    """A unit that suits the figure, and its size in joules."""
    return next(((name, j) for name, j in (("GJ", 1e9), ("MJ", 1e6), ("kJ", 1e3)) if largest_j >= j), ("J", 1.0))


def energy(energy_j: float) -> str:
    unit, unit_j = energy_unit(energy_j)
    return f"{energy_j / unit_j:,.1f} {unit}"


def utc(horizon: Horizon, cycle: int) -> str:
    """When the cycle begins."""
    moment = horizon.start + timedelta(seconds=cycle * horizon.cycle_s)
    return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + " UTC"
