"""Runs a query of the library: checks its parameters, fills in the defaults, and explains an empty answer."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...core.errors import InputError
from ...cypher.catalog import TEXT_PARAMETERS, Query
from ...cypher.loader import statement
from ...scenario.names import nearest, quoted
from ..plan import CAUSES, LOST
from .adhoc import Rows
from .naming import find_plan
from .store import Store

PREVIOUS = "previous"
_LEAST = {"service": 0, "limit": 1}  # of the parameters that are whole numbers


class LibraryRows(NamedTuple):
    columns: list[str]
    rows: list[list[Any]]
    parameters: dict[str, Any]  # as they were sent: defaults filled in, and plans by their whole ids
    note: str | None  # why there are no rows


def check_parameters(query: Query, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given values with the defaults. This much needs no server."""
    defaults = {parameter.name: parameter.default for parameter in query.parameters}
    for name in given:
        if name not in defaults:
            raise InputError(
                f"{query.name} has no parameter {quoted(name)}.{_hint(name, list(defaults))}"
                f" It takes: {', '.join(defaults)}."
            )
    values = defaults | {name: _typed(name, value) for name, value in given.items()}
    for parameter in query.parameters:
        name, value = parameter.name, values[parameter.name]
        if name not in given and value is None:
            raise InputError(f"{query.name} needs --param {name}=VALUE. {parameter.meaning}")
        if name in TEXT_PARAMETERS and not isinstance(value, str):
            raise InputError(f"The {name} must be given as text, not as {quoted(value)}.")
        least = _LEAST.get(name)
        if least is not None and (type(value) is not int or value < least):
            raise InputError(f"The {name} must be a whole number from {least}, not {quoted(value)}.")
    return values


def _typed(name: str, value: object) -> object:
    """A name that came as a number, or a number that came as text."""
    if name in TEXT_PARAMETERS and type(value) is int:
        return str(value)
    if name in _LEAST and isinstance(value, str) and re.fullmatch("[0-9]{1,18}", value):
        return int(value)
    return value


def run_library(store: Store, query: Query, given: Mapping[str, Any]) -> LibraryRows:
    values = check_parameters(query, given)
    plan = values["plan"] = find_plan(store, values["plan"])
    if "baseline" in values:
        values["baseline"] = _baseline(store, values)
    found = _look_up(store, "plan_outline", values)
    if not found:
        raise InputError(f"The plan {plan} has just been deleted. Choose another.")
    outline = found[0][0]
    services, satellites = outline["services"], outline["satellites"]
    if "service" in values and values["service"] >= services:
        known = f"Its services are numbered 0 to {services - 1}." if services else "It has no services at all."
        raise InputError(f"The plan {plan} has no service {values['service']}. {known}")
    if "satellite" in values and values["satellite"] not in satellites:
        name = values["satellite"]
        listed = ", ".join(satellites[:30]) + (f" and {len(satellites) - 30} more" if satellites[30:] else "")
        raise InputError(
            f"The plan {plan} has no satellite {quoted(name)}.{_hint(str(name), satellites)} It has: {listed}."
        )
    columns, rows = _without_unused_columns(query, store.query(query.text, values))
    return LibraryRows(columns, rows, values, None if rows else _why_empty(store, query, values, outline))


def _without_unused_columns(query: Query, answer: Rows) -> Rows:
    kept = [
        place
        for place, column in enumerate(answer.columns)
        if column not in query.optional_columns or any(row[place] is not None for row in answer.rows)
    ]
    return Rows([answer.columns[place] for place in kept], [[row[place] for place in kept] for row in answer.rows])


def _baseline(store: Store, values: Mapping[str, Any]) -> str:
    if values["baseline"] != PREVIOUS:
        return find_plan(store, values["baseline"])
    for (id,) in _look_up(store, "previous_plan", values):
        return str(id)
    raise InputError(
        f"No plan was stored before {values['plan']}. Make a second plan, or name one with --param baseline=PLAN."
    )


def _why_empty(store: Store, query: Query, values: Mapping[str, Any], outline: Mapping[str, Any]) -> str | None:
    match query.name:
        case "service-path":
            for (cause,) in _look_up(store, "rejection_cause", values):
                if cause == LOST:
                    return (
                        f"Service {values['service']} was lost, so no path lands it. `oecplan explain` has its steps."
                    )
                return f"Service {values['service']} was rejected, so it has no path: {CAUSES.get(cause, cause)}."
            return "A node on this service's path was deleted from the graph. `oecplan export` still gives its route."
        case "valuable-resources":
            return _why_no_prices(outline)
        case "latency-by-region" if outline["services"]:
            return (
                "This plan's services have no regions. Give the scenario `regions`, or its table of services a "
                "`region` column. If it has them and an earlier release stored it, plan it again."
            )
        case "passes" if not outline["timeline"]:
            return "A plan by cycles books no passes. Plan with --timeline."
        case "passes" if outline["delivered"]:
            return "An earlier release stored this timeline, without bookings. Plan its scenario again."
        case "station-deliveries" if outline["delivered"]:
            return (
                "In this plan the stations are one sink, so no route names one. Give a station `price_per_min` or "
                "`carbon_g_per_kwh`, or plan with --timeline."
            )
    return {
        "rejected-services": "No service was rejected.",
        "ground-processing": "Nothing was processed on the ground.",
        "fullest-memories": "No satellite carries data from one cycle into the next.",
        "plan-difference": None,
        "satellite-energy": None,
    }.get(query.name, "No service was delivered.")


def _why_no_prices(outline: Mapping[str, Any]) -> str:
    is_bounded_timeline = outline["timeline"] and outline["delivered_bound"] is not None
    if outline["planner"] != "optimal" and not is_bounded_timeline:
        return f"This plan has no prices, as {outline['planner']} computes none. Plan with --planner optimal."
    if outline["timeline"] and not is_bounded_timeline:
        return "This timeline has no bound, and so no prices. Plan its scenario again."
    gain = "save more" if outline["objective"] in (None, "saving") else f"lower the {outline['objective']}"
    return f"This plan has no prices: the planner found no resource of which a little more would {gain}."


def _look_up(store: Store, name: str, values: Mapping[str, Any]) -> list[list[Any]]:
    return store.query(statement(f"lookup/{name}"), values).rows


def _hint(word: str, choices: list[str]) -> str:
    close = nearest(word, choices)
    return f" Did you mean {close}?" if close else ""
