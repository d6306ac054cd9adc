"""The look that all charts share, and how they are saved. Rendering needs no network and no browser."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import altair as alt
import vl_convert

from ...core.disk import replace_file
from ...core.errors import OecplanError

# Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
PLANNER_COLOURS = {"optimal": "#000000", "ilp": "#E69F00", "gsesh": "#0072B2", "fog": "#D55E00", "ag": "#009E73"}
THEME = {
    "background": "white",
    "padding": 12,
    "view": {"stroke": None},
    "range": {"category": list(PALETTE)},
    "title": {"anchor": "start", "fontSize": 14, "subtitleColor": "#555555", "subtitleFontSize": 11, "offset": 10},
    "axis": {"gridColor": "#eeeeee", "labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": "normal"},
    "legend": {"labelFontSize": 11, "titleFontSize": 11, "labelLimit": 320, "titleLimit": 320},
    "header": {"labelFontSize": 12, "labelFontWeight": "bold"},
}


def inline(rows: Sequence[Mapping[str, Any]]) -> alt.InlineData:
    """Rows as a chart's data, without pandas."""
    return alt.InlineData(values=[dict(row) for row in rows])


def themed(chart: alt.TopLevelMixin) -> dict[str, Any]:
    """The chart as a Vega-Lite specification. Altair's global theme is the caller's, and stays as it is."""
    return chart.to_dict() | {"config": THEME}


def chart_svg(chart: alt.TopLevelMixin) -> str:
    return vl_convert.vegalite_to_svg(themed(chart))


def save_chart(chart: alt.TopLevelMixin, *paths: Path) -> None:
    """SVG where the name ends in .svg, and otherwise PNG."""
    svg = chart_svg(chart)
    for path in paths:
        save_bytes(path, svg.encode() if path.suffix == ".svg" else vl_convert.svg_to_png(svg, scale=1.5))


def save_bytes(path: Path, content: bytes) -> None:
    """The old file stays until the new one is whole."""
    try:
        replace_file(path, content)
    except OSError as error:
        raise OecplanError(f"Cannot write {path}: {error.strerror}. Mend that, and run the command again.") from error
