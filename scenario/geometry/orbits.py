"""What the searches for passes, links and images need to know about a constellation."""

from collections.abc import Sequence
from typing import Protocol

from ...core.arrays import Floats

MARGIN_S = 300  # the searches look this far beyond each end of the horizon


class Orbits(Protocol):
    @property
    def names(self) -> Sequence[str]:
        """One name for each satellite. Results refer to a satellite by its index here."""

    def positions_ecef_km(self, times_s: Floats) -> Floats:
        """Earth-fixed positions, shape (satellites, times, 3), at seconds from the horizon's start.

        They must be finite and smooth, also for `MARGIN_S` beyond each end of the horizon.
        """
