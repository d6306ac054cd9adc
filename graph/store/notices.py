"""Warnings about names that a statement may have misspelt, each with the nearest one that is known."""

import re
from collections.abc import Iterator, Sequence

from neo4j import GqlStatusObject

from ...cypher.loader import statement
from ...cypher.reading import has_our_label, list_assigned, list_labels
from ...scenario.names import nearest
from .store import Store

_EDITABLE = ["capacity_mb", "energy_j_per_mb", "energy_j"]
_KIND_BY_STATUS = {"01N50": "label", "01N51": "relationship type", "01N52": "property"}
_HEADING = re.compile(r"^warn: [^.]*\. ")  # the sentence after it says the same, with the name


def word_notices(store: Store, notices: Sequence[GqlStatusObject]) -> list[str]:
    """The server's own warnings: each once, in the statement's order."""
    known = _read_names(store) if any(notice.gql_status in _KIND_BY_STATUS for notice in notices) else {}
    texts = []
    for notice in sorted(notices, key=lambda notice: notice.position.offset if notice.position else 0):
        text = _HEADING.sub("", notice.status_description)
        if (kind := _KIND_BY_STATUS.get(notice.gql_status)) and (name := re.search("`(.+?)`", text)):
            text += _hint(name[1], known[kind])
        texts.append(text)
    return list(dict.fromkeys(texts))


def doubt_labels(store: Store, text: str) -> Iterator[str]:
    """For a statement that writes, whose names the server does not check."""
    known = _read_names(store)["label"]
    for label in dict.fromkeys(list_labels(text)):
        if label not in known:
            yield f"No node has the label `{label}`.{_hint(label, known)}"


def doubt_edits(text: str) -> Iterator[str]:
    """To set a misspelt property is no error, and counts as a change."""
    for name in dict.fromkeys(list_assigned(text) if has_our_label(text) else ()):
        if name not in _EDITABLE and (hint := _hint(name, _EDITABLE)):
            yield f"Setting `{name}` changes no plan.{hint}"


def _read_names(store: Store) -> dict[str, list[str]]:
    """By kind."""
    names: dict[str, list[str]] = store.query(statement("lookup/known_names")).rows[0][0]
    return names


def _hint(name: str, known: list[str]) -> str:
    close = nearest(name, known)
    return f" Did you mean `{close}`?" if close else ""
