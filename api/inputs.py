"""Turns what a caller holds in memory into what a scenario file would hold.

A DataFrame is written to a temporary file, so that it gets the same reader and the same checks as any table.
"""

import json
import os
import re
from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..graph.result import Result
from ..report.folder.write import write_folder
from ..scenario.load import Source
from ..scenario.tables.csv_text import table_text

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any]

# These keys hold a list of entries and never a file's name, so a DataFrame gives an entry for each of its rows.
_LISTS = ("products", "overrides", "outages", "shells", "regions", "stages")
_MOST_DEPTH = 20
FIRST_LINE = 2  # of a DataFrame's rows in its file, below the header


class Inputs:
    """The files of one call, in a folder that the caller removes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._written: dict[str, tuple[str, pd.Index[Any] | None]] = {}  # by path: its key, and its rows' labels

    def scenario(self, scenario: ScenarioLike) -> Source:
        if isinstance(scenario, Mapping):
            return dict(self.plain(scenario, ""))
        if isinstance(scenario, str | os.PathLike):
            return os.path.expanduser(scenario)  # noqa: PTH111  (Path.expanduser raises for an unknown user)
        raise InputError(f"A scenario is a path, a name or a dict, and this is a {type(scenario).__name__}.")

    def plain(self, value: Any, key: str) -> Any:
        """A copy of the value at this key, of the types that TOML has. A key whose value is missing is left out."""
        if key.count(".") + key.count("[") > _MOST_DEPTH:
            raise InputError(f"{key[:60]}… nests too deeply. Check that the scenario does not hold itself.")
        if isinstance(value, pd.DataFrame):
            if key.rpartition(".")[2].partition("[")[0] not in _LISTS:
                return self.table(value, key)
            value = with_named_index(value).to_dict("records")
        if isinstance(value, Mapping):
            stated = ((str(name), each) for name, each in value.items() if not is_missing(each))
            return {name: self.plain(each, f"{key}.{name}".removeprefix(".")) for name, each in stated}
        if isinstance(value, AbstractSet):
            value = sorted(value, key=str)  # or its order, and so the scenario's id, would differ from run to run
        if pd.api.types.is_list_like(value):
            return [self.plain(each, f"{key}[{place}]") for place, each in enumerate(value)]
        if hasattr(value, "__geo_interface__"):  # a shape of Shapely, or of another library of maps
            return self._write(json.dumps(value.__geo_interface__), key, ".geojson", None)
        return as_scalar(value)

    def table(self, frame: pd.DataFrame, key: str) -> str:
        """The path of a CSV file that holds the DataFrame."""
        whole = with_named_index(frame)
        rows = ([_cell(value) for value in row] for row in whole.itertuples(index=False, name=None))
        return self._write(table_text([str(name) for name in whole.columns], rows), key, ".csv", frame.index)

    def plan_folder(self, result: Result) -> Path:
        folder = self.folder / "plan"
        write_folder(result, folder)
        self._written[f"{folder}{os.sep}"] = "the plan's ", None
        return folder

    def without_files(self, message: str) -> str:
        """With a key and a row's label where the message has a temporary file and its line."""
        for path, (key, labels) in self._written.items():
            for found in re.finditer(rf"{re.escape(path)}, line (\d+)\b", message):
                row = int(found[1]) - FIRST_LINE
                if labels is not None and 0 <= row < len(labels):
                    message = message.replace(found[0], f"{key}, row {as_scalar(labels[row])!r}", 1)
            message = message.replace(path, key)
        return message

    def _write(self, text: str, key: str, suffix: str, labels: "pd.Index[Any] | None") -> str:
        # A shape is named after its file, and a sweep's table shows that name.
        stem = re.sub(r"\W+", "-", key, flags=re.ASCII).strip("-")[:60]
        path = self.folder / str(len(self._written)) / f"{stem}{suffix}"
        path.parent.mkdir()
        path.write_text(text, encoding="utf-8", errors="backslashreplace")
        self._written[str(path)] = key, labels
        return str(path)


def with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index with a name holds data, as after `set_index` or `groupby`."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named) if named else frame


def is_missing(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def as_scalar(value: Any) -> Any:
    if isinstance(value, np.datetime64 | pd.Timestamp):
        return pd.Timestamp(value).to_pydatetime(warn=False)
    if isinstance(value, np.timedelta64):
        return pd.Timedelta(value).to_pytimedelta()
    if isinstance(value, np.generic | np.ndarray):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _cell(value: Any) -> object:
    if is_missing(value):
        return None
    value = as_scalar(value)
    return value.isoformat() if isinstance(value, date) else value
