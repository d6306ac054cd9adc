"""How a result shows itself: a few lines in a terminal, and tables in Jupyter."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..cli.messages import printable

if TYPE_CHECKING:
    import altair as alt

Line = tuple[str, str]  # a label, and what stands beside it
MOST_ROWS = 5
_ROW = '<tr><th style="text-align: left">{}</th><td style="text-align: left">{}</td></tr>'


class Card(NamedTuple):
    title: str
    lines: Sequence[Line]
    table: pd.DataFrame | None = None  # of at most MOST_ROWS rows

    def text(self) -> str:
        width = max((len(label) for label, _ in self.lines), default=0) + 2
        parts = [self.title, *(label.ljust(width) + value for label, value in self.lines)]
        if self.table is not None:
            parts.append(self.table.to_string(index=False, na_rep="-"))
        return printable("\n".join(parts))

    def html(self) -> str:
        rows = "".join(_ROW.format(escape(label), escape(value)) for label, value in self.lines)
        table = "" if self.table is None else self.table.to_html(index=False, na_rep="-", border=0)
        body = f"<p><strong>{escape(self.title)}</strong></p><table>{rows}</table>{table}"
        # MathJax would read the text between two dollar signs in a name as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{printable(body)}</div>'


class Shown:
    """For a class that has a `_card`."""

    def _card(self) -> Card:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()


def styled(chart: Any) -> "alt.TopLevelMixin":
    """With the look of the saved charts."""
    from ..report.figures.charts import THEME

    configured: alt.TopLevelMixin = chart.configure(**THEME)
    return configured
