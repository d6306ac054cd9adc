"""The constellation that an element file describes."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..names import listed
from .element_set import ElementSet
from .propagation import Propagator, fault
from .recognition import read_elements
from .selection import choose

_STALE_DAYS = 14


class ElementOrbits:
    def __init__(self, sets: Mapping[str, ElementSet], start: datetime) -> None:
        self.names = list(sets)
        self.start = start
        self._propagator = Propagator(list(sets.values()), start)

    def positions_ecef_km(self, times_s: Floats) -> Floats:
        positions_km = self._propagator.positions_ecef_km(times_s)
        # Loading looks at samples only.
        if not (finite := np.isfinite(positions_km).all(axis=(1, 2))).all():
            lost = listed([self.names[i] for i in np.flatnonzero(~finite)])
            raise InputError(f"SGP4 fails for {lost}. Use newer elements, or constellation.exclude.")
        return positions_km


def load_orbits(
    path: Path,
    include: Sequence[str],
    exclude: Sequence[str],
    start: datetime | None,
    duration_s: float,
    progress: Progress = QUIET,
) -> ElementOrbits:
    """The chosen satellites that stay in orbit. Without `start`, the horizon begins at their newest epoch."""
    chosen = choose(path, read_elements(path, progress), include, exclude, progress)
    newest = max(history[0].epoch for history in chosen.values()).replace(microsecond=0)
    begin = newest if start is None else start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC)
    sets = {name: min(history, key=lambda each: abs(each.epoch - begin)) for name, history in chosen.items()}
    if several := sum(len(history) > 1 for history in chosen.values()):
        progress.note(
            f"{several:,} of the satellites came with several element sets; the nearest to the start is used."
        )
    remedy = f"Use elements from near the start, {begin:%Y-%m-%d}; this file's newest are of {newest:%Y-%m-%d}."
    faults = {name: cause for name, each in sets.items() if (cause := fault(each, begin, duration_s))}
    lost = listed([f"{name} ({cause})" for name, cause in faults.items()])
    if len(faults) == len(sets):
        raise InputError(f"{path}: no chosen satellite stays in orbit through the horizon: {lost}. {remedy}")
    if faults:
        progress.warn(f"{path}: left out, as SGP4 gives no orbit through the horizon: {lost}. {remedy}")
    sets = {name: each for name, each in sets.items() if name not in faults}
    _warn_if_stale(path, sets, begin, duration_s, progress)
    return ElementOrbits(sets, begin)


def _warn_if_stale(
    path: Path, sets: Mapping[str, ElementSet], start: datetime, duration_s: float, progress: Progress
) -> None:
    for edge, offset_days in ("start", 0), ("end of the horizon", duration_s / 86_400):
        ages = {name: abs((start - each.epoch) / timedelta(1) + offset_days) for name, each in sets.items()}
        if stale := sorted((name for name in ages if ages[name] > _STALE_DAYS), key=lambda name: -ages[name]):
            progress.warn(
                f"{path}: elements are over {_STALE_DAYS} days from the {edge}, so passes may be minutes off: "
                f"{listed([f'{name} ({ages[name]:.0f} days)' for name in stale])}. "
                "Use elements from nearer the time, or change the horizon."
            )
            return
