"""When two satellites are within radio range and the Earth is not between them.

The Earth blocks as a sphere of its equatorial radius, with no atmosphere. Two points see each other past
a sphere exactly when they are no further apart than the sum of their distances to its horizon.
"""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats, Ints
from .arcs import Arcs, cut_into_arcs, evaluate, length, length_range
from .earth import RADIUS_KM
from .orbits import Orbits
from .spans import Curve, Pieces, SpanCollector, Spans, narrow

_BATCH_PAIRS = 100_000  # bounds memory, whatever the range
_FEW_SATELLITES = 48  # up to which trying every pair is quicker than building a tree for each moment


def find_crosslinks(orbits: Orbits, range_km: float, duration_s: float) -> Spans:
    """Spans between satellites, one row for each direction."""
    satellites = len(orbits.names)
    collector = SpanCollector(satellites, duration_s)
    for arcs in cut_into_arcs(orbits, duration_s):
        lowest_km, highest_km = length_range(arcs.first_km, arcs.last_km, arcs.bend_km)
        horizon_km = to_horizon_km(lowest_km), to_horizon_km(highest_km)
        longest_km = min(range_km, 2 * float(horizon_km[1].max()))
        for one, other in _neighbours(arcs, satellites, longest_km):
            linked = linked_pieces(arcs, one, other, range_km, *horizon_km)
            collector.add(arcs.satellite[one], arcs.satellite[other], arcs.start_s[one], *linked)
    return collector.spans(both_directions=True)


def _neighbours(arcs: Arcs, satellites: int, range_km: float) -> Iterator[tuple[Ints, Ints]]:
    """Batches of the pairs of simultaneous arcs that may come within range, the lower number first."""
    find = _by_all_pairs if satellites <= _FEW_SATELLITES else _by_tree
    return find(arcs, satellites, range_km)


def _by_all_pairs(arcs: Arcs, satellites: int, range_km: float) -> Iterator[tuple[Ints, Ints]]:
    lower, higher = np.triu_indices(satellites, 1)
    firsts = np.arange(0, len(arcs.satellite), satellites)[:, None]
    steps = _BATCH_PAIRS // max(len(lower), 1)
    for begin in range(0, len(firsts), steps):
        one = (firsts[begin : begin + steps] + lower).ravel()
        other = (firsts[begin : begin + steps] + higher).ravel()
        apart_km = length(arcs.centre_km.take(one, axis=1) - arcs.centre_km.take(other, axis=1))
        near = apart_km <= range_km + arcs.reach_km[one] + arcs.reach_km[other]
        yield one[near], other[near]


def _by_tree(arcs: Arcs, satellites: int, range_km: float) -> Iterator[tuple[Ints, Ints]]:
    from scipy.spatial import KDTree  # slow to import

    batch: list[Ints] = []
    size, total = 0, len(arcs.satellite)
    for begin in range(0, total, satellites):
        step = slice(begin, begin + satellites)
        radius_km = range_km + 2 * arcs.reach_km[step].max()
        pairs = KDTree(arcs.centre_km[:, step].T).query_pairs(radius_km, output_type="ndarray")
        batch.append(pairs.astype(np.int64) + begin)
        size += len(pairs)
        if size >= _BATCH_PAIRS or step.stop == total:
            one, other = np.concatenate(batch).T.copy()
            yield one, other
            batch, size = [], 0


def linked_pieces(
    arcs: Arcs, one: Ints, other: Ints, range_km: float, least_horizon_km: Floats, most_horizon_km: Floats
) -> tuple[Pieces, ...]:
    """The linked parts of pairs of arcs. Edges are sought only where bounds leave a condition in doubt."""

    def apart(vectors: Floats, rows: Ints | slice) -> Floats:
        return vectors.take(one[rows], axis=-1) - vectors.take(other[rows], axis=-1)

    def in_range(rows: Ints) -> Curve:
        between = apart(arcs.coefficients, rows)
        return lambda fraction: range_km - length(evaluate(between, fraction))

    def in_sight(rows: Ints) -> Curve:
        paths = arcs.select(one[rows]), arcs.select(other[rows])

        def margin(fraction: Floats) -> Floats:
            a, b = (evaluate(path, fraction) for path in paths)
            return to_horizon_km(length(a)) + to_horizon_km(length(b)) - length(a - b)

        return margin

    every = slice(None)
    bend_km = arcs.bend_km[one] + arcs.bend_km[other]
    nearest_km, furthest_km = length_range(apart(arcs.first_km, every), apart(arcs.last_km, every), bend_km)
    possible = nearest_km <= np.minimum(range_km, most_horizon_km[one] + most_horizon_km[other])
    near = furthest_km <= range_km
    clear = np.minimum(furthest_km, range_km) <= least_horizon_km[one] + least_horizon_km[other]

    def within_range(rows: Ints) -> Pieces:
        sure, found = Pieces.whole(rows[near[rows]]), narrow(Pieces.whole(rows[~near[rows]]), in_range)
        return Pieces(
            np.append(sure.row, found.row), np.append(sure.start, found.start), np.append(sure.end, found.end)
        )

    return (
        within_range(np.flatnonzero(possible & clear)),
        narrow(within_range(np.flatnonzero(possible & ~clear)), in_sight),
    )


def to_horizon_km(radius_km: Floats) -> Floats:
    """How far the horizon is from points at these distances from the Earth's centre."""
    return np.sqrt(np.maximum(radius_km**2 - RADIUS_KM**2, 0))
