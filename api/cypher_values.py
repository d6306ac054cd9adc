"""A notebook's values on their way to a Cypher statement, and back from it."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import pandas as pd
from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

from ..core.errors import InputError
from ..graph import result
from ..graph.store.scenarios import scenario_id
from ..graph.store.values import unpack
from .inputs import as_scalar, is_missing, with_named_index


def as_parameters(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _id_of(value, name) if isinstance(value, result.Result) else _sendable(value)
        for name, value in values.items()
    }


def _id_of(plan: result.Result, name: str) -> str:
    if name == "scenario":
        return scenario_id(plan.mission)
    if plan.plan_id is None:
        raise InputError(f"`{name}` is a plan that is not stored in Neo4j. Plan it without db=False.")
    return plan.plan_id


def _sendable(value: Any) -> Any:
    match value:
        case Point() | Duration() | bytearray():  # which only look like lists
            return value
        case pd.DataFrame():
            rows = with_named_index(value).to_dict("records")
            return [{str(key): None if is_missing(cell) else _sendable(cell) for key, cell in r.items()} for r in rows]
        case Mapping():
            return {key: _sendable(item) for key, item in value.items()}
    return [_sendable(item) for item in value] if pd.api.types.is_list_like(value) else as_scalar(value)


def as_python(value: object) -> Any:
    """Of Python's own types. A time loses what is finer than a microsecond."""
    return unpack(value, _python_leaf)


def _python_leaf(value: object) -> object:
    match value:
        case Date() | DateTime() | Time():
            return value.to_native()
        case Duration() if value.months:  # a month has no fixed length
            return value.iso_format()
        case Duration():
            return timedelta(days=value.days, seconds=value.seconds, microseconds=value.nanoseconds / 1000)
    return value
