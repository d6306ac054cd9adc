"""When satellites see the centre of the Sun past a spherical Earth."""

from datetime import datetime
from functools import partial

import numpy as np

from ...core.arrays import Floats, Ints
from .arcs import STEP_S, Arcs, cut_into_arcs, dot, evaluate, length
from .crosslinks import to_horizon_km
from .orbits import Orbits
from .spans import Curve, Pieces, SpanCollector, narrow
from .sun import sun_ecef_km


def find_sunlit_s(orbits: Orbits, start: datetime, cycle_s: float, cycles: int) -> Floats:
    """Seconds of sunlight, to the millisecond, shape (satellites, cycles)."""
    collector = SpanCollector(1, cycle_s * cycles)
    for arcs in cut_into_arcs(orbits, cycle_s * cycles):
        steps_s, step = np.unique(arcs.start_s.astype(np.float64), return_inverse=True)
        # The Sun turns a quarter of a degree during an arc, so a chord serves.
        before_km, after_km = (sun_ecef_km(start, steps_s + s).T[:, step] for s in (0.0, float(STEP_S)))
        dark = narrow(Pieces.whole(np.arange(len(step))), partial(_depth_km, arcs, before_km, after_km - before_km))
        collector.add(arcs.satellite, np.zeros_like(arcs.satellite), arcs.start_s, dark)
    eclipses = collector.spans()
    edges_s = np.arange(cycles + 1) * float(cycle_s)
    dark_s = np.zeros((len(orbits.names), cycles))
    for satellite in np.unique(eclipses.source):
        own = eclipses.source == satellite
        start_s, end_s = eclipses.start_s[own], eclipses.end_s[own]
        by_end_s = np.cumsum(end_s - start_s)
        so_far_s = np.stack([by_end_s - (end_s - start_s), by_end_s], axis=1).ravel()
        dark_s[satellite] = np.diff(np.interp(edges_s, np.stack([start_s, end_s], axis=1).ravel(), so_far_s))
    return np.where(dark_s > 0, (cycle_s - dark_s).round(3).clip(0, cycle_s) + 0.0, float(cycle_s))


def _depth_km(arcs: Arcs, sun_km: Floats, sun_move_km: Floats, rows: Ints) -> Curve:
    """≥ 0 in shadow, where the Earth's centre lies further toward the Sun than the horizon is away."""
    coefficients, sun_km, sun_move_km = arcs.select(rows), sun_km.take(rows, axis=1), sun_move_km.take(rows, axis=1)

    def curve(fraction: Floats) -> Floats:
        position_km = evaluate(coefficients, fraction)
        to_sun_km = sun_km + sun_move_km * fraction - position_km
        depth_km: Floats = -dot(position_km, to_sun_km) / length(to_sun_km) - to_horizon_km(length(position_km))
        return depth_km

    return curve
