"""Figures that stand in one column of a table, and so share a unit and their decimals."""

from collections.abc import Sequence

from ..core.wording import amount, change_percent, percent

MISSING = "-"


def figure_column(objective: str, values: Sequence[float | None]) -> list[str]:
    """Figures of one objective."""
    if objective == "saving":
        return [MISSING if value is None else percent(value, 2) for value in values]
    if objective == "latency":
        return duration_column(values)
    return amount_column(values, " kg" if objective == "carbon" else "")


def change_column(values_pct: Sequence[float | None]) -> list[str]:
    return [MISSING if value is None else change_percent(value) for value in values_pct]


def duration_column(values_s: Sequence[float | None]) -> list[str]:
    if _largest(values_s) < 120:
        return amount_column(values_s, " s")
    return amount_column([None if value is None else value / 60 for value in values_s], " min")


def amount_column(values: Sequence[float | None], unit: str = "") -> list[str]:
    """With the decimals that suit the largest."""
    decimals = len(amount(_largest(values)).partition(".")[2])
    return [MISSING if value is None else f"{value:,.{decimals}f}{unit}" for value in values]


def _largest(values: Sequence[float | None]) -> float:
    return max(filter(None, values), default=0.0)
