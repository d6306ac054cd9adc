"""Values from a Cypher query, as JSON data and as text."""

import json
import math
from collections.abc import Mapping
from typing import Any

from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

from ..graph.store.values import unpack


def as_json(value: object) -> Any:
    """Data that strict JSON can hold. It has no infinity or NaN, so these become strings."""
    return unpack(value, _json_leaf)


def _json_leaf(value: object) -> object:
    match value:
        case float() if not math.isfinite(value):
            return json.dumps(value)
        case None | bool() | int() | float() | str():
            return value
        case Date() | DateTime() | Duration() | Time():
            return value.iso_format()
        case bytes() | bytearray():
            return list(value)
    return str(value)


def as_cell(value: object) -> str | int | float:
    """A CSV cell: a number, text, nothing for null, or JSON for the rest."""
    data = as_json(value)
    if isinstance(data, bool | list | dict):
        return json.dumps(data, ensure_ascii=False)
    return "" if data is None else data


def as_text(value: object) -> str:
    """For people: much as Cypher would write the value, but with text unquoted unless it is nested."""
    return value if isinstance(value, str) else _literal(value)


def route_steps(value: object) -> tuple[list[str], list[list[object]]] | None:
    """A path along a route as columns and a row for each step, or None for any other value."""
    if not isinstance(value, Path) or not value.relationships:
        return None
    rows: list[list[object]] = []
    for step, tail, head in zip(value.relationships, value.nodes, value.nodes[1:], strict=False):
        if step.type != "STEP" or step.end_node != head or not all("OecNode" in n.labels for n in (tail, head)):
            return None
        rows.append([step["cycle"], step["action"], tail["name"], step.get("station", head["name"]), head["layer"]])
    columns = ["cycle", "action", "from", "to", "layer"]
    if any("start_s" in step for step in value.relationships):
        columns += ["start_s", "end_s", "core"]
        for row, step in zip(rows, value.relationships, strict=True):
            row += [round(step[key], 3) if key in step else None for key in columns[-3:]]
    if any("stage" in step for step in value.relationships):
        columns.append("stage")
        for row, step in zip(rows, value.relationships, strict=True):
            row.append(step.get("stage", ""))
    return columns, rows


def _literal(value: object) -> str:
    match value:
        case Node():
            return f"({_body(''.join(f':{label}' for label in sorted(value.labels)), value)})"
        case Relationship():
            return f"[{_body(f':{value.type}', value)}]"
        case Path():
            text = _literal(value.start_node)
            for edge, head in zip(value.relationships, value.nodes[1:], strict=True):
                arrow = "-{}->" if edge.end_node == head else "<-{}-"
                text += arrow.format(_literal(edge)) + _literal(head)
            return text
        case Date() | DateTime() | Duration() | Time():
            return value.iso_format()
        case Point():
            return f"point({_literal(as_json(value))})"
        case Mapping():
            return "{" + ", ".join(f"{key}: {_literal(item)}" for key, item in value.items()) + "}"
        case list() | tuple():
            return "[" + ", ".join(map(_literal, value)) + "]"
        case float() if math.isfinite(value):
            return repr(float(f"{value:.12g}"))  # hides the noise of sums
    return json.dumps(value if isinstance(value, float) else as_json(value), ensure_ascii=False)


def _body(name: str, entity: Node | Relationship) -> str:
    return f"{name} {_literal(dict(sorted(entity.items())))}".strip() if len(entity) else name
