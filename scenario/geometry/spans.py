"""Finds the parts of arcs in which a condition holds, and joins them into spans of time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from .arcs import STEP_S

Curve: TypeAlias = Callable[[Floats], Floats]  # from a fraction of each row's step to a value for each row
Margin: TypeAlias = Callable[[Ints], Curve]  # for these rows, a curve that is ≥ 0 where the condition holds

_NUDGE = 1e-5  # of a step, for slopes
_HALVINGS = 12  # down to 15 ms, within which a curve is as good as straight
_LOOSE_BATCHES = 32  # a long contact has a piece in each batch until they are joined


@dataclass(frozen=True, eq=False)
class Spans:
    """One row for each stretch of time in which a source sees a target; by start, source and target."""

    source: Ints
    target: Ints
    start_s: Floats
    end_s: Floats

    def __len__(self) -> int:
        return len(self.source)


class Pieces(NamedTuple):
    """Parts of steps, as fractions. `row` says whose step, in the caller's own numbering."""

    row: Ints
    start: Floats
    end: Floats

    @classmethod
    def whole(cls, rows: Ints) -> "Pieces":
        return cls(rows, np.zeros(len(rows)), np.ones(len(rows)))

    @classmethod
    def concatenate(cls, parts: Iterable["Pieces"]) -> "Pieces":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def select(self, which: Bools) -> "Pieces":
        return Pieces(self.row[which], self.start[which], self.end[which])


def narrow(pieces: Pieces, margin: Margin) -> Pieces:
    """The parts of the pieces where the margin is ≥ 0. It may turn once within a piece, but not twice."""
    row, start, end = pieces
    curve = margin(row)
    at_start, at_end = curve(start), curve(end)

    # A turn can hide a brief contact, or a brief gap, between ends that agree. Cut the piece there.
    towards_zero = np.where(at_start >= 0, -1, 1)
    turns = np.flatnonzero(
        ((at_start >= 0) == (at_end >= 0))
        & (towards_zero * (curve(start + _NUDGE) - at_start) > 0)
        & (towards_zero * (curve(end - _NUDGE) - at_end) > 0)
    )
    turning = margin(row[turns])
    turn = _root(lambda u: turning(u + _NUDGE) - turning(u - _NUDGE), start[turns], end[turns])
    at_turn = turning(turn)
    row, start, at_start = np.append(row, row[turns]), np.append(start, turn), np.append(at_start, at_turn)
    end, at_end = np.append(end, end[turns]), np.append(at_end, at_end[turns])
    end[turns], at_end[turns] = turn, at_turn

    crosses = np.flatnonzero((at_start >= 0) != (at_end >= 0))
    edge = _root(margin(row[crosses]), start[crosses], end[crosses])
    opens = at_start[crosses] < 0
    start[crosses[opens]], end[crosses[~opens]] = edge[opens], edge[~opens]
    keep = (at_start >= 0) | (at_end >= 0)
    return Pieces(row[keep], start[keep], end[keep])


def split(pieces: Pieces, margin: Margin) -> tuple[Pieces, Pieces]:
    """The parts of the pieces where the margin is ≥ 0, and those where it is ≤ 0."""

    def negated(rows: Ints) -> Curve:
        curve = margin(rows)
        return lambda fraction: -curve(fraction)

    return narrow(pieces, margin), narrow(pieces, negated)


def cut(pieces: Pieces, which: Ints, curve: Curve) -> Pieces:
    """Cuts each piece that `which` lists where a curve changes sign. A piece that is listed twice is cut twice."""
    every = np.arange(len(pieces.row))
    piece = np.concatenate([every, which, every])
    edge = np.concatenate([pieces.start, _root(curve, pieces.start[which], pieces.end[which]), pieces.end])
    order = np.lexsort((edge, piece))
    piece, edge = piece[order], edge[order]
    lasts = (piece[:-1] == piece[1:]) & (edge[:-1] < edge[1:])
    return Pieces(pieces.row[piece[:-1][lasts]], edge[:-1][lasts], edge[1:][lasts])


def _root(curve: Curve, low: Floats, high: Floats) -> Floats:
    """Where each curve changes sign: bisection, then a straight line across what is left."""
    if not len(low):
        return low
    sign = curve(low) >= 0
    width = high - low
    for _ in range(_HALVINGS):
        width = width / 2
        low = low + width * ((curve(low + width) >= 0) == sign)
    before, after = curve(low), curve(low + width)
    share = np.divide(before, before - after, out=np.zeros_like(low), where=before != after)
    root: Floats = low + width * np.clip(share, 0, 1)
    return root


class SpanCollector:
    """Joins pieces that touch, to the millisecond, and cuts them at the horizon's end.

    Each (source, target) has its own stretch of one integer axis, so that joining is a plain sort.
    """

    def __init__(self, targets: int, duration_s: float) -> None:
        self._targets = max(targets, 1)
        self._duration_s = duration_s
        self._duration_ms = round(duration_s * 1000)
        self._stretch = self._duration_ms + 1
        self._starts: list[Ints] = [np.empty(0, np.int64)]
        self._ends: list[Ints] = [np.empty(0, np.int64)]

    def add(self, source: Ints, target: Ints, step_start_s: Ints, *parts: Pieces) -> None:
        """Take pieces that overlap no others. Their rows index the three arrays."""
        row = np.concatenate([part.row for part in parts])
        origin, step_ms = (source * self._targets + target)[row] * self._stretch, step_start_s[row] * 1000

        def on_axis(fractions: list[Floats]) -> Ints:
            into_step_ms = np.rint(np.concatenate(fractions) * (STEP_S * 1000)).astype(np.int64)
            place: Ints = origin + np.minimum(step_ms + into_step_ms, self._duration_ms)
            return place

        starts, ends = _join(on_axis([part.start for part in parts]), on_axis([part.end for part in parts]))
        self._starts.append(starts)
        self._ends.append(ends)
        if len(self._starts) > _LOOSE_BATCHES:
            self._compact()

    def _compact(self) -> tuple[Ints, Ints]:
        starts, ends = _join(np.concatenate(self._starts), np.concatenate(self._ends))
        self._starts, self._ends = [starts], [ends]
        return starts, ends

    def spans(self, *, both_directions: bool = False) -> Spans:
        starts, ends = self._compact()
        pair, start_ms = np.divmod(starts, self._stretch)
        end_ms = ends % self._stretch
        source, target = np.divmod(pair, self._targets)
        if both_directions:
            source, target = np.append(source, target), np.append(target, source)
            start_ms, end_ms = np.tile(start_ms, 2), np.tile(end_ms, 2)
        order = np.argsort((start_ms * (source.max(initial=0) + 1) + source) * self._targets + target)
        end_s = np.minimum(end_ms[order] / 1000, self._duration_s)
        return Spans(source[order], target[order], start_ms[order] / 1000, end_s)


def _join(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    lasting = starts < ends
    starts, ends = np.sort(starts[lasting]), np.sort(ends[lasting])
    gap = starts[1:] > ends[:-1]
    return np.append(starts[:1], starts[1:][gap]), np.append(ends[:-1][gap], ends[-1:])
