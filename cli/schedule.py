"""`oecplan schedule`"""

import json
import sys
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.errors import InputError
from .console import out
from .messages import printable, say
from .progress import show_progress

if TYPE_CHECKING:
    from ..report.schedule import Activity

_VERBS = {"transmit": "send to", "downlink": "downlink to", "receive": "receive from"}


def schedule(
    source: Annotated[
        str, typer.Argument(metavar="PLAN_OR_DIR", help="A plan's id, the start of one, latest, or a plan folder.")
    ],
    satellite: Annotated[
        str | None, typer.Option(metavar="NAME", help="List what this satellite sends, receives and processes.")
    ] = None,
    station: Annotated[str | None, typer.Option(metavar="NAME", help="List what this station receives.")] = None,
    path: Annotated[Path | None, typer.Option("--out", metavar="FILE.csv", help="Write the schedule here.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list with an object for each row.")] = False,
) -> None:
    """List a satellite's or a station's timeline in UTC."""
    if (satellite is None) == (station is None):
        raise InputError("Give exactly one of --satellite NAME and --station NAME.")
    if (path is not None) + as_csv + as_json > 1:
        raise InputError("Give at most one of --out, --csv and --json.")

    from ..core.wording import counted
    from ..report import schedule as schedules
    from ..report.source import open_result

    with show_progress() as progress:
        activities = schedules.schedule(open_result(source, progress), satellite=satellite, station=station)
    name, rows = satellite or station, counted(len(activities), "row")
    if path is not None:
        schedules.write_schedule(activities, path.expanduser())
        say(f"Wrote the schedule of {name} to {path} ({rows})")
    elif as_json:
        print(json.dumps(schedules.as_records(activities), indent=2))
    elif as_csv:
        text = schedules.schedule_text(activities)
        sys.stdout.write(printable(text) if sys.stdout.isatty() else text)
    elif activities:
        _print_days(f"Schedule of {name}", activities)
        bookings = len({each.booking for each in activities} - {None})
        say(f"{rows} and {counted(bookings, 'booking')}" if bookings else rows)
    else:
        say(f"{name} has nothing to do in this plan.")


def _print_days(title: str, activities: Sequence["Activity"]) -> None:
    """Plain lines, as a Rich table is too slow for the thousands of rows that a day can have."""
    header = ["Start", "End", "Route", "Images", "Mb", "Data", "Activity"]
    timed = [*_booking_lines(activities), *((each.start_utc, _cells(each)) for each in activities)]
    lines = [(_rounded(start).date(), cells) for start, cells in sorted(timed, key=itemgetter(0))]
    widths = [max(map(len, column)) for column in zip(header, *(cells for _, cells in lines), strict=True)]

    def line(cells: list[str]) -> str:
        aligned = (f"{cell:{side}{width}}" for cell, side, width in zip(cells, "<<>>><<", widths, strict=True))
        return printable("  ".join(aligned).rstrip())

    for number, (day, members) in enumerate(groupby(lines, lambda each: each[0])):
        out.print(printable("\n" * bool(number) + f"{title} on {day}, in UTC"), style="bold")
        out.print(line(header), style="dim", soft_wrap=True)
        print("\n".join(line(cells) for _, cells in members), flush=True)


def _booking_lines(activities: Sequence["Activity"]) -> Iterator[tuple[datetime, list[str]]]:
    """The start and the cells of each booking."""
    for each in {each.booking: each for each in activities}.values():
        if each.booking_start_utc and each.booking_end_utc:
            peer = f"{'at' if each.action == 'downlink' else 'for'} {each.peer}"
            antenna = "" if each.antenna is None else f", antenna {each.antenna}"
            times = _times(each.booking_start_utc, each.booking_end_utc)
            yield each.booking_start_utc, [*times, "", "", "", "", f"booking {each.booking} {peer}{antenna}"]


def _times(start_utc: datetime, end_utc: datetime) -> tuple[str, str]:
    start, end = _rounded(start_utc), _rounded(end_utc)
    days = (end.date() - start.date()).days
    return start.time().isoformat("milliseconds"), end.time().isoformat("milliseconds") + (f"+{days}d" if days else "")


def _cells(each: "Activity") -> list[str]:
    return [
        *_times(each.start_utc, each.end_utc),
        str(each.route),
        f"{each.count:,}",
        f"{round(each.size_mb, 1):,.10g}" if each.size_mb >= 0.05 or not each.stage else f"{each.size_mb:.1g}",
        f"{each.data} {each.product}" if each.product else each.data,
        _activity(each),
    ]


def _activity(each: "Activity") -> str:
    if each.action == "process":
        return f"{each.stage or 'process'} on core {each.core}"
    return f"{_VERBS[each.action]} {each.peer}"


def _rounded(moment: datetime) -> datetime:
    """`isoformat` cuts off what it does not show."""
    return moment + timedelta(microseconds=500)
