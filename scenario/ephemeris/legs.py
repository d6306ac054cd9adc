"""The part of a run that a plan uses: in TEME, and checked against gravity."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ...core.arrays import Floats, Ints
from ..geometry.earth import ROTATION_RAD_S, turn_axes
from ..geometry.orbits import MARGIN_S
from ..names import quoted
from .clocks import from_utc
from .frames import ground_speed_km_s, to_teme
from .motion import between_km, coast, gravity_km_s2
from .runs import Run

# A state may miss the free fall from the one before by this much. It leaves room for a burn of 150 m/s in low orbit.
_MISS_KM, _MISS_OF_PATH = 1.0, 0.02
_UNEXPLAINED_GRAVITY = 0.01  # the Coriolis force of a mistaken frame is about a tenth of gravity in low orbit


@dataclass(frozen=True, eq=False)
class Leg:
    """Times are seconds from the plan's start. The first and last state are not the file's: see `cut_leg`."""

    times_s: Floats
    states: Floats  # (2, times, 3)

    def position_km(self, time_s: float) -> Floats:
        row = np.searchsorted(self.times_s, [time_s], side="right") - 1
        return interpolate_km(self.times_s, self.states, row, np.array([time_s])).ravel()


def interpolate_km(times_s: Floats, states: Floats, rows: Ints, wanted_s: Floats) -> Floats:
    """Each position lies between the state in its row and the next."""
    return between_km(states[:, rows], states[:, rows + 1], times_s[rows + 1] - times_s[rows], wanted_s - times_s[rows])


def cut_leg(run: Run, start: datetime, first_s: float, last_s: float) -> Leg:
    """The states that enclose a span, and one in free fall beyond each end.

    The searches fit curves through samples on both sides of a time, so they need that margin even where a file ends.
    No time of the plan lies in it.
    """
    times_s = run.times_s - from_utc(start)
    begin = int(np.clip(np.searchsorted(times_s, first_s, side="right") - 1, 0, len(times_s) - 2))
    rows = slice(begin, max(int(np.searchsorted(times_s, last_s)), begin + 1) + 1)
    times_s, states = times_s[rows], _in_teme(run, rows, start)
    if not run.is_seam:  # two segments may disagree, which gets a warning
        _check_motion(run, run.lines[rows], times_s, states)
    margins_s = np.array([-1.0, 1.0]) * MARGIN_S
    beyond = coast(states[:, [0, -1]], margins_s)
    before_s, after_s = times_s[[0, -1]] + margins_s
    return Leg(np.r_[before_s, times_s, after_s], np.concatenate([beyond[:, :1], states, beyond[:, 1:]], axis=1))


def seam_run(before: Run, after: Run, start: datetime) -> Run:
    """From the last useable state of one run to the first of the next."""
    last = int(np.searchsorted(before.times_s, before.last_s, side="right")) - 1
    first = int(np.searchsorted(after.times_s, after.first_s))
    ends = _in_teme(before, slice(last, last + 1), start), _in_teme(after, slice(first, first + 1), start)
    return Run(
        after.segment,
        replace(after.metadata, frame="TEME", frame_epoch_s=None),
        before.last_s,
        after.first_s,
        np.array([before.lines[last], after.lines[first]]),
        np.array([before.times_s[last], after.times_s[first]]),
        np.concatenate(ends, axis=1),
        is_seam=True,
    )


def _in_teme(run: Run, rows: slice, start: datetime) -> Floats:
    start_s, epoch_s = from_utc(start), run.metadata.frame_epoch_s
    frozen_s = None if epoch_s is None else epoch_s - start_s
    return to_teme(run.metadata.frame, frozen_s, start, run.times_s[rows] - start_s, run.states[:, rows])


def _check_motion(run: Run, lines: Ints, times_s: Floats, states: Floats) -> None:
    """Wrong velocities, a mistaken frame and a damaged digit would all move passes without a sign."""
    steps_s = np.diff(times_s)
    misses = coast(states[:, :-1], steps_s) - states[:, 1:]
    unexplained = _unexplained(states, misses, steps_s)
    if unexplained > _UNEXPLAINED_GRAVITY and _unexplained_in_other_frame(run, times_s, states) < unexplained / 10:
        fits = "is fixed to the stars" if run.metadata.frame == "ITRF" else "turns with the Earth"
        raise run.segment.error(
            f"REF_FRAME is {quoted(run.segment.keywords['REF_FRAME'])}, but the states move as in a frame that {fits}. "
            "Correct REF_FRAME, or export the ephemeris again"
        )
    miss_km, miss_km_s = np.linalg.norm(misses, axis=-1)
    path_km = np.linalg.norm(np.diff(states[0], axis=0), axis=-1)
    if (wrong := np.maximum(miss_km, miss_km_s * steps_s) > _MISS_KM + _MISS_OF_PATH * path_km).any():
        row = wrong.argmax()
        raise run.segment.error(
            f"this state does not follow from line {lines[row]}: it is {miss_km[row]:,.0f} km and {miss_km_s[row]:.2f} "
            "km/s off. Correct the lines, check that velocities are in km/s and in REF_FRAME, or begin a new segment "
            "if this is a manoeuvre",
            lines[row + 1],
        )


def _unexplained(states: Floats, misses: Floats, steps_s: Floats) -> float:
    """The usual acceleration that gravity does not account for, as a share of gravity."""
    gravity = np.linalg.norm(gravity_km_s2(states[0, :-1]), axis=-1)
    return float(np.median(np.linalg.norm(misses[1], axis=-1) / steps_s / gravity))


def _unexplained_in_other_frame(run: Run, times_s: Floats, states: Floats) -> float:
    """If the states were Earth-fixed where the file calls them inertial, or the other way round."""
    sign = -1 if run.metadata.frame == "ITRF" else 1
    moving = np.stack([states[0], states[1] + sign * ground_speed_km_s(states[0])])
    other = turn_axes(moving, -sign * ROTATION_RAD_S * times_s)
    steps_s = np.diff(times_s)
    return _unexplained(other, coast(other[:, :-1], steps_s) - other[:, 1:], steps_s)
