"""Contact plans in HDTN's JSON."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..limits import MAX_QUANTITY
from ..names import quoted
from .entries import MAX_NODE, ContactPlan, Entry

BITS_PER_MB = 1_000_000
# A contact that starts within these years is dated. As a count from the plan's start, it would be decades away.
_FIRST_UNIX_S, _LAST_UNIX_S = (datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in (2000, 2200))
_FOR_EVER_S = 2**64 - 1  # the latest end that HDTN can hold
_OPENING = re.compile(r"\s*(\{|\[\s*[{\]])")


def is_json(text: str) -> bool:
    """Also true for a plan with something above it, so that the error can name that line."""
    return bool(_OPENING.match(text) or re.search(r'"contacts"\s*:\s*\[', text))


def read_hdtn(path: Path, text: str, start: datetime | None) -> ContactPlan:
    try:
        document = json.loads(text.replace("\xa0", " "))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Check the commas and quotation marks there."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: a number is too long, or brackets nest too deeply. Check the path.") from None
    records = _folded(document).get("contacts")
    if not isinstance(records, list):
        raise InputError(f'{path}: this JSON is not an HDTN contact plan, which has the form {{"contacts": [...]}}.')
    remarks: dict[str, list[str]] = defaultdict(list)
    entries = []
    for number, record in enumerate(records, 1):
        try:
            entries.append(_entry(_folded(record), f"record {number}", remarks))
        except ValueError as error:
            raise InputError(f"{path}, record {number}: {error}.") from None
    if (first_unix_s := _first_unix_s(entries)) is not None:
        start = start or datetime.fromtimestamp(first_unix_s, UTC)
        entries = [_counted_from(start, each) for each in entries]
    return ContactPlan(entries, start, remarks)


def _first_unix_s(entries: list[Entry]) -> float | None:
    """The earliest date, if the plan is in Unix time. HDTN is told so by a flag, and the file does not say.

    A link that is always up runs from 0 to the far future either way, so it counts for neither reading.
    """
    lasting = [each for each in entries if each.carries_data]
    dates_s = [each.start_s for each in lasting if _FIRST_UNIX_S <= each.start_s < _LAST_UNIX_S]
    relative = sum(each.end_s < _FIRST_UNIX_S for each in lasting)
    return min(dates_s) if len(dates_s) > relative else None


def _counted_from(start: datetime, entry: Entry) -> Entry:
    origin_s = start.timestamp()
    return entry._replace(start_s=round(entry.start_s - origin_s, 6), end_s=round(entry.end_s - origin_s, 6))


def _folded(value: object) -> dict[str, Any]:
    return {key.strip().lower(): item for key, item in value.items()} if isinstance(value, dict) else {}


def _entry(record: dict[str, Any], place: str, remarks: dict[str, list[str]]) -> Entry:
    source, target = _node(record, "source"), _node(record, "dest")
    try:
        start_s, end_s = float(_number(record, "startTime")), float(_number(record, "endTime", _FOR_EVER_S))
    except ValueError as error:
        raise ValueError(f"{error}. Times are in seconds, from the plan's start or in Unix time") from None
    if "rate" in record and "ratebitspersec" not in record:  # the older key, in Mbps
        bits_per_s = _number(record, "rate") * BITS_PER_MB
    else:
        # HDTN takes a missing rate as unlimited, but a misspelt key must not open a link that wide.
        bits_per_s = _number(record, "rateBitsPerSec", MAX_QUANTITY * BITS_PER_MB)
    if 0 < bits_per_s < 1:
        raise ValueError("the rate is below one bit a second; raise it, or write 0 for no limit")
    if record.get("owlt") not in (None, "") and _number(record, "owlt") > 1:
        remarks["took light times above 1 s as 0"].append(place)
    return Entry(source, target, start_s, end_s, bits_per_s / BITS_PER_MB or math.inf, place)


def _node(record: dict[str, Any], key: str) -> int:
    if (value := _number(record, key, MAX_NODE)) % 1:
        raise ValueError(f"{key} is {value}, but must be a whole number")
    return int(value)


def _number(record: dict[str, Any], key: str, high: float = MAX_QUANTITY) -> float:
    if key.lower() not in record:
        raise ValueError(
            f"{key} is missing; a contact has source, dest, startTime, endTime and rateBitsPerSec (0 for no limit)"
        )
    value = stated = record[key.lower()]
    if isinstance(value, str):  # HDTN reads quoted numbers too
        with suppress(ValueError):
            value = int(value) if value.strip().isdigit() else float(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= high:
        raise ValueError(f"{key} is {quoted(stated)}, but must be a number from 0 to {high:.3g}")
    return value


def hdtn_text(entries: Sequence[Entry], comments: Sequence[str]) -> str:
    """Times must be whole seconds, and rates whole bits a second or infinite."""
    records = (
        {
            "contact": number,
            "source": each.source,
            "dest": each.target,
            "startTime": round(each.start_s),
            "endTime": round(each.end_s),
            "rateBitsPerSec": 0 if math.isinf(each.rate_mbps) else round(each.rate_mbps * BITS_PER_MB),
            "owlt": 0,
        }
        for number, each in enumerate(entries)
    )
    notes, rows = (",\n    ".join(json.dumps(item) for item in items) for items in (comments, records))
    return f'{{\n  "comment": [\n    {notes}\n  ],\n  "contacts": [\n    {rows}\n  ]\n}}\n'
