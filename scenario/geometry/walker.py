"""Walker constellations: evenly spread circular orbits, in two-body motion."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from .earth import MU_KM3_S2, RADIUS_KM, ROTATION_RAD_S

_NODE_SPREAD_RAD = {"delta": 2 * np.pi, "star": np.pi}


@dataclass(frozen=True)
class WalkerOrbits:
    """Satellites are numbered plane by plane. At the epoch, the first crosses the equator northward at longitude 0."""

    satellites: int
    planes: int
    phasing: int  # each plane leads the one before by phasing × 360° / satellites
    altitude_km: float  # above the equatorial radius
    inclination_deg: float
    pattern: str = "delta"  # ascending nodes spread over 360°; "star" spreads them over 180°
    offset_s: float = 0.0  # the horizon's start, less the epoch

    def __post_init__(self) -> None:
        if self.pattern not in _NODE_SPREAD_RAD:
            raise InputError(f"The Walker pattern {self.pattern!r} is unknown. Use 'delta' or 'star'.")
        if not 0 < self.planes <= self.satellites or self.satellites % self.planes:
            raise InputError(
                f"{self.satellites} satellites cannot be spread evenly over {self.planes} planes. "
                "Make both positive, and the satellites a multiple of the planes."
            )
        if not 0 < self.altitude_km < np.inf:
            raise InputError(f"An altitude of {self.altitude_km} km is no orbit. Give a finite altitude above 0.")

    @property
    def names(self) -> tuple[str, ...]:
        digits = max(2, len(str(self.satellites - 1)))
        return tuple(f"S{number:0{digits}}" for number in range(self.satellites))

    def positions_ecef_km(self, times_s: Floats) -> Floats:
        """Earth-fixed positions, shape (satellites, times, 3)."""
        per_plane = self.satellites // self.planes
        plane, slot = np.divmod(np.arange(self.satellites)[:, None], per_plane)
        radius_km = RADIUS_KM + self.altitude_km
        since_epoch_s = times_s + self.offset_s

        turns_at_epoch = slot / per_plane + self.phasing * plane / self.satellites
        from_node = 2 * np.pi * turns_at_epoch + np.sqrt(MU_KM3_S2 / radius_km**3) * since_epoch_s
        node_lon = _NODE_SPREAD_RAD[self.pattern] * plane / self.planes - ROTATION_RAD_S * since_epoch_s
        inclination = np.radians(self.inclination_deg)

        along, across = radius_km * np.cos(from_node), radius_km * np.sin(from_node)
        east, north = across * np.cos(inclination), across * np.sin(inclination)
        cos, sin = np.cos(node_lon), np.sin(node_lon)
        return np.stack([along * cos - east * sin, along * sin + east * cos, north], axis=-1)
