"""The positions of satellites along their ephemerides."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import pairwise

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ..geometry.earth import sidereal_angle_rad, turn_axes
from ..geometry.orbits import MARGIN_S
from .coverage import check_coverage, first_start, room_s
from .legs import interpolate_km
from .oem import Segment
from .pieces import Piece, cut_pieces, report_joins
from .runs import Run, read_runs


class Tracks:
    def __init__(
        self, pieces: Mapping[str, Sequence[Piece]], start: datetime, duration_s: float, room_s: float
    ) -> None:
        self.names = list(pieces)
        self.start = start
        self.room_s = room_s  # how far from the start the ephemerides reach
        legs = [piece.leg for own in pieces.values() for piece in own]
        self._times_s = np.concatenate([leg.times_s for leg in legs])
        self._states = np.concatenate([leg.states for leg in legs], axis=1)
        # The satellites are laid end to end in time, so that one search serves them all.
        self._offsets_s = np.arange(len(pieces)) * (duration_s + 4 * MARGIN_S)
        self._from_s = np.concatenate(
            [
                offset_s + from_s
                for offset_s, own in zip(self._offsets_s, pieces.values(), strict=True)
                for from_s in _counting_from_s(own, duration_s)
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
    runs = _read_satellites(segments, progress)
    start = start or first_start(runs)
    check_coverage(runs, start, duration_s, cycle_s)
    pieces = {name: cut_pieces(name, own, start, duration_s, progress) for name, own in runs.items()}
    report_joins(pieces, start, progress)
    return Tracks(pieces, start, duration_s, room_s(runs, start))


def _read_satellites(segments: Mapping[str, Sequence[Segment]], progress: Progress) -> dict[str, list[Run]]:
    """At least one run for each. A tool writes all its segments alike, so each doubt is told once."""
    runs: dict[str, list[Run]] = {name: [] for name in segments}
    places: dict[str, list[str]] = defaultdict(list)
    for name, own in segments.items():
        for segment in own:
            found, doubts = read_runs(segment)
            runs[name] += found
            for doubt in doubts:
                places[doubt].append(segment.place)
        if not runs[name]:
            raise own[0].error(
                f"the ephemeris of {name} is too short, with no two states to interpolate between in its useable "
                "time. Export one that covers the whole plan"
            )
    for doubt, (first, *others) in places.items():
        progress.warn(f"{first}{f' and {len(others):,} more' if others else ''}: {doubt}")
    return runs


def _counting_from_s(pieces: Sequence[Piece], duration_s: float) -> Iterator[Floats]:
    """For each state of each piece, the time from which positions are interpolated between it and the next."""
    bounds_s = pairwise([-2 * MARGIN_S, *(piece.first_s for piece in pieces[1:]), duration_s + 2 * MARGIN_S])
    for piece, (first_s, last_s) in zip(pieces, bounds_s, strict=True):
        yield np.r_[first_s, piece.leg.times_s[1:-1].clip(first_s, last_s), last_s]
