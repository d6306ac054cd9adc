"""The server's warnings about a statement, as people read them."""

import re
from collections.abc import Sequence

from neo4j import GqlStatusObject

from ...cypher.loader import statement
from ...scenario.names import nearest
from .store import Store

# By GQL status: the kind of name that the database has never seen.
_UNKNOWN = {"01N50": "labels", "01N51": "types", "01N52": "properties"}
_HEADING = re.compile(r"^warn: [^.]*\. ")  # the sentence after it says the same, with the name


def word_notices(store: Store, notices: Sequence[GqlStatusObject]) -> list[str]:
    """Each once, in the statement's order. An unknown name gets the nearest one that is known."""
    has_unknown = any(notice.gql_status in _UNKNOWN for notice in notices)
    known = store.query(statement("lookup/known_names")).rows[0][0] if has_unknown else {}
    texts = []
    for notice in sorted(notices, key=lambda notice: notice.position.offset if notice.position else 0):
        text = _HEADING.sub("", notice.status_description)
        if notice.gql_status in _UNKNOWN and (name := re.search("`(.+?)`", text)):
            close = nearest(name[1], known[_UNKNOWN[notice.gql_status]])
            text += f" Did you mean `{close}`?" if close else ""
        texts.append(text)
    return list(dict.fromkeys(texts))
