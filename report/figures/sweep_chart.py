"""A sweep's figures as a chart."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from ...graph.figures import OBJECTIVE_KEYS
from ...planner.sweep.grid import value_text
from ...planner.sweep.points import Point
from ...planner.sweep.result import Sweep
from ..sweep_columns import Figure, describe
from .charts import PALETTE, PLANNER_COLOURS, inline

_MAX_PANELS = 12
_MAX_LISTED_TICKS = 11
_PLANNER = "planner"
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def sweep_chart(
    sweep: Sweep, title: str | None = None, names: Mapping[str, str] | None = None, columns: Sequence[str] = ()
) -> alt.TopLevelMixin:
    """The numeric key with the most values runs along x, the next one is the colour, and the rest make panels.

    `names` holds titles for keys. The sweep needs at least one solved point. Each of the `columns` of sweep.csv
    gets a chart, or else each of the sweep's objectives.
    """
    columns = columns or [OBJECTIVE_KEYS[objective] for objective in sweep.objectives]
    figures = sweep.figures()
    charts = [_chart(sweep, describe(each, sweep.objectives), figures.get(each, {}), names or {}) for each in columns]
    chart, hidden = charts[0]
    if charts[1:]:
        chart = alt.vconcat(*(each for each, _ in charts))

    ranked = sweep.ranked()
    notes = ["Each point is a timeline."] if (ranked[0].summary or {}).get("timeline") else []
    if any(point.summary and point.summary["rejected"] for point in ranked):
        notes.append("A hollow point rejects some services.")
    if sweep.failed:
        notes.append(f"Failed, and left out: {len(sweep.failed):,} of {len(sweep.points):,} points.")
    if hidden:
        notes.append(f"The best {_MAX_PANELS} of {_MAX_PANELS + hidden:,} panels are shown.")
    is_evident = list(columns) == [OBJECTIVE_KEYS[sweep.ranked_by]]
    best = f"Best{'' if is_evident else f' by {sweep.ranked_by}'}: {value_label(ranked[0].label, 110)}"
    titled: alt.TopLevelMixin = chart.properties(
        title=alt.Title(title or best, subtitle=" ".join(notes) or alt.Undefined)
    )
    return titled


def _chart(sweep: Sweep, figure: Figure, found: Mapping[Point, float], names: Mapping[str, str]) -> tuple[Any, int]:
    """Of one figure at every point; and how many panels it leaves out."""
    values = {key: list(dict.fromkeys(_value(point, key) for point in sweep.points)) for key in (*sweep.keys, _PLANNER)}
    x = max(sweep.keys, key=lambda key: (len(values[key]) > 1, _numeric(values[key]), len(values[key])))
    others = [key for key in values if key != x and len(values[key]) > 1]
    colour, *split = sorted(others, key=lambda key: -len(values[key])) or [_PLANNER]
    along = _numeric(values[x])

    def panel(point: Point) -> str:
        return ", ".join(f"{key} = {value_label(_value(point, key))}" for key in split)

    panels = list(dict.fromkeys(map(panel, sweep.ranked())))
    shown = [name for name in dict.fromkeys(map(panel, sweep.points)) if name in panels[:_MAX_PANELS]]
    rows = [
        {
            "x": _value(point, x) if along else value_label(_value(point, x)),
            "series": value_label(_value(point, colour)),
            "panel": panel(point),
            "figure": found[point] * figure.scale if point in found else None,  # a failed point leaves a gap
            "whole": bool(point.summary and not point.summary["rejected"]),
        }
        for point in sweep.points
        if panel(point) in shown
    ]
    whole = all(isinstance(value, int) for value in values[x])
    axis = _whole_axis(values[x], "d") if whole else alt.Axis(format="~g")
    x_title, colour_title = value_label(names.get(x, x)), value_label(names.get(colour, colour))
    counts = all(isinstance(value, int) for value in found.values()) and figure.scale == 1
    y_axis = _whole_axis([0, *found.values()], ",d") if counts else alt.Axis()
    base = alt.Chart().encode(
        x=alt.X("x:Q", title=x_title, scale=alt.Scale(zero=False, nice=False, padding=8), axis=axis)
        if along
        else alt.X("x:N", title=x_title, sort=None, axis=alt.Axis(labelAngle=-25, labelLimit=220)),
        y=alt.Y("figure:Q", title=value_label(figure.title), axis=y_axis),
        color=alt.Color("series:N", title=colour_title, scale=_colours(colour, values[colour])),
    )
    layers = [base.mark_line(strokeWidth=1.6, aria=False)] if along else []
    if not along:
        base = base.encode(xOffset=alt.XOffset("series:N", sort=None))
    size = 26 if along else 90
    layers += [
        base.transform_filter("datum.whole").mark_point(size=size, filled=True, opacity=1, aria=False),
        base.transform_filter("!datum.whole").mark_point(
            size=size, fill="white", strokeWidth=1.2, opacity=1, aria=False
        ),
    ]

    chart = alt.layer(*layers, data=inline(rows))
    if not split:
        return chart.properties(width=520, height=280), 0
    facet = alt.Facet("panel:N", title=None, sort=shown, header=alt.Header(labelLimit=340))
    columns = 2 if len(shown) <= 4 else 3
    return chart.properties(width=340, height=200).facet(facet, columns=columns), len(panels) - len(shown)


def _whole_axis(values: Sequence[float], form: str) -> alt.Axis:
    """Over a short span Vega puts ticks at halves, whatever their least step, and then labels them as whole."""
    span = range(int(min(values)), int(max(values)) + 1)
    return alt.Axis(
        values=list(span) if span.stop - span.start <= _MAX_LISTED_TICKS else alt.Undefined, tickMinStep=1, format=form
    )


def _value(point: Point, key: str) -> Any:
    return point.planner if key == _PLANNER else point.settings[key]


def _numeric(values: Sequence[object]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def value_label(value: object, most: int | None = None) -> str:
    text = _NOT_XML.sub(" ", value_text(value))
    return text if most is None or len(text) <= most else text[: most - 1] + "…"


def _colours(key: str, values: Sequence[Any]) -> alt.Scale:
    domain = [value_label(value) for value in (sorted(values) if _numeric(values) else values)]
    if key == _PLANNER:
        return alt.Scale(domain=domain, range=[PLANNER_COLOURS[name] for name in domain])
    return alt.Scale(domain=domain) if len(domain) <= len(PALETTE) else alt.Scale(domain=domain, scheme="viridis")
