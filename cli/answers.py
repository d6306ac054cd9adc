"""Prints the rows of a query: as a table for people, or as JSON or CSV."""

import json
import sys
from collections.abc import Sequence

from ..core.wording import counted
from .console import out, print_table
from .messages import printable, say


def print_data(columns: Sequence[str], rows: Sequence[Sequence[object]], as_json: bool) -> None:
    from ..report import records
    from ..scenario.tables.csv_text import table_text

    if as_json:
        objects = [dict(zip(columns, map(records.as_json, row), strict=True)) for row in rows]
        sys.stdout.write(json.dumps(objects, indent=2) + "\n")
    else:
        text = table_text(columns, [[records.as_cell(value) for value in row] for row in rows])
        sys.stdout.write(printable(text) if sys.stdout.isatty() else text)


def print_answer(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """One path along a route is shown as its steps."""
    from ..report.records import route_steps

    steps = route_steps(rows[0][0]) if len(rows) == len(columns) == 1 else None
    _print_table(*(steps or (columns, rows)))


def _print_table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    from rich import box
    from rich.cells import cell_len
    from rich.table import Table

    from ..report.records import as_text

    lines = [[printable(as_text(value)).replace("\n", "\\n").replace("\t", "\\t") for value in row] for row in rows]
    header = [printable(" ".join(column.split())) for column in columns]
    numeric = [all(type(row[i]) in (int, float, type(None)) for row in rows) for i in range(len(columns))]
    widths = [max(map(cell_len, cells)) for cells in zip(header, *lines, strict=True)]
    # Rich folds wide cells to fit a terminal. It is too slow for many rows, and drops columns that cannot fit.
    if out.is_terminal and len(rows) <= 500 and sum(min(width, 8) + 3 for width in widths) <= out.width:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for name, right in zip(header, numeric, strict=True):
            table.add_column(name, justify="right" if right else "left", overflow="fold")
        for line in lines:
            table.add_row(*line)
        print_table(table)
    else:
        for line in (header, *lines):
            cells = []
            for cell, width, right in zip(line, widths, numeric, strict=True):
                gap = " " * (width - cell_len(cell))
                cells.append(gap + cell if right else cell + gap)
            print("  ".join(cells).rstrip(), flush=line is header)
        sys.stdout.flush()
    say(counted(len(rows), "row"))
