"""Percentages, counts and the objectives' figures as people read them."""

import math


def percent(value: float, decimals: int = 1) -> str:
    """Never rounds to 0% or 100% what is not."""
    least = 10.0**-decimals
    if 1e-9 < value < 100 - 1e-9:
        value = min(max(value, least), 100 - least)
    return f"{value:.{decimals}f}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def bound_percent(value: float) -> str:
    """Rounded up, so that it stays a bound."""
    return f"{math.ceil(value * 100 - 1e-6) / 100:.2f}%"


def amount(value: float, *, down: bool = False) -> str:
    """With at least four digits that count, and at most two decimals from 10 up. `down` keeps a lower bound one."""
    decimals = 2 if value == 0 else min(max(3 - math.floor(math.log10(abs(value))), 2), 12)
    if down:
        value = math.floor(value * 10**decimals + 1e-6) / 10**decimals
    return f"{value:,.{decimals}f}"


def figure_text(objective: str, value: float, *, bound: bool = False) -> str:
    """An objective's figure with its unit. A `bound` is rounded so that it stays one."""
    if objective == "saving":
        return bound_percent(value) if bound else percent(value, 2)
    if objective == "latency" and value >= 120:
        return f"{amount(value / 60, down=bound)} min"
    return amount(value, down=bound) + {"latency": " s", "cost": "", "carbon": " kg"}[objective]
