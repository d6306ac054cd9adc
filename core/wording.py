"""Percentages and counts as people read them."""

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
