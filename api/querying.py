"""`oecplan.query`"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..cypher.catalog import library
from ..graph.connection import find_server
from ..graph.store import Store
from ..graph.store.asking import ask, check_question
from .arguments import check_kinds
from .calls import calling
from .cypher_values import as_parameters, as_python
from .tables import frame_of


def query(
    text: str | None = None, /, params: Mapping[str, Any] | None = None, *, write: bool = False, **values: Any
) -> pd.DataFrame:
    """Asks the stored plans a question. With no arguments, it lists the library of queries.

    Args:
        text: The name of a query of the library, such as "busiest-links", or a Cypher statement.
        params: The values of its `$names`, as a dict. A DataFrame is sent as a list with a map for each row.
        write: Whether the statement may change anything. What it changed is printed.
        values: The same values, as keywords. `plan` and `scenario` are the latest unless given, and may be a result,
            an id, the start of one, or a scenario's name.

    Returns:
        A row for each row of the answer. A node or a relationship is a dict. Its `attrs` hold the `parameters`
        that were filled in, and the `counts` of changes.

    Raises:
        InputError: The name, the statement or a parameter is wrong.
        DatabaseError: Neo4j could not be reached, or failed.
    """
    if text is None and not (params or values or write):
        return _list_library()
    check_kinds(text=text, params=params)
    given = as_parameters({**(params or {}), **values})
    with calling() as (_, progress):
        check_question(str(text), given, write=write)
        with Store(find_server(progress)) as store:
            answer = ask(store, str(text), given, write=write, progress=progress)
        if answer.counts:
            progress.note(f"{answer.changes}.")
        if answer.note:
            progress.note(answer.note)
    frame = frame_of(as_python(answer.rows), answer.columns)
    frame.attrs = {"parameters": answer.resolved, "counts": answer.counts}
    return frame


def _list_library() -> pd.DataFrame:
    rows = [(each.name, each.question, [one.name for one in each.parameters]) for each in library().values()]
    return frame_of(rows, ["name", "question", "parameters"])
