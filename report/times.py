"""Times as people read them."""

from datetime import UTC, datetime, timedelta

from ..scenario.mission import Horizon


def exact_utc(horizon: Horizon, seconds: float) -> str:
    """As in 2026-01-01 00:01:40.250."""
    moment = horizon.start.astimezone(UTC) + timedelta(milliseconds=round(seconds * 1000))
    return moment.replace(tzinfo=None).isoformat(" ", "milliseconds")


def iso_utc(moment: datetime) -> str:
    """As in 2026-01-01T00:01:40.250000Z."""
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")
