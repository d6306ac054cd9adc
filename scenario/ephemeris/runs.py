"""What a segment of an OEM means: runs of states, within each of which positions may be interpolated."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.progress import Progress
from ..epochs import read_epoch
from ..geometry.earth import MU_KM3_S2
from ..names import nearest, quoted
from .clocks import to_tai_s, utc_text
from .frames import frame_name
from .oem import Segment

_REQUIRED = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_TIMES = ("START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "REF_FRAME_EPOCH")
_KEYWORDS = (*_REQUIRED, *_TIMES, "OBJECT_NAME", "OBJECT_ID", "INTERPOLATION", "INTERPOLATION_DEGREE")
_WIDEST_STEP_RAD = math.tau / 6  # of an orbit; interpolation is then good to about 200 m in low orbit
_RADII_KM = (6000, 2_000_000)  # from a little inside the Earth to beyond its pull
_FASTEST_KM_S = 100


@dataclass(frozen=True, eq=False)
class Run:
    """Two states or more, with no gap and no repeated epoch. Times are in TAI."""

    segment: Segment
    frame: str
    frame_epoch_s: float | None
    created_s: float
    first_s: float  # of the span that may be used
    last_s: float
    lines: Ints
    times_s: Floats
    states: Floats  # (2, times, 3): km and km/s, in the frame


def read_runs(segment: Segment, progress: Progress) -> list[Run]:
    """There are none in a segment with one state, or with no useable time."""
    if segment.faults:
        raise segment.faults[0]
    try:
        frame, moments_s = _read_metadata(segment, progress)
    except ValueError as error:
        raise segment.error(str(error)) from None
    if len(segment.rows) < 2:
        _read_rows(segment)
        return []
    lines = np.array([line for line, _ in segment.rows])
    times_s, states = _read_rows(segment)
    _check_sizes(segment, lines, states)
    if times_s[-1] + np.diff(times_s).max() < moments_s.get("STOP_TIME", -math.inf):
        progress.warn(
            f"{segment.place}: the states end at {utc_text(times_s[-1])}, before STOP_TIME. "
            "If the file was cut short, fetch it again."
        )
    runs = []
    for begin, end in pairwise([0, *_breaks(segment, lines, times_s, states), len(times_s)]):
        first_s = max(times_s[begin], moments_s.get("USEABLE_START_TIME", -math.inf))
        last_s = min(times_s[end - 1], moments_s.get("USEABLE_STOP_TIME", math.inf))
        if first_s < last_s:
            rows = lines[begin:end], times_s[begin:end], states[:, begin:end]
            runs.append(
                Run(segment, frame, moments_s.get("REF_FRAME_EPOCH"), _created_s(segment), first_s, last_s, *rows)
            )
    return runs


def _read_metadata(segment: Segment, progress: Progress) -> tuple[str, dict[str, float]]:
    """The frame, and the times that are given."""
    keywords = segment.keywords
    for key in keywords:
        if key not in _KEYWORDS:
            hint = f" Did you mean {close}?" if (close := nearest(key, _KEYWORDS)) else ""
            progress.warn(f"{segment.place}: {quoted(key)} is not a keyword of an OEM, and is not used.{hint}")
    if missing := [key for key in _REQUIRED if not keywords.get(key)]:
        raise ValueError(f"there is no value for {', '.join(missing)}. Fill it in, or export the ephemeris again")
    if keywords["CENTER_NAME"].upper() != "EARTH":
        raise ValueError(f"CENTER_NAME is {quoted(keywords['CENTER_NAME'])}. Export the ephemeris with EARTH as centre")
    given = [key for key in _TIMES if keywords.get(key)]
    times_s = to_tai_s(keywords["TIME_SYSTEM"], [read_epoch(key, keywords[key]) for key in given])
    moments_s = dict(zip(given, times_s.tolist(), strict=True))
    if moments_s.get("USEABLE_START_TIME", -math.inf) > moments_s.get("USEABLE_STOP_TIME", math.inf):
        raise ValueError("USEABLE_STOP_TIME is before USEABLE_START_TIME. Correct them")
    return frame_name(keywords["REF_FRAME"]), moments_s


def _created_s(segment: Segment) -> float:
    """It only settles overlaps, so a message may do without."""
    with suppress(ValueError):
        return float(to_tai_s("UTC", [read_epoch("CREATION_DATE", segment.created)])[0])
    return -math.inf


def _read_rows(segment: Segment) -> tuple[Floats, Floats]:
    epochs, numbers = [], []
    for line, text in segment.rows:
        cells = text.split()
        if cells[1:] and ":" in cells[1]:  # a space in place of the T
            cells[:2] = [f"{cells[0]}T{cells[1]}"]
        try:
            if len(cells) not in (7, 10):
                raise ValueError(
                    f"{quoted(text)} is not a state, which is an epoch and 6 numbers, or 9 with accelerations. "
                    "Correct the line, or export the ephemeris again"
                )
            epochs.append(read_epoch("the epoch", cells[0]))
            numbers.append(_numbers(cells[1:7]))
        except ValueError as error:
            raise segment.error(str(error), line) from None
    return to_tai_s(segment.keywords["TIME_SYSTEM"], epochs), np.reshape(numbers, (-1, 2, 3)).swapaxes(0, 1)


def _numbers(cells: Sequence[str]) -> list[float]:
    try:
        return list(map(float, cells))
    except ValueError:
        return [_fortran_number(cell) for cell in cells]


def _fortran_number(cell: str) -> float:
    try:
        return float(cell.upper().replace("D", "E").replace("\u2212", "-"))
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a number; write one such as -6371.25, without a unit") from None


def _check_sizes(segment: Segment, lines: Ints, states: Floats) -> None:
    radius_km, speed_km_s = np.hypot.reduce(states, axis=-1)
    fits = (radius_km >= _RADII_KM[0]) & (radius_km <= _RADII_KM[1]) & (speed_km_s <= _FASTEST_KM_S)
    if not fits.all():
        row = fits.argmin()
        raise segment.error(
            f"no satellite is {radius_km[row]:.7g} km from the Earth's centre, at {speed_km_s[row]:.4g} km/s. "
            "Correct the line, or export the ephemeris in km and km/s",
            lines[row],
        )


def _breaks(segment: Segment, lines: Ints, times_s: Floats, states: Floats) -> list[int]:
    """The rows that follow a gap, or repeat an epoch as some tools do at a manoeuvre."""
    steps_s = np.diff(times_s)
    if (steps_s < 0).any():
        raise segment.error(
            "this epoch is earlier than the one before. Put the states in order of time", lines[steps_s.argmin() + 1]
        )
    radius_km = np.linalg.norm(states[0], axis=-1)
    widest_s = _WIDEST_STEP_RAD * np.sqrt(np.minimum(radius_km[:-1], radius_km[1:]) ** 3 / MU_KM3_S2)
    too_wide = steps_s > widest_s
    if too_wide.mean() > 0.5:
        raise _too_sparse(segment, float(np.median(steps_s)), float(widest_s.min()))
    return [int(row) + 1 for row in np.flatnonzero(too_wide | (steps_s == 0))]


def _too_sparse(segment: Segment, step_s: float, widest_s: float) -> InputError:
    return segment.error(
        f"the states are {step_s:,.0f} s apart, which is too far to interpolate in this orbit. "
        f"Export the ephemeris with a step of at most {widest_s // 60 * 60:,.0f} s"
    )
