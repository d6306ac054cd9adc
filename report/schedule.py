"""What one satellite or one station does in a timeline, in order of time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from ..core.disk import replace_file
from ..core.errors import InputError, OecplanError
from ..graph.passes import SLIVER_S, name_passes
from ..graph.result import Result
from ..scenario.mission import Horizon
from ..scenario.names import nearest, quoted
from ..scenario.tables.csv_text import table_text
from .folder.replacing import FILE_NAMES, read_summary
from .times import iso_utc

__all__ = ["Activity", "as_records", "schedule", "schedule_text", "write_schedule"]

Kind = Literal["transmit", "downlink", "receive", "process"]
Data = Literal["raw", "partial", "processed"]


@dataclass(frozen=True)
class Activity:
    """One step of one route. The fields are the columns of the CSV."""

    start_utc: datetime
    end_utc: datetime
    start_s: float
    end_s: float
    action: Kind
    peer: str | None  # the satellite or station at the other end
    core: int | None
    route: int
    count: int
    data: Data  # before this step
    size_mb: float  # of the route's services together, in this row's time
    product: str | None = None
    stage: str | None = None  # the one that this step does, or else the last that is done; None if it has no name
    # Of a downlink: the booking that it lies in, as that row of passes.csv has it. Many steps may share one.
    booking: int | None = None
    antenna: int | None = None
    booking_start_utc: datetime | None = None
    booking_end_utc: datetime | None = None
    booking_start_s: float | None = None
    booking_end_s: float | None = None


def schedule(result: Result, *, satellite: str | None = None, station: str | None = None) -> list[Activity]:
    """The activities of the satellite, or of the station, of that name.

    On a periodic horizon they fold into one lap, and one that crosses the lap's end is cut there.

    Args:
        result: A plan that is a timeline.
        satellite: The name of a satellite.
        station: The name of a station. Give exactly one of the two.
    """
    if (satellite is None) == (station is None):
        raise InputError("A schedule is of one satellite or one station. Name exactly one of them.")
    if not result.plan.is_timeline:
        raise InputError("This plan is by cycles, so it has no times. Plan its scenario again with --timeline.")
    mission, groups = result.mission, result.mission.groups
    satellites, stations = [each.name for each in mission.satellites], [each.name for each in mission.stations]
    own_node = None if satellite is None else _find(satellite, satellites, "satellite")
    own_station = None if station is None else _find(station, stations, "station")
    bookings = _booking_columns(result)
    activities = []
    for number, route in enumerate(result.plan.flown_routes):
        names, _, sizes_mb = groups.pipeline(route.group)
        done = 0
        for (_, action, node, to), timing in zip(route.steps, route.times, strict=True):
            down = timing.station
            if node == own_node or to == own_node or (down is not None and down == own_station):
                kind: Kind = action if node == own_node else "receive"
                peer = satellites[node] if kind == "receive" else satellites[to] if down is None else stations[down]
                data: Data = "raw" if done == 0 else "partial" if done < len(names) else "processed"
                size_mb = route.count * sizes_mb[done]
                latest = done if action == "process" else done - 1
                for start_s, end_s, share in _folded(float(timing.start_s), float(timing.end_s), mission.horizon):
                    activities.append(
                        Activity(
                            start_utc=mission.horizon.moment_at(start_s),
                            end_utc=mission.horizon.moment_at(end_s),
                            start_s=start_s,
                            end_s=end_s,
                            action=kind,
                            peer=None if kind == "process" else peer,
                            core=None if timing.core is None else int(timing.core),
                            route=number,
                            count=int(route.count),
                            data=data,
                            size_mb=size_mb * share,
                            product=groups.product[route.group] or None,
                            stage=names[latest] if latest >= 0 and groups.stages[route.group] else None,
                            **(bookings[number] if action == "downlink" else {}),
                        )
                    )
            if action == "process":
                done += 1
    return sorted(activities, key=lambda each: (each.start_s, each.end_s))


def _booking_columns(result: Result) -> list[dict[str, Any]]:
    """By route: those of its downlink."""
    if result.booking_of_route is None:
        return [{}] * len(result.plan.routes)
    columns = [
        {
            "booking": number,
            "antenna": each.antenna,
            "booking_start_utc": each.start_utc,
            "booking_end_utc": each.end_utc,
            "booking_start_s": each.start_s,
            "booking_end_s": each.end_s,
        }
        for number, each in enumerate(name_passes(result.mission, result.passes))
    ]
    return [columns[number] for number in result.booking_of_route.tolist()]


def _find(name: str, names: list[str], kind: str) -> int:
    if name in names:
        return names.index(name)
    hint = f" Did you mean {close}?" if (close := nearest(name, names)) else ""
    listed = ", ".join(names[:30]) + (f" and {len(names) - 30} more" if names[30:] else "")
    raise InputError(f"The plan has no {kind} {quoted(name)}.{hint} It has: {listed or 'none'}.")


def _folded(start_s: float, end_s: float, horizon: Horizon) -> Iterator[tuple[float, float, float]]:
    """The pieces of a period inside the horizon, each with its share of the whole."""
    if not horizon.periodic:
        yield start_s, end_s, 1.0
        return
    lap_s = float(horizon.duration_s)
    shift_s = (start_s + SLIVER_S) // lap_s * lap_s
    whole_s, left = end_s - start_s, 1.0
    start_s, end_s = max(start_s - shift_s, 0.0), max(end_s - shift_s, 0.0)
    while end_s > lap_s + SLIVER_S:
        share = (lap_s - start_s) / whole_s
        yield start_s, lap_s, share
        start_s, end_s, left = 0.0, end_s - lap_s, left - share
    yield start_s, min(end_s, lap_s), left


def as_records(activities: Sequence[Activity]) -> list[dict[str, Any]]:
    """JSON data, with the times as ISO 8601 text."""
    return [
        {name: iso_utc(value) if isinstance(value, datetime) else value for name, value in vars(each).items()}
        for each in activities
    ]


def schedule_text(activities: Sequence[Activity]) -> str:
    return table_text(
        [field.name for field in fields(Activity)], (record.values() for record in as_records(activities))
    )


def write_schedule(activities: Sequence[Activity], path: Path | str) -> None:
    """Write the CSV. An earlier file stays until the new one is whole."""
    path = Path(path)
    if path.suffix.lower() != ".csv":
        raise InputError(f"A schedule is written as CSV, but {path} does not end in .csv. Choose another --out.")
    if path.name.lower() in FILE_NAMES and read_summary(path.parent) is not None:
        raise InputError(f"{path} belongs to the plan in that folder. Choose another --out.")
    try:
        replace_file(path, schedule_text(activities).encode())
    except OSError as error:
        bad_path = isinstance(error, PermissionError | IsADirectoryError | NotADirectoryError | FileExistsError)
        kind = InputError if bad_path else OecplanError
        raise kind(f"Cannot write {path}: {error.strerror}. Choose another --out.") from error
