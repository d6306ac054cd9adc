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


class Peak(NamedTuple):
    span: int  # the row of one of its owner's spans
    most: float
    at_s: float


def find_peaks(graph: TimeGraph, spans: Spans) -> Iterator[Peak]:
    """For each owner, the most that is in use at once."""
    for span, time_s, in_use in find_levels(graph, spans):
        worst = in_use.argmax()
        yield Peak(span, in_use.item(worst), time_s.item(worst))


def find_levels(graph: TimeGraph, spans: Spans) -> Iterator[tuple[int, Floats, Floats]]:
    """For each owner: the row of one of its spans, when each of them starts, and all that is in use then."""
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
        yield rows.item(first), time_s[order[is_start]], in_use[is_start]


def split_by_cycle(graph: TimeGraph, start_s: Floats, end_s: Floats) -> tuple[Ints, Ints, Floats]:
    """The row, cycle and seconds of each part. Those lack the tolerance, or rounding could load an empty cycle."""
    first, last = (start_s // graph.cycle_s).astype(np.int64), (end_s // graph.cycle_s).astype(np.int64)
    row, cycle = spread(first, last + 1)
    inside_s = np.minimum(end_s[row], (cycle + 1) * graph.cycle_s) - np.maximum(start_s[row], cycle * graph.cycle_s)
    kept = inside_s > TOLERANCE_S
    return row[kept], cycle[kept] % graph.cycles, inside_s[kept] - TOLERANCE_S
