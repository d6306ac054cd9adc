"""Stretches of time in which something is in use, and how much is in use at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, spread
from ...core.table import Table
from ...graph.timegraph import TimeGraph

TOLERANCE_S = 1e-6


@dataclass(frozen=True, eq=False)
class Spans(Table):
    owner: Ints  # a number for what is in use
    start_s: Floats
    end_s: Floats
    amount: Floats


class Levels(NamedTuple):
    """Of one owner, as each of its spans starts."""

    span: int  # the row of one of them
    time_s: Floats
    before: Floats  # what is in use until then
    in_use: Floats

    def peaks_above(self, limit: Floats | float) -> list[int]:
        """The place of the worst moment in each stretch of time in which more than the limit is in use."""
        over = np.flatnonzero(~(self.in_use <= limit))  # written so that NaN fails
        goes_on = (self.before > limit)[over] & (np.diff(over, prepend=-2) == 1)
        stretches = np.split(over, np.flatnonzero(~goes_on)[1:]) if len(over) else []
        excess = self.in_use - limit
        return [stretch.item(excess[stretch].argmax()) for stretch in stretches]


def find_overlaps(graph: TimeGraph, spans: Spans) -> Iterator[tuple[int, float, float]]:
    """Wherever an owner does more than one thing at once: the row of one of its spans, how many, and when."""
    for levels in find_levels(graph, spans):
        for at in levels.peaks_above(1.0):
            yield levels.span, levels.in_use.item(at), levels.time_s.item(at)


def find_levels(graph: TimeGraph, spans: Spans) -> Iterator[Levels]:
    rows = np.argsort(spans.owner, kind="stable")
    owner, start_s, amount = spans.owner[rows], spans.start_s[rows], spans.amount[rows]
    end_s = np.maximum(spans.end_s[rows] - TOLERANCE_S, start_s)
    at_zero = np.zeros(len(rows))
    if graph.periodic:
        end_lap, end_s = np.divmod(end_s, graph.cycles * graph.cycle_s)
        start_lap, start_s = np.divmod(start_s, graph.cycles * graph.cycle_s)
        at_zero = (end_lap - start_lap) * amount
    firsts = np.flatnonzero(np.diff(owner, prepend=owner[:1] - 1)).tolist()
    for first, stop in pairwise([*firsts, len(rows)]):
        own = slice(first, stop)
        time_s = np.concatenate([end_s[own], start_s[own]])
        change = np.concatenate([-amount[own], amount[own]])
        order = time_s.argsort(kind="stable")  # at one instant, ends come before starts
        in_use = at_zero[own].sum() + change[order].cumsum()
        is_start = order >= stop - first
        starts = order[is_start]
        yield Levels(rows.item(first), time_s[starts], in_use[is_start] - change[starts], in_use[is_start])


def split_by_cycle(graph: TimeGraph, start_s: Floats, end_s: Floats) -> tuple[Ints, Ints, Floats]:
    """The row, cycle and seconds of each part. Those lack the tolerance, or rounding could load an empty cycle."""
    first, last = (start_s // graph.cycle_s).astype(np.int64), (end_s // graph.cycle_s).astype(np.int64)
    row, cycle = spread(first, last + 1)
    inside_s = np.minimum(end_s[row], (cycle + 1) * graph.cycle_s) - np.maximum(start_s[row], cycle * graph.cycle_s)
    kept = inside_s > TOLERANCE_S
    return row[kept], cycle[kept] % graph.cycles, inside_s[kept] - TOLERANCE_S
