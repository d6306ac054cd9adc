"""Dates with a time of day, as pass predictors and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = [
    re.compile(pattern + r"(?![0-9])", re.IGNORECASE)
    for pattern in (
        r"(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})",
        r"(?P<year>[0-9]{4})[-/:](?P<day_of_year>[0-9]{3})",
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})(?=T)",
        r"(?P<year>[0-9]{4})[- ](?P<month>[a-z]{3,9})[- ](?P<day>[0-9]{1,2})",
        r"(?P<day>[0-9]{1,2})[- ](?P<month>[a-z]{3,9})[- ](?P<year>[0-9]{4})",
        r"(?P<month>[a-z]{3,9}) (?P<day>[0-9]{1,2}),? (?P<year>[0-9]{4})",
        r"(?P<day>[0-9]{1,2})\.(?P<month>[0-9]{1,2})\.(?P<year>[0-9]{4})",
    )
]
_TIME = re.compile(
    r"(?:[T:/_]|,? )(?P<hour>[0-9]{1,2}):?(?P<minute>[0-5][0-9])(?::?(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:Z|UTCG?|GMT)?"
    r" ?(?:(?P<sign>[+-])(?P<hours>[01]?[0-9])(?::?(?P<minutes>[0-5][0-9]))?)?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"20[0-9]{2}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?Z?")  # quick to read
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)
_EITHER_ORDER = re.compile(r"([0-9]{1,2})[-/]([0-9]{1,2})[-/]([0-9]{4})")
_SHORT_YEAR = re.compile(r"[0-9]{1,2}[-/.]([0-9]{1,2}|[A-Za-z]{3})[-/.][0-9]{2}\b")
EXAMPLE = "2026-04-27T06:00:00Z"


def read_instant(text: str) -> datetime | None:
    """In UTC, unless the text has an offset. None if it begins with no date.

    Raises ValueError, with a clause that follows the text, if it is faulty or could be read in two ways.
    """
    if _PLAIN.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text).replace(tzinfo=UTC)
    text = _WEEKDAY.sub("", " ".join(text.split()))
    if found := _EITHER_ORDER.match(text):
        month, day = sorted(map(int, found.group(1, 2)))
        if month < day <= len(_MONTHS):
            raise ValueError(f"whose day and month could be in either order; write it as {EXAMPLE}")
        text = f"{found[3]}-{month}-{day}{text[found.end() :]}"
    date = next((found for pattern in _DATES if (found := pattern.match(text))), None)
    if date is None:
        if _SHORT_YEAR.match(text):
            raise ValueError(f"whose year could come first or last; write it as {EXAMPLE}")
        return None
    with suppress(ValueError):
        return _midnight(date.groupdict()) + _since_midnight(text[date.end() :])
    raise ValueError(f"which is not a time in UTC from 1900 to 2200; write one such as {EXAMPLE}")


def _midnight(date: dict[str, str]) -> datetime:
    year = int(date["year"])
    if not 1900 <= year <= 2200:
        raise ValueError
    if "day_of_year" in date:
        midnight = datetime(year, 1, 1, tzinfo=UTC) + timedelta(int(date["day_of_year"]) - 1)
        if midnight.year != year:
            raise ValueError
        return midnight
    month = int(date["month"]) if date["month"].isdigit() else _MONTHS.index(date["month"][:3].lower()) + 1
    return datetime(year, month, int(date["day"]), tzinfo=UTC)


def _since_midnight(text: str) -> timedelta:
    if not text:  # a spreadsheet may leave out midnight
        return timedelta()
    time = _TIME.fullmatch(text)
    if time is None:
        raise ValueError
    hour = int(time["hour"])
    if time["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if time["half"].lower() == "p" else 0)
    since = timedelta(hours=hour, minutes=int(time["minute"]), seconds=float((time["second"] or "0").replace(",", ".")))
    if since > timedelta(days=1):
        raise ValueError
    offset = timedelta(hours=int(time["hours"] or 0), minutes=int(time["minutes"] or 0))
    return since + offset if time["sign"] == "-" else since - offset
