"""Real coefficients as the whole numbers that CP-SAT takes, always rounded so that a bound stays true."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ..tolerance import ROUNDING

_LARGEST_SUM = 2.0**60  # CP-SAT adds in 64 bits
_LARGEST_OBJECTIVE = 2.0**52  # and reports its bound as a double


def whole_limit(amounts: Sequence[float], most: Sequence[int], room: float) -> tuple[list[int], int]:
    """Σ amount · x ≤ room, for x up to `most`, in whole numbers.

    No solution is lost, and none is gained that is more than 4 × ROUNDING over `room`.
    """
    if unit := _common_unit(amounts):
        return [round(amount / unit) for amount in amounts], math.floor(room / unit)
    # Rounding down hides less than one unit for each service that is carried.
    carried = min(sum(most), room / min(amounts)) + 1
    unit = max(room * 4 * ROUNDING / carried, _dot(amounts, most) / _LARGEST_SUM)
    return [math.floor(amount / unit) for amount in amounts], math.floor(room / unit)


def whole_weights(values: Sequence[float], most: Sequence[int], total: float) -> tuple[list[int], float]:
    """Weights and their unit, with weight × unit ≥ value. No value is 0, and no solution's sum is beyond ±`total`."""
    if not values:
        return [], 1.0
    sizes = [abs(value) for value in values]
    finest = max(total / _LARGEST_OBJECTIVE, _dot(sizes, most) / _LARGEST_SUM)
    if (unit := _common_unit(sizes)) and unit >= finest:
        return [round(value / unit) for value in values], unit
    unit = max(min(sizes) * ROUNDING, finest)
    return [math.ceil(value / unit) for value in values], unit


def _common_unit(values: Iterable[float]) -> float | None:
    """A number of which every value is a small multiple, to the precision of a double."""
    distinct = sorted(set(values))
    parts = 1
    for value in distinct[1:]:
        ratio = value / distinct[0]
        near = Fraction(ratio).limit_denominator(10_000)
        parts = math.lcm(parts, near.denominator)
        if abs(near - ratio) > 1e-14 * ratio or parts * ratio > 1e7:
            return None
    return distinct[0] / parts


def _dot(values: Sequence[float], counts: Sequence[int]) -> float:
    return sum(value * count for value, count in zip(values, counts, strict=True))
