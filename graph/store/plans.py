"""Writes a plan, finds it, and reads it back."""

import secrets
import time
from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

import numpy as np

from ...core.errors import DatabaseError, InputError
from ...core.progress import Progress
from ..edits import Edit
from ..past import changes_text, read_past
from ..plan import ByCycles, Plan
from ..result import Result, predates_bookings, read_bounds
from .database import Database
from .keys import Keys, by_place
from .occupancy import to_prices, usage_rows
from .properties import Properties, from_records, slug, to_record
from .routes import booking_rows, rejection_rows, route_rows, to_rejection, to_route
from .scenarios import find_scenario, is_stored, read_mission, scenario_id
from .steps import step_rows
from .writer import Draft, Overtaken, in_batches

LATEST = "latest"


def write_plan(database: Database, result: Result, started: float, progress: Progress) -> Result:
    """`started` is the reading of `time.perf_counter` from which storing is timed."""
    mission, scenario = result.mission, scenario_id(result.mission)
    if not is_stored(database, scenario):
        raise DatabaseError(f"The scenario {scenario} is not in the database. Store it before its plan.")
    id = _new_id(database, result)
    keys = Keys(len(mission.satellites), mission.horizon.cycles)
    records = {
        "OecRejection": rejection_rows(result),
        "OecEdit": _edit_rows(result),
        "OecUsage": usage_rows(result),
    }

    progress.stage("Storing the plan", 3)
    draft = Draft(database, id)
    draft.create("write_routes", route_rows(result, keys), scenario=scenario)
    progress.update(1)
    shared = {"scenario": scenario, "start": mission.horizon.start}
    # In order of their tails, the steps of a batch touch few nodes, each of which the server must find and rewrite.
    steps = in_batches(sorted(step_rows(result, keys), key=itemgetter(0)))
    draft.commit_side_by_side([("write_steps", by_place(batch) | shared)] for batch in steps)
    progress.update(2)
    for label, rows in records.items():
        draft.create("write_records", rows, label=label)
    draft.write("write_bookings", booking_rows(result), scenario=scenario)
    progress.update(3)

    seconds = result.seconds | {"store": round(time.perf_counter() - started, 3)}
    properties = _figures(result) | {
        "scenario": scenario,
        "stages": list(seconds),
        "stage_seconds": [float(value) for value in seconds.values()],
    }
    try:
        draft.commit(("publish_plan", {"scenario": scenario, "properties": properties}))
    except Overtaken:
        # A first try may have gone through unanswered. To begin again would then store the plan twice.
        if not database.read("read_plan", id=id):
            raise
    draft.close()
    return replace(result, plan_id=id, seconds=seconds)


def _new_id(database: Database, result: Result) -> str:
    while True:
        id = f"{slug(result.mission.name)}-{slug(result.plan.planner)}-{secrets.token_hex(3)}"
        if not database.read("read_plan", id=id):
            return id


def _edit_rows(result: Result) -> Iterator[Properties]:
    """With a name beside each number."""
    graph, stations = result.graph, result.mission.stations
    for edit, row in zip(result.edits, from_records(result.edits), strict=True):
        yield row | {
            "node_name": graph.node_name(edit.node),
            "to_name": graph.node_name(edit.to),
            "station_name": None if edit.station is None else stations[edit.station].name,
        }


def _figures(result: Result) -> Properties:
    summary = result.summary()
    # A property cannot hold a map. The figures by product and by station follow from the routes.
    left_out = "plan", "scenario", "seconds", "products", "stations"
    figures = {name: value for name, value in summary.items() if name not in left_out}
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in figures.items()} | {
        "scenario_name": summary["scenario"],
        "routes": len(result.plan.routes),
        "rejections": len(result.plan.rejections),
        "edits": len(result.edits),
        "past": changes_text(result.plan.past),
    }


def resolve_plan(database: Database, plan: str) -> str:
    found: list[str] = database.column("list_plans", prefix="" if plan == LATEST else plan) if plan else []
    if found and (len(found) == 1 or plan in (LATEST, found[0])):
        return found[0]
    if found:
        raise InputError(f"Several plans begin with {plan!r}, among them {', '.join(found)}. Give more of the id.")
    recent = database.column("list_plans", prefix="")
    if not recent:
        raise InputError(f"There is no plan {plan!r}: none is stored yet. Make one with `oecplan plan SCENARIO`.")
    raise InputError(f"There is no plan {plan!r}. The newest are: {', '.join(recent)}.")


def _by_cycles(head: Properties) -> ByCycles | None:
    if not head.get("timeline"):
        return None
    return ByCycles(head["by_cycles_delivered"], head["by_cycles_saving_pct"], head.get("by_cycles_saving_bound_pct"))


def read_result(database: Database, id: str) -> Result:
    try:
        (head,) = database.column("read_plan", id=id)
        routes = tuple(map(to_route, database.column("read_routes", id=id)))
        rejections = tuple(map(to_rejection, database.column("read_rejections", id=id)))
        edits = tuple(to_record(Edit, row) for row in database.column("read_edits", id=id))
        if (len(routes), len(rejections), len(edits)) != (head["routes"], head["rejections"], head["edits"]):
            raise ValueError("not as many as were stored")
        mission = read_mission(database, find_scenario(database, head["scenario"]))
        prices = to_prices(database.column("read_prices", id=id), mission)
        known = {"prices": prices, "by_cycles": _by_cycles(head), "stopped": head.get("stopped")}
        known["past"] = read_past(head, head.get("past"), mission)
        plan = Plan(head["planner"], routes, rejections, head["status"], **known | read_bounds(head, mission))
        if any(bool(route.times) != plan.is_timeline for route in routes):
            raise ValueError("times belong to every route of a timeline, and to no other")
        seconds = dict(zip(head["stages"], head["stage_seconds"], strict=True))
        if not database.read("read_plan", id=id):  # readers take no lock, and a deletion begins with this node
            raise ValueError("deleted while it was read")
    except (KeyError, TypeError, ValueError) as error:
        raise DatabaseError(
            f"Parts of the plan {id} were changed or deleted in the database. Plan its scenario again."
        ) from error
    return Result(mission, plan, edits, seconds, id, booked=not predates_bookings(head, mission))
