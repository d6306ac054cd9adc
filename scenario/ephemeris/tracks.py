"""Joins each satellite's segments into one track over the horizon, and gives positions along it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby, pairwise

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import Progress
from ..geometry.earth import sidereal_angle_rad, turn_axes
from ..geometry.orbits import MARGIN_S
from ..names import listed
from .clocks import from_utc, utc_text
from .coverage import check_coverage, first_start, room_s
from .legs import Leg, cut_leg, interpolate_km
from .oem import Segment
from .runs import Run, read_runs

_JUMP_KM = 5  # which a satellite in low orbit flies in under a second
_OTHER_SATELLITE_KM = 120  # a degree; two solutions from one epoch differ by far less
_NOTED_SEAM_S = 1


@dataclass(frozen=True, eq=False)
class _Piece:
    """A stretch of the horizon for which one run counts, in seconds from its start."""

    run: Run
    first_s: float
    last_s: float
    leg: Leg


class Tracks:
    """The runs of each satellite must cover the horizon."""

    def __init__(
        self, runs: Mapping[str, Sequence[Run]], start: datetime, duration_s: float, progress: Progress
    ) -> None:
        self.names = list(runs)
        self.start = start
        self.room_s = room_s(runs, start)
        tracks = {name: _join(name, own, start, duration_s, progress) for name, own in runs.items()}
        _report_seams(tracks, start, progress)
        legs = [piece.leg for pieces in tracks.values() for piece in pieces]
        self._times_s = np.concatenate([leg.times_s for leg in legs])
        self._states = np.concatenate([leg.states for leg in legs], axis=1)
        # The satellites are laid end to end in time, so that one search serves them all.
        self._offsets_s = np.arange(len(tracks)) * (duration_s + 4 * MARGIN_S)
        self._from_s = np.concatenate(
            [
                offset_s + from_s
                for offset_s, pieces in zip(self._offsets_s, tracks.values(), strict=True)
                for from_s in _counting_from_s(pieces, duration_s)
            ]
        )

    def positions_ecef_km(self, times_s: Floats) -> Floats:
        """Shape (satellites, times, 3)."""
        rows = np.searchsorted(self._from_s, np.add.outer(self._offsets_s, times_s).ravel(), side="right") - 1
        teme_km = interpolate_km(self._times_s, self._states, rows, np.tile(times_s, len(self._offsets_s)))
        return turn_axes(teme_km.reshape(len(self._offsets_s), -1, 3), sidereal_angle_rad(self.start, times_s))


def load_tracks(
    segments: Mapping[str, Sequence[Segment]],
    start: datetime | None,
    duration_s: float,
    cycle_s: float,
    progress: Progress,
) -> Tracks:
    """For each satellite's segments. Without `start`, the horizon begins as soon as all have a position."""
    runs = {name: _read_satellite(name, own, progress) for name, own in segments.items()}
    start = start or first_start(runs)
    check_coverage(runs, start, duration_s, cycle_s)
    return Tracks(runs, start, duration_s, progress)


def _read_satellite(name: str, segments: Sequence[Segment], progress: Progress) -> list[Run]:
    """At least one run. Where they overlap, the later in the list counts."""
    runs = [run for segment in segments for run in read_runs(segment, progress)]
    if not runs:
        raise segments[0].error(
            f"the ephemeris of {name} is too short, with no two states to interpolate between in its useable time. "
            "Export one that covers the whole plan"
        )
    return sorted(runs, key=lambda run: (run.created_s, run.first_s))


def _join(name: str, runs: Sequence[Run], start: datetime, duration_s: float, progress: Progress) -> list[_Piece]:
    """The pieces in order of time."""
    whole_spans_s = np.array([(run.first_s, run.last_s) for run in runs]) - from_utc(start)
    spans_s = whole_spans_s.clip(0, duration_s)
    if not np.diff(spans_s).any():  # the horizon lies within a seam
        spans_s[abs(whole_spans_s).min(axis=1).argmin()] = 0, duration_s
    edges_s = np.unique(spans_s)
    owners = np.full(len(edges_s) - 1, -1)
    for number, (begin, end) in enumerate(np.searchsorted(edges_s, spans_s)):
        owners[begin:end] = number
    pieces = []
    for owner, group in groupby(range(len(owners)), key=lambda at: int(owners[at])):
        stretches = list(group)
        first_s, last_s = edges_s[stretches[0]], edges_s[stretches[-1] + 1]
        if owner >= 0:
            pieces.append(_Piece(runs[owner], first_s, last_s, cut_leg(runs[owner], start, first_s, last_s)))
    for number, (first_s, last_s) in enumerate(spans_s):
        if first_s < last_s and number not in owners:
            winner = next(piece for piece in pieces if piece.last_s > first_s)
            _check_replaced(name, runs[number], winner, start, first_s, progress)
    return pieces


def _check_replaced(name: str, run: Run, winner: _Piece, start: datetime, time_s: float, progress: Progress) -> None:
    """Designed constellations often give all their satellites one placeholder name."""
    own_km = cut_leg(run, start, time_s, time_s).position_km(time_s)
    apart_km = np.linalg.norm(own_km - winner.leg.position_km(time_s))
    if apart_km <= _OTHER_SATELLITE_KM:
        return
    places = f"{run.segment.place} and {winner.run.segment.place}"
    cause = f"{places}: two ephemerides of {name} are {apart_km:,.0f} km apart"
    remedy = "If they are different satellites, give each its own OBJECT_NAME."
    if run.first_s == winner.run.first_s:
        raise InputError(f"{cause}, though they begin together. {remedy} Otherwise, leave one out.")
    progress.warn(f"{cause}, and only the second is used. {remedy}")


def _counting_from_s(pieces: list[_Piece], duration_s: float) -> Iterator[Floats]:
    """For the states of each piece, the time from which each is the one before. Pieces meet halfway across a seam."""
    meetings_s = [(before.last_s + after.first_s) / 2 for before, after in pairwise(pieces)]
    bounds_s = pairwise([-2 * MARGIN_S, *meetings_s, duration_s + 2 * MARGIN_S])
    for piece, (first_s, last_s) in zip(pieces, bounds_s, strict=True):
        yield np.r_[first_s, piece.leg.times_s[1:-1].clip(first_s, last_s), last_s]


def _report_seams(tracks: Mapping[str, list[_Piece]], start: datetime, progress: Progress) -> None:
    gaps, jumps = [], []
    for name, pieces in tracks.items():
        for before, after in pairwise(pieces):
            where = f"{name} at {utc_text(from_utc(start) + after.first_s)} ({after.run.segment.place})"
            if (gap_s := after.first_s - before.last_s) > _NOTED_SEAM_S:
                gaps.append(f"{gap_s:.0f} s for {where}")
            jump_km = np.linalg.norm(before.leg.position_km(after.first_s) - after.leg.position_km(after.first_s))
            if jump_km > _JUMP_KM:
                jumps.append(f"{jump_km:,.0f} km for {where}")
    if gaps:
        progress.warn(
            f"Gaps of up to a minute between segments are crossed in free fall: {listed(gaps, 2)}. "
            "To avoid that, end each segment at the epoch at which the next begins."
        )
    if jumps:
        progress.warn(
            f"The position jumps where one segment takes over from another: {listed(jumps, 2)}. Passes within three "
            "minutes of that may be off by a second for each 7 km. Use ephemerides that agree."
        )
