"""The constellation that files of element sets and ephemerides describe."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..geometry.combined import Combined
from ..geometry.orbits import Orbits
from ..names import listed
from .element_set import ElementSet
from .files import files_label
from .propagation import Propagator, fault
from .recognition import read_files
from .selection import choose

_STALE_DAYS = 14

History = Sequence[ElementSet]
"""One satellite's element sets, newest first."""


class FileOrbits(Combined):
    def __init__(self, parts: Sequence[Orbits], start: datetime, room_s: float) -> None:
        super().__init__(parts, [name for part in parts for name in part.names])
        self.start = start
        self.room_s = room_s  # how far from the start the ephemerides reach


class _ElementOrbits:
    def __init__(self, sets: Mapping[str, ElementSet], start: datetime) -> None:
        self.names = list(sets)
        self._propagator = Propagator(list(sets.values()), start)

    def positions_ecef_km(self, times_s: Floats) -> Floats:
        positions_km = self._propagator.positions_ecef_km(times_s)
        # Loading looks at samples only.
        if not (finite := np.isfinite(positions_km).all(axis=(1, 2))).all():
            lost = listed([self.names[i] for i in np.flatnonzero(~finite)])
            raise InputError(f"SGP4 fails for {lost}. Use newer elements, or constellation.exclude.")
        return positions_km


def load_orbits(
    files: Path | Sequence[Path],
    include: Sequence[str],
    exclude: Sequence[str],
    start: datetime | None,
    duration_s: float,
    progress: Progress = QUIET,
    cycle_s: float = 600.0,
) -> FileOrbits:
    """The chosen satellites that stay in orbit.

    Without `start`, the horizon begins where all their ephemerides do, or else at their newest epoch. `cycle_s` serves
    only to say how many cycles an ephemeris has room for.
    """
    paths = [files] if isinstance(files, Path) else files
    label = files_label(paths)
    chosen = choose(label, read_files(paths, progress), include, exclude, progress)
    histories = {name: each.sets for name, each in chosen.items() if not each.segments}
    if start:
        start = start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC)
    parts: list[Orbits] = []
    room_s = math.inf
    if segments := {name: each.segments for name, each in chosen.items() if each.segments}:
        from ..ephemeris.tracks import load_tracks

        parts.append(tracks := load_tracks(segments, start, duration_s, cycle_s, progress))
        start, room_s = tracks.start, tracks.room_s
    start = start or _newest(histories)
    if histories and (sets := _flying_sets(label, histories, start, duration_s, progress, is_all=not parts)):
        _warn_if_stale(label, sets, start, duration_s, progress)
        _warn_of_theories(label, sets, progress)
        parts.append(_ElementOrbits(sets, start))
    return FileOrbits(parts, start, room_s)


def _newest(histories: Mapping[str, History]) -> datetime:
    return max(history[0].epoch for history in histories.values()).replace(microsecond=0)


def _flying_sets(
    label: str,
    histories: Mapping[str, History],
    start: datetime,
    duration_s: float,
    progress: Progress,
    *,
    is_all: bool,
) -> dict[str, ElementSet]:
    """The set nearest to the start, for each satellite that SGP4 can follow. `is_all` if no others are chosen."""
    sets = {name: min(history, key=lambda each: abs(each.epoch - start)) for name, history in histories.items()}
    if several := sum(len(history) > 1 for history in histories.values()):
        progress.note(
            f"{several:,} of the satellites came with several element sets; the nearest to the start is used."
        )
    remedy = f"Use elements from near the start, {start:%Y-%m-%d}; the newest are of {_newest(histories):%Y-%m-%d}."
    faults = {name: cause for name, each in sets.items() if (cause := fault(each, start, duration_s))}
    lost = listed([f"{name} ({cause})" for name, cause in faults.items()])
    if is_all and len(faults) == len(sets):
        raise InputError(f"{label}: no chosen satellite stays in orbit through the horizon: {lost}. {remedy}")
    if faults:
        progress.warn(f"{label}: left out, as SGP4 gives no orbit through the horizon: {lost}. {remedy}")
    return {name: each for name, each in sets.items() if name not in faults}


def _warn_of_theories(label: str, sets: Mapping[str, ElementSet], progress: Progress) -> None:
    if doubtful := [f"{name} ({each.other_theory})" for name, each in sets.items() if each.other_theory]:
        progress.warn(
            f"{label}: elements are taken to be for SGP4, though their ephemeris type may stand for another theory: "
            f"{listed(doubtful)}. If it does, passes may be off; use elements of type 0."
        )


def _warn_if_stale(
    label: str, sets: Mapping[str, ElementSet], start: datetime, duration_s: float, progress: Progress
) -> None:
    for edge, offset_days in ("start", 0), ("end of the horizon", duration_s / 86_400):
        ages = {name: abs((start - each.epoch) / timedelta(1) + offset_days) for name, each in sets.items()}
        if stale := sorted((name for name in ages if ages[name] > _STALE_DAYS), key=lambda name: -ages[name]):
            progress.warn(
                f"{label}: elements are over {_STALE_DAYS} days from the {edge}, so passes may be minutes off: "
                f"{listed([f'{name} ({ages[name]:.0f} days)' for name in stale])}. "
                "Use elements from nearer the time, or change the horizon."
            )
            return
