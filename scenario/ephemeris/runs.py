"""What the states of a segment mean: runs, within each of which positions may be interpolated."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...core.arrays import Floats, Ints
from ..epochs import read_epoch
from ..geometry.earth import MU_KM3_S2
from ..names import quoted
from .clocks import to_tai_s
from .metadata import Metadata, doubt_keywords, read_metadata
from .oem import Segment

_WIDEST_STEP_RAD = math.tau / 6  # of an orbit; interpolation is then good to about 200 m in low orbit
_RADII_KM = (6000, 2_000_000)  # from a little inside the Earth to beyond its pull
_FASTEST_KM_S = 100
_NEAR_FRAME_EPOCH_S = 180 * 86_400  # in which precession moves a low orbit by under a kilometre


@dataclass(frozen=True, eq=False)
class Run:
    """Two states or more, with no gap and no repeated epoch. Times are in TAI."""

    segment: Segment
    metadata: Metadata
    first_s: float  # of the span that may be used
    last_s: float
    lines: Ints
    times_s: Floats
    states: Floats  # (2, times, 3): km and km/s, in the metadata's frame
    is_seam: bool = False  # its two states are the ends of two other runs

    @property
    def step_s(self) -> float:
        """The usual one, or the longest that is safe in all of the orbit."""
        return float(min(np.median(np.diff(self.times_s)), _widest_steps_s(self.states).min()))


def read_runs(segment: Segment) -> tuple[list[Run], list[str]]:
    """With any doubts. There are no runs in a segment with one state, or with no useable time."""
    if segment.faults:
        raise segment.faults[0]
    metadata = read_metadata(segment)
    times_s, states = _read_rows(segment)
    if len(times_s) < 2:
        return [], []
    lines = np.array([line for line, _ in segment.rows])
    _check_sizes(segment, lines, states)
    runs = []
    for begin, end in pairwise([0, *_breaks(segment, lines, times_s, states), len(times_s)]):
        first_s = max(times_s[begin], metadata.useable_first_s)
        last_s = min(times_s[end - 1], metadata.useable_last_s)
        if first_s < last_s:
            rows = slice(begin, end)
            runs.append(Run(segment, metadata, first_s, last_s, lines[rows], times_s[rows], states[:, rows]))
    return runs, [*doubt_keywords(segment), *_doubt_times(metadata, times_s)]


def _doubt_times(metadata: Metadata, times_s: Floats) -> Iterator[str]:
    if times_s[-1] + np.diff(times_s).max() < metadata.stop_s:
        yield "the states end before STOP_TIME. If the file was cut short, fetch it again."
    if metadata.frame_epoch_s is not None and abs(metadata.frame_epoch_s - times_s[0]) > _NEAR_FRAME_EPOCH_S:
        yield (
            "the frame is taken as TEME at REF_FRAME_EPOCH, which is far from the states. If it is TEME of date, as "
            "from SGP4, delete that keyword: each year between them moves the satellite by over a kilometre."
        )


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
    widest_s = _widest_steps_s(states)
    too_wide = steps_s > widest_s
    if too_wide.mean() > 0.5:
        raise segment.error(
            f"the states are {np.median(steps_s):,.0f} s apart, which is too far to interpolate in this orbit. "
            f"Export the ephemeris with a step of at most {widest_s.min() // 60 * 60:,.0f} s"
        )
    return [int(row) + 1 for row in np.flatnonzero(too_wide | (steps_s == 0))]


def _widest_steps_s(states: Floats) -> Floats:
    radius_km = np.linalg.norm(states[0], axis=-1)
    widest_s: Floats = _WIDEST_STEP_RAD * np.sqrt(np.minimum(radius_km[:-1], radius_km[1:]) ** 3 / MU_KM3_S2)
    return widest_s
