"""Asks the stored graph a question, from the library or in Cypher, for the command line and for Python alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...core.wording import counted
from ...cypher.catalog import Query, find_query
from ...cypher.reading import list_procedures, parameter_names
from ...scenario.names import nearest, quoted
from .adhoc import COUNTS, check_statement
from .library import check_parameters, run_library
from .naming import resolve_names
from .notices import doubt_edits, doubt_labels, word_notices
from .store import Store

_NONE_CHANGED = "Nothing was changed. If something should have been, check that the statement matches it."
_NONE_COUNTED = "Nothing was changed, unless by a procedure, whose changes Neo4j does not count."


@dataclass(frozen=True, eq=False)
class Answer:
    columns: list[str]
    rows: list[list[Any]] = field(repr=False)  # as `Store.query` gives them
    resolved: dict[str, Any]  # what was filled in: a library query's parameters, or else $plan and $scenario
    counts: dict[str, int] = field(default_factory=dict)  # of changes, such as "properties_set"; none is 0
    note: str | None = None  # why a library query has no rows

    @property
    def changes(self) -> str:
        """The counts in words, such as "2 property values set"."""
        return ", ".join(f"{counted(count, COUNTS[name][0])} {COUNTS[name][1]}" for name, count in self.counts.items())


def ask(
    store: Store, text: str, params: Mapping[str, Any], *, write: bool = False, progress: Progress = QUIET
) -> Answer:
    """Runs a query of the library, or a Cypher statement.

    Args:
        store: The database.
        text: The query's name, or the statement.
        params: The values of its `$names`. `plan` and `scenario` may be "latest", which is the default, a scenario's
            name, or the start of an id.
        write: Whether the statement may change anything.
        progress: Warned of unknown labels and properties, of unused parameters, and of a write that changes nothing.

    Raises:
        InputError: The name, the statement or a parameter is wrong.
    """
    query = check_question(text, params, write=write)
    if query:
        columns, rows, resolved, note = run_library(store, query, params)
        return Answer(columns, rows, resolved, note=note)

    resolved = resolve_names(store, text, params, progress)
    _warn_of_unused(text, [name for name in params if name not in resolved], progress)
    table, counts, notices = store.run_statement(text, {**params, **resolved}, write=write)
    warnings = word_notices(store, notices)
    if counts:
        warnings += doubt_edits(text)
    elif write:
        warnings = warnings or list(doubt_labels(store, text))
        warnings.append(_NONE_COUNTED if list_procedures(text) else _NONE_CHANGED)
    for warning in warnings:
        progress.warn(warning)
    return Answer(table.columns, table.rows, resolved, counts)


def check_question(text: str, params: Mapping[str, Any], *, write: bool = False) -> Query | None:
    """The part of `ask` that needs no server, so that none is started for nothing. None if `text` is Cypher."""
    if query := find_query(text):
        if write:
            raise InputError(f"{query.name} only reads. Leave out --write.")
        check_parameters(query, params)
        return query
    check_statement(text)
    return None


def _warn_of_unused(text: str, given: list[str], progress: Progress) -> None:
    """A misspelt `plan` would otherwise be replaced by the latest, without a word."""
    names = parameter_names(text)
    for name in given:
        if name not in names:
            close = nearest(name, names)
            hint = f" Did you mean {close}?" if close else ""
            progress.warn(f"The statement has no parameter {quoted(name)}, so its value is not used.{hint}")
