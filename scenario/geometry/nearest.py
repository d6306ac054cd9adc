"""Links between satellites that have only a few terminals each.

Partners are chosen for a minute at a time, shortest link first, while both ends have a free terminal. A link's length
is the greater of those at the minute's two ends. The link then holds whenever range and line of sight allow.
"""

import numpy as np
from scipy.spatial import KDTree

from ...core.arrays import Bools, Floats, Ints
from .arcs import Arcs, cut_into_arcs, length, length_range
from .crosslinks import linked_pieces, to_horizon_km
from .orbits import Orbits
from .spans import SpanCollector, Spans

HELD_WEIGHT = 0.5  # a link of the minute before counts as this much of its length, so that contacts do not flicker
_GROWTH = 2.0  # of the search radius, from one round to the next


def find_nearest_links(orbits: Orbits, range_km: float, max_links: int, duration_s: float) -> Spans:
    """Spans between satellites, one row for each direction, with at most `max_links` at a satellite at any instant."""
    satellites = len(orbits.names)
    collector = SpanCollector(satellites, duration_s)
    held = np.empty(0, np.int64)
    for arcs in cut_into_arcs(orbits, duration_s):
        lowest_km, highest_km = length_range(arcs.first_km, arcs.last_km, arcs.bend_km)
        horizon_km = to_horizon_km(lowest_km), to_horizon_km(highest_km)
        chosen = []
        for begin in range(0, len(arcs.satellite), satellites):
            held = _choose(arcs, slice(begin, begin + satellites), horizon_km, range_km, max_links, held)
            chosen.append(np.stack(np.divmod(held, satellites)) + begin)
        one, other = np.concatenate(chosen, axis=1)
        linked = linked_pieces(arcs, one, other, range_km, *horizon_km)
        collector.add(arcs.satellite[one], arcs.satellite[other], arcs.start_s[one], *linked)
    return collector.spans(both_directions=True)


def _choose(
    arcs: Arcs, step: slice, horizon_km: tuple[Floats, Floats], range_km: float, max_links: int, held: Ints
) -> Ints:
    """The pairs for one minute. Here and in `held`, a pair is lower number × satellites + higher number.

    The search widens in rounds, among the satellites that still have a free terminal, so most pairs are never listed.
    """
    first_km, last_km, centre_km = arcs.first_km[:, step], arcs.last_km[:, step], arcs.centre_km[:, step].T
    satellites = len(centre_km)
    widest_km = min(range_km, 2 * horizon_km[1][step].max()) + 2 * arcs.reach_km[step].max()
    free = [max_links] * satellites
    chosen: list[int] = []
    done_km, radius_km = -1.0, _first_radius_km(centre_km, max_links)
    while done_km < np.inf and (is_free := np.array(free) > 0).sum() > 1:
        seeking = np.flatnonzero(is_free)
        near = seeking[KDTree(centre_km[seeking]).query_pairs(min(radius_km, widest_km), output_type="ndarray")]
        fresh = near[:, 0] * satellites + near[:, 1]
        held = held[is_free[held // satellites] & is_free[held % satellites]]
        pair = np.append(held, fresh[~np.isin(fresh, held, assume_unique=True)])
        one, other = np.divmod(pair, satellites)
        first, last = (km.take(one, axis=1) - km.take(other, axis=1) for km in (first_km, last_km))
        rank_km = np.maximum(length(first), length(last)).round(3)  # so that noise does not settle a symmetric tie
        rank_km[: len(held)] *= HELD_WEIGHT

        limit_km = radius_km if radius_km < widest_km else np.inf
        rows = np.flatnonzero((rank_km > done_km) & (rank_km <= limit_km))
        rows = rows[_meet(arcs, one[rows] + step.start, other[rows] + step.start, range_km, horizon_km)]
        rows = rows[np.lexsort((pair[rows], rank_km[rows]))]
        for a, b in zip(one[rows].tolist(), other[rows].tolist(), strict=True):
            if free[a] and free[b]:
                free[a] -= 1
                free[b] -= 1
                chosen.append(a * satellites + b)
        done_km, radius_km = limit_km, radius_km * _GROWTH
    return np.array(chosen, dtype=np.int64)


def _meet(arcs: Arcs, one: Ints, other: Ints, range_km: float, horizon_km: tuple[Floats, Floats]) -> Bools:
    """Which pairs of arcs can link at some moment. Bounds settle nearly all of them."""
    first, last = (km.take(one, axis=1) - km.take(other, axis=1) for km in (arcs.first_km, arcs.last_km))
    bend_km = arcs.bend_km[one] + arcs.bend_km[other]
    nearest_km, _ = length_range(first, last, bend_km)
    least_km, most_km = (np.minimum(range_km, km[one] + km[other]) for km in horizon_km)
    meet = np.minimum(nearest_km + 2 * bend_km, np.minimum(length(first), length(last))) < least_km
    if len(unsure := np.flatnonzero(~meet & (nearest_km <= most_km))):
        for pieces in linked_pieces(arcs, one[unsure], other[unsure], range_km, *horizon_km):
            meet[unsure[pieces.row]] = True
    return meet


def _first_radius_km(centre_km: Floats, max_links: int) -> float:
    """A radius within which a typical satellite finds its partners. It affects only the speed."""
    sample = centre_km[:: len(centre_km) // 32 + 1]
    distance_km, _ = KDTree(centre_km).query(sample, k=[min(max_links + 1, len(centre_km))])
    return float(np.ceil(np.median(distance_km))) + 1.0
