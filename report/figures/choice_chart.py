"""What each further station or processor adds, as a chart."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from ...graph.figures import OBJECTIVE_KEYS
from ...planner.choose.result import Choice
from ...scenario.names import listed
from ..choice_words import Column, method_text, step_columns, verdict_text
from ..sweep_columns import describe
from .charts import PALETTE, inline
from .sweep_chart import value_label

_BAR_PX = 26
_WIDTH_PX = 300


def choice_chart(choice: Choice) -> alt.TopLevelMixin:
    """A bar for each step, of the value delivered and of the objective. A dashed line is the bound."""
    labels = [f"{step.count}: + {value_label(step.added, 40)}" if step.added else "0: none" for step in choice.steps]
    value, figure = step_columns(choice)
    objective = choice.result.mission.objective
    axis = describe(OBJECTIVE_KEYS[objective], [objective])
    panels = [
        _panel(labels, value, f"{'Value' if value.heading == 'value' else 'Services'} delivered", 1, named=True),
        _panel(labels, figure, axis.title, axis.scale, named=False),
    ]
    title = (
        f"{len(choice.chosen):,} of {choice.candidates:,} {choice.noun}s: {value_label(listed(choice.chosen, 6), 80)}"
    )
    notes = [
        f"Method: {method_text(choice)}. It is {verdict_text(choice)}.",
        f"Each bar has the {choice.noun}s above it too. The dashed line is the bound with all {choice.candidates:,}.",
    ]
    chart: alt.TopLevelMixin = alt.hconcat(*panels, spacing=30).properties(title=alt.Title(title, subtitle=notes))
    return chart


def _panel(labels: Sequence[str], column: Column, title: str, scale: float, *, named: bool) -> Any:
    """Its figures are drawn times `scale`."""
    rows = [
        {"step": label, "figure": (figure or 0) * scale, "text": f"{cell} ({change})" if change else cell}
        for label, figure, cell, change in zip(labels, column.figures, column.cells, column.changes, strict=True)
    ]
    axis = alt.Axis(labelLimit=300, ticks=False, labelPadding=6) if named else None
    base = alt.Chart(inline(rows)).encode(y=alt.Y("step:N", sort=None, title=None, axis=axis))
    bars = base.mark_bar(color=PALETTE[0], height=_BAR_PX - 8).encode(
        x=alt.X("figure:Q", title=title, axis=alt.Axis(tickCount=5))
    )
    texts = base.mark_text(align="left", dx=8).encode(x=alt.value(_WIDTH_PX), text="text:N")
    bound = alt.Chart(inline([{"figure": column.bound * scale}]))
    rule = bound.mark_rule(color=PALETTE[1], strokeDash=[5, 3], strokeWidth=1.6).encode(x="figure:Q")
    return alt.layer(bars, rule, texts).properties(width=_WIDTH_PX, height=_BAR_PX * len(rows))
