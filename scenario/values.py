"""The kinds of value that a scenario's keys take."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from . import limits
from .angles import LATITUDE_LETTERS, LONGITUDE_LETTERS, read_angle_deg
from .names import clean_name


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _utc(value: object) -> datetime:
    """A time without an offset is taken as UTC, and a date as its midnight."""
    try:
        moment = datetime.fromisoformat(value.isoformat() if isinstance(value, date) else value)  # type: ignore[arg-type]
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("write a time such as 2026-04-27T00:00:00Z") from None
    if not 1900 <= moment.year <= 2200:
        raise ValueError("the year must be from 1900 to 2200")
    return moment


def _instant(value: object) -> datetime | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not 0 <= value <= limits.MAX_QUANTITY:
            raise ValueError("write a time such as 2026-04-27T20:00:00Z, or the seconds from the start, from 0 up")
        return float(value)
    return _utc(value)


def seconds_from(start: datetime, instant: datetime | float) -> float:
    return (instant - start).total_seconds() if isinstance(instant, datetime) else instant


def _path(value: object) -> Path:
    if isinstance(value, Path) or (isinstance(value, str) and value.strip() and "\0" not in value):
        return Path(value)
    raise ValueError("write a file name in quotes")


def _coordinate(letters: str, value: object) -> object:
    if not isinstance(value, str):
        return value
    try:
        angle_deg = read_angle_deg(value, letters)
    except ValueError as error:
        raise ValueError(f"that is an angle {error}") from None
    if angle_deg is None:
        raise ValueError(f'write degrees as a number, or in quotes as "33 09 00 {letters[1]}"')
    return angle_deg


def _paths(value: object) -> Path | list[Path]:
    if value == []:
        raise ValueError("name at least one file")
    return list(map(_path, value)) if isinstance(value, list) else _path(value)


def _listed(value: object) -> object:
    """One pattern may stand alone, and a number stands for its digits."""
    return [str(item) if type(item) is int else item for item in (value if isinstance(value, list) else [value])]


Name = Annotated[str, AfterValidator(clean_name)]
Patterns = Annotated[list[Name], BeforeValidator(_listed)]
Whole = Annotated[int, BeforeValidator(_whole)]
Moment = Annotated[datetime, BeforeValidator(_utc)]
Instant = Annotated[datetime | float, BeforeValidator(_instant)]  # a time, or seconds from the start
File = Annotated[Path, BeforeValidator(_path)]
Files = Annotated[Path | list[Path], BeforeValidator(_paths)]
Positive = Annotated[float, Field(ge=limits.MIN_QUANTITY, le=limits.MAX_QUANTITY)]
NonNegative = Annotated[float, Field(ge=0, le=limits.MAX_QUANTITY)]
Latitude = Annotated[float, Field(ge=-90, le=90), BeforeValidator(partial(_coordinate, LATITUDE_LETTERS))]
Longitude = Annotated[float, Field(ge=-180, le=360), BeforeValidator(partial(_coordinate, LONGITUDE_LETTERS))]
Decibels = Annotated[float, Field(ge=-200, le=200)]
Elevation = Annotated[float, Field(ge=-90, lt=90)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    def _one_of(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            raise ValueError(f"give {'only ' if given else ''}one of {', '.join(keys[:-1])} and {keys[-1]}")


def distinct(names: Iterable[str], what: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"{times} {what} are named {name!r}; give each a name of its own")
