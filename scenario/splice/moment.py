"""The time at which a new plan takes over."""

import math
import re
from datetime import datetime, time, timedelta

from pydantic import TypeAdapter, ValidationError

from ...core.errors import InputError
from ..mission import Horizon
from ..names import quoted
from ..values import Instant, seconds_from

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")


def parse_moment_s(at: str | float | datetime, horizon: Horizon) -> float:
    """Seconds from the start, for such seconds, a date and time, or the first moment with a time of day in UTC."""
    try:
        if isinstance(at, str) and _CLOCK.fullmatch(at.strip()):
            clock = time.fromisoformat(at.strip().zfill(3 * at.count(":") + 2))
            since = datetime.combine(horizon.start.date(), clock, horizon.start.tzinfo) - horizon.start
            return (since % timedelta(days=1)).total_seconds()
        return seconds_from(horizon.start, TypeAdapter(Instant).validate_python(_as_number(at)))
    except (ValueError, ValidationError):
        raise InputError(
            f"--at is {quoted(at)}. Give a time such as {moment_text(horizon, horizon.cycle_s)}, a time of day in UTC "
            "such as 09:00, or the seconds from the start."
        ) from None


def _as_number(at: str | float | datetime) -> str | float | datetime:
    try:
        return float(at) if isinstance(at, str) else at
    except ValueError:
        return at


def round_moment_s(at_s: float, cycle_s: float, *, timeline: bool) -> float:
    """A plan by cycles can only take over as a cycle starts. A timeline counts in microseconds."""
    cycle_start_s = math.ceil((at_s - 1e-6) / cycle_s) * float(cycle_s)
    return round(at_s, 6) if timeline and cycle_start_s - at_s > 1e-6 else cycle_start_s + 0.0


def moment_text(horizon: Horizon, time_s: float) -> str:
    return horizon.moment_at(time_s).isoformat().replace("+00:00", "Z")
