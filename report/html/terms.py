"""What a mission states beyond the paper's model, and how the page words it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Ints
from ...core.wording import amount, figure_text
from ...graph.figures import OBJECTIVE_KEYS
from ...graph.loads import list_loads
from ...graph.result import Result
from ...scenario.mission import Mission
from ..traits import has_bookings, has_stages
from .section import GROUND_COLOUR, ORBIT_COLOUR, PARTLY_COLOUR

FIGURE_NAMES = {"saving": "Saving", "latency": "Mean latency", "cost": "Cost", "carbon": "Carbon"}
UNKNOWN = "–"

PLACES = {
    "Processed in orbit": ORBIT_COLOUR,
    "Partly in orbit": PARTLY_COLOUR,
    "Processed on the ground": GROUND_COLOUR,
}
IN_ORBIT, PARTLY, ON_GROUND = PLACES


def has_priorities(mission: Mission) -> bool:
    """If not, value is a count of services."""
    return bool((mission.groups.priority != 1).any())


def goes_beyond_paper(mission: Mission) -> bool:
    groups = mission.groups
    has_terms = any(groups.product) or has_priorities(mission) or has_stages(mission)
    has_minutes = bool(np.isfinite(groups.deadline_min).any())
    has_datasheet = any(satellite.images_per_s for satellite in mission.satellites)
    has_station_terms = mission.tells_stations_apart or has_bookings(mission)
    return has_terms or has_minutes or has_datasheet or has_station_terms or mission.objective != "saving"


def node_names(mission: Mission) -> list[str]:
    """The page numbers the stations after the satellites."""
    return [node.name for node in mission.satellites] + [node.name for node in mission.stations]


def figure_of(figures: Mapping[str, Any], objective: str) -> str:
    """From a summary, or from the figures of a product or a station."""
    value = figures.get(OBJECTIVE_KEYS[objective])
    return UNKNOWN if value is None else figure_text(objective, value)


def figure_column(rows: Sequence[Mapping[str, Any]], objective: str) -> list[str]:
    """The same for each row. Costs and kilograms have the decimals of the largest, so that they line up."""
    if objective not in ("cost", "carbon"):
        return [figure_of(row, objective) for row in rows]
    values = [row.get(OBJECTIVE_KEYS[objective]) for row in rows]
    decimals = len(amount(max(value or 0.0 for value in values)).partition(".")[2])
    unit = " kg" if objective == "carbon" else ""
    return [UNKNOWN if value is None else f"{value:,.{decimals}f}{unit}" for value in values]


def figure_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[str]]:
    """By heading: the figures that some row has."""
    known = [name for name, key in OBJECTIVE_KEYS.items() if any(row.get(key) is not None for row in rows)]
    return {FIGURE_NAMES[name]: figure_column(rows, name) for name in known}


def value_text(value: float) -> str:
    """A priority, or a sum of them."""
    return f"{value:,.12g}"


def find_places(result: Result) -> Ints:
    """By route: where it is processed, as an index of PLACES."""
    landings = result.landings
    last_stage = list_loads(result.mission.groups).last_stage[landings.group]
    return np.select([landings.stage == last_stage, landings.stage > 0], [0, 1], default=2)


def possible_places(mission: Mission) -> list[str]:
    has_several_stages = (list_loads(mission.groups).last_stage > 1).any()
    return [place for place in PLACES if has_several_stages or place != PARTLY]
