"""Orbits cut into arcs of a minute, each a polynomial with bounds on where it can go.

The searches discard most arcs by their bounds, and look closely at the rest without propagating again.
Vectors have their three coordinates on the first axis.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Floats, Ints
from .orbits import Orbits

STEP_S = 60
_BATCH_ARCS = 16_000  # bounds memory, whatever the horizon

# A quintic through six samples is within a metre of an orbit, even at the perigee of an elliptic one.
_NODES = np.arange(-2.0, 4.0)
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))
_FIT[0] = _NODES == 0  # so that an arc begins exactly on its sample
# The furthest that u^k strays from u on [0, 1], for k from 2.
_BULGE = np.array([(k - 1) / k ** (k / (k - 1)) for k in range(2, len(_NODES))])


@dataclass(frozen=True, eq=False)
class Arcs:
    """All satellites over some steps. Arc number = step in the batch × satellites + satellite."""

    satellite: Ints
    start_s: Ints
    coefficients: Floats  # (6, 3, arcs): Earth-fixed km, by rising power of the fraction of the step
    first_km: Floats  # (3, arcs)
    last_km: Floats
    centre_km: Floats  # the middle of the chord from first to last
    bend_km: Floats  # the satellite is never further than this from a point moving evenly along the chord
    reach_km: Floats  # nor further than this from the centre

    def select(self, arcs: Ints) -> Floats:
        """The coefficients of some arcs, for `evaluate`."""
        return self.coefficients.take(arcs, axis=-1)


def cut_into_arcs(orbits: Orbits, duration_s: float, batch_arcs: int = _BATCH_ARCS) -> Iterator[Arcs]:
    """Batches in order of time. The last arcs may run past the horizon's end."""
    satellites = len(orbits.names)
    if not satellites:
        return
    steps = math.ceil(duration_s / STEP_S)
    batch_steps = max(1, batch_arcs // satellites)
    for begin in range(0, steps, batch_steps):
        end = min(begin + batch_steps, steps)
        samples = orbits.positions_ecef_km(np.arange(begin + _NODES[0], end + _NODES[-1]) * STEP_S)
        fitted = sliding_window_view(samples, len(_NODES), axis=1) @ _FIT.T
        coefficients = np.ascontiguousarray(fitted.transpose(3, 2, 1, 0)).reshape(len(_NODES), 3, -1)
        first, last = coefficients[0], coefficients.sum(axis=0)
        bend = _BULGE @ np.linalg.norm(coefficients[2:], axis=1)
        yield Arcs(
            satellite=np.tile(np.arange(satellites), end - begin),
            start_s=np.repeat(np.arange(begin, end) * STEP_S, satellites),
            coefficients=coefficients,
            first_km=first,
            last_km=last,
            centre_km=(first + last) / 2,
            bend_km=bend,
            reach_km=length(last - first) / 2 + bend,
        )


def evaluate(coefficients: Floats, fraction: Floats) -> Floats:
    """Positions at a fraction of each arc, from 0 to 1."""
    position: Floats = coefficients[-1] * fraction
    for coefficient in coefficients[-2:0:-1]:
        position += coefficient
        position *= fraction
    position += coefficients[0]
    return position


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("i...,i...->...", a, b)
    return product


def length(vector: Floats) -> Floats:
    return np.sqrt(dot(vector, vector))


def length_range(first: Floats, last: Floats, bend: Floats) -> tuple[Floats, Floats]:
    """Bounds on the length of a vector that stays within `bend` of the chord from `first` to `last`."""
    chord = last - first
    nearest = np.clip(-dot(first, chord) / np.maximum(dot(chord, chord), 1e-18), 0, 1)
    return length(first + nearest * chord) - bend, np.maximum(length(first), length(last)) + bend
