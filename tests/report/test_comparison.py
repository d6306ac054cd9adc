"""Plans side by side."""

from oecplan.report.comparison import compare_results
from tests.support.results import PASS, planned


def test_only_the_settings_that_differ_are_compared():
    rows = compare_results([planned([PASS], [(0, 0, 3, 0)], alpha=alpha) for alpha in (2.0, 3.0)])
    assert [(row["settings"], row["processed_in_orbit"]) for row in rows] == [
        ({"satellite.alpha": 2}, 2),
        ({"satellite.alpha": 3}, 3),
    ]
