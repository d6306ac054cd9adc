"""Several constellations as one."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ..names import natural_order
from .orbits import Orbits


class Combined:
    """`names` has one for each satellite of the parts, in turn. They are put in natural order."""

    def __init__(self, parts: Sequence[Orbits], names: Sequence[str]) -> None:
        self._parts = parts
        self.names = natural_order(names)
        place = {name: i for i, name in enumerate(names)}
        self._order = [place[name] for name in self.names]

    def positions_ecef_km(self, times_s: Floats) -> Floats:
        return np.concatenate([part.positions_ecef_km(times_s) for part in self._parts])[self._order]
