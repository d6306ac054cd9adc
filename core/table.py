"""The base of the tables that hold one array for each column."""

import json
from collections import namedtuple
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray


def optional(default: object, *, label: bool = False) -> Any:
    """A column whose default stands for every row. A `label` only names rows, and so is left out of the digest."""
    return field(default=default, metadata={"label": label})


@dataclass(frozen=True, eq=False)
class Table:
    """A dataclass whose fields are arrays of one length.

    A column that is added after a release needs a default: one value for every row, or None. While
    it holds only that default, it is neither stored nor digested. So whatever was stored before the
    column existed still opens, under the same fingerprint.
    """

    @classmethod
    def broadcast(cls, *columns: ArrayLike) -> Self:
        """The table of these columns. A single value stands for every row."""
        return cls(*np.broadcast_arrays(*map(np.atleast_1d, columns)))

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        """The rows of one or more tables, in order."""
        return cls(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls)))

    def __post_init__(self) -> None:
        for column in fields(self):
            value = getattr(self, column.name)
            if np.isscalar(value):
                dtype = object if isinstance(value, str) else None
                object.__setattr__(self, column.name, np.full(len(self), value, dtype))

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def select(self, rows: NDArray[Any] | slice) -> Self:
        """The table of some rows, given as numbers, a mask or a slice."""
        chosen = {name: values[rows] for name, values in vars(self).items() if values is not None}
        return replace(self, **chosen)

    def rows(self) -> Iterator[Any]:
        """Each row as a named tuple of plain Python values."""
        columns = {name: values.tolist() for name, values in vars(self).items() if values is not None}
        row = namedtuple("row", columns)  # type: ignore[misc]
        return map(row._make, zip(*columns.values(), strict=True))

    def stated_columns(self) -> dict[str, NDArray[Any]]:
        """The columns by name, without those that hold only their default."""
        stated = {}
        for column in fields(self):
            values = getattr(self, column.name)
            if column.default is MISSING or not _is_default(values, column.default):
                stated[column.name] = values
        return stated

    def to_bytes(self) -> bytes:
        """The content, for a digest. It is the same on every machine."""
        stated = self.stated_columns()
        parts = []
        for column in fields(self):
            if column.name not in stated or column.metadata.get("label"):
                continue
            if column.default is not MISSING:
                parts.append(column.name.encode())  # or else two optional columns could pass for each other
            values = stated[column.name]
            if values.dtype == object:
                parts.append(json.dumps(values.tolist()).encode())
            else:
                parts.append(np.asarray(values, dtype="<f8").tobytes())
        return b"".join(parts)


TableT = TypeVar("TableT", bound=Table)


def _is_default(values: NDArray[Any] | None, default: Any) -> bool:
    if values is None or default is None:
        return values is None
    return np.array_equal(values, np.full(len(values), default), equal_nan=values.dtype != object)
