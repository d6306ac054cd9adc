"""Percentages and times as people read them."""

import math
from datetime import UTC, timedelta

from ..scenario.mission import Horizon


def percent(value: float, decimals: int = 1) -> str:
    """Never rounds to 0% or 100% what is not."""
    least = 10.0**-decimals
    if 1e-9 < value < 100 - 1e-9:
        value = min(max(value, least), 100 - least)
    return f"{value:.{decimals}f}%"


def exact_utc(horizon: Horizon, seconds: float) -> str:
    """As in 2026-01-01 00:01:40.250."""
    moment = horizon.start.astimezone(UTC) + timedelta(milliseconds=round(seconds * 1000))
    return moment.replace(tzinfo=None).isoformat(" ", "milliseconds")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def bound_percent(value: float) -> str:
    """Rounded up, so that it stays a bound."""
    return f"{math.ceil(value * 100 - 1e-6) / 100:.2f}%"
