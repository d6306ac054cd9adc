"""A finished sweep: its points, their ranking and their table."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...graph.figures import OBJECTIVE_KEYS
from .points import Point


@dataclass(frozen=True)
class Sweep:
    keys: tuple[str, ...]  # those varied
    points: tuple[Point, ...]  # in the grid's order
    reused: int = 0  # points that came from the journal

    @property
    def failed(self) -> list[Point]:
        return [point for point in self.points if point.summary is None]

    @property
    def objectives(self) -> list[str]:
        """Those of the solved points, in the grid's order."""
        return list(dict.fromkeys(point.summary["objective"] for point in self.points if point.summary))

    @property
    def ranked_by(self) -> str:
        """The points' objective. If they have several it is the saving, which every objective serves next."""
        return self.objectives[0] if len(self.objectives) == 1 else "saving"

    def ranked(self) -> list[Point]:
        """The solved points, best first: by the share of value delivered, then by `ranked_by`, then in grid order."""
        objective, solved = self.ranked_by, [point for point in self.points if point.summary]
        return sorted(solved, key=lambda point: (_share(point), merit(point, objective)), reverse=True)

    @property
    def best(self) -> Point | None:
        return next(iter(self.ranked()), None)

    def figures(self) -> dict[str, dict[Point, float]]:
        """By column of `sweep.csv` that holds any: the figure of each point that has one."""
        figures: dict[str, dict[Point, float]] = {}
        for point in self.points:
            for column, value in _flat(point.summary or {}).items():
                if isinstance(value, int | float) and not isinstance(value, bool):
                    figures.setdefault(column, {})[point] = value
        return figures

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `sweep.csv`, all with the same columns."""
        summaries = [_flat(point.summary or {"planner": point.planner}) for point in self.points]
        columns = dict.fromkeys(name for summary in sorted(summaries, key=len, reverse=True) for name in summary)
        return [
            point.settings | columns | summary | point.settings | {"error": point.error}  # `objective` is in both
            for point, summary in zip(self.points, summaries, strict=True)
        ]


def merit(point: Point, objective: str) -> float:
    """Of a solved point: the higher, the better. It is rounded, so that the noise of sums breaks no tie."""
    assert point.summary is not None
    figure = point.summary[OBJECTIVE_KEYS[objective]]
    if figure is None:
        return -math.inf
    return float(round(figure, 9)) if objective == "saving" else -float(f"{figure:.10g}")


def _share(point: Point) -> Fraction:
    """A share and not a sum, as settings may differ in the value that they offer."""
    assert point.summary is not None
    delivered, offered = (Fraction(str(point.summary[key])) for key in ("delivered_value", "offered_value"))
    return delivered / (offered or 1)


def _flat(summary: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in summary.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{part}": each for part, each in _flat(value).items()}
        else:
            flat[name] = value
    return flat
