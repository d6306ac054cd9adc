"""Dataclasses to properties and back, field by field. A new field needs only a default, for older data."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields
from datetime import UTC
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, get_type_hints

import numpy as np
from neo4j.time import DateTime

from ...scenario.mission import Bools, Floats, Ints

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Properties: TypeAlias = dict[str, Any]
T = TypeVar("T", bound="DataclassInstance")

DTYPES: dict[object, type] = {Ints: np.int64, Floats: np.float64, Bools: np.bool_}


def from_record(record: "DataclassInstance") -> Properties:
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in values.items()}


def from_records(records: Iterable["DataclassInstance"]) -> Iterator[Properties]:
    """One map for each record, with its `number`."""
    return (from_record(record) | {"number": number} for number, record in enumerate(records))


def to_record(kind: type[T], properties: Mapping[str, Any]) -> T:
    values = {f.name: properties[f.name] for f in fields(kind) if f.name in properties or f.default is MISSING}
    return kind(**{name: _native(value) for name, value in values.items()})


def _native(value: object) -> object:
    if isinstance(value, list):
        return tuple(value)
    return value.to_native().astimezone(UTC) if isinstance(value, DateTime) else value


def from_table(table: "DataclassInstance") -> Iterator[Properties]:
    """One map for each row of a dataclass of arrays, with the row's `number`."""
    columns = {field.name: getattr(table, field.name).tolist() for field in fields(table)}
    for number, values in enumerate(zip(*columns.values(), strict=True)):
        yield dict(zip(columns, values, strict=True), number=number)


def to_table(kind: type[T], rows: Sequence[Mapping[str, Any]]) -> T:
    hints = get_type_hints(kind)
    return kind(**{name: np.array([row[name] for row in rows], dtype=DTYPES[hint]) for name, hint in hints.items()})


def slug(name: str) -> str:
    """A name's part in an id: short, and safe in a shell, a URL or a file name."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[:24].strip("-") or "unnamed"
