"""Reads a plan folder, and checks that its files agree."""

import json
import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ...core.errors import InputError
from ...graph.past import Past, read_past
from ...graph.plan import ByCycles, Plan, Status, Stop
from ...graph.result import Result, predates_bookings, read_bounds
from ...planner.verify import InvalidPlan, verify
from ...scenario.load import load_mission
from ...scenario.mission import Mission
from ...scenario.places.geography import Geography
from .replacing import SUMMARY, UNFINISHED, read_summary
from .resource_tables import read_edits, read_prices
from .route_tables import Rejected, read_routes
from .timeline_table import read_timeline
from .write import FORMAT

_REMEDY = "Write the folder again with `oecplan plan` or `oecplan export`."


class _Header(BaseModel, strict=True, defer_build=True):
    """What only the summary knows. Its other figures follow from the tables."""

    plan: str | None
    planner: str
    status: Status
    stopped: Stop | None = None
    saving_bound_pct: float | None
    delivered_bound: int | None = None
    delivered_value_bound: float | None = None
    objective_bound: float | None = None
    by_cycles_delivered: int | None = None
    by_cycles_saving_pct: float | None = None
    by_cycles_saving_bound_pct: float | None = None
    continues: str | None = None
    replanned_at_s: float | None = None
    seconds: dict[str, float]

    @property
    def by_cycles(self) -> ByCycles | None:
        if self.by_cycles_delivered is None or self.by_cycles_saving_pct is None:
            return None
        return ByCycles(self.by_cycles_delivered, self.by_cycles_saving_pct, self.by_cycles_saving_bound_pct)


def read_folder(folder: Path | str) -> Result:
    """The plan that `write_folder` wrote, once the verifier has passed it.

    Args:
        folder: The plan folder.

    Raises:
        InputError: Its files are incomplete, disagree, or break a rule of the model.
    """
    folder = Path(folder)
    summary = read_summary(folder)
    if summary is None and os.path.lexists(folder / UNFINISHED):
        raise InputError(f"The writing of {folder} did not finish, so its files may be of two plans. {_REMEDY}")
    if summary is None:
        raise InputError(f"{folder} is not a plan folder: it has no readable {SUMMARY} from oecplan. {_REMEDY}")
    _check_format(folder, summary["format"])
    try:
        header = _Header.model_validate(summary)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{folder / SUMMARY}, key {first['loc'][0]}: {first['msg']}. {_REMEDY}") from None

    mission = load_mission(folder / "scenario.toml")
    if (path := folder / "geography.json").exists():
        try:
            mission = replace(mission, geography=Geography.from_json(path.read_bytes(), len(mission.satellites)))
        except ValueError as error:
            raise InputError(f"{path}: {error}. Remove it, which only loses the report's map.") from None
    flown, rejected = read_routes(folder / "routes.csv", mission), Rejected(folder / "rejected.csv")
    if header.by_cycles:
        flown = read_timeline(folder / "timeline.csv", mission, flown, len(rejected.lost_routes))
    routes = flown[: max(len(flown) - len(rejected.lost_routes), 0)]
    rejections = rejected.with_steps(dict(enumerate(flown[len(routes) :], len(routes))))
    edits = read_edits(folder / "edits.csv", mission) if (folder / "edits.csv").exists() else ()
    path = folder / "prices.csv"
    prices = read_prices(path, mission, timeline=bool(header.by_cycles)) if path.exists() else ()
    known: dict[str, Any] = {"prices": prices, "by_cycles": header.by_cycles, "stopped": header.stopped}
    known["past"] = read_folder_past(folder, summary, mission)
    plan = Plan(header.planner, routes, rejections, header.status, **known | read_bounds(vars(header), mission))
    result = Result(mission, plan, edits, header.seconds, header.plan, booked=not predates_bookings(summary, mission))
    try:
        verify(result.graph, plan, mission, booked=result.booked)
    except InvalidPlan as error:
        raise InputError(f"{folder} fails verification. {error}\n{_REMEDY}") from error
    for key, stated, value in _disagreements(summary, result.summary()):
        raise InputError(f"{folder / SUMMARY} has {key} = {stated!r}, but the other files give {value!r}. {_REMEDY}")
    return result


def read_folder_past(folder: Path, summary: dict[str, Any], mission: Mission) -> Past | None:
    """None unless the plan continues another."""
    path = folder / "past.json"
    try:
        return read_past(summary, path.read_bytes() if path.exists() else None, mission)
    except ValueError:
        raise InputError(f"{path}, or replanned_at_s in {SUMMARY}, is not as oecplan wrote it. {_REMEDY}") from None


def _check_format(folder: Path, stated: object) -> None:
    if isinstance(stated, int) and stated > FORMAT:
        raise InputError(f"{folder} is in format {stated}, and this release reads {FORMAT}. Upgrade oecplan.")
    if stated != FORMAT:
        found = json.dumps(stated)[:40]
        raise InputError(f"{folder / SUMMARY}, key format: it is {found}, but must be the number {FORMAT}. {_REMEDY}")


def _disagreements(stated: dict[str, Any], found: dict[str, Any]) -> Iterator[tuple[str, object, object]]:
    for key, value in found.items():
        other = stated.get(key, value)  # an older release wrote fewer keys
        if isinstance(value, dict) and isinstance(other, dict):
            yield from ((f"{key}.{inner}", theirs, ours) for inner, theirs, ours in _disagreements(other, value))
        elif isinstance(value, float) and isinstance(other, int | float):
            if not math.isclose(value, other, abs_tol=1e-9):
                yield key, other, value
        elif value != other:
            yield key, other, value
