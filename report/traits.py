"""What a mission states beyond the paper's model, which decides the figures that are worth showing."""

import numpy as np

from ..scenario.mission import Mission


def has_priorities(mission: Mission) -> bool:
    """Whether some services are worth more than others."""
    return len(np.unique(mission.groups.priority)) > 1


def has_stages(mission: Mission) -> bool:
    """Whether any product states its stages."""
    return bool((mission.groups.stages != "").any())


def has_bookings(mission: Mission) -> bool:
    """Whether any station is booked by the pass."""
    return any(station.is_booked for station in mission.stations)


def is_plain(mission: Mission) -> bool:
    """Whether the paper's model says it all: one kind of image, the α² law, one sink, and the saving as the aim."""
    groups = mission.groups
    has_products = (groups.product != "").any() or (groups.priority != 1).any() or has_stages(mission)
    has_datasheet = any(satellite.images_per_s is not None for satellite in mission.satellites)
    return not (
        has_products
        or has_datasheet
        or np.isfinite(groups.deadline_min).any()
        or mission.workload.ground_j_per_image is not None
        or mission.tells_stations_apart
        or has_bookings(mission)
        or mission.objective != "saving"
    )
