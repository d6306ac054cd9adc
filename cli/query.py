"""`oecplan query`"""

import json
import math
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from ..scenario.errors import InputError
from .console import out, printable, say, show_progress


def query(
    cypher: Annotated[str, typer.Argument(metavar="CYPHER", help="A Cypher statement.")],
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="NAME=VALUE", help="Sets $NAME, as JSON if it is, else as text. Repeatable."),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Let the statement change the database.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list with an object for each row.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """Run a Cypher statement on the stored graph."""
    if as_json and as_csv:
        raise InputError("--json and --csv are both given. Choose one.")
    if not cypher.strip():
        raise InputError("The statement is empty. Try: oecplan query 'MATCH (n) RETURN count(n)'")
    values = parse_parameters(parameters or [])

    from ..graph.connection import find_server
    from ..graph.store import Store
    from ..report import records
    from ..scenario.tables import table_text

    with show_progress() as progress:
        server = find_server(progress)
    with Store(server) as store:
        columns, rows = store.query(cypher, values, write=write)
    if as_json:
        objects = [dict(zip(columns, map(records.as_json, row), strict=True)) for row in rows]
        sys.stdout.write(json.dumps(objects, indent=2) + "\n")
    elif not columns:
        say("Done.")
    elif as_csv:
        text = table_text(columns, [[records.as_cell(value) for value in row] for row in rows])
        sys.stdout.write(printable(text) if sys.stdout.isatty() else text)
    else:
        _print_table(columns, rows)


def parse_parameters(pairs: Sequence[str]) -> dict[str, Any]:
    values = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        name = name.strip().removeprefix("$")
        if not name or not equals:
            raise InputError(f"--param {pair!r} is not NAME=VALUE. Write it like --param cycle=12.")
        try:
            values[name] = json.loads(text, parse_int=_integer, parse_float=_finite, parse_constant=_finite)
        except ValueError:
            values[name] = text
        except OverflowError:
            raise InputError(
                f"--param {name} holds a number too large for Neo4j. For text, quote it: --param '{name}=\"{text}\"'"
            ) from None
    return values


def _integer(text: str) -> int:
    if not -(2**63) <= int(text) < 2**63:
        raise OverflowError
    return int(text)


def _finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)  # a word such as NaN, or an id such as 12e45678
    return float(text)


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
        out.print(table)
    else:
        for line in (header, *lines):
            cells = []
            for cell, width, right in zip(line, widths, numeric, strict=True):
                gap = " " * (width - cell_len(cell))
                cells.append(gap + cell if right else cell + gap)
            print("  ".join(cells).rstrip(), flush=line is header)
        sys.stdout.flush()
    say(f"{len(rows):,} row{'' if len(rows) == 1 else 's'}")
