"""Dates as the CCSDS orbit messages write them."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from .names import quoted

_EPOCH = re.compile(r"(?P<minute>.{,40}?:[0-9]{2}):(?P<second>(?:[0-5][0-9]|60)(?:[.,][0-9]*)?)\s*(?P<zone>.*)")
_MINUTE = re.compile(
    r"(?P<year>[0-9]{4})[-/](?:(?P<month>[0-9]{2})[-/](?P<day>[0-9]{2})|(?P<ordinal>[0-9]{3}))(?:T|\s+)"
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2}) (?:Z|UTC|(?P<offset>[+-][0-9]{2}(?::?[0-9]{2})?))?"
)


def read_epoch(key: str, text: str) -> tuple[datetime, float]:
    """The minute and its seconds, which reach 60 in a leap second. Raises ValueError, which names `key`.

    Seconds are required: a spreadsheet that drops them moves a satellite by up to 450 km.
    """
    found = _EPOCH.fullmatch(text.upper())
    if found and (minute := _minute(f"{found['minute']} {found['zone']}")):
        return minute, float(found["second"].replace(",", "."))
    raise ValueError(f"{key} is {quoted(text)}; write a date from 1957 on, with seconds, as in 2026-04-27T09:25:55.104")


@lru_cache(maxsize=2**15)  # the ephemerides of a fleet share their minutes
def _minute(text: str) -> datetime | None:
    if not (found := _MINUTE.fullmatch(text)):
        return None
    date = f"{found['month']}-{found['day']}" if found["month"] else "01-01"
    clock = f"{found['hour']:0>2}:{found['minute']}{found['offset'] or 'Z'}"
    try:
        minute = datetime.fromisoformat(f"{found['year']}-{date}T{clock}")
        minute += timedelta(int(found["ordinal"] or 1) - 1)
    except (ValueError, OverflowError):
        return None
    return minute.astimezone(UTC) if 1957 <= minute.year == int(found["year"]) < 3000 else None
