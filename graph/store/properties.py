"""Dataclasses to properties and back, field by field. A new field needs only a default, for older data."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields
from datetime import UTC
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, get_args, get_type_hints

import numpy as np
from neo4j.time import DateTime

from ...core.arrays import Bools, Floats, Ints, Texts
from ...core.table import Table, TableT

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Properties: TypeAlias = dict[str, Any]
T = TypeVar("T", bound="DataclassInstance")

DTYPES: dict[object, type] = {Ints: np.int64, Floats: np.float64, Bools: np.bool_, Texts: object}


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


def from_table(table: Table) -> Iterator[Properties]:
    """One map for each row, with the row's `number`."""
    columns = {name: values.tolist() for name, values in table.stated_columns().items()}
    for number, values in enumerate(zip(*columns.values(), strict=True)):
        yield dict(zip(columns, values, strict=True), number=number)


def to_table(kind: type[TableT], rows: Sequence[Mapping[str, Any]]) -> TableT:
    """Raises KeyError if a row lacks a column, unless all do and the column has a default."""
    hints = get_type_hints(kind)
    columns: dict[str, Any] = {}
    for column in fields(kind):
        if column.default is MISSING or any(column.name in row for row in rows):
            columns[column.name] = np.array([row[column.name] for row in rows], dtype=_dtype(hints[column.name]))
    return kind(**columns)


def _dtype(hint: object) -> type:
    """Of a column such as `Floats`, or `Floats | None`."""
    return DTYPES[hint] if hint in DTYPES else DTYPES[get_args(hint)[0]]


def slug(name: str) -> str:
    """A name's part in an id: short, and safe in a shell, a URL or a file name."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[:24].strip("-") or "unnamed"
