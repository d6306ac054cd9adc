"""A finished sweep: its points, their ranking and their table."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .points import Point


@dataclass(frozen=True)
class Sweep:
    keys: tuple[str, ...]  # those varied
    points: tuple[Point, ...]  # in the grid's order
    reused: int = 0  # points that came from the journal

    @property
    def failed(self) -> list[Point]:
        return [point for point in self.points if point.summary is None]

    def ranked(self) -> list[Point]:
        """The solved points, best first: by the share of services delivered, then by saving, then in grid order."""
        return sorted((point for point in self.points if point.summary), key=_merit, reverse=True)

    @property
    def best(self) -> Point | None:
        return next(iter(self.ranked()), None)

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `sweep.csv`, all with the same columns."""
        summaries = [_flat(point.summary or {"planner": point.planner}) for point in self.points]
        columns = dict.fromkeys(name for summary in sorted(summaries, key=len, reverse=True) for name in summary)
        return [
            point.settings | columns | summary | {"error": point.error}
            for point, summary in zip(self.points, summaries, strict=True)
        ]


def _merit(point: Point) -> tuple[Fraction, float]:
    """A share and not a count, as settings may differ in the services that they offer."""
    summary = point.summary
    assert summary is not None
    return Fraction(summary["delivered"], summary["services"] or 1), round(summary["saving_pct"], 9)


def _flat(summary: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in summary.items():
        flat |= {f"{name}.{part}": each for part, each in value.items()} if isinstance(value, dict) else {name: value}
    return flat
