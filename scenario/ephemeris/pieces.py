"""Decides which of a satellite's runs counts at each time of the horizon, and warns where they disagree."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ..names import listed
from .clocks import from_utc, utc_text
from .coverage import seams
from .legs import Leg, cut_leg, seam_run
from .motion import coast
from .runs import Run

_JUMP_KM = 5  # which a satellite in low orbit flies in under a second
_OTHER_SATELLITE_KM = 120  # a degree; two solutions from one epoch differ by far less
_NOTED_SEAM_S = 1


@dataclass(frozen=True, eq=False)
class Piece:
    """A stretch of the horizon for which one run counts, in seconds from its start."""

    run: Run
    first_s: float
    last_s: float
    leg: Leg


def cut_pieces(name: str, runs: Sequence[Run], start: datetime, duration_s: float, progress: Progress) -> list[Piece]:
    """In order of time, each from where the one before ends. The runs must cover the horizon."""
    ranked = [seam_run(before, after, start) for before, after in seams(runs)]
    ranked += sorted(runs, key=lambda run: (run.metadata.created_s, run.first_s))
    spans_s = (np.array([(run.first_s, run.last_s) for run in ranked]) - from_utc(start)).clip(0, duration_s)
    edges_s = np.unique(spans_s)
    owners = np.zeros(len(edges_s) - 1, dtype=np.int64)  # of the stretches between the edges
    for rank, (begin, end) in enumerate(np.searchsorted(edges_s, spans_s)):
        owners[begin:end] = rank
    changes = np.flatnonzero(np.diff(owners)) + 1
    pieces = []
    for begin, end in pairwise([0, *changes, len(owners)]):
        run, first_s, last_s = ranked[owners[begin]], edges_s[begin], edges_s[end]
        pieces.append(Piece(run, first_s, last_s, cut_leg(run, start, first_s, last_s)))
    for rank, (first_s, last_s) in enumerate(spans_s):
        if first_s < last_s and rank not in owners:
            winner = next(piece for piece in pieces if piece.last_s > first_s)
            _check_replaced(name, ranked[rank], winner, start, first_s, progress)
    return pieces


def _check_replaced(name: str, run: Run, winner: Piece, start: datetime, time_s: float, progress: Progress) -> None:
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


def report_joins(tracks: Mapping[str, Sequence[Piece]], start: datetime, progress: Progress) -> None:
    """For each satellite's pieces."""

    def where(name: str, piece: Piece) -> str:
        return f"{name} at {utc_text(from_utc(start) + piece.first_s)} ({piece.run.segment.place})"

    gaps, jumps = [], []
    for name, pieces in tracks.items():
        for piece in pieces:
            gap_s = piece.run.last_s - piece.run.first_s
            if piece.run.is_seam and gap_s > _NOTED_SEAM_S:
                gaps.append(f"{gap_s:.0f} s for {where(name, piece)}")
        jumps += [f"{km:,.0f} km for {where(name, piece)}" for piece, km in _jumps_km(pieces) if km > _JUMP_KM]
    if gaps:
        progress.warn(
            f"A gap of one step between two segments is interpolated from the states on its two sides: "
            f"{listed(gaps, 2)}. To avoid that, end each segment at the epoch at which the next begins."
        )
    if jumps:
        progress.warn(
            f"The position jumps where one segment takes over from another: {listed(jumps, 2)}. Passes near that "
            "time may be off by a second for each 7 km. Use ephemerides that agree."
        )


def _jumps_km(pieces: Sequence[Piece]) -> Iterator[tuple[Piece, float]]:
    """How far two segments disagree where a piece takes over, or across a seam."""
    for before, after in pairwise(pieces):
        apart_km = before.leg.position_km(after.first_s) - after.leg.position_km(after.first_s)
        yield after, float(np.linalg.norm(apart_km))
    for piece in pieces:
        if piece.run.is_seam:
            states = piece.run.states
            miss_km, _ = coast(states[:, :1], np.diff(piece.run.times_s)) - states[:, 1:]
            yield piece, float(np.linalg.norm(miss_km))
