"""Writes a sweep's table and plot."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ..core.errors import InputError
from ..planner.sweep.journal import JOURNAL
from ..planner.sweep.result import Sweep
from ..scenario.tables.csv_text import table_text
from .figures.charts import save_bytes, save_chart
from .figures.sweep_chart import sweep_chart
from .sweep_columns import column_name, unknown_column

TABLE, PLOT = "sweep.csv", "sweep.png"


def check_replaceable(folder: Path, names: Iterable[str] = (TABLE, PLOT)) -> None:
    """Call before the run: files of these names are ours only in a folder that already has a journal."""
    present = [name for name in names if os.path.lexists(folder / name)]
    if present and not os.path.lexists(folder / JOURNAL):
        raise InputError(f"{folder} has no sweep to resume, and its {present[0]} would be lost. Choose another --out.")


def write_sweep(sweep: Sweep, folder: str | Path, *, plot: Sequence[str] = ()) -> list[Path]:
    """Writes a sweep's table and its plot.

    Args:
        sweep: What `run_sweep` returned.
        folder: Where to write.
        plot: The columns of the table to draw, each in a chart of its own. By default, the objective's.

    Returns:
        The files written. There is no plot if every point failed.

    Raises:
        InputError: No point has a figure in one of those columns. The table is written all the same.
    """
    table, picture = Path(folder, TABLE), Path(folder, PLOT)
    save_rows(table, sweep.rows())
    columns, known = list(dict.fromkeys(map(column_name, plot))), list(sweep.figures())
    empty = [column for column in columns if column not in known]
    if sweep.best is None or empty:
        picture.unlink(missing_ok=True)  # it would show an earlier sweep
    if sweep.best is None:
        return [table]
    if empty:
        raise InputError(f"{unknown_column(empty[0], known)} The points are kept in {table}.")
    save_chart(sweep_chart(sweep, columns=columns), picture)
    return [table, picture]


def save_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    text = table_text(list(rows[0]), (row.values() for row in rows))
    save_bytes(path, text.encode(errors="backslashreplace"))
