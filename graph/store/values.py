"""Values on their way to a Cypher statement, and back from it."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from os import PathLike, fspath
from typing import Any

import numpy as np
from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time


def as_parameter(value: object) -> Any:
    """With Python's own types in place of NumPy's, and lists in place of ranges, sets, arrays and series."""
    match value:
        case Point() | Duration() | np.datetime64() | np.timedelta64():  # the driver knows them
            return value
        case Mapping():
            return {key: as_parameter(item) for key, item in value.items()}
        case list() | tuple() | set() | frozenset() | range():
            return [as_parameter(item) for item in value]
        case PathLike():
            return fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def as_plain(value: object) -> Any:
    """Of Python's own types. A time loses what is finer than a microsecond."""
    return unpack(value, _plain_leaf)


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


def _plain_leaf(value: object) -> object:
    match value:
        case Date() | DateTime() | Time():
            return value.to_native()
        case Duration() if value.months:  # a month has no fixed length
            return value.iso_format()
        case Duration():
            return timedelta(days=value.days, seconds=value.seconds, microseconds=value.nanoseconds / 1000)
    return value
