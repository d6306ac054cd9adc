"""The plot of a sweep."""

import re

from oecplan.planner.sweep.result import Sweep
from oecplan.report.figures.charts import chart_svg
from oecplan.report.figures.sweep_chart import sweep_chart
from tests.support.sweeps import solved


def test_the_plot_keeps_text_as_text_and_limits_its_panels():
    names = ['<b>"it\'s"\x07', *(f"n{at}" for at in range(13))]
    points = [solved({"a": a, "b": b, "name": name}) for a in range(16) for b in range(15) for name in names]
    svg = chart_svg(sweep_chart(Sweep(("a", "b", "name"), tuple(points))))
    assert "The best 12 of 14 panels" in svg
    assert "&lt;b&gt;" in svg
    assert "<b>" not in svg


def test_whole_numbers_get_no_ticks_between_them():
    points = (solved({"satellites": 2}, delivered=9), solved({"satellites": 4}))
    svg = chart_svg(sweep_chart(Sweep(("satellites",), points), columns=["rejected"]))
    assert re.findall(r">([\d.]+)</text>", svg) == ["2", "3", "4", "0", "1"]
