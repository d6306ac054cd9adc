"""`oecplan query`"""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any

import typer
from rich.text import Text

from ..core.errors import InputError
from ..cypher.catalog import TEXT_PARAMETERS, find_query, library
from .answers import print_answer, print_data
from .console import out
from .messages import say
from .progress import show_progress


def query(
    cypher: Annotated[
        str | None,
        typer.Argument(metavar="CYPHER_OR_NAME", help="A Cypher statement, or the name of a query in the library."),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="NAME=VALUE", help="Sets $NAME, as JSON if it is, else as text. Repeatable."),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Let the statement change the database.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list with an object for each row.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """Ask the stored graph a question from the library, or in Cypher. Alone, it lists the library."""
    if as_json and as_csv:
        raise InputError("--json and --csv are both given. Choose one.")
    if cypher is None:
        if parameters or write:
            raise InputError("No query is given. Give a Cypher statement, or a name that `oecplan query` lists.")
        if not (as_json or as_csv):
            _print_library()
        else:
            listed = [[q.name, q.question, list(map(asdict, q.parameters))] for q in library().values()]
            print_data(["name", "question", "parameters"], listed, as_json)
        return
    named = find_query(cypher)
    values = parse_parameters(parameters or [], TEXT_PARAMETERS if named else ())

    from ..graph.connection import find_server
    from ..graph.store import Store
    from ..graph.store.asking import ask, check_question

    check_question(cypher, values, write=write)
    with show_progress() as progress, Store(find_server(progress)) as store:
        answer = ask(store, cypher, values, write=write, progress=progress)
    if named:
        say(named.question)
    if answer.resolved:
        say(" ".join(f"{name}={value}" for name, value in answer.resolved.items()))
    if as_json or (as_csv and answer.columns):
        print_data(answer.columns, answer.rows, as_json)
    elif answer.columns and not answer.note:
        print_answer(answer.columns, answer.rows)
    if answer.note:
        say(answer.note)
    if answer.counts:
        say(f"{answer.changes}.")
    elif not answer.columns and not write:
        say("The statement returns nothing.")


def _print_library() -> None:
    queries = library().values()
    width = max(len(entry.name) for entry in queries) + 2
    for entry in queries:
        out.print(Text.assemble((entry.name.ljust(width), "bold"), entry.question), soft_wrap=True)
        options = [f"{p.name} (required)" if p.default is None else f"{p.name}={p.default}" for p in entry.parameters]
        out.print(" " * width + ", ".join(options), style="dim", soft_wrap=True)
    say("\nRun one like this: oecplan query service-path --param service=0")


def parse_parameters(pairs: Sequence[str], texts: Sequence[str] = ()) -> dict[str, Any]:
    """The parameters named in `texts` are text, whatever they look like."""
    values = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        name = name.strip().removeprefix("$")
        if not name or not equals:
            raise InputError(f"--param {pair!r} is not NAME=VALUE. Write it like --param cycle=12.")
        if name in texts and not text.startswith('"'):
            values[name] = text
            continue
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
