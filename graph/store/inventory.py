"""Lists what is stored, finds a plan's twin, and removes plans and scenarios."""

from ...core.errors import DatabaseError, InputError
from ...core.progress import Progress
from ..result import Result
from .database import Database
from .lock import sweep
from .plans import read_result
from .properties import Properties
from .scenarios import scenario_id
from .writer import Draft

_FIGURES = (
    *("planner", "status", "stopped", "services", "delivered", "rejected", "processed_in_orbit", "saving_pct"),
    *("saving_bound_pct", "delivered_bound", "ground_energy_j", "satellite_energy_j", "edits", "timeline"),
    *("objective", "objective_value", "objective_bound", "offered_value", "delivered_value", "delivered_value_bound"),
    *("latency_s", "cost", "carbon_kg", "passes", "booked_min", "continues", "replanned_at_s", "lost"),
    *("total_energy_j", "baseline_energy_j", "total_energy_change_pct"),
)


def list_plans(database: Database) -> list[Properties]:
    return [
        {"plan": head.get("id"), "scenario": head.get("scenario_name"), "scenario_id": head.get("scenario")}
        | {"stored_at": head["stored_at"].to_native() if "stored_at" in head else None}
        | {name: head.get(name) for name in _FIGURES}
        for head in database.column("plan_heads")
    ]


def find_twin(database: Database, result: Result) -> Result | None:
    """A stored plan of the same scenario with the same routes, times, rejections, bounds, prices and edits."""
    alike = (scenario_id(result.mission), result.plan.planner, len(result.plan.routes))
    heads = [
        h for h in database.column("plan_heads") if (h.get("scenario"), h.get("planner"), h.get("routes")) == alike
    ]
    for head in sorted(heads, key=lambda head: head["id"] != result.plan_id):
        try:
            stored = read_result(database, head["id"])
        except DatabaseError:  # a damaged copy is a good reason to import
            continue
        if (stored.plan, stored.booked) == (result.plan, result.booked) and set(stored.edits) == set(result.edits):
            return stored
    return None


def check_unused(database: Database, id: str) -> None:
    if ids := [row["plan"] for row in list_plans(database) if row["scenario_id"] == id]:
        raise InputError(f"The scenario {id} still has plans. Delete them first: {', '.join(ids)}.")


def remove(database: Database, withdrawal: str, id: str, progress: Progress) -> None:
    """Turns a plan or scenario back into a draft, which any holder of the lock clears. The caller must hold it."""
    Draft(database, id).commit((withdrawal, {}))
    sweep(database, progress, f"Deleting {id}")
