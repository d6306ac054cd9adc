"""Timelines from the planners. `solve` has run the verifier on each."""

from oecplan.graph.build import build_graph
from oecplan.graph.result import Result
from oecplan.planner.solve import solve


def fly(mission, planner="optimal", **options):
    return Result(mission, solve(build_graph(mission), planner, timeline_of=mission, **options))


def standing(result):
    """The higher is the better."""
    summary = result.summary()
    sign = 1 if summary["objective"] == "saving" else -1
    return summary["delivered_value"], round(sign * (summary["objective_value"] or 0.0), 6)
