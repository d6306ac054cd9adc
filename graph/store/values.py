"""Takes apart the values that a Cypher statement returns."""

from collections.abc import Callable, Mapping
from typing import Any

from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point
from neo4j.time import Duration


def unpack(value: object, leaf: Callable[[object], Any]) -> Any:
    """With dicts for nodes, relationships, paths and points. `leaf` converts whatever holds no other value."""
    match value:
        case Node():
            return {"id": value.element_id, "labels": sorted(value.labels), "properties": _properties(value, leaf)}
        case Relationship():
            start, end = (None if node is None else node.element_id for node in value.nodes)
            ends = {"start": start, "end": end}
            return {"id": value.element_id, "type": value.type, **ends, "properties": _properties(value, leaf)}
        case Path():
            return {"nodes": unpack(value.nodes, leaf), "relationships": unpack(value.relationships, leaf)}
        case Point():
            return {"srid": value.srid, **dict(zip("xyz", map(leaf, value), strict=False))}
        case Duration():  # which is a tuple too
            return leaf(value)
        case Mapping():
            return {key: unpack(item, leaf) for key, item in value.items()}
        case list() | tuple():
            return [unpack(item, leaf) for item in value]
    return leaf(value)


def _properties(entity: Node | Relationship, leaf: Callable[[object], Any]) -> Any:
    return unpack(dict(sorted(entity.items())), leaf)
