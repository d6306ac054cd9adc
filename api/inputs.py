"""Turns what a caller holds in memory into what a scenario file would hold.

A DataFrame is written to a temporary file, so that it gets the same reader and the same checks as any table.
"""

import json
import os
import re
from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..graph.result import Result
from ..report.folder.write import write_folder
from ..scenario.load import Source
from ..scenario.paths import with_home
from ..scenario.places.mask_tables import COLUMNS as MASK_COLUMNS
from ..scenario.places.station_keys import MASK
from ..scenario.tables.csv_text import table_text
from ..scenario.tables.numerals import is_ambiguous
from ..scenario.tables.table import NAME_COLUMNS

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any]
Labels = dict[int, Any]  # of a DataFrame's rows, by the line on which each starts in its file

# These keys hold a list of entries and never a file's name, so a DataFrame gives an entry for each of its rows.
_LISTS = ("products", "overrides", "outages", "shells", "regions", "stages")
_MOST_DEPTH = 20
_LINE_END = re.compile(r"\r\n?|\n")
_LINE = re.compile(r"(?<!\w)'[^']*'|\bline (\d+)\b")  # what is in quotes is the user's own text


class Inputs:
    """The files of one call, in a folder that the caller removes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._written: dict[str, tuple[str, Labels | None]] = {}  # by path: its key, and its rows' labels

    def scenario(self, scenario: ScenarioLike) -> Source:
        if isinstance(scenario, Mapping):
            return dict(self.plain(scenario, ""))
        if isinstance(scenario, str | os.PathLike):
            return with_home(scenario)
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
        header = [str(name) for name in whole.columns]
        rows, labels, line = [], {}, 2  # below the header
        for label, values in zip(frame.index, whole.itertuples(index=False, name=None), strict=True):
            row = list(map(_cell, header, values))
            if MASK in header:
                row[header.index(MASK)] = self._mask_file(row[header.index(MASK)], f"{key}, {_row(label)}, {MASK}")
            rows.append(row)
            labels[line] = label
            line += 1 + sum(len(_LINE_END.findall(cell)) for cell in row if isinstance(cell, str))
        return self._write(table_text(header, rows), key, ".csv", labels)

    def _mask_file(self, mask: object, key: str) -> object:
        """A path would start from the temporary folder, and a cell cannot hold pairs."""
        if isinstance(mask, str) and mask.strip():
            return Path(with_home(mask.strip())).absolute()
        if isinstance(mask, list | tuple | np.ndarray):
            pairs = self.plain(mask, MASK)
            if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
                raise InputError(f"{key}: write a file's name, or pairs such as [[0, 4], [120, 9]].")
            return self.table(pd.DataFrame(pairs, columns=list(MASK_COLUMNS)), key) if pairs else None
        return mask

    def labels(self, path: Path) -> Labels | None:
        """None for a file that holds no DataFrame."""
        return self._written.get(str(path), ("", None))[1]

    def plan_folder(self, result: Result) -> Path:
        folder = self.folder / "plan"
        write_folder(result, folder)
        self._written[f"{folder}{os.sep}"] = "the plan's ", None
        return folder

    def without_files(self, message: str) -> str:
        """With a key and rows' labels where the message has a temporary file and its lines."""
        for path, (key, labels) in self._written.items():
            before, found, after = message.partition(path)
            if found:
                after = after if labels is None else _LINE.sub(partial(_row_of_line, labels), after)
                message = before + key + after.replace(path, key)
        return message

    def _write(self, text: str, key: str, suffix: str, labels: Labels | None) -> str:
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


def _cell(heading: str, value: Any) -> object:
    if is_missing(value):
        return None
    value = as_scalar(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f} s"
    if isinstance(value, float) and is_ambiguous(repr(value)) and heading not in NAME_COLUMNS:
        return f"{value!r}0"  # beside a text such as "1,5", 1.234 would be over a thousand
    return value.isoformat() if isinstance(value, date) else value


def _row(label: object) -> str:
    return f"row {as_scalar(label)!r}"


def _row_of_line(labels: Labels, found: re.Match[str]) -> str:
    line = int(found[1] or 0)
    if line in labels:
        return _row(labels[line])
    return "its header" if line == 1 else found[0]
