"""`oecplan.query`"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..graph.connection import find_server
from ..graph.store import Store
from ..graph.store.asking import ask, check_question
from .calls import calling


def query(text: str, /, params: Mapping[str, Any] | None = None, *, write: bool = False, **values: Any) -> pd.DataFrame:
    """Asks the stored plans a question.

    Args:
        text: The name of a query of the library, such as "busiest-links", or a Cypher statement.
        params: The values of its `$names`, as a dict.
        write: Whether the statement may change anything. What it changed is printed.
        values: The same values, as keywords. `plan` and `scenario` are the latest unless given, and may be an id,
            the start of one, or a scenario's name.

    Returns:
        A row for each row of the answer. A node or a relationship is a dict. Its `attrs` hold the `parameters`
        that were filled in, and the `counts` of changes.

    Raises:
        InputError: The name, the statement or a parameter is wrong.
        DatabaseError: Neo4j could not be reached, or failed.
    """
    given = {**(params or {}), **values}
    check_question(text, given, write=write)
    with calling() as (_, progress), Store(find_server(progress)) as store:
        answer = ask(store, text, given, write=write, progress=progress)
        if answer.counts:
            progress.note(f"{answer.changes}.")
        if answer.note:
            progress.note(answer.note)
    frame = pd.DataFrame(answer.rows, columns=answer.columns)
    frame.attrs = {"parameters": answer.resolved, "counts": answer.counts}
    return frame
