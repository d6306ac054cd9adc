"""A plan's tables as DataFrames. They are read from the text of its files, so the two always agree."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from ..graph.result import Result
from ..report.folder.write import table_writers
from ..scenario.tables.delimited import unguarded
from ..scenario.tables.table import NAME_COLUMNS

_BY_NAME = {"products": "product", "stations": "station"}  # figures of the summary, and the column of their names


def table_makers(result: Result) -> dict[str, Callable[[], pd.DataFrame]]:
    """For each table that the plan has."""
    makers: dict[str, Callable[[], pd.DataFrame]] = {
        file.removesuffix(".csv"): partial(_read, write) for file, write in table_writers(result).items()
    }
    summary = result.summary()
    return makers | {key: partial(_by_name, summary[key], column) for key, column in _BY_NAME.items() if summary[key]}


def _read(write: Callable[[], str]) -> pd.DataFrame:
    frame = pd.read_csv(
        io.StringIO(write()),
        dtype=dict.fromkeys(NAME_COLUMNS, str),  # or "007" would be a number
        keep_default_na=False,  # or "NA" would be no value
        na_values=[""],
        low_memory=False,
    )
    for column in frame.columns:
        if column in NAME_COLUMNS:
            guarded = {name: unguarded(name) for name in frame[column].dropna().unique() if unguarded(name) != name}
            frame[column] = frame[column].replace(guarded)
        elif column.endswith("_utc"):
            frame[column] = pd.to_datetime(frame[column], utc=True, format="ISO8601")
    return frame


def _by_name(figures: dict[str, dict[str, Any]], column: str) -> pd.DataFrame:
    return frame_of([{column: name} | row for name, row in figures.items()])


def frame_of(rows: Sequence[Any], columns: list[str] | None = None) -> pd.DataFrame:
    """A column with no value holds NaN, and not None, so that sums and comparisons work on it."""
    frame = pd.DataFrame(rows, columns=columns)
    return frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float)) if rows else frame
